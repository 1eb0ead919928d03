/* eDP. Addresses and bits are spelt as numbers, from Linux's drm_dp.h. */
#include "core/sink/command.h"
#include "tests/support/rig.h"

#define SUPPLY DPSINK_RAIL_VLCD
#define PIN DPSINK_RAIL_BACKLIGHT

static const struct video_report native_mode = { { 268500, 2560, 2720, 1600, 1646 }, 24, 0, 0, 0 };

static void transmit(struct rig *rig, uint32_t rate_mbps, uint8_t pattern, uint8_t drive)
{
	sink_report_tx(rig->sink, &(struct tx_report){
					  rate_mbps, 4, pattern, { drive, drive, drive, drive } });
}

static void train_by_tx(struct rig *rig, uint8_t drive)
{
	transmit(rig, 2700, DPSINK_PATTERN_TPS1, drive);
	transmit(rig, 2700, DPSINK_PATTERN_TPS2, drive);
	transmit(rig, 2700, DPSINK_PATTERN_VIDEO, drive);
}

static const struct {
	const char *setting;
	uint8_t link_bw, index;
	uint32_t rate_mbps;
	unsigned lanes;
} selections[] = {
	{ NULL, 0, 0, 1620, 0x7777 },          { NULL, 0, 5, 4320, 0x7777 },
	{ NULL, 0, 0xfe, 5400, 0x7777 },       { NULL, 0, 7, 0, 0 },
	{ NULL, 0x0a, 5, 2700, 0x7777 },       { "channel.failing-rates=4320", 0, 5, 4320, 0 },
	{ "dpcd.0x1=00", 0, 6, 5400, 0x7777 }, { "dpcd.0x12=0000", 0, 5, 4320, 0 },
	{ "dpcd.0x10=ffff", 0, 0, 13107, 0 },
};

START_TEST(link_rate_set_selects_from_the_table_unless_link_bw_set_is_given)
{
	struct rig *rig = rig_new("edp14", selections[_i].setting);

	rig_write(rig, 0x115, selections[_i].index);
	rig_train_at(rig, selections[_i].link_bw, 4);
	ck_assert_uint_eq(rig->sink->link.state.rate_mbps, selections[_i].rate_mbps);
	ck_assert_uint_eq(rig_lanes(rig), selections[_i].lanes);
}
END_TEST

START_TEST(a_new_index_loses_lock)
{
	/* A real panel's first entries. */
	static const uint8_t table[] = { 0xa4, 0x1f, 0x30, 0x2a, 0x76, 0x2f, 0xbc, 0x34 };
	struct rig *rig = rig_new("edp14");

	ck_assert_mem_eq(rig_read_bytes(rig, 0x10, sizeof(table)), table, sizeof(table));
	rig_train_at(rig, 0, 4);
	ck_assert(rig_video_on(rig));
	rig_write(rig, 0x115, 1);
	ck_assert_uint_eq(rig_lanes(rig), 0);
}
END_TEST

START_TEST(from_edp_1_5_the_last_choice_holds)
{
	struct rig *rig = rig_new("edp14", _i ? "edp.revision=1.5" : NULL);

	rig_set_link(rig, LINK_RATE_HBR, 4);
	rig_write(rig, 0x115, 5);
	ck_assert_uint_eq(rig->sink->link.state.rate_mbps, _i ? 4320 : 2700);
}
END_TEST

static const struct {
	const char *setting;
	uint8_t drive;
	unsigned lanes;
} unspoken[] = {
	{ NULL, 0x09, 0x7777 },
	{ NULL, 0x01, 0x1111 },
	{ "link.no-aux-handshake=false", 0x09, 0 },
	{ "channel.dead-lanes=3", 0x09, 0x0777 },
};

START_TEST(training_with_no_handshake_follows_tx_through_the_channel)
{
	struct rig *rig = rig_new("edp14", unspoken[_i].setting);

	sink_connect(rig->sink, DPSINK_REPORT_TX, 0);
	train_by_tx(rig, unspoken[_i].drive);
	ck_assert_uint_eq(rig_lanes(rig), unspoken[_i].lanes);
	ck_assert_int_eq(rig_video_on(rig), unspoken[_i].lanes == 0x7777);
	transmit(rig, 2700, DPSINK_PATTERN_OFF, 0);
	ck_assert_uint_eq(rig_lanes(rig), 0);
}
END_TEST

/* The bytes go to 00720h-00724h, with a divider of 33 at 00728h. */
static const struct {
	const char *setting;
	uint8_t bytes[5];
	unsigned brightness, max, frequency_hz;
} levels[] = {
	{ NULL, { 1, 0x02, 0x08, 0x01, 12 }, 2049, 4095, 0 },
	{ NULL, { 1, 0x0a, 0x08, 0x01, 12 }, 2049, 4095, 199 },
	{ NULL, { 1, 0x0a, 0xff, 0xff, 16 }, 4095, 4095, 199 },
	{ NULL, { 1, 0x0a, 0x00, 0x07, 0 }, 7, 15, 51136 },
	{ NULL, { 1, 0x00, 0x08, 0x01, 12 }, 0, 0, 0 },
	{ NULL, { 1, 0x03, 0x08, 0x01, 12 }, 0, 0, 0 },
	{ "edp.brightness-bits=8", { 1, 0x02, 0x80, 0x01, 8 }, 128, 255, 0 },
	{ "edp.brightness-bits=none", { 1, 0x0a, 0x08, 0x01, 12 }, 0, 0, 0 },
	{ "dpcd.0x725=1f01", { 1, 0x0a, 0xff, 0xfe, 0xff }, 65534, 65535, 0 },
};

