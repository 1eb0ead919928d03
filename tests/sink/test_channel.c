/*
 * Training that is hard, and steps that are left out. A test that loops over places runs on the
 * sink, on a repeater that the source trains, and through a transparent one.
 */
#include "tests/support/rig.h"

#include <stdio.h>

#define TPS1 0x21
#define TPS2 0x22
#define DRIVE(swing, pre_emphasis) ((swing) | (pre_emphasis) << 3)

/* Addresses are those of drm_dp.h. */
static const struct place {
	const char *repeaters, *section;
	uint8_t mode;
	uint32_t pattern, status, requests;
} places[] = {
	{ "repeaters.count=0", "channel", 0x55, 0x102, 0x202, 0x206 },
	{ "repeaters.count=2", "repeater2", 0xaa, 0xf0060, 0xf0080, 0xf0083 },
	{ "repeaters.count=2", "repeater2", 0x55, 0x102, 0x202, 0x206 },
};

static const struct place *place;
static struct rig *rig;

#define start(index, ...) start_with(index, (const char *const[4]){ __VA_ARGS__ })

static void start_with(int index, const char *const keys[4])
{
	char settings[4][64];
	const char *all[7] = { "dp21-uhbr", places[index].repeaters };

	place = &places[index];
	for (size_t i = 0; i < 4 && keys[i]; i++) {
		snprintf(settings[i], sizeof(settings[i]), "%s.%s", place->section, keys[i]);
		all[2 + i] = settings[i];
	}
	rig = rig_make(all);
	rig_write(rig, 0xf0003, place->mode);
	rig_set_link(rig, 0x0a, 4);
}

static void send(uint8_t pattern, uint8_t drive)
{
	rig_write_bytes(rig, place->pattern, BYTES(pattern, drive, drive, drive, drive));
}

static void equalise(void)
{
	send(TPS1, DRIVE(1, 0));
	send(TPS2, DRIVE(1, 1));
}

/* One try: a hex digit for each lane, with lane 0 last, and the alignment bits before them. */
static unsigned status(void)
{
	const uint8_t *bytes = rig_read_bytes(rig, place->status, 3);

	return (bytes[2] & 0x1fU) << 16 | (unsigned)bytes[1] << 8 | bytes[0];
}

static unsigned requests(void)
{
	const uint8_t *bytes = rig_read_bytes(rig, place->requests, 2);

	return (unsigned)bytes[1] << 8 | bytes[0];
}

START_TEST(each_step_takes_its_time_from_the_last_change)
{
	start(_i, "clock-time=100us", "eq-time=4ms");
	send(TPS1, DRIVE(0, 0));
	rig_wait(rig, 500);
	send(TPS1, DRIVE(1, 0));
	rig_wait(rig, 99);
	ck_assert_uint_eq(status(), 0);
	rig_wait(rig, 1);
	ck_assert_uint_eq(status(), 0x1111);
	send(TPS2, DRIVE(1, 0));
	rig_wait(rig, 3000);
	send(TPS2, DRIVE(1, 1));
	rig_wait(rig, 3999);
	ck_assert_uint_eq(status(), 0x1111);
	rig_wait(rig, 1);
	ck_assert_uint_eq(status(), 0x17777);
}
END_TEST

START_TEST(each_lane_locks_on_its_own_try)
{
	start(_i, "clock-tries=1,2,5,1", "eq-tries=1,1,1,3");
	send(TPS1, DRIVE(1, 0));
	ck_assert_uint_eq(status(), 0x1001);
	for (int i = 2; i < 5; i++)
		ck_assert_uint_eq(status(), 0x1011);
	ck_assert_uint_eq(status(), 0x1111);
	send(TPS2, DRIVE(1, 1));
	ck_assert_uint_eq(status(), 0x1777);
	ck_assert_uint_eq(status(), 0x1777);
	ck_assert_uint_eq(status(), 0x17777);
}
END_TEST

START_TEST(a_read_of_the_esi_is_a_try_too)
{
	start(0, "clock-tries=2");
	send(TPS1, DRIVE(1, 0));
	ck_assert_uint_eq(rig_read(rig, 0x200c), 0x00);
	ck_assert_uint_eq(rig_read(rig, 0x200c), 0x11);
}
END_TEST

static const struct {
	const char *setting;
	unsigned status;
} late_bits[] = {
	{ "late-bits=cr-done", 0x17677 },
	{ "late-bits=eq-done", 0x17577 },
	{ "late-bits=symbol-locked", 0x17377 },
	{ "late-bits=aligned", 0x07777 },
};

