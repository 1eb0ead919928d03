#include "core/base/text.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/minmax.h"

#include <stdlib.h>
#include <string.h>

#define INVALID UINT32_MAX
#define ESCAPE 0x1bU
#define DOS_END_OF_FILE 0x1aU
#define NO_BREAK_SPACE 0xa0U
#define NARROW_NO_BREAK_SPACE 0x202fU
#define ZERO_WIDTH_SPACE 0x200bU
#define BYTE_ORDER_MARK 0xfeffU
#define HIGH_SURROGATE 0xd800U
#define LOW_SURROGATE 0xdc00U
#define SURROGATE_SPAN 0x400U
#define CODE_POINT_MAX 0x10ffffU

struct reader {
	const uint8_t *at, *end;
	struct text_encoding encoding;
	bool ran_out; /* The bytes ended inside a character */
};

static inline uint32_t next_unit(struct reader *reader)
{
	size_t size = reader->encoding.unit_size;
	uint32_t unit = 0;

	if ((size_t)(reader->end - reader->at) < size) {
		reader->at = reader->end;
		reader->ran_out = true;
		return INVALID;
	}
	for (size_t i = 0; i < size; i++)
		unit = unit << 8 | reader->at[reader->encoding.big_endian ? i : size - 1 - i];
	reader->at += size;
	return unit;
}

static uint32_t finish_utf8(struct reader *reader, uint32_t lead)
{
	static const uint32_t smallest[] = { 0, 0x80, 0x800, 0x10000 };
	unsigned more = 1U + (lead >= 0xe0) + (lead >= 0xf0);
	uint32_t code = lead & (0x3fU >> more);

	if (lead < 0xc2 || lead > 0xf4)
		return INVALID;
	for (unsigned i = 0; i < more; i++) {
		if (reader->at == reader->end || (*reader->at & 0xc0) != 0x80)
			return INVALID;
		code = code << 6 | (*reader->at++ & 0x3fU);
	}
	return code < smallest[more] ? INVALID : code;
}

static inline uint32_t next_character(struct reader *reader)
{
	uint32_t code = next_unit(reader);

	if (reader->encoding.unit_size == 1 && code >= 0x80) {
		code = finish_utf8(reader, code);
	} else if (reader->encoding.unit_size == 2 && code - HIGH_SURROGATE < SURROGATE_SPAN) {
		const uint8_t *after_high = reader->at;
		uint32_t low = next_unit(reader) - LOW_SURROGATE;

		if (low >= SURROGATE_SPAN) {
			reader->at = after_high;
			return INVALID;
		}
		code = 0x10000 + (code - HIGH_SURROGATE) * SURROGATE_SPAN + low;
	}
	return code > CODE_POINT_MAX || code - HIGH_SURROGATE < 2 * SURROGATE_SPAN ? INVALID : code;
}

/* Escape passes, since logs saved from a terminal hold it. */
static bool is_binary(uint32_t code)
{
	return code < ' ' && (code < '\t' || code > '\r') && code != ESCAPE;
}

/* With no byte-order mark, wide text shows itself by being mostly ASCII. */
static bool is_in_encoding(struct reader reader)
{
	size_t units = 0;
	size_t ascii = 0;

	for (; reader.at < reader.end && units < 256; units++) {
		uint32_t unit = next_unit(&reader);

		if (units == 0 && unit == BYTE_ORDER_MARK)
			return true;
		ascii += unit < 0x7f && !is_binary(unit);
	}
	return units >= 2 && ascii * 4 > units * 3;
}

