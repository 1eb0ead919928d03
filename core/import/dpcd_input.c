#include "core/import/dpcd_input.h"

#include "core/base/error.h"
#include "core/base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PIECE_SIZE (64 * KIB)

/* A kernel log's registers and trainings, for each AUX channel in it. */
struct dpcd_log_channel {
	struct dpcd_sample sample;
	struct training_watch hops[HOPS_MAX];
};

struct dpcd_log {
	struct kernel_log *reader;
	struct dpcd_log_channel *channels[LOG_CHANNELS_MAX]; /* NULL until one answers */
};

struct edid_file dpcd_input_as_edid(const struct dpcd_input *input, const char *choice)
{
	return (struct edid_file){ input->contents.bytes, input->contents.size, input->text,
				   choice };
}

static void keep_registers(struct dpcd_sample *sample, const struct log_record *record)
{
	struct dpcd_change before = sample->change;

	/* A display that is still waking answers with zeros or noise. */
	if (record->address == DPCD_REV && !dpcd_is_revision(record->data[0]))
		return;
	dpcd_sample_add(sample,
			record->address == DPCD_SINK_COUNT_ESI ? DPCD_SINK_COUNT : record->address,
			record->data, record->size, record->line);
	/* A driver may print what it has made of the bytes, which is no change in the display. */
	if (record->kind == LOG_RECORD_SUMMARY && dpcd_sample_has(sample, DPCD_EXTENDED_CAPS))
		sample->change = before;
}

static int take_record(void *user, const struct log_record *record)
{
	struct dpcd_log *log = user;

	if (record->result < 0 || record->size == 0 || record->channel >= LOG_CHANNELS_MAX)
		return DPSINK_OK;

	struct dpcd_log_channel *channel = log->channels[record->channel];

	if (!channel) {
		channel = calloc(1, sizeof(*channel));
		if (!channel)
			return fail_memory();
		dpcd_sample_init(&channel->sample);
		for (unsigned hop = 0; hop < HOPS_MAX; hop++)
			channel->hops[hop].hop = hop;
		log->channels[record->channel] = channel;
	}
	if (record->kind != LOG_RECORD_WRITE)
		keep_registers(&channel->sample, record);
	for (size_t hop = 0; hop < HOPS_MAX; hop++)
		training_watch_see(&channel->hops[hop], record);
	return DPSINK_OK;
}

/* As kernel_log_choose(), but channels where nothing ever answered need no ruling out. */
static int choose_channel(const struct dpcd_log *log, const char *wanted, size_t *index)
{
	size_t answering = 0;

	for (size_t i = 0; i < LOG_CHANNELS_MAX; i++) {
		if (log->channels[i]) {
			answering++;
			*index = i;
		}
	}
	if (answering == 0)
		return fail(DPSINK_ERROR_INPUT,
			    "no display answers in this log: every access failed");

	int result = wanted || answering > 1 ? kernel_log_choose(log->reader, wanted, index) : 0;

	if (result == DPSINK_OK && !log->channels[*index])
		return fail(DPSINK_ERROR_INPUT, "no display answers on \"%s\": every access failed",
			    kernel_log_channel(log->reader, *index)->name);
	return result;
}

static int feed_log(FILE *stream, const struct file_contents *start, struct kernel_log *reader)
{
	uint8_t piece[PIECE_SIZE];
	int result = kernel_log_feed(reader, start->bytes, start->size);

	/* With no line in so much, it is no log, and may be endless. */
	if (!memchr(start->bytes, '\n', start->size) && !kernel_log_channel(reader, 0))
		return result < 0 ? result : kernel_log_finish(reader);
	while (result == DPSINK_OK && !feof(stream)) {
		size_t size = fread(piece, 1, sizeof(piece), stream);

		if (ferror(stream))
			return fail_system("cannot read it");
		result = kernel_log_feed(reader, piece, size);
	}
	return result < 0 ? result : kernel_log_finish(reader);
}

static int take_channel(struct dpcd_input *input, const struct dpcd_log *log, const char *wanted)
{
	size_t index = 0;
	int result = choose_channel(log, wanted, &index);

	if (result < 0)
		return result;
	input->kind = DPCD_INPUT_LOG;
	input->sample = log->channels[index]->sample;
	for (size_t hop = 0; hop < HOPS_MAX; hop++) {
		input->hops[hop] = log->channels[index]->hops[hop];
		training_watch_finish(&input->hops[hop]);
	}
	snprintf(input->channel, sizeof(input->channel), "%s",
		 kernel_log_channel(log->reader, index)->name);
	input->damaged_count = kernel_log_damaged(log->reader, &input->first_damaged_line);
	return DPSINK_OK;
}

