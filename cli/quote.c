#include "cli/quote.h"

#include "core/base/array.h"
#include "core/base/text.h"

#include <string.h>

#define UTF8_SIZE_MAX 4U

static const struct {
	enum quoting quoting;
	char character;
	const char *text;
} escapes[] = {
	{ QUOTE_PLAIN, '\t', "\t" }, { QUOTE_TAP, '#', "\\#" },    { QUOTE_TAP, '\\', "\\\\" },
	{ QUOTE_XML, '&', "&amp;" }, { QUOTE_XML, '<', "&lt;" },   { QUOTE_XML, '>', "&gt;" },
	{ QUOTE_XML, '\t', "&#9;" }, { QUOTE_XML, '\n', "&#10;" }, { QUOTE_XML, '"', "&quot;" },
};

/* XML forbids U+FFFE and U+FFFF, and some readers end a line at U+2028 and U+2029. */
static const char *const unsafe[] = { "\xef\xbf\xbe", "\xef\xbf\xbf", "\xe2\x80\xa8",
				      "\xe2\x80\xa9" };

static const char *escape_of(enum quoting quoting, char character)
{
	for (size_t i = 0; i < ARRAY_SIZE(escapes); i++) {
		if (escapes[i].quoting == quoting && escapes[i].character == character)
			return escapes[i].text;
	}
	return NULL;
}

/* The size of the printable character at the start, or 0. */
static size_t printable_size(const char *bytes, size_t size)
{
	char character[UTF8_SIZE_MAX + 1] = "";

	for (size_t i = 0; i < size && i < UTF8_SIZE_MAX && bytes[i]; i++) {
		character[i] = bytes[i];
		for (size_t j = 0; j < ARRAY_SIZE(unsafe); j++) {
			if (strcmp(character, unsafe[j]) == 0)
				return 0;
		}
		if (text_is_printable(character))
			return i + 1;
	}
	return 0;
}

void quote_bytes(FILE *stream, enum quoting quoting, const char *bytes, size_t size)
{
	for (size_t at = 0; at < size;) {
		const char *escape = escape_of(quoting, bytes[at]);
		size_t length = printable_size(bytes + at, size - at);

		if (escape)
			fputs(escape, stream);
		else if (length)
			fwrite(bytes + at, 1, length, stream);
		else
			fprintf(stream, "\\x%02x", (unsigned char)bytes[at]);
		at += length ? length : 1;
	}
}

void quote(FILE *stream, enum quoting quoting, const char *text)
{
	quote_bytes(stream, quoting, text, strlen(text));
}

void quote_lines(FILE *stream, const char *prefix, const char *bytes, size_t size)
{
	for (size_t at = 0; at < size;) {
		const char *end = memchr(bytes + at, '\n', size - at);
		size_t length = end ? (size_t)(end - bytes) - at : size - at;

		fputs(prefix, stream);
		quote_bytes(stream, QUOTE_PLAIN, bytes + at, length);
		fputc('\n', stream);
		at += length + 1;
	}
}
