/* Writes anyone's bytes so that they stay text. What is not printable UTF-8 becomes \xNN. */
#ifndef CLI_QUOTE_H
#define CLI_QUOTE_H

#include <stdio.h>

enum quoting {
	QUOTE_PLAIN, /* One line for a terminal */
	QUOTE_TAP,   /* A test point's description or reason */
	QUOTE_XML,   /* An attribute's value or an element's content */
};

void quote_bytes(FILE *stream, enum quoting quoting, const char *bytes, size_t size);
void quote(FILE *stream, enum quoting quoting, const char *text);

/* Each line, plain, after a prefix. */
void quote_lines(FILE *stream, const char *prefix, const char *bytes, size_t size);

#endif
