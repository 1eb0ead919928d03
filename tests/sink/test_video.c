/* VIDEO_ON, and the verdict on reported video. */
#include "tests/support/rig.h"

#define NATIVE(khz)                                                                                \
	{                                                                                          \
		khz, 2560, 2720, 1440, 1481                                                        \
	}

/* The LM270WQ1's EDID lists 2560x1440 at 241.5 MHz and 1280x720 at 74.5 MHz. */
static const struct stream {
	const char *setting;
	uint8_t lane_count, bits_per_pixel;
	struct video_timing timing;
	enum video_verdict verdict;
} streams[] = {
	{ NULL, 4, 24, NATIVE(241500), VIDEO_VALID },
	{ NULL, 4, 24, NATIVE(240293), VIDEO_VALID },
	{ NULL, 4, 24, NATIVE(240292), VIDEO_BAD_TIMING },
	{ NULL, 4, 24, NATIVE(242707), VIDEO_VALID },
	{ NULL, 4, 24, NATIVE(242708), VIDEO_BAD_TIMING },
	{ NULL, 4, 24, NATIVE(0), VIDEO_NONE },
	/* Four lanes of HBR carry 8.64 Gbit/s. */
	{ NULL, 4, 35, NATIVE(241500), VIDEO_VALID },
	{ NULL, 4, 36, NATIVE(241500), VIDEO_EXCEEDS_LINK },
	{ NULL, 2, 24, NATIVE(241500), VIDEO_EXCEEDS_LINK },
	{ NULL, 1, 24, { 74500, 1280, 1744, 720, 748 }, VIDEO_BAD_TIMING },
	{ NULL, 1, 24, { 74500, 1280, 1664, 720, 748 }, VIDEO_VALID },
	{ NULL, 1, 24, { 25175, 640, 800, 480, 525 }, VIDEO_FAIL_SAFE },
	{ NULL, 4, 24, { 241500, 2560, 2730, 1440, 1481 }, VIDEO_BAD_TIMING },
	{ "timing.h-total-range=2700-2730",
	  4,
	  24,
	  { 241500, 2560, 2730, 1440, 1481 },
	  VIDEO_VALID },
};

static void assert_video_on(struct rig *rig, bool on)
{
	ck_assert_uint_eq(rig_video_on(rig), on);
	ck_assert_uint_eq(rig_read(rig, DPCD_SINK_STATUS), on);
}

START_TEST(unreported_video_starts_when_training_ends)
{
	struct rig *rig = rig_new("lm270wq1");

	rig_set_link(rig, LINK_RATE_HBR, 4);
	rig_set_pattern(rig, TRAINING_PATTERN_1, 0x09);
	rig_set_pattern(rig, TRAINING_PATTERN_2, 0x09);
	assert_video_on(rig, false);
	rig_write(rig, DPCD_TRAINING_PATTERN_SET, 0);
	assert_video_on(rig, true);
	sink_drop_link(rig->sink, 0, (struct lane_progress){ .alignment = 1 }, false, 0);
	assert_video_on(rig, false);
}
END_TEST

START_TEST(reported_video_must_fit_the_link_and_the_panel)
{
	const struct stream *stream = &streams[_i];
	struct video_report video = { .timing = stream->timing,
				      .bits_per_pixel = stream->bits_per_pixel };
	struct rig *rig = rig_new("lm270wq1", stream->setting);

	sink_connect(rig->sink, DPSINK_REPORT_VIDEO, 0);
	rig_train_at(rig, LINK_RATE_HBR, stream->lane_count);
	assert_video_on(rig, false);
	sink_report_video(rig->sink, &video);
	ck_assert_uint_eq(rig_event(rig, DPSINK_EVENT_VIDEO, 0)->video.verdict, stream->verdict);
	assert_video_on(rig, stream->verdict == VIDEO_VALID);
}
END_TEST

START_TEST(video_that_starts_early_waits_for_the_link)
{
	struct video_report video = { .timing = NATIVE(241500), .bits_per_pixel = 24 };
	struct rig *rig = rig_new("lm270wq1");

	sink_report_video(rig->sink, &video);
	ck_assert_uint_eq(rig_event(rig, DPSINK_EVENT_VIDEO, 0)->video.verdict, VIDEO_NO_LINK);
	assert_video_on(rig, false);
	assert_video_on(rig_train(rig), true);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, unreported_video_starts_when_training_ends);
	tcase_add_loop_test(tests, reported_video_must_fit_the_link_and_the_panel, 0,
			    ARRAY_SIZE(streams));
	tcase_add_test(tests, video_that_starts_early_waits_for_the_link);
}
