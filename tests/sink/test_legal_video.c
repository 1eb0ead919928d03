/*
 * Video that is legal though no EDID lists it as sent, each beside its wrong twin. Registers are
 * as in Linux's drm_dp.h, and the EDID's bytes are as edid-decode reads them.
 */
#include "tests/support/rig.h"

#include <string.h>

#define MONITOR "dp14-4k"
#define DONGLE "dp-hdmi-dongle"

/* Lists 1080p at 60 Hz, and has a range of 48-75 Hz, 30-85 kHz and 170 MHz. */
static void use_edid(struct rig *rig, bool is_continuous)
{
	static const uint8_t descriptors[] = { 0x02, 0x3a, 0x80, 0x18, 0x71, 0x38, 0x2d, 0x40,
					       0x58, 0x2c, 0x45, 0x00, 0xc4, 0x8e, 0x21, 0x00,
					       0x00, 0x1e, 0x00, 0x00, 0x00, 0xfd, 0x00, 48,
					       75,   30,   85,   17,   0x01 };
	/* VICs 95 and 96, the second also as 4:2:0, and VIC 97 as 4:2:0 alone. */
	static const uint8_t cta[] = {
		2, 3, 13, 0, 0x42, 95, 96, 0xe2, 0x0f, 0x02, 0xe2, 0x0e, 97
	};
	struct eeprom *edid = &rig->sink->bus.eeprom;

	edid->size = 2 * EDID_BLOCK_SIZE;
	memset(edid->bytes, 0, edid->size);
	edid->bytes[19] = 4;
	edid->bytes[24] = is_continuous;
	memcpy(edid->bytes + EDID_DESCRIPTORS, descriptors, sizeof(descriptors));
	memcpy(edid->bytes + EDID_BLOCK_SIZE, cta, sizeof(cta));
	rig->sink->settings.timing = (struct timing_limits){ 0 };
}

static void assert_verdict(struct rig *rig, struct video_timing timing, uint8_t bits_per_pixel,
			   enum video_verdict verdict)
{
	rig->event_count = 0;
	sink_report_video(rig->sink, &(struct video_report){ timing, bits_per_pixel });
	ck_assert_uint_eq(rig_event(rig, DPSINK_EVENT_VIDEO, 0)->video.verdict, verdict);
	ck_assert_uint_eq(rig_video_on(rig), verdict == VIDEO_VALID);
}

#define OFFERED "dpcd.0x007=40"
#define FULL_HD(v_total) 148500, 1920, 2200, 1080, v_total
#define VGA 25175, 640, 800, 480, 525

static const struct unlisted {
	const char *panel, *setting;
	bool is_continuous;
	uint8_t control; /* 00107h */
	struct video_timing timing;
	enum video_verdict verdict;
} unlisted[] = {
	/* Adaptive-Sync: 1406 lines are 48 Hz, and 1436 are 47. */
	{ MONITOR, OFFERED, true, 0x80, { FULL_HD(1126) }, VIDEO_VALID },
	{ MONITOR, OFFERED, true, 0x80, { FULL_HD(1406) }, VIDEO_VALID },
	{ MONITOR, OFFERED, false, 0x80, { FULL_HD(1406) }, VIDEO_VALID },
	{ MONITOR, OFFERED, true, 0x80, { FULL_HD(1436) }, VIDEO_BAD_TIMING },
	{ MONITOR, OFFERED, true, 0x00, { FULL_HD(1406) }, VIDEO_BAD_TIMING },
	{ MONITOR, NULL, true, 0x80, { FULL_HD(1406) }, VIDEO_BAD_TIMING },
	{ MONITOR, OFFERED, false, 0x80, { FULL_HD(1100) }, VIDEO_BAD_TIMING },
	{ "edp14", OFFERED, true, 0x00, { FULL_HD(1406) }, VIDEO_VALID },
	{ "edp14", NULL, true, 0x00, { FULL_HD(1406) }, VIDEO_BAD_TIMING },
	/* 1000/1001 */
	{ MONITOR, NULL, false, 0, { 148352, 1920, 2200, 1080, 1125 }, VIDEO_VALID },
	/* DMT's 1280x1024 at 75 Hz and at 85 Hz, and its 1920x1200 at 193 MHz */
	{ MONITOR, NULL, true, 0, { 135000, 1280, 1688, 1024, 1066 }, VIDEO_VALID },
	{ MONITOR, NULL, false, 0, { 135000, 1280, 1688, 1024, 1066 }, VIDEO_BAD_TIMING },
	{ "edp14", NULL, true, 0, { 135000, 1280, 1688, 1024, 1066 }, VIDEO_BAD_TIMING },
	{ MONITOR, NULL, true, 0, { 157500, 1280, 1728, 1024, 1072 }, VIDEO_BAD_TIMING },
	{ MONITOR, NULL, true, 0, { 193250, 1920, 2592, 1200, 1245 }, VIDEO_BAD_TIMING },
	/* Too few lines a second, no blanking, and wider than the display */
	{ MONITOR, NULL, true, 0, { 20000, 640, 800, 400, 450 }, VIDEO_BAD_TIMING },
	{ MONITOR, NULL, true, 0, { 124416, 1920, 1920, 1080, 1080 }, VIDEO_BAD_TIMING },
	{ MONITOR, NULL, true, 0, { 160000, 4096, 4400, 576, 600 }, VIDEO_BAD_TIMING },
	/* The fail-safe mode is at 60 Hz. */
	{ MONITOR, NULL, false, 0, { VGA }, VIDEO_VALID },
	{ DONGLE, NULL, false, 0, { VGA }, VIDEO_VALID },
	{ "edp14", NULL, false, 0, { VGA }, VIDEO_FAIL_SAFE },
	{ "lp154w02", NULL, false, 0, { VGA }, VIDEO_FAIL_SAFE },
	{ MONITOR, NULL, false, 0, { 31500, 640, 840, 480, 500 }, VIDEO_BAD_TIMING },
};

