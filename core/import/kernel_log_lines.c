/* The first stage of the kernel-log reader: undoes what terminals and mail do to a line. */
#include "core/import/kernel_log_scan.h"

#include "core/base/array.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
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
	for (size_t i = 0; i < ARRAY_SIZE(replacements); i++) {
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

const char *log_line_clean(const char *text, size_t *length, char *spare)
{
	if (!is_clean(text, *length)) {
		*length = clean(spare, text, *length);
		text = spare;
	}
	size_t quoting = quoting_length(text, *length);

	*length -= quoting;
	return text + quoting;
}
