/* The checks that judge a written value alone, or against the capabilities that the source read. */
#include "core/base/array.h"
#include "core/judge/checker/state.h"
#include "dpcd/map.h"

static void check_rate(struct checker *checker, uint32_t address, unsigned code)
{
	int max = shadow_capability(&checker->connection.shadow, DPCD_MAX_LINK_RATE, UINT8_MAX);
	int relayed = repeaters_limit(checker, DPCD_REPEATER_MAX_LINK_RATE, UINT8_MAX);
	bool is_standard = code == LINK_RATE_RBR || code == LINK_RATE_HBR ||
			   code == LINK_RATE_HBR2 || code == LINK_RATE_HBR3;

	/* 0 defers to eDP's table of rates, and 1, 2 and 4 are the rates of 128b/132b. */
	if (code <= 2 || code == 4)
		return;
	if (relayed >= (int)LINK_RATE_RBR && (int)code > relayed) {
		checker_report(
			checker, CHECK_UNSUPPORTED_RATE,
			"the write of %05Xh sets %u Mbit/s, and the repeaters carry %u Mbit/s",
			address, code * LINK_RATE_UNIT_MBPS,
			(unsigned)relayed * LINK_RATE_UNIT_MBPS);
		return;
	}
	if (max <= 0 || (int)code == max)
		return;
	if ((int)code > max || !is_standard)
		checker_report(checker, CHECK_UNSUPPORTED_RATE,
			       "the write of %05Xh sets %u Mbit/s, %s %u Mbit/s", address,
			       code * LINK_RATE_UNIT_MBPS,
			       (int)code > max ? "and MAX_LINK_RATE is"
					       : "which is no standard rate below",
			       (unsigned)max * LINK_RATE_UNIT_MBPS);
}

static void check_lanes(struct checker *checker, uint32_t address, unsigned value)
{
	int max = shadow_capability(&checker->connection.shadow, DPCD_MAX_LANE_COUNT,
				    LANE_COUNT_MASK);
	int relayed = repeaters_limit(checker, DPCD_REPEATER_MAX_LANE_COUNT, LANE_COUNT_MASK);
	int count = (int)(value & LANE_COUNT_MASK);

	if (count == 3 || count > (int)LANES_MAX)
		checker_report(checker, CHECK_UNSUPPORTED_LANES,
			       "the write of %05Xh sets %d lanes, which no link has", address,
			       count);
	else if (max > 0 && count > max)
		checker_report(checker, CHECK_UNSUPPORTED_LANES,
			       "the write of %05Xh sets %d lanes, and MAX_LANE_COUNT is %d",
			       address, count, max);
	else if (relayed > 0 && count > relayed)
		checker_report(checker, CHECK_UNSUPPORTED_LANES,
			       "the write of %05Xh sets %d lanes, and the repeaters carry %d",
			       address, count, relayed);
}

static void report_reserved(struct checker *checker, uint32_t address, unsigned value)
{
	checker_report(checker, CHECK_RESERVED_VALUE, "the write of %02Xh to %05Xh %s", value,
		       address, dpcd_find(address)->name);
}

static void check_pattern(struct checker *checker, uint32_t address, unsigned value)
{
	const struct shadow *shadow = &checker->connection.shadow;
	unsigned code = value & TRAINING_PATTERN_MASK;
	unsigned number = code == TRAINING_PATTERN_4 ? 4 : code;

	if (code == TRAINING_PATTERN_DISABLE || uhbr_is_in_use(checker))
		return;
	if (code > TRAINING_PATTERN_3 && code != TRAINING_PATTERN_4) {
		/* DPCD 1.1 keeps the link quality pattern in bits 3:2. */
		if (shadow_capability(shadow, DPCD_REV, UINT8_MAX) >= 0x12)
			report_reserved(checker, address, value);
		return;
	}
	/* A repeater takes every pattern. */
	if (checker->hop == 0 &&
	    ((number == 3 && shadow_capability(shadow, DPCD_MAX_LANE_COUNT, TPS3_SUPPORTED) == 0) ||
	     (number == 4 && shadow_capability(shadow, DPCD_MAX_DOWNSPREAD, TPS4_SUPPORTED) == 0)))
		checker_report(checker, CHECK_UNSUPPORTED_PATTERN,
			       "the write of %05Xh sets TPS%u, and TPS%u_SUPPORTED is clear",
			       address, number, number);
	if ((number == 4) == ((value & SCRAMBLING_DISABLE) != 0))
		checker_report(checker, CHECK_SCRAMBLING,
			       "the write of %05Xh sets TPS%u with scrambling %s", address, number,
			       number == 4 ? "off" : "on");
	if (number == 1 && shadow_is_asleep(shadow))
		checker_report(checker, CHECK_TRAINING_ASLEEP,
			       "the write of %05Xh starts TPS1, and SET_POWER is D3", address);
}

