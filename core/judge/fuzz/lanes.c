/* Links that are hard to train, and status and adjust requests that stick, swing or are illegal. */
#include "core/judge/fuzz/family.h"
#include "core/model/caps.h"

#include <string.h>

static size_t channel_offset(const struct maker *maker)
{
	if (maker->hop == 0)
		return offsetof(struct sink_settings, channel);
	return offsetof(struct sink_settings, repeater_channels) +
	       (maker->hop - 1) * sizeof(struct channel);
}

#define ADD_CHANNEL(maker, member, value)                                                          \
	add_setting(maker, channel_offset(maker) + offsetof(struct channel, member), value,        \
		    sizeof((maker)->panel->settings.channel.member))

static uint32_t draw_lanes(struct maker *maker)
{
	static const uint8_t masks[] = { 0xf, 0xf, 0x1, 0x2, 0x4, 0x8, 0xc, 0xe };

	return DRAW(maker, masks);
}

/* The fastest few that the panel has, so that a source falls back step by step. */
static struct rate_list draw_rates(struct maker *maker)
{
	static const uint32_t rates_mbps[] = { 8100, 5400, 2700, 1620 };
	static const uint8_t counts[] = { 1, 1, 2, 3 };
	struct rate_list list = { 0 };
	size_t wanted = DRAW(maker, counts);

	for (size_t i = 0, count = 0; i < ARRAY_SIZE(rates_mbps) && count < wanted; i++) {
		if (caps_have_rate(&maker->panel->dpcd, rates_mbps[i]))
			list.mbps[count++] = rates_mbps[i];
	}
	return list;
}

static void draw_levels(struct maker *maker, uint8_t levels[LANES_MAX])
{
	bool is_uneven = draw_one_in(maker, 2);
	unsigned bits = draw_byte(maker);

	for (unsigned lane = 0; lane < LANES_MAX; lane++)
		levels[lane] = bits >> (is_uneven ? 2 * lane : 0) & DRIVE_LEVEL_MAX;
}

static void need_levels(struct maker *maker)
{
	uint8_t levels[LANES_MAX];

	draw_levels(maker, levels);
	ADD_CHANNEL(maker, swing, levels);
	draw_levels(maker, levels);
	ADD_CHANNEL(maker, pre_emphasis, levels);
}

static void fail_lane_cr(struct maker *maker)
{
	ADD_CHANNEL(maker, dead_lanes, &(uint32_t){ draw_lanes(maker) });
}

static void fail_lane_eq(struct maker *maker)
{
	ADD_CHANNEL(maker, unequalised_lanes, &(uint32_t){ draw_lanes(maker) });
}

static void fail_rate_cr(struct maker *maker)
{
	struct rate_list rates = draw_rates(maker);

	ADD_CHANNEL(maker, failing_rates, &rates);
}

static void fail_rate_eq(struct maker *maker)
{
	struct rate_list rates = draw_rates(maker);

	ADD_CHANNEL(maker, unequalised_rates, &rates);
}

static void kill_patterns(struct maker *maker)
{
	static const uint32_t patterns[] = { 0x1c, 0x18, 0x10, 0x04 };

	ADD_CHANNEL(maker, failing_patterns, &DRAW(maker, patterns));
}

void make_channel(struct maker *maker)
{
	static const struct flaw {
		const char *what;
		action_maker *make;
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
	const struct flaw *flaw = &DRAW(maker, flaws);

	maker->action->what = flaw->what;
	flaw->make(maker);
}

void make_status(struct maker *maker)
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
	struct range place = DRAW(maker, places);
	bool flips = draw_one_in(maker, 4);
	uint8_t value = DRAW(maker, values);

	maker->action->what = flips ? "The lane status is inverted" : "The lane status sticks";
	draw_schedule(maker, add_fault(maker, ON_NATIVE_READ, place,
				       flips ? FAULT_FLIP : FAULT_FILL, value));
}

void add_made_up_status(struct maker *maker)
{
	/* 00204h: 02h is POST_LT_ADJ_REQ_IN_PROGRESS. In 128b/132b, 04h ends EQ, 08h CDS, and 10h
	 * fails. */
	static const uint8_t alignments[] = { 0x0d, 0x03, 0x05, 0x03, 0x01, 0x15, 0x0d, 0x02 };
	static const struct range place = { DPCD_LANE0_1_STATUS, DPCD_LANE0_1_STATUS };
	uint8_t way = draw_byte(maker);
	uint8_t adjust = draw_byte(maker);
	uint8_t reply[] = { AUX_ACK, 0x77,   0x77,  alignments[way % ARRAY_SIZE(alignments)],
			    0x00,    adjust, adjust };
	struct fault_rule *rule = add_fault(maker, ON_NATIVE_READ, place, FAULT_RAW, sizeof(reply));

	memcpy(rule->raw, reply, sizeof(reply));
	if (way >= 0x80)
		draw_schedule(maker, rule);
}

void make_adjust(struct maker *maker)
{
	/* From BBh on, swing and pre-emphasis add up to more than 3. */
	static const uint8_t values[] = { 0x00, 0x22, 0x33, 0x44, 0x88, 0xcc, 0x66, 0x99,
					  0x30, 0xc3, 0xbb, 0x77, 0xaa, 0xee, 0xff, 0xff };
	static const struct range place = { DPCD_ADJUST_REQUEST_LANE0_1,
					    DPCD_ADJUST_REQUEST_LANE2_3 };
	struct fault_rule *rule =
		add_fault(maker, ON_NATIVE_READ, place, FAULT_FILL, DRAW(maker, values));
	uint32_t phase = draw_below(maker, 4);

	if (draw_one_in(maker, 2)) {
		maker->action->what = "The adjust requests oscillate";
		rule->every = 2;
	} else {
		maker->action->what = "The adjust requests stick";
		draw_schedule(maker, rule);
	}
	/* A source heeds the requests only while its lanes have not locked. */
	if (phase == 1 || phase == 2) {
		maker->action->how = "the clock never recovers";
		fail_lane_cr(maker);
	} else if (phase == 3) {
		maker->action->how = "equalisation never ends";
		fail_lane_eq(maker);
	}
}

void make_link_loss(struct maker *maker)
{
	static const uint32_t durations_us[] = { 0, 0, 0, 0, 100, 1000, 5000, 100000 };
	struct command_drop_link *drop = &add_step(maker, COMMAND_DROP_LINK)->drop_link;
	uint32_t *losses[] = { &drop->clock, &drop->symbols, &drop->alignment };
	uint32_t *loss = DRAW(maker, losses);

	maker->action->what = "Lanes lose their lock";
	*loss = draw_lanes(maker);
	drop->irq = !draw_one_in(maker, 4);
	drop->duration_us = DRAW(maker, durations_us);
}
