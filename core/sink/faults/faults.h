/* When a fault rule acts. What it then does is up to the AUX channel or the MST branch. */
#ifndef CORE_SINK_FAULTS_FAULTS_H
#define CORE_SINK_FAULTS_FAULTS_H

#include "core/sink/faults/state.h"

/* Returns false if the table is full or the rule makes no sense. */
bool faults_add(struct fault_table *table, const struct fault_rule *rule, uint64_t now_us);

void faults_note_milestone(struct fault_table *table, unsigned milestone, uint64_t now_us);

/* Counts something that the rule matches, and returns whether the rule acts on it. */
bool fault_acts(struct fault *fault, uint64_t now_us);

/* Counts a request against the rules of a port's panel. Returns the one that acts, or NULL. */
const struct fault_rule *faults_match_at(struct fault_table *table, uint32_t port,
					 const struct aux_request *request, uint64_t now_us);

/* The same for the sink's own. */
static inline const struct fault_rule *
faults_match(struct fault_table *table, const struct aux_request *request, uint64_t now_us)
{
	return faults_match_at(table, 0, request, now_us);
}

#endif
