/* The live log: a sink's events as lines for people. */
#ifndef CORE_RECORD_TRACE_LOG_H
#define CORE_RECORD_TRACE_LOG_H

#include <dpsink/dpsink.h>

#include <stdbool.h>
#include <stdio.h>

struct log;

/* Whether a file is a terminal that takes colour, and NO_COLOR does not forbid it. */
bool log_wants_colour(FILE *file);

/*
 * Logs a sink's events from now on. The sink and the file stay the caller's, and must outlive the
 * log. With a NULL sink, the caller feeds the log through log_event(). Returns NULL on failure.
 */
struct log *log_open(struct dpsink *sink, FILE *file, bool colour);

void log_event(struct log *log, const struct dpsink_event *event);

/* Lines are buffered until this. Returns DPSINK_OK, or an error if any write has failed. */
int log_flush(struct log *log);

/* Flushes, detaches and frees. NULL is allowed. */
int log_close(struct log *log);

#endif
