/*
 * What a family of actions is written with. A family is a function that draws its choices from an
 * action's bytes and adds steps to an action, and a row in plan.c.
 *
 * A choice takes a whole byte, so that a fuzzer can change one and keep the others. Draw once in a
 * statement: C leaves the order within one open, and a seed must mean the same everywhere.
 */
#ifndef CORE_JUDGE_FUZZ_FAMILY_H
#define CORE_JUDGE_FUZZ_FAMILY_H

#include "core/base/array.h"
#include "core/judge/fuzz/plan.h"

#define ON_NATIVE_READ (1U << AUX_KIND_NATIVE_READ)
#define ON_NATIVE_WRITE (1U << AUX_KIND_NATIVE_WRITE)
#define ON_I2C_READ (1U << AUX_KIND_I2C_READ)
#define ON_I2C_WRITE (1U << AUX_KIND_I2C_WRITE | 1U << AUX_KIND_I2C_STATUS)

/* In a table: a count, and then an array. */
/* clang-format off */
#define BYTES(...) sizeof((uint8_t[]){ __VA_ARGS__ }), { __VA_ARGS__ }
/* clang-format on */

/* Turns one action's bytes into the steps of a plan. */
struct planner {
	const struct action *input;
	size_t drawn;
	const struct sink_config *panel;
	struct plan *plan;
	struct planned_action *action;
	uint32_t hop; /* The repeater whose channel make_channel() spoils, or 0 for the sink */
};

/* Past the action's end, its bytes come round again. */
static inline uint8_t draw_byte(struct planner *planner)
{
	return planner->input->bytes[planner->drawn++ % sizeof(planner->input->bytes)];
}

/* The limit is from 1 to 256. */
static inline uint32_t draw_below(struct planner *planner, size_t limit)
{
	return draw_byte(planner) % (uint32_t)limit;
}

/* False for a byte of 0. */
static inline bool draw_one_in(struct planner *planner, size_t odds)
{
	return draw_below(planner, odds) == odds - 1;
}

#define DRAW(planner, table) ((table)[draw_below(planner, ARRAY_SIZE(table))])

/* Two bytes: mostly a boundary of a byte or one bit away from `usual`, and else any value. */
uint8_t draw_value(struct planner *planner, uint8_t usual);

/* Three bytes: which of the matching requests a rule acts on, from one to all for ever. */
void draw_schedule(struct planner *planner, struct fault_rule *rule);

/* The caller fills in the rest. */
struct sink_command *add_step(struct planner *planner, enum sink_command_type type);
struct fault_rule *add_fault(struct planner *planner, uint32_t kinds, struct range address,
			     enum fault_action action, uint32_t value);

/* Returns the step's copy of the bytes. */
uint8_t *add_poke(struct planner *planner, uint32_t address, const uint8_t *data, size_t size);

void add_irq(struct planner *planner, uint32_t width_us);

/* HPD goes low for that long, and the sink forgets its link. */
void add_replug(struct planner *planner, uint32_t low_us);

void add_setting(struct planner *planner, size_t offset, const void *value, size_t size);
#define ADD_SETTING(planner, member, value)                                                        \
	add_setting(planner, offsetof(struct sink_settings, member), value,                        \
		    sizeof((planner)->panel->settings.member))

/* lanes.c: five bytes. The sink reports steps of training that it has not taken. */
void add_made_up_status(struct planner *planner);

typedef void action_planner(struct planner *planner);

/* capabilities.c */
action_planner make_capability, make_register, make_claim;
/* lanes.c */
action_planner make_channel, make_status, make_adjust, make_link_loss;
/* repeaters.c */
action_planner make_repeaters;
/* replies.c */
action_planner make_refusal, make_malformed_reply, make_wrong_data, make_quirk;
/* hotplug.c */
action_planner make_irq, make_service_request, make_pulses, make_replug;
/* edp.c */
action_planner make_edp_panel, make_psr_error;
/* uhbr.c */
action_planner make_uhbr, make_decoder;
/* sideband.c */
action_planner make_message_field, make_message_byte, make_message_shape, make_packet,
	make_port_hotplug;
/* edid_fields.c */
action_planner make_edid_field, make_edid_timing, make_edid_byte;
/* edid_blocks.c */
action_planner make_edid_length, make_edid_extension;

#define CTA_TAG 0x02U

/* edid_blocks.c: the EDID to edit. It has at least one block, and only whole ones. */
struct edid_draft *edid_open(struct planner *planner);

/* One byte: usually mends the checksums of the block that holds that offset. */
void edid_close(struct planner *planner, struct edid_draft *edid, size_t offset);

#endif
