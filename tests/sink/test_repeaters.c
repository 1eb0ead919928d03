/* Addresses and codes are drm_dp.h's, written out so that they check dpcd/registers.h too. */
#include "tests/support/rig.h"

#include <stdio.h>

#define MODE 0xf0003U
#define WAKE_TIMEOUT 0xf0005U
#define PATTERN(hop) (0xf0010U + ((hop)-1U) * 0x50U)
#define STATUS(hop) (0xf0030U + ((hop)-1U) * 0x50U)
#define SWING_1_PRE_EMPHASIS_1 0x09

#define assert_reads(rig, address, ...)                                                            \
	ck_assert_mem_eq(rig_read_bytes(rig, address, sizeof((uint8_t[]){ __VA_ARGS__ })),         \
			 ((uint8_t[]){ __VA_ARGS__ }), sizeof((uint8_t[]){ __VA_ARGS__ }))

static struct rig *non_transparent(struct rig *rig)
{
	rig_write(rig, MODE, 0xaa);
	rig_set_link(rig, 0x1e, 4);
	return rig;
}

static void set_pattern(struct rig *rig, unsigned hop, uint8_t pattern, uint8_t drive)
{
	rig_write_bytes(rig, PATTERN(hop), BYTES(pattern, drive, drive, drive, drive));
}

static unsigned lanes_of(struct rig *rig, unsigned hop)
{
	const uint8_t *status = rig_read_bytes(rig, STATUS(hop), 2);

	return status[0] | (unsigned)status[1] << 8;
}

static unsigned train_hop(struct rig *rig, unsigned hop)
{
	set_pattern(rig, hop, 0x21, SWING_1_PRE_EMPHASIS_1);
	set_pattern(rig, hop, 0x07, SWING_1_PRE_EMPHASIS_1);
	rig_write(rig, PATTERN(hop), 0);
	return lanes_of(rig, hop);
}

static struct rig *trained_by_hop(struct rig *rig)
{
	train_hop(non_transparent(rig), 2);
	train_hop(rig, 1);
	rig_train_at(rig, 0x1e, 4);
	ck_assert(rig_video_on(rig));
	return rig;
}

START_TEST(without_repeaters_the_block_reads_zero)
{
	struct rig *rig = rig_trained("dp14-4k");

	rig_write_bytes(rig, MODE, BYTES(0xaa, 0x04, 0x80));
	set_pattern(rig, 1, 0x21, 1);
	for (uint32_t address = 0xf0000; address < 0xf0300; address++)
		ck_assert_uint_eq(rig_read(rig, address), 0);
	ck_assert(rig_video_on(rig));
}
END_TEST

START_TEST(the_mode_starts_and_returns_as_transparent)
{
	struct rig *rig = rig_new("dock-lttpr");

	assert_reads(rig, 0xf0000, 0x14, 0x1e, 0x40, 0x55, 0x04, 0x00, 0x00, 0x00);
	trained_by_hop(rig);
	sink_unplug(rig->sink);
	sink_plug(rig->sink);
	assert_reads(rig, MODE, 0x55);
	assert_reads(rig, STATUS(2), 0, 0, 0, 0, 0);
	assert_reads(rig_new("dp14-4k", "dpcd.0xf0000=14 1e 80"), MODE, 0x55);
	assert_reads(rig_new("dock-lttpr", "dpcd.0xf0003=00"), MODE, 0x00);
	assert_reads(rig_new("dock-lttpr", "repeaters.count=0"), 0xf0000, 0, 0, 0, 0, 0);
}
END_TEST

START_TEST(a_hop_locks_only_after_those_before_it)
{
	unsigned count = (unsigned)_i;
	char setting[32];

	snprintf(setting, sizeof(setting), "repeaters.count=%u", count);

	struct rig *rig = non_transparent(rig_new("dock-lttpr", setting));

	ck_assert_uint_eq(rig_read(rig, 0xf0002), 0x80U >> (count - 1));
	for (unsigned hop = count; hop > 0; hop--) {
		for (unsigned later = hop - 1; later > 0; later--)
			ck_assert_uint_eq(train_hop(rig, later), 0);
		rig_train_at(rig, 0x1e, 4);
		ck_assert_uint_eq(rig_lanes(rig), 0);
		ck_assert_uint_eq(train_hop(rig, hop), 0x7777);
	}
	rig_train_at(rig, 0x1e, 4);
	ck_assert(rig_video_on(rig));
	set_pattern(rig, count, 0x21, 0);
	ck_assert_uint_eq(rig_lanes(rig), 0);
}
END_TEST

