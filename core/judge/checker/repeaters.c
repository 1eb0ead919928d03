/*
 * The checks on repeaters. A transfer in a repeater's block is also moved to the sink's addresses,
 * and goes through the checks on training and on values with checker->hop set.
 */
#include "core/base/minmax.h"
#include "core/judge/checker/state.h"
#include "core/model/caps.h"

#define TRAINING_SIZE (1U + LANES_MAX)

static uint8_t count_of(const struct checker *checker)
{
	int coded = shadow_get(&checker->connection.shadow, DPCD_REPEATER_COUNT, UINT8_MAX);

	return coded == UNKNOWN ? 0 : repeater_count_of((unsigned)coded);
}

int repeaters_limit(const struct checker *checker, uint32_t address, unsigned mask)
{
	const struct shadow *shadow = &checker->connection.shadow;
	int lanes = shadow_get(shadow, DPCD_REPEATER_MAX_LANE_COUNT, UINT8_MAX);

	/* Drivers differ in which nonsense makes them ignore the repeaters, so any excuses them. */
	if (count_of(checker) == 0 || lanes < 1 || lanes > (int)LANES_MAX ||
	    shadow_get(shadow, DPCD_REPEATER_REV, UINT8_MAX) < (int)REPEATER_REV_1_4)
		return UNKNOWN;
	return shadow_get(shadow, address, mask);
}

bool repeaters_hop_is_first(const struct checker *checker)
{
	uint8_t mode = checker->connection.repeaters.mode;

	if (mode == REPEATER_MODE_NON_TRANSPARENT)
		return checker->hop > 0 && checker->hop == count_of(checker);
	return checker->hop == 0 &&
	       (mode == REPEATER_MODE_TRANSPARENT ||
		shadow_get(&checker->connection.shadow, DPCD_REPEATER_COUNT, UINT8_MAX) <= 0);
}

uint32_t repeaters_interval_us(const struct checker *checker, bool is_clock_recovery)
{
	int code = checker->connection.repeaters.intervals[checker->hop - 1];

	return read_interval_us(is_clock_recovery ? 0 : code, is_clock_recovery);
}

/* Cuts a transfer to the registers from `first` on, and moves those to `to`. False if it has none.
 */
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
	part->request.data = request->data ? request->data + skipped : NULL;
	part->size = whole->size > skipped
			     ? (uint8_t)min_u64(whole->size - skipped, part->request.length)
			     : 0;
	part->data = part->size ? whole->data + skipped : NULL;
	return true;
}

static void enter_hop(struct checker *checker, uint8_t hop)
{
	checker->hop = hop;
	training_of(checker)->lane_count = checker->connection.training.lane_count;
}

/* TPS1 begins at a hop: 0 for the sink's. */
static void check_order(struct checker *checker, unsigned hop)
{
	const struct repeater_checks *repeaters = &checker->connection.repeaters;
	int coding = shadow_get(&checker->connection.shadow, DPCD_MAIN_LINK_CHANNEL_CODING_SET,
				UINT8_MAX);

	if (repeaters->mode != REPEATER_MODE_NON_TRANSPARENT || coding == CODING_128B132B)
		return;
	for (unsigned before = count_of(checker); before > hop; before--) {
		bool is_unlocked = repeaters->unlocked >> (before - 1) & 1U;

		if (!is_unlocked && !repeaters->training[before - 1].phase.pattern)
			continue;
		checker_report(checker, CHECK_REPEATER_ORDER,
			       "TPS1 begins at %05Xh, and repeater %u %s",
			       address_in_hop(checker, DPCD_TRAINING_PATTERN_SET), before,
			       is_unlocked ? "has not shown lock" : "still has a pattern set");
		return;
	}
}

static bool begins_training(struct checker *checker, const struct transfer *transfer)
{
	int pattern = transfer_byte(transfer, DPCD_TRAINING_PATTERN_SET);

	return pattern != UNKNOWN &&
	       pattern_from_register((uint8_t)pattern) == DPSINK_PATTERN_TPS1 &&
	       training_of(checker)->phase.pattern != DPSINK_PATTERN_TPS1;
}

