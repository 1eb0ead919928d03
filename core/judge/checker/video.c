/* The checks on the video that a source reports. */
#include "core/judge/checker/state.h"

static bool is_same(const struct video_report *a, const struct video_report *b)
{
	return a->stream == b->stream && a->timing.pixel_khz == b->timing.pixel_khz &&
	       a->timing.h_active == b->timing.h_active && a->timing.h_total == b->timing.h_total &&
	       a->timing.v_active == b->timing.v_active && a->timing.v_total == b->timing.v_total &&
	       a->bits_per_pixel == b->bits_per_pixel && a->bit_sixteenths == b->bit_sixteenths &&
	       a->compressed == b->compressed;
}

static void report(struct checker *checker, enum check_index check, const char *fault)
{
	const struct video_report *video = &checker->video.report;
	const struct video_timing *timing = &video->timing;

	checker_report(checker, check, "%ux%u (%ux%u in all) at %u kHz and %u bits a pixel %s",
		       timing->h_active, timing->v_active, timing->h_total, timing->v_total,
		       timing->pixel_khz, video->bits_per_pixel, fault);
}

static const char *const dsc_faults[VIDEO_VERDICT_COUNT] = {
	[VIDEO_DSC_OFF] = "is compressed, and no decoder is enabled",
	[VIDEO_DSC_NO_FEC] = "is compressed, and the 8b/10b link has no FEC",
	[VIDEO_DSC_UNSUPPORTED] = "is beyond the DSC decoder's capabilities",
};

/* The verdict also changes when the sink does, so each report is judged once, on its first link. */
void video_check(struct checker *checker, const struct dpsink_event *event)
{
	struct video_checks *video = &checker->video;
	enum video_verdict verdict = event->video.verdict;
	struct stream_checks *stream = &video->streams[event->video.report.stream % STREAM_IDS];
	bool is_new = !is_same(&stream->report, &event->video.report);

	video->report = stream->report = event->video.report;
	duty_end(checker, DUTY_FIT_VIDEO);
	if (event->incidental)
		return;
	if (is_new) {
		stream->is_judged = false;
		power_note_act(checker);
	}
	if (is_new && verdict != VIDEO_NONE) {
		training_check_video(checker);
		payload_check_video(checker, &video->report);
	}
	if (verdict == VIDEO_NONE || verdict == VIDEO_NO_LINK || verdict == VIDEO_NO_PAYLOAD)
		return;

	/* After a fallback, a source needs time to choose another mode. */
	if (verdict == VIDEO_EXCEEDS_LINK && !is_new)
		duty_begin(checker, DUTY_FIT_VIDEO);
	else if (verdict == VIDEO_EXCEEDS_LINK)
		report(checker, CHECK_VIDEO_EXCEEDS_LINK, "does not fit the link");
	else if (verdict == VIDEO_EXCEEDS_PAYLOAD && !stream->is_judged)
		report(checker, CHECK_VIDEO_EXCEEDS_LINK,
		       "does not fit its payload's slots or PBN");
	else if (verdict == VIDEO_EXCEEDS_PORT && !stream->is_judged && !video->edid_is_in_doubt &&
		 !checker->connection.branch.was_misled)
		report(checker, CHECK_VIDEO_EXCEEDS_PORT, "is beyond the limits at 00080h");
	else if (verdict == VIDEO_BAD_TIMING && !stream->is_judged && !video->edid_is_in_doubt &&
		 !video->edid_was_forged)
		report(checker, CHECK_VIDEO_BAD_TIMING, "is not a timing of this panel");
	else if (verdict < VIDEO_VERDICT_COUNT && dsc_faults[verdict] && !stream->is_judged &&
		 !video->edid_is_in_doubt && !checker->connection.uhbr.dsc_was_forged)
		report(checker, CHECK_VIDEO_BAD_DSC, dsc_faults[verdict]);
	stream->is_judged = true;
}
