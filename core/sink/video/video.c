#include "core/sink/video/video.h"

#include "core/sink/branch/branch.h"
#include "core/sink/link/link.h"
#include "core/sink/power/power.h"
#include "core/sink/video/dsc.h"

#define FAIL_SAFE_H_ACTIVE 640U
#define FAIL_SAFE_V_ACTIVE 480U

/* Spread-spectrum clocking alone moves a clock by up to 0.5%. */
static bool is_within_half_percent(uint64_t value, struct range range)
{
	return value * 1000U >= range.min * 995ULL && value * 1000U <= range.max * 1005ULL;
}

static bool is_in_limits(const struct video_timing *timing, const struct timing_limits *limits)
{
	uint64_t frame_pixels = (uint64_t)timing->h_total * timing->v_total;

	if (limits->h_active == 0 || frame_pixels == 0)
		return false;
	return timing->h_active == limits->h_active && timing->v_active == limits->v_active &&
	       range_has(limits->h_total, timing->h_total) &&
	       range_has(limits->v_total, timing->v_total) &&
	       is_within_half_percent(timing->pixel_khz, limits->pixel_khz) &&
	       (limits->refresh_millihertz.max == 0 ||
		is_within_half_percent(timing->pixel_khz * 1000000ULL / frame_pixels,
				       limits->refresh_millihertz));
}

static bool is_same_timing(void *user, const struct video_timing *listed)
{
	const struct video_timing *timing = user;

	return timing->h_active == listed->h_active && timing->h_total == listed->h_total &&
	       timing->v_active == listed->v_active && timing->v_total == listed->v_total &&
	       is_within_half_percent(timing->pixel_khz,
				      (struct range){ listed->pixel_khz, listed->pixel_khz });
}

static uint16_t word_at(const uint8_t *block, uint32_t address)
{
	return (uint16_t)(block[IN_TEST_BLOCK(address)] << 8 | block[IN_TEST_BLOCK(address) + 1]);
}

/* The timing of the pattern that a test request describes. Its clock is 0 if there is none. */
static struct video_timing timing_of_test(const uint8_t block[TEST_BLOCK_SIZE])
{
	struct video_timing timing = {
		.h_active = word_at(block, DPCD_TEST_H_WIDTH),
		.h_total = word_at(block, DPCD_TEST_H_TOTAL),
		.v_active = word_at(block, DPCD_TEST_V_HEIGHT),
		.v_total = word_at(block, DPCD_TEST_V_TOTAL),
	};
	uint64_t pixel_hz = (uint64_t)timing.h_total * timing.v_total *
			    block[IN_TEST_BLOCK(DPCD_TEST_REFRESH_RATE_NUMERATOR)];
	bool is_fractional = block[IN_TEST_BLOCK(DPCD_TEST_MISC1)] & TEST_REFRESH_DENOMINATOR;

	timing.pixel_khz = (uint32_t)(pixel_hz / (is_fractional ? 1001U : 1000U));
	return timing;
}

static bool is_asked_for_by_test(const struct sink *sink, struct video_timing *timing)
{
	struct video_timing asked = timing_of_test(&sink->dpcd.bytes[DPCD_TEST_REQUEST]);

	return is_same_timing(timing, &asked);
}

enum video_verdict video_timing_verdict(const struct video_timing *timing,
					const struct timing_limits *limits,
					const struct eeprom *edid)
{
	struct video_timing sought = *timing;

	if (is_in_limits(timing, limits) ||
	    edid_visit_timings(edid->bytes, edid->size, is_same_timing, &sought))
		return VIDEO_VALID;
	if (timing->h_active == FAIL_SAFE_H_ACTIVE && timing->v_active == FAIL_SAFE_V_ACTIVE)
		return VIDEO_FAIL_SAFE;
	return VIDEO_BAD_TIMING;
}

/* Walking an EDID is slow, so this verdict is kept until the video, EDID or limits change. */
void video_judge_timing(struct sink *sink)
{
	struct video_timing *timing = &sink->source.video.timing;

	if (timing->pixel_khz == 0)
		sink->timing_verdict = VIDEO_NONE;
	else if (is_asked_for_by_test(sink, timing))
		sink->timing_verdict = VIDEO_VALID;
	else
		sink->timing_verdict =
			video_timing_verdict(timing, &sink->settings.timing, &sink->bus.eeprom);
}

static bool fits_link(const struct video_report *video, const struct link_state *link)
{
	uint64_t sixteenths = video->bits_per_pixel * 16U + video->bit_sixteenths;

	return video->timing.pixel_khz * sixteenths <= link_capacity_kbps(link) * 16U;
}

enum video_verdict video_verdict(const struct sink *sink)
{
	if (sink->timing_verdict == VIDEO_NONE)
		return VIDEO_NONE;
	if (!link_is_trained(&sink->link))
		return VIDEO_NO_LINK;
	if (mst_is_enabled(sink))
		return VIDEO_NO_PAYLOAD;
	if (!fits_link(&sink->source.video, &sink->link.state))
		return VIDEO_EXCEEDS_LINK;
	if (sink->display_is_gone)
		return VIDEO_NO_DISPLAY;
	if (!branch_passes_video(sink))
		return VIDEO_EXCEEDS_PORT;
	if (sink->timing_verdict == VIDEO_VALID && sink->source.video.compressed)
		return dsc_verdict(sink, &sink->source.video);
	return sink->timing_verdict;
}

bool video_is_on(const struct sink *sink)
{
	if (mst_is_enabled(sink))
		return power_feeds_panel(sink) && sink->power.state == POWER_D0 &&
		       link_is_trained(&sink->link) && sink->mst.shows_video;
	return power_feeds_panel(sink) && !sink->display_is_gone && sink->power.state == POWER_D0 &&
	       link_is_trained(&sink->link) &&
	       (!source_reports(sink, DPSINK_REPORT_VIDEO) || video_verdict(sink) == VIDEO_VALID);
}

void video_settle(struct sink *sink)
{
	uint8_t verdict = (uint8_t)video_verdict(sink);

	if (verdict == sink->announced.verdict)
		return;
	sink->announced.verdict = verdict;
	EMIT(sink, DPSINK_EVENT_VIDEO, .video = { sink->source.video, verdict });
}
