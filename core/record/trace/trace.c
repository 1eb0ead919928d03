#include "core/record/trace/trace.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/emulator/emulator.h"
#include "core/record/trace/format.h"
#include "dpcd/line.h"

#include <errno.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* We empty the buffer between events, long before stdio would do so in the middle of one. */
#define BUFFER_SIZE (256UL * 1024)
#define FLUSH_SIZE (32UL * 1024)

static const struct {
	const char *extension;
	const struct trace_format *format;
} formats[] = {
	{ ".txt", &trace_format_text },    { ".log", &trace_format_text },
	{ ".jsonl", &trace_format_jsonl }, { ".pcapng", &trace_format_pcapng },
	{ ".vcd", &trace_format_vcd },     { ".html", &trace_format_html },
};

struct trace {
	const struct trace_format *format;
	void *writer;
	struct dpsink *sink;
	struct watcher watcher;
	const char *path;
	FILE *file;
	int write_errno; /* Of the first write that failed, after which none is tried */
	char buffer[BUFFER_SIZE];
};

static const struct trace_format *format_of(const char *path)
{
	const char *extension = strrchr(path, '.');
	char buffer[128];
	struct line known = line_open(buffer, sizeof(buffer));

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (extension && strcasecmp(extension, formats[i].extension) == 0)
			return formats[i].format;
		if (i > 0)
			line_add(&known, i + 1 < ARRAY_SIZE(formats) ? ", " : " or ");
		line_add(&known, formats[i].extension);
	}
	error_set("%s: unknown trace format; end the name with %s", path, buffer);
	return NULL;
}

int trace_check_path(const char *path)
{
	return format_of(path) ? DPSINK_OK : DPSINK_ERROR_INPUT;
}

static void drain(struct trace *trace, size_t from_size)
{
	if (trace->write_errno)
		return;
	if (ferror(trace->file) || (__fpending(trace->file) >= from_size && fflush(trace->file)))
		trace->write_errno = errno ? errno : EIO;
}

static int outcome(const struct trace *trace)
{
	if (!trace->write_errno)
		return DPSINK_OK;
	errno = trace->write_errno;
	return fail_system("cannot write %s", trace->path);
}

static void record(void *user, const struct dpsink_event *event)
{
	struct trace *trace = user;

	if (!trace->write_errno)
		trace->format->write(trace->writer, event);
	drain(trace, FLUSH_SIZE);
}

static bool start_file(struct trace *trace, const char *title)
{
	trace->file = fopen(trace->path, "we");
	if (!trace->file) {
		error_set_system("cannot write %s", trace->path);
		return false;
	}
	setvbuf(trace->file, trace->buffer, _IOFBF, sizeof(trace->buffer));
	trace->writer = trace->format->open(trace->file, title ? title : "");
	if (!trace->writer) {
		fclose(trace->file);
		(void)fail_memory();
		return false;
	}
	drain(trace, 0);
	return true;
}

struct trace *trace_open(struct dpsink *sink, const char *path, const char *title)
{
	const struct trace_format *format = format_of(path);

	if (!format)
		return NULL;

	struct trace *trace = calloc(1, sizeof(*trace));

	if (!trace) {
		(void)fail_memory();
		return NULL;
	}
	trace->format = format;
	trace->sink = sink;
	trace->path = path;
	trace->watcher =
		(struct watcher){ .on_event = record, .wake_at_us = TIME_NEVER, .user = trace };
	if (!start_file(trace, title)) {
		free(trace);
		return NULL;
	}
	if (sink)
		emulator_watch(sink, &trace->watcher);
	return trace;
}

int trace_write(struct trace *trace, const struct dpsink_event *event)
{
	record(trace, event);
	return outcome(trace);
}

int trace_flush(struct trace *trace)
{
	drain(trace, 0);
	return outcome(trace);
}

int trace_close(struct trace *trace)
{
	if (!trace)
		return DPSINK_OK;
	if (trace->sink)
		emulator_unwatch(trace->sink, &trace->watcher);
	trace->format->close(trace->writer);
	drain(trace, 0);
	if (fclose(trace->file) != 0 && !trace->write_errno)
		trace->write_errno = errno;

	int result = outcome(trace);

	free(trace);
	return result;
}
