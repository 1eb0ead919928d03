/* What a mutation means for a panel: commands, and when they are given. Both run and printed. */
#ifndef CORE_JUDGE_FUZZ_PLAN_H
#define CORE_JUDGE_FUZZ_PLAN_H

#include "core/judge/fuzz/mutation.h"

#define DEED_STEPS_MAX 8U
/* Actions on a cue end, so that a source which serves every hotplug ends too. */
#define CUE_TIMES_MAX 8U
#define ANY_ADDRESS UINT32_MAX

/* An event, as a scenario's on() would match it. */
struct moment {
	const char *name; /* In a scenario; NULL for a milestone */
	uint32_t kinds; /* Bit N for enum aux_kind N; all of them also match a malformed request */
	uint32_t address;  /* Or ANY_ADDRESS */
	uint8_t milestone; /* If `kinds` is 0 */
	uint8_t spread;    /* How many of them a bring-up may well have */
};

struct cue {
	const struct moment *moment; /* NULL is before the source connects */
	uint32_t first, last;        /* Which of its occurrences, counting from 1 */
};

struct edid_draft {
	bool is_used;
	size_t size;
	uint8_t bytes[EDID_SIZE_MAX];
};

/*
 * One action. Its fault rules are always added at the start, and its other steps wait for the cue.
 * A COMMAND_SETTINGS holds one whole setting.
 */
struct deed {
	const char *what, *how; /* For a comment; `how` may be NULL */
	struct cue cue;
	bool edits_edid;
	size_t step_count;
	struct sink_command steps[DEED_STEPS_MAX];
};

struct plan {
	size_t deed_count;
	struct deed deeds[MUTATION_ACTIONS_MAX];
	/* All edits at the start make one EDID, and all those on a cue make another. */
	struct edid_draft first_edid, later_edid;
};

/* It leaves out an action for which the sink would have no room. */
void plan_make(struct plan *plan, const struct mutation *mutation, const struct sink_config *panel);

/* Writes the plan as Lua. */
void plan_print(const struct plan *plan, FILE *stream);

static inline bool step_waits_for_cue(const struct deed *deed, const struct sink_command *step)
{
	return deed->cue.moment && step->type != COMMAND_FAULT;
}

#endif
