/* Links that are hard to train, and status and adjust requests that stick, swing or are illegal. */
#include "core/judge/fuzz/family.h"
#include "core/model/caps.h"

#include <string.h>

static size_t channel_offset(const struct planner *planner)
{
	if (planner->hop == 0)
		return offsetof(struct sink_settings, channel);
	return offsetof(struct sink_settings, repeater_channels) +
	       (planner->hop - 1) * sizeof(struct channel);
}

#define ADD_CHANNEL(planner, member, value)                                                        \
	add_setting(planner, channel_offset(planner) + offsetof(struct channel, member), value,    \
		    sizeof((planner)->panel->settings.channel.member))

static uint32_t draw_lanes(struct planner *planner)
{
	static const uint8_t masks[] = { 0xf, 0xf, 0x1, 0x2, 0x4, 0x8, 0xc, 0xe };

	return DRAW(planner, masks);
}

/* The fastest few that the panel has, so that a source falls back step by step. */
static struct rate_list draw_rates(struct planner *planner)
{
	static const uint32_t rates_mbps[] = { 8100, 5400, 2700, 1620 };
	static const uint8_t counts[] = { 1, 1, 2, 3 };
	struct rate_list list = { 0 };
	size_t wanted = DRAW(planner, counts);

	for (size_t i = 0, count = 0; i < ARRAY_SIZE(rates_mbps) && count < wanted; i++) {
		if (caps_have_rate(&planner->panel->dpcd, rates_mbps[i]))
			list.mbps[count++] = rates_mbps[i];
	}
	return list;
}

static void draw_levels(struct planner *planner, uint8_t levels[LANES_MAX])
{
	bool is_uneven = draw_one_in(planner, 2);
	unsigned bits = draw_byte(planner);

	for (unsigned lane = 0; lane < LANES_MAX; lane++)
		levels[lane] = bits >> (is_uneven ? 2 * lane : 0) & DRIVE_LEVEL_MAX;
}

static void need_levels(struct planner *planner)
{
	uint8_t levels[LANES_MAX];

	draw_levels(planner, levels);
	ADD_CHANNEL(planner, swing, levels);
	draw_levels(planner, levels);
	ADD_CHANNEL(planner, pre_emphasis, levels);
}

static void fail_lane_cr(struct planner *planner)
{
	ADD_CHANNEL(planner, dead_lanes, &(uint32_t){ draw_lanes(planner) });
}

static void fail_lane_eq(struct planner *planner)
{
	ADD_CHANNEL(planner, unequalised_lanes, &(uint32_t){ draw_lanes(planner) });
}

static void fail_rate_cr(struct planner *planner)
{
	struct rate_list rates = draw_rates(planner);

	ADD_CHANNEL(planner, failing_rates, &rates);
}

static void fail_rate_eq(struct planner *planner)
{
	struct rate_list rates = draw_rates(planner);

	ADD_CHANNEL(planner, unequalised_rates, &rates);
}

static void kill_patterns(struct planner *planner)
{
	static const uint32_t patterns[] = { 0x1c, 0x18, 0x10, 0x04 };

	ADD_CHANNEL(planner, failing_patterns, &DRAW(planner, patterns));
}

void make_channel(struct planner *planner)
{
	static const struct flaw {
		const char *what;
		action_planner *make;
	} flaws[] = {
		{ "The lanes need other drive levels", need_levels },
		{ "The lanes need other drive levels", need_levels },
		{ "The lanes need other drive levels", need_levels },
		{ "Lanes never recover the clock", fail_lane_cr },
		{ "Lanes never equalise", fail_lane_eq },
		{ "Rates never recover the clock", fail_rate_cr },
		{ "Rates never equalise", fail_rate_eq },
		{ "The clock is lost in equalisation", kill_patterns },
	};
	const struct flaw *flaw = &DRAW(planner, flaws);

	planner->action->what = flaw->what;
	flaw->make(planner);
}

