#include "core/sink/video/video.h"

#include "core/sink/branch/branch.h"
#include "core/sink/display/display.h"
#include "core/sink/link/link.h"
#include "core/sink/link/receiver.h"
#include "core/sink/mst/payload.h"
#include "core/sink/power/power.h"
#include "core/sink/video/dsc.h"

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

static struct display own_display(const struct sink *sink)
{
	const uint8_t *dpcd = sink->dpcd.bytes;
	const struct sequence_limits *sequence = &sink->settings.sequence;
	bool is_edp = dpcd[DPCD_EDP_CONFIGURATION_CAP] != 0;
	/* A panel whose source must sequence its power is built in, whatever its DPCD says. */
	bool is_sequenced = sink->settings.power.supplies > 1 || sequence->off_us ||
			    sequence->video_to_backlight_us || sequence->backlight_to_video_off_us;
	unsigned ports =
		dpcd[DPCD_DOWN_STREAM_PORT_COUNT] |
		dpcd_store_get(&sink->dpcd, DPCD_EXTENDED_CAPS + DPCD_DOWN_STREAM_PORT_COUNT);

	return (struct display){
		.limits = &sink->settings.timing,
		.edid = &sink->bus.eeprom,
		.is_edp = is_edp,
		.is_detachable = !is_edp && !is_sequenced,
		.offers_adaptive_sync = ports & MSA_TIMING_PAR_IGNORED,
		.adaptive_sync_is_on = dpcd[DPCD_DOWNSPREAD_CTRL] & MSA_TIMING_PAR_IGNORE_EN,
	};
}

/* Walking an EDID is slow, so this verdict is kept until something that it rests on changes. */
void video_judge_timing(struct sink *sink)
{
	const struct video_timing *timing = &sink->source.video.timing;

	sink->timing_verdict = VIDEO_NONE;
	if (timing->pixel_khz == 0)
		return;

	struct video_timing asked = timing_of_test(&sink->dpcd.bytes[DPCD_TEST_REQUEST]);
	struct display display = own_display(sink);

	sink->timing_verdict =
		timing_matches(timing, &asked) ? VIDEO_VALID : display_verdict(&display, timing);
}

static enum video_verdict verdict_in_format(const struct sink *sink, struct pixel_format format)
{
	enum video_verdict verdict = sink->timing_verdict;

	if (!branch_passes_video(sink, &format))
		return VIDEO_EXCEEDS_PORT;
	if (format.sampling != SAMPLING_420 ||
	    (verdict != VIDEO_VALID && verdict != VIDEO_BAD_FORMAT))
		return verdict;

	struct display display = own_display(sink);

	/* Only an HDMI display is bound to list its 4:2:0 modes. */
	return !branch_has_hdmi(sink) || display_takes_420(&display, &sink->source.video.timing)
		       ? VIDEO_VALID
		       : VIDEO_BAD_FORMAT;
}

static enum video_verdict verdict_in_any_format(const struct sink *sink)
{
	const struct video_report *video = &sink->source.video;
	struct pixel_format subsampled = { SAMPLING_420, depth_as_420(video) };
	enum video_verdict verdict = verdict_in_format(sink, likeliest_format(video));

	if (verdict != VIDEO_VALID && subsampled.depth &&
	    verdict_in_format(sink, subsampled) == VIDEO_VALID)
		return VIDEO_VALID;
	return verdict;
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
	if (!payload_carries_single_stream(sink))
		return VIDEO_EXCEEDS_PAYLOAD;
	if (sink->display_is_gone)
		return VIDEO_NO_DISPLAY;

	enum video_verdict verdict = verdict_in_any_format(sink);

	if (verdict == VIDEO_VALID && sink->source.video.compressed)
		return dsc_verdict(sink, &sink->source.video);
	return verdict;
}

bool video_is_on(const struct sink *sink)
{
	if (mst_is_enabled(sink))
		return power_feeds_panel(sink) && sink->power.state == POWER_D0 &&
		       receiver_takes_video(sink) && sink->mst.shows_video;
	return power_feeds_panel(sink) && !sink->display_is_gone && sink->power.state == POWER_D0 &&
	       receiver_takes_video(sink) &&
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
