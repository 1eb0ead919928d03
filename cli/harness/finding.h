/* One mutation tried on a source, and the files that it leaves if the source fails. */
#ifndef CLI_HARNESS_FINDING_H
#define CLI_HARNESS_FINDING_H

#include "cli/harness/signature.h"
#include "core/judge/fuzz/mutation.h"

#include <limits.h>

#define SCENARIO_SUFFIX ".lua"

/* What all the runs of a campaign have in common. */
struct fuzz_setup {
	struct testcase_plan testcase; /* With no scenario and no traces */
	struct mutator *mutator;
	struct budget budget;
	const char *out;
	uint32_t tag; /* Tells our drafts from those of another machine that shares the folder */
};

enum finding_state {
	FINDING_WHOLE,   /* Saved, and perhaps partly minimised */
	FINDING_KNOWN,   /* The folder had a scenario that fails in the same way */
	FINDING_FLAKY,   /* No later run failed in the same way */
	FINDING_MINIMAL, /* No single action can be left out */
};

/* Holds no pointer, so it can pass between processes. */
struct finding {
	struct signature signature;
	struct mutation mutation;
	char origin[48]; /* Such as "seed 12" */
	unsigned rank;   /* How many older scenarios in the folder have its signature */
	enum finding_state state;
};

void finding_path(const struct fuzz_setup *setup, const struct finding *finding, const char *suffix,
		  char path[PATH_MAX]);

/*
 * Plays the very text that would be saved, so a replay cannot differ from it. Its traces wait
 * for finding_save() until the next try, or until fuzz_remove_drafts().
 */
void fuzz_try(const struct fuzz_setup *setup, const struct mutation *mutation,
	      struct testcase_result *result);
void fuzz_remove_drafts(const struct fuzz_setup *setup);

/* Plays a built-in scenario or a file, with no traces. */
void fuzz_replay(const struct fuzz_setup *setup, const char *name, struct testcase_result *result);

/* Saves the last try under a name that is free. */
int finding_save(const struct fuzz_setup *setup, struct finding *finding,
		 const struct process_output *output);

/* Replaces its files with smaller ones, or removes them if it is KNOWN. `result` is the last run's.
 */
int finding_minimise(const struct fuzz_setup *setup, struct finding *finding,
		     struct testcase_result *result);

#endif