void make_status(struct planner *planner)
{
	static const struct range places[] = {
		{ DPCD_LANE0_1_STATUS, DPCD_LANE2_3_STATUS },
		{ DPCD_LANE0_1_STATUS, DPCD_LANE2_3_STATUS },
		{ DPCD_LANE0_1_STATUS, DPCD_LANE0_1_STATUS },
		{ DPCD_LANE2_3_STATUS, DPCD_LANE2_3_STATUS },
		{ DPCD_LANE_ALIGN_STATUS_UPDATED, DPCD_LANE_ALIGN_STATUS_UPDATED },
		{ DPCD_LANE0_1_STATUS, DPCD_LANE_ALIGN_STATUS_UPDATED },
		{ DPCD_LANE0_1_STATUS, DPCD_ADJUST_REQUEST_LANE2_3 },
		{ DPCD_LANE0_1_STATUS_ESI, DPCD_SINK_STATUS_ESI },
	};
	/* With 66h, 22h and 44h, a lane has locked without its clock. */
	static const uint8_t values[] = { 0x00, 0x11, 0x77, 0x33, 0x55, 0x66, 0x22, 0x44,
					  0x01, 0x10, 0x07, 0x70, 0x17, 0x80, 0x88, 0xff };
	struct range place = DRAW(planner, places);
	bool flips = draw_one_in(planner, 4);
	uint8_t value = DRAW(planner, values);

	planner->action->what = flips ? "The lane status is inverted" : "The lane status sticks";
	draw_schedule(planner, add_fault(planner, ON_NATIVE_READ, place,
					 flips ? FAULT_FLIP : FAULT_FILL, value));
}

void add_made_up_status(struct planner *planner)
{
	/* 00204h: 02h is POST_LT_ADJ_REQ_IN_PROGRESS. In 128b/132b, 04h ends EQ, 08h CDS, and 10h
	 * fails. */
	static const uint8_t alignments[] = { 0x0d, 0x03, 0x05, 0x03, 0x01, 0x15, 0x0d, 0x02 };
	static const struct range place = { DPCD_LANE0_1_STATUS, DPCD_LANE0_1_STATUS };
	uint8_t way = draw_byte(planner);
	uint8_t adjust = draw_byte(planner);
	uint8_t reply[] = { AUX_ACK, 0x77,   0x77,  alignments[way % ARRAY_SIZE(alignments)],
			    0x00,    adjust, adjust };
	struct fault_rule *rule =
		add_fault(planner, ON_NATIVE_READ, place, FAULT_RAW, sizeof(reply));

	memcpy(rule->raw, reply, sizeof(reply));
	if (way >= 0x80)
		draw_schedule(planner, rule);
}

void make_adjust(struct planner *planner)
{
	/* From BBh on, swing and pre-emphasis add up to more than 3. */
	static const uint8_t values[] = { 0x00, 0x22, 0x33, 0x44, 0x88, 0xcc, 0x66, 0x99,
					  0x30, 0xc3, 0xbb, 0x77, 0xaa, 0xee, 0xff, 0xff };
	static const struct range place = { DPCD_ADJUST_REQUEST_LANE0_1,
					    DPCD_ADJUST_REQUEST_LANE2_3 };
	struct fault_rule *rule =
		add_fault(planner, ON_NATIVE_READ, place, FAULT_FILL, DRAW(planner, values));
	uint32_t phase = draw_below(planner, 4);

	if (draw_one_in(planner, 2)) {
		planner->action->what = "The adjust requests oscillate";
		rule->every = 2;
	} else {
		planner->action->what = "The adjust requests stick";
		draw_schedule(planner, rule);
	}
	/* A source heeds the requests only while its lanes have not locked. */
	if (phase == 1 || phase == 2) {
		planner->action->how = "the clock never recovers";
		fail_lane_cr(planner);
	} else if (phase == 3) {
		planner->action->how = "equalisation never ends";
		fail_lane_eq(planner);
	}
}

void make_link_loss(struct planner *planner)
{
	static const uint32_t durations_us[] = { 0, 0, 0, 0, 100, 1000, 5000, 100000 };
	struct command_drop_link *drop = &add_step(planner, COMMAND_DROP_LINK)->drop_link;
	uint32_t *losses[] = { &drop->clock, &drop->symbols, &drop->alignment };
	uint32_t *loss = DRAW(planner, losses);

	planner->action->what = "Lanes lose their lock";
	*loss = draw_lanes(planner);
	drop->irq = !draw_one_in(planner, 4);
	drop->duration_us = DRAW(planner, durations_us);
}
