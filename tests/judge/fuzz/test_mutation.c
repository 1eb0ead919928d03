/* The mutator and the fuzzing calls, against the reference source. */
#include "core/base/array.h"
#include "core/emulator/profile/panel.h"
#include "core/judge/fuzz/mutation.h"
#include "core/judge/scenario/scenario.h"
#include "core/source/reference/source.h"
#include "tests/support/power_off.h"
#include "tests/support/suite.h"

#include <dpsink/fuzz.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define FOLLOW_US 3000000U

static struct source source;

/* $SEEDS_FACTOR makes a longer run of it. */
static uint64_t seeds(uint64_t count)
{
	const char *factor = getenv("SEEDS_FACTOR");

	return count * (factor ? strtoull(factor, NULL, 10) : 1);
}

/* FNV-1a. */
static void mix(uint64_t *hash, const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		*hash = (*hash ^ ((const uint8_t *)data)[i]) * 0x100000001b3U;
}

#define MIX(hash, value) mix(hash, &(value), sizeof(value))

static void mix_event(void *hash, const struct dpsink_event *event)
{
	/* Only a scenario's commands leave notes. */
	if (event->type == DPSINK_EVENT_NOTE)
		return;
	MIX(hash, event->time_us);
	MIX(hash, event->type);
	MIX(hash, event->incidental);
	if (event->type == DPSINK_EVENT_AUX) {
		mix(hash, event->aux.request, event->aux.request_size);
		mix(hash, event->aux.reply.bytes, event->aux.reply.size);
		MIX(hash, event->aux.reply.turnaround_us);
		MIX(hash, event->aux.faulted);
	} else if (event->type == DPSINK_EVENT_LINK) {
		MIX(hash, event->link);
	} else if (event->type == DPSINK_EVENT_VIDEO) {
		MIX(hash, event->video.verdict);
	} else if (event->type != DPSINK_EVENT_TX && event->type != DPSINK_EVENT_PANEL) {
		MIX(hash, event->pins); /* Or the byte that shares its place */
	}
}

static void mix_step(void *hash, const struct source *teller, enum source_step step)
{
	MIX(hash, step);
	MIX(hash, teller->link.status);
	MIX(hash, (uint64_t){ dpsink_client_time_us(teller->client) });
}

/* Returns a hash of what the source saw. */
static uint64_t run_source(struct dpsink_client *client)
{
	uint64_t hash = 1;

	source_init(&source, client, mix_step, &hash);

	int results[] = { source_follow(&source, FOLLOW_US), 0, 0, 0 };

	/* Other sources read the status through its mirror, which must trigger the same actions. */
	for (size_t i = 0; i < 4; i++)
		source_read(&source, DPCD_LANE0_1_STATUS_ESI, (uint8_t[2]){ 0 }, 2);
	results[1] = source_sleep(&source);
	results[2] = source_bring_up(&source, FOLLOW_US);
	results[3] = power_off(&source);
	for (size_t i = 0; i < ARRAY_SIZE(results); i++) {
		if (source_is_cut_off(results[i]))
			ck_abort_msg("%s", dpsink_error_message());
	}
	mix(&hash, source.edid, source.edid_size);
	dpsink_client_close(client);
	return hash;
}

/* Returns a hash of the events, and of the registers and the EDID that the source may not read. */
static uint64_t record(struct dpsink *sink)
{
	const struct sink *state = emulator_sink(sink);
	uint64_t hash = 1;

	dpsink_on_event(sink, mix_event, &hash);
	run_source(dpsink_client_attach(sink, SOURCE_REPORTS, 0));
	dpsink_on_event(sink, NULL, NULL);
	MIX(&hash, state->settings);
	mix(&hash, state->bus.eeprom.bytes, state->bus.eeprom.size);
	for (size_t i = 0; i < state->faults.count; i++)
		MIX(&hash, state->faults.faults[i].rule);
	/* The pages may lie in any order. */
	for (size_t i = 0; i < (size_t)state->dpcd.page_count * DPCD_PAGE_SIZE; i++) {
		if (state->dpcd.bytes[i])
			hash += (state->dpcd.page_numbers[i / DPCD_PAGE_SIZE] *
					 0x9e3779b97f4a7c15U +
				 i % DPCD_PAGE_SIZE + 1) *
				state->dpcd.bytes[i];
	}
	return hash;
}

static struct dpsink *start(struct mutator *mutator, const struct mutation *mutation)
{
	struct dpsink *sink = dpsink_create(mutator_panel(mutator, mutation));

	if (mutator_start(mutator, mutation, sink) < 0)
		ck_abort_msg("%s", dpsink_error_message());
	return sink;
}

