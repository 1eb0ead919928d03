/* The results of `dpsink test` as they come: for people or as TAP, and as JUnit XML. */
#ifndef CLI_HARNESS_REPORT_H
#define CLI_HARNESS_REPORT_H

#include "cli/harness/baseline.h"
#include "cli/harness/junit.h"

/* Set the first five members and zero the rest. */
struct report {
	FILE *stream;
	bool is_tap;
	struct junit *junit;             /* May be NULL */
	const struct baseline *baseline; /* May be NULL */
	size_t planned;

	size_t count;
	size_t outcomes[OUTCOME_COUNT];  /* By verdict alone */
	size_t standings[OUTCOME_COUNT]; /* Against the baseline: what the exit status follows */
	size_t tested;                   /* Verdicts on something that the source did */
	size_t known, changed, added, moved, missing, compared, not_run;
	uint64_t start_us;
};

void report_open(struct report *report);

/* `trace_path` is NULL unless a trace was kept. Returns the scenario's standing. */
enum outcome report_add(struct report *report, const char *name,
			const struct testcase_result *result, const char *trace_path);

/* A scenario of the baseline that should have been there to run. It fails. */
void report_add_missing(struct report *report, const struct baseline_entry *entry);

/* A scenario that the run did not reach, with OUTCOME_SKIP or OUTCOME_ERROR. */
void report_add_not_run(struct report *report, const char *name, enum outcome outcome);

/* Sums up. `problem` is why the run as a whole does not count, or NULL. */
int report_close(struct report *report, const char *problem);

#endif
