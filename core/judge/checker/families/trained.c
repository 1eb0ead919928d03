/* The checks on the state that an 8b/10b training leaves the link in, and on video over it. */
#include "core/judge/checker/families/phase.h"

static const struct check checks[] = {
	{ "video-untrained", SEVERITY_ERROR,
	  "Video starts with no training, or after one that was cut short or left unread",
	  "Recover the clock, equalise, and read the status of the sink's own receiver first",
	  NEEDS(REPORTS) },
	{ "video-on-failed-link", SEVERITY_WARNING,
	  "Video starts although the last status showed that training had failed",
	  "Check CR_DONE, CHANNEL_EQ_DONE and SYMBOL_LOCKED of every lane, and the alignment",
	  NEEDS(REPORTS) },
	{ "framing-unused", SEVERITY_WARNING,
	  "The link runs without enhanced framing, which the sink offers",
	  "Set ENHANCED_FRAME_EN in LANE_COUNT_SET whenever ENHANCED_FRAME_CAP is set" },
	{ 0 },
};

/* i915 turns its pipe on after a failed training, and only then falls back. */
static const struct deadline fall_back = { "link-not-retrained", AMPLE_US, "no new training",
					   "the video that began on a failed link",
					   .feature = "fallback" };
static const struct deadline scramble = { "scrambling", AMPLE_US,
					  "no clearing of SCRAMBLING_DISABLE",
					  "the end of training" };
static const struct deadline frame = { "framing-unused", AMPLE_US, "no ENHANCED_FRAME_EN",
				       "the end of training" };

/* A source may start its video first, and then train or take its transmitter off the pattern. */
static const struct deadline train = { "video-untrained", AMPLE_US, "no training",
				       "the start of video on a link that was never trained" };
static const struct deadline send_video = { "tx-mismatch", AMPLE_US,
					    "no end of the transmitter's training pattern",
					    "the start of video on a trained link" };

static const char *tx_difference(const struct checker *checker)
{
	int hop = drives_first_hop(checker);

	if (hop == UNKNOWN || checker->tx.pattern < DPSINK_PATTERN_IDLE)
		return NULL;

	const struct receiver *first = &STATE(checker, training)->hops[hop];

	return first->is_trained ? drives_tx_difference(checker, first) : NULL;
}

static void explain_tx(const struct checker *checker, char *text, size_t size)
{
	const char *difference = tx_difference(checker);

	if (difference)
		snprintf(text, size, ": its %s", difference);
}

static const struct deadline match_tx = { "tx-mismatch", AMPLE_US,
					  "no return of the transmitter to its trained state",
					  "the change", explain_tx };

static bool is_unscrambled(const struct checker *checker)
{
	for (unsigned hop = 0; hop <= STATE(checker, training)->last_hop; hop++) {
		if (known(checker, dpcd_hop_address(hop, HOP_PATTERN), SCRAMBLING_DISABLE) > 0)
			return !training_is_under_test(checker);
	}
	return false;
}

/* Linux takes the bit to mean nothing before DPCD 1.1. */
static bool framing_is_unused(const struct checker *checker)
{
	return known(checker, DPCD_LANE_COUNT_SET, ENHANCED_FRAME_EN) == 0 &&
	       offered(checker, DPCD_REV, UINT8_MAX) >= 0x11 &&
	       offered(checker, DPCD_MAX_LANE_COUNT, ENHANCED_FRAME_CAP) > 0 &&
	       known(checker, DPCD_EXTENDED_CAPS + DPCD_MAX_LANE_COUNT, ENHANCED_FRAME_CAP) != 0;
}

struct trained_state {
	/* Each is a mistake that the trained link has now, and that has had its deadline. */
	bool is_unscrambled, framing_is_unused, tx_differs;
	bool was_never_trained, tx_is_stuck;
	bool ending_was_reported;
};

static void watch(struct checker *checker, const struct deadline *deadline, bool *was_wrong,
		  bool is_wrong)
{
	if (is_wrong && !*was_wrong)
		deadline_start(checker, deadline);
	else if (!is_wrong && *was_wrong)
		deadline_stop(checker, deadline);
	*was_wrong = is_wrong;
}

/* A source may set these just after training, so they count once video starts or time is up. */
static void watch_link(struct checker *checker)
{
	struct trained_state *trained = STATE(checker, trained);
	const struct training_state *training = STATE(checker, training);
	bool is_up = training->hops[0].is_trained && !is_128b132b(checker);

	watch(checker, &scramble, &trained->is_unscrambled, is_up && is_unscrambled(checker));
	watch(checker, &frame, &trained->framing_is_unused, is_up && framing_is_unused(checker));
	watch(checker, &match_tx, &trained->tx_differs, is_up && tx_difference(checker));
	if (trained->ending_was_reported &&
	    training->hops[training->ended_hop].ending == ENDING_UNKNOWN) {
		trained->ending_was_reported = false;
		deadline_stop(checker, &fall_back);
	}
}

