#include "core/base/line_reader.h"

#include <string.h>

static void keep(struct line_reader *lines, const char *text, size_t length)
{
	if (lines->length + length > lines->limit) {
		lines->length = lines->limit + 1;
		return;
	}
	memcpy(lines->buffer + lines->length, text, length);
	lines->length += length;
}

static int end_line(struct line_reader *lines, const char *text, size_t length)
{
	if (lines->length) {
		keep(lines, text, length);
		text = lines->buffer;
		length = lines->length;
		lines->length = 0;
	}
	return length > lines->limit ? lines->handler(lines->user, NULL, 0)
				     : lines->handler(lines->user, text, length);
}

static const char *find_or_end(const char *at, const char *end, char wanted)
{
	const char *found = memchr(at, wanted, (size_t)(end - at));

	return found ? found : end;
}

static int split(void *user, const char *at, size_t size)
{
	struct line_reader *lines = user;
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

int line_reader_feed(struct line_reader *lines, const uint8_t *bytes, size_t size)
{
	return size ? text_stream_feed(&lines->stream, bytes, size, split, lines) : 0;
}

int line_reader_finish(struct line_reader *lines)
{
	int result = text_stream_feed(&lines->stream, NULL, 0, split, lines);

	lines->is_unterminated = true;
	return result != 0 || lines->length == 0 ? result : end_line(lines, "", 0);
}