static void stop(struct mutator *mutator, struct dpsink *sink)
{
	mutator_stop(mutator);
	dpsink_destroy(sink);
}

static void expect_same_from_file(struct mutator *mutator, const struct mutation *mutation,
				  const char *path)
{
	struct scenario *scenario = scenario_load(path);
	struct dpsink *sink = start(mutator, mutation);
	uint64_t direct = record(sink);

	ck_assert_msg(scenario, "%s", dpsink_error_message());
	ck_assert_int_eq(scenario_check_for_remote(scenario), DPSINK_OK);
	stop(mutator, sink);

	/* Whatever panel it starts from. */
	struct dpsink_panel *panel = dpsink_panel_load(NULL);

	sink = dpsink_create(panel);
	scenario_start(scenario, sink, NULL, NULL, NULL);

	uint64_t scripted = record(sink);
	const struct budget *budget = scenario_budget(scenario);

	ck_assert_msg(budget, "%s", scenario_message(scenario));
	ck_assert(budget->transactions == 1234 && budget->time_us == 5678);
	ck_assert_msg(scripted == direct, "%s does something else", path);
	scenario_free(scenario);
	dpsink_destroy(sink);
	dpsink_panel_free(panel);
}

static void expect_same_from_scenario(struct mutator *mutator, const struct mutation *mutation)
{
	char path[] = "/tmp/mutation-XXXXXX";
	FILE *stream = fdopen(mkstemp(path), "w");

	mutator_print(mutator, mutation, (struct budget){ 1234, 5678 }, stream);
	ck_assert_int_eq(fclose(stream), 0);
	expect_same_from_file(mutator, mutation, path);
	unlink(path);
}

/* Each action there is, at most. */
static void crowd(struct mutation *mutation, uint64_t seed)
{
	mutation_from_seed(mutation, seed);
	while (mutation->count < MUTATION_ACTIONS_MAX) {
		struct mutation other;

		mutation_from_seed(&other, ~seed + mutation->count);
		mutation->actions[mutation->count++] = other.actions[0];
	}
}

static void expect_same_for_seeds(const struct dpsink_panel *panel, uint64_t count)
{
	struct mutator *mutator = mutator_create(panel);
	struct mutation mutation;

	for (uint64_t seed = 0; seed < count; seed++) {
		(seed % 4 == 3 ? crowd : mutation_from_seed)(&mutation, seed);
		expect_same_from_scenario(mutator, &mutation);
	}
	mutator_destroy(mutator);
}

START_TEST(the_printed_scenario_does_the_same)
{
	expect_same_for_seeds(NULL, seeds(240));
}
END_TEST

#define STORED_FINDINGS 12

/* Users keep inputs as well as scenarios, so an input must go on meaning what it did. */
START_TEST(a_stored_input_does_what_its_stored_scenario_does)
{
	struct mutator *mutator = mutator_create(NULL);
	uint8_t input[sizeof(struct mutation)];
	struct mutation mutation;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), SOURCE_DIR "/tests/judge/fuzz/version-1/%02d.bin", _i);

	FILE *stream = fopen(path, "rb");

	ck_assert_msg(stream, "cannot open %s", path);
	mutation_from_bytes(&mutation, input, fread(input, 1, sizeof(input), stream));
	fclose(stream);
	snprintf(path, sizeof(path), SOURCE_DIR "/tests/judge/fuzz/version-1/%02d.lua", _i);
	expect_same_from_file(mutator, &mutation, path);
	mutator_destroy(mutator);
}
END_TEST

static const char *const odd_panels[][12] = {
	{ "panel.name", "a \"quoted\" \\ ]] name", "edid.name", "x\\", "link.lanes", "2",
	  "dpcd.0x00400", "00 1c f8", "dpcd.0x30000", "01" },
	{ "fault.z", "on=i2c-read do=short value=3", "fault.a", "on=i2c-read do=i2c-nack",
	  "fault.m", "do=defer chance=10%", "channel.swing", "0,1,2,1" },
	{ "repeaters.count", "3", "repeater2.swing", "2", "repeater3.failing-rates", "hbr3" },
	{ "panel.base", "dock-lttpr", "repeater1.pre-emphasis", "0,1,2,1" },
	{ "edid.source", "none", "power.supplies", "2" },
	{ "edid.hex", "00 ff ff ff ff ff ff 00 01", "link.extended-caps", "true" },
	{ "panel.name", "lm270wq1", "link.max-rate", "rbr" },
};

