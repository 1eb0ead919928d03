/* The timers of what a source must do in time. Few run at once, so they are a plain list. */
#include "core/base/minmax.h"
#include "core/judge/checker/family.h"

#include <stdlib.h>

static void set_wake(struct checker *checker)
{
	checker->watcher.wake_at_us = TIME_NEVER;
	for (size_t i = 0; i < checker->timer_count; i++)
		checker->watcher.wake_at_us =
			min_u64(checker->watcher.wake_at_us, checker->timers[i].overdue_us);
}

void deadline_start(struct checker *checker, const struct deadline *deadline)
{
	uint64_t overdue_us = checker->now_us + deadline->limit_us + checker->slack_us + 1;

	if (deadline_running(checker, deadline) ||
	    (deadline->feature && source_lacks(checker, deadline->feature)))
		return;
	if (checker->timer_count == checker->timer_room) {
		struct timer *timers =
			realloc(checker->timers, (checker->timer_room + 1) * sizeof(*timers));

		/* The run then counts as not wholly judged. */
		if (!timers) {
			checker->gap_count++;
			return;
		}
		checker->timers = timers;
		checker->timer_room++;
	}
	checker->timers[checker->timer_count++] =
		(struct timer){ deadline, checker->now_us, overdue_us };
	checker->watcher.wake_at_us = min_u64(checker->watcher.wake_at_us, overdue_us);
}

bool deadline_stop(struct checker *checker, const struct deadline *deadline)
{
	struct timer *timer = deadline_running(checker, deadline);

	if (!timer)
		return false;
	for (checker->timer_count--; timer < checker->timers + checker->timer_count; timer++)
		timer[0] = timer[1];
	set_wake(checker);
	return true;
}

void deadlines_stop_all(struct checker *checker, bool is_unplug)
{
	for (size_t i = checker->timer_count; i-- > 0;) {
		if (!is_unplug || !checker->timers[i].deadline->outlasts_unplug)
			deadline_stop(checker, checker->timers[i].deadline);
	}
}

void deadlines_on_wake(void *user)
{
	struct checker *checker = user;

	checker->now_us = dpsink_time_us(checker->sink);
	for (size_t i = 0; i < checker->timer_count;) {
		struct timer timer = checker->timers[i];
		const struct deadline *deadline = timer.deadline;
		char details[128] = "";

		if (timer.overdue_us > checker->now_us) {
			i++;
			continue;
		}
		deadline_stop(checker, deadline);
		if (deadline->explain)
			deadline->explain(checker, details, sizeof(details));
		checker_report(checker, deadline->check, "%s within %g ms of %s at %.6f s%s",
			       deadline->missing, in_ms(timer.overdue_us - 1 - timer.started_us),
			       deadline->cause, in_ms(timer.started_us) / 1000, details);
	}
	set_wake(checker);
}
