/*
 * Lines gather in a window until they make a record or a time stamp begins another message,
 * so that a record is read alike wherever it was wrapped.
 */
#include "core/import/kernel_log.h"

#include "core/base/error.h"
#include "core/base/line_reader.h"
#include "core/import/kernel_log_channels.h"
#include "core/import/kernel_log_forms.h"
#include "core/import/kernel_log_scan.h"
#include "dpcd/registers.h"

#include <inttypes.h>
#include <stdlib.h>

#define PREFIX_MAX 256U  /* What is kept of lines that hold no record yet */
#define RECORD_MAX 1024U /* How long an unfinished record may grow */
#define US_PER_HOUR UINT64_C(3600000000)

struct kernel_log {
	log_record_handler *handler;
	void *user;
	int failure;
	struct line_reader lines;
	char line_buffer[LOG_LINE_MAX], cleaned[LOG_LINE_MAX];
	struct log_channels channels;

	uint64_t line;
	uint64_t damaged_count;
	uint64_t first_damaged_line;
	struct log_time time; /* The last record's */
	uint64_t midnight_us;

	bool is_unfinished;
	bool awaits_capabilities;
	uint64_t window_line;
	size_t length;
	char window[RECORD_MAX + LOG_LINE_MAX + 2];
};

static uint64_t line_at(const struct kernel_log *log, const char *place)
{
	uint64_t line = log->window_line;

	for (const char *at = log->window; (at = memchr(at, '\n', (size_t)(place - at))); at++)
		line++;
	return line;
}

static void count_damage(struct kernel_log *log, uint64_t line)
{
	if (log->damaged_count++ == 0)
		log->first_damaged_line = line;
}

static void drop_before(struct kernel_log *log, const char *place)
{
	log->length -= (size_t)(place - log->window);
	if (log->length > 0)
		log->window_line = line_at(log, place);
	memmove(log->window, place, log->length + 1);
}

static void set_time(struct kernel_log *log, struct log_match *match)
{
	struct log_time time = log_prefix_time(log->window, match->start);

	/* The rows of one message share its stamp. */
	if (!time.is_known && match->form == LOG_FORM_AMDGPU)
		time = log->time;
	/* A step back of an hour is the end of summer time, and a longer one is a new day. */
	if (time.is_time_of_day && log->time.is_time_of_day && time.us + US_PER_HOUR < log->time.us)
		log->midnight_us += 24 * US_PER_HOUR;
	log->time = time;
	match->record.has_time = time.is_known;
	match->record.time_is_precise = time.is_precise;
	match->record.time_is_of_day = time.is_time_of_day;
	match->record.time_us = time.us + (time.is_time_of_day ? log->midnight_us : 0);
}

static int take_match(struct kernel_log *log, struct log_match *match, bool is_damaged)
{
	struct log_record *record = &match->record;
	struct log_origin origin;

	record->line = line_at(log, match->start);
	log_prefix_origin(log->window, match->start, match->is_named, &origin);
	is_damaged |= origin.name_length > LOG_NAME_MAX;
	if (is_damaged)
		count_damage(log, record->line);
	/* Even a damaged line of capabilities tells which copy the next one is. */
	if (origin.name_length > LOG_NAME_MAX ||
	    (is_damaged && match->form != LOG_FORM_BASE_CAPABILITIES &&
	     match->form != LOG_FORM_CAPABILITIES))
		return 0;
	struct log_channel_state *channel = log_channels_find(&log->channels, &origin);

	if (!channel)
		return fail(DPSINK_ERROR_INPUT,
			    "line %" PRIu64 ": the log has more than %u AUX channels; "
			    "keep only the lines of the one that you want",
			    record->line, LOG_CHANNELS_MAX);
	channel->last_line = record->line;
	if (match->form == LOG_FORM_CAPABILITIES && channel->awaits_extended)
		record->address = DPCD_EXTENDED_CAPS;
	if (match->form == LOG_FORM_CAPABILITIES || match->form == LOG_FORM_BASE_CAPABILITIES)
		channel->awaits_extended = match->form == LOG_FORM_BASE_CAPABILITIES;
	channel->has_accesses |= match->form == LOG_FORM_ACCESS;
	/* amdgpu's rows repeat a part of what the AUX lines say in full. */
	if (is_damaged || (match->form == LOG_FORM_AMDGPU && channel->has_accesses))
		return 0;
	set_time(log, match);
	record->channel = (size_t)(channel - log->channels.all);
	channel->shown.record_count++;
	return log->handler ? log->handler(log->user, record) : 0;
}

static enum log_outcome find_match(struct log_match *match)
{
	static const char marks[] = { ':', '=', LOG_SOFT_BREAK, '\0' };

	if (log_is_transcript(match->text))
		return log_match_transcript(match);
	for (const char *at = match->text; (at = strpbrk(at, marks)); at++) {
		enum log_outcome outcome =
			*at == ':' ? log_match_colon(match, at) : log_match_amdgpu(match, at);

		if (outcome != LOG_NO_RECORD)
			return outcome;
	}
	return LOG_NO_RECORD;
}

