/*
 * The one mutator. It turns bytes or a seed into a panel and a short list of actions, each of
 * which stands alone, can be left out, and is a line or two of a scenario. Actions use only the
 * sink's own commands and fault rules, so they also run on an adapter.
 */
#ifndef CORE_JUDGE_FUZZ_MUTATION_H
#define CORE_JUDGE_FUZZ_MUTATION_H

#include "core/emulator/emulator.h"

#include <stdio.h>

#define MUTATION_ACTIONS_MAX 16U

struct budget {
	uint32_t transactions;
	uint64_t time_us;
};

/* Far above what a sound source spends on giving up. */
#define BUDGET_DEFAULT ((struct budget){ 200000U, 600000000U })

/* An action as its bytes came. What they mean depends on the panel. */
struct action {
	uint8_t bytes[12];
};

/* Holds no pointer, so it can be copied and pass between processes. */
struct mutation {
	uint8_t panel; /* Chooses among the mutator's panels */
	uint8_t count;
	struct action actions[MUTATION_ACTIONS_MAX];
};

void mutation_from_bytes(struct mutation *mutation, const uint8_t *data, size_t size);

/* Equal seeds give equal mutations, on every machine. */
void mutation_from_seed(struct mutation *mutation, uint64_t seed);

void mutation_remove(struct mutation *mutation, size_t index);

/* Counts a status register and its ESI copy as one. Triggers and scripts' filters must agree. */
bool request_touches(const struct aux_request *request, struct range range);

struct mutator;

/* It copies the panel. With NULL, it has every built-in one. */
struct mutator *mutator_create(const struct dpsink_panel *panel);

/* NULL is allowed. Stop it first. */
void mutator_destroy(struct mutator *mutator);

/* The panel that the sink must be made from. The mutator owns it. */
struct dpsink_panel *mutator_panel(const struct mutator *mutator, const struct mutation *mutation);

/* The same panel, compiled. */
const struct sink_config *mutator_config(const struct mutator *mutator,
					 const struct mutation *mutation);

/* Applies the actions to a new sink before its source connects, and watches for the later ones. */
int mutator_start(struct mutator *mutator, const struct mutation *mutation, struct dpsink *sink);

/* Call it before the sink goes. */
void mutator_stop(struct mutator *mutator);

/*
 * Writes a scenario, all but its title, that needs no other file and does exactly the same. It
 * ends with survive{}, which passes if the source stays within the budget and does not crash.
 */
void mutator_print(struct mutator *mutator, const struct mutation *mutation, struct budget budget,
		   FILE *stream);

#endif
