/* Splits a file that comes in pieces into lines of UTF-8. LF, CRLF and CR each end a line. */
#ifndef CORE_BASE_LINE_READER_H
#define CORE_BASE_LINE_READER_H

#include "core/base/text.h"

/* Starts as zeros, but for the first four members. */
struct line_reader {
	text_handler *handler; /* Gets each line without its end, or NULL for one over the limit */
	void *user;
	char *buffer; /* Of `limit` bytes */
	size_t limit;

	bool is_unterminated; /* Tells the handler that the file ends inside its line */
	struct text_stream stream;
	bool after_return;
	size_t length; /* Past the limit for a line that is too long */
};

/* These return only the handler's results. */
int line_reader_feed(struct line_reader *lines, const uint8_t *bytes, size_t size);
int line_reader_finish(struct line_reader *lines);

#endif
