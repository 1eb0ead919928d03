#include "core/import/kernel_log_lines.h"

#include <ctype.h>
#include <string.h>

#define ESCAPE '\033'

static const struct replacement {
	const char *damaged;
	const char *plain;
} replacements[] = {
	{ "=3D", "=" },          { "=20", " " },  { "=09", " " },         { "=0D", "" },
	{ "=C2=A0", " " },       { "=A0", " " },  { "=EF=BB=BF", "" },    { "\t", " " },
	{ "\xc2\xa0", " " },     { "\xa0", " " }, { "\xef\xbb\xbf", "" }, { "\xe2\x80\x8b", "" },
	{ "\xe2\x80\xaf", " " },
};

/* "(ret=200)" holds no quoted-printable space, wherever it is wrapped. */
static bool is_result(const char *text, const char *equals, const char *end)
{
	const char *at = equals + 1;

	while (at < end && isdigit((unsigned char)*at))
		at++;
	if (at == equals + 1 || (at < end && *at == 'D'))
		return false;
	return (at < end && *at == ')') ||
	       (equals - text >= 3 && memcmp(equals - 3, "ret", 3) == 0);
}

static bool is_printable(const char *text, size_t length)
{
	const uint64_t ones = UINT64_MAX / 0xffU;
	uint64_t outside = 0;
	size_t i = 0;

	for (; i + sizeof(ones) <= length; i += sizeof(ones)) {
		uint64_t word;

		memcpy(&word, text + i, sizeof(word));
		outside |= word | (word - ones * ' ') | (word + ones);
	}
	for (; i < length; i++)
		if (text[i] < ' ' || text[i] > '~')
			return false;
	return (outside & ones * 0x80U) == 0;
}

static bool is_clean(const char *text, size_t length)
{
	const char *end = text + length;

	for (const char *at = text; (at = memchr(at, '=', (size_t)(end - at))); at++)
		if (at + 1 == end || isalnum((unsigned char)at[1]))
			return false;
	return is_printable(text, length);
}

static const struct replacement *find_replacement(const char *text, const char *at, const char *end)
{
	if (*at != '=' && *at >= ' ' && *at <= '~')
		return NULL;
	if (*at == '=' && is_result(text, at, end))
		return NULL;
	for (size_t i = 0; i < sizeof(replacements) / sizeof(replacements[0]); i++) {
		size_t size = strlen(replacements[i].damaged);

		if (size <= (size_t)(end - at) && memcmp(at, replacements[i].damaged, size) == 0)
			return &replacements[i];
	}
	return NULL;
}

static const char *skip_colour(const char *at, const char *end)
{
	for (at += 2; at < end && (isdigit((unsigned char)*at) || *at == ';'); at++)
		continue;
	return at < end ? at + 1 : end;
}

static size_t clean(char *out, const char *text, size_t length)
{
	const char *end = text + length;
	size_t size = 0;

	for (const char *at = text; at < end;) {
		const struct replacement *found = find_replacement(text, at, end);

		if (found) {
			if (found->plain[0])
				out[size++] = found->plain[0];
			at += strlen(found->damaged);
		} else if (*at == ESCAPE && end - at > 1 && at[1] == '[') {
			at = skip_colour(at, end);
		} else {
			if (*at == '=' && at + 1 == end)
				out[size++] = LOG_SOFT_BREAK;
			else if (*at >= ' ' && *at <= '~')
				out[size++] = *at;
			else if (*at != '\0')
				out[size++] = '?';
			at++;
		}
	}
	return size;
}

static size_t quoting_length(const char *text, size_t length)
{
	size_t quoting = 0;

	for (size_t i = 0; i < length && (text[i] == '>' || text[i] == ' '); i++)
		if (text[i] == '>')
			quoting = i + 1;
	return quoting > 0 && quoting < length && text[quoting] == ' ' ? quoting + 1 : quoting;
}

static int deliver(struct log_lines *lines, const char *text, size_t length)
{
	if (length > LOG_LINE_MAX)
		return lines->handler(lines->user, NULL, 0);
	if (!is_clean(text, length)) {
		length = clean(lines->cleaned, text, length);
		text = lines->cleaned;
	}
	size_t quoting = quoting_length(text, length);

	return lines->handler(lines->user, text + quoting, length - quoting);
}

