/* The checks that follow an 8b/10b training step by step, and the link after it. */
#include "core/judge/checker/families/training.h"

#include <inttypes.h>

/*
 * The standard allows 5 tries at one drive, 5 at equalisation and 10 at clock recovery. Drivers
 * count these differently, and amdgpu allows itself 100 at clock recovery.
 */
#define SAME_DRIVE_TRIES_MAX 10U
#define EQUALISATION_TRIES_MAX 10U
#define CLOCK_RECOVERY_TRIES_MAX 100U
#define READS_MAX 1000U
/* A source may read the status a few times before it answers a request. */
#define OWED_READS_MAX 3U
/* Every transmitter reaches levels that add up to this, so a lower drive was not clamped. */
#define LEVEL_SUM_OF_ALL 2U

#define LEVELS_MASK (VOLTAGE_SWING_MASK | PRE_EMPHASIS_MASK)

static const struct check checks[] = {
	{ "status-too-early", SEVERITY_ERROR,
	  "The source acts on a lane status that it read before the read interval had passed",
	  "After each change of pattern or drive, wait as TRAINING_AUX_RD_INTERVAL asks",
	  NEEDS(TIMES) | NEEDS(CLEAN_READS) },
	{ "adjust-ignored", SEVERITY_ERROR, "The drive does not follow the sink's adjust request",
	  "Copy ADJUST_REQUEST to TRAINING_LANEx_SET, or set the max-reached flag of a "
	  "level that can go no higher" },
	{ "training-loop", SEVERITY_ERROR,
	  "A phase of training goes on far past the standard's limit",
	  "Fall back after 10 tries at clock recovery, 5 at one drive, or 5 at equalisation" },
	{ "pattern-left-on", SEVERITY_ERROR,
	  "Video is sent while TRAINING_PATTERN_SET still names a pattern",
	  "Write 00h to TRAINING_PATTERN_SET when training ends", NEEDS(TIMES) },
	{ "link-changed-in-training", SEVERITY_ERROR,
	  "The rate or lane count changes, and training goes on without starting again",
	  "After changing LINK_BW_SET or LANE_COUNT_SET, start again with TPS1" },
	{ "tx-mismatch", SEVERITY_ERROR,
	  "The transmitter differs from what the source wrote to the DPCD",
	  "Give the transmitter and 00100h-00106h the same rate, lanes, pattern and drive",
	  NEEDS(REPORTS) },
	{ "link-not-retrained", SEVERITY_ERROR,
	  "The source reads that its link has lost lock, and leaves it so",
	  "Train again when a lane or the alignment is no longer locked", NEEDS(HPD) },
	{ 0 },
};

const struct deadline training_end_pattern = { "pattern-left-on", AMPLE_US,
					       "no end of the training pattern",
					       "the read that showed lock" };
static const struct deadline retrain = { "link-not-retrained", AMPLE_US, "no training",
					 "the read that showed lost lock" };

/* Clock recovery or equalisation. A try is a write of the drive and then a read of the status. */
struct phase {
	uint8_t pattern; /* enum dpsink_pattern; OFF also where it is unknown */
	uint32_t interval_us;
	uint64_t changed_us; /* When the pattern or the drive last changed */
	uint64_t waited_us;  /* From then until the last status read */
	bool was_written;    /* Since the last status read */
	bool link_changed;
	bool is_done;
	unsigned reads, tries, same_drive_tries;
	uint8_t owed_lanes; /* Bit N: lane N was asked for more, and has not moved */
	unsigned owed_reads;
	struct {
		bool adjust, early, tx, loop, link;
	} reported;
};

/* The training of one receiver. */
struct receiver {
	struct phase phase;
	uint8_t lane_count; /* 0 if unknown */
	uint8_t drive[LANES_MAX];
	uint8_t known_drives; /* Bit N for lane N */
	uint8_t unready_lanes;
	bool is_trained;
};

struct training_state {
	struct receiver hops[1 + REPEATERS_MAX];
	uint8_t last_hop; /* The highest that the source has addressed */
	bool saw_irq;     /* Since the link was trained */
};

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

