/* The first stage of the kernel-log reader: a file's bytes become lines of plain ASCII. */
#ifndef CORE_IMPORT_KERNEL_LOG_LINES_H
#define CORE_IMPORT_KERNEL_LOG_LINES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LOG_LINE_MAX 4096U

/* Stands for a line's last '=', which is either itself or quoted-printable's soft break. */
#define LOG_SOFT_BREAK '\v'

/* The text is NULL for a line that passed the limit. */
typedef int log_line_handler(void *user, const char *text, size_t length);

/* Starts as zeros, but for the handler and its argument. */
struct log_lines {
	log_line_handler *handler;
	void *user;

	uint8_t unit[4]; /* The file's first bytes, and later a part of a wide character */
	size_t unit_fill;
	size_t unit_size; /* 0 until the encoding is known */
	bool big_endian;

	bool after_return;
	size_t length; /* Past the limit for a line that is too long */
	char partial[LOG_LINE_MAX];
	char cleaned[LOG_LINE_MAX];
};

int log_lines_feed(struct log_lines *lines, const uint8_t *bytes, size_t size);
int log_lines_finish(struct log_lines *lines);

#endif
