/* What a trace format supplies. trace.c owns the file, and checks it for errors. */
#ifndef CORE_RECORD_TRACE_FORMAT_H
#define CORE_RECORD_TRACE_FORMAT_H

#include "core/model/event.h"

#include <stdio.h>

struct recording_format;

/* Whatever has been written after any call must open as it is, since a kill may come next. */
struct trace_format {
	const char *extensions[2];
	const char *help;
	const struct recording_format *reader; /* NULL if decode cannot read it back */
	bool keeps_every_event; /* Otherwise decode infers the rest from AUX and HPD */

	/* Writes the header, and returns the writer's state or NULL. The title is a user's text. */
	void *(*open)(FILE *file, const char *title);
	void (*write)(void *writer, const struct dpsink_event *event);
	/* Writes any ending, and frees the state. NULL if there is neither. */
	void (*close)(void *writer);
};

/* A format is a file that defines trace_format_NAME, and a row here. */
#define TRACE_FORMATS(ROW)                                                                         \
	ROW(text)                                                                                  \
	ROW(jsonl)                                                                                 \
	ROW(pcapng)                                                                                \
	ROW(vcd)                                                                                   \
	ROW(html)

#define DECLARE_TRACE_FORMAT(name) extern const struct trace_format trace_format_##name;
TRACE_FORMATS(DECLARE_TRACE_FORMAT)

/* All of them, and then NULL. */
extern const struct trace_format *const trace_formats[];

#endif
