/* A campaign's counts and findings, in memory that its workers share, and how they are shown. */
#ifndef CLI_HARNESS_STATS_H
#define CLI_HARNESS_STATS_H

#include "cli/harness/finding.h"

#include <stdatomic.h>

#define STATS_FINDINGS_MAX 256U

struct stats_entry {
	_Atomic uint32_t hash; /* 0 while the entry is free */
	_Atomic uint64_t runs;
	bool is_saved;
	struct finding finding; /* Only the worker that met it first writes here */
};

struct stats {
	uint64_t start_us, shown_us;
	_Atomic uint64_t runs, transactions, unjudged;
	_Atomic bool has_met_source, has_runaway, is_over;
	struct stats_entry entries[STATS_FINDINGS_MAX];
};

struct stats *stats_create(void);
void stats_destroy(struct stats *stats);

/* Counts a run with this signature. Returns NULL if there is no room for another. */
struct stats_entry *stats_add(struct stats *stats, const struct signature *signature,
			      bool *is_first);

bool stats_has(const struct stats *stats, const struct signature *signature);
size_t stats_finding_count(const struct stats *stats);

/* On standard error: a line that rewrites itself on a terminal, or else a new one now and then. */
void stats_show_progress(struct stats *stats);
void stats_clear_progress(void);

/* `options` go into each replay command, up to the first NULL. */
void stats_print(const struct stats *stats, const struct fuzz_setup *setup,
		 const char *const *options);

#endif
