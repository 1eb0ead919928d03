/* The lines of a pasted text, without mail quoting and the blanks around them. */
#ifndef EDID_LINES_H
#define EDID_LINES_H

#include <stdbool.h>
#include <stddef.h>

/* Begin with { .rest = text }. A copy reads ahead without moving the original. */
struct pasted_line {
	const char *start, *end;
	size_t number; /* From 1 */
	const char *rest;
};

/* Moves to the next line that is not blank. */
bool pasted_next(struct pasted_line *line);

const char *pasted_skip_blanks(const char *at, const char *end);

/* The end of the word's first occurrence in the line, or NULL. */
const char *pasted_after(const struct pasted_line *line, const char *word);

#endif