static int read_log(struct dpcd_input *input, FILE *stream, const char *label, const char *channel)
{
	struct dpcd_log log = { .reader = kernel_log_open(take_record, &log) };
	int result =
		log.reader ? feed_log(stream, &input->contents, log.reader) : DPSINK_ERROR_SYSTEM;

	if (result == DPSINK_OK && kernel_log_channel(log.reader, 0))
		result = take_channel(input, &log, channel);
	if (result < 0)
		error_prefix("%s: ", label);
	kernel_log_close(log.reader);
	for (size_t i = 0; i < LOG_CHANNELS_MAX; i++)
		free(log.channels[i]);
	return result;
}

/* A log may hold any bytes, and those that are no text cannot be part of an EDID's hex. */
static char *decode_log(struct file_contents *contents, const char *label)
{
	if (contents->size > DPCD_FILE_SIZE_MAX)
		contents->size = DPCD_FILE_SIZE_MAX;

	char *text = text_decode(contents->bytes, contents->size, label);

	if (text)
		return text;
	for (uint8_t *byte = contents->bytes; byte < contents->bytes + contents->size; byte++)
		if (*byte > '~' || (*byte < ' ' && (*byte < '\t' || *byte > '\r')))
			*byte = ' ';
	return text_decode(contents->bytes, contents->size, label);
}

static int read_raw(struct dpcd_input *input, const char *label)
{
	if (input->contents.size > DPCD_ADDRESS_MAX + 1)
		return fail(DPSINK_ERROR_LIMIT, "%s: the bytes run past the last address, FFFFFh",
			    label);
	input->kind = DPCD_INPUT_DUMP;
	dpcd_sample_add(&input->sample, DPCD_REV, input->contents.bytes, input->contents.size, 0);
	return DPSINK_OK;
}

static int read_rest(struct dpcd_input *input, const char *label)
{
	struct file_contents *contents = &input->contents;
	bool is_log = input->kind == DPCD_INPUT_LOG;
	bool found = false;

	if (!is_log && contents->size > DPCD_FILE_SIZE_MAX)
		return fail(
			DPSINK_ERROR_LIMIT,
			"%s: larger than the limit of %zu KiB, and no kernel log with DPCD accesses",
			label, DPCD_FILE_SIZE_MAX / KIB);
	if (is_log || !text_is_binary(contents->bytes, contents->size)) {
		input->text = is_log ? decode_log(contents, label)
				     : text_decode(contents->bytes, contents->size, label);
		if (!input->text)
			return DPSINK_ERROR_INPUT;
	}

	struct edid_file file = dpcd_input_as_edid(input, NULL);

	input->has_edid = edid_is_in(&file);
	if (is_log || !input->text)
		return DPSINK_OK;

	int result = dpcd_read_dump(input->text, label, input->has_edid, &input->sample, &found);

	input->kind = found ? DPCD_INPUT_DUMP : DPCD_INPUT_NONE;
	return result;
}

static int read_file(struct dpcd_input *input, FILE *stream, const char *label, const char *channel)
{
	if (dpcd_is_device(fileno(stream), label)) {
		input->kind = DPCD_INPUT_DEVICE;
		return dpcd_read_device(fileno(stream), label, &input->sample);
	}

	int result = file_read_start(stream, label, DPCD_FILE_SIZE_MAX, &input->contents);

	if (result < 0 || input->contents.size == 0)
		return result;
	/* A revision is a control character, which no text starts with. */
	if (dpcd_is_revision(input->contents.bytes[0]))
		return read_raw(input, label);
	result = read_log(input, stream, label, channel);
	return result < 0 ? result : read_rest(input, label);
}

struct dpcd_input *dpcd_input_read(const char *path, const char *channel)
{
	FILE *stream = file_open(path);

	if (!stream)
		return NULL;

	struct dpcd_input *input = calloc(1, sizeof(*input));

	if (input)
		dpcd_sample_init(&input->sample);
	if ((input ? read_file(input, stream, file_label(path), channel) : fail_memory()) < 0) {
		dpcd_input_free(input);
		input = NULL;
	}
	file_close(stream);
	return input;
}

void dpcd_input_free(struct dpcd_input *input)
{
	if (!input)
		return;
	free(input->contents.bytes);
	free(input->text);
	free(input);
}
