/* The table of families, and how an action's bytes choose a family and a trigger. */
#include "core/judge/fuzz/family.h"

/* A scenario's sink keeps the register pages of the panels that it had before. */
#define SPARE_PAGES 2U

enum timing {
	AT_START,
	MOSTLY_AT_START,
	ON_TRIGGER,
	ON_HUB_TRIGGER,
};

/* clang-format off */
static const struct family {
	action_planner *make;
	enum timing timing;
	unsigned share;
	bool needs_hub;
} families[] = {
	{ make_capability,      MOSTLY_AT_START, 7 },
	{ make_register,        MOSTLY_AT_START, 2 },
	{ make_claim,           AT_START,        6 },
	{ make_edid_field,      MOSTLY_AT_START, 4 },
	{ make_edid_timing,     MOSTLY_AT_START, 4 },
	{ make_edid_byte,       MOSTLY_AT_START, 1 },
	{ make_edid_length,     MOSTLY_AT_START, 2 },
	{ make_edid_extension,  AT_START,        4 },
	{ make_channel,         MOSTLY_AT_START, 5 },
	{ make_status,          AT_START,        4 },
	{ make_adjust,          AT_START,        4 },
	{ make_repeaters,       MOSTLY_AT_START, 3 },
	{ make_link_loss,       ON_TRIGGER,      2 },
	{ make_refusal,         AT_START,        5 },
	{ make_malformed_reply, AT_START,        5 },
	{ make_wrong_data,      AT_START,        1 },
	{ make_quirk,           MOSTLY_AT_START, 1 },
	{ make_irq,             ON_TRIGGER,      1 },
	{ make_service_request, ON_TRIGGER,      3 },
	{ make_pulses,          ON_TRIGGER,      1 },
	{ make_replug,          ON_TRIGGER,      2 },
	{ make_edp_panel,       AT_START,        1 },
	{ make_psr_error,       ON_TRIGGER,      1 },
	{ make_uhbr,            AT_START,        1 },
	{ make_decoder,         AT_START,        1 },
	{ make_message_field,   AT_START,        26, .needs_hub = true },
	{ make_message_byte,    AT_START,        8,  .needs_hub = true },
	{ make_message_shape,   AT_START,        12, .needs_hub = true },
	{ make_packet,          AT_START,        14, .needs_hub = true },
	{ make_port_hotplug,    ON_HUB_TRIGGER,  24, .needs_hub = true },
};

#define AT(name) NULL, 0, ANY_ADDRESS, MILESTONE_##name

static const struct event_filter filters[] = {
	{ AT(VIDEO_ON),   1 },
	{ AT(VIDEO_ON),   1 },
	{ AT(VIDEO_ON),   2 },
	{ AT(TRAINED),    1 },
	{ AT(TRAINED),    2 },
	{ AT(TRAINING),   2 },
	{ AT(EQUALISING), 2 },
	{ AT(IRQ),        1 },
	{ AT(SLEEP),      1 },
	{ "aux",      FAULT_ANY_KIND,  ANY_ADDRESS,               0, 64 },
	{ "aux",      FAULT_ANY_KIND,  ANY_ADDRESS,               0, 16 },
	{ "i2c-read", ON_I2C_READ,     ANY_ADDRESS,               0, 16 },
	{ "read",     ON_NATIVE_READ,  DPCD_REV,                  0, 2 },
	{ "read",     ON_NATIVE_READ,  DPCD_LANE0_1_STATUS,       0, 8 },
	{ "write",    ON_NATIVE_WRITE, DPCD_LINK_BW_SET,          0, 2 },
	{ "write",    ON_NATIVE_WRITE, DPCD_TRAINING_PATTERN_SET, 0, 4 },
};

