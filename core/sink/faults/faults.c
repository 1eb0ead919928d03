#include "core/sink/faults/faults.h"

#include "core/model/event.h"
#include "dpcd/sideband.h"

static void arm(struct fault *fault, uint64_t now_us)
{
	fault->armed_until_us = fault->rule.for_us ? now_us + fault->rule.for_us : TIME_NEVER;
	fault->matched = 0;
	fault->acted = 0;
}

static bool value_fits(const struct fault_rule *rule)
{
	if (rule->action != FAULT_RAW && rule->action != FAULT_RESIZE)
		return true;
	/* A message has at least its type. */
	return (rule->value > 0 || !(rule->kinds & FAULT_ANY_MESSAGE)) &&
	       rule->value <= (rule->action == FAULT_RAW ? AUX_REPLY_MAX : SIDEBAND_MESSAGE_MAX);
}

bool faults_add(struct fault_table *table, const struct fault_rule *rule, uint64_t now_us)
{
	if (table->count == FAULTS_MAX || !fault_action_fits(rule) || !value_fits(rule))
		return false;

	struct fault *fault = &table->faults[table->count];

	/* Its place in the table keeps two rules with one seed from drawing alike. */
	*fault = (struct fault){ .rule = *rule, .random = rule->seed * FAULTS_MAX + table->count };
	if (!rule->after)
		arm(fault, now_us);
	table->count++;
	return true;
}

void faults_note_milestone(struct fault_table *table, unsigned milestone, uint64_t now_us)
{
	for (uint32_t i = 0; i < table->count; i++) {
		if (table->faults[i].rule.after >> milestone & 1U)
			arm(&table->faults[i], now_us);
	}
}

/* A counter through an integer hash. Stored scenarios depend on these very numbers. */
static uint32_t draw_ppm(struct fault *fault)
{
	uint32_t bits = fault->random += 0x9e3779b9U;

	bits = (bits ^ bits >> 16) * 0x85ebca6bU;
	bits = (bits ^ bits >> 13) * 0xc2b2ae35U;
	return (bits ^ bits >> 16) % FAULT_CERTAIN;
}

static bool takes_its_turn(struct fault *fault)
{
	const struct fault_rule *rule = &fault->rule;
	uint32_t index = fault->matched++;

	return index >= rule->skip &&
	       (rule->every <= 1 || (index - rule->skip) % rule->every == 0) &&
	       (rule->chance_ppm >= FAULT_CERTAIN || draw_ppm(fault) < rule->chance_ppm);
}

static inline bool acts(struct fault *fault, uint64_t now_us)
{
	if (now_us >= fault->armed_until_us || !takes_its_turn(fault))
		return false;
	if (++fault->acted == fault->rule.count)
		fault->armed_until_us = 0;
	return true;
}

bool fault_acts(struct fault *fault, uint64_t now_us)
{
	return acts(fault, now_us);
}

const struct fault_rule *faults_match_at(struct fault_table *table, uint32_t port,
					 const struct aux_request *request, uint64_t now_us)
{
	/* As locals these are not read again for each rule, which the adapter's reply waits for. */
	const struct fault *end = table->faults + table->count;
	const struct aux_request copy = *request;

	for (struct fault *fault = table->faults; fault < end; fault++) {
		if (fault_rule_matches(&fault->rule, &copy) && fault->rule.port == port &&
		    acts(fault, now_us))
			return &fault->rule;
	}
	return NULL;
}
