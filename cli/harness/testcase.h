/* One session, one source process, one verdict. It leaves no process and no folder behind. */
#ifndef CLI_HARNESS_TESTCASE_H
#define CLI_HARNESS_TESTCASE_H

#include "cli/daemon/session.h"
#include "cli/harness/measures.h"
#include "cli/harness/process.h"
#include "cli/harness/watchdog.h"

#define TESTCASE_TEXT_MAX 8192U
#define TESTCASE_IDS_MAX 4096U

enum verdict {
	VERDICT_LOST, /* No verdict was reached: the test case itself failed, or was killed */
	VERDICT_PASSED,
	VERDICT_SKIPPED,
	VERDICT_FAILED,
	VERDICT_FINDINGS,
	VERDICT_EXITED,
	VERDICT_DARK, /* With --boot: it exited with status 0, and left no picture */
	VERDICT_CRASHED,
	VERDICT_HUNG,
	VERDICT_STALLED,
	VERDICT_RUNAWAY,
	VERDICT_UNCONNECTED,
	VERDICT_UNSTARTED,
	VERDICT_BROKEN,
	VERDICT_INTERRUPTED,
	VERDICT_UNJUDGED, /* The scenario judged nothing, or an adapter lost events */
	VERDICT_COUNT,
};

/* What a verdict comes to. */
enum outcome {
	OUTCOME_PASS,
	OUTCOME_SKIP,
	OUTCOME_FAILURE, /* The source's fault */
	OUTCOME_ERROR,   /* The source was not judged */
	OUTCOME_COUNT,
};

const char *verdict_name(enum verdict verdict);
enum outcome verdict_outcome(enum verdict verdict);

struct testcase_plan {
	struct session_plan session; /* With a scenario. The test case chooses the sockets */
	char *const *command;        /* With a fixed source it may be NULL, and may finish early */
	uint64_t timeout_us;         /* On the wall clock */
	/* Optional. If it says no, the traces are left incomplete, for the caller to delete. */
	bool (*wants_traces)(const void *user, enum verdict verdict);
	const void *user;
};

/* Holds no pointer, so it can pass between processes. */
struct testcase_result {
	enum verdict verdict;
	struct budget budget; /* From the scenario's survive{}; zeros are no limit */
	bool has_connected;
	bool has_exited; /* Before we ended it */
	int signal;      /* The one that a crashed source died of, or 0 */
	/* The one that it repeated, or its last before a stall; or "" */
	char request[WATCHDOG_REQUEST_MAX];
	uint64_t wall_us, sink_time_us, transactions, warnings, errors;
	struct measures measures;
	char finding_ids[TESTCASE_IDS_MAX]; /* Of the checks that found something, with commas */
	char message[TESTCASE_TEXT_MAX];    /* Why, perhaps in several lines; "" for a pass */
	char findings[TESTCASE_TEXT_MAX];   /* The checker's summary; "" if it found nothing */
	char panel_warnings[TESTCASE_TEXT_MAX]; /* About what the script set; a line for each */
	struct process_output output;
};

/* Takes the plan's scenario. SIGINT, SIGTERM and SIGHUP end it with VERDICT_INTERRUPTED. */
void testcase_run(const struct testcase_plan *plan, struct testcase_result *result);

#endif
