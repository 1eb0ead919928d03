/* The events that one client has yet to be sent. AUX pays for a copy; the JSON is made later. */
#ifndef CLI_DAEMON_CONTROL_WATCH_H
#define CLI_DAEMON_CONTROL_WATCH_H

#include <dpsink/dpsink.h>

#include <jansson.h>
#include <stdbool.h>

#define WATCH_QUEUE_MAX 16384U

struct event;
struct watch;

/* Adds `writable` to its loop whenever the queue stops being empty. NULL if memory runs out. */
struct watch *watch_open(struct dpsink *sink, struct event *writable);

bool watch_has_news(const struct watch *watch);

/* The next notification, which the caller owns: an event, or how many were dropped here. */
json_t *watch_take(struct watch *watch);

/* Drops all that waits, so that the next notification counts it. */
void watch_drop_all(struct watch *watch);

/* NULL is allowed. */
void watch_close(struct watch *watch);

#endif
