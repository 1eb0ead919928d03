#include "core/judge/fuzz/family.h"

#include <assert.h>
#include <string.h>

#define AFTER(milestone) (1U << MILESTONE_##milestone)

uint8_t draw_value(struct planner *planner, uint8_t usual)
{
	static const uint8_t boundaries[] = { 0x00, 0xff, 0x01, 0x7f, 0x80, 0xfe, 0x0f, 0x10 };
	uint32_t way = draw_below(planner, 8);
	uint8_t byte = draw_byte(planner);

	if (way < 3)
		return boundaries[byte % ARRAY_SIZE(boundaries)];
	if (way == 3)
		return (uint8_t)(usual ^ 1U << byte % 8);
	if (way == 4)
		return (uint8_t)(byte % 2 ? usual - 1 : usual + 1);
	return byte;
}

void draw_schedule(struct planner *planner, struct fault_rule *rule)
{
	/* Sources retry 3, 5, 7 or 32 times. */
	static const struct {
		uint32_t count, every, chance_ppm, for_us;
	} spans[] = {
		{ .count = 1 },      { .count = 1 },
		{ .count = 2 },      { .count = 3 },
		{ .count = 6 },      { .count = 8 },
		{ .count = 33 },     { .every = 2 },
		{ .every = 3 },      { .chance_ppm = FAULT_CERTAIN / 4 },
		{ .for_us = 20000 }, { .count = 0 },
		{ .count = 0 },      { .count = 0 },
		{ .count = 0 },      { .count = 0 },
	};
	static const uint32_t afters[16] = { [9] = AFTER(TRAINING),    AFTER(EQUALISING),
					     AFTER(EQUALISING),        AFTER(TRAINED),
					     AFTER(VIDEO_ON),          AFTER(IRQ),
					     AFTER(PLUG) | AFTER(WAKE) };
	static const uint8_t skips[] = { 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 8 };
	uint8_t byte = draw_byte(planner);
	size_t span = byte % ARRAY_SIZE(spans);
	bool is_broad =
		rule->address.max - rule->address.min > UINT8_MAX || rule->kinds == ON_I2C_READ;

	rule->count = spans[span].count;
	rule->every = spans[span].every;
	if (spans[span].chance_ppm) {
		rule->chance_ppm = spans[span].chance_ppm;
		rule->seed = byte / ARRAY_SIZE(spans);
	}
	rule->after = DRAW(planner, afters);
	/* A time that ran from the start would depend on how soon the source connects. */
	rule->for_us = rule->after ? spans[span].for_us : 0;
	byte = draw_byte(planner);
	rule->skip = is_broad && byte >= 0x80 ? byte % 0x40U : skips[byte % ARRAY_SIZE(skips)];
}

struct sink_command *add_step(struct planner *planner, enum sink_command_type type)
{
	struct planned_action *action = planner->action;

	assert(action->step_count < ACTION_STEPS_MAX);

	struct sink_command *step = &action->steps[action->step_count++];

	memset(step, 0, sizeof(*step));
	step->type = type;
	return step;
}

struct fault_rule *add_fault(struct planner *planner, uint32_t kinds, struct range address,
			     enum fault_action action, uint32_t value)
{
	struct fault_rule *rule = &add_step(planner, COMMAND_FAULT)->fault;

	*rule = fault_rule_make(action, value);
	rule->kinds = kinds;
	rule->address = address;
	return rule;
}

static uint8_t *add_bytes(struct planner *planner, enum sink_command_type type, size_t at,
			  const void *data, size_t size)
{
	struct command_bytes *bytes = &add_step(planner, type)->bytes;

	bytes->at = (uint32_t)at;
	bytes->size = (uint32_t)size;
	return memcpy(bytes->data, data, size);
}

uint8_t *add_poke(struct planner *planner, uint32_t address, const uint8_t *data, size_t size)
{
	return add_bytes(planner, COMMAND_POKE, address, data, size);
}

void add_setting(struct planner *planner, size_t offset, const void *value, size_t size)
{
	add_bytes(planner, COMMAND_SETTINGS, offset, value, size);
}

void add_irq(struct planner *planner, uint32_t width_us)
{
	add_step(planner, COMMAND_IRQ)->irq_width_us = width_us;
}

void add_replug(struct planner *planner, uint32_t low_us)
{
	add_step(planner, COMMAND_UNPLUG);
	add_step(planner, COMMAND_HPD)->hpd = (struct hpd_train){ { low_us }, 1, 1 };
	add_step(planner, COMMAND_PLUG);
}