START_TEST(each_hop_asks_for_its_own_levels)
{
	struct rig *rig = non_transparent(rig_new("dock-lttpr", "repeater2.swing=3",
						  "channel.swing=2", "repeater2.pre-emphasis=0",
						  "repeater1.swing=0", "repeater1.swing=inherit"));

	set_pattern(rig, 2, 0x21, 0x02);
	assert_reads(rig, STATUS(2), 0x00, 0x00, 0x80, 0x33, 0x33);
	assert_reads(rig, STATUS(2), 0x00, 0x00, 0x00, 0x33, 0x33);
	set_pattern(rig, 2, 0x21, 0x07);
	set_pattern(rig, 2, 0x07, 0x07);
	assert_reads(rig, STATUS(2), 0x77, 0x77, 0x81, 0x33, 0x33);
	set_pattern(rig, 1, 0x21, 0x02);
	set_pattern(rig, 1, 0x07, 0x02);
	assert_reads(rig, STATUS(1), 0x11, 0x11, 0x80, 0x66, 0x66);
}
END_TEST

static const struct {
	const char *setting;
	uint8_t link_bw, lane_count;
	unsigned lanes;
} narrowings[] = {
	{ "repeaters.count=8", 0x1e, 4, 0x7777 },
	{ "repeaters.max-rate=hbr2", 0x1e, 4, 0x0000 },
	{ "repeaters.max-rate=hbr2", 0x14, 4, 0x7777 },
	{ "repeaters.lanes=2", 0x1e, 4, 0x0000 },
	{ "repeaters.lanes=2", 0x1e, 2, 0x0077 },
	{ "repeater2.dead-lanes=3", 0x1e, 4, 0x0777 },
	{ "repeater2.unequalised-lanes=0", 0x1e, 4, 0x7771 },
	{ "repeater2.failing-rates=hbr3", 0x1e, 4, 0x0000 },
	{ "repeater2.failing-patterns=tps2", 0x1e, 4, 0x0000 },
	/* Nonsense: no revision, no limits, two counts at once */
	{ "dpcd.0xf0000=00 00 40 55 00", 0x1e, 4, 0x7777 },
	{ "dpcd.0xf0002=03 aa", 0x1e, 4, 0x7777 },
};

START_TEST(transparent_repeaters_pass_what_they_can_carry)
{
	struct rig *rig = rig_new("dock-lttpr", narrowings[_i].setting);

	rig_train_at(rig, narrowings[_i].link_bw, narrowings[_i].lane_count);
	ck_assert_uint_eq(rig_lanes(rig), narrowings[_i].lanes);
	ck_assert_uint_eq(train_hop(rig, 2), 0);
}
END_TEST

START_TEST(in_transparent_mode_the_source_drives_the_first_hop)
{
	struct rig *rig = rig_new("dock-lttpr", "repeater2.swing=2", "repeater1.swing=0");

	rig_set_link(rig, 0x1e, 4);
	rig_set_pattern(rig, 0x21, 0x01);
	assert_reads(rig, 0x202, 0x00, 0x00, 0x80, 0x00, 0x22, 0x22);
	rig_set_pattern(rig, 0x21, 0x02);
	ck_assert_uint_eq(rig_lanes(rig), 0x1111);
}
END_TEST

START_TEST(a_change_of_mode_breaks_the_link)
{
	struct rig *by_hop = trained_by_hop(rig_new("dock-lttpr"));
	struct rig *whole = rig_trained("dock-lttpr");

	rig_write(by_hop, MODE, 0xaa);
	rig_write(whole, MODE, 0x55);
	ck_assert(rig_video_on(by_hop) && rig_video_on(whole));
	rig_write(by_hop, MODE, 0x55);
	rig_write(whole, MODE, 0xaa);
	ck_assert(!rig_video_on(by_hop) && !rig_video_on(whole));
	rig_write(by_hop, MODE, 0xaa);
	ck_assert_uint_eq(lanes_of(by_hop, 2), 0);
}
END_TEST

START_TEST(sleep_drops_every_hop)
{
	struct rig *rig = trained_by_hop(rig_new("dock-lttpr"));

	rig_write(rig, 0x600, 2);
	ck_assert_uint_eq(lanes_of(rig, 2) | lanes_of(rig, 1) | rig_lanes(rig), 0);
}
END_TEST