/* The least wait before a status read that any reading of the standard allows. */
static uint32_t read_interval_us(const struct checker *checker, bool is_clock_recovery)
{
	uint32_t address = checker->hop ? repeater_address(DPCD_REPEATER1_TRAINING_AUX_RD_INTERVAL,
							   checker->hop)
					: DPCD_TRAINING_AUX_RD_INTERVAL;
	int code = offered(checker, address, TRAINING_AUX_RD_INTERVAL_MASK);

	if (checker->hop)
		return dpcd_read_interval_us(is_clock_recovery ? 0 : code, is_clock_recovery);

	int revision = capability(checker, DPCD_REV, UINT8_MAX);
	int extended =
		(offered(checker, address, EXTENDED_RECEIVER_CAP_PRESENT) > 0 ? offered : known)(
			checker, DPCD_EXTENDED_CAPS + address, TRAINING_AUX_RD_INTERVAL_MASK);
	/* The field came with DPCD 1.2, and stopped applying to clock recovery with 1.4. */
	bool applies = revision >= 0x12 && !(is_clock_recovery && revision >= 0x14);

	if (extended != UNKNOWN && extended < code)
		code = extended;
	return dpcd_read_interval_us(applies ? code : 0, is_clock_recovery);
}

/* Whether the present hop is known to be the one that the source's transmitter drives. */
static bool hop_is_first(const struct checker *checker)
{
	int mode = known(checker, DPCD_REPEATER_MODE, UINT8_MAX);

	if (mode == REPEATER_MODE_NON_TRANSPARENT)
		return checker->hop > 0 && checker->hop == shadow_repeater_count(&checker->shadow);
	return checker->hop == 0 && (mode == REPEATER_MODE_TRANSPARENT ||
				     known(checker, DPCD_REPEATER_COUNT, UINT8_MAX) <= 0);
}

static void report_ignored(struct checker *checker, struct receiver *training)
{
	unsigned lane = 0;

	while (!(training->phase.owed_lanes >> lane & 1U))
		lane++;
	if (first_time(&training->phase.reported.adjust))
		checker_report(
			checker, "adjust-ignored",
			"ADJUST_REQUEST asked for more on lane %u, and %05Xh stayed at %02Xh", lane,
			dpcd_hop_address(checker->hop, HOP_DRIVE + lane), training->drive[lane]);
}

/* An early read does no harm until the source acts on it. */
static void check_wait(struct checker *checker, struct phase *phase)
{
	if (phase->pattern && phase->reads > 0 && !phase->was_written &&
	    phase->waited_us < phase->interval_us && first_time(&phase->reported.early))
		checker_report(checker, "status-too-early",
			       "this write follows a status that was read %" PRIu64
			       " us into a step of TPS%u, and the interval is %u us",
			       phase->waited_us, phase->pattern, phase->interval_us);
}

static void start_phase(struct checker *checker, struct receiver *training, uint8_t pattern)
{
	const struct phase *old = &training->phase;
	bool is_clock_recovery = pattern == DPSINK_PATTERN_TPS1;

	if (old->owed_lanes && old->owed_reads > OWED_READS_MAX)
		report_ignored(checker, training);
	training->is_trained = !pattern && old->pattern > DPSINK_PATTERN_TPS1 && old->is_done;
	training->phase = (struct phase){
		.pattern = pattern,
		.interval_us = read_interval_us(checker, is_clock_recovery),
		.changed_us = checker->now_us,
		.link_changed = old->link_changed && pattern > DPSINK_PATTERN_TPS1,
	};
	STATE(checker, training)->saw_irq = false;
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
	const struct phase *phase = &training->phase;
	uint8_t pattern = is_128b132b(checker) ? 0 : dpcd_pattern((uint8_t)value, false);

	if (pattern != phase->pattern || (pattern == DPSINK_PATTERN_TPS1 && phase->link_changed))
		start_phase(checker, training, pattern);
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
			phase->owed_lanes &= (uint8_t) ~(1U << lane);
		}
		training->drive[lane] = (uint8_t)drive;
		training->known_drives |= (uint8_t)(1U << lane);
	}
}

