/* The cost of a fuzzer's input: starting it, and a whole bring-up by the reference source. */
#include "core/judge/fuzz/mutation.h"
#include "core/source/reference/source.h"
#include "tests/bench/support/bench.h"

#include <dpsink/fuzz.h>
#include <string.h>
#include <time.h>

#define ROUNDS 11
#define INPUTS 5000
#define HPD_TIMEOUT_US 1000000U

static struct input {
	size_t size;
	uint8_t bytes[1 + MUTATION_ACTIONS_MAX * sizeof(struct action)];
} inputs[INPUTS];

static size_t lit_count;

static double processor_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

/* A count of actions below 0 is as many as each seed gives. */
static void make_inputs(int action_count)
{
	for (size_t i = 0; i < INPUTS; i++) {
		struct mutation mutation;

		mutation_from_seed(&mutation, i);
		inputs[i].bytes[0] = mutation.panel;
		memcpy(inputs[i].bytes + 1, mutation.actions, sizeof(mutation.actions));
		for (int at = mutation.count; at < action_count; at++) {
			mutation_from_seed(&mutation, i + (size_t)at * INPUTS);
			memcpy(inputs[i].bytes + 1 + (size_t)at * sizeof(struct action),
			       mutation.actions, sizeof(struct action));
		}
		inputs[i].size =
			1 + sizeof(struct action) *
				    (action_count < 0 ? mutation.count : (size_t)action_count);
	}
}

static void bring_up(struct dpsink_client *client)
{
	static struct source source;

	source_init(&source, client, NULL, NULL);
	lit_count += source_bring_up(&source, HPD_TIMEOUT_US) == DPSINK_OK;
}

static double time_us(struct dpsink_fuzzer *fuzzer, void (*run)(struct dpsink_client *client))
{
	double rounds[ROUNDS];

	for (size_t round = 0; round < ROUNDS; round++) {
		double start_us = processor_us();

		lit_count = 0;
		for (const struct input *input = inputs; input < inputs + INPUTS; input++) {
			struct dpsink_client *client = dpsink_fuzzer_start(
				fuzzer, input->bytes, input->size, SOURCE_REPORTS);

			if (run)
				run(client);
		}
		rounds[round] = (processor_us() - start_us) / INPUTS;
	}
	return bench_median(rounds, ROUNDS);
}

int main(void)
{
	struct dpsink_fuzzer *fuzzer = dpsink_fuzzer_create(NULL);

	bench_require(fuzzer, "make a fuzzer");
	bench_pin();
	make_inputs(-1);
	bench_report("Resetting and mutating a sink", time_us(fuzzer, NULL), "us");
	bench_report("Bring-ups under mutation", 1e6 / time_us(fuzzer, bring_up), "a second");
	bench_report("Of those, ending with a picture", 100.0 * (double)lit_count / INPUTS, "%");
	make_inputs(MUTATION_ACTIONS_MAX);
	bench_report("Resetting and mutating, with the most actions", time_us(fuzzer, NULL), "us");
	make_inputs(0);
	bench_report("Bring-ups with no mutation", 1e6 / time_us(fuzzer, bring_up), "a second");
	bench_require(lit_count == INPUTS, "bring every sound panel up");
	dpsink_fuzzer_destroy(fuzzer);
	return 0;
}
