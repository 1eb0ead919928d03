/* A trace file, in the format that its extension names. */
#ifndef CORE_RECORD_TRACE_TRACE_H
#define CORE_RECORD_TRACE_TRACE_H

#include <dpsink/dpsink.h>

struct trace;
struct watcher;

/* Lists the formats on standard output, for a command's help. */
void trace_print_formats(void);

/* Whether the extension names a format. Touches no file. */
int trace_check_path(const char *path);

/*
 * Records the sink's events from now on. The sink and the path must outlive the trace. With a NULL
 * sink, the caller feeds it through trace_write(). The title says what is traced, and may be NULL.
 */
struct trace *trace_open(struct dpsink *sink, const char *path, const char *title);

const struct watcher *trace_watcher(const struct trace *trace);

/* Returns an error if this or any earlier write has failed. */
int trace_write(struct trace *trace, const struct dpsink_event *event);

/*
 * For a trace that will probably be deleted: events are not formatted until it is flushed or
 * closed, or until 4 MiB of them have piled up.
 */
void trace_defer(struct trace *trace);

/* Forgets the events that are still deferred. The file is then fit only to be deleted. */
void trace_drop_deferred(struct trace *trace);

/* Events are buffered until this. Returns an error if any write has failed. */
int trace_flush(struct trace *trace);

/* Completes the file and frees the trace. NULL is allowed. */
int trace_close(struct trace *trace);

#endif
