/* From what a trial saw to its verdict. */
#ifndef CLI_HARNESS_JUDGE_H
#define CLI_HARNESS_JUDGE_H

#include "cli/harness/trial.h"
#include "core/base/error.h"

/* What stopped a trial's loop first. */
enum ending {
	ENDING_SESSION, /* Its scenario ended, or the source went idle */
	ENDING_EXIT,
	ENDING_TIMEOUT,
	ENDING_STALL, /* The time-out, with a virtual clock that had long stood still */
	ENDING_TRANSACTIONS,
	ENDING_SINK_TIME,
	ENDING_SIGNAL,
};

void judge_rule(struct trial_result *result, enum verdict verdict, const char *format, ...)
	PRINTF_LIKE(3);

/* The verdict at the moment at which the loop stopped. */
void judge_ending(struct trial_result *result, const struct trial_plan *plan,
		  const struct session *session, const struct process *process, enum ending ending);

/* Once the process has gone: a crash outweighs what was ruled before. */
void judge_remains(struct trial_result *result, const struct process *process);

#endif
