/* Reads a JSON Lines trace, also after an editor has saved it with a BOM, CRLF or as UTF-16. */
#include "core/record/trace/jsonl.h"

#include "core/base/parse.h"
#include "core/base/text.h"
#include "core/model/json_fields.h"
#include "core/record/capture/record_buffer.h"
#include "core/record/capture/recording.h"
#include "core/record/trace/json.h"

#define UTF8_MARK "\xef\xbb\xbf"
#define UTF16_MARK 0xfeffU
#define START_MAX 4096U

enum encoding {
	ENCODING_UNKNOWN,
	ENCODING_UTF8,
	ENCODING_UTF16_LE,
	ENCODING_UTF16_BE,
};

struct reader {
	recorded_event_handler *handler;
	void *user;
	enum encoding encoding;
	uint8_t unit[2]; /* The file's first bytes, and then each unit of UTF-16 */
	size_t unit_size;
	struct record_buffer line;
	size_t line_number;
	bool has_header, after_return;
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

	for (const struct event_field *field = event_fields_of(event->type);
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

/* Only a last line with no end may be broken, and then it sets *is_broken. */
static int take_line(struct reader *reader, bool *is_broken)
{
	const char *text = (const char *)reader->line.bytes;
	size_t length = reader->line.size;
	json_error_t error;

	reader->line.size = 0;
	if (length >= strlen(UTF8_MARK) && memcmp(text, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
		text += strlen(UTF8_MARK);
		length -= strlen(UTF8_MARK);
	}
	text = text_trim(text, &length);
	if (!length)
		return DPSINK_OK;

	json_t *object = json_loadb(text, length, JSON_REJECT_DUPLICATES, &error);

	if (!object && is_broken) {
		*is_broken = true;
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

static int feed_utf8(struct reader *reader, const uint8_t *bytes, size_t size)
{
	for (const uint8_t *end = bytes + size; bytes < end; bytes++) {
		size_t length = 0;

		while (bytes + length < end && bytes[length] != '\n' && bytes[length] != '\r')
			length++;
		if (reader->line.size + length > JSONL_LINE_MAX)
			return fail(DPSINK_ERROR_INPUT,
				    "line %zu: longer than the limit of %lu MiB",
				    reader->line_number, JSONL_LINE_MAX >> 20);

		int result = record_buffer_add(&reader->line, bytes, length);

		bytes += length;
		if (result < 0 || bytes == end)
			return result;

		bool ends_crlf = reader->after_return && !reader->line.size && *bytes == '\n';

		reader->after_return = *bytes == '\r';
		result = take_line(reader, NULL);
		if (result < 0)
			return result;
		reader->line_number += !ends_crlf;
	}
	return DPSINK_OK;
}

/* Outside ASCII, a unit can only be in a string, where JSON's escapes are UTF-16 already. */
static int feed_utf16(struct reader *reader)
{
	bool is_big = reader->encoding == ENCODING_UTF16_BE;
	unsigned unit = (unsigned)reader->unit[!is_big] << 8 | reader->unit[is_big];
	char text[16] = { (char)(unit & 0x7f) };
	int length = unit < 0x80 ? 1 : snprintf(text, sizeof(text), "\\u%04x", unit);

	if (unit == UTF16_MARK && !reader->line.size)
		return DPSINK_OK;
	return feed_utf8(reader, (const uint8_t *)text, (size_t)length);
}

static enum encoding encoding_of(const uint8_t start[2])
{
	if (start[0] == 0xfe || start[0] == 0)
		return ENCODING_UTF16_BE;
	return start[0] == 0xff || start[1] == 0 ? ENCODING_UTF16_LE : ENCODING_UTF8;
}

static int feed(void *state, const uint8_t *bytes, size_t size)
{
	struct reader *reader = state;

	for (; size && reader->encoding != ENCODING_UTF8; size--) {
		reader->unit[reader->unit_size++] = *bytes++;
		if (reader->unit_size < sizeof(reader->unit))
			continue;
		reader->unit_size = 0;
		if (reader->encoding == ENCODING_UNKNOWN)
			reader->encoding = encoding_of(reader->unit);

		int result = reader->encoding == ENCODING_UTF8
				     ? feed_utf8(reader, reader->unit, sizeof(reader->unit))
				     : feed_utf16(reader);

		if (result < 0)
			return result;
	}
	return size ? feed_utf8(reader, bytes, size) : DPSINK_OK;
}

static int finish(void *state, bool *was_cut_short)
{
	struct reader *reader = state;

	*was_cut_short = reader->unit_size > 0;

	int result = reader->line.size ? take_line(reader, was_cut_short) : DPSINK_OK;

	if (result == DPSINK_OK && !reader->has_header)
		return fail(DPSINK_ERROR_INPUT, "line %zu: the file ends before its header does",
			    reader->line_number);
	return result;
}

static void *open_reader(recorded_event_handler *handler, void *user)
{
	struct reader *reader = malloc(sizeof(*reader));

	if (reader)
		*reader = (struct reader){ .handler = handler, .user = user, .line_number = 1 };
	else
		(void)fail_memory();
	return reader;
}

static void close_reader(void *state)
{
	struct reader *reader = state;

	if (reader)
		free(reader->line.bytes);
	free(reader);
}

const struct recording_format recording_jsonl = { recognises, open_reader, feed, finish,
						  close_reader };
