#include "transports/loop.h"

#include "core/base/array.h"
#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/emulator/emulator.h"

#include <errno.h>
#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define NS_PER_US 1000U

static const int stop_signals[] = { SIGINT, SIGTERM, SIGHUP };
static volatile sig_atomic_t noted_signals_fd;

struct loop {
	struct dpsink *sink;
	enum loop_clock clock;
	uint64_t origin_us; /* The monotonic time at which the sink's clock read 0 */
	struct event_base *base;
	/*
	 * libevent's own timers round up to a millisecond, or else cost a system call on every
	 * turn of the loop. This one is exact, and is touched only when the deadline changes.
	 */
	int timer_fd;
	struct event *timer;
	uint64_t timer_at_us;
	struct event *signals;
	struct loop_hook *hooks;
	const struct loop_remote_clock *remote_clock;
	bool stopping;
};

static void set_timer(struct loop *loop, uint64_t time_us)
{
	struct itimerspec setting = { 0 };

	if (time_us == loop->timer_at_us)
		return;
	if (time_us != TIME_NEVER) {
		uint64_t at_us = loop->origin_us + time_us;

		setting.it_value.tv_sec = (time_t)(at_us / US_PER_SECOND);
		setting.it_value.tv_nsec = (long)(at_us % US_PER_SECOND * NS_PER_US);
	}
	timerfd_settime(loop->timer_fd, TFD_TIMER_ABSTIME, &setting, NULL);
	loop->timer_at_us = time_us;
}

void loop_sync(struct loop *loop)
{
	if (loop->remote_clock)
		loop->remote_clock->sync(loop->remote_clock->user);
	else if (loop->clock == LOOP_CLOCK_REAL)
		emulator_advance_to(loop->sink, monotonic_us() - loop->origin_us);
}

void loop_settle(struct loop *loop)
{
	uint64_t next_us = TIME_NEVER;

	emulator_advance_to(loop->sink, dpsink_time_us(loop->sink));
	for (struct loop_hook *hook = loop->hooks; hook; hook = hook->next)
		next_us = min_u64(next_us, hook->on_settle(hook->user));
	next_us = min_u64(next_us, emulator_deadline(loop->sink));
	/* Only the source moves a virtual clock: what is not due now has no real time. */
	if (loop->clock == LOOP_CLOCK_VIRTUAL)
		next_us = next_us <= dpsink_time_us(loop->sink) ? 0 : TIME_NEVER;
	if (loop->remote_clock)
		loop->remote_clock->set_alarm(loop->remote_clock->user, next_us);
	else
		set_timer(loop, next_us);
}

static void on_timer(evutil_socket_t fd, short what, void *user)
{
	struct loop *loop = user;
	uint64_t expiries;

	(void)what;
	if (read(fd, &expiries, sizeof(expiries)) > 0)
		loop->timer_at_us = TIME_NEVER;
	loop_sync(loop);
	loop_settle(loop);
}

static struct event_base *create_base(void)
{
	struct event_config *config = event_config_new();

	if (!config)
		return NULL;
	event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_NO_CACHE_TIME);

	struct event_base *base = event_base_new_with_config(config);

	event_config_free(config);
	return base;
}

struct loop *loop_create(struct dpsink *sink, enum loop_clock clock)
{
	struct loop *loop = calloc(1, sizeof(*loop));

	if (!loop) {
		(void)fail_memory();
		return NULL;
	}
	loop->sink = sink;
	loop->clock = clock;
	loop->origin_us = monotonic_us() - (clock == LOOP_CLOCK_REAL ? dpsink_time_us(sink) : 0);
	loop->timer_at_us = TIME_NEVER;
	loop->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	if (loop->timer_fd >= 0)
		loop->base = create_base();
	if (loop->base)
		loop->timer =
			event_new(loop->base, loop->timer_fd, EV_READ | EV_PERSIST, on_timer, loop);
	if (!loop->timer || event_add(loop->timer, NULL) != 0) {
		error_set_system("cannot make the event loop");
		loop_destroy(loop);
		return NULL;
	}
	return loop;
}

void loop_free_event(struct event *event)
{
	if (event)
		event_free(event);
}

void loop_destroy(struct loop *loop)
{
	if (!loop)
		return;
	if (loop->signals) {
		/* The program is ending, and a late signal must not replace its exit status. */
		for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++)
			signal(stop_signals[i], SIG_IGN);
		event_free(loop->signals);
		close(noted_signals_fd);
	}
	loop_free_event(loop->timer);
	if (loop->base)
		event_base_free(loop->base);
	if (loop->timer_fd >= 0)
		close(loop->timer_fd);
	free(loop);
}

struct event_base *loop_base(const struct loop *loop)
{
	return loop->base;
}

struct dpsink *loop_sink(const struct loop *loop)
{
	return loop->sink;
}

enum loop_clock loop_clock(const struct loop *loop)
{
	return loop->clock;
}

void loop_set_remote_clock(struct loop *loop, const struct loop_remote_clock *remote_clock)
{
	loop->remote_clock = remote_clock;
}

/* The link that points at a hook; for NULL, the list's end. */
static struct loop_hook **link_to(struct loop *loop, const struct loop_hook *hook)
{
	struct loop_hook **link = &loop->hooks;

	while (*link && *link != hook)
		link = &(*link)->next;
	return link;
}

void loop_add_hook(struct loop *loop, struct loop_hook *hook)
{
	hook->next = NULL;
	*link_to(loop, NULL) = hook;
}

void loop_remove_hook(struct loop *loop, struct loop_hook *hook)
{
	struct loop_hook **link = link_to(loop, hook);

	if (*link)
		*link = hook->next;
}

static void note_signal(int number)
{
	const uint64_t one = 1;
	int saved_errno = errno;
	ssize_t written = write(noted_signals_fd, &one, sizeof(one));

	(void)number;
	(void)written;
	errno = saved_errno;
}

static void on_signal(evutil_socket_t fd, short what, void *user)
{
	(void)fd;
	(void)what;
	loop_stop(user);
}

/* libevent's own signal events cannot be seen from a write that is waiting for its reader. */
int loop_stop_on_signals(struct loop *loop)
{
	const struct sigaction action = { .sa_handler = note_signal, .sa_flags = SA_RESTART };
	int fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);

	if (fd < 0)
		return fail_system("cannot catch signals");
	loop->signals = event_new(loop->base, fd, EV_READ, on_signal, loop);
	if (!loop->signals) {
		close(fd);
		return fail_memory();
	}
	noted_signals_fd = fd;
	for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++) {
		struct sigaction former;

		sigaction(stop_signals[i], NULL, &former);
		/* nohup asks for SIGHUP to be ignored. */
		if (stop_signals[i] != SIGHUP || former.sa_handler != SIG_IGN)
			sigaction(stop_signals[i], &action, NULL);
	}
	return event_add(loop->signals, NULL) == 0 ? DPSINK_OK
						   : fail_system("cannot catch signals");
}

int loop_signal_fd(const struct loop *loop)
{
	return loop->signals ? event_get_fd(loop->signals) : -1;
}

int loop_run(struct loop *loop)
{
	loop_sync(loop);
	loop_settle(loop);
	if (!loop->stopping && event_base_dispatch(loop->base) < 0)
		return fail_system("the event loop failed");
	return DPSINK_OK;
}

void loop_stop(struct loop *loop)
{
	loop->stopping = true;
	event_base_loopbreak(loop->base);
}

bool loop_is_stopping(const struct loop *loop)
{
	return loop->stopping;
}
