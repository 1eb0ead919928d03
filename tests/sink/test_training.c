/* Link training, lane by lane. A drive of 09h is swing 1 with pre-emphasis 1. */
#include "tests/support/rig.h"

/* On the LM270WQ1: four lanes of HBR, with neither TPS3 nor TPS4. */
static const struct attempt {
	const char *setting;
	uint8_t link_bw, lane_count, pattern, drive;
	unsigned lanes;
	bool aligned;
} attempts[] = {
	{ NULL, 0x0a, 4, 0, 0x09, 0x0000, false },
	{ NULL, 0x0a, 4, 1, 0x00, 0x0000, false },
	{ NULL, 0x0a, 4, 1, 0x01, 0x1111, false },
	{ NULL, 0x0a, 4, 1, 0x09, 0x1111, false },
	{ NULL, 0x0a, 4, 2, 0x01, 0x1111, false },
	{ NULL, 0x0a, 4, 2, 0x08, 0x0000, false },
	{ NULL, 0x0a, 4, 2, 0x09, 0x7777, true },
	{ NULL, 0x0a, 4, 2, 0x0a, 0x7777, true },
	{ NULL, 0x0a, 0x82, 0x22, 0x09, 0x0077, true },
	{ NULL, 0x06, 1, 2, 0x09, 0x0007, true },
	{ NULL, 0x0a, 0, 2, 0x09, 0x0000, false },
	{ NULL, 0x0a, 3, 2, 0x09, 0x0000, false },
	{ NULL, 0x00, 4, 2, 0x09, 0x0000, false },
	{ NULL, 0x07, 4, 2, 0x09, 0x0000, false },
	{ NULL, 0x14, 4, 2, 0x09, 0x0000, false },
	{ NULL, 0x0a, 4, 3, 0x09, 0x1111, false },
	{ NULL, 0x0a, 4, 7, 0x09, 0x1111, false },
	{ "dpcd.2=82", 0x0a, 4, 2, 0x09, 0x0000, false },
	{ "dpcd.2=c4", 0x0a, 4, 3, 0x09, 0x7777, true },
	{ "dpcd.3=80", 0x0a, 4, 7, 0x09, 0x7777, true },
	{ "dpcd.0x2201=1e", 0x1e, 4, 2, 0x09, 0x7777, true },
	{ "dpcd.0x2201=06", 0x0a, 4, 2, 0x09, 0x7777, true },
	{ "dpcd.0x2203=80", 0x0a, 4, 7, 0x09, 0x7777, true },
	{ "channel.swing=1,2,1,0", 0x0a, 4, 2, 0x09, 0x7707, false },
	{ "channel.pre-emphasis=1,1,2,0", 0x0a, 4, 2, 0x09, 0x7177, false },
	{ "channel.dead-lanes=2,3", 0x0a, 4, 2, 0x09, 0x0077, false },
	{ "channel.dead-lanes=2,3", 0x0a, 2, 2, 0x09, 0x0077, true },
	{ "channel.unequalised-lanes=0", 0x0a, 4, 2, 0x09, 0x7771, false },
	{ "channel.failing-rates=hbr", 0x0a, 4, 2, 0x09, 0x0000, false },
	{ "channel.failing-rates=hbr", 0x06, 4, 2, 0x09, 0x7777, true },
	{ "channel.unequalised-rates=hbr", 0x0a, 4, 2, 0x09, 0x1111, false },
	{ "channel.extra-rates=3240", 0x0c, 4, 2, 0x09, 0x7777, true },
	{ "channel.failing-patterns=tps2", 0x0a, 4, 1, 0x09, 0x1111, false },
	{ "channel.failing-patterns=tps2", 0x0a, 4, 2, 0x09, 0x0000, false },
};

static const struct later_write {
	uint32_t address;
	uint8_t value;
	bool keeps_lock;
} later_writes[] = {
	{ DPCD_LINK_BW_SET, 0x06, false },          { DPCD_LINK_BW_SET, 0x0a, true },
	{ DPCD_LANE_COUNT_SET, 0x02, false },       { DPCD_LANE_COUNT_SET, 0x84, true },
	{ DPCD_TRAINING_PATTERN_SET, 0x21, false }, { DPCD_TRAINING_PATTERN_SET, 0x00, true },
	{ DPCD_TRAINING_LANE0_SET, 0x00, true },
};

START_TEST(lane_status_follows_from_the_attempt)
{
	const struct attempt *attempt = &attempts[_i];
	struct rig *rig = rig_new("lm270wq1", attempt->setting);

	rig_set_link(rig, attempt->link_bw, attempt->lane_count);
	if (attempt->pattern > 1)
		rig_set_pattern(rig, TRAINING_PATTERN_1, attempt->drive);
	rig_set_pattern(rig, attempt->pattern, attempt->drive);
	ck_assert_uint_eq(rig_lanes(rig), attempt->lanes);
	ck_assert_uint_eq(rig_read(rig, DPCD_LANE_ALIGN_STATUS_UPDATED) & 1U, attempt->aligned);
}
END_TEST

START_TEST(requests_are_absolute_and_pre_emphasis_waits_for_equalisation)
{
	struct rig *rig =
		rig_new("lm270wq1", "channel.swing=0,1,2,3", "channel.pre-emphasis=3,2,1,0");

	rig_set_link(rig, LINK_RATE_HBR, 4);
	rig_set_pattern(rig, TRAINING_PATTERN_1, 0x01);
	ck_assert_mem_eq(rig_read_bytes(rig, DPCD_ADJUST_REQUEST_LANE0_1, 2), "\x10\x32", 2);
	rig_set_pattern(rig, TRAINING_PATTERN_2, 0x02);
	ck_assert_mem_eq(rig_read_bytes(rig, DPCD_ADJUST_REQUEST_LANE0_1, 2), "\x9c\x36", 2);
	rig_set_pattern(rig, TRAINING_PATTERN_1, 0x00);
	ck_assert_mem_eq(rig_read_bytes(rig, DPCD_ADJUST_REQUEST_LANE0_1, 2), "\x10\x32", 2);
}
END_TEST

START_TEST(only_a_new_configuration_or_tps1_loses_lock)
{
	const struct later_write *write = &later_writes[_i];
	struct rig *rig = rig_trained("lm270wq1");

	rig_write(rig, write->address, write->value);
	ck_assert_uint_eq(rig_lanes(rig) & 0x6666, write->keeps_lock ? 0x6666 : 0);
	ck_assert_uint_eq(rig_video_on(rig), write->keeps_lock);
}
END_TEST

START_TEST(every_built_in_panel_needs_swing_1_and_pre_emphasis_1)
{
	size_t index = 0;
	for (const char *name; (name = dpsink_panel_builtin(index)); index++) {
		struct rig *rig = rig_trained(name);

		ck_assert_uint_eq(rig_read(rig, DPCD_ADJUST_REQUEST_LANE0_1) & 0xfU, 0x5);
		ck_assert(rig_video_on(rig));
		ck_assert_uint_eq(rig_milestones(rig, MILESTONE_TRAINED), 1);
	}
	ck_assert_uint_ge(index, 6);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, lane_status_follows_from_the_attempt, 0, ARRAY_SIZE(attempts));
	tcase_add_test(tests, requests_are_absolute_and_pre_emphasis_waits_for_equalisation);
	tcase_add_loop_test(tests, only_a_new_configuration_or_tps1_loses_lock, 0,
			    ARRAY_SIZE(later_writes));
	tcase_add_test(tests, every_built_in_panel_needs_swing_1_and_pre_emphasis_1);
}
