#include "edid/hex.h"

#include <stdbool.h>

#define QUOTED_MAX 40U

static bool is_separator(char c)
{
	return c == ' ' || c == ',' || (c >= '\t' && c <= '\r');
}

static bool scan_word(const char *word, size_t length, uint8_t *bytes, size_t capacity,
		      size_t *size)
{
	bool prefixed = length > 2 && word[0] == '0' && (word[1] == 'x' || word[1] == 'X');
	bool suffixed = !prefixed && length > 1 && word[length - 1] == 'h';
	const char *digits = prefixed ? word + 2 : word;
	size_t count = length - (prefixed ? 2U : 0U) - (suffixed ? 1U : 0U);
	/* A marked word is one number, and a wider one would leave its byte order open. */
	bool whole = prefixed || suffixed ? count <= 2 : count % 2 == 0;
	unsigned byte = 0;

	for (size_t i = 0; whole && i < count; i++) {
		int value = hex_digit_value(digits[i]);

		if (value < 0)
			return false;
		byte = byte << 4 | (unsigned)value;
		if ((count - i) % 2 == 0)
			continue;
		if (*size < capacity)
			bytes[*size] = (uint8_t)byte;
		++*size;
	}
	return whole;
}

struct hex_scan hex_scan(const char *text, size_t length, uint8_t *bytes, size_t capacity)
{
	struct hex_scan scan = { 0 };

	for (size_t at = 0; at < length; at++) {
		size_t start = at;

		while (at < length && !is_separator(text[at]))
			at++;
		if (!scan_word(text + start, at - start, bytes, capacity, &scan.size)) {
			scan.bad_word = text + start;
			scan.bad_length = (int)(at - start < QUOTED_MAX ? at - start : QUOTED_MAX);
			break;
		}
	}
	return scan;
}