static void check_coding(struct checker *checker, uint32_t address, unsigned value)
{
	if (value > CODING_128B132B)
		report_reserved(checker, address, value);
}

static void check_power(struct checker *checker, uint32_t address, unsigned value)
{
	unsigned state = value & SET_POWER_MASK;

	if (state != SET_POWER_D0 && state != SET_POWER_D3 && state != SET_POWER_D3_AUX_ON)
		report_reserved(checker, address, value);
}

static const struct value_rule {
	uint32_t address;
	void (*check)(struct checker *checker, uint32_t address, unsigned value);
} rules[] = {
	{ DPCD_LINK_BW_SET, check_rate },
	{ DPCD_LANE_COUNT_SET, check_lanes },
	{ DPCD_TRAINING_PATTERN_SET, check_pattern },
	{ DPCD_MAIN_LINK_CHANNEL_CODING_SET, check_coding },
	{ DPCD_SET_POWER, check_power },
};

/* The first wrong lane speaks for the write. */
static void check_drives(struct checker *checker, const struct transfer *transfer)
{
	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		int byte = transfer_byte(transfer, DPCD_TRAINING_LANE0_SET + lane);

		if (byte == UNKNOWN || uhbr_is_in_use(checker))
			continue;

		unsigned drive = (unsigned)byte;
		unsigned swing = drive & VOLTAGE_SWING_MASK;
		unsigned pre_emphasis = (drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT;
		bool is_too_high = swing + pre_emphasis > DRIVE_LEVEL_MAX;

		if (!is_too_high && (swing < DRIVE_LEVEL_MAX || (drive & MAX_SWING_REACHED)) &&
		    (pre_emphasis < DRIVE_LEVEL_MAX || (drive & MAX_PRE_EMPHASIS_REACHED)))
			continue;
		checker_report(
			checker, is_too_high ? CHECK_DRIVE_TOO_HIGH : CHECK_MAX_REACHED_FLAGS,
			"the write of %02Xh to %05Xh gives lane %u swing %u and pre-emphasis %u%s",
			drive, address_in_hop(checker, DPCD_TRAINING_LANE0_SET + lane), lane, swing,
			pre_emphasis, is_too_high ? "" : " with no max-reached flag");
		return;
	}
}

static void check_access(struct checker *checker, const struct aux_request *request)
{
	for (uint32_t at = request->address; at < request->address + request->length; at++) {
		if (dpcd_access_of(at) != DPCD_READ_ONLY)
			continue;
		checker_report(checker, CHECK_WRITE_READ_ONLY, "the write of %05Xh covers %05Xh %s",
			       request->address, at, dpcd_find(at)->name);
		return;
	}
}

void values_check_training(struct checker *checker, const struct transfer *transfer)
{
	int pattern = transfer_byte(transfer, DPCD_TRAINING_PATTERN_SET);

	if (pattern != UNKNOWN)
		check_pattern(checker, address_in_hop(checker, DPCD_TRAINING_PATTERN_SET),
			      (unsigned)pattern);
	check_drives(checker, transfer);
}

void values_check_write(struct checker *checker, const struct transfer *transfer)
{
	/* Retries are one write. */
	if (checker->connection.aux.attempts <= 1)
		check_access(checker, &transfer->request);
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++) {
		int value = transfer_byte(transfer, rules[i].address);

		if (value != UNKNOWN)
			rules[i].check(checker, rules[i].address, (unsigned)value);
	}
	check_drives(checker, transfer);
}