START_TEST(brightness_and_frequency_follow_the_mode_and_the_capabilities)
{
	struct rig *rig = rig_new("edp14", levels[_i].setting);
	const struct backlight_state *backlight = &rig->sink->announced.backlight;

	rig_write(rig, 0x728, 33);
	rig_write_bytes(rig, 0x720, levels[_i].bytes, 5);
	ck_assert(backlight->lit);
	ck_assert_uint_eq(backlight->brightness, levels[_i].brightness);
	ck_assert_uint_eq(backlight->max_brightness, levels[_i].max);
	ck_assert_uint_eq(backlight->frequency_hz, levels[_i].frequency_hz);
}
END_TEST

static const struct {
	const char *setting;
	unsigned rails;
	uint8_t enable, mode;
	bool lit;
} switches[] = {
	{ "edp.backlight=aux", SUPPLY, 1, 0, true },
	{ "edp.backlight=aux", SUPPLY | PIN, 0, 0, false },
	{ "edp.backlight=pin", SUPPLY, 1, 2, false },
	{ "edp.backlight=pin", SUPPLY | PIN, 0, 2, true },
	{ "edp.backlight=both", SUPPLY | PIN, 0, 0, true },
	{ "edp.backlight=both", SUPPLY | PIN, 0, 2, false },
	{ "edp.backlight=both", SUPPLY, 1, 2, false },
	{ "edp.backlight=both", SUPPLY | PIN, 1, 2, true },
};

START_TEST(the_backlight_needs_its_switches_and_the_supply)
{
	struct rig *rig = rig_new("edp14", switches[_i].setting);

	sink_report_rails(rig->sink, switches[_i].rails);
	rig_write_bytes(rig, 0x720, BYTES(switches[_i].enable, switches[_i].mode));
	ck_assert_int_eq(rig->sink->announced.backlight.lit, switches[_i].lit);
	sink_report_rails(rig->sink, PIN);
	ck_assert(!rig->sink->announced.backlight.lit);
}
END_TEST

START_TEST(a_plain_panel_has_no_backlight_and_no_self_refresh)
{
	struct rig *rig = rig_trained("dp14-4k");

	rig_write(rig, 0x720, 1);
	rig_write(rig, 0x170, 1);
	rig_write(rig, 0x600, 2);
	ck_assert_uint_eq(rig_read(rig, 0x2008), 0);
	ck_assert_ptr_null(rig_event(rig, DPSINK_EVENT_BACKLIGHT, 0));
	ck_assert_ptr_null(rig_event(rig, DPSINK_EVENT_PSR, 0));
}
END_TEST

/* Trained with the handshake, which is the only way that this panel offers, and showing video. */
static struct rig *rig_with_psr(const char *setting)
{
	struct rig *rig = rig_new("edp14", "link.no-aux-handshake=false", setting);

	sink_connect(rig->sink, DPSINK_REPORT_TX | DPSINK_REPORT_VIDEO, 0);
	rig_set_link(rig, LINK_RATE_HBR, 4);
	for (unsigned pattern = DPSINK_PATTERN_TPS1; pattern <= DPSINK_PATTERN_TPS2; pattern++) {
		transmit(rig, 2700, (uint8_t)pattern, 0x09);
		rig_set_pattern(rig, (uint8_t)pattern, 0x09);
	}
	rig_write(rig, DPCD_TRAINING_PATTERN_SET, 0);
	transmit(rig, 2700, DPSINK_PATTERN_VIDEO, 0x09);
	sink_report_video(rig->sink, &native_mode);
	rig_write(rig, 0x170, 1);
	ck_assert(rig_video_on(rig));
	ck_assert_uint_eq(rig_read(rig, 0x2008), 0);
	return rig;
}

START_TEST(self_refresh_lasts_while_the_video_is_stopped)
{
	struct rig *rig = rig_with_psr(NULL);

	sink_report_video(rig->sink, &(struct video_report){ 0 });
	ck_assert_uint_eq(rig_read(rig, 0x2008), 2);
	ck_assert_uint_eq(rig_lanes(rig), 0x7777);
	sink_report_video(rig->sink, &native_mode);
	ck_assert_uint_eq(rig_read(rig, 0x2008), 0);
}
END_TEST