START_TEST(a_scenario_carries_the_users_panel)
{
	struct dpsink_panel *panel = dpsink_panel_load(_i % 2 ? "lm270wq1" : "dp14-4k");

	for (const char *const *pair = odd_panels[_i]; *pair; pair += 2)
		ck_assert_int_eq(dpsink_panel_set(panel, pair[0], pair[1]), DPSINK_OK);
	expect_same_for_seeds(panel, seeds(8));
	dpsink_panel_free(panel);
}
END_TEST

START_TEST(a_scenario_does_the_same_to_sideband_messages)
{
	struct dpsink_panel *panel = dpsink_panel_load("mst-hub");

	ck_assert_int_eq(dpsink_panel_set(panel, "port.3", "mst-hub"), DPSINK_OK);
	expect_same_for_seeds(panel, seeds(40));
	dpsink_panel_free(panel);
}
END_TEST

START_TEST(a_full_panel_leaves_actions_out)
{
	static const uint8_t edid[EDID_SIZE_MAX] = { 0x00, 0xff };
	struct dpsink_panel *panel = dpsink_panel_load("dp14-4k");
	char key[32];

	ck_assert_int_eq(dpsink_panel_set_edid(panel, edid, sizeof(edid)), DPSINK_OK);
	for (unsigned i = 0; i < FAULTS_MAX - 1; i++) {
		(void)snprintf(key, sizeof(key), "fault.f%u", i);
		ck_assert_int_eq(dpsink_panel_set(panel, key, "address=0x999 do=nack"), DPSINK_OK);
	}
	for (unsigned i = 0; panel_compile(panel)->dpcd.page_count < DPCD_PAGES_MAX - 3; i++) {
		(void)snprintf(key, sizeof(key), "dpcd.0x%x", 0x40000 + i * 8);
		ck_assert_int_eq(dpsink_panel_set(panel, key, "01"), DPSINK_OK);
	}
	expect_same_for_seeds(panel, seeds(8));
	dpsink_panel_free(panel);
}
END_TEST

static struct dpsink_client *fuzz(struct dpsink_fuzzer *fuzzer, const struct mutation *mutation)
{
	uint8_t input[1 + sizeof(mutation->actions)] = { mutation->panel };

	memcpy(input + 1, mutation->actions, sizeof(mutation->actions));
	return dpsink_fuzzer_start(fuzzer, input, 1 + mutation->count * sizeof(struct action),
				   SOURCE_REPORTS);
}

START_TEST(an_input_owes_nothing_to_the_one_before)
{
	struct dpsink_fuzzer *fuzzer = dpsink_fuzzer_create(NULL);
	struct mutator *mutator = mutator_create(NULL);
	struct mutation mutation;

	for (uint64_t seed = 0; seed < seeds(300); seed++) {
		mutation_from_seed(&mutation, seed);

		struct dpsink *sink = start(mutator, &mutation);
		uint64_t fresh = run_source(dpsink_client_attach(sink, SOURCE_REPORTS, 0));

		ck_assert_uint_eq(run_source(fuzz(fuzzer, &mutation)), fresh);
		stop(mutator, sink);
	}
	mutator_destroy(mutator);
	dpsink_fuzzer_destroy(fuzzer);
}
END_TEST

START_TEST(the_reference_source_survives)
{
	struct dpsink_fuzzer *fuzzer = dpsink_fuzzer_create(NULL);
	struct mutation mutation;

	for (uint64_t seed = 0; seed < seeds(1500); seed++) {
		(seed % 4 == 3 ? crowd : mutation_from_seed)(&mutation, seed);
		run_source(fuzz(fuzzer, &mutation));
	}
	/* No bytes are no mutation. */
	source_init(&source, dpsink_fuzzer_start(fuzzer, NULL, 0, SOURCE_REPORTS), NULL, NULL);
	ck_assert_int_eq(source_bring_up(&source, FOLLOW_US), DPSINK_OK);
	dpsink_fuzzer_destroy(fuzzer);
}
END_TEST

START_TEST(the_source_says_how_long_it_waits)
{
	static const uint8_t request[] = { 0x90, 0x00, 0x00, 0x00 };
	struct dpsink_panel *panel = dpsink_panel_load("lm270wq1");
	uint8_t reply[DPSINK_REPLY_MAX];

	ck_assert_int_eq(dpsink_panel_set(panel, "aux.turnaround", "3ms"), DPSINK_OK);

	struct dpsink_fuzzer *fuzzer = dpsink_fuzzer_create(panel);
	struct dpsink_client *client = dpsink_fuzzer_start(fuzzer, NULL, 0, 0);

	ck_assert_int_eq(dpsink_client_aux(client, request, sizeof(request), reply), 0);
	dpsink_fuzzer_set_timeout(fuzzer, 3200);
	client = dpsink_fuzzer_start(fuzzer, NULL, 0, 0);
	ck_assert_int_eq(dpsink_client_aux(client, request, sizeof(request), reply), 2);
	dpsink_fuzzer_destroy(fuzzer);
	dpsink_panel_free(panel);
}
END_TEST