START_TEST(any_bit_can_come_after_the_others)
{
	start(_i % 3, late_bits[_i / 3].setting, "late-lanes=2", "late-tries=3");
	equalise();
	ck_assert_uint_eq(status(), late_bits[_i / 3].status);
	ck_assert_uint_eq(status(), late_bits[_i / 3].status);
	ck_assert_uint_eq(status(), 0x17777);
}
END_TEST

START_TEST(a_bit_that_never_comes_gives_no_picture)
{
	start(0, late_bits[_i].setting, "late-lanes=2");
	equalise();
	send(0, DRIVE(1, 1));
	ck_assert_uint_eq(status(), late_bits[_i].status);
	ck_assert(!rig_video_on(rig));
}
END_TEST

static void start_uhbr(uint8_t preset)
{
	rig_write(rig, 0x108, 0x02);
	rig_set_link(rig, 0x01, 4);
	send(0x01, preset);
}

static const struct {
	const char *setting;
	unsigned equalising, switching;
} late_uhbr_bits[] = {
	{ "late-bits=eq-done", 0x53133, 0xd7777 },
	{ "late-bits=aligned", 0x43333, 0xd7777 },
	{ "late-bits=eq-aligned", 0x13333, 0xd7777 },
	{ "late-bits=symbol-locked", 0x53333, 0xd7377 },
	{ "late-bits=cds-aligned", 0x53333, 0x57777 },
	{ "eq-tries=1,1,2,1", 0x03133, 0xd7777 },
};

START_TEST(any_bit_of_128b132b_can_come_late)
{
	start(0, late_uhbr_bits[_i].setting, "late-lanes=2", "late-tries=2");
	start_uhbr(4);
	send(0x02, 4);
	rig_wait(rig, 3000);
	ck_assert_uint_eq(status(), late_uhbr_bits[_i].equalising);
	ck_assert_uint_eq(status(), 0x53333);
	send(0x03, 4);
	rig_wait(rig, 3000);
	ck_assert_uint_eq(status(), late_uhbr_bits[_i].switching);
	ck_assert_uint_eq(status(), 0xd7777);
	send(0, 4);
	ck_assert(rig_video_on(rig));
}
END_TEST

START_TEST(a_lost_clock_stays_lost_until_tps1)
{
	start(_i % 3, "lost-lanes=3", "lost-try=2", _i < 3 ? "lost-count=1" : NULL);
	for (int training = 0; training < 2; training++) {
		send(TPS1, DRIVE(1, 0));
		send(TPS2, DRIVE(1, 0));
		ck_assert_uint_eq(status(), 0x1111);
		send(TPS2, DRIVE(1, 1));
		for (int i = 0; i < 2; i++)
			ck_assert_uint_eq(status(), training == 1 && _i < 3 ? 0x17777 : 0x0777);
	}
}
END_TEST

START_TEST(a_lane_may_ask_for_more_than_is_legal)
{
	start(_i, "extra-swing=0,0,2,0", "extra-pre-emphasis=0,0,1,3");
	send(TPS1, DRIVE(1, 0));
	ck_assert_uint_eq(requests(), 0x1311);
	send(TPS2, DRIVE(1, 2));
	ck_assert_uint_eq(requests(), 0xdb55);
	ck_assert_uint_eq(status(), 0x17777);
}
END_TEST

START_TEST(an_overdriven_lane_fails_and_asks_for_less)
{
	start(_i, "extra-swing=1", "max-swing=3,1,3,3", "max-pre-emphasis=3,3,3,1");
	send(TPS1, DRIVE(0, 0));
	ck_assert_uint_eq(requests(), 0x2222);
	send(TPS1, DRIVE(2, 0));
	ck_assert_uint_eq(status(), 0x1101);
	send(TPS1, DRIVE(1, 0));
	ck_assert_uint_eq(requests(), 0x2212);
	send(TPS2, DRIVE(1, 2));
	ck_assert_uint_eq(status(), 0x1777);
}
END_TEST

START_TEST(requests_climb_and_clock_recovery_can_need_pre_emphasis)
{
	start(_i, "stepwise=true", "swing=2", "clock-pre-emphasis=1,0,0,0");
	send(TPS1, DRIVE(0, 0));
	ck_assert_uint_eq(requests(), 0x1115);
	send(TPS1, DRIVE(2, 0));
	ck_assert_uint_eq(status(), 0x1110);
	send(TPS1, DRIVE(2, 1));
	ck_assert_uint_eq(status(), 0x1111);
}
END_TEST

