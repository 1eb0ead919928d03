/* Reads a JSON Lines trace, also after an editor has saved it with a BOM, CRLF or as UTF-16. */

#include "core/base/error.h"
#include "core/base/line_reader.h"
#include "core/base/parse.h"
#include "core/model/event_fields.h"
#include "core/record/capture/recording.h"
#include "core/record/trace/json.h"

#include <stdlib.h>
#include <string.h>

#define UTF8_MARK "\xef\xbb\xbf"
#define START_MAX 4096U

struct reader {
	recorded_event_handler *handler;
	void *user;
	struct line_reader lines;
	size_t line_number;
	bool has_header, is_cut_short;
	char buffer[JSONL_LINE_MAX];
};

static bool recognises(const uint8_t *start, size_t size)
{
	char ascii[START_MAX + 1];
	size_t length = 0;

	for (size_t i = 0; i < size && i < START_MAX; i++) {
		if (start[i] && start[i] < 0x80)
			ascii[length++] = (char)start[i];
	}
	ascii[length] = '\0';

	char *line = ascii + strspn(ascii, TEXT_BLANKS);

	line[strcspn(line, "\r\n")] = '\0';
	/* A trace that has lost its header is ours too, so that the error can say so. */
	return *line == '{' &&
	       (strstr(line, "\"" JSONL_FORMAT "\"") || strstr(line, "\"time_us\""));
}

static int take_header(struct reader *reader, const json_t *header)
{
	const char *format = json_string_value(json_object_get(header, "format"));
	json_int_t version = json_integer_value(json_object_get(header, "version"));

	if (!format || strcmp(format, JSONL_FORMAT) != 0 || version < 1)
		return fail(DPSINK_ERROR_INPUT,
			    "a trace must start with the line {\"format\":\"%s\",\"version\":%d}",
			    JSONL_FORMAT, JSONL_VERSION);
	if (version > JSONL_VERSION)
		return fail(DPSINK_ERROR_INPUT,
			    "the trace has version %lld, and this dpsink reads up to version %d; "
			    "use a newer dpsink",
			    (long long)version, JSONL_VERSION);
	reader->has_header = true;
	return DPSINK_OK;
}

/* Puts a text's exact bytes, if they are given, in the place of its UTF-8 likeness. */
static int restore_text(json_t *object, const char *key)
{
	char name[JSONL_KEY_MAX];

	snprintf(name, sizeof(name), "%s" JSONL_BYTES_SUFFIX, key);

	const json_t *hex = json_object_get(object, name);

	if (!hex)
		return DPSINK_OK;

	size_t size = json_string_length(hex);
	uint8_t *bytes = malloc(size + 1);
	int result = DPSINK_OK;

	if (!bytes)
		return fail_memory();
	if (!size || parse_hex_bytes(json_string_value(hex), bytes, size, &size) < 0 ||
	    memchr(bytes, 0, size))
		result = fail(DPSINK_ERROR_INPUT, "an event's \"%s\" must be hex bytes, none 00",
			      name);
	else if (json_object_set_new(object, key, json_stringn_nocheck((char *)bytes, size)) != 0)
		result = fail_memory();
	free(bytes);
	return result;
}

static int read_event(json_t *object, struct dpsink_event *event)
{
	int result = event_from_json(object, event);
	bool has_text = false;

	for (const struct event_field *field = event_type_at(event->type)->fields;
	     result == DPSINK_OK && field->key; field++) {
		if (field->kind == FIELD_TEXT) {
			result = restore_text(object, field->key);
			has_text = true;
		}
	}
	return result == DPSINK_OK && has_text ? event_from_json(object, event) : result;
}

static int take_object(struct reader *reader, json_t *object)
{
	struct dpsink_event event;
	bool is_event = reader->has_header;

	if (is_event && json_object_get(object, "format"))
		return fail(DPSINK_ERROR_INPUT,
			    "line %zu: a second trace starts here; give each its own file",
			    reader->line_number);

	int result = is_event ? read_event(object, &event) : take_header(reader, object);

	if (result < 0)
		error_prefix("line %zu: ", reader->line_number);
	else if (is_event)
		result = reader->handler(reader->user, &event);
	return result;
}

static int take_line(void *state, const char *text, size_t length)
{
	struct reader *reader = state;
	json_error_t error;

	reader->line_number++;
	if (!text)
		return fail(DPSINK_ERROR_INPUT, "line %zu: longer than the limit of %lu MiB",
			    reader->line_number, JSONL_LINE_MAX >> 20);
	if (length >= strlen(UTF8_MARK) && memcmp(text, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
		text += strlen(UTF8_MARK);
		length -= strlen(UTF8_MARK);
	}
	text = text_trim(text, &length);
	if (!length)
		return DPSINK_OK;

	json_t *object = json_loadb(text, length, JSON_REJECT_DUPLICATES, &error);

	if (!object && reader->lines.is_unterminated) {
		reader->is_cut_short = true;
		return DPSINK_OK;
	}
	if (!object && json_error_code(&error) == json_error_invalid_utf8)
		return fail(DPSINK_ERROR_INPUT,
			    "line %zu: not UTF-8 or UTF-16 text; save the file as UTF-8",
			    reader->line_number);
	/* Jansson's own message would quote the file's bytes to the terminal. */
	if (!object)
		return fail(DPSINK_ERROR_INPUT,
			    "line %zu: broken JSON at column %d; each line must hold one object",
			    reader->line_number, error.column);

	int result = take_object(reader, object);

	json_decref(object);
	return result;
}

static int feed(void *state, const uint8_t *bytes, size_t size)
{
	struct reader *reader = state;

	return line_reader_feed(&reader->lines, bytes, size);
}

static int finish(void *state, bool *was_cut_short)
{
	struct reader *reader = state;
	int result = line_reader_finish(&reader->lines);

	*was_cut_short = reader->is_cut_short || reader->lines.stream.held_size > 0;
	if (result == DPSINK_OK && !reader->has_header)
		return fail(DPSINK_ERROR_INPUT, "line %zu: the file ends before its header does",
			    reader->line_number + !reader->is_cut_short);
	return result;
}

static void *open_reader(recorded_event_handler *handler, void *user)
{
	struct reader *reader = calloc(1, sizeof(*reader));

	if (!reader) {
		(void)fail_memory();
		return NULL;
	}
	reader->handler = handler;
	reader->user = user;
	reader->lines = (struct line_reader){ .handler = take_line,
					      .user = reader,
					      .buffer = reader->buffer,
					      .limit = sizeof(reader->buffer) };
	return reader;
}

const struct recording_format recording_jsonl = { recognises, open_reader, feed, finish, free };
