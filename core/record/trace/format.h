/* What a trace format supplies. trace.c owns the file, and checks it for errors. */
#ifndef CORE_RECORD_TRACE_FORMAT_H
#define CORE_RECORD_TRACE_FORMAT_H

#include "core/model/event.h"

#include <stdio.h>

/* Whatever has been written after any call must open as it is, since a kill may come next. */
struct trace_format {
	/* Writes the header, and returns the writer's state or NULL. The title is a user's text. */
	void *(*open)(FILE *file, const char *title);
	void (*write)(void *writer, const struct dpsink_event *event);
	/* Writes any ending, and frees the state. */
	void (*close)(void *writer);
};

extern const struct trace_format trace_format_text;
extern const struct trace_format trace_format_jsonl;
extern const struct trace_format trace_format_pcapng;
extern const struct trace_format trace_format_vcd;
extern const struct trace_format trace_format_html;

#endif