static void follow_mode(struct checker *checker, const struct transfer *transfer)
{
	struct repeater_checks *repeaters = &checker->connection.repeaters;
	int mode = transfer_byte(transfer, DPCD_REPEATER_MODE);

	if (mode == REPEATER_MODE_NON_TRANSPARENT && repeaters->mode == REPEATER_MODE_TRANSPARENT)
		repeaters->unlocked = UINT8_MAX;
	if (mode != UNKNOWN && mode != REPEATER_MODE_NON_TRANSPARENT &&
	    mode != REPEATER_MODE_TRANSPARENT)
		checker_report(checker, CHECK_RESERVED_VALUE,
			       "the write of %02Xh to F0003h PHY_REPEATER_MODE", (unsigned)mode);
	repeaters->mode = mode == UNKNOWN ? 0 : (uint8_t)mode;
}

static void check_hop_write(struct checker *checker, const struct transfer *part)
{
	struct repeater_checks *repeaters = &checker->connection.repeaters;

	if (begins_training(checker, part)) {
		if (repeaters->mode == REPEATER_MODE_TRANSPARENT)
			checker_report(checker, CHECK_REPEATER_TRANSPARENT,
				       "TPS1 begins at %05Xh, and PHY_REPEATER_MODE is 55h",
				       address_in_hop(checker, DPCD_TRAINING_PATTERN_SET));
		check_order(checker, checker->hop);
		repeaters->unlocked |= (uint8_t)(1U << (checker->hop - 1));
	}
	training_check_write(checker, part);
	values_check_training(checker, part);
}

void repeaters_check_write(struct checker *checker, const struct transfer *transfer)
{
	const struct repeater_checks *repeaters = &checker->connection.repeaters;
	struct transfer part;

	if (aux_overlaps(&transfer->request, DPCD_REPEATER_MODE, DPCD_REPEATER_MODE))
		follow_mode(checker, transfer);
	if (repeaters->mode && begins_training(checker, transfer))
		check_order(checker, 0);
	for (uint8_t hop = 1; hop <= REPEATERS_MAX; hop++) {
		if (move(transfer, repeater_address(DPCD_REPEATER1_TRAINING_PATTERN_SET, hop),
			 TRAINING_SIZE, DPCD_TRAINING_PATTERN_SET, &part)) {
			enter_hop(checker, hop);
			check_hop_write(checker, &part);
		} else if (repeaters->training[hop - 1].phase.pattern &&
			   (move(transfer, DPCD_LINK_BW_SET, 2, DPCD_LINK_BW_SET, &part) ||
			    move(transfer, DPCD_SET_POWER, 1, DPCD_SET_POWER, &part))) {
			/* The hops share these registers. */
			enter_hop(checker, hop);
			training_check_write(checker, &part);
		}
	}
	checker->hop = 0;
}

/* A repeater's status is the sink's without SINK_STATUS. */
static void check_hop_status(struct checker *checker, const struct transfer *transfer)
{
	static const uint8_t offsets[LINK_STATUS_SIZE] = { 0, 1, 2, 2, 3, 4 };
	uint32_t address = repeater_address(DPCD_REPEATER1_LANE0_1_STATUS, checker->hop);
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
			checker->connection.repeaters.unlocked &=
				(uint8_t) ~(1U << (checker->hop - 1));
	}
	/* Whether the link is lost after training is the sink's to say. */
	if (status.size > 0 && training_of(checker)->phase.pattern)
		training_check_read(checker, &status);
}

void repeaters_check_read(struct checker *checker, const struct transfer *transfer)
{
	struct repeater_checks *repeaters = &checker->connection.repeaters;
	int mode = transfer_byte(transfer, DPCD_REPEATER_MODE);

	if (mode != UNKNOWN && !transfer->is_faulted)
		repeaters->mode = (uint8_t)mode;
	for (uint8_t hop = 1; hop <= REPEATERS_MAX; hop++) {
		int interval = transfer_byte(
			transfer, repeater_address(DPCD_REPEATER1_TRAINING_AUX_RD_INTERVAL, hop));

		if (interval != UNKNOWN)
			repeaters->intervals[hop - 1] =
				(uint8_t)interval & TRAINING_AUX_RD_INTERVAL_MASK;
		enter_hop(checker, hop);
		check_hop_status(checker, transfer);
	}
	checker->hop = 0;
}

void repeaters_check_late_reply(struct checker *checker, const struct aux_event *aux)
{
	struct repeater_checks *repeaters = &checker->connection.repeaters;

	if (aux->faulted || repeaters->mode != REPEATER_MODE_NON_TRANSPARENT ||
	    aux->reply.turnaround_us > AUX_REPEATER_TIMEOUT_US || repeaters->was_late)
		return;
	repeaters->was_late = true;
	checker_report(checker, CHECK_REPEATER_TIMEOUT,
		       "the source gave up on a reply that came through the repeaters after %u us",
		       aux->reply.turnaround_us);
}
