/*
 * The checks on repeaters. A transfer in a repeater's block is also moved to the sink's addresses,
 * and goes through the checks on training and on values with checker->hop set.
 */
#include "core/base/minmax.h"
#include "core/judge/checker/families/training.h"
#include "core/judge/checker/families/values.h"

#define TRAINING_SIZE (1U + LANES_MAX)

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
	{ 0 },
};

struct repeaters_state {
	uint8_t unlocked; /* Bit N: repeater N + 1 was reset, and has not shown lock since */
	bool was_late;
};

static int mode_of(const struct checker *checker)
{
	return shadow_get(&checker->shadow, DPCD_REPEATER_MODE, UINT8_MAX);
}

static int mode_before(const struct checker *checker, const struct transfer *transfer)
{
	return transfer->before && transfer_covers(transfer, DPCD_REPEATER_MODE)
		       ? transfer->before[DPCD_REPEATER_MODE - transfer->request.address]
		       : mode_of(checker);
}

/* Cuts a write to the registers from `first` on, and moves them to `to`. False if it has none. */
static bool move(const struct transfer *whole, uint32_t first, uint32_t size, uint32_t to,
		 struct transfer *part)
{
	const struct aux_request *request = &whole->request;

	if (!aux_overlaps(request, first, first + size - 1))
		return false;

	uint32_t start = request->address > first ? request->address : first;
	uint32_t skipped = start - request->address;

	*part = *whole;
	part->request.address = to + start - first;
	part->request.length = (uint8_t)min_u64(request->length - skipped, first + size - start);
	part->request.data = request->data + skipped;
	part->before = whole->before + skipped;
	part->size = whole->size > skipped
			     ? (uint8_t)min_u64(whole->size - skipped, part->request.length)
			     : 0;
	part->data = part->size ? whole->data + skipped : NULL;
	return true;
}

/* TPS1 begins at a hop: 0 for the sink's. */
static void check_order(struct checker *checker, unsigned hop)
{
	const struct repeaters_state *repeaters = STATE(checker, repeaters);
	int coding = shadow_get(&checker->shadow, DPCD_MAIN_LINK_CHANNEL_CODING_SET, UINT8_MAX);

	if (mode_of(checker) != REPEATER_MODE_NON_TRANSPARENT || coding == CODING_128B132B)
		return;
	for (unsigned before = shadow_repeater_count(&checker->shadow); before > hop; before--) {
		bool is_unlocked = repeaters->unlocked >> (before - 1) & 1U;

		if (!is_unlocked && !training_pattern(checker, before))
			continue;
		checker_report(checker, "repeater-order",
			       "TPS1 begins at %05Xh, and repeater %u %s",
			       dpcd_hop_address(checker->hop, HOP_PATTERN), before,
			       is_unlocked ? "has not shown lock" : "still has a pattern set");
		return;
	}
}

static bool begins_training(struct checker *checker, const struct transfer *transfer)
{
	int pattern = transfer_byte(transfer, DPCD_TRAINING_PATTERN_SET);

	return pattern != UNKNOWN && dpcd_pattern((uint8_t)pattern, false) == DPSINK_PATTERN_TPS1 &&
	       training_pattern(checker, checker->hop) != DPSINK_PATTERN_TPS1;
}

static void follow_mode(struct checker *checker, const struct transfer *transfer)
{
	struct repeaters_state *repeaters = STATE(checker, repeaters);
	int mode = transfer_byte(transfer, DPCD_REPEATER_MODE);

	if (mode == REPEATER_MODE_NON_TRANSPARENT &&
	    mode_before(checker, transfer) == REPEATER_MODE_TRANSPARENT)
		repeaters->unlocked = UINT8_MAX;
	if (mode != UNKNOWN && mode != REPEATER_MODE_NON_TRANSPARENT &&
	    mode != REPEATER_MODE_TRANSPARENT)
		checker_report(checker, "reserved-value",
			       "the write of %02Xh to F0003h PHY_REPEATER_MODE", (unsigned)mode);
}

static void check_hop_write(struct checker *checker, const struct transfer *part)
{
	struct repeaters_state *repeaters = STATE(checker, repeaters);

	if (begins_training(checker, part)) {
		if (mode_of(checker) == REPEATER_MODE_TRANSPARENT)
			checker_report(checker, "repeater-transparent",
				       "TPS1 begins at %05Xh, and PHY_REPEATER_MODE is 55h",
				       dpcd_hop_address(checker->hop, HOP_PATTERN));
		check_order(checker, checker->hop);
		repeaters->unlocked |= (uint8_t)(1U << (checker->hop - 1));
	}
	training_on_write(checker, part);
	values_on_write(checker, part);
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

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	struct transfer part;

	check_timeout(checker, transfer);
	if (transfer_covers(transfer, DPCD_REPEATER_MODE))
		follow_mode(checker, transfer);
	if (begins_training(checker, transfer))
		check_order(checker, 0);
	for (checker->hop = 1; checker->hop <= REPEATERS_MAX; checker->hop++) {
		if (transfer->request.address >= DPCD_REPEATER_REV) {
			if (move(transfer, dpcd_hop_address(checker->hop, HOP_PATTERN),
				 TRAINING_SIZE, DPCD_TRAINING_PATTERN_SET, &part))
				check_hop_write(checker, &part);
		} else if (training_pattern(checker, checker->hop) &&
			   (move(transfer, DPCD_LINK_BW_SET, 2, DPCD_LINK_BW_SET, &part) ||
			    move(transfer, DPCD_SET_POWER, 1, DPCD_SET_POWER, &part))) {
			/* The hops share these registers. */
			training_on_write(checker, &part);
		}
	}
	checker->hop = 0;
}

/* A repeater's status is the sink's without SINK_STATUS. */
static void check_hop_status(struct checker *checker, const struct transfer *transfer)
{
	static const uint8_t offsets[LINK_STATUS_SIZE] = { 0, 1, 2, 2, 3, 4 };
	uint32_t address = dpcd_hop_address(checker->hop, HOP_STATUS);
	uint8_t bytes[LINK_STATUS_SIZE];
	struct transfer status = *transfer;

	status.data = bytes;
	status.size = 0;
	for (uint32_t i = 0; i < LINK_STATUS_SIZE; i++) {
		int byte = transfer_byte(transfer, address + offsets[i]);

		if (byte == UNKNOWN)
			continue;
		if (status.size == 0)
			status.request.address = DPCD_LANE0_1_STATUS + i;
		bytes[status.size++] = (uint8_t)byte;
		if (i == 0 && (byte & (int)LANE_ALL_DONE) == LANE_ALL_DONE)
			STATE(checker, repeaters)->unlocked &=
				(uint8_t) ~(1U << (checker->hop - 1));
	}
	/* Whether the link is lost after training is the sink's to say. */
	if (status.size > 0 && training_pattern(checker, checker->hop))
		training_on_read(checker, &status);
}

static void on_read(struct checker *checker, const struct transfer *transfer)
{
	check_timeout(checker, transfer);
	if (transfer->request.address < DPCD_REPEATER_REV)
		return;
	for (checker->hop = 1; checker->hop <= REPEATERS_MAX; checker->hop++)
		check_hop_status(checker, transfer);
	checker->hop = 0;
}

const struct family repeaters_family = {
	.title = "Repeaters",
	.checks = checks,
	.state_size = sizeof(struct repeaters_state),
	.on_transfer = { [ON_READ] = on_read, [ON_WRITE] = on_write, [ON_I2C] = check_timeout },

};
