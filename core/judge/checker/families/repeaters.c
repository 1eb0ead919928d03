/* The checks on repeaters: their mode, and the order in which their hops are trained. */
#include "core/judge/checker/families/training.h"

static const struct check checks[] = {
	{ "repeater-order", SEVERITY_ERROR,
	  "A hop is trained before the repeaters nearer the source are done",
	  "In non-transparent mode, train from the highest repeater down, and end each "
	  "one's pattern first" },
	{ "repeater-transparent", SEVERITY_ERROR, "A repeater is trained while it is transparent",
	  "Write AAh to PHY_REPEATER_MODE first, or train only the sink" },
	{ "repeater-timeout", SEVERITY_ERROR,
	  "The source does not wait for a reply that repeaters delay",
	  "Allow 3.2 ms for each reply in non-transparent mode" },
	{ "repeater-level", SEVERITY_WARNING,
	  "A repeater is told to drive a level 3 that it does not have",
	  "Keep each hop within TRANSMITTER_CAPABILITY of the repeater that drives it" },
	{ "repeater-absent", SEVERITY_ERROR, "A repeater is trained that is not there",
	  "Take the count from the one set bit of PHY_REPEATER_CNT: 80h is 1, and 01h is 8" },
	{ "repeater-mode-needless", SEVERITY_WARNING,
	  "PHY_REPEATER_MODE is written on a link that has no repeaters",
	  "Leave F0003h alone while PHY_REPEATER_CNT is 0; some docks then fail to train" },
	{ "repeaters-ignored", SEVERITY_WARNING,
	  "The source never looks for repeaters, and trains a link that they cannot carry",
	  "Read F0000h-F0007h before the sink's capabilities, and keep to the lower limits" },
	{ 0 },
};

struct repeaters_state {
	uint8_t unlocked; /* Bit N: repeater N + 1 was reset, and has not shown lock since */
	bool was_late;
};

static int mode_of(const struct checker *checker)
{
	return known(checker, DPCD_REPEATER_MODE, UINT8_MAX);
}

static int mode_before(const struct checker *checker, const struct transfer *transfer)
{
	return transfer->before && transfer_covers(transfer, DPCD_REPEATER_MODE)
		       ? transfer->before[DPCD_REPEATER_MODE - transfer->request.address]
		       : mode_of(checker);
}

/* TPS1 begins at the present hop, by a write of this address. */
static void check_order(struct checker *checker, uint32_t address)
{
	const struct repeaters_state *repeaters = STATE(checker, repeaters);
	int coding = known(checker, DPCD_MAIN_LINK_CHANNEL_CODING_SET, UINT8_MAX);

	if (mode_of(checker) != REPEATER_MODE_NON_TRANSPARENT || coding == CODING_128B132B ||
	    shadow_was_faulted(&checker->shadow, DPCD_REPEATER_REV, DPCD_REPEATER_COUNT))
		return;
	for (unsigned before = shadow_repeater_count(&checker->shadow); before > checker->hop;
	     before--) {
		bool is_unlocked = repeaters->unlocked >> (before - 1) & 1U ||
				   training_has_failed(checker, before);

		if (!is_unlocked && !training_pattern(checker, before))
			continue;
		checker_report(checker, "repeater-order",
			       "TPS1 begins at %05Xh, and repeater %u %s", address, before,
			       is_unlocked ? "has not shown lock" : "still has a pattern set");
		return;
	}
}

static void follow_mode(struct checker *checker, const struct transfer *transfer)
{
	struct repeaters_state *repeaters = STATE(checker, repeaters);
	int mode = transfer_byte(transfer, DPCD_REPEATER_MODE);

	if (mode == REPEATER_MODE_NON_TRANSPARENT &&
	    mode_before(checker, transfer) == REPEATER_MODE_TRANSPARENT)
		repeaters->unlocked = UINT8_MAX;
	if (mode != UNKNOWN && offered(checker, DPCD_REPEATER_COUNT, UINT8_MAX) == 0)
		checker_report(checker, "repeater-mode-needless",
			       "the write of F0003h sets mode %02Xh, and PHY_REPEATER_CNT is 0",
			       (unsigned)mode);
	if (mode != UNKNOWN && mode != REPEATER_MODE_NON_TRANSPARENT &&
	    mode != REPEATER_MODE_TRANSPARENT)
		checker_report(checker, "reserved-value",
			       "the write of %02Xh to F0003h PHY_REPEATER_MODE", (unsigned)mode);
}

