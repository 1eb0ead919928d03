/* The parts of a line of the log. Each reader takes text as kernel_log_scan.h describes it. */
#ifndef CORE_IMPORT_KERNEL_LOG_FORMS_H
#define CORE_IMPORT_KERNEL_LOG_FORMS_H

#include "core/import/kernel_log.h"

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

/* The messages that hold DPCD bytes. */

enum log_outcome {
	LOG_NO_RECORD,
	LOG_UNFINISHED, /* The next line may hold more of it */
	LOG_DAMAGED,
	LOG_FOUND,
};

enum log_form {
	LOG_FORM_ACCESS,
	LOG_FORM_SUMMARY,
	LOG_FORM_BASE_CAPABILITIES,
	LOG_FORM_CAPABILITIES, /* The extended ones, if the base ones came before */
	LOG_FORM_AMDGPU,
};

struct log_match {
	const char *text;
	bool is_final; /* No more lines will join the text */

	enum log_form form;
	bool is_named;
	const char *start; /* As log_prefix_origin() wants it */
	const char *end;
	struct log_record record; /* Without its line, channel and time */
};

/* An AUX line or a summary, either of which has a colon. */
enum log_outcome log_match_colon(struct log_match *match, const char *colon);

/* A row of amdgpu's training log, which has an equals sign. */
enum log_outcome log_match_amdgpu(struct log_match *match, const char *equals);

bool log_is_transcript(const char *line);
enum log_outcome log_match_transcript(struct log_match *match);

/* For a record that stops making sense at match->end. */
enum log_outcome log_match_stopped(const struct log_match *match);

#endif