static void keep(struct log_lines *lines, const char *text, size_t length)
{
	if (lines->length + length > LOG_LINE_MAX) {
		lines->length = LOG_LINE_MAX + 1;
		return;
	}
	memcpy(lines->partial + lines->length, text, length);
	lines->length += length;
}

static int end_line(struct log_lines *lines, const char *text, size_t length)
{
	if (lines->length == 0)
		return deliver(lines, text, length);
	keep(lines, text, length);
	length = lines->length;
	lines->length = 0;
	return deliver(lines, lines->partial, length);
}

static const char *find_or_end(const char *at, const char *end, char wanted)
{
	const char *found = memchr(at, wanted, (size_t)(end - at));

	return found ? found : end;
}

static int split(struct log_lines *lines, const char *at, size_t size)
{
	const char *end = at + size;
	const char *feed = find_or_end(at, end, '\n');
	const char *carriage = find_or_end(at, end, '\r');
	int result = 0;

	while (at < end && result == 0) {
		if (feed < at)
			feed = find_or_end(at, end, '\n');
		if (carriage < at)
			carriage = find_or_end(at, end, '\r');
		const char *stop = feed < carriage ? feed : carriage;

		if (stop == end) {
			keep(lines, at, (size_t)(end - at));
			lines->after_return = false;
			break;
		}
		if (!(lines->after_return && *at == '\n'))
			result = end_line(lines, at, (size_t)(stop - at));
		lines->after_return = *stop == '\r';
		at = stop + 1;
	}
	return result;
}

/* A NUL is dropped later, like any other. */
static char narrow(const struct log_lines *lines)
{
	uint32_t code = 0;

	for (size_t i = 0; i < lines->unit_size; i++)
		code = code << 8 | lines->unit[lines->big_endian ? i : lines->unit_size - 1 - i];
	if (code == 0xfeff || code == 0x200b)
		return '\0';
	if (code == 0xa0 || code == 0x202f)
		return ' ';
	return (char)(code < 0x80 ? code : '?');
}

static int decode(struct log_lines *lines, const uint8_t *bytes, size_t size)
{
	char text[512];
	size_t length = 0;
	int result = 0;

	if (lines->unit_size == 1)
		return split(lines, (const char *)bytes, size);
	for (size_t i = 0; i < size && result == 0; i++) {
		lines->unit[lines->unit_fill++] = bytes[i];
		if (lines->unit_fill == lines->unit_size) {
			text[length++] = narrow(lines);
			lines->unit_fill = 0;
		}
		if (length == sizeof(text) || (i + 1 == size && length > 0)) {
			result = split(lines, text, length);
			length = 0;
		}
	}
	return result;
}

/* Without a byte-order mark, the places of the zeros tell the encoding. */
static int begin(struct log_lines *lines)
{
	uint8_t first[sizeof(lines->unit)];
	size_t size = lines->unit_fill;

	memcpy(first, lines->unit, sizeof(first));
	bool little =
		(first[0] == 0xff && first[1] == 0xfe) || (first[0] && !first[1] && !first[3]);
	bool big = (first[0] == 0xfe && first[1] == 0xff) || (!first[0] && first[1] && !first[2]);
	bool big_32 = !first[0] && !first[1] && first[3] && (!first[2] || first[2] == 0xfe);

	lines->unit_size = 1;
	if (size == sizeof(first) && (little || big || big_32))
		lines->unit_size = big_32 || (little && !first[2] && !first[3]) ? 4 : 2;
	lines->big_endian = !little;
	lines->unit_fill = 0;
	return decode(lines, first, size);
}

int log_lines_feed(struct log_lines *lines, const uint8_t *bytes, size_t size)
{
	int result = 0;

	for (; lines->unit_size == 0 && size > 0; size--) {
		lines->unit[lines->unit_fill++] = *bytes++;
		if (lines->unit_fill == sizeof(lines->unit))
			result = begin(lines);
	}
	return result != 0 || size == 0 ? result : decode(lines, bytes, size);
}

int log_lines_finish(struct log_lines *lines)
{
	int result = lines->unit_size == 0 ? begin(lines) : 0;

	return result != 0 || lines->length == 0 ? result : end_line(lines, "", 0);
}