static void check_timeout(struct checker *checker, const struct transfer *transfer)
{
	uint16_t turnaround_us = transfer->aux->reply.turnaround_us;

	if (transfer->aux->late && !transfer->is_faulted &&
	    mode_before(checker, transfer) == REPEATER_MODE_NON_TRANSPARENT &&
	    turnaround_us <= AUX_REPEATER_TIMEOUT_US &&
	    first_time(&STATE(checker, repeaters)->was_late))
		checker_report(
			checker, "repeater-timeout",
			"the source gave up on a reply that came through the repeaters after %u us",
			turnaround_us);
}

/* The repeater before the present hop drives it. The first wrong lane speaks for the write. */
static void check_levels(struct checker *checker, const struct transfer *transfer)
{
	unsigned driver = checker->hop + 1U;
	uint32_t first = dpcd_hop_address(checker->hop, HOP_DRIVE);

	if (!aux_overlaps(&transfer->request, first, first + LANES_MAX - 1) ||
	    mode_of(checker) != REPEATER_MODE_NON_TRANSPARENT || is_128b132b(checker) ||
	    driver > shadow_repeater_count(&checker->shadow))
		return;

	uint32_t address = repeater_address(DPCD_REPEATER1_TRANSMITTER_CAPABILITY, driver);

	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		int drive = transfer_byte(transfer, first + lane);
		bool is_swing = (drive & (int)VOLTAGE_SWING_MASK) == VOLTAGE_SWING_MASK;
		unsigned needed =
			is_swing ? SWING_LEVEL_3_SUPPORTED : PRE_EMPHASIS_LEVEL_3_SUPPORTED;

		if (drive == UNKNOWN ||
		    (!is_swing && (drive & (int)PRE_EMPHASIS_MASK) != PRE_EMPHASIS_MASK) ||
		    offered(checker, address, needed) != 0)
			continue;
		checker_report(
			checker, "repeater-level",
			"the write of %05Xh gives lane %u %s 3, which repeater %u cannot drive",
			first + lane, lane, is_swing ? "swing level" : "pre-emphasis level",
			driver);
		return;
	}
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	check_timeout(checker, transfer);
	if (transfer_covers(transfer, DPCD_REPEATER_MODE))
		follow_mode(checker, transfer);
	/* The hops share the rate and the lanes, so a change undoes the lock of all. */
	if (transfer_changes(transfer, DPCD_LINK_BW_SET, UINT8_MAX) ||
	    transfer_changes(transfer, DPCD_LANE_COUNT_SET, LANE_COUNT_MASK))
		STATE(checker, repeaters)->unlocked = UINT8_MAX;
	checker->hop = transfer_hop(transfer);
	check_levels(checker, transfer);
	if (checker->hop == 0 && !transfer_covers(transfer, DPCD_TRAINING_PATTERN_SET))
		return;

	uint32_t address = dpcd_hop_address(checker->hop, HOP_PATTERN);
	int pattern = transfer_byte(transfer, address);

	if (pattern == UNKNOWN || dpcd_pattern((uint8_t)pattern, false) != DPSINK_PATTERN_TPS1 ||
	    training_pattern(checker, checker->hop) == DPSINK_PATTERN_TPS1)
		return;
	check_order(checker, address);
	if (checker->hop == 0)
		return;

	int coded = offered(checker, DPCD_REPEATER_COUNT, UINT8_MAX);
	unsigned count = coded > 0 ? repeater_count_of((unsigned)coded) : 0;

	if ((coded == 0 || count > 0) && checker->hop > count)
		checker_report(checker, "repeater-absent",
			       "TPS1 begins at %05Xh, and PHY_REPEATER_CNT counts %u", address,
			       count);
	else if (mode_of(checker) == REPEATER_MODE_TRANSPARENT)
		checker_report(checker, "repeater-transparent",
			       "TPS1 begins at %05Xh, and PHY_REPEATER_MODE is 55h", address);
	STATE(checker, repeaters)->unlocked |= (uint8_t)(1U << (checker->hop - 1));
}

static void on_read(struct checker *checker, const struct transfer *transfer)
{
	unsigned hop = transfer_hop(transfer);
	int status = hop ? transfer_byte(transfer, dpcd_hop_address(hop, HOP_STATUS)) : UNKNOWN;

	check_timeout(checker, transfer);
	if (status != UNKNOWN && (status & (int)LANE_ALL_DONE) == LANE_ALL_DONE)
		STATE(checker, repeaters)->unlocked &= (uint8_t) ~(1U << (hop - 1));
}

const struct family repeaters_family = {
	.title = "Repeaters",
	.checks = checks,
	.state_size = sizeof(struct repeaters_state),
	.on_transfer = { [ON_READ] = on_read, [ON_WRITE] = on_write, [ON_I2C] = check_timeout },
};
