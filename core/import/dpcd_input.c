#include "core/import/dpcd_input.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/import/dpcd_device.h"
#include "core/import/dpcd_dump.h"
#include "core/import/dpcd_log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PIECE_SIZE (64 * KIB)

struct opened_file {
	FILE *stream;
	const char *label;
};

struct edid_file dpcd_input_as_edid(const struct dpcd_input *input, const char *choice)
{
	return (struct edid_file){ input->contents.bytes, input->contents.size, input->text,
				   choice };
}

static int feed_log(const struct opened_file *file, const struct file_contents *start,
		    struct kernel_log *reader)
{
	uint8_t piece[PIECE_SIZE];
	int result = kernel_log_feed(reader, start->bytes, start->size);

	/* With no line in so much, it is no log, and may be endless. */
	if (!memchr(start->bytes, '\n', start->size) && !kernel_log_channel(reader, 0))
		return result < 0 ? result : kernel_log_finish(reader);
	while (result == DPSINK_OK && !feof(file->stream)) {
		size_t size = fread(piece, 1, sizeof(piece), file->stream);

		if (ferror(file->stream))
			return fail_system("cannot read it");
		result = kernel_log_feed(reader, piece, size);
	}
	return result < 0 ? result : kernel_log_finish(reader);
}

static int take_channel(struct dpcd_input *input, const struct dpcd_log *log, const char *wanted)
{
	size_t index = 0;
	int result = dpcd_log_choose(log, wanted, &index);

	if (result < 0)
		return result;
	input->kind = DPCD_INPUT_LOG;
	input->sample = log->channels[index]->sample;
	input->training = log->channels[index]->training;
	training_watch_finish(&input->training);
	for (size_t i = 0; i < REPEATERS_MAX; i++) {
		input->repeaters[i] = log->channels[index]->repeaters[i];
		training_watch_finish(&input->repeaters[i]);
	}
	snprintf(input->channel, sizeof(input->channel), "%s",
		 kernel_log_channel(log->reader, index)->name);
	input->damaged_count = kernel_log_damaged(log->reader, &input->first_damaged_line);
	return DPSINK_OK;
}

static int read_log(struct dpcd_input *input, const struct opened_file *file, const char *channel)
{
	struct dpcd_log log;
	int result = dpcd_log_open(&log);

	if (result == DPSINK_OK)
		result = feed_log(file, &input->contents, log.reader);
	if (result == DPSINK_OK && kernel_log_channel(log.reader, 0))
		result = take_channel(input, &log, channel);
	if (result < 0)
		error_prefix("%s: ", file->label);
	dpcd_log_close(&log);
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

static int read_file(struct dpcd_input *input, const struct opened_file *file, const char *channel)
{
	if (dpcd_is_device(fileno(file->stream), file->label)) {
		input->kind = DPCD_INPUT_DEVICE;
		return dpcd_read_device(fileno(file->stream), file->label, &input->sample);
	}

	int result =
		file_read_start(file->stream, file->label, DPCD_FILE_SIZE_MAX, &input->contents);

	if (result < 0 || input->contents.size == 0)
		return result;
	/* A revision is a control character, which no text starts with. */
	if (dpcd_is_revision(input->contents.bytes[0]))
		return read_raw(input, file->label);
	result = read_log(input, file, channel);
	return result < 0 ? result : read_rest(input, file->label);
}

struct dpcd_input *dpcd_input_read(const char *path, const char *channel)
{
	struct opened_file file = { file_open(path), file_label(path) };

	if (!file.stream)
		return NULL;

	struct dpcd_input *input = calloc(1, sizeof(*input));

	if (input)
		dpcd_sample_init(&input->sample);
	if ((input ? read_file(input, &file, channel) : fail_memory()) < 0) {
		dpcd_input_free(input);
		input = NULL;
	}
	file_close(file.stream);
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
