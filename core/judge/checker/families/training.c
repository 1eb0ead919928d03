/* Follows an 8b/10b training at each hop, and checks the order of its phases. */
#include "core/judge/checker/families/phase.h"

static const struct check checks[] = {
	{ "clock-recovery-skipped", SEVERITY_ERROR,
	  "Equalisation begins with no clock recovery before it",
	  "Send TPS1, and read CR_DONE on every lane, before TPS2, TPS3 or TPS4" },
	{ "equalised-without-clock", SEVERITY_ERROR,
	  "Equalisation begins although the last status showed a lane with no clock",
	  "Leave TPS1 only when every lane in use has CR_DONE" },
	{ "clock-loss-ignored", SEVERITY_WARNING,
	  "Equalisation goes on after a status that showed a lane's clock lost",
	  "Fall back as soon as a lane loses CR_DONE in equalisation" },
	{ "pattern-left-on", SEVERITY_ERROR,
	  "Video is sent while TRAINING_PATTERN_SET still names a pattern",
	  "Write 00h to TRAINING_PATTERN_SET when training ends", NEEDS(TIMES) },
	{ "link-changed-in-training", SEVERITY_ERROR,
	  "The rate or lane count changes, and training goes on without starting again",
	  "After changing LINK_BW_SET or LANE_COUNT_SET, start again with TPS1" },
	{ "link-not-retrained", SEVERITY_ERROR,
	  "The source reads that its link has lost lock, and leaves it so",
	  "Train again when a lane or the alignment is no longer locked", NEEDS(HPD) },
	{ 0 },
};

const struct deadline training_end_pattern = { "pattern-left-on", AMPLE_US,
					       "no end of the training pattern",
					       "the read that showed lock" };
static const struct deadline retrain = { "link-not-retrained", AMPLE_US, "no training",
					 "the read that showed lost lock", .feature = "irq" };

static struct receiver *training_of(struct checker *checker)
{
	struct receiver *hops = STATE(checker, training)->hops;

	if (checker->hop)
		hops[checker->hop].lane_count = hops[0].lane_count;
	return &hops[checker->hop];
}

uint8_t training_pattern(const struct checker *checker, unsigned hop)
{
	return STATE(checker, training)->hops[hop].phase.pattern;
}

bool training_has_failed(const struct checker *checker, unsigned hop)
{
	return STATE(checker, training)->hops[hop].ending == ENDING_FAILED;
}

/* Whether the source had to read the status, and nothing kept it from doing so. */
static bool owes_status(const struct checker *checker)
{
	return !STATE(checker, training)->was_disturbed && !training_is_under_test(checker) &&
	       capability(checker, DPCD_MAX_DOWNSPREAD, NO_AUX_HANDSHAKE_LINK_TRAINING) == 0;
}

static void check_clock(struct checker *checker, const struct receiver *training, uint8_t pattern)
{
	const struct phase *old = &training->phase;

	if (old->pattern > DPSINK_PATTERN_TPS1 || training->lane_count == 0 || training->is_lost ||
	    training_is_under_test(checker))
		return;
	if (!old->pattern && !training->is_trained)
		checker_report(checker, "clock-recovery-skipped",
			       "TPS%u begins, and no TPS1 came before it", pattern);
	else if (old->pattern && old->reads == 0 && owes_status(checker))
		checker_report(checker, "clock-recovery-skipped",
			       "TPS%u begins, and no status was read under TPS1", pattern);
	else if (old->pattern && old->reads > 0 && training->unclocked_lanes)
		checker_report(checker, "equalised-without-clock",
			       "TPS%u begins, and the last status showed lane %u without CR_DONE",
			       pattern, first_lane(training->unclocked_lanes));
}

static enum ending ending_of(const struct checker *checker, const struct phase *phase)
{
	bool is_equalising = phase->pattern > DPSINK_PATTERN_TPS1;

	if (is_equalising && phase->is_done)
		return ENDING_PASSED;
	if (STATE(checker, training)->was_disturbed || training_is_under_test(checker))
		return ENDING_UNKNOWN;
	/* A status says nothing to us while the lane count is in doubt, but the source read it. */
	if (phase->reads == 0 && phase->link_was_checked && is_equalising)
		return ENDING_UNKNOWN;
	if (phase->reads > 0 && !phase->is_done)
		return ENDING_FAILED;
	if (!is_equalising)
		return ENDING_UNEQUALISED;
	return owes_status(checker) ? ENDING_UNREAD : ENDING_UNKNOWN;
}

