/* A campaign's counts and findings, in memory that its workers share, and how they are shown. */
#ifndef CLI_HARNESS_TALLY_H
#define CLI_HARNESS_TALLY_H

#include "cli/harness/finding.h"

#include <stdatomic.h>

#define TALLY_FINDINGS_MAX 256U

struct tally_entry {
	_Atomic uint32_t hash; /* 0 while the entry is free */
	_Atomic uint64_t runs;
	bool is_saved;
	struct finding finding; /* Only the worker that met it first writes here */
};

struct tally {
	uint64_t start_us, shown_us;
	_Atomic uint64_t runs, transactions, unjudged;
	_Atomic bool has_met_source, has_runaway, is_over;
	struct tally_entry entries[TALLY_FINDINGS_MAX];
};

struct tally *tally_create(void);
void tally_destroy(struct tally *tally);

/* Counts a run with this signature. Returns NULL if there is no room for another. */
struct tally_entry *tally_add(struct tally *tally, const struct signature *signature,
			      bool *is_first);

bool tally_has(const struct tally *tally, const struct signature *signature);
size_t tally_finding_count(const struct tally *tally);

/* On standard error: a line that rewrites itself on a terminal, or else a new one now and then. */
void tally_show_progress(struct tally *tally);
void tally_clear_progress(void);

/* `options` go into each replay command, up to the first NULL. */
void tally_print(const struct tally *tally, const struct bench *bench, const char *const *options);

#endif
