/* From what a test case saw to its verdict. */
#ifndef CLI_HARNESS_VERDICT_H
#define CLI_HARNESS_VERDICT_H

#include "cli/harness/testcase.h"
#include "core/base/error.h"
#include "core/judge/boot.h"

/* What stopped a test case's loop first. */
enum ending {
	ENDING_SESSION, /* Its scenario ended, or the source went idle */
	ENDING_EXIT,
	ENDING_DEAD_SOURCE, /* The scenario passed, by a real clock, after the exit */
	ENDING_TIMEOUT,
	ENDING_STALL, /* The time-out, with a virtual clock that had long stood still */
	ENDING_TRANSACTIONS,
	ENDING_SINK_TIME,
	ENDING_SIGNAL,
	ENDING_NO_START, /* The verdict is already there */
};

void testcase_set_verdict(struct testcase_result *result, enum verdict verdict, const char *format,
			  ...) PRINTF_LIKE(3);

/* Keeps the findings' ids, and the warnings about the panel. */
void verdict_note(struct testcase_result *result, const struct dpsink_event *event);

/* The verdict at the moment at which the loop stopped. */
void verdict_at_end(struct testcase_result *result, const struct testcase_plan *plan,
		    const struct session *session, const struct process *process,
		    enum ending ending);

/* Whether a source that boots has ended in a way that fails it, whatever the scenario. */
bool verdict_is_bad_exit(const struct testcase_result *result, const struct session *session,
			 const struct boot *boot, const struct process *process);

/* For a source that boots, after verdict_at_end(): says how its last start ended. */
void verdict_after_boot(struct testcase_result *result, const struct boot *boot,
			const struct process *process, enum ending ending);

/* Once the process has gone: a crash outweighs the earlier verdict. */
void verdict_after_exit(struct testcase_result *result, const struct process *process);

#endif
