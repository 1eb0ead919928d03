/* The checks that follow an 8b/10b training step by step, and the link after it. */
#include "core/judge/checker/state.h"
#include "core/model/caps.h"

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

_Static_assert(CHECK_COUNT <= 64, "each check needs a bit of phase.reported");

/* One mistake, repeated at each step of a phase, is one finding. */
static bool is_first(struct phase *phase, enum check_index check)
{
	bool was_reported = phase->reported >> check & 1U;

	phase->reported |= UINT64_C(1) << check;
	return !was_reported;
}

static void report_ignored(struct checker *checker, struct training_checks *training)
{
	unsigned lane = 0;

	while (!(training->phase.owed_lanes >> lane & 1U))
		lane++;
	if (is_first(&training->phase, CHECK_ADJUST_IGNORED))
		checker_report(
			checker, CHECK_ADJUST_IGNORED,
			"ADJUST_REQUEST asked for more on lane %u, and %05Xh stayed at %02Xh", lane,
			address_in_hop(checker, DPCD_TRAINING_LANE0_SET + lane),
			training->drive[lane]);
}

/* An early read does no harm until the source acts on it. */
static void check_wait(struct checker *checker, struct phase *phase)
{
	if (phase->pattern && phase->reads > 0 && !phase->was_written &&
	    phase->waited_us < phase->interval_us && is_first(phase, CHECK_STATUS_TOO_EARLY))
		checker_report(checker, CHECK_STATUS_TOO_EARLY,
			       "this write follows a status that was read %" PRIu64
			       " us into a step of TPS%u, and the interval is %u us",
			       phase->waited_us, phase->pattern, phase->interval_us);
}

static void start_phase(struct checker *checker, struct training_checks *training, uint8_t pattern)
{
	const struct phase *old = &training->phase;
	bool is_clock_recovery = pattern == DPSINK_PATTERN_TPS1;

	if (old->owed_lanes && old->owed_reads > OWED_READS_MAX)
		report_ignored(checker, training);
	training->is_trained = !pattern && old->pattern > DPSINK_PATTERN_TPS1 && old->is_done;
	training->phase = (struct phase){
		.pattern = pattern,
		.interval_us = checker->hop ? repeaters_interval_us(checker, is_clock_recovery)
					    : shadow_read_interval_us(&checker->connection.shadow,
								      is_clock_recovery),
		.changed_us = checker->now_us,
		.link_changed = old->link_changed && pattern > DPSINK_PATTERN_TPS1,
	};
	checker->connection.saw_irq = false;
	duty_end(checker, DUTY_END_PATTERN);
}

static bool changes(const struct checker *checker, const struct transfer *transfer,
		    uint32_t address, unsigned mask)
{
	int before = shadow_get(&checker->connection.shadow, address, mask);
	int after = transfer_byte(transfer, address);

	return before != UNKNOWN && after != UNKNOWN && before != (after & (int)mask);
}

static void follow_link(struct checker *checker, struct training_checks *training,
			const struct transfer *transfer)
{
	int lanes = transfer_byte(transfer, DPCD_LANE_COUNT_SET);

	if (training->phase.reads > 0 &&
	    (changes(checker, transfer, DPCD_LINK_BW_SET, UINT8_MAX) ||
	     changes(checker, transfer, DPCD_LANE_COUNT_SET, LANE_COUNT_MASK)))
		training->phase.link_changed = true;
	if (lanes == UNKNOWN)
		return;
	lanes &= (int)LANE_COUNT_MASK;
	training->lane_count = (uint8_t)(lanes <= (int)LANES_MAX ? lanes : 0);
}

static void follow_pattern(struct checker *checker, struct training_checks *training, int value)
{
	const struct phase *phase = &training->phase;
	uint8_t pattern = uhbr_is_in_use(checker) ? 0 : pattern_from_register((uint8_t)value);

	if (pattern != phase->pattern || (pattern == DPSINK_PATTERN_TPS1 && phase->link_changed))
		start_phase(checker, training, pattern);
}

