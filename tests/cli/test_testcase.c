/* What `dpsink test` does not reach: a test case's exact limits, and the pool. */
#include "cli/harness/pool.h"
#include "cli/harness/testcase.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <string.h>

#define TASKS 600U /* More than the pool's window */
#define DOOMED_TASK 7U

static struct testcase_result result;

static void try_reference_source(const char *action, const char *scenario)
{
	char shell[] = "sh";
	char option[] = "-c";
	char script[64];
	char *command[] = { shell, option, script, NULL };
	struct testcase_plan plan = { .command = command, .timeout_us = 60000000 };
	struct dpsink_panel *panel = dpsink_panel_load(NULL);

	ck_assert_ptr_nonnull(getenv("DPSINK"));
	snprintf(script, sizeof(script), "exec \"$DPSINK\" source %s", action);
	plan.session = (struct session_plan){ .panel = panel,
					      .clock = LOOP_CLOCK_VIRTUAL,
					      .transport = &socket_transport,
					      .scenario = scenario_from_text("limits", scenario) };
	ck_assert_ptr_nonnull(plan.session.scenario);
	testcase_run(&plan, &result);
	dpsink_panel_free(panel);
}

START_TEST(an_exit_within_the_budget_passes)
{
	try_reference_source("read 0x0 1", "survive { transactions = 1 }");
	ck_assert_str_eq(verdict_name(result.verdict), "passed");
	ck_assert_uint_eq(result.transactions, 1);
}
END_TEST

START_TEST(one_transaction_too_many_ends_it)
{
	try_reference_source("follow", "survive { transactions = 5 }");
	ck_assert_str_eq(verdict_name(result.verdict), "runaway");
	ck_assert_uint_eq(result.transactions, 6);
}
END_TEST

START_TEST(the_sinks_time_ends_it)
{
	try_reference_source("follow", "survive { time = '1ms' }");
	ck_assert_str_eq(verdict_name(result.verdict), "runaway");
	ck_assert_ptr_nonnull(strstr(result.message, "still going after 1ms"));
}
END_TEST

static void square(void *user, size_t task, void *answer)
{
	(void)user;
	if (task == DOOMED_TASK)
		raise(SIGKILL);
	*(size_t *)answer = task * task;
}

static bool collect_square(void *user, size_t task, const void *answer)
{
	size_t *next = user;

	ck_assert_uint_eq(task, *next);
	ck_assert(task == DOOMED_TASK ? !answer : answer && *(const size_t *)answer == task * task);
	return ++*next < TASKS;
}

START_TEST(the_pool_keeps_order_outlives_a_worker_and_stops_when_told)
{
	size_t next = 0;
	const struct pool_plan plan = {
		SIZE_MAX, 3, sizeof(size_t), square, collect_square, &next
	};

	ck_assert_int_eq(pool_run(&plan), DPSINK_OK);
	ck_assert_uint_eq(next, TASKS);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, an_exit_within_the_budget_passes);
	tcase_add_test(tests, one_transaction_too_many_ends_it);
	tcase_add_test(tests, the_sinks_time_ends_it);
	tcase_add_test(tests, the_pool_keeps_order_outlives_a_worker_and_stops_when_told);
}
