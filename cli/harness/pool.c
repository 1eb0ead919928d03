#include "cli/harness/pool.h"

#include "cli/harness/process.h"
#include "core/base/error.h"

#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* How far tasks may run ahead of the oldest that has not been collected. */
#define WINDOW ((size_t)2 * POOL_JOBS_MAX)

struct slot {
	size_t task;
	pid_t pid; /* 0 once it has ended */
	bool succeeded;
	void *result; /* Shared with the worker */
};

struct pool {
	const struct pool_plan *plan;
	struct slot slots[WINDOW]; /* The tasks that are yet to be collected, oldest first */
	size_t slot_count, started;
	unsigned running;
};

static unsigned count_jobs(const struct pool_plan *plan)
{
	unsigned jobs = plan->jobs;
	cpu_set_t processors;

	if (jobs == 0 && sched_getaffinity(0, sizeof(processors), &processors) == 0)
		jobs = (unsigned)CPU_COUNT(&processors);
	if (jobs > POOL_JOBS_MAX)
		return POOL_JOBS_MAX;
	return jobs ? jobs : 1;
}

static int start_task(struct pool *pool)
{
	const struct pool_plan *plan = pool->plan;
	pid_t parent = getpid();
	void *result = mmap(NULL, plan->result_size, PROT_READ | PROT_WRITE,
			    MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	if (result == MAP_FAILED)
		return fail_memory();
	fflush(NULL);

	pid_t pid = fork();

	if (pid == 0) {
		/* However we die, the worker ends its source and removes its folder. */
		prctl(PR_SET_PDEATHSIG, SIGTERM);
		if (getppid() == parent)
			plan->work(plan->user, pool->started, result);
		_exit(0);
	}
	if (pid < 0) {
		error_set_system("cannot start a job");
		munmap(result, plan->result_size);
		return DPSINK_ERROR_SYSTEM;
	}
	pool->slots[pool->slot_count++] =
		(struct slot){ .task = pool->started++, .pid = pid, .result = result };
	pool->running++;
	return DPSINK_OK;
}

static void reap(struct pool *pool, int flags)
{
	for (size_t i = 0; i < pool->slot_count; i++) {
		struct slot *slot = &pool->slots[i];
		int status = -1;

		if (slot->pid && waitpid(slot->pid, &status, flags) != 0) {
			slot->pid = 0;
			slot->succeeded = status == 0;
			pool->running--;
		}
	}
}

/* Returns whether to go on. */
static bool collect(struct pool *pool)
{
	const struct pool_plan *plan = pool->plan;
	bool goes_on = true;

	for (size_t i = 0; goes_on && i < pool->slot_count;) {
		struct slot *slot = &pool->slots[i];

		if (slot->pid && !plan->is_unordered)
			break;
		if (slot->pid) {
			i++;
			continue;
		}
		goes_on = plan->collect(plan->user, slot->task,
					slot->succeeded ? slot->result : NULL);
		munmap(slot->result, plan->result_size);
		memmove(slot, slot + 1, (--pool->slot_count - i) * sizeof(*slot));
	}
	return goes_on;
}

static void abandon(struct pool *pool)
{
	for (size_t i = 0; i < pool->slot_count; i++) {
		if (pool->slots[i].pid)
			kill(pool->slots[i].pid, SIGTERM);
	}
	reap(pool, 0);
	for (size_t i = 0; i < pool->slot_count; i++)
		munmap(pool->slots[i].result, pool->plan->result_size);
}

static int run_tasks(struct pool *pool, const sigset_t *signals)
{
	const struct pool_plan *plan = pool->plan;
	size_t count = plan->task_count;
	unsigned jobs = count_jobs(plan);

	for (;;) {
		while (pool->running < jobs && pool->started < count && pool->slot_count < WINDOW) {
			if (plan->may_start && !plan->may_start(plan->user))
				count = pool->started;
			else if (start_task(pool) < 0)
				return DPSINK_ERROR_SYSTEM;
		}
		if (pool->slot_count == 0)
			return DPSINK_OK;

		int number = sigwaitinfo(signals, NULL);

		if (number > 0 && number != SIGCHLD)
			return number;
		reap(pool, WNOHANG);
		if (!collect(pool))
			return DPSINK_OK;
	}
}

int pool_run(const struct pool_plan *plan)
{
	struct pool pool = { .plan = plan };
	sigset_t signals;
	sigset_t former;

	process_block_signals(&signals, &former);

	int result = run_tasks(&pool, &signals);

	abandon(&pool);
	sigprocmask(SIG_SETMASK, &former, NULL);
	return result;
}
