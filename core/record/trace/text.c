/* A text trace is the live log, without colour. */
#include "core/record/trace/format.h"
#include "core/record/trace/log.h"

static void *open_text(FILE *file, const char *title)
{
	(void)title;
	return log_open(NULL, file, false);
}

static void write_text(void *log, const struct dpsink_event *event)
{
	log_event(log, event);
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
	.write = write_text,
	.close = close_text,
};
