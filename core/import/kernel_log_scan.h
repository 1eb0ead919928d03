/*
 * Scanning text that mail may have wrapped. A line break can stand for a space or for nothing,
 * so it may fall inside any word. The text ends with a NUL.
 */
#ifndef CORE_IMPORT_KERNEL_LOG_SCAN_H
#define CORE_IMPORT_KERNEL_LOG_SCAN_H

#include "edid/hex.h"

#include <stdbool.h>
#include <string.h>

#define LOG_LINE_MAX 4096U

/* Stands for a line's last '=', which is either itself or quoted-printable's soft break. */
#define LOG_SOFT_BREAK '\v'

/*
 * Returns the line as plain ASCII, with no colours, mail quoting or quoted-printable, and updates
 * its length. The result may lie in `spare`, which must be as long as the line.
 */
const char *log_line_clean(const char *text, size_t *length, char *spare);

static inline bool scan_is_break(char c)
{
	return c == '\n' || c == LOG_SOFT_BREAK;
}

/* Cleaned lines hold no other control characters than the breaks. */
static inline bool scan_is_blank(char c)
{
	return c != '\0' && c <= ' ';
}

static inline bool scan_is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline const char *scan_breaks(const char *at)
{
	while (scan_is_break(*at))
		at++;
	return at;
}

static inline const char *scan_blanks(const char *at)
{
	while (scan_is_blank(*at))
		at++;
	return at;
}

static inline const char *scan_blanks_back(const char *start, const char *at)
{
	while (at > start && scan_is_blank(at[-1]))
		at--;
	return at;
}

/* Passes the words, whatever the blanks. If the text ends within them, passes to its end. */
static inline bool scan_words(const char **cursor, const char *words)
{
	const char *at = *cursor;

	for (; *words; words++) {
		if (*words == ' ')
			continue;
		at = scan_blanks(at);
		if (*at != *words) {
			if (*at == '\0')
				*cursor = at;
			return false;
		}
		at++;
	}
	*cursor = at;
	return true;
}

/* Where the words begin if they end at `at`, or NULL. */
static inline const char *scan_words_back(const char *start, const char *at, const char *words)
{
	for (size_t i = strlen(words); i-- > 0;) {
		if (words[i] == ' ')
			continue;
		at = scan_blanks_back(start, at);
		if (at <= start || at[-1] != words[i])
			return NULL;
		at--;
	}
	return at;
}

/* Passes at most `limit` digits, and returns how many. */
static inline unsigned scan_number(const char **cursor, int base, unsigned limit, uint64_t *value)
{
	unsigned count = 0;
	uint64_t number = 0;
	const char *end = *cursor;

	for (const char *at = scan_blanks(end); count < limit; at = scan_breaks(end)) {
		int digit = hex_digit_value(*at);

		if (digit < 0 || digit >= base)
			break;
		number = number * (unsigned)base + (unsigned)digit;
		end = at + 1;
		count++;
	}
	*cursor = end;
	*value = number;
	return count;
}

/* Passes an equals sign, which a line's end may have turned into a soft break. */
static inline bool scan_equals(const char **cursor)
{
	const char *at = *cursor + strspn(*cursor, " \n");
	const char *next = scan_blanks(at);

	if (*next != '=' && !memchr(at, LOG_SOFT_BREAK, (size_t)(next - at)))
		return false;
	*cursor = *next == '=' ? next + 1 : next;
	return true;
}

#endif
