/* What stands before a kernel message: its time, its device and its AUX channel's name. */
#ifndef CORE_IMPORT_KERNEL_LOG_PREFIX_H
#define CORE_IMPORT_KERNEL_LOG_PREFIX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LOG_NAME_MAX 72U
#define LOG_DEVICE_SIZE sizeof("0000:00:02.0")

struct log_time {
	bool is_known;
	bool is_precise;
	bool is_time_of_day;
	uint64_t us;
};

struct log_origin {
	const char *name; /* In the text, so it may hold line breaks */
	size_t name_length;
	char device[LOG_DEVICE_SIZE]; /* A PCI address, or empty */
};

/* The last time stamp before `end`. The kernel's own is preferred to a logger's. */
struct log_time log_prefix_time(const char *text, const char *end);

/* Whether a line has a time stamp at its head, and so is not the rest of a wrapped one. */
bool log_prefix_begins_message(const char *line, size_t length);

/* `end` is the colon after the name if there may be one, or else the start of the message. */
void log_prefix_origin(const char *text, const char *end, bool named, struct log_origin *origin);

#endif
