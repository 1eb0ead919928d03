/* The public fuzzing calls: one sink and one client, made anew in place for each input. */
#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/judge/fuzz/mutation.h"
#include "core/source/client/backend.h"

#include <dpsink/fuzz.h>
#include <stdlib.h>

struct dpsink_fuzzer {
	struct client_backend metered; /* First, so that a client leads back to its fuzzer */
	const struct client_backend *plain;
	struct dpsink_client *client;
	struct dpsink *sink;
	struct mutator *mutator;
	struct budget budget;
	uint32_t transaction_count;
	uint16_t timeout_us;
};

static struct dpsink_fuzzer *fuzzer_of(const struct dpsink_client *client)
{
	return (struct dpsink_fuzzer *)(uintptr_t)client->backend; /* NOLINT(*-int-to-ptr) */
}

static _Noreturn void give_up(const struct dpsink_fuzzer *fuzzer, const char *limit)
{
	char time[VALUE_TEXT_MAX];

	fprintf(stderr,
		"dpsink: source bug: the budget of %s is spent, after %u transactions and %s on the "
		"sink's clock; the source seems to retry without end\n"
		"dpsink: `dpsink fuzz --convert FILE` shows what the sink did for this input\n",
		limit, fuzzer->transaction_count, format_time(dpsink_time_us(fuzzer->sink), time));
	abort();
}

static int check_time(const struct dpsink_fuzzer *fuzzer, int result)
{
	if (dpsink_time_us(fuzzer->sink) > fuzzer->budget.time_us)
		give_up(fuzzer, "time");
	return result;
}

static int transact(struct dpsink_client *client, const uint8_t *request, size_t size,
		    uint8_t reply[DPSINK_REPLY_MAX])
{
	struct dpsink_fuzzer *fuzzer = fuzzer_of(client);

	if (fuzzer->transaction_count >= fuzzer->budget.transactions)
		give_up(fuzzer, "transactions");
	fuzzer->transaction_count++;
	return check_time(fuzzer, (int)dpsink_aux(fuzzer->sink, request, size, reply));
}

static int wait_for(struct dpsink_client *client, uint32_t duration_us, unsigned flags)
{
	const struct dpsink_fuzzer *fuzzer = fuzzer_of(client);

	return check_time(fuzzer, fuzzer->plain->wait(client, duration_us, flags));
}

/* A source that closes its client when it is done needs no change to be fuzzed. */
static void stay_open(struct dpsink_client *client)
{
	(void)client;
}

struct dpsink_fuzzer *dpsink_fuzzer_create(const struct dpsink_panel *panel)
{
	struct dpsink_fuzzer *fuzzer = calloc(1, sizeof(*fuzzer));

	if (!fuzzer) {
		(void)fail_memory();
		return NULL;
	}
	fuzzer->mutator = mutator_create(panel);
	if (fuzzer->mutator)
		fuzzer->sink =
			dpsink_create(mutator_panel(fuzzer->mutator, &(struct mutation){ 0 }));
	if (fuzzer->sink && emulator_reserve_ports(fuzzer->sink) == DPSINK_OK)
		fuzzer->client = dpsink_client_attach(fuzzer->sink, 0, 0);
	if (!fuzzer->client) {
		dpsink_fuzzer_destroy(fuzzer);
		return NULL;
	}
	fuzzer->budget = BUDGET_DEFAULT;
	fuzzer->plain = fuzzer->client->backend;
	fuzzer->metered = *fuzzer->plain;
	fuzzer->metered.aux = transact;
	fuzzer->metered.wait = wait_for;
	fuzzer->metered.close = stay_open;
	return fuzzer;
}

void dpsink_fuzzer_destroy(struct dpsink_fuzzer *fuzzer)
{
	if (!fuzzer)
		return;
	if (fuzzer->client) {
		mutator_stop(fuzzer->mutator);
		fuzzer->plain->close(fuzzer->client);
	}
	dpsink_destroy(fuzzer->sink);
	mutator_destroy(fuzzer->mutator);
	free(fuzzer);
}

void dpsink_fuzzer_set_budget(struct dpsink_fuzzer *fuzzer, uint32_t transactions, uint64_t time_us)
{
	if (transactions)
		fuzzer->budget.transactions = transactions;
	if (time_us)
		fuzzer->budget.time_us = time_us;
}

void dpsink_fuzzer_set_timeout(struct dpsink_fuzzer *fuzzer, uint16_t timeout_us)
{
	fuzzer->timeout_us = timeout_us;
}

struct dpsink_client *dpsink_fuzzer_start(struct dpsink_fuzzer *fuzzer, const uint8_t *data,
					  size_t size, unsigned reports)
{
	struct mutation mutation;

	mutation_from_bytes(&mutation, data, size);
	emulator_restart(fuzzer->sink, mutator_config(fuzzer->mutator, &mutation));
	/* A plan holds only what a sink in this process has room for. */
	(void)mutator_start(fuzzer->mutator, &mutation, fuzzer->sink);
	client_attach_again(fuzzer->client, reports, fuzzer->timeout_us);
	fuzzer->client->backend = &fuzzer->metered;
	fuzzer->transaction_count = 0;
	return fuzzer->client;
}
