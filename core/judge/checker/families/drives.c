/* The checks on each lane's drive in 8b/10b training: against its request, and the transmitter. */
#include "core/judge/checker/families/phase.h"

#include <string.h>

/* A source may read the status a few times before it answers a request. */
#define OWED_READS_MAX 3U
/* Every transmitter reaches levels that add up to this, so a lower drive was not clamped. */
#define LEVEL_SUM_OF_ALL 2U

#define LEVELS_MASK (VOLTAGE_SWING_MASK | PRE_EMPHASIS_MASK)

static const struct check checks[] = {
	{ "adjust-ignored", SEVERITY_ERROR, "The drive does not follow the sink's adjust request",
	  "Copy ADJUST_REQUEST to TRAINING_LANEx_SET, or set the max-reached flag of a "
	  "level that can go no higher" },
	{ "drive-unasked", SEVERITY_WARNING, "A lane is driven harder than the sink asked",
	  "Give each lane its own request, or give all lanes the highest request" },
	{ "tx-mismatch", SEVERITY_ERROR,
	  "The transmitter differs from what the source wrote to the DPCD",
	  "Give the transmitter and 00100h-00106h the same rate, lanes, pattern and drive",
	  NEEDS(REPORTS) },
	{ 0 },
};

/* What a lane asked for, coded as a drive. */
static unsigned request_of(const struct phase *phase, unsigned lane)
{
	unsigned request = (unsigned)dpcd_lane_nibble(phase->requests[lane / 2], lane);
	unsigned pre_emphasis = (request & ADJUST_PRE_EMPHASIS_MASK) >> ADJUST_PRE_EMPHASIS_SHIFT;

	return (request & ADJUST_SWING_MASK) | pre_emphasis << PRE_EMPHASIS_SHIFT;
}

static unsigned level_sum(unsigned drive)
{
	return swing_of(drive) + pre_emphasis_of(drive);
}

/* The masks of the levels in which one drive is above another. */
static unsigned levels_above(unsigned drive, unsigned other)
{
	return (swing_of(drive) > swing_of(other) ? VOLTAGE_SWING_MASK : 0) |
	       (pre_emphasis_of(drive) > pre_emphasis_of(other) ? PRE_EMPHASIS_MASK : 0);
}

/* The levels that are below the request, and not flagged as the transmitter's highest. */
static unsigned shortfall(unsigned drive, unsigned request)
{
	return levels_above(request, drive) &
	       ~(drive & MAX_SWING_REACHED ? VOLTAGE_SWING_MASK : 0) &
	       ~(drive & MAX_PRE_EMPHASIS_REACHED ? PRE_EMPHASIS_MASK : 0);
}

static bool could_follow(unsigned drive, unsigned request)
{
	return level_sum(drive) < LEVEL_SUM_OF_ALL && shortfall(drive, request);
}

/* It runs at every status read, so it only keeps the bytes. */
void drives_follow_requests(struct receiver *receiver, const struct transfer *transfer,
			    uint32_t address)
{
	struct phase *phase = &receiver->phase;
	bool was_read = false;

	for (unsigned pair = 0; pair < LANES_MAX / 2 && 2 * pair < receiver->lane_count; pair++) {
		int requests = transfer_byte(transfer, address + pair);

		if (requests == UNKNOWN)
			continue;
		if (requests != phase->requests[pair])
			phase->same_request_reads = 0;
		phase->requests[pair] = (uint8_t)requests;
		phase->asked_lanes |= (uint8_t)(3U << 2 * pair);
		was_read = true;
	}
	if (!was_read)
		return;
	phase->same_request_reads++;
	memcpy(phase->drive_when_asked, receiver->drive, LANES_MAX);
	phase->wanting_lanes = receiver->unready_lanes & receiver->known_drives;
	/* Equalisation that has lost the clock has failed, and its requests are owed no answer. */
	if (phase->pattern != DPSINK_PATTERN_TPS1 && receiver->unclocked_lanes)
		phase->wanting_lanes = 0;
}

static void report_lane(struct checker *checker, const struct receiver *receiver, unsigned lane,
			const char *id, const char *remark)
{
	unsigned request = request_of(&receiver->phase, lane);
	unsigned drive = receiver->drive[lane];

	checker_report(checker, id,
		       "lane %u asked for swing %u and pre-emphasis %u, and %05Xh gives it %u and "
		       "%u%s",
		       lane, swing_of(request), pre_emphasis_of(request),
		       dpcd_hop_address(checker->hop, HOP_DRIVE + lane), swing_of(drive),
		       pre_emphasis_of(drive), remark);
}

static bool lanes_are_alike(const struct receiver *receiver)
{
	for (unsigned lane = 1; lane < receiver->lane_count; lane++) {
		if ((receiver->drive[lane] ^ receiver->drive[0]) & LEVELS_MASK)
			return false;
	}
	return true;
}

/* Whether a lane of a source that drives each lane apart has moved to a neighbour's request. */
static bool follows_another(const struct receiver *receiver, unsigned lane)
{
	const struct phase *phase = &receiver->phase;
	unsigned levels = receiver->drive[lane] & LEVELS_MASK;

	if (level_sum(request_of(phase, lane)) > DRIVE_LEVEL_MAX || lanes_are_alike(receiver) ||
	    levels == (phase->drive_when_asked[lane] & LEVELS_MASK))
		return false;
	for (unsigned other = 0; other < receiver->lane_count; other++) {
		if ((phase->asked_lanes >> other & 1U) && request_of(phase, other) == levels)
			return true;
	}
	return false;
}