START_TEST(presets_step_from_either_side)
{
	start(0, "stepwise=true");
	start_uhbr(0);
	ck_assert_uint_eq(requests(), 0x1111);
	send(0x02, 9);
	ck_assert_uint_eq(requests(), 0x8888);
}
END_TEST

START_TEST(no_lane_equalises_without_the_clock_from_tps1)
{
	start(_i, NULL);
	send(TPS2, DRIVE(1, 1));
	ck_assert_uint_eq(status(), 0);
	send(TPS1, DRIVE(0, 0));
	send(TPS2, DRIVE(1, 1));
	ck_assert_uint_eq(status(), 0);
}
END_TEST

START_TEST(training_that_ends_on_a_failed_status_leaves_no_lock)
{
	start(_i % 3, NULL);
	send(TPS1, DRIVE(1, 0));
	send(TPS2, DRIVE(1, 0));
	ck_assert_uint_eq(status(), 0x1111);
	send(TPS2, DRIVE(1, 1));
	if (_i >= 3)
		status();
	send(0, DRIVE(1, 1));
	ck_assert_uint_eq(status(), _i >= 3 ? 0x17777 : 0);
}
END_TEST

/* The phase to leave out, or 0 for none. */
START_TEST(a_128b132b_picture_needs_all_three_phases)
{
	start(0, NULL);
	rig_write(rig, 0x108, 0x02);
	rig_set_link(rig, 0x01, 4);
	for (uint8_t phase = 1; phase <= 3; phase++) {
		if (phase != _i)
			send(phase, 4);
		rig_wait(rig, 3000);
	}
	send(0, 4);
	ck_assert_uint_eq(rig_video_on(rig), _i == 0);
}
END_TEST

static const struct {
	uint32_t address;
	uint8_t value;
} leftovers[] = { { 0x102, 0x20 }, { 0xf0010, 0x20 }, { 0xf0060, 0x20 }, { 0xf0060, 0x07 } };

START_TEST(no_hop_may_be_left_unscrambled_or_in_training)
{
	static const uint32_t patterns[] = { 0xf0060, 0xf0010, 0x102 };

	start(1, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
		rig_write_bytes(rig, patterns[i], BYTES(TPS1, 9, 9, 9, 9));
		rig_write(rig, patterns[i], TPS2);
		rig_write(rig, patterns[i],
			  patterns[i] == leftovers[_i].address ? leftovers[_i].value : 0);
	}
	ck_assert(!rig_video_on(rig));
	rig_write(rig, leftovers[_i].address, 0);
	ck_assert(rig_video_on(rig));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, each_step_takes_its_time_from_the_last_change, 0, 3);
	tcase_add_loop_test(tests, each_lane_locks_on_its_own_try, 0, 3);
	tcase_add_test(tests, a_read_of_the_esi_is_a_try_too);
	tcase_add_loop_test(tests, any_bit_can_come_after_the_others, 0, 3 * ARRAY_SIZE(late_bits));
	tcase_add_loop_test(tests, a_bit_that_never_comes_gives_no_picture, 0,
			    ARRAY_SIZE(late_bits));
	tcase_add_loop_test(tests, any_bit_of_128b132b_can_come_late, 0,
			    ARRAY_SIZE(late_uhbr_bits));
	tcase_add_loop_test(tests, a_lost_clock_stays_lost_until_tps1, 0, 6);
	tcase_add_loop_test(tests, a_lane_may_ask_for_more_than_is_legal, 0, 3);
	tcase_add_loop_test(tests, an_overdriven_lane_fails_and_asks_for_less, 0, 3);
	tcase_add_loop_test(tests, requests_climb_and_clock_recovery_can_need_pre_emphasis, 0, 3);
	tcase_add_test(tests, presets_step_from_either_side);
	tcase_add_loop_test(tests, no_lane_equalises_without_the_clock_from_tps1, 0, 3);
	tcase_add_loop_test(tests, training_that_ends_on_a_failed_status_leaves_no_lock, 0, 6);
	tcase_add_loop_test(tests, a_128b132b_picture_needs_all_three_phases, 0, 4);
	tcase_add_loop_test(tests, no_hop_may_be_left_unscrambled_or_in_training, 0,
			    ARRAY_SIZE(leftovers));
}