static void end_phase(struct checker *checker, struct receiver *training, uint8_t next_pattern)
{
	struct training_state *state = STATE(checker, training);
	enum ending ending = ending_of(checker, &training->phase);

	drives_check_end(checker, training);
	if (ending == ENDING_FAILED && next_pattern <= DPSINK_PATTERN_TPS1)
		pacing_check_failure(checker, training);
	if (!next_pattern) {
		training->ending = ending;
		state->ended_hop = checker->hop;
	}
}

static void forget_endings(struct training_state *state)
{
	for (unsigned hop = 0; hop <= state->last_hop; hop++)
		state->hops[hop].ending = ENDING_UNKNOWN;
}

static void start_phase(struct checker *checker, struct receiver *training, uint8_t pattern)
{
	struct training_state *state = STATE(checker, training);
	const struct phase *old = &training->phase;

	if (pattern > DPSINK_PATTERN_TPS1)
		check_clock(checker, training, pattern);
	if (old->pattern)
		end_phase(checker, training, pattern);
	if (pattern)
		forget_endings(state);
	if (pattern == DPSINK_PATTERN_TPS1) {
		training->is_lost = false;
		state->was_disturbed = checker->hpd_is_low;
	}
	training->is_trained = !pattern && training->ending == ENDING_PASSED;
	training->phase = (struct phase){
		.pattern = pattern,
		.changed_us = checker->now_us,
		.link_changed = old->link_changed && pattern > DPSINK_PATTERN_TPS1,
	};
	pacing_begin(checker, &training->phase);
	state->saw_irq = false;
	deadline_stop(checker, &training_end_pattern);
}

static void follow_link(struct receiver *training, const struct transfer *transfer)
{
	int lanes = transfer_byte(transfer, DPCD_LANE_COUNT_SET);

	if (training->phase.reads > 0 &&
	    (transfer_changes(transfer, DPCD_LINK_BW_SET, UINT8_MAX) ||
	     transfer_changes(transfer, DPCD_LANE_COUNT_SET, LANE_COUNT_MASK)))
		training->phase.link_changed = true;
	if (lanes == UNKNOWN)
		return;
	lanes = dpcd_lane_count(lanes);
	training->lane_count = (uint8_t)(lanes <= (int)LANES_MAX ? lanes : 0);
}

static void follow_pattern(struct checker *checker, struct receiver *training, int value)
{
	struct phase *phase = &training->phase;
	uint8_t pattern = is_128b132b(checker) ? 0 : dpcd_pattern((uint8_t)value, false);

	if (pattern != phase->pattern || (pattern == DPSINK_PATTERN_TPS1 && phase->link_changed))
		start_phase(checker, training, pattern);
	phase->pattern_was_written = true;
}

static void follow_drives(struct checker *checker, struct receiver *training,
			  const struct transfer *transfer)
{
	struct phase *phase = &training->phase;
	uint32_t first = dpcd_hop_address(checker->hop, HOP_DRIVE);

	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		int drive = transfer_byte(transfer, first + lane);

		if (drive == UNKNOWN)
			continue;
		if (drive != training->drive[lane]) {
			phase->changed_us = checker->now_us;
			phase->same_drive_tries = 0;
		}
		if (swing_of((unsigned)drive) != swing_of(training->drive[lane]))
			phase->looks_before_swing[lane] = phase->looks;
		training->drive[lane] = (uint8_t)drive;
		training->known_drives |= (uint8_t)(1U << lane);
	}
}

/* The source has turned to something else, or it cannot know where its training stands. */
static void lose_track(struct checker *checker, struct receiver *training)
{
	training->phase = (struct phase){ 0 };
	training->is_trained = false;
	forget_endings(STATE(checker, training));
	deadline_stop(checker, &training_end_pattern);
	deadline_stop(checker, &retrain);
}