/* The source has turned to something else, or it cannot know where its training stands. */
static void lose_track(struct checker *checker, struct receiver *training)
{
	training->phase = (struct phase){ 0 };
	training->is_trained = false;
	deadline_stop(checker, &training_end_pattern);
	deadline_stop(checker, &retrain);
}

static void follow_write(struct checker *checker, const struct transfer *transfer)
{
	struct receiver *training = training_of(checker);
	const struct aux_request *request = &transfer->request;
	uint32_t address = dpcd_hop_address(checker->hop, HOP_PATTERN);

	if (transfer_covers(transfer, DPCD_SET_POWER) &&
	    (request->data[DPCD_SET_POWER - request->address] & SET_POWER_MASK) != SET_POWER_D0)
		lose_track(checker, training);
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
		};
		return;
	}
	if (request->address <= DPCD_LANE_COUNT_SET)
		training->is_trained = false;
	check_wait(checker, &training->phase);
	follow_link(training, transfer);
	if (pattern != UNKNOWN)
		follow_pattern(checker, training, pattern);
	follow_drives(checker, training, transfer);
	training->phase.was_written = true;
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	struct training_state *state = STATE(checker, training);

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

/* Names the first thing in which the transmitter differs from the DPCD, or gives NULL. */
static const char *tx_difference(const struct checker *checker, const struct receiver *training)
{
	const struct tx_report *tx = &checker->tx;
	int rate = known(checker, DPCD_LINK_BW_SET, UINT8_MAX);
	int entry = shadow_table_entry_mbps(&checker->shadow);
	int table_mbps = entry != UNKNOWN && shadow_table_wins(&checker->shadow) ? entry : UNKNOWN;

	if (tx->pattern != training->phase.pattern)
		return "pattern differs from TRAINING_PATTERN_SET";
	if (rate >= (int)LINK_RATE_RBR && table_mbps == UNKNOWN &&
	    tx->rate_mbps != (unsigned)rate * LINK_RATE_UNIT_MBPS)
		return "rate differs from LINK_BW_SET";
	if (table_mbps > 0 && tx->rate_mbps != (unsigned)table_mbps)
		return "rate differs from LINK_RATE_SET";
	if (tx->lane_count != training->lane_count)
		return "lane count differs from LANE_COUNT_SET";
	for (unsigned lane = 0; lane < training->lane_count; lane++) {
		if ((training->known_drives >> lane & 1U) &&
		    ((tx->drive[lane] ^ training->drive[lane]) & LEVELS_MASK))
			return "drive differs from TRAINING_LANEx_SET";
	}
	return NULL;
}

/* The two cannot change at one instant, so they are compared when the source asks for a result. */
static void check_tx(struct checker *checker, struct receiver *training)
{
	const char *difference = checker->has_tx ? tx_difference(checker, training) : NULL;

	if (difference && hop_is_first(checker) && first_time(&training->phase.reported.tx))
		checker_report(checker, "tx-mismatch",
			       "at this status read under TPS%u, the transmitter's %s",
			       training->phase.pattern, difference);
}

static void check_length(struct checker *checker, struct phase *phase)
{
	bool is_clock_recovery = phase->pattern == DPSINK_PATTERN_TPS1;
	bool is_too_long = is_clock_recovery
				   ? phase->tries > CLOCK_RECOVERY_TRIES_MAX ||
					     phase->same_drive_tries > SAME_DRIVE_TRIES_MAX
				   : phase->tries > EQUALISATION_TRIES_MAX;

	if ((is_too_long || phase->reads > READS_MAX) && first_time(&phase->reported.loop))
		checker_report(checker, "training-loop",
			       "this is status read %u under TPS%u, with no fallback", phase->reads,
			       phase->pattern);
}

