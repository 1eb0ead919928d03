#include "core/record/trace/trace.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/emulator/emulator.h"
#include "core/record/trace/backlog.h"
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

#define FORMAT_ADDRESS(name) &trace_format_##name,
const struct trace_format *const trace_formats[] = { TRACE_FORMATS(FORMAT_ADDRESS) NULL };

struct trace {
	const struct trace_format *format;
	void *writer;
	struct dpsink *sink;
	struct watcher watcher;
	const char *path;
	FILE *file;
	int write_errno; /* Of the first write that failed, after which none is tried */
	bool defers;
	struct backlog backlog;
	char buffer[BUFFER_SIZE];
};

static void add_extensions(struct line *line, const struct trace_format *format)
{
	for (size_t i = 0; i < ARRAY_SIZE(format->extensions) && format->extensions[i]; i++) {
		line_add(line, i ? ", " : "");
		line_add(line, format->extensions[i]);
	}
}

void trace_print_formats(void)
{
	puts("\nThe end of a trace's name chooses its format:");
	for (const struct trace_format *const *format = trace_formats; *format; format++) {
		char buffer[32];
		struct line extensions = line_open(buffer, sizeof(buffer));

		add_extensions(&extensions, *format);
		printf("  %-12s%s\n", buffer, (*format)->help);
	}
}

static const struct trace_format *format_of(const char *path)
{
	const char *extension = strrchr(path, '.');
	char buffer[128];
	struct line known = line_open(buffer, sizeof(buffer));

	for (const struct trace_format *const *format = trace_formats; *format; format++) {
		const char *const *own = (*format)->extensions;

		for (size_t i = 0; extension && i < ARRAY_SIZE((*format)->extensions); i++) {
			if (own[i] && strcasecmp(extension, own[i]) == 0)
				return *format;
		}
		if (known.length)
			line_add(&known, format[1] ? ", " : " or ");
		add_extensions(&known, *format);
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

static void write_event(void *user, const struct dpsink_event *event)
{
	struct trace *trace = user;

	if (!trace->write_errno)
		trace->format->write(trace->writer, event);
	drain(trace, FLUSH_SIZE);
}

static void catch_up(struct trace *trace)
{
	trace->defers = false;
	backlog_empty(&trace->backlog, write_event, trace);
}

static void record(void *user, const struct dpsink_event *event)
{
	struct trace *trace = user;

	if (trace->defers && backlog_add(&trace->backlog, event))
		return;
	catch_up(trace);
	write_event(trace, event);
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
	trace->file = fopen(path, "we");
	if (!trace->file) {
		error_set_system("cannot write %s", path);
		free(trace);
		return NULL;
	}
	setvbuf(trace->file, trace->buffer, _IOFBF, sizeof(trace->buffer));
	trace->writer = format->open(trace->file, title ? title : "");
	if (!trace->writer) {
		fclose(trace->file);
		free(trace);
		(void)fail_memory();
		return NULL;
	}
	drain(trace, 0);
	if (sink)
		emulator_watch(sink, &trace->watcher);
	return trace;
}

const struct watcher *trace_watcher(const struct trace *trace)
{
	return &trace->watcher;
}

int trace_write(struct trace *trace, const struct dpsink_event *event)
{
	record(trace, event);
	return outcome(trace);
}

void trace_defer(struct trace *trace)
{
	trace->defers = true;
}

void trace_drop_deferred(struct trace *trace)
{
	backlog_empty(&trace->backlog, NULL, NULL);
}

int trace_flush(struct trace *trace)
{
	catch_up(trace);
	drain(trace, 0);
	return outcome(trace);
}

int trace_close(struct trace *trace)
{
	if (!trace)
		return DPSINK_OK;
	if (trace->sink)
		emulator_unwatch(trace->sink, &trace->watcher);
	catch_up(trace);
	if (trace->format->close)
		trace->format->close(trace->writer);
	drain(trace, 0);
	if (fclose(trace->file) != 0 && !trace->write_errno)
		trace->write_errno = errno;

	int result = outcome(trace);

	free(trace);
	return result;
}
