/* The results of `dpsink test` as they come: for people or as TAP, and as JUnit XML. */
#ifndef CLI_HARNESS_REPORT_H
#define CLI_HARNESS_REPORT_H

#include "cli/harness/testcase.h"

/* Set the first four members and zero the rest. */
struct report {
	FILE *stream;
	bool is_tap;
	const char *junit_path; /* May be NULL */
	size_t planned;

	size_t count, outcomes[OUTCOME_COUNT];
	uint64_t start_us;
	FILE *junit;
	FILE *cases; /* They wait in memory for the totals that precede them */
	char *cases_text;
	size_t cases_size;
};

int report_open(struct report *report);

/* `trace_path` is NULL unless a trace was kept. */
void report_add(struct report *report, const struct scenario *scenario,
		const struct testcase_result *result, const char *trace_path);

/* Sums up, and says so if fewer results came than were planned. */
int report_close(struct report *report);

#endif
