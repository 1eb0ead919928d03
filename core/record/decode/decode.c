/* Tells what kind of file the input is, and pumps it through that kind's reader. */
#include "core/record/decode/decode.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/record/capture/recording.h"
#include "core/record/decode/input.h"
#include "core/record/decode/log_events.h"
#include "core/record/decode/replay.h"
#include "core/record/trace/format.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#define RECOGNITION_SIZE 4096U
#define NO_CHANNEL SIZE_MAX

struct decoder {
	const struct decode_plan *plan;
	struct decode_verdict *verdict;
	struct input input;
	bool is_whole_trace;
	struct replay *replay; /* Opened at the first event, so that bad input spoils no trace */
	bool replay_failed;
	struct inference inference;

	struct kernel_log *log;
	struct log_events log_events;
	size_t channel;
	size_t channel_count;
	bool choice_failed; /* The rest is read only to list the channels */
};

static int start_replay(struct decoder *decoder)
{
	if (decoder->replay)
		return DPSINK_OK;
	decoder->replay = replay_open(decoder->plan, decoder->is_whole_trace);
	inference_start(&decoder->inference, replay_event, decoder->replay);
	decoder->replay_failed = !decoder->replay;
	return decoder->replay ? DPSINK_OK : DPSINK_ERROR_SYSTEM;
}

static int blame_input(const struct decoder *decoder, int result)
{
	if (result < 0 && !decoder->replay_failed)
		error_prefix("%s: ", decoder->input.label);
	return result;
}

static int pump(struct decoder *decoder, int (*feed)(void *, const uint8_t *, size_t), void *reader)
{
	struct input *input = &decoder->input;
	int result = DPSINK_OK;

	while (result >= 0 && input->size > 0) {
		result = blame_input(decoder, feed(reader, input->bytes, input->size));
		if (result >= 0 && decoder->replay)
			result = replay_flush(decoder->replay);
		if (result >= 0)
			result = input_next(input);
	}
	input_clear_progress(input);
	return result;
}

static int on_recorded_event(void *user, const struct dpsink_event *event)
{
	struct decoder *decoder = user;
	bool is_first = !decoder->replay;

	if (start_replay(decoder) < 0)
		return DPSINK_ERROR_SYSTEM;
	if (decoder->is_whole_trace) {
		replay_event(decoder->replay, event);
		return DPSINK_OK;
	}
	if (is_first) {
		struct dpsink_event lack = lack_as_event(LACK_REPORTS, event->time_us);

		infer(&decoder->inference, &lack);
	}
	infer(&decoder->inference, event);
	return DPSINK_OK;
}

static int read_recording(struct decoder *decoder, const struct recording_format *format)
{
	bool was_cut_short = false;

	if (decoder->plan->channel)
		return fail(DPSINK_ERROR_INPUT, "%s: --channel is for kernel logs; leave it out",
			    decoder->input.label);

	void *reader = format->open(on_recorded_event, decoder);

	if (!reader)
		return DPSINK_ERROR_SYSTEM;

	int result = pump(decoder, format->feed, reader);

	if (result >= 0)
		result = blame_input(decoder, format->finish(reader, &was_cut_short));
	format->close(reader);
	if (result >= 0 && was_cut_short)
		fprintf(decoder->plan->warnings,
			"dpsink: warning: %s is cut short; its last record is left out\n",
			decoder->input.label);
	decoder->verdict->has_gap = was_cut_short;
	return result;
}

/* A stream cannot wait for the whole list, so the choice is made anew with each new channel. */
static void choose_channel(struct decoder *decoder)
{
	size_t index;
	bool is_chosen = kernel_log_choose(decoder->log, decoder->plan->channel, &index) >= 0;

	if (is_chosen && decoder->channel == NO_CHANNEL)
		decoder->channel = index;
	else if (decoder->channel != NO_CHANNEL && (!is_chosen || index != decoder->channel))
		decoder->choice_failed = true;
}

static int on_record(void *user, const struct log_record *record)
{
	struct decoder *decoder = user;

	if (record->channel >= decoder->channel_count) {
		decoder->channel_count = record->channel + 1;
		choose_channel(decoder);
	}
	if (decoder->choice_failed || record->channel != decoder->channel)
		return DPSINK_OK;
	if (start_replay(decoder) < 0)
		return DPSINK_ERROR_SYSTEM;
	log_events_take(&decoder->log_events, record, kernel_log_damaged(decoder->log, NULL));
	return DPSINK_OK;
}

/* Chooses among the first piece's channels, so that a wrong choice mostly prints nothing. */
static int look_ahead(struct decoder *decoder)
{
	const struct input *input = &decoder->input;
	struct kernel_log *log = kernel_log_open(NULL, NULL);
	int result = log ? kernel_log_feed(log, input->bytes, input->size) : DPSINK_ERROR_SYSTEM;
	size_t index;

	if (result >= 0 && input->has_ended)
		result = kernel_log_finish(log);
	if (result >= 0 && kernel_log_channel(log, 0)) {
		if (kernel_log_choose(log, decoder->plan->channel, &index) >= 0)
			decoder->channel = index;
		else
			decoder->choice_failed = input->has_ended || !decoder->plan->channel;
		while (kernel_log_channel(log, decoder->channel_count))
			decoder->channel_count++;
	}
	kernel_log_close(log);
	return blame_input(decoder, result);
}