START_TEST(an_unlisted_timing_needs_a_range_or_is_the_fail_safe)
{
	const struct unlisted *row = &unlisted[_i];
	struct rig *rig = rig_trained(row->panel, row->setting);

	use_edid(rig, row->is_continuous);
	rig_write(rig, 0x107, row->control);
	assert_verdict(rig, row->timing, 18, row->verdict);
}
END_TEST

START_TEST(turning_adaptive_sync_off_takes_the_stretched_picture)
{
	struct rig *rig = rig_trained(MONITOR, OFFERED);

	use_edid(rig, true);
	rig_write(rig, 0x107, 0x80);
	assert_verdict(rig, (struct video_timing){ FULL_HD(1300) }, 24, VIDEO_VALID);
	rig_write(rig, 0x107, 0);
	ck_assert(!rig_video_on(rig));
}
END_TEST

#define VIC_95 297000, 3840, 4400, 2160, 2250
#define VIC_96 594000, 3840, 5280, 2160, 2250
#define VIC_97 594000, 3840, 4400, 2160, 2250

/* From 00081h: the TMDS clock in 2.5 MHz, the depth, and the formats. */
static const struct converted {
	const char *port;
	uint8_t controls[2]; /* 03051h and 03052h */
	struct video_timing timing;
	uint8_t bits_per_pixel;
	enum video_verdict verdict;
} converted[] = {
	/* The converter's own 4:2:0 */
	{ "dpcd.0x081=78 02 10", { 1 }, { VIC_96 }, 24, VIDEO_VALID },
	{ "dpcd.0x081=78 02 10", { 1 }, { VIC_97 }, 24, VIDEO_VALID },
	{ "dpcd.0x081=78 02 10", { 0 }, { VIC_96 }, 24, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=78 02 04", { 1 }, { VIC_96 }, 24, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=76 02 10", { 1 }, { VIC_96 }, 24, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=78 02 10", { 1 }, { VIC_95 }, 24, VIDEO_BAD_FORMAT },
	{ "dpcd.0x081=f0 02 10", { 0 }, { VIC_96 }, 24, VIDEO_VALID },
	{ "dpcd.0x081=f0 02 10", { 0 }, { VIC_97 }, 24, VIDEO_BAD_FORMAT },
	/* Pass-through: 10 bits need 371.25 MHz, and 12 need 445.5 */
	{ "dpcd.0x081=78 02 04", { 0 }, { VIC_97 }, 12, VIDEO_VALID },
	{ "dpcd.0x081=78 02 10", { 0 }, { VIC_97 }, 12, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=78 02 04", { 0 }, { VIC_95 }, 12, VIDEO_BAD_FORMAT },
	{ "dpcd.0x081=95 02 04", { 0 }, { VIC_97 }, 15, VIDEO_VALID },
	{ "dpcd.0x081=94 02 04", { 0 }, { VIC_97 }, 15, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=95 00 04", { 0 }, { VIC_97 }, 15, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=b3 02 04", { 0 }, { VIC_97 }, 18, VIDEO_VALID },
	{ "dpcd.0x081=b2 02 04", { 0 }, { VIC_97 }, 18, VIDEO_EXCEEDS_PORT },
	/* 4:2:2 and 6 bits keep the pixel clock. */
	{ "dpcd.0x081=78 02 02", { 0 }, { VIC_95 }, 20, VIDEO_VALID },
	{ "dpcd.0x081=76 02 02", { 0 }, { VIC_95 }, 16, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=78 02 04", { 0 }, { VIC_95 }, 16, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=78 02 08", { 0, 1 }, { VIC_95 }, 36, VIDEO_VALID },
	{ "dpcd.0x081=78 02 08", { 0, 0 }, { VIC_95 }, 36, VIDEO_EXCEEDS_PORT },
	{ "dpcd.0x081=78 00 00", { 0 }, { VIC_95 }, 18, VIDEO_VALID },
	/* With no converter */
	{ "branch.port=none", { 0 }, { VIC_97 }, 12, VIDEO_VALID },
	{ "branch.port=none", { 0 }, { VIC_97 }, 24, VIDEO_BAD_FORMAT },
};

START_TEST(a_format_needs_the_port_and_the_display)
{
	const struct converted *row = &converted[_i];
	struct rig *rig = rig_trained(DONGLE, row->port);

	use_edid(rig, false);
	rig_write_bytes(rig, 0x3051, row->controls, 2);
	assert_verdict(rig, row->timing, row->bits_per_pixel, row->verdict);
}
END_TEST

static void allocate(struct rig *rig, uint8_t slot_count)
{
	rig_write(rig, 0x2c0, 1);
	rig_write_bytes(rig, 0x1c0, BYTES(1, 0, slot_count));
}

START_TEST(a_single_128b132b_stream_has_a_payload_table)
{
	const struct video_timing native = { 1306206, 3840, 3920, 2160, 2314 };
	struct rig *rig = rig_new("dp21-uhbr", _i ? "dpcd.0x021=01" : NULL);

	rig_write(rig, 0x108, 2);
	rig_set_link(rig, LINK_BW_UHBR20, 4);
	for (uint8_t pattern = 1; pattern <= 3; pattern++) {
		rig_set_pattern(rig, pattern, 4);
		rig_wait(rig, 10000);
	}
	rig_write(rig, 0x102, 0);

	/* 31.3 Gbit/s of 77.4 take 26 slots of 64. */
	for (uint8_t slot_count = 26; slot_count >= 25; slot_count--) {
		allocate(rig, slot_count);
		ck_assert_uint_eq(rig_read(rig, 0x2c0) & 1, 1);
		rig_wait(rig, 10000);
		ck_assert_uint_eq(rig_read(rig, 0x2c0), 1 << 2 | 3);
		ck_assert_uint_eq(rig_read(rig, 0x2c0U + slot_count - 1), 1);
		ck_assert_uint_eq(rig_read(rig, 0x2c0U + slot_count), 0);
		assert_verdict(rig, native, 24,
			       slot_count == 26 ? VIDEO_VALID : VIDEO_EXCEEDS_PAYLOAD);
	}
}
END_TEST

START_TEST(an_8b10b_sink_without_mst_has_none)
{
	struct rig *rig = rig_trained(MONITOR);

	rig_write_bytes(rig, 0x1c0, BYTES(1, 1, 26));
	rig_wait(rig, 10000);
	ck_assert_uint_eq(rig_read(rig, 0x2c0), 0);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, an_unlisted_timing_needs_a_range_or_is_the_fail_safe, 0,
			    ARRAY_SIZE(unlisted));
	tcase_add_test(tests, turning_adaptive_sync_off_takes_the_stretched_picture);
	tcase_add_loop_test(tests, a_format_needs_the_port_and_the_display, 0,
			    ARRAY_SIZE(converted));
	tcase_add_loop_test(tests, a_single_128b132b_stream_has_a_payload_table, 0, 2);
	tcase_add_test(tests, an_8b10b_sink_without_mst_has_none);
}
