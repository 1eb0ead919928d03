/*
 * The one event loop, which gives a sink its clock. Transports and controls share it.
 *
 * Whatever changes the sink from a callback calls loop_sync() before and loop_settle() after.
 */
#ifndef TRANSPORTS_LOOP_H
#define TRANSPORTS_LOOP_H

#include <dpsink/dpsink.h>

#include <stdbool.h>

struct event;
struct event_base;
struct loop;

/* The values are those of the HELLO frame. */
enum loop_clock {
	LOOP_CLOCK_REAL = 0,
	LOOP_CLOCK_VIRTUAL = 1,
};

/* The owner embeds or keeps this, and removes it before it goes. */
struct loop_hook {
	/* Passes on what the sink did. Returns when it next needs a call, or TIME_NEVER. */
	uint64_t (*on_settle)(void *user);
	void *user;
	struct loop_hook *next;
};

/* A real clock that runs elsewhere, in place of this machine's. */
struct loop_remote_clock {
	void (*sync)(void *user);
	/* Asks for the sink to be brought to this time, and the loop settled, once it has come. */
	void (*set_alarm)(void *user, uint64_t time_us);
	void *user;
};

/* The sink must outlive the loop. A real clock goes on from the sink's present time. */
struct loop *loop_create(struct dpsink *sink, enum loop_clock clock);

/* Close everything that uses the loop first. NULL is allowed. */
void loop_destroy(struct loop *loop);

struct event_base *loop_base(const struct loop *loop);
struct dpsink *loop_sink(const struct loop *loop);
enum loop_clock loop_clock(const struct loop *loop);

/* As event_free(), but NULL is allowed. */
void loop_free_event(struct event *event);

/* The remote clock stays the caller's; NULL removes it. */
void loop_set_remote_clock(struct loop *loop, const struct loop_remote_clock *remote_clock);

/* Hooks are called in the order of adding: first those that drive the sink, then its readers. */
void loop_add_hook(struct loop *loop, struct loop_hook *hook);
void loop_remove_hook(struct loop *loop, struct loop_hook *hook);

/* Makes SIGINT, SIGTERM and SIGHUP stop the program's last loop. They are ignored once it goes. */
int loop_stop_on_signals(struct loop *loop);

/* Readable from the first such signal on, for those who block outside the loop. Otherwise -1. */
int loop_signal_fd(const struct loop *loop);

/* Serves until loop_stop(). */
int loop_run(struct loop *loop);

/* Safe from a watcher or a hook, and before loop_run(). It also ends a long virtual WAIT. */
void loop_stop(struct loop *loop);
bool loop_is_stopping(const struct loop *loop);

/* Brings the sink up to a real clock. A virtual one does not move. */
void loop_sync(struct loop *loop);

/* Runs what a change made due at once, calls the hooks, and sets the timer for what is next. */
void loop_settle(struct loop *loop);

#endif
