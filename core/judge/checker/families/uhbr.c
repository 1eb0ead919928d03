/* The checks that follow a 128b/132b training. training.c takes over once it has passed. */
#include "core/judge/checker/families/training.h"

#include <inttypes.h>

/* The standard allows 20 tries at equalisation. */
#define TRIES_MAX 40U
#define READS_MAX 1000U
#define IGNORED_READS_MAX 3U

static const struct check checks[] = {
	{ "coding-mismatch", SEVERITY_ERROR,
	  "Training starts with a rate of one channel coding, and the other coding set",
	  "Write 02h to 00108h for a UHBR rate, and 01h again for any other" },
	{ "cds-too-early", SEVERITY_ERROR,
	  "The clock-data switch starts before 128b/132b equalisation has ended",
	  "Wait for EQ_INTERLANE_ALIGN_DONE before writing 03h to TRAINING_PATTERN_SET" },
	{ "lt-failed-ignored", SEVERITY_ERROR,
	  "128b/132b training goes on after the source read LT_FAILED",
	  "End the training, and then start again with TPS1 or fall back" },
	{ "uhbr-step-skipped", SEVERITY_ERROR,
	  "128b/132b training leaves out TPS1, or video follows one that was not seen to pass",
	  "Write 01h, 02h and 03h to TRAINING_PATTERN_SET in turn, and wait for "
	  "CDS_INTERLANE_ALIGN_DONE" },
	{ 0 },
};

/* A 128b/132b training, as the source saw it. */
struct uhbr_training {
	uint8_t pattern;   /* As in TRAINING_PATTERN_SET */
	uint8_t alignment; /* LANE_ALIGN_STATUS_UPDATED, as last read */
	bool has_alignment, has_requests;
	bool is_equalised; /* Every lane was, at the last read */
	bool was_written;  /* Since then */
	uint8_t requests[LANES_MAX];
	unsigned reads, tries, ignored_reads;
	uint64_t changed_us, waited_us;
	struct {
		bool adjust, early, tx, loop, failed;
	} reported;
};

struct uhbr_state {
	struct uhbr_training training;
	uint32_t interval_us;   /* The least that 02216h has asked for, or 0 */
	bool needs_tps1;        /* The rate was set, and no pattern has followed */
	const char *unfinished; /* How the last training ended, unless it passed */
};

/* 0 if LINK_BW_SET is unknown, or no rate of this coding. */
static uint32_t rate_mbps(const struct checker *checker)
{
	return dpcd_uhbr_rate_mbps(known(checker, DPCD_LINK_BW_SET, UINT8_MAX));
}

static unsigned lane_count(const struct checker *checker)
{
	int count = known(checker, DPCD_LANE_COUNT_SET, LANE_COUNT_MASK);

	return count > 0 && count <= (int)LANES_MAX ? (unsigned)count : 0;
}

static int preset(const struct checker *checker, unsigned lane)
{
	return known(checker, DPCD_TRAINING_LANE0_SET + lane, TX_FFE_PRESET_MASK);
}

static void check_start(struct checker *checker)
{
	int coding = link_setting(checker, DPCD_MAIN_LINK_CHANNEL_CODING_SET, UINT8_MAX);
	int rates = offered(checker, DPCD_128B132B_SUPPORTED_LINK_RATES, UINT8_MAX);
	int code = known(checker, DPCD_LINK_BW_SET, UINT8_MAX);
	uint32_t mbps = rate_mbps(checker);
	int has_coding = capability(checker, DPCD_MAIN_LINK_CHANNEL_CODING, CODING_128B132B);

	if (code == UNKNOWN || coding == UNKNOWN)
		return;
	if ((coding == CODING_128B132B) != (mbps != 0))
		checker_report(
			checker, "coding-mismatch",
			"TPS1 starts with %02Xh in LINK_BW_SET and %02Xh in MAIN_LINK_CHANNEL_CODING_SET",
			(unsigned)code, (unsigned)coding);
	else if (mbps && (has_coding == 0 || (rates != UNKNOWN && !(rates & code))))
		checker_report(checker, "unsupported-rate", "TPS1 starts at %u Mbit/s, which %s",
			       mbps,
			       has_coding == 0 ? "needs 128b/132b, and the sink has none"
					       : "02215h does not list");
}

static bool has_passed(const struct uhbr_training *training)
{
	return training->pattern == TRAINING_PATTERN_2_CDS &&
	       (training->alignment & UHBR_CDS_INTERLANE_ALIGN_DONE);
}

/* 0 if it is not known. */
static uint32_t least_interval_us(const struct checker *checker)
{
	uint32_t read_us = STATE(checker, uhbr)->interval_us;
	int code = offered(checker, DPCD_128B132B_TRAINING_AUX_RD_INTERVAL, UINT8_MAX);

	return read_us || code == UNKNOWN ? read_us : dpcd_uhbr_read_interval_us((uint8_t)code);
}

