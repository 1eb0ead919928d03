/* The checks on the video that a source reports. */
#include "core/judge/checker/family.h"
#include "edid/eeprom.h"

static const struct check checks[] = {
	{ "video-exceeds-link", SEVERITY_ERROR,
	  "The video needs more bandwidth than the trained link has",
	  "Choose the mode and colour depth after training, from the link that it gave",
	  NEEDS(REPORTS) },
	{ "video-bad-timing", SEVERITY_ERROR,
	  "The video's timing is neither in the EDID nor in the panel's range",
	  "Send one of the EDID's timings in a format that it lists; for Adaptive-Sync, first set 00107h bit 7",
	  NEEDS(REPORTS) },
	{ "video-bad-dsc", SEVERITY_ERROR, "The sink cannot decompress the video",
	  "Set DSC_ENABLE, set FEC_READY before 8b/10b training, and keep to 00060h-0006Fh",
	  NEEDS(REPORTS) },
	{ "video-exceeds-port", SEVERITY_ERROR,
	  "The video's clock, depth or pixel format is more than a branch's port takes",
	  "Read the limits at 00080h, and allow for the TMDS clock rising with the colour depth",
	  NEEDS(REPORTS) },
	{ 0 },
};

static const struct deadline fit_video = { "video-exceeds-link", AMPLE_US, "no smaller mode",
					   "the training of too slow a link" };

struct video_state {
	bool is_judged[STREAM_IDS];
	bool edid_is_in_doubt; /* It may have changed since the source read it */
};

static void report(struct checker *checker, const char *check, const char *fault)
{
	const struct video_report *video = &checker->video;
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

static bool adaptive_sync_was_faulted(const struct shadow *shadow)
{
	return shadow_was_faulted(shadow, DPCD_DOWN_STREAM_PORT_COUNT,
				  DPCD_DOWN_STREAM_PORT_COUNT) ||
	       shadow_was_faulted(shadow, DPCD_DOWNSPREAD_CTRL, DPCD_DOWNSPREAD_CTRL);
}

/* The verdict also changes when the sink does, so each report is judged once, on its first link. */
static void on_video(struct checker *checker, const struct dpsink_event *event)
{
	struct video_state *video = STATE(checker, video);
	enum video_verdict verdict = event->video.verdict;
	bool *is_judged = &video->is_judged[event->video.report.stream % STREAM_IDS];

	deadline_stop(checker, &fit_video);
	if (event->incidental)
		return;
	if (checker->video_is_new)
		*is_judged = false;
	if (verdict == VIDEO_NONE || verdict == VIDEO_NO_LINK || verdict == VIDEO_NO_PAYLOAD)
		return;

	/* After a fallback, a source needs time to choose another mode. */
	if (verdict == VIDEO_EXCEEDS_LINK && !checker->video_is_new)
		deadline_start(checker, &fit_video);
	else if (verdict == VIDEO_EXCEEDS_LINK)
		report(checker, "video-exceeds-link", "does not fit the link");
	else if (verdict == VIDEO_EXCEEDS_PAYLOAD && !*is_judged)
		report(checker, "video-exceeds-link", "does not fit its payload's slots or PBN");
	else if (verdict == VIDEO_EXCEEDS_PORT && !*is_judged && !video->edid_is_in_doubt &&
		 !checker->read_was_faulted)
		report(checker, "video-exceeds-port", "is beyond the limits at 00080h");
	else if (verdict == VIDEO_BAD_TIMING && !*is_judged && !video->edid_is_in_doubt &&
		 !checker->edid_was_faulted && !adaptive_sync_was_faulted(&checker->shadow))
		report(checker, "video-bad-timing", "is not a timing of this panel");
	else if (verdict == VIDEO_BAD_FORMAT && !*is_judged && !video->edid_is_in_doubt &&
		 !checker->edid_was_faulted && !checker->read_was_faulted)
		report(checker, "video-bad-timing",
		       "is 4:2:0 where the EDID does not list that, or is listed for 4:2:0 alone");
	else if (verdict < VIDEO_VERDICT_COUNT && dsc_faults[verdict] && !*is_judged &&
		 !video->edid_is_in_doubt &&
		 !shadow_was_faulted(&checker->shadow, DPCD_DSC_SUPPORT, DPCD_FEC_CAPABILITY) &&
		 !shadow_was_faulted(&checker->shadow, DPCD_FEC_CONFIGURATION, DPCD_DSC_ENABLE))
		report(checker, "video-bad-dsc", dsc_faults[verdict]);
	*is_judged = true;
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_VIDEO)
		on_video(checker, event);
	else if (is_new_start(event))
		*STATE(checker, video) =
			(struct video_state){ .edid_is_in_doubt = event->type == DPSINK_EVENT_GAP };
	else if (is_command(event) || (event->type == DPSINK_EVENT_MILESTONE &&
				       event->milestone == MILESTONE_DISPLAY_PLUG))
		STATE(checker, video)->edid_is_in_doubt = true;
}

static void on_i2c(struct checker *checker, const struct transfer *transfer)
{
	if (transfer->request.kind == AUX_KIND_I2C_READ &&
	    transfer->request.address == EEPROM_I2C_ADDRESS && transfer->size > 0)
		STATE(checker, video)->edid_is_in_doubt = false;
}

const struct family video_family = {
	.title = "Video",
	.checks = checks,
	.state_size = sizeof(struct video_state),
	.keeps_state = true,
	.on_transfer = { [ON_I2C] = on_i2c },
	.on_event = on_event,
};