START_TEST(a_seed_is_splitmix64)
{
	/* Its published outputs for 0 begin e220a8397b1dcdaf and 6e789e6aa1b965f4. */
	static const uint8_t second[] = { 0xf4, 0x65, 0xb9, 0xa1, 0x6a, 0x9e, 0x78, 0x6e };
	struct mutation mutation;

	mutation_from_seed(&mutation, 0);
	ck_assert_uint_eq(mutation.panel, 0xaf);
	ck_assert_mem_eq(mutation.actions[0].bytes, second, sizeof(second));
}
END_TEST

START_TEST(any_length_of_bytes_is_mutation)
{
	struct mutation mutation;
	uint8_t bytes[250];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = (uint8_t)(i + 1);
	mutation_from_bytes(&mutation, bytes, sizeof(bytes));
	ck_assert_uint_eq(mutation.count, MUTATION_ACTIONS_MAX);
	mutation_from_bytes(&mutation, bytes, 1);
	ck_assert(mutation.panel == 1 && mutation.count == 0);
	mutation_from_bytes(&mutation, bytes, 14);
	mutation_remove(&mutation, 2);
	ck_assert_uint_eq(mutation.count, 2);
	mutation_remove(&mutation, 0);
	ck_assert_uint_eq(mutation.count, 1);
	ck_assert_mem_eq(&mutation.actions[0], &(struct action){ { 14 } }, sizeof(struct action));
}
END_TEST

/* Uses the whole budget for one input, and one more transaction or microsecond for the next. */
static void overspend(bool on_time)
{
	static const uint8_t request[] = { 0x90, 0x00, 0x00, 0x00 };
	struct dpsink_fuzzer *fuzzer = dpsink_fuzzer_create(NULL);
	uint8_t reply[DPSINK_REPLY_MAX];

	dpsink_fuzzer_set_budget(fuzzer, 10, 0);
	dpsink_fuzzer_set_budget(fuzzer, 0, 50000);
	for (unsigned extra = 0; extra < 2; extra++) {
		struct dpsink_client *client = dpsink_fuzzer_start(fuzzer, NULL, 0, 0);

		for (unsigned i = 0; !on_time && i < 10 + extra; i++)
			dpsink_client_aux(client, request, sizeof(request), reply);
		if (on_time)
			dpsink_client_sleep(client, 50000 + extra);
		fputs("within; ", stderr);
	}
	_exit(0);
}

START_TEST(a_spent_budget_aborts_and_says_why)
{
	static const char *const messages[] = {
		"within; dpsink: source bug: the budget of transactions is spent, after 10 trans",
		"within; dpsink: source bug: the budget of time is spent, after 0 transactions and 50",
	};
	char text[512] = "";
	int ends[2];
	int status;

	ck_assert_int_eq(pipe(ends), 0);

	pid_t child = fork();

	if (child == 0) {
		dup2(ends[1], STDERR_FILENO);
		overspend(_i);
	}
	close(ends[1]);
	ck_assert_int_eq(waitpid(child, &status, 0), child);
	ck_assert_int_gt(read(ends[0], text, sizeof(text) - 1), 0);
	close(ends[0]);
	ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
	ck_assert_msg(strstr(text, messages[_i]) == text, "%s", text);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, the_printed_scenario_does_the_same);
	tcase_add_loop_test(tests, a_stored_input_does_what_its_stored_scenario_does, 0,
			    STORED_FINDINGS);
	tcase_add_loop_test(tests, a_scenario_carries_the_users_panel, 0, ARRAY_SIZE(odd_panels));
	tcase_add_test(tests, a_scenario_does_the_same_to_sideband_messages);
	tcase_add_test(tests, a_full_panel_leaves_actions_out);
	tcase_add_test(tests, an_input_owes_nothing_to_the_one_before);
	tcase_add_test(tests, the_reference_source_survives);
	tcase_add_test(tests, the_source_says_how_long_it_waits);
	tcase_add_test(tests, a_seed_is_splitmix64);
	tcase_add_test(tests, any_length_of_bytes_is_mutation);
	tcase_add_loop_test(tests, a_spent_budget_aborts_and_says_why, 0, 2);
}
