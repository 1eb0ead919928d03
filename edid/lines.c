#include "edid/lines.h"

#include <string.h>

const char *pasted_skip_blanks(const char *at, const char *end)
{
	while (at < end && (*at == ' ' || *at == '\t'))
		at++;
	return at;
}

bool pasted_next(struct pasted_line *line)
{
	while (*line->rest) {
		const char *start = line->rest;
		const char *end = strchrnul(start, '\n');

		line->rest = end + (*end == '\n');
		line->number++;
		while ((start = pasted_skip_blanks(start, end)) < end && *start == '>')
			start++;
		while (end > start && (end[-1] == ' ' || end[-1] == '\t'))
			end--;
		line->start = start;
		line->end = end;
		if (start < end)
			return true;
	}
	return false;
}

const char *pasted_after(const struct pasted_line *line, const char *word)
{
	size_t length = strlen(word);
	const char *found = memmem(line->start, (size_t)(line->end - line->start), word, length);

	return found ? found + length : NULL;
}
