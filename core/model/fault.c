#include "core/model/fault.h"

#include "dpcd/registers.h"

#define DO(action) (1U << FAULT_##action)

struct fault_rule fault_rule_make(enum fault_action action, uint32_t value)
{
	return (struct fault_rule){
		.kinds = FAULT_ANY_KIND,
		.address = { 0, DPCD_ADDRESS_MAX },
		.length = { 0, AUX_DATA_MAX },
		.chance_ppm = FAULT_CERTAIN,
		.action = action,
		.value = value,
	};
}

bool fault_action_fits(const struct fault_rule *rule)
{
	const uint32_t anywhere = DO(SILENCE) | DO(FILL) | DO(FLIP);
	uint32_t actions = DO(ACTION_COUNT) - 1;

	if (rule->kinds & FAULT_ANY_KIND)
		actions &= ~(DO(RESIZE) | DO(REPEAT));
	if (rule->kinds & FAULT_ANY_MESSAGE)
		actions &= anywhere | DO(NACK) | DO(DEFER) | DO(RAW) | DO(RESIZE);
	if (rule->kinds & FAULT_ANY_PACKET)
		actions &= anywhere | DO(REPEAT);
	return rule->action < FAULT_ACTION_COUNT && (actions >> rule->action & 1U);
}

uint8_t fault_change_byte(const struct fault_rule *rule, uint32_t address, uint8_t byte)
{
	if (!range_has(rule->address, address))
		return byte;
	return (uint8_t)(rule->action == FAULT_FLIP ? byte ^ rule->value : rule->value);
}
