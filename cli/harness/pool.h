/* Runs numbered tasks side by side, each in a forked process, and collects their results. */
#ifndef CLI_HARNESS_POOL_H
#define CLI_HARNESS_POOL_H

#include <stdbool.h>
#include <stddef.h>

#define POOL_JOBS_MAX 256U

struct pool_plan {
	size_t task_count;
	unsigned jobs; /* 0 is one for each processor */
	size_t result_size;
	/* In the forked process, with stop signals blocked for testcase_run(). `result` is zeros.
	 */
	void (*work)(void *user, size_t task, void *result);
	/* In the caller's. `result` is NULL if the worker died. Returns whether to go on. */
	bool (*collect)(void *user, size_t task, const void *result);
	void *user;
	bool is_unordered; /* Results come as they are ready, so a slow task holds up no other */
	/* May be NULL. Once it says no, the tasks that have started are the last. */
	bool (*may_start)(void *user);
};

/* Returns, with no worker left, 0, an error, or the number of the signal that stopped it. */
int pool_run(const struct pool_plan *plan);

#endif