static void follow_write(struct checker *checker, const struct transfer *transfer)
{
	struct receiver *training = training_of(checker);
	const struct aux_request *request = &transfer->request;
	uint32_t address = dpcd_hop_address(checker->hop, HOP_PATTERN);

	if (transfer_covers(transfer, DPCD_SET_POWER) &&
	    (request->data[DPCD_SET_POWER - request->address] & SET_POWER_MASK) != SET_POWER_D0) {
		training->is_lost |= training->phase.pattern != 0;
		lose_track(checker, training);
	}
	if (transfer_changes(transfer, DPCD_LINK_RATE_SET, LINK_RATE_SET_MASK) &&
	    known(checker, DPCD_LINK_BW_SET, UINT8_MAX) <= 0)
		training->phase.link_changed |= training->phase.reads > 0;
	if (!aux_overlaps(request, DPCD_LINK_BW_SET, DPCD_LANE_COUNT_SET) &&
	    !aux_overlaps(request, address, address + LANES_MAX))
		return;

	int pattern = transfer_byte(transfer, address);

	deadline_stop(checker, &retrain);
	if (!transfer->is_acknowledged) {
		lose_track(checker, training);
		*training = (struct receiver){
			.lane_count =
				request->address > DPCD_LANE_COUNT_SET ? training->lane_count : 0,
			.is_lost = true,
		};
		return;
	}
	if (request->address <= DPCD_LANE_COUNT_SET) {
		training->is_trained = false;
		forget_endings(STATE(checker, training));
		/* After failed reads a source may start afresh, and owes the last request nothing.
		 */
		if (checker->read_was_faulted)
			training->phase.asked_lanes = 0;
	}
	pacing_check_write(checker, &training->phase);
	follow_link(training, transfer);
	if (pattern != UNKNOWN)
		follow_pattern(checker, training, pattern);
	follow_drives(checker, training, transfer);
	training->phase.was_written = true;
	training->phase.written_us = checker->now_us;
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	struct training_state *state = STATE(checker, training);

	state->was_disturbed |= !transfer->is_acknowledged;
	/* The hops share these registers. */
	if (aux_overlaps(&transfer->request, DPCD_LINK_BW_SET, DPCD_LANE_COUNT_SET) ||
	    transfer_covers(transfer, DPCD_SET_POWER)) {
		for (uint8_t hop = 1; hop <= state->last_hop; hop++) {
			checker->hop = hop;
			if (training_pattern(checker, hop))
				follow_write(checker, transfer);
		}
	}
	checker->hop = transfer_hop(transfer);
	if (checker->hop > state->last_hop)
		state->last_hop = checker->hop;
	follow_write(checker, transfer);
}

static void check_step(struct checker *checker, struct receiver *training, unsigned was_unclocked)
{
	struct phase *phase = &training->phase;

	if (phase->link_changed && first_time(&phase->reported.link))
		checker_report(checker, "link-changed-in-training",
			       "this status read follows a change of rate or lanes under TPS%u",
			       phase->pattern);
	if (phase->was_written) {
		drives_check_try(checker, training);
		if (was_unclocked && phase->reads > 0 && phase->pattern != DPSINK_PATTERN_TPS1 &&
		    first_time(&phase->reported.clock))
			checker_report(checker, "clock-loss-ignored",
				       "this try at TPS%u follows a status that showed lane %u "
				       "without CR_DONE",
				       phase->pattern, first_lane(was_unclocked));
	}
	phase->reads++;
	pacing_check_read(checker, phase);
	phase->was_written = phase->pattern_was_written = false;
}

/*
 * Returns whether the transfer held any of the status. It may come in parts, from LANE0_1_STATUS
 * on, and is taken to be good in those that have not come.
 */
static bool follow_status(const struct checker *checker, struct receiver *training,
			  const struct transfer *transfer, uint32_t address)
{
	bool is_clock_recovery = training->phase.pattern == DPSINK_PATTERN_TPS1;
	/* CR_DONE has no meaning with 128b/132b. */
	unsigned locked = !training->phase.pattern && is_128b132b(checker)
				  ? LANE_CHANNEL_EQ_DONE | LANE_SYMBOL_LOCKED
				  : LANE_ALL_DONE;
	unsigned needed = is_clock_recovery ? LANE_CR_DONE : locked;
	int low = transfer_byte(transfer, address);
	int high = transfer_byte(transfer, address + 1);
	int alignment = transfer_byte(transfer, address + 2);
	unsigned kept = low != UNKNOWN ? 0 : high != UNKNOWN ? 0x3 : 0xf;
	unsigned unready = training->unready_lanes & kept;
	unsigned unclocked = training->unclocked_lanes & kept;
	/* A byte that has not come has all its bits set. */
	unsigned missing = ~(((unsigned)low & 0xffU) | ((unsigned)high & 0xffU) << 8);

	if (low == UNKNOWN &&
	    (training->phase.reads == 0 || (high == UNKNOWN && alignment == UNKNOWN)))
		return false;
	for (unsigned lane = 0; lane < training->lane_count; lane++, missing >>= 4) {
		if (missing & needed) {
			unready |= 1U << lane;
			unclocked |= (missing & LANE_CR_DONE) << lane;
		}
	}
	training->unready_lanes = (uint8_t)unready;
	training->unclocked_lanes = (uint8_t)unclocked;
	training->phase.is_done =
		!unready && (is_clock_recovery || (alignment & (int)INTERLANE_ALIGN_DONE));
	return true;
}