static int feed_log(void *log, const uint8_t *bytes, size_t size)
{
	return kernel_log_feed(log, bytes, size);
}

static int conclude_log(struct decoder *decoder, const char *reason_if_bare)
{
	uint64_t first_line = 0;
	size_t index;

	if (kernel_log_finish(decoder->log) < 0)
		return DPSINK_ERROR_INPUT;

	uint64_t damaged_count = kernel_log_damaged(decoder->log, &first_line);

	if (damaged_count > 0)
		fprintf(decoder->plan->warnings,
			"dpsink: warning: %s:%" PRIu64 ": %" PRIu64
			" damaged or cut line%s left out\n",
			decoder->input.label, first_line, damaged_count,
			damaged_count == 1 ? " is" : "s, from this one on, are");
	decoder->verdict->has_gap = damaged_count > 0;
	if (!kernel_log_channel(decoder->log, 0))
		return fail(DPSINK_ERROR_INPUT, "%s", reason_if_bare);
	if (kernel_log_choose(decoder->log, decoder->plan->channel, &index) < 0)
		return DPSINK_ERROR_INPUT;
	if (decoder->choice_failed)
		return fail(DPSINK_ERROR_INPUT,
			    "--channel fits several channels; use --channel %zu", index + 1);
	return DPSINK_OK;
}

#define ONE_WAY " cannot be read back; record with --trace FILE.jsonl, which can"

static const struct {
	const char *start;
	const char *reason;
} signatures[] = {
	{ "<!doctype html", "an HTML trace" ONE_WAY },
	{ "$version", "a VCD trace" ONE_WAY },
	{ "$date", "a VCD trace" ONE_WAY },
	{ "$comment", "a VCD trace" ONE_WAY },
	{ "$timescale", "a VCD trace" ONE_WAY },
	{ "\x1f\x8b", "it is compressed; use: zcat FILE | dpsink decode -" },
	{ "\3757zXZ", "it is compressed; use: xzcat FILE | dpsink decode -" },
	{ "\x28\xb5\x2f\xfd", "it is compressed; use: zstdcat FILE | dpsink decode -" },
	{ "LPKSHHRH", "it is a journal; use: journalctl -k --file FILE | dpsink decode -" },
};

/* Such as "   0.000072  read   00000h". A kernel log has one space after its time. */
static bool is_text_trace(const char *text)
{
	const char *point = text + strspn(text, " 0123456789");

	return *point == '.' && strspn(point + 1, "0123456789") == 6 && strspn(point + 7, " ") == 2;
}

/* Why a file holds nothing to decode, and the mend, judged by its start. */
static const char *unreadable_reason(const uint8_t *start, size_t size)
{
	char text[64] = "";

	if (size == 0)
		return "it is empty";
	memcpy(text, start, size < sizeof(text) ? size : sizeof(text) - 1);
	for (size_t i = 0; i < ARRAY_SIZE(signatures); i++) {
		if (strncasecmp(text, signatures[i].start, strlen(signatures[i].start)) == 0)
			return signatures[i].reason;
	}
	if (is_text_trace(text))
		return "a text trace" ONE_WAY;
	return "it is no .jsonl trace or capture, and has no DPCD accesses; Linux logs them with "
	       "drm.debug=0x100";
}

static int read_log(struct decoder *decoder)
{
	const char *reason_if_bare = unreadable_reason(decoder->input.bytes, decoder->input.size);

	decoder->log_events.inference = &decoder->inference;
	decoder->log = kernel_log_open(on_record, decoder);

	int result = decoder->log ? look_ahead(decoder) : DPSINK_ERROR_SYSTEM;

	if (result >= 0)
		result = pump(decoder, feed_log, decoder->log);
	if (result >= 0)
		result = blame_input(decoder, conclude_log(decoder, reason_if_bare));
	kernel_log_close(decoder->log);
	return result;
}

static int read_input(struct decoder *decoder)
{
	const struct input *input = &decoder->input;
	size_t size = min_u64(input->size, RECOGNITION_SIZE);

	for (const char *const *path = decoder->plan->traces; *path; path++) {
		if (input_is_at(input, *path))
			return fail(DPSINK_ERROR_INPUT,
				    "--trace %s would overwrite the input; choose another name",
				    *path);
	}
	for (const struct trace_format *const *format = trace_formats; *format; format++) {
		if ((*format)->reader && (*format)->reader->recognises(input->bytes, size)) {
			decoder->is_whole_trace = (*format)->keeps_every_event;
			return read_recording(decoder, (*format)->reader);
		}
	}
	return read_log(decoder);
}

int decode(const struct decode_plan *plan, struct decode_verdict *verdict)
{
	struct decoder decoder = { .plan = plan, .verdict = verdict, .channel = NO_CHANNEL };
	int result = input_open(&decoder.input, plan->path, plan->progress);

	*verdict = (struct decode_verdict){ 0 };
	if (result >= 0)
		result = read_input(&decoder);
	input_close(&decoder.input);
	if (result >= 0)
		result = start_replay(&decoder);
	if (result >= 0)
		result = replay_finish(decoder.replay, verdict);
	replay_close(decoder.replay);
	return result;
}
