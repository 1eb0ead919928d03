/* `dpsink test`: a test case for each scenario of a list, reported, with what failures leave. */
#ifndef CLI_HARNESS_TESTSUITE_H
#define CLI_HARNESS_TESTSUITE_H

#include "cli/harness/report.h"
#include "cli/harness/scenario_list.h"

struct testsuite {
	const struct scenario_list *list;
	struct testcase_plan testcase; /* With no scenario and no traces */
	uint32_t jobs;                 /* 0 is one for each processor */
	const char *out;               /* The folder for failures' files; NULL makes one */
	struct report report;          /* Not yet open. It has the totals afterwards */
};

/* Returns 0, an error, or the number of the signal that stopped it. */
int testsuite_run(struct testsuite *suite);

#endif
