/* From power to picture. Modes are the datasheets', and register values the standard's. */
#include "core/base/array.h"
#include "tests/support/power_off.h"
#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

static const struct {
	const char *panel;
	const char *settings;
	const char *trainings;
	uint32_t pixel_khz;
	uint16_t h_active, v_active;
	uint8_t bits_per_pixel;
} pictures[] = {
	{ "lm270wq1", "", "4x2700 ", 241500, 2560, 1440, 24 },
	{ "lm215wf3-sdb1", "", "4x2700 ", 138500, 1920, 1080, 24 },
	{ "lm240wu6", "", "2x2700 ", 154000, 1920, 1200, 24 },
	{ "lm215wf3-slk1", "", "2x2700 ", 144000, 1920, 1080, 24 },
	{ "lp154w02", "", "2x2700 ", 122000, 1680, 1050, 24 },
	{ "dp14-4k", "", "4x8100 ", 533250, 3840, 2160, 30 },
	{ "dp14-4k", "channel.failing-rates=hbr3", "4x8100 4x5400 ", 533250, 3840, 2160, 30 },
	{ "dp14-4k", "channel.unequalised-rates=hbr3", "4x8100 4x5400 ", 533250, 3840, 2160, 30 },
	/* 2 x 8100 carries 12960 Mbit/s, and 24 bits need 12798. */
	{ "dp14-4k", "channel.dead-lanes=3", "4x8100 4x5400 4x2700 4x1620 2x8100 ", 533250, 3840,
	  2160, 24 },
	/* 4 x 1620 carries 5184 Mbit/s; 24 bits need 5796, and 18 need 4347. */
	{ "lm270wq1", "channel.failing-rates=hbr", "4x2700 4x1620 ", 241500, 2560, 1440, 18 },
	/* 2 x 2700 carries 4320 Mbit/s, which leaves the EDID's second mode. */
	{ "lm270wq1", "channel.dead-lanes=2,3", "4x2700 4x1620 2x2700 ", 74500, 1280, 720, 24 },
	{ "lm270wq1", "channel.unequalised-lanes=1", "4x2700 4x1620 2x2700 2x1620 1x2700 ", 74500,
	  1280, 720, 24 },
	{ "lm270wq1", "link.read-interval=16ms", "4x2700 ", 241500, 2560, 1440, 24 },
	/* The whole link carries 1296 Mbit/s, and the only listed mode needs 9598. */
	{ "dp14-4k", "link.lanes=1 link.max-rate=rbr", "1x1620 ", 25175, 640, 480, 18 },
};

START_TEST(shows_the_best_picture_that_the_link_allows)
{
	const struct source *source = source_rig_start(pictures[_i].panel, pictures[_i].settings);

	source_rig_bring_up();

	ck_assert_str_eq(source_rig.trainings, pictures[_i].trainings);
	ck_assert_uint_eq(source->mode.pixel_khz, pictures[_i].pixel_khz);
	ck_assert_uint_eq(source->mode.h_active, pictures[_i].h_active);
	ck_assert_uint_eq(source->mode.v_active, pictures[_i].v_active);
	ck_assert_uint_eq(source->mode.bits_per_pixel, pictures[_i].bits_per_pixel);
	ck_assert_uint_eq(source_rig_peek(0x100) * 270U, source->link.rate_mbps);
	ck_assert_uint_eq(source_rig_peek(0x101), 0x80U | source->link.lane_count);
	ck_assert_uint_eq(source_rig_peek(0x102), 0x00);
}
END_TEST

static const struct {
	const char *panel;
	const char *settings;
	int failure;
	const char *reason;
} failures[] = {
	{ "lm270wq1", "channel.dead-lanes=0", SOURCE_FAILURE_TRAINING,
	  "even on 1 lane of RBR: lane 0 never recovered the clock" },
	{ "lm270wq1", "channel.failing-rates=rbr,hbr", SOURCE_FAILURE_TRAINING,
	  "never recovered the clock" },
	{ "lm270wq1", "channel.swing=2 channel.pre-emphasis=2", SOURCE_FAILURE_TRAINING,
	  "lane 0 never equalised" },
	{ "lm240wu6", "channel.dead-lanes=1", SOURCE_FAILURE_VIDEO,
	  "carries 2160 Mbit/s, and even 1920x1200 at 6 bits per colour needs 2772" },
	{ "lm270wq1", "dpcd.0x001=00", SOURCE_FAILURE_AUX, "MAX_LINK_RATE is 00h" },
	{ "lm270wq1", "aux.turnaround=500us", SOURCE_FAILURE_AUX, "no reply after 32 tries" },
};

