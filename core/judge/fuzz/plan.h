/* What a mutation means for a panel: commands, and when they are given. Both run and printed. */
#ifndef CORE_JUDGE_FUZZ_PLAN_H
#define CORE_JUDGE_FUZZ_PLAN_H

#include "core/judge/fuzz/mutation.h"

#define ACTION_STEPS_MAX 8U
/* Actions on a trigger end, so that a source which serves every hotplug ends too. */
#define TRIGGER_TIMES_MAX 8U
#define ANY_ADDRESS UINT32_MAX

/* An event, as a scenario's on() would match it. */
struct event_filter {
	const char *name; /* In a scenario; NULL for a milestone */
	uint32_t kinds; /* Bit N for enum aux_kind N; all of them also match a malformed request */
	uint32_t address;  /* Or ANY_ADDRESS */
	uint8_t milestone; /* If `kinds` is 0 */
	uint8_t spread;    /* How many of them a bring-up may well have */
};

struct trigger {
	const struct event_filter *filter; /* NULL is before the source connects */
	uint32_t first, last;              /* Which of its occurrences, counting from 1 */
};

struct edid_draft {
	bool is_used;
	size_t size;
	uint8_t bytes[EDID_SIZE_MAX];
};

/*
 * One action. Its fault rules are always added at the start, and its other steps wait for the
 * trigger. A COMMAND_SETTINGS holds one whole setting.
 */
struct planned_action {
	const char *what, *how; /* For a comment; `how` may be NULL */
	struct trigger trigger;
	bool edits_edid;
	size_t step_count;
	struct sink_command steps[ACTION_STEPS_MAX];
};

struct plan {
	size_t action_count;
	struct planned_action actions[MUTATION_ACTIONS_MAX];
	/* All edits at the start make one EDID, and all those on a trigger make another. */
	struct edid_draft first_edid, later_edid;
};

/* It leaves out an action for which the sink would have no room. */
void plan_make(struct plan *plan, const struct mutation *mutation, const struct sink_config *panel);

/* Writes the plan as Lua. */
void plan_print(const struct plan *plan, FILE *stream);

static inline bool step_waits_for_trigger(const struct planned_action *action,
					  const struct sink_command *step)
{
	return action->trigger.filter && step->type != COMMAND_FAULT;
}

#endif