static void check_answer(struct checker *checker, struct receiver *receiver, unsigned lane)
{
	struct phase *phase = &receiver->phase;
	unsigned drive = receiver->drive[lane];
	unsigned before = phase->drive_when_asked[lane];
	unsigned request = request_of(phase, lane);
	bool came_closer = levels_above(drive, before) & levels_above(request, before);
	/* A source may begin clock recovery again without ending the pattern. */
	bool began_again = phase->pattern_was_written && drive == 0 && before != 0;

	if (!shortfall(drive, request) || began_again)
		return;
	if (follows_another(receiver, lane)) {
		if (first_time(&phase->reported.adjust))
			report_lane(checker, receiver, lane, "adjust-ignored",
				    ", which is another lane's request");
	} else if (could_follow(drive, request) && !came_closer) {
		if (first_time(&phase->reported.adjust))
			report_lane(checker, receiver, lane, "adjust-ignored", "");
	} else if (level_sum(drive) == LEVEL_SUM_OF_ALL && !came_closer &&
		   first_time(&phase->reported.flags)) {
		report_lane(checker, receiver, lane, "max-reached-flags",
			    " with no max-reached flag");
	}
}

static void check_answers(struct checker *checker, struct receiver *receiver)
{
	for (unsigned lane = 0; lane < receiver->lane_count; lane++) {
		if ((receiver->phase.asked_lanes & receiver->phase.wanting_lanes) >> lane & 1U)
			check_answer(checker, receiver, lane);
	}
}

/* A lane that is ready may keep the drive that it has. */
static void check_excess(struct checker *checker, struct receiver *receiver)
{
	struct phase *phase = &receiver->phase;
	bool are_alike = lanes_are_alike(receiver);

	if (~phase->asked_lanes & ((1U << receiver->lane_count) - 1))
		return;
	for (unsigned lane = 0; lane < receiver->lane_count; lane++) {
		unsigned drive = receiver->drive[lane];
		unsigned risen = levels_above(drive, phase->drive_when_asked[lane]);
		unsigned above_all = phase->wanting_lanes >> lane & 1U ? LEVELS_MASK : risen;

		for (unsigned other = 0; other < receiver->lane_count; other++)
			above_all &= levels_above(drive, request_of(phase, other));
		if ((above_all ||
		     (!are_alike && (risen & levels_above(drive, request_of(phase, lane))))) &&
		    first_time(&phase->reported.unasked))
			report_lane(checker, receiver, lane, "drive-unasked",
				    above_all ? ", which is more than any lane asked for" : "");
	}
}

int drives_first_hop(const struct checker *checker)
{
	int mode = known(checker, DPCD_REPEATER_MODE, UINT8_MAX);
	int count = shadow_repeater_count(&checker->shadow);

	if (mode == REPEATER_MODE_NON_TRANSPARENT)
		return count > 0 ? count : UNKNOWN;
	return mode == REPEATER_MODE_TRANSPARENT ||
			       known(checker, DPCD_REPEATER_COUNT, UINT8_MAX) <= 0
		       ? 0
		       : UNKNOWN;
}

const char *drives_tx_difference(const struct checker *checker, const struct receiver *receiver)
{
	const struct tx_report *tx = &checker->tx;
	int rate = known(checker, DPCD_LINK_BW_SET, UINT8_MAX);
	int entry = shadow_table_entry_mbps(&checker->shadow);
	int table_mbps = entry != UNKNOWN && shadow_table_wins(&checker->shadow) ? entry : UNKNOWN;

	if (receiver->phase.pattern && tx->pattern != receiver->phase.pattern)
		return "pattern differs from TRAINING_PATTERN_SET";
	if (rate >= (int)LINK_RATE_RBR && table_mbps == UNKNOWN &&
	    tx->rate_mbps != (unsigned)rate * LINK_RATE_UNIT_MBPS)
		return "rate differs from LINK_BW_SET";
	if (table_mbps > 0 && tx->rate_mbps != (unsigned)table_mbps)
		return "rate differs from LINK_RATE_SET";
	if (tx->lane_count != receiver->lane_count)
		return "lane count differs from LANE_COUNT_SET";
	for (unsigned lane = 0; lane < receiver->lane_count; lane++) {
		if ((receiver->known_drives >> lane & 1U) &&
		    ((tx->drive[lane] ^ receiver->drive[lane]) & LEVELS_MASK))
			return "drive differs from TRAINING_LANEx_SET";
	}
	return NULL;
}

/* Lanes and transmitter cannot all change at one instant, so they are judged at the status read. */
void drives_check_try(struct checker *checker, struct receiver *receiver)
{
	struct phase *phase = &receiver->phase;
	const char *difference = checker->has_tx ? drives_tx_difference(checker, receiver) : NULL;

	if (phase->asked_lanes && !phase->link_changed) {
		check_answers(checker, receiver);
		check_excess(checker, receiver);
	}
	phase->asked_lanes = 0;
	phase->same_request_reads = 0;
	if (difference && drives_first_hop(checker) == checker->hop &&
	    first_time(&phase->reported.tx))
		checker_report(checker, "tx-mismatch",
			       "at this status read under TPS%u, the transmitter's %s",
			       phase->pattern, difference);
}

void drives_check_end(struct checker *checker, struct receiver *receiver)
{
	if (receiver->phase.same_request_reads > OWED_READS_MAX && !receiver->phase.is_done)
		check_answers(checker, receiver);
}

const struct family drives_family = {
	.title = "Drive levels in training",
	.checks = checks,
};
