/* `dpsink fuzz`: a test case for each seed, with each new kind of failure saved and minimised. */
#ifndef CLI_HARNESS_CAMPAIGN_H
#define CLI_HARNESS_CAMPAIGN_H

#include "cli/harness/finding.h"

/* A fixed source, such as a GPU, must pass this before the first run and after each, or else it is
 * WEDGED. */
#define SOUND_SCENARIO "suite/train-on-plug"
#define WEDGED "wedged"

struct campaign {
	struct fuzz_setup setup;
	const struct mutation *input; /* If not NULL, it is the only run */
	uint64_t first_seed, seed_step;
	size_t runs;
	uint64_t time_us;                  /* No run starts after this long; 0 is no limit */
	uint32_t jobs;                     /* 0 is one for each processor */
	const char *const *replay_options; /* Of `dpsink test`, up to the first NULL */

	size_t finding_count; /* Afterwards */
};

/* Prints findings and a summary. Returns 0, an error, or the signal that stopped it. */
int campaign_run(struct campaign *campaign);

#endif
