#include "core/base/suggest.h"

#include "core/base/minmax.h"

#include <ctype.h>
#include <string.h>

#define COMPARED_MAX 64U
#define FRAGMENT_MIN 3U

static bool same(char a, char b)
{
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, replacements and swaps of neighbours each count as one edit. */
static size_t edit_distance(const char *a, const char *b)
{
	size_t rows = strnlen(a, COMPARED_MAX);
	size_t columns = strnlen(b, COMPARED_MAX);
	unsigned char edits[COMPARED_MAX + 1][COMPARED_MAX + 1] = { { 0 } };

	for (size_t i = 0; i <= rows; i++) {
		for (size_t j = 0; j <= columns; j++) {
			size_t best = i + j;

			if (i > 0 && j > 0) {
				best = min_u64(edits[i - 1][j], edits[i][j - 1]) + 1;
				best = min_u64(best, edits[i - 1][j - 1] +
							     (same(a[i - 1], b[j - 1]) ? 0U : 1U));
			}
			if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
				best = min_u64(best, edits[i - 2][j - 2] + 1U);
			edits[i][j] = (unsigned char)best;
		}
	}
	return edits[rows][columns];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
	size_t distance = edit_distance(suggestion->given, name);

	/* Leaving out a part, as in "swing" for "channel.swing", is one slip and not many. */
	if (strlen(suggestion->given) >= FRAGMENT_MIN && strcasestr(name, suggestion->given))
		distance = min_u64(distance, 2);
	if (!suggestion->nearest || distance < suggestion->distance) {
		suggestion->nearest = name;
		suggestion->distance = distance;
	}
}

bool suggestion_is_close(const struct suggestion *suggestion)
{
	return suggestion->nearest &&
	       suggestion->distance <= 1 + strnlen(suggestion->given, COMPARED_MAX) / 3;
}
