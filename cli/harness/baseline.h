/* The verdicts and figures of an earlier run, as a text file. docs/test.md has the format. */
#ifndef CLI_HARNESS_BASELINE_H
#define CLI_HARNESS_BASELINE_H

#include "cli/harness/testcase.h"

#define BASELINE_MOVES_MAX 512U

enum figure {
	FIGURE_LINK,
	FIGURE_TRAINING,
	FIGURE_TRANSACTIONS,
	FIGURE_COUNT,
};

struct baseline_entry {
	char *name;
	enum verdict verdict; /* Never one of OUTCOME_ERROR */
	struct measures measures;
	unsigned figures; /* A bit for each enum figure that it notes */
};

/* Starts as all zeros. */
struct baseline {
	struct baseline_entry *entries;
	size_t count;
	char *options; /* Those that shaped its verdicts, as one line; NULL if it notes none */
};

/* Free the baseline even after a failure. */
int baseline_read(struct baseline *baseline, const char *path);

/* Fails for a name that it has already. */
int baseline_add(struct baseline *baseline, const char *name, enum verdict verdict,
		 const struct measures *measures);

/* NULL if it has no such scenario. */
const struct baseline_entry *baseline_find(const struct baseline *baseline, const char *name);

/* The name as a baseline has it, without a leading "./". */
const char *baseline_name(const char *name);

/* Writes text such as "training 12ms -> 1.035s", or "" if no figure has moved. */
void baseline_moves(const struct baseline_entry *entry, const struct measures *now,
		    char text[BASELINE_MOVES_MAX]);

void baseline_print(const struct baseline *baseline, FILE *stream);

void baseline_free(struct baseline *baseline);

#endif