START_TEST(only_the_first_hop_hears_the_transmitter)
{
	struct rig *rig = non_transparent(rig_new("dock-lttpr"));
	struct tx_report tx = { 8100, 4, DPSINK_PATTERN_TPS4, { 9, 9, 9, 9 } };

	sink_connect(rig->sink, DPSINK_REPORT_TX, 0);
	sink_report_tx(rig->sink, &(struct tx_report){ 8100, 4, DPSINK_PATTERN_TPS1, { 0 } });
	set_pattern(rig, 2, 0x21, SWING_1_PRE_EMPHASIS_1);
	ck_assert_uint_eq(lanes_of(rig, 2), 0);
	sink_report_tx(rig->sink,
		       &(struct tx_report){ 8100, 4, DPSINK_PATTERN_TPS1, { 9, 9, 9, 9 } });
	set_pattern(rig, 2, 0x07, 0);
	sink_report_tx(rig->sink, &tx);
	ck_assert_uint_eq(lanes_of(rig, 2), 0x7777);
	rig_write(rig, PATTERN(2), 0);
	ck_assert_uint_eq(train_hop(rig, 1), 0x7777);
	sink_report_tx(rig->sink, &(struct tx_report){ 0 });
	ck_assert_uint_eq(lanes_of(rig, 1), 0);
}
END_TEST

static unsigned turnaround_us(struct rig *rig, uint32_t address)
{
	rig_read(rig, address);
	return rig->reply.turnaround_us;
}

START_TEST(each_repeater_on_the_way_delays_the_reply)
{
	struct rig *rig = rig_new("dock-lttpr", "repeaters.count=3", "repeaters.aux-delay=300us");

	ck_assert_uint_eq(turnaround_us(rig, 0x202), 20);
	rig_write(rig, MODE, 0xaa);
	ck_assert_uint_eq(turnaround_us(rig, STATUS(3)), 320);
	ck_assert_uint_eq(turnaround_us(rig, STATUS(2)), 620);
	rig->event_count = 0;
	ck_assert_uint_eq(turnaround_us(rig, 0x202), 920);
	sink_connect(rig->sink, 0, 3200);
	rig_read(rig, 0x202);
	ck_assert(rig_event(rig, DPSINK_EVENT_AUX, 0)->aux.late);
	ck_assert(!rig_event(rig, DPSINK_EVENT_AUX, 1)->aux.late);
}
END_TEST

START_TEST(a_granted_wake_timeout_is_used)
{
	struct rig *rig = rig_new("dock-lttpr", "repeaters.wake-timeout=20ms");

	rig_write(rig, WAKE_TIMEOUT, 0x7f);
	rig_write(rig, 0x600, 2);
	assert_reads(rig, WAKE_TIMEOUT, 0x02);
	rig_write(rig, 0x600, 1);
	rig_write(rig, WAKE_TIMEOUT, 0x80);
	assert_reads(rig, WAKE_TIMEOUT, 0x82);
	rig_write(rig, 0x600, 2);
	ck_assert_int_eq(rig_aux(rig, BYTES(0x90, 0, 0, 0)), RIG_SILENCE);
	rig_wait(rig, 19999);
	ck_assert_int_eq(rig_aux(rig, BYTES(0x90, 0, 0, 0)), RIG_SILENCE);
	rig_wait(rig, 1);
	ck_assert_int_eq(rig_aux(rig, BYTES(0x90, 0, 0, 0)), AUX_ACK);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, without_repeaters_the_block_reads_zero);
	tcase_add_test(tests, the_mode_starts_and_returns_as_transparent);
	tcase_add_loop_test(tests, a_hop_locks_only_after_those_before_it, 1, 9);
	tcase_add_test(tests, each_hop_asks_for_its_own_levels);
	tcase_add_loop_test(tests, transparent_repeaters_pass_what_they_can_carry, 0,
			    ARRAY_SIZE(narrowings));
	tcase_add_test(tests, in_transparent_mode_the_source_drives_the_first_hop);
	tcase_add_test(tests, a_change_of_mode_breaks_the_link);
	tcase_add_test(tests, sleep_drops_every_hop);
	tcase_add_test(tests, only_the_first_hop_hears_the_transmitter);
	tcase_add_test(tests, each_repeater_on_the_way_delays_the_reply);
	tcase_add_test(tests, a_granted_wake_timeout_is_used);
}
