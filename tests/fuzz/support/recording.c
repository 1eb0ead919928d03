#include "tests/fuzz/support/recording.h"

#include "core/base/array.h"
#include "core/base/minmax.h"
#include "core/base/text.h"
#include "core/record/trace/format.h"
#include "tests/fuzz/support/fuzz.h"

#include <stdlib.h>
#include <string.h>

static const struct trace_format *const formats[] = { &trace_format_text, &trace_format_jsonl,
						      &trace_format_pcapng, &trace_format_vcd };

struct reading {
	void *writers[ARRAY_SIZE(formats)];
	char *output;
	size_t output_size;
	int result;
	bool was_cut_short;
};

static int write_all(void *user, const struct dpsink_event *event)
{
	struct reading *reading = user;

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		formats[i]->write(reading->writers[i], event);
	return DPSINK_OK;
}

static void convert(struct reading *reading, const struct recording_format *format,
		    const uint8_t *data, size_t size, size_t piece_size)
{
	FILE *file = open_memstream(&reading->output, &reading->output_size);
	void *reader = format->open(write_all, reading);

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		reading->writers[i] = formats[i]->open(file, "");
	for (size_t at = 0; at < size && reading->result >= 0; at += piece_size)
		reading->result = format->feed(reader, data + at, min_u64(piece_size, size - at));
	if (reading->result >= 0)
		reading->result = format->finish(reader, &reading->was_cut_short);
	fuzz_require(reading->result >= 0 || text_is_printable(dpsink_error_message()),
		     "an error is one printable line");
	format->close(reader);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (formats[i]->close)
			formats[i]->close(reading->writers[i]);
	}
	fclose(file);
}

void fuzz_recording(const struct recording_format *format, const uint8_t *data, size_t size)
{
	struct reading whole = { 0 };
	struct reading pieces = { 0 };

	(void)format->recognises(data, size);
	convert(&whole, format, data, size, size);
	convert(&pieces, format, data, size, 1 + size % 13);
	fuzz_require(whole.result == pieces.result && whole.was_cut_short == pieces.was_cut_short &&
			     whole.output_size == pieces.output_size &&
			     memcmp(whole.output, pieces.output, whole.output_size) == 0,
		     "the size of the pieces changes nothing");
	free(whole.output);
	free(pieces.output);
}