static void follow_phase(struct checker *checker, struct receiver *training,
			 const struct transfer *transfer, uint32_t address)
{
	const struct phase *phase = &training->phase;
	unsigned was_unclocked = training->unclocked_lanes;

	if (follow_status(checker, training, transfer, address)) {
		if (transfer->request.address <= address)
			check_step(checker, training, was_unclocked);
		if (phase->is_done && phase->pattern != DPSINK_PATTERN_TPS1)
			deadline_start(checker, &training_end_pattern);
		else
			deadline_stop(checker, &training_end_pattern);
	}
	drives_follow_requests(training, transfer, dpcd_hop_address(checker->hop, HOP_REQUEST));
}

/* A source may clear the link's registers at any time, but has no result to ask for then. */
static void check_link_is_set(struct checker *checker, const struct phase *phase)
{
	if (shadow_was_faulted(&checker->shadow, DPCD_LINK_BW_SET, DPCD_LANE_COUNT_SET))
		return;
	if (link_setting(checker, DPCD_LANE_COUNT_SET, LANE_COUNT_MASK) == 0)
		checker_report(checker, "unsupported-lanes",
			       "this status read is under TPS%u, and LANE_COUNT_SET has 0 lanes",
			       phase->pattern);
	else if (link_setting(checker, DPCD_LINK_BW_SET, UINT8_MAX) == 0 &&
		 !checker->shadow.chose_from_table &&
		 offered(checker, DPCD_SUPPORTED_LINK_RATES, UINT8_MAX) == 0 &&
		 offered(checker, DPCD_SUPPORTED_LINK_RATES + 1, UINT8_MAX) == 0)
		checker_report(
			checker, "unsupported-rate",
			"this status read is under TPS%u, LINK_BW_SET is 0, and the sink has "
			"no table of rates",
			phase->pattern);
}

/* Whether the link is lost after training is the sink's to say, and not a repeater's. */
static void on_status(struct checker *checker, const struct transfer *transfer)
{
	struct receiver *training = training_of(checker);
	uint32_t address = transfer_status_address(transfer, checker->hop);

	if (training->phase.pattern && transfer_byte(transfer, address) != UNKNOWN &&
	    first_time(&training->phase.link_was_checked))
		check_link_is_set(checker, &training->phase);
	if (training->lane_count == 0)
		return;
	if (training->phase.pattern) {
		follow_phase(checker, training, transfer, address);
	} else if (training->ending > ENDING_PASSED) {
		/* A source may ask for the result after it has ended the pattern. */
		if (follow_status(checker, training, transfer, address) &&
		    training->ending != ENDING_UNEQUALISED)
			training->ending = training->phase.is_done ? ENDING_PASSED : ENDING_FAILED;
	} else if (checker->hop == 0 && training->is_trained &&
		   follow_status(checker, training, transfer, address)) {
		/* A source that does not report its transmitter may have turned it off. */
		if (!training->phase.is_done &&
		    (checker->has_tx || STATE(checker, training)->saw_irq) &&
		    known(checker, DPCD_PSR_EN_CFG, PSR_ENABLE) <= 0)
			deadline_start(checker, &retrain);
		else
			deadline_stop(checker, &retrain);
	}
}

static void on_read(struct checker *checker, const struct transfer *transfer)
{
	STATE(checker, training)->was_disturbed |= transfer->size < transfer->request.length;
	checker->hop = transfer_hop(transfer);
	on_status(checker, transfer);
}

void training_note_trained(struct checker *checker)
{
	deadline_stop(checker, &training_end_pattern);
	training_of(checker)->is_trained = true;
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	bool tx_is_training = checker->tx.pattern >= DPSINK_PATTERN_TPS1 &&
			      checker->tx.pattern <= DPSINK_PATTERN_TPS4;

	if (checker->hpd_edge == HPD_FELL) {
		STATE(checker, training)->was_disturbed = true;
	} else if (checker->hpd_edge == HPD_IRQ_ENDED) {
		STATE(checker, training)->saw_irq = true;
	} else if (event->type == DPSINK_EVENT_TX && event->tx.pattern == DPSINK_PATTERN_OFF) {
		training_of(checker)->is_trained = false;
		forget_endings(STATE(checker, training));
		deadline_stop(checker, &retrain);
		deadline_stop(checker, &training_end_pattern);
	} else if (checker->video_is_new && event->video.verdict != VIDEO_NONE && !tx_is_training &&
		   deadline_stop(checker, &training_end_pattern)) {
		checker_report(checker, "pattern-left-on",
			       "video starts, and 00102h still names a training pattern");
	}
}

const struct family training_family = {
	.title = "Link training",
	.checks = checks,
	.state_size = sizeof(struct training_state),
	.on_transfer = { [ON_STATUS] = on_status, [ON_READ] = on_read, [ON_WRITE] = on_write },
	.on_event = on_event,
};