static struct reader open_reader(const uint8_t *bytes, size_t size)
{
	const struct reader wide[] = {
		{ bytes, bytes + size, { 4, false }, false },
		{ bytes, bytes + size, { 4, true }, false },
		{ bytes, bytes + size, { 2, false }, false },
		{ bytes, bytes + size, { 2, true }, false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(wide); i++)
		if (is_in_encoding(wide[i]))
			return wide[i];
	if (size > 1 && bytes[size - 1] == DOS_END_OF_FILE && bytes[size - 2] == '\n')
		size--;
	return (struct reader){ bytes, bytes + size, { 1, false }, false };
}

static char *put_utf8(char *out, uint32_t code)
{
	static const uint8_t leads[] = { 0x00, 0xc0, 0xe0, 0xf0 };
	unsigned more = 0U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	*out++ = (char)(leads[more] | code >> 6 * more);
	while (more--)
		*out++ = (char)(0x80 | (code >> 6 * more & 0x3f));
	return out;
}

static int decode(struct reader reader, const char *label, char *out)
{
	size_t line = 1;

	for (uint32_t code, previous = 0; reader.at < reader.end; previous = code) {
		code = next_character(&reader);
		if (code == INVALID)
			return fail(DPSINK_ERROR_INPUT,
				    "%s:%zu: not UTF-8 or UTF-16 text; save the file as UTF-8",
				    label, line);
		if (is_binary(code))
			return fail(DPSINK_ERROR_INPUT, "%s:%zu: not text: it holds the byte %02Xh",
				    label, line, (unsigned)code);
		if (code == '\r' || (code == '\n' && previous != '\r')) {
			*out++ = '\n';
			line++;
		} else if (code == NO_BREAK_SPACE || code == NARROW_NO_BREAK_SPACE) {
			*out++ = ' ';
		} else if (code != '\n' && code != BYTE_ORDER_MARK && code != ZERO_WIDTH_SPACE) {
			out = put_utf8(out, code);
		}
	}
	return DPSINK_OK;
}

char *text_decode(const uint8_t *bytes, size_t size, const char *label)
{
	/* Two bytes of UTF-16 grow to three at most. */
	char *text = calloc(size + size / 2 + 1, 1);

	if (!text) {
		(void)fail_memory();
	} else if (decode(open_reader(bytes, size), label, text) < 0) {
		free(text);
		return NULL;
	}
	return text;
}

/* Passes on the whole characters among the held bytes. */
static int drain(struct text_stream *stream, text_handler *handler, void *user)
{
	const uint8_t *rest = stream->held;
	size_t size = stream->held_size;
	char text[2 * sizeof(stream->held)];
	char *out = text;

	if (!stream->encoding.unit_size)
		stream->encoding = open_reader(rest, size).encoding;
	stream->held_size = 0;
	if (stream->encoding.unit_size == 1)
		return handler(user, (const char *)rest, size);

	struct reader reader = { rest, rest + size, stream->encoding, false };

	for (uint32_t code; code = next_character(&reader), !reader.ran_out; rest = reader.at) {
		if (code < 0x80 || code == INVALID)
			*out++ = (char)(code & 0xff);
		else
			out = put_utf8(out, code);
	}
	stream->held_size = (size_t)(reader.end - rest);
	memmove(stream->held, rest, stream->held_size);
	return handler(user, text, (size_t)(out - text));
}

int text_stream_feed(struct text_stream *stream, const uint8_t *bytes, size_t size,
		     text_handler *handler, void *user)
{
	int result = size ? 0 : drain(stream, handler, user);

	while (size && result == 0 && stream->encoding.unit_size != 1) {
		size_t taken = (size_t)min_u64(size, sizeof(stream->held) - stream->held_size);

		memcpy(stream->held + stream->held_size, bytes, taken);
		stream->held_size += taken;
		bytes += taken;
		size -= taken;
		if (stream->encoding.unit_size || stream->held_size == sizeof(stream->held))
			result = drain(stream, handler, user);
	}
	return size && result == 0 ? handler(user, (const char *)bytes, size) : result;
}

bool text_is_binary(const uint8_t *bytes, size_t size)
{
	struct reader reader = open_reader(bytes, size);
	size_t invalid = 0;

	while (reader.at < reader.end) {
		uint32_t code = next_character(&reader);

		if (is_binary(code))
			return true;
		invalid += code == INVALID;
	}
	return invalid * reader.encoding.unit_size * 2 > size;
}

bool text_is_printable(const char *text)
{
	const uint8_t *bytes = (const uint8_t *)text;
	struct reader reader = { bytes, bytes + strlen(text), { 1, false }, false };

	while (reader.at < reader.end) {
		uint32_t code = next_character(&reader);

		if (code == INVALID || code < ' ' || (code >= 0x7f && code < NO_BREAK_SPACE))
			return false;
	}
	return true;
}

const char *text_trim(const char *text, size_t *length)
{
	for (; *length && strchr(TEXT_BLANKS, *text); --*length)
		text++;
	while (*length && strchr(TEXT_BLANKS, text[*length - 1]))
		--*length;
	return text;
}