static bool tx_is_training(const struct checker *checker)
{
	return checker->tx.pattern >= DPSINK_PATTERN_TPS1 &&
	       checker->tx.pattern <= DPSINK_PATTERN_TPS4;
}

/* A source whose requests failed may have given up before its first pattern. */
static bool was_never_trained(const struct checker *checker)
{
	return is_untouched(checker, DPCD_TRAINING_PATTERN_SET) && !checker->read_was_faulted &&
	       !STATE(checker, training)->was_disturbed &&
	       STATE(checker, training)->last_hop == 0 &&
	       capability(checker, DPCD_MAX_DOWNSPREAD, NO_AUX_HANDSHAKE_LINK_TRAINING) == 0;
}

static bool tx_is_stuck(const struct checker *checker)
{
	const struct training_state *training = STATE(checker, training);

	for (unsigned hop = 1; hop <= training->last_hop; hop++) {
		if (training_pattern(checker, hop))
			return false;
	}
	return training->hops[0].is_trained && tx_is_training(checker) &&
	       known(checker, DPCD_TRAINING_PATTERN_SET, TRAINING_PATTERN_MASK) == 0;
}

/* In either coding. */
static void watch_video(struct checker *checker, bool is_new)
{
	struct trained_state *trained = STATE(checker, trained);
	bool is_on = checker->video.timing.pixel_khz != 0 && !checker->hpd_is_low &&
		     !training_is_under_test(checker);

	watch(checker, &train, &trained->was_never_trained,
	      is_on && (is_new || trained->was_never_trained) && was_never_trained(checker));
	watch(checker, &send_video, &trained->tx_is_stuck, is_on && tx_is_stuck(checker));
}

static void report_failure(struct checker *checker, const struct receiver *receiver)
{
	unsigned lanes =
		receiver->unclocked_lanes ? receiver->unclocked_lanes : receiver->unready_lanes;

	if (lanes)
		checker_report(checker, "video-on-failed-link",
			       "video starts, and the last status showed lane %u without %s",
			       first_lane(lanes),
			       receiver->unclocked_lanes ? "CR_DONE"
							 : "CHANNEL_EQ_DONE or SYMBOL_LOCKED");
	else
		checker_report(checker, "video-on-failed-link",
			       "video starts, and the last status lacked INTERLANE_ALIGN_DONE");
}

static void check_ending(struct checker *checker)
{
	const struct training_state *training = STATE(checker, training);
	const struct receiver *receiver = &training->hops[training->ended_hop];
	enum ending ending = receiver->ending;

	if (ending == ENDING_UNKNOWN || (ending == ENDING_PASSED && training->ended_hop == 0) ||
	    !first_time(&STATE(checker, trained)->ending_was_reported))
		return;
	checker->hop = training->ended_hop;
	if (ending == ENDING_FAILED) {
		report_failure(checker, receiver);
		/* A panel's one mode, or the least link, may leave nothing to fall back to. */
		if (known(checker, DPCD_LINK_BW_SET, UINT8_MAX) > (int)LINK_RATE_RBR &&
		    offered(checker, DPCD_EDP_CONFIGURATION_CAP, UINT8_MAX) == 0)
			deadline_start(checker, &fall_back);
	} else if (ending == ENDING_PASSED) {
		checker_report(checker, "video-untrained",
			       "training ended, and video starts with the later hops untrained");
	} else {
		checker_report(checker, "video-untrained", "video starts, and training ended %s",
			       ending == ENDING_UNREAD
				       ? "with no read of the status in equalisation"
				       : "after clock recovery, with no equalisation");
	}
	checker->hop = 0;
}

static void check_video(struct checker *checker)
{
	check_ending(checker);
	if (deadline_stop(checker, &scramble))
		checker_report(checker, "scrambling",
			       "video starts, and training left SCRAMBLING_DISABLE set");
	if (deadline_stop(checker, &frame))
		checker_report(checker, "framing-unused",
			       "video starts with ENHANCED_FRAME_EN clear, and the sink offers it");
	if (deadline_stop(checker, &match_tx))
		checker_report(checker, "tx-mismatch",
			       "video starts, and since training the transmitter's %s",
			       tx_difference(checker));
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_TX || checker->video_is_new)
		watch_video(checker, checker->video_is_new);
	if (event->type == DPSINK_EVENT_TX) {
		watch_link(checker);
	} else if (checker->video_is_new && event->video.verdict == VIDEO_NONE) {
		deadline_stop(checker, &fall_back);
	} else if (checker->video_is_new && !checker->hpd_is_low && !is_128b132b(checker)) {
		watch_link(checker);
		check_video(checker);
	}
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	(void)transfer;
	watch_video(checker, false);
	watch_link(checker);
}

static void on_read(struct checker *checker, const struct transfer *transfer)
{
	(void)transfer;
	watch_video(checker, false);
}

const struct family trained_family = {
	.title = "The link after training",
	.checks = checks,
	.state_size = sizeof(struct trained_state),
	.on_transfer = { [ON_READ] = on_read, [ON_WRITE] = on_write },
	.on_event = on_event,
};
