/* A scenario on a remote sink that obeys its commands late. */
#include "core/emulator/remote.h"
#include "core/judge/scenario/scenario.h"
#include "tests/support/suite.h"

#include <stdlib.h>

#define LATENCY_US 95000U

static int obey_late(void *user, const struct sink_command *command)
{
	struct remote *remote = user;

	(void)command;
	remote->acted_us = LATENCY_US;
	return COMMAND_DONE;
}

START_TEST(a_wait_counts_from_the_commands_effect)
{
	char path[] = "/tmp/dpsink-latency-XXXXXX";
	FILE *file = fdopen(mkstemp(path), "w");

	ck_assert_ptr_nonnull(file);
	fputs("sink.unplug() wait('100ms')", file);
	fclose(file);

	struct scenario *scenario = scenario_load(path);
	struct dpsink_panel *panel = dpsink_panel_load("lm270wq1");
	struct dpsink *sink = dpsink_create(panel);
	struct remote remote = { .execute = obey_late, .user = &remote };

	remove(path);
	emulator_set_remote(sink, &remote);
	emulator_receive(sink, &(struct dpsink_event){ .type = DPSINK_EVENT_SOURCE,
						       .source.connected = true });
	scenario_start(scenario, sink, NULL, NULL, NULL);

	emulator_advance_to(sink, LATENCY_US + 99999);
	ck_assert_int_eq(scenario_state(scenario), SCENARIO_RUNNING);
	emulator_advance_to(sink, LATENCY_US + 100000);
	ck_assert_int_eq(scenario_state(scenario), SCENARIO_PASSED);

	scenario_free(scenario);
	dpsink_destroy(sink);
	dpsink_panel_free(panel);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, a_wait_counts_from_the_commands_effect);
}