static void follow_drives(struct checker *checker, struct training_checks *training,
			  const struct transfer *transfer)
{
	struct phase *phase = &training->phase;

	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		int drive = transfer_byte(transfer, DPCD_TRAINING_LANE0_SET + lane);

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
static void lose_track(struct checker *checker, struct training_checks *training)
{
	training->phase = (struct phase){ 0 };
	training->is_trained = false;
	duty_end(checker, DUTY_END_PATTERN);
	duty_end(checker, DUTY_RETRAIN);
}

void training_check_write(struct checker *checker, const struct transfer *transfer)
{
	struct training_checks *training = training_of(checker);
	const struct aux_request *request = &transfer->request;
	int pattern = transfer_byte(transfer, DPCD_TRAINING_PATTERN_SET);

	if (aux_overlaps(request, DPCD_SET_POWER, DPCD_SET_POWER) &&
	    (request->data[DPCD_SET_POWER - request->address] & SET_POWER_MASK) != SET_POWER_D0)
		lose_track(checker, training);
	if (!aux_overlaps(request, DPCD_LINK_BW_SET, DPCD_TRAINING_LANE3_SET))
		return;
	duty_end(checker, DUTY_RETRAIN);
	if (!transfer->is_acknowledged) {
		lose_track(checker, training);
		*training = (struct training_checks){
			.lane_count =
				request->address > DPCD_LANE_COUNT_SET ? training->lane_count : 0,
		};
		return;
	}
	if (request->address <= DPCD_LANE_COUNT_SET)
		training->is_trained = false;
	check_wait(checker, &training->phase);
	follow_link(checker, training, transfer);
	if (pattern != UNKNOWN)
		follow_pattern(checker, training, pattern);
	follow_drives(checker, training, transfer);
	training->phase.was_written = true;
}

/* Names the first thing in which the transmitter differs from the DPCD, or gives NULL. */
static const char *tx_difference(const struct checker *checker,
				 const struct training_checks *training)
{
	const struct tx_report *tx = &checker->tx;
	int rate = shadow_get(&checker->connection.shadow, DPCD_LINK_BW_SET, UINT8_MAX);

	if (tx->pattern != training->phase.pattern)
		return "pattern differs from TRAINING_PATTERN_SET";
	if (rate >= (int)LINK_RATE_RBR && edp_table_rate_mbps(checker) == UNKNOWN &&
	    tx->rate_mbps != (unsigned)rate * LINK_RATE_UNIT_MBPS)
		return "rate differs from LINK_BW_SET";
	if (edp_table_rate_mbps(checker) > 0 &&
	    tx->rate_mbps != (unsigned)edp_table_rate_mbps(checker))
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
static void check_tx(struct checker *checker, struct training_checks *training)
{
	const char *difference = checker->has_tx ? tx_difference(checker, training) : NULL;

	if (difference && repeaters_hop_is_first(checker) &&
	    is_first(&training->phase, CHECK_TX_MISMATCH))
		checker_report(checker, CHECK_TX_MISMATCH,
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

	if ((is_too_long || phase->reads > READS_MAX) && is_first(phase, CHECK_TRAINING_LOOP))
		checker_report(checker, CHECK_TRAINING_LOOP,
			       "this is status read %u under TPS%u, with no fallback", phase->reads,
			       phase->pattern);
}

static void check_step(struct checker *checker, struct training_checks *training)
{
	struct phase *phase = &training->phase;

	phase->reads++;
	phase->waited_us = checker->now_us - phase->changed_us;
	if (phase->link_changed && is_first(phase, CHECK_LINK_CHANGED_IN_TRAINING))
		checker_report(checker, CHECK_LINK_CHANGED_IN_TRAINING,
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
		duty_begin(checker, DUTY_END_PATTERN);
	else
		duty_end(checker, DUTY_END_PATTERN);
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

/* A lane's half of a pair of registers, or UNKNOWN. */
static int lane_nibble(const struct transfer *transfer, uint32_t address, unsigned lane)
{
	int byte = transfer_byte(transfer, address + lane / 2);

	return byte == UNKNOWN ? UNKNOWN : byte >> (lane % 2 * 4) & 0xf;
}

static void follow_requests(struct training_checks *training, const struct transfer *transfer)
{
	for (unsigned lane = 0; lane < training->lane_count; lane++) {
		int request = lane_nibble(transfer, DPCD_ADJUST_REQUEST_LANE0_1, lane);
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
static bool follow_status(const struct checker *checker, struct training_checks *training,
			  const struct transfer *transfer)
{
	uint32_t address = transfer->request.address < DPCD_SINK_COUNT_ESI
				   ? DPCD_LANE0_1_STATUS
				   : DPCD_LANE0_1_STATUS_ESI;
	bool is_clock_recovery = training->phase.pattern == DPSINK_PATTERN_TPS1;
	/* CR_DONE has no meaning with 128b/132b. */
	int locked =
		uhbr_is_in_use(checker) ? LANE_CHANNEL_EQ_DONE | LANE_SYMBOL_LOCKED : LANE_ALL_DONE;
	int needed = is_clock_recovery ? (int)LANE_CR_DONE : locked;
	int alignment = transfer_byte(transfer, address + 2);

	if (transfer_byte(transfer, address) == UNKNOWN)
		return false;
	training->unready_lanes = 0;
	for (unsigned lane = 0; lane < training->lane_count; lane++) {
		int status = lane_nibble(transfer, address, lane);

		if (status != UNKNOWN && (status & needed) != needed)
			training->unready_lanes |= (uint8_t)(1U << lane);
	}
	training->phase.is_done =
		!training->unready_lanes && (is_clock_recovery || alignment == UNKNOWN ||
					     (alignment & (int)INTERLANE_ALIGN_DONE));
	return true;
}

void training_check_read(struct checker *checker, const struct transfer *transfer)
{
	struct training_checks *training = training_of(checker);

	if (training->lane_count == 0)
		return;
	if (training->phase.pattern) {
		if (follow_status(checker, training, transfer))
			check_step(checker, training);
		follow_requests(training, transfer);
	} else if (training->is_trained && follow_status(checker, training, transfer)) {
		/* A source that does not report its transmitter may have turned it off. */
		if (!training->phase.is_done && (checker->has_tx || checker->connection.saw_irq) &&
		    !edp_psr_is_enabled(checker))
			duty_begin(checker, DUTY_RETRAIN);
		else if (duty_is_owed(checker, DUTY_RETRAIN))
			duty_end(checker, DUTY_RETRAIN);
	}
}

void training_note_new_rate(struct checker *checker)
{
	struct phase *phase = &checker->connection.training.phase;

	phase->link_changed |= phase->reads > 0;
}

void training_check_tx(struct checker *checker)
{
	struct training_checks *training = &checker->connection.training;

	if (checker->tx.pattern != DPSINK_PATTERN_OFF)
		return;
	training->is_trained = false;
	duty_end(checker, DUTY_RETRAIN);
	duty_end(checker, DUTY_END_PATTERN);
}

void training_check_video(struct checker *checker)
{
	bool tx_is_training = checker->tx.pattern >= DPSINK_PATTERN_TPS1 &&
			      checker->tx.pattern <= DPSINK_PATTERN_TPS4;

	if (!duty_is_owed(checker, DUTY_END_PATTERN) || tx_is_training)
		return;
	duty_end(checker, DUTY_END_PATTERN);
	checker_report(checker, CHECK_PATTERN_LEFT_ON,
		       "video starts, and 00102h still names a training pattern");
}
