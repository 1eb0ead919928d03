#include "core/record/trace/log.h"

#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/emulator/emulator.h"
#include "core/record/trace/format.h"
#include "core/record/trace/narrator.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SECONDS_WIDTH 4U
#define TOPIC_WIDTH 7U
#define DETAIL_INDENT 22U
/* Ample for a description with its indents and colours: a reply has at most 32 registers. */
#define ENTRY_MAX 4096U

#define STYLE_FAINT "\033[2m"
#define STYLE_END "\033[0m"

static const char *const styles[TONE_COUNT] = {
	[TONE_PLAIN] = "",          [TONE_WRITE] = "\033[36m",   [TONE_STATE] = "\033[1m",
	[TONE_GOOD] = "\033[1;32m", [TONE_WARNING] = "\033[33m", [TONE_BAD] = "\033[1;31m",
};

struct log {
	struct dpsink *sink;
	struct watcher watcher;
	struct narrator narrator;
	FILE *file;
	bool colour;
	int write_errno; /* Of the first write that failed, after which none is tried */
};

bool log_wants_colour(FILE *file)
{
	const char *no_colour = getenv("NO_COLOR");
	const char *terminal = getenv("TERM");

	if ((no_colour && *no_colour) || (terminal && strcmp(terminal, "dumb") == 0))
		return false;
	return isatty(fileno(file));
}

static void add_style(const struct log *log, struct line *entry, const char *style)
{
	if (log->colour)
		line_add(entry, style);
}

/* Seconds to six places, as in a kernel log. */
static void add_time(struct line *entry, uint64_t time_us)
{
	char buffer[24];
	struct line digits = line_open(buffer, sizeof(buffer));

	line_add_number(&digits, time_us / US_PER_SECOND);
	if (digits.length < SECONDS_WIDTH)
		line_pad(entry, entry->length + SECONDS_WIDTH - digits.length);

	size_t point = digits.length;

	/* A leading 1 keeps the zeros, and gives its place to the point. */
	line_add_number(&digits, US_PER_SECOND + time_us % US_PER_SECOND);
	buffer[point] = '.';
	line_add_span(entry, buffer, digits.length);
}

static void add_entry(const struct log *log, struct line *entry, uint64_t time_us,
		      const struct description *description)
{
	add_style(log, entry, STYLE_FAINT);
	add_time(entry, time_us);
	add_style(log, entry, STYLE_END);
	line_add(entry, "  ");
	add_style(log, entry, styles[description->tone]);

	size_t topic_start = entry->length;

	line_add(entry, description->topic);
	line_pad(entry, topic_start + TOPIC_WIDTH);
	line_add_span(entry, description->summary.text, description->summary.length);
	add_style(log, entry, STYLE_END);
	line_add(entry, "\n");
	for (const char *detail = description->details.text; *detail;) {
		size_t length = strcspn(detail, "\n");

		line_pad(entry, entry->length + DETAIL_INDENT);
		line_add_span(entry, detail, length);
		line_add(entry, "\n");
		detail += length + (detail[length] != '\0');
	}
}

void log_event(struct log *log, const struct dpsink_event *event)
{
	struct description description;
	char buffer[ENTRY_MAX];
	struct line entry = line_open(buffer, sizeof(buffer));

	if (log->write_errno || !narrate(&log->narrator, event, &description))
		return;
	add_entry(log, &entry, event->time_us, &description);
	if (fwrite(entry.text, 1, entry.length, log->file) != entry.length)
		log->write_errno = errno ? errno : EIO;
}

static void on_event(void *user, const struct dpsink_event *event)
{
	log_event(user, event);
}

struct log *log_open(struct dpsink *sink, FILE *file, bool colour)
{
	struct log *log = malloc(sizeof(*log));

	if (!log) {
		(void)fail_memory();
		return NULL;
	}
	*log = (struct log){
		.sink = sink,
		.watcher = { .on_event = on_event, .wake_at_us = TIME_NEVER, .user = log },
		.file = file,
		.colour = colour,
	};
	if (sink)
		emulator_watch(sink, &log->watcher);
	return log;
}

int log_flush(struct log *log)
{
	if (!log->write_errno && fflush(log->file) != 0)
		log->write_errno = errno ? errno : EIO;
	if (!log->write_errno)
		return DPSINK_OK;
	errno = log->write_errno;
	return fail_system("cannot write the log");
}

int log_close(struct log *log)
{
	if (!log)
		return DPSINK_OK;

	int result = log_flush(log);

	if (log->sink)
		emulator_unwatch(log->sink, &log->watcher);
	free(log);
	return result;
}

/* A text trace is the live log, without colour. */
static void *open_text(FILE *file, const char *title)
{
	(void)title;
	return log_open(NULL, file, false);
}

static void close_text(void *log)
{
	/* The file remembers a failure. */
	(void)log_close(log);
}

const struct trace_format trace_format_text = {
	.extensions = { ".txt", ".log" },
	.help = "The log, as text",
	.open = open_text,
	.write = on_event,
	.close = close_text,
};