/* While a request is in flight, a reply is half read, or a payload is half made. */
static const struct event_filter hub_filters[] = {
	{ AT(VIDEO_ON), 1 },
	{ AT(TRAINED),  1 },
	{ "write", ON_NATIVE_WRITE, DPCD_SIDEBAND_MSG_DOWN_REQ, 0, 8 },
	{ "write", ON_NATIVE_WRITE, DPCD_SIDEBAND_MSG_DOWN_REQ, 0, 64 },
	{ "read",  ON_NATIVE_READ,  DPCD_SIDEBAND_MSG_DOWN_REP, 0, 64 },
	{ "read",  ON_NATIVE_READ,  DPCD_SIDEBAND_MSG_UP_REQ,   0, 2 },
	{ "write", ON_NATIVE_WRITE, DPCD_PAYLOAD_ALLOCATE_SET,  0, 4 },
	{ "write", ON_NATIVE_WRITE, DPCD_MSTM_CTRL,             0, 4 },
};
/* clang-format on */

static unsigned share_of(const struct family *family, const struct sink_config *panel)
{
	bool fits = !family->needs_hub || (dpcd_store_get(&panel->dpcd, DPCD_MSTM_CAP) & MST_CAP);

	return fits ? family->share : 0;
}

static const struct family *draw_family(struct planner *planner)
{
	const struct family *family = families;
	unsigned total = 0;

	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		total += share_of(&families[i], planner->panel);
	for (unsigned lot = draw_below(planner, total); lot >= share_of(family, planner->panel);
	     family++)
		lot -= share_of(family, planner->panel);
	return family;
}

static struct trigger draw_trigger(struct planner *planner, enum timing timing)
{
	static const uint8_t times[] = { 1, 1, 3, TRIGGER_TIMES_MAX };

	if (timing == AT_START)
		return (struct trigger){ 0 };

	uint8_t event = draw_byte(planner);
	uint8_t turn = draw_byte(planner);
	const struct event_filter *filter = timing == ON_HUB_TRIGGER
						    ? &hub_filters[event % ARRAY_SIZE(hub_filters)]
						    : &filters[event % ARRAY_SIZE(filters)];
	uint32_t first = 1U + turn % filter->spread;

	if (timing != MOSTLY_AT_START)
		return (struct trigger){ filter, first, first + times[turn >> 6] - 1 };
	return event < 0xe0 ? (struct trigger){ 0 } : (struct trigger){ filter, first, first };
}

/* What the actions so far take of the sink's tables. */
struct room {
	uint32_t fault_count, page_count;
	uint16_t pages[DPCD_PAGES_MAX];
};

static bool take_page(struct room *room, const struct dpcd_store *dpcd, uint32_t address)
{
	uint16_t page = (uint16_t)(address / DPCD_PAGE_SIZE);

	for (uint32_t i = 0; i < dpcd->page_count; i++) {
		if (dpcd->page_numbers[i] == page)
			return true;
	}
	for (uint32_t i = 0; i < room->page_count; i++) {
		if (room->pages[i] == page)
			return true;
	}
	if (dpcd->page_count + room->page_count + SPARE_PAGES >= DPCD_PAGES_MAX)
		return false;
	room->pages[room->page_count++] = page;
	return true;
}

static bool take_room(struct room *room, const struct planned_action *action,
		      const struct sink_config *panel)
{
	for (size_t i = 0; i < action->step_count; i++) {
		const struct sink_command *step = &action->steps[i];

		if (step->type == COMMAND_FAULT &&
		    panel->fault_count + ++room->fault_count > FAULTS_MAX)
			return false;
		if (step->type == COMMAND_POKE &&
		    !(take_page(room, &panel->dpcd, step->bytes.at) &&
		      take_page(room, &panel->dpcd, step->bytes.at + step->bytes.size - 1)))
			return false;
	}
	return true;
}

void plan_make(struct plan *plan, const struct mutation *mutation, const struct sink_config *panel)
{
	struct room room = { 0 };

	plan->action_count = 0;
	plan->first_edid.is_used = plan->later_edid.is_used = false;
	for (size_t i = 0; i < mutation->count && i < MUTATION_ACTIONS_MAX; i++) {
		struct planned_action *action = &plan->actions[plan->action_count];
		struct planner planner = { &mutation->actions[i], 0, panel, plan, action };
		const struct family *family = draw_family(&planner);

		action->how = NULL;
		action->edits_edid = false;
		action->step_count = 0;
		action->trigger = draw_trigger(&planner, family->timing);
		family->make(&planner);
		if (take_room(&room, action, panel))
			plan->action_count++;
	}
}