/* The source goes on from the status that it last read. */
static void check_next_step(struct checker *checker, struct uhbr_training *training,
			    unsigned pattern)
{
	uint32_t interval_us = least_interval_us(checker);
	bool is_aligned = training->alignment & UHBR_EQ_INTERLANE_ALIGN_DONE;

	/* Under TPS1 the bit can only be left from an earlier training, and i915 does not look. */
	if (training->pattern != TRAINING_PATTERN_1 && !is_aligned &&
	    (training->alignment & UHBR_LT_FAILED)) {
		if (first_time(&training->reported.failed))
			checker_report(
				checker, "lt-failed-ignored",
				"this write follows a status with LT_FAILED, and starts no new training");
	} else if (pattern == TRAINING_PATTERN_2_CDS && training->pattern != pattern &&
		   !is_aligned) {
		checker_report(checker, "cds-too-early", "the switch starts, and %s",
			       training->has_alignment
				       ? "the last status had no EQ_INTERLANE_ALIGN_DONE"
				       : "the status has not been read");
	}
	if (training->pattern == TRAINING_PATTERN_2 && !training->was_written &&
	    !training->is_equalised && training->waited_us < interval_us &&
	    first_time(&training->reported.early))
		checker_report(checker, "status-too-early",
			       "this write follows a status that was read %" PRIu64
			       " us into a step of equalisation, and 02216h asks for %u us",
			       training->waited_us, interval_us);
}

static const char *unfinished_step(const struct uhbr_training *training)
{
	if (!training->pattern || has_passed(training))
		return NULL;
	if (training->pattern != TRAINING_PATTERN_2_CDS)
		return "before the clock-data switch";
	return "with no status that showed CDS_INTERLANE_ALIGN_DONE";
}

static void follow_order(struct checker *checker, const struct transfer *transfer)
{
	struct uhbr_state *uhbr = STATE(checker, uhbr);
	int pattern = known(checker, DPCD_TRAINING_PATTERN_SET, TRAINING_PATTERN_MASK);

	if (transfer_covers(transfer, DPCD_LINK_BW_SET)) {
		uhbr->needs_tps1 = !uhbr->training.pattern && pattern <= 0;
		uhbr->unfinished = NULL;
	}
	if (!transfer_covers(transfer, DPCD_TRAINING_PATTERN_SET))
		return;
	if (pattern == TRAINING_PATTERN_DISABLE) {
		if (uhbr->training.pattern)
			uhbr->unfinished = unfinished_step(&uhbr->training);
		return;
	}
	if (uhbr->needs_tps1 && pattern > (int)TRAINING_PATTERN_1 && rate_mbps(checker) &&
	    is_128b132b(checker))
		checker_report(
			checker, "uhbr-step-skipped",
			"training starts with %02Xh in TRAINING_PATTERN_SET, and not with TPS1",
			(unsigned)pattern);
	uhbr->needs_tps1 = false;
	uhbr->unfinished = NULL;
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	struct uhbr_training *training = &STATE(checker, uhbr)->training;

	if (transfer->request.address > DPCD_TRAINING_LANE3_SET)
		return;
	follow_order(checker, transfer);
	if (!aux_overlaps(&transfer->request, DPCD_TRAINING_PATTERN_SET, DPCD_TRAINING_LANE3_SET))
		return;

	int coding = known(checker, DPCD_MAIN_LINK_CHANNEL_CODING_SET, UINT8_MAX);
	int pattern = known(checker, DPCD_TRAINING_PATTERN_SET, TRAINING_PATTERN_MASK);

	if (pattern == TRAINING_PATTERN_1 &&
	    transfer_byte(transfer, DPCD_TRAINING_PATTERN_SET) != UNKNOWN)
		check_start(checker);
	if (pattern == TRAINING_PATTERN_DISABLE && has_passed(training))
		training_note_trained(checker);
	if (coding != CODING_128B132B || !transfer->is_acknowledged ||
	    pattern <= (int)TRAINING_PATTERN_1) {
		bool begins = coding == CODING_128B132B && pattern == TRAINING_PATTERN_1;

		*training = (struct uhbr_training){ .pattern = begins };
		return;
	}
	/* It began out of sight. */
	if (!training->pattern)
		return;
	check_next_step(checker, training, (unsigned)pattern);
	training->pattern = (uint8_t)pattern;
	training->changed_us = checker->now_us;
	training->was_written = true;
}

static const char *tx_difference(const struct checker *checker)
{
	const struct tx_report *tx = &checker->tx;

	if (tx->pattern != DPSINK_PATTERN_TPS2)
		return "pattern is not TPS2";
	if (rate_mbps(checker) && tx->rate_mbps != rate_mbps(checker))
		return "rate differs from LINK_BW_SET";
	if (tx->lane_count != lane_count(checker))
		return "lane count differs from LANE_COUNT_SET";
	/* Behind a repeater, it is the repeater that takes the presets. */
	if (known(checker, DPCD_REPEATER_COUNT, UINT8_MAX) > 0)
		return NULL;
	for (unsigned lane = 0; lane < lane_count(checker); lane++) {
		int written = preset(checker, lane);

		if (written != UNKNOWN && written != (int)(tx->drive[lane] & TX_FFE_PRESET_MASK))
			return "presets differ from TRAINING_LANEx_SET";
	}
	return NULL;
}