START_TEST(fails_with_the_reason_and_leaves_no_pattern_on)
{
	const struct source *source = source_rig_start(failures[_i].panel, failures[_i].settings);

	source_rig_expect_failure(failures[_i].failure, failures[_i].reason);

	ck_assert_uint_eq(source_rig_peek(0x102), 0x00);
	ck_assert_int_eq(source->link.pattern, DPSINK_PATTERN_OFF);
}
END_TEST

START_TEST(drives_each_lane_as_it_asks)
{
	source_rig_start("lm270wq1", "channel.swing=0,1,2,3 channel.pre-emphasis=3,2,1,0");
	source_rig_bring_up();

	/* Bit 2 says that swing is at its maximum, and bit 5 that pre-emphasis is. */
	ck_assert_uint_eq(source_rig_peek(0x103), 0x38);
	ck_assert_uint_eq(source_rig_peek(0x104), 0x11);
	ck_assert_uint_eq(source_rig_peek(0x105), 0x0a);
	ck_assert_uint_eq(source_rig_peek(0x106), 0x07);
}
END_TEST

START_TEST(gives_up_tps4_if_it_fails_at_every_rate)
{
	const struct source *source = source_rig_start("dp14-4k", "channel.failing-patterns=tps4");

	source_rig_bring_up();

	ck_assert_uint_eq(source->link.rate_mbps, 8100);
	ck_assert_uint_eq(source->link.lane_count, 4);
}
END_TEST

START_TEST(stops_waiting_for_hpd_at_the_time_out)
{
	source_rig_start("lm270wq1", "");
	source_rig_after(1, sink_unplug);

	source_rig_expect_failure(SOURCE_FAILURE_HPD, "HPD did not rise in time");

	ck_assert_uint_eq(dpsink_time_us(source_rig.sink), SECOND_US);
}
END_TEST

START_TEST(wakes_a_slow_sink_from_sleep)
{
	struct source *source = source_rig_start("lm270wq1", "power.wake-time=80ms");

	source_rig_bring_up();
	ck_assert_int_eq(source_sleep(source), DPSINK_OK);
	ck_assert_uint_eq(source_rig_peek(0x600), 0x02);
	ck_assert(!source_rig_video_on());

	source_rig_bring_up();
	ck_assert_uint_eq(source_rig_peek(0x600), 0x01);
}
END_TEST

/* The LM215WF3-SLK1's datasheet: T3 >= 500 ms, T4 >= 200 ms, T7 >= 1 s. */
START_TEST(keeps_the_slowest_panels_power_sequence)
{
	struct source *source = source_rig_start("lm215wf3-slk1", "");
	const uint64_t *at_us = source_rig.step_times_us;

	source_rig_follow(SECOND_US);
	ck_assert_int_eq(power_off(source), DPSINK_OK);
	ck_assert_uint_ge(at_us[SOURCE_STEP_BACKLIGHT_ON], at_us[SOURCE_STEP_VIDEO_ON] + 500000);
	ck_assert_uint_gt(at_us[SOURCE_STEP_BACKLIGHT_OFF], at_us[SOURCE_STEP_BACKLIGHT_ON]);
	ck_assert_uint_ge(at_us[SOURCE_STEP_VIDEO_OFF], at_us[SOURCE_STEP_BACKLIGHT_OFF] + 200000);

	source_rig_bring_up();
	ck_assert_uint_ge(at_us[SOURCE_STEP_POWER_ON], at_us[SOURCE_STEP_VIDEO_OFF] + SECOND_US);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, shows_the_best_picture_that_the_link_allows, 0,
			    (int)ARRAY_SIZE(pictures));
	tcase_add_loop_test(tests, fails_with_the_reason_and_leaves_no_pattern_on, 0,
			    (int)ARRAY_SIZE(failures));
	tcase_add_test(tests, drives_each_lane_as_it_asks);
	tcase_add_test(tests, gives_up_tps4_if_it_fails_at_every_rate);
	tcase_add_test(tests, stops_waiting_for_hpd_at_the_time_out);
	tcase_add_test(tests, wakes_a_slow_sink_from_sleep);
	tcase_add_test(tests, keeps_the_slowest_panels_power_sequence);
}
