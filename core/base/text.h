/* Text as editors and shells save it, made plain. */
#ifndef CORE_BASE_TEXT_H
#define CORE_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TEXT_BLANKS " \t\r\n"

/*
 * Turns UTF-8, UTF-16 or UTF-32 into UTF-8 with LF line ends, ordinary spaces and no byte-order
 * marks. The caller frees the result. NULL is a failure, whose message has the label and the line.
 */
char *text_decode(const uint8_t *bytes, size_t size, const char *label);

struct text_encoding {
	size_t unit_size; /* 1, 2 or 4 for UTF-8, UTF-16 or UTF-32, and 0 until it is known */
	bool big_endian;
};

/* A file that comes in pieces. Its first 32 bytes tell the encoding. Starts as zeros. */
struct text_stream {
	struct text_encoding encoding;
	uint8_t held[32];
	size_t held_size; /* After the end, any but 0 means that the last character was cut */
};

/* Any result but 0 stops the reading, and is passed on. */
typedef int text_handler(void *user, const char *text, size_t length);

/*
 * Passes the bytes on as UTF-8. Those of a narrow file go unchecked, and a broken wide character
 * becomes the byte FFh, which no UTF-8 holds. An empty piece ends the file.
 */
int text_stream_feed(struct text_stream *stream, const uint8_t *bytes, size_t size,
		     text_handler *handler, void *user);

/* Whether the bytes are no text at all, as against text in an encoding that we cannot read. */
bool text_is_binary(const uint8_t *bytes, size_t size);

/* Whether a string is UTF-8 with no control characters. */
bool text_is_printable(const char *text);

/* Narrows a span to leave out the blanks at its ends. */
const char *text_trim(const char *text, size_t *length);

#endif
