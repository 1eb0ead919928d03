/* Training when the source says what its transmitter drives. */
#include "tests/support/rig.h"

static const struct tx_report mismatches[] = {
	{ 1620, 4, DPSINK_PATTERN_TPS2, { 9, 9, 9, 9 } },
	{ 2700, 2, DPSINK_PATTERN_TPS2, { 9, 9, 9, 9 } },
	{ 2700, 4, DPSINK_PATTERN_OFF, { 9, 9, 9, 9 } },
};

static void transmit(struct rig *rig, uint8_t pattern, uint8_t drive)
{
	sink_report_tx(rig->sink,
		       &(struct tx_report){ 2700, 4, pattern, { drive, drive, drive, drive } });
}

/* The registers alone would lock it. */
static struct rig *rig_equalising(void)
{
	struct rig *rig = rig_new("lm270wq1");

	sink_connect(rig->sink, DPSINK_REPORT_TX, 0);
	rig_set_link(rig, LINK_RATE_HBR, 4);
	rig_set_pattern(rig, TRAINING_PATTERN_1, 0x09);
	ck_assert_uint_eq(rig_lanes(rig), 0);
	transmit(rig, DPSINK_PATTERN_TPS1, 0x01);
	ck_assert_uint_eq(rig_lanes(rig), 0x1111);
	rig_set_pattern(rig, TRAINING_PATTERN_2, 0x09);
	return rig;
}

START_TEST(tx_starts_off_and_supplies_the_drive)
{
	struct rig *rig = rig_equalising();

	transmit(rig, DPSINK_PATTERN_TPS2, 0x01);
	ck_assert_uint_eq(rig_lanes(rig), 0x1111);
	rig_set_pattern(rig, TRAINING_PATTERN_2, 0x00);
	transmit(rig, DPSINK_PATTERN_TPS2, 0x09);
	ck_assert_uint_eq(rig_lanes(rig), 0x7777);
}
END_TEST

START_TEST(a_mismatch_loses_lock_until_new_training)
{
	struct rig *rig = rig_equalising();

	transmit(rig, DPSINK_PATTERN_TPS2, 0x09);
	rig_write(rig, DPCD_TRAINING_PATTERN_SET, 0);
	ck_assert_uint_eq(rig_lanes(rig), 0x7777);
	sink_report_tx(rig->sink, &mismatches[_i]);
	ck_assert_uint_eq(rig_lanes(rig), 0);
	transmit(rig, DPSINK_PATTERN_VIDEO, 0x09);
	ck_assert_uint_eq(rig_lanes(rig), 0);
}
END_TEST

START_TEST(another_pattern_neither_gains_nor_loses_lock)
{
	struct rig *rig = rig_equalising();

	transmit(rig, DPSINK_PATTERN_TPS1, 0x09);
	ck_assert_uint_eq(rig_lanes(rig), 0x1111);
	transmit(rig, DPSINK_PATTERN_TPS2, 0x09);
	transmit(rig, DPSINK_PATTERN_IDLE, 0x09);
	ck_assert_uint_eq(rig_lanes(rig), 0x7777);
}
END_TEST

START_TEST(a_reported_link_goes_dark_when_its_source_leaves)
{
	struct rig *rig = rig_equalising();

	transmit(rig, DPSINK_PATTERN_TPS2, 0x09);
	ck_assert_uint_eq(rig_lanes(rig), 0x7777);
	sink_disconnect(rig->sink);
	ck_assert_uint_eq(rig_lanes(rig), 0);
}
END_TEST

static const struct {
	uint8_t drive;
	unsigned lanes;
} later_drives[] = { { 0x00, 0x0000 }, { 0x01, 0x1111 }, { 0x09, 0x7777 }, { 0x0a, 0x7777 } };

START_TEST(a_trained_link_still_needs_its_drive)
{
	struct rig *rig = rig_equalising();

	transmit(rig, DPSINK_PATTERN_TPS2, 0x09);
	rig_write(rig, DPCD_TRAINING_PATTERN_SET, 0);
	transmit(rig, DPSINK_PATTERN_VIDEO, later_drives[_i].drive);
	ck_assert_uint_eq(rig_video_on(rig), later_drives[_i].lanes == 0x7777);
	transmit(rig, DPSINK_PATTERN_VIDEO, 0x09);
	ck_assert_uint_eq(rig_lanes(rig), later_drives[_i].lanes);
}
END_TEST

START_TEST(a_transmitter_that_still_sends_a_pattern_sends_no_picture)
{
	struct rig *rig = rig_equalising();

	transmit(rig, DPSINK_PATTERN_TPS2, 0x09);
	rig_write(rig, DPCD_TRAINING_PATTERN_SET, 0);
	ck_assert(!rig_video_on(rig));
	transmit(rig, DPSINK_PATTERN_VIDEO, 0x09);
	ck_assert(rig_video_on(rig));
}
END_TEST

START_TEST(an_inferred_link_outlasts_its_source)
{
	struct rig *rig = rig_new("lm270wq1");

	sink_connect(rig->sink, 0, 0);
	sink_disconnect(rig_train(rig)->sink);
	ck_assert(rig_video_on(rig));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, tx_starts_off_and_supplies_the_drive);
	tcase_add_loop_test(tests, a_mismatch_loses_lock_until_new_training, 0,
			    ARRAY_SIZE(mismatches));
	tcase_add_test(tests, another_pattern_neither_gains_nor_loses_lock);
	tcase_add_test(tests, a_reported_link_goes_dark_when_its_source_leaves);
	tcase_add_loop_test(tests, a_trained_link_still_needs_its_drive, 0,
			    ARRAY_SIZE(later_drives));
	tcase_add_test(tests, a_transmitter_that_still_sends_a_pattern_sends_no_picture);
	tcase_add_test(tests, an_inferred_link_outlasts_its_source);
}
