/* Bytes written in hex: "00 ff", "00ff" or "0x00, 0xff". */
#ifndef EDID_HEX_H
#define EDID_HEX_H

#include <stddef.h>
#include <stdint.h>

/* Takes bad_length and bad_word. */
#define HEX_BAD_WORD_FORMAT "\"%.*s\" is not hex bytes; write two digits a byte, as in 12 0a"

struct hex_scan {
	size_t size;          /* Bytes found, which may be more than were stored */
	const char *bad_word; /* Where the scan stopped, or NULL if it reached the end */
	int bad_length;       /* Cut to suit a message */
};

/* -1 for any other character. */
static inline int hex_digit_value(char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	return (c | 0x20) >= 'a' && (c | 0x20) <= 'f' ? (c | 0x20) - 'a' + 10 : -1;
}

struct hex_scan hex_scan(const char *text, size_t length, uint8_t *bytes, size_t capacity);

#endif