/* A transmitter may have one preset for all its lanes, as AMD's has, so any lane will do. */
static bool follows_requests(const struct checker *checker, const struct uhbr_training *training)
{
	for (unsigned lane = 0; lane < lane_count(checker); lane++) {
		if (preset(checker, lane) == UNKNOWN ||
		    preset(checker, lane) == training->requests[lane])
			return true;
	}
	return !training->has_requests;
}

static void check_status(struct checker *checker, struct uhbr_training *training)
{
	const char *difference =
		checker->has_tx && training->was_written ? tx_difference(checker) : NULL;
	bool ignores = training->pattern == TRAINING_PATTERN_2 && !training->is_equalised &&
		       !follows_requests(checker, training);

	training->reads++;
	training->tries += training->was_written;
	training->ignored_reads = ignores ? training->ignored_reads + 1 : 0;
	training->waited_us = checker->now_us - training->changed_us;
	training->was_written = false;
	if (difference && first_time(&training->reported.tx))
		checker_report(checker, "tx-mismatch",
			       "at this 128b/132b status read, the transmitter's %s", difference);
	if (training->ignored_reads > IGNORED_READS_MAX && first_time(&training->reported.adjust))
		checker_report(
			checker, "adjust-ignored",
			"ADJUST_REQUEST asked for preset %u on lane 0, and 00103h stayed at %d",
			training->requests[0], preset(checker, 0));
	if ((training->tries > TRIES_MAX || training->reads > READS_MAX) &&
	    first_time(&training->reported.loop))
		checker_report(checker, "training-loop",
			       "this is status read %u of a 128b/132b training, with no fallback",
			       training->reads);
	if (has_passed(training))
		deadline_start(checker, &training_end_pattern);
}

/* Returns whether the transfer held those registers, which give each lane a nibble. */
static bool take_nibbles(const struct transfer *transfer, uint32_t address, unsigned count,
			 uint8_t nibbles[LANES_MAX])
{
	for (unsigned lane = 0; lane < count && lane < LANES_MAX; lane++) {
		int byte = transfer_byte(transfer, address + lane / 2);

		if (byte == UNKNOWN)
			return false;
		nibbles[lane] = (uint8_t)dpcd_lane_nibble(byte, lane);
	}
	return count > 0;
}

static void on_status(struct checker *checker, const struct transfer *transfer)
{
	struct uhbr_training *training = &STATE(checker, uhbr)->training;

	if (!training->pattern)
		return;

	uint32_t address = transfer_status_address(transfer, 0);
	int alignment = transfer_byte(transfer, address + 2);
	unsigned count = lane_count(checker);
	uint8_t status[LANES_MAX];

	if (alignment != UNKNOWN) {
		training->alignment = (uint8_t)alignment;
		training->has_alignment = true;
	}
	if (training->pattern != TRAINING_PATTERN_1 &&
	    take_nibbles(transfer, address, count, status)) {
		bool is_equalised = true;

		for (unsigned lane = 0; lane < count; lane++)
			is_equalised &= (status[lane] & LANE_CHANNEL_EQ_DONE) != 0;
		/* A source that has seen it once goes on to wait for the alignment alone. */
		training->is_equalised =
			is_equalised || (training->is_equalised && !training->was_written);
		check_status(checker, training);
	} else if (training->pattern != TRAINING_PATTERN_1 &&
		   transfer_byte(transfer, address) != UNKNOWN) {
		/* A status that comes in pieces may show it, for all that can be told here. */
		training->is_equalised = true;
	}
	training->has_requests |=
		take_nibbles(transfer, DPCD_ADJUST_REQUEST_LANE0_1, count, training->requests);
}

static void on_read(struct checker *checker, const struct transfer *transfer)
{
	struct uhbr_state *uhbr = STATE(checker, uhbr);
	int code = transfer_byte(transfer, DPCD_128B132B_TRAINING_AUX_RD_INTERVAL);
	uint32_t interval_us = code == UNKNOWN ? 0 : dpcd_uhbr_read_interval_us((uint8_t)code);

	if (interval_us && (uhbr->interval_us == 0 || interval_us < uhbr->interval_us))
		uhbr->interval_us = interval_us;
	on_status(checker, transfer);
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	struct uhbr_state *uhbr = STATE(checker, uhbr);

	/* A source may start its video before it trains, and so before it tries again. */
	if (!uhbr->unfinished || !checker->video_is_new || event->video.verdict == VIDEO_NONE ||
	    checker->tx.pattern != DPSINK_PATTERN_VIDEO)
		return;
	checker_report(checker, "uhbr-step-skipped", "video starts, and the training ended %s",
		       uhbr->unfinished);
	uhbr->unfinished = NULL;
}

const struct family uhbr_family = {
	.title = "128b/132b training",
	.checks = checks,
	.state_size = sizeof(struct uhbr_state),
	.on_transfer = { [ON_STATUS] = on_status, [ON_READ] = on_read, [ON_WRITE] = on_write },
	.on_event = on_event,
};