static void check_step(struct checker *checker, struct receiver *training)
{
	struct phase *phase = &training->phase;

	phase->reads++;
	phase->waited_us = checker->now_us - phase->changed_us;
	if (phase->link_changed && first_time(&phase->reported.link))
		checker_report(checker, "link-changed-in-training",
			       "this status read follows a change of rate or lanes under TPS%u",
			       phase->pattern);
	if (phase->was_written) {
		phase->tries++;
		phase->same_drive_tries++;
		if (phase->owed_lanes && !phase->link_changed)
			report_ignored(checker, training);
		check_tx(checker, training);
	}
	phase->was_written = false;
	phase->owed_reads = phase->owed_lanes ? phase->owed_reads + 1 : 1;
	if (!phase->is_done)
		check_length(checker, phase);
	if (phase->is_done && phase->pattern != DPSINK_PATTERN_TPS1)
		deadline_start(checker, &training_end_pattern);
	else
		deadline_stop(checker, &training_end_pattern);
}

static bool could_follow(unsigned drive, unsigned request)
{
	unsigned swing = drive & VOLTAGE_SWING_MASK;
	unsigned pre_emphasis = (drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT;

	if (swing + pre_emphasis >= LEVEL_SUM_OF_ALL)
		return false;
	return ((request & ADJUST_SWING_MASK) > swing && !(drive & MAX_SWING_REACHED)) ||
	       ((request & ADJUST_PRE_EMPHASIS_MASK) >> ADJUST_PRE_EMPHASIS_SHIFT > pre_emphasis &&
		!(drive & MAX_PRE_EMPHASIS_REACHED));
}

static void follow_requests(struct receiver *training, const struct transfer *transfer,
			    uint32_t address)
{
	for (unsigned lane = 0; lane < training->lane_count; lane++) {
		int request = dpcd_lane_nibble(transfer_byte(transfer, address + lane / 2), lane);
		uint8_t bit = (uint8_t)(1U << lane);

		if (request == UNKNOWN)
			continue;
		training->phase.owed_lanes &= (uint8_t)~bit;
		if ((training->unready_lanes & training->known_drives & bit) &&
		    could_follow(training->drive[lane], (unsigned)request))
			training->phase.owed_lanes |= bit;
	}
}

/* Returns whether the transfer held a status. One that lacks a part is taken to be good there. */
static bool follow_status(const struct checker *checker, struct receiver *training,
			  const struct transfer *transfer)
{
	uint32_t address = transfer_status_address(transfer, checker->hop);
	bool is_clock_recovery = training->phase.pattern == DPSINK_PATTERN_TPS1;
	/* CR_DONE has no meaning with 128b/132b. */
	int locked =
		is_128b132b(checker) ? LANE_CHANNEL_EQ_DONE | LANE_SYMBOL_LOCKED : LANE_ALL_DONE;
	int needed = is_clock_recovery ? (int)LANE_CR_DONE : locked;
	int alignment = transfer_byte(transfer, address + 2);

	if (transfer_byte(transfer, address) == UNKNOWN)
		return false;
	training->unready_lanes = 0;
	for (unsigned lane = 0; lane < training->lane_count; lane++) {
		int status = dpcd_lane_nibble(transfer_byte(transfer, address + lane / 2), lane);

		if (status != UNKNOWN && (status & needed) != needed)
			training->unready_lanes |= (uint8_t)(1U << lane);
	}
	training->phase.is_done =
		!training->unready_lanes && (is_clock_recovery || alignment == UNKNOWN ||
					     (alignment & (int)INTERLANE_ALIGN_DONE));
	return true;
}

/* Whether the link is lost after training is the sink's to say, and not a repeater's. */
static void on_status(struct checker *checker, const struct transfer *transfer)
{
	struct receiver *training = training_of(checker);

	if (training->lane_count == 0)
		return;
	if (training->phase.pattern) {
		if (follow_status(checker, training, transfer))
			check_step(checker, training);
		follow_requests(training, transfer, dpcd_hop_address(checker->hop, HOP_REQUEST));
	} else if (checker->hop == 0 && training->is_trained &&
		   follow_status(checker, training, transfer)) {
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

	if (checker->hpd_edge == HPD_IRQ_ENDED) {
		STATE(checker, training)->saw_irq = true;
	} else if (event->type == DPSINK_EVENT_TX && event->tx.pattern == DPSINK_PATTERN_OFF) {
		training_of(checker)->is_trained = false;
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
