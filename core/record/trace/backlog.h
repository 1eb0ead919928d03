/* Copies of events, kept in order until it is known whether anyone wants them written. */
#ifndef CORE_RECORD_TRACE_BACKLOG_H
#define CORE_RECORD_TRACE_BACKLOG_H

#include <dpsink/dpsink.h>
#include <stdbool.h>

struct backlog_entry;

/* Starts zeroed. */
struct backlog {
	struct backlog_entry *first, *last;
	size_t size; /* In bytes */
};

/* Returns false, and keeps nothing, if the backlog is full or memory is short. */
bool backlog_add(struct backlog *backlog, const struct dpsink_event *event);

/* Hands each event to the function, which may be NULL, and leaves the backlog empty. */
void backlog_empty(struct backlog *backlog, void (*take)(void *user, const struct dpsink_event *),
		   void *user);

#endif
