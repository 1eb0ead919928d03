/* `dpsink test`: a trial for each scenario of a playlist, reported, with what failures leave. */
#ifndef CLI_HARNESS_SERIES_H
#define CLI_HARNESS_SERIES_H

#include "cli/harness/playlist.h"
#include "cli/harness/report.h"

struct series {
	const struct playlist *playlist;
	struct trial_plan trial; /* With no scenario and no traces */
	uint32_t jobs;           /* 0 is one for each processor */
	const char *out;         /* The folder for failures' files; NULL makes one */
	struct report report;    /* Not yet open. It has the totals afterwards */
};

/* Returns 0, an error, or the number of the signal that stopped it. */
int series_run(struct series *series);

#endif
