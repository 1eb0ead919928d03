/* `dpsink test`: a test case for each scenario of a list, reported, with what failures leave. */
#ifndef CLI_HARNESS_TESTSUITE_H
#define CLI_HARNESS_TESTSUITE_H

#include "cli/exit_status.h"
#include "cli/harness/baseline.h"
#include "cli/harness/scenario_list.h"

struct testsuite {
	const struct scenario_list *list;
	struct testcase_plan testcase; /* With no scenario and no traces */
	uint32_t jobs;                 /* 0 is one for each processor */
	const char *out;               /* The folder for failures' files; NULL makes one */
	const char *options;           /* Those that shape verdicts, as one line; or "" */
	bool is_tap, fails_fast;
	/* Each may be NULL */
	const struct baseline *baseline;
	const char *junit_path, *save_path;
};

/*
 * Reports on standard output, and dies of a signal that stops it. Returns an enum exit_status,
 * or an error if nothing was run or reported.
 */
int testsuite_run(const struct testsuite *suite);

#endif
