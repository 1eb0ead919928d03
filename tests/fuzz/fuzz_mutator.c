/* Any mutation: the reference source must outlast it, and it must print as a scenario. */
#include "core/judge/fuzz/mutation.h"
#include "core/judge/scenario/scenario.h"
#include "core/source/reference/source.h"
#include "tests/fuzz/support/fuzz.h"

#include <dpsink/fuzz.h>

#include <stdlib.h>

#define FOLLOW_US 3000000U

static void drive_source(const uint8_t *data, size_t size)
{
	static struct dpsink_fuzzer *fuzzer;
	static struct source source;

	if (!fuzzer)
		fuzzer = dpsink_fuzzer_create(NULL);
	fuzz_require(fuzzer, "a fuzzer can be made");
	dpsink_fuzzer_set_timeout(fuzzer, SOURCE_TIMEOUT_US);
	source_init(&source, dpsink_fuzzer_start(fuzzer, data, size, SOURCE_REPORTS), NULL, NULL);
	fuzz_require(source_follow(&source, FOLLOW_US) == DPSINK_OK, "the source goes on");
}

static void ignore_end(void *user)
{
	(void)user;
}

static void play_scenario(const struct dpsink_panel *panel, const char *text)
{
	struct scenario *scenario = scenario_from_text("mutation", text);

	if (!scenario)
		fprintf(stderr, "%s%s\n", text, dpsink_error_message());
	fuzz_require(scenario, "the printed scenario compiles");

	struct dpsink *sink = dpsink_create(panel);
	struct checker *checker = checker_open(sink);

	scenario_start(scenario, sink, checker, ignore_end, NULL);
	if (scenario_state(scenario) != SCENARIO_RUNNING)
		fprintf(stderr, "%s%s\n", text, scenario_message(scenario));
	fuzz_require(scenario_state(scenario) == SCENARIO_RUNNING, "it waits for a source");
	scenario_free(scenario);
	checker_close(checker);
	dpsink_destroy(sink);
}

static void print_and_play(const uint8_t *data, size_t size)
{
	static struct mutator *mutator;
	struct mutation mutation;
	char *text;
	size_t length;
	FILE *stream = open_memstream(&text, &length);

	if (!mutator)
		mutator = mutator_create(NULL);
	fuzz_require(mutator, "a mutator can be made");
	mutation_from_bytes(&mutation, data, size);
	mutator_print(mutator, &mutation, BUDGET_DEFAULT, stream);
	fclose(stream);
	play_scenario(mutator_panel(mutator, &mutation), text);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	drive_source(data, size);
	print_and_play(data, size);
	return 0;
}