START_TEST(a_link_that_was_off_needs_patterns_but_no_handshake)
{
	struct rig *rig = rig_with_psr(NULL);

	transmit(rig, 2700, DPSINK_PATTERN_OFF, 0);
	ck_assert_uint_eq(rig_read(rig, 0x2005), 0);
	transmit(rig, 2700, DPSINK_PATTERN_VIDEO, 0x09);
	ck_assert_uint_eq(rig_read(rig, 0x2008), 2);
	ck_assert_uint_eq(rig_lanes(rig), 0);
	train_by_tx(rig, 0x09);
	ck_assert(rig_video_on(rig));
	ck_assert_uint_eq(rig_read(rig, 0x2008), 0);
}
END_TEST

START_TEST(no_train_on_exit_locks_on_the_same_signal_only)
{
	struct rig *rig = rig_with_psr("edp.psr-exit-training=false");

	ck_assert_uint_eq(rig_read(rig, 0x71), 1);
	transmit(rig, 2700, DPSINK_PATTERN_OFF, 0);
	transmit(rig, 5400, DPSINK_PATTERN_VIDEO, 0x09);
	ck_assert(!rig_video_on(rig));
	transmit(rig, 2700, DPSINK_PATTERN_VIDEO, 0x09);
	ck_assert(rig_video_on(rig));
}
END_TEST

START_TEST(d3_enters_self_refresh_and_disabling_leaves_it)
{
	struct rig *rig = rig_with_psr(NULL);

	rig_write(rig, 0x600, 2);
	ck_assert_uint_eq(rig_read(rig, 0x2008), 2);
	rig_write(rig, 0x170, 0);
	ck_assert_uint_eq(rig_read(rig, 0x2008), 0);
	/* There is no frame to hold now. */
	rig_write(rig, 0x170, 1);
	ck_assert_uint_eq(rig_read(rig, 0x2008), 0);
}
END_TEST

START_TEST(a_lost_link_or_source_is_not_self_refresh)
{
	struct rig *rig = rig_with_psr(NULL);

	if (_i)
		sink_disconnect(rig->sink);
	else
		sink_drop_link(rig->sink, 0, (struct lane_progress){ .clock = 1 }, false, 0);
	ck_assert(!rig_video_on(rig));
	ck_assert_uint_eq(rig_read(rig, 0x2008), 0);
}
END_TEST

/* 02006h-02008h after each enum psr_error. */
static const uint8_t error_statuses[][3] = {
	{ 1, 0, 0 }, { 2, 0, 0 }, { 4, 0, 0 }, { 0, 0, 7 }, { 0, 1, 0 },
};

START_TEST(an_error_raises_irq_and_stays_until_it_is_served)
{
	static const uint8_t clear[3];
	struct rig *rig = rig_with_psr(NULL);
	struct sink_command command = { COMMAND_PSR_ERROR, .psr_error = { (uint32_t)_i, true } };

	ck_assert_int_eq(sink_execute(rig->sink, &command), COMMAND_DONE);
	rig_wait(rig, 5000);
	ck_assert_uint_eq(rig_milestones(rig, MILESTONE_IRQ), 1);
	ck_assert_mem_eq(rig_read_bytes(rig, 0x2006, 3), error_statuses[_i], 3);
	rig_write_bytes(rig, 0x2006, error_statuses[_i], 2);
	rig_write(rig, 0x170, 0);
	rig_write(rig, 0x170, 1);
	ck_assert_mem_eq(rig_read_bytes(rig, 0x2006, 3), clear, 3);
	ck_assert_uint_eq(rig->sink->announced.psr.errors, 0);
	command.psr_error.error = PSR_ERROR_COUNT;
	ck_assert_int_eq(sink_execute(rig->sink, &command), COMMAND_INVALID);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, link_rate_set_selects_from_the_table_unless_link_bw_set_is_given,
			    0, ARRAY_SIZE(selections));
	tcase_add_test(tests, a_new_index_loses_lock);
	tcase_add_loop_test(tests, from_edp_1_5_the_last_choice_holds, 0, 2);
	tcase_add_loop_test(tests, training_with_no_handshake_follows_tx_through_the_channel, 0,
			    ARRAY_SIZE(unspoken));
	tcase_add_loop_test(tests, brightness_and_frequency_follow_the_mode_and_the_capabilities, 0,
			    ARRAY_SIZE(levels));
	tcase_add_loop_test(tests, the_backlight_needs_its_switches_and_the_supply, 0,
			    ARRAY_SIZE(switches));
	tcase_add_test(tests, a_plain_panel_has_no_backlight_and_no_self_refresh);
	tcase_add_test(tests, self_refresh_lasts_while_the_video_is_stopped);
	tcase_add_test(tests, a_link_that_was_off_needs_patterns_but_no_handshake);
	tcase_add_test(tests, no_train_on_exit_locks_on_the_same_signal_only);
	tcase_add_test(tests, d3_enters_self_refresh_and_disabling_leaves_it);
	tcase_add_loop_test(tests, a_lost_link_or_source_is_not_self_refresh, 0, 2);
	tcase_add_loop_test(tests, an_error_raises_irq_and_stays_until_it_is_served, 0,
			    ARRAY_SIZE(error_statuses));
}