/* Counts the AUX lines before a place that have lost their address, and so match no form. */
static void count_headless(struct kernel_log *log, const char *end)
{
	for (const char *at = log->window; (at = memchr(at, '(', (size_t)(end - at))); at++)
		if (scan_words_back(log->window, at, "AUX ->") ||
		    scan_words_back(log->window, at, "AUX <-"))
			count_damage(log, line_at(log, at));
}

static int read_window(struct kernel_log *log, bool is_final)
{
	log->is_unfinished = false;
	while (log->length > 0) {
		struct log_match match = { .text = log->window, .is_final = is_final };
		enum log_outcome outcome = find_match(&match);
		size_t kept = is_final ? 0 : PREFIX_MAX;

		if (outcome == LOG_UNFINISHED) {
			log->is_unfinished = true;
			log->awaits_capabilities = match.form == LOG_FORM_CAPABILITIES;
			return 0;
		}
		if (outcome == LOG_NO_RECORD) {
			const char *cut =
				log->window + (log->length > kept ? log->length - kept : 0);

			count_headless(log, cut);
			drop_before(log, cut);
			return 0;
		}
		count_headless(log, match.start);
		int result = take_match(log, &match, outcome == LOG_DAMAGED);

		if (result != 0)
			return result;
		drop_before(log, scan_blanks(match.end));
	}
	return 0;
}

static int empty_window(struct kernel_log *log)
{
	if (log->is_unfinished)
		return read_window(log, true);
	if (log->length > 0)
		count_headless(log, log->window + log->length);
	log->length = 0;
	return 0;
}

/* Old radeon prints each byte of "DPCD:" as a message. Returns the byte's digits, or NULL. */
static const char *find_lone_byte(const char *line, size_t length)
{
	const char *end = scan_blanks_back(line, line + length);

	if (end - line < 4 || end[-3] != ' ' || hex_digit_value(end[-2]) < 0 ||
	    hex_digit_value(end[-1]) < 0)
		return NULL;
	return scan_words_back(line, end - 2, "]") || scan_words_back(line, end - 2, "],") ||
			       scan_words_back(line, end - 2, "kernel:")
		       ? end - 2
		       : NULL;
}

static void append(struct kernel_log *log, const char *text, size_t length)
{
	if (log->length == 0)
		log->window_line = log->line;
	else
		log->window[log->length++] = '\n';
	memcpy(log->window + log->length, text, length);
	log->length += length;
	log->window[log->length] = '\0';
}

static bool begins_message(const char *text, size_t length)
{
	char head[64];

	length = length < sizeof(head) ? length : sizeof(head) - 1;
	memcpy(head, text, length);
	head[length] = '\0';
	return log_is_transcript(head) || log_prefix_begins_message(head, length);
}

static int take_line(void *user, const char *text, size_t length)
{
	struct kernel_log *log = user;

	if (text)
		text = log_line_clean(text, &length, log->cleaned);

	const char *byte = text && log->is_unfinished && log->awaits_capabilities
				   ? find_lone_byte(text, length)
				   : NULL;
	int result = 0;

	log->line++;
	if (!text || log->length > RECORD_MAX ||
	    (log->length > 0 && !byte && begins_message(text, length)))
		result = empty_window(log);
	if (!text)
		count_damage(log, log->line);
	if (!text || result != 0)
		return result;
	append(log, byte ? byte : text, byte ? 2 : length);
	return read_window(log, false);
}

struct kernel_log *kernel_log_open(log_record_handler *handler, void *user)
{
	struct kernel_log *log = calloc(1, sizeof(*log));

	if (!log) {
		(void)fail_memory();
		return NULL;
	}
	log->handler = handler;
	log->user = user;
	log->lines = (struct line_reader){
		.handler = take_line, .user = log, .buffer = log->line_buffer, .limit = LOG_LINE_MAX
	};
	return log;
}

int kernel_log_feed(struct kernel_log *log, const uint8_t *bytes, size_t size)
{
	if (log->failure == 0)
		log->failure = line_reader_feed(&log->lines, bytes, size);
	return log->failure;
}

int kernel_log_finish(struct kernel_log *log)
{
	if (log->failure == 0)
		log->failure = line_reader_finish(&log->lines);
	if (log->failure == 0)
		log->failure = empty_window(log);
	return log->failure;
}

void kernel_log_close(struct kernel_log *log)
{
	free(log);
}

const struct log_channel *kernel_log_channel(const struct kernel_log *log, size_t index)
{
	return index < log->channels.count ? &log->channels.all[index].shown : NULL;
}

uint64_t kernel_log_damaged(const struct kernel_log *log, uint64_t *first_line)
{
	if (first_line)
		*first_line = log->first_damaged_line;
	return log->damaged_count;
}

int kernel_log_choose(const struct kernel_log *log, const char *wanted, size_t *index)
{
	return log_channels_choose(&log->channels, wanted, index);
}
