/* The checks that judge a written value alone, or against the capabilities. */
#include "core/base/array.h"
#include "core/judge/checker/family.h"
#include "dpcd/map.h"

static const struct check checks[] = {
	{ "reserved-value", SEVERITY_ERROR,
	  "A register is given a value that the standard reserves",
	  "Write one of the values that the standard defines for that field" },
	{ "unsupported-rate", SEVERITY_ERROR,
	  "Training runs at a rate above the sink's or outside the standard",
	  "Choose a standard rate no higher than MAX_LINK_RATE" },
	{ "unsupported-lanes", SEVERITY_ERROR,
	  "Training runs on a lane count that the sink does not offer",
	  "Choose 1, 2 or 4 lanes, and no more than MAX_LANE_COUNT" },
	{ "unsupported-pattern", SEVERITY_ERROR,
	  "Training uses a pattern that the sink does not offer",
	  "Use TPS3 only with TPS3_SUPPORTED, and TPS4 only with TPS4_SUPPORTED" },
	{ "weak-pattern", SEVERITY_WARNING,
	  "A fast link is equalised with an older pattern than its rate calls for",
	  "Use TPS3 or TPS4 at HBR2, and TPS4 at HBR3, where the sink offers them" },
	{ "unsupported-feature", SEVERITY_ERROR,
	  "A feature of the link is enabled that the sink does not offer",
	  "Read a feature's capability bit before setting its enable bit" },
	{ "feature-assumed", SEVERITY_WARNING,
	  "A feature is enabled that the sink's revision requires, but that it does not offer",
	  "Go by ENHANCED_FRAME_CAP and MAX_DOWNSPREAD, not by DPCD_REV" },
	{ "training-asleep", SEVERITY_WARNING, "Training runs while the sink is in D3",
	  "Write 01h to SET_POWER before training" },
	{ "scrambling", SEVERITY_ERROR,
	  "SCRAMBLING_DISABLE is wrong for the training pattern, or is left set",
	  "Set SCRAMBLING_DISABLE with TPS1, TPS2 and TPS3, and clear it with TPS4 and after "
	  "training" },
	{ "drive-too-high", SEVERITY_ERROR, "Swing and pre-emphasis levels add up to more than 3",
	  "Lower the pre-emphasis until the two levels add up to 3" },
	{ "max-reached-flags", SEVERITY_WARNING,
	  "A max-reached flag is missing at the highest level, or set below it",
	  "Set MAX_SWING_REACHED or MAX_PRE_EMPHASIS_REACHED with the highest level" },
	{ 0 },
};

/* A capability of repeaters that the source must heed, or UNKNOWN. */
static int repeaters_limit(const struct checker *checker, uint32_t address, unsigned mask)
{
	int count = offered(checker, DPCD_REPEATER_COUNT, UINT8_MAX);
	int lanes = offered(checker, DPCD_REPEATER_MAX_LANE_COUNT, UINT8_MAX);

	/* Drivers differ in which nonsense makes them ignore the repeaters, so any excuses them. */
	if (count <= 0 || repeater_count_of((unsigned)count) == 0 || lanes < 1 ||
	    lanes > (int)LANES_MAX ||
	    offered(checker, DPCD_REPEATER_REV, UINT8_MAX) < (int)REPEATER_REV_1_4)
		return UNKNOWN;
	return offered(checker, address, mask);
}

/* A source from before repeaters may never look for them, and find its link by falling back. */
static const char *unless_unaware(const struct checker *checker, const char *id)
{
	return known(checker, DPCD_REPEATER_COUNT, UINT8_MAX) == UNKNOWN ? "repeaters-ignored" : id;
}

static void check_rate(struct checker *checker, uint32_t address, unsigned code)
{
	int max = capability(checker, DPCD_MAX_LINK_RATE, UINT8_MAX);
	int relayed = repeaters_limit(checker, DPCD_REPEATER_MAX_LINK_RATE, UINT8_MAX);
	bool is_standard = code == LINK_RATE_RBR || code == LINK_RATE_HBR ||
			   code == LINK_RATE_HBR2 || code == LINK_RATE_HBR3;

	/* 0 defers to eDP's table of rates, and uhbr.c judges the rates of 128b/132b. */
	if (code == 0 || dpcd_uhbr_rate_mbps((int)code))
		return;
	if (relayed >= (int)LINK_RATE_RBR && (int)code > relayed &&
	    (max <= 0 || (int)code <= max)) {
		checker_report(
			checker, unless_unaware(checker, "unsupported-rate"),
			"the write of %05Xh sets %u Mbit/s, and the repeaters carry %u Mbit/s",
			address, code * LINK_RATE_UNIT_MBPS,
			(unsigned)relayed * LINK_RATE_UNIT_MBPS);
		return;
	}
	if (max <= 0 || (int)code == max)
		return;
	if ((int)code > max || !is_standard)
		checker_report(checker, "unsupported-rate",
			       "the write of %05Xh sets %u Mbit/s, %s %u Mbit/s", address,
			       code * LINK_RATE_UNIT_MBPS,
			       (int)code > max ? "and MAX_LINK_RATE is"
					       : "which is no standard rate below",
			       (unsigned)max * LINK_RATE_UNIT_MBPS);
}

static void check_lanes(struct checker *checker, uint32_t address, unsigned value)
{
	int max = capability(checker, DPCD_MAX_LANE_COUNT, LANE_COUNT_MASK);
	int relayed = repeaters_limit(checker, DPCD_REPEATER_MAX_LANE_COUNT, LANE_COUNT_MASK);
	int count = dpcd_lane_count((int)value);

	if (count > 0 && !dpcd_lane_count_is_legal((unsigned)count))
		checker_report(checker, "unsupported-lanes",
			       "the write of %05Xh sets %d lanes, which no link has", address,
			       count);
	else if (max > 0 && count > max)
		checker_report(checker, "unsupported-lanes",
			       "the write of %05Xh sets %d lanes, and MAX_LANE_COUNT is %d",
			       address, count, max);
	else if (relayed > 0 && count > relayed)
		checker_report(checker, unless_unaware(checker, "unsupported-lanes"),
			       "the write of %05Xh sets %d lanes, and the repeaters carry %d",
			       address, count, relayed);
}

static void report_reserved(struct checker *checker, uint32_t address, unsigned value)
{
	checker_report(checker, "reserved-value", "the write of %02Xh to %05Xh %s", value, address,
		       dpcd_find(address)->name);
}

struct values_state {
	uint8_t strongest_pattern; /* That this source has tried; it may then step down from it */
};

/* A source may believe either copy of the capabilities, so it owes only what both offer. */
static int lesser_offer(const struct checker *checker, uint32_t address, unsigned mask)
{
	int base = offered(checker, address, mask);
	int extended = offered(checker, DPCD_EXTENDED_CAPS + address, mask);

	if (offered(checker, DPCD_TRAINING_AUX_RD_INTERVAL, EXTENDED_RECEIVER_CAP_PRESENT) <= 0)
		return base;
	return base < extended ? base : extended;
}

/* A source may choose one pattern for all hops, so the sink's offer counts at each. */
static void check_strength(struct checker *checker, uint32_t address, unsigned number)
{
	uint8_t *strongest = &STATE(checker, values)->strongest_pattern;
	int rate = known(checker, DPCD_LINK_BW_SET, UINT8_MAX);
	int revision = lesser_offer(checker, DPCD_REV, UINT8_MAX);
	unsigned least = 0;

	if (number > *strongest)
		*strongest = (uint8_t)number;
	if (rate >= (int)LINK_RATE_HBR3 && revision >= 0x14 && !source_lacks(checker, "tps4") &&
	    lesser_offer(checker, DPCD_MAX_DOWNSPREAD, TPS4_SUPPORTED) > 0)
		least = 4;
	else if (rate >= (int)LINK_RATE_HBR2 && revision >= 0x12 &&
		 !source_lacks(checker, "tps3") &&
		 lesser_offer(checker, DPCD_MAX_LANE_COUNT, TPS3_SUPPORTED) > 0)
		least = 3;
	if (number > 1 && *strongest < least && !checker->read_was_faulted)
		checker_report(checker, "weak-pattern",
			       "the write of %05Xh sets TPS%u at %u Mbit/s, and TPS%u is offered",
			       address, number, (unsigned)rate * LINK_RATE_UNIT_MBPS, least);
}

static void check_pattern(struct checker *checker, uint32_t address, unsigned value)
{
	unsigned code = value & TRAINING_PATTERN_MASK;
	unsigned number = dpcd_pattern((uint8_t)value, false);

	/* With a rate of 128b/132b and the other coding, the coding is the mistake. */
	if (code == TRAINING_PATTERN_DISABLE || is_128b132b(checker) ||
	    dpcd_uhbr_rate_mbps(known(checker, DPCD_LINK_BW_SET, UINT8_MAX)))
		return;
	if (code > TRAINING_PATTERN_3 && code != TRAINING_PATTERN_4) {
		/* DPCD 1.1 keeps the link quality pattern in bits 3:2. */
		if (capability(checker, DPCD_REV, UINT8_MAX) >= 0x12)
			report_reserved(checker, address, value);
		return;
	}
	/* A repeater takes every pattern. */
	if (checker->hop == 0 &&
	    ((number == 3 && capability(checker, DPCD_MAX_LANE_COUNT, TPS3_SUPPORTED) == 0) ||
	     (number == 4 && capability(checker, DPCD_MAX_DOWNSPREAD, TPS4_SUPPORTED) == 0)))
		checker_report(checker, "unsupported-pattern",
			       "the write of %05Xh sets TPS%u, and TPS%u_SUPPORTED is clear",
			       address, number, number);
	check_strength(checker, address, number);
	if ((number == 4) == ((value & SCRAMBLING_DISABLE) != 0))
		checker_report(checker, "scrambling",
			       "the write of %05Xh sets TPS%u with scrambling %s", address, number,
			       number == 4 ? "off" : "on");
	if (number == 1 && shadow_is_asleep(&checker->shadow))
		checker_report(checker, "training-asleep",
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

#define DRIVE_RESERVED_MASK 0xc0U
#define POST_LT_ADJUST 0x20U /* In MAX_LANE_COUNT and in LANE_COUNT_SET */

static const struct feature {
	uint32_t address, capability_address;
	uint8_t bit, capability_bit;
	uint8_t required_from; /* The DPCD_REV from which every sink should have it, or 0 */
	const char *name, *capability_name;
} features[] = {
	{ DPCD_LANE_COUNT_SET, DPCD_MAX_LANE_COUNT, ENHANCED_FRAME_EN, ENHANCED_FRAME_CAP, 0x12,
	  "ENHANCED_FRAME_EN", "ENHANCED_FRAME_CAP" },
	{ DPCD_LANE_COUNT_SET, DPCD_MAX_LANE_COUNT, POST_LT_ADJUST, POST_LT_ADJUST, 0,
	  "POST_LT_ADJ_REQ_GRANTED", "POST_LT_ADJ_REQ_SUPPORTED" },
	{ DPCD_DOWNSPREAD_CTRL, DPCD_MAX_DOWNSPREAD, SPREAD_AMP_0_5, MAX_DOWNSPREAD_0_5, 0x11,
	  "SPREAD_AMP", "MAX_DOWNSPREAD" },
	{ DPCD_DOWNSPREAD_CTRL, DPCD_DOWN_STREAM_PORT_COUNT, MSA_TIMING_PAR_IGNORE_EN,
	  MSA_TIMING_PAR_IGNORED, 0, "MSA_TIMING_PAR_IGNORE_EN", "MSA_TIMING_PAR_IGNORED" },
	{ DPCD_FEC_CONFIGURATION, DPCD_FEC_CAPABILITY, FEC_READY, FEC_CAPABLE, 0, "FEC_READY",
	  "FEC_CAPABLE" },
};

static void check_feature(struct checker *checker, const struct transfer *transfer,
			  const struct feature *feature)
{
	int value = transfer_byte(transfer, feature->address);
	uint32_t address = feature->capability_address;

	if (value == UNKNOWN || !(value & feature->bit) ||
	    (address < RECEIVER_CAP_SIZE ? capability(checker, address, feature->capability_bit)
					 : offered(checker, address, feature->capability_bit)) != 0)
		return;

	int revision = capability(checker, DPCD_REV, UINT8_MAX);
	bool is_required = feature->required_from &&
			   (revision == UNKNOWN || revision >= feature->required_from);

	checker_report(checker, is_required ? "feature-assumed" : "unsupported-feature",
		       "the write of %05Xh sets %s, and %s is clear", feature->address,
		       feature->name, feature->capability_name);
}

/* What is wrong with a drive's flags, or NULL. Every transmitter has levels that add up to 2. */
static const char *flags_fault(unsigned drive, unsigned swing, unsigned pre_emphasis)
{
	if ((swing == DRIVE_LEVEL_MAX && !(drive & MAX_SWING_REACHED)) ||
	    (pre_emphasis == DRIVE_LEVEL_MAX && !(drive & MAX_PRE_EMPHASIS_REACHED)))
		return " with no max-reached flag";
	if (swing + pre_emphasis < 2 && (drive & (MAX_SWING_REACHED | MAX_PRE_EMPHASIS_REACHED)))
		return " with a max-reached flag, though every source has a higher level";
	return NULL;
}

/* The first wrong lane speaks for the write. */
static void check_drives(struct checker *checker, const struct transfer *transfer)
{
	uint32_t first = dpcd_hop_address(checker->hop, HOP_DRIVE);

	if (!aux_overlaps(&transfer->request, first, first + LANES_MAX - 1) || is_128b132b(checker))
		return;
	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		int byte = transfer_byte(transfer, first + lane);

		if (byte == UNKNOWN)
			continue;

		unsigned drive = (unsigned)byte;
		unsigned swing = drive & VOLTAGE_SWING_MASK;
		unsigned pre_emphasis = (drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT;
		bool is_too_high = swing + pre_emphasis > DRIVE_LEVEL_MAX;
		const char *fault = is_too_high ? ", which add up to more than 3"
						: flags_fault(drive, swing, pre_emphasis);

		if (drive & DRIVE_RESERVED_MASK) {
			checker_report(
				checker, "reserved-value",
				"the write of %02Xh to %05Xh sets lane %u's reserved bits 7:6",
				drive, first + lane, lane);
			return;
		}
		if (!fault)
			continue;
		checker_report(
			checker, is_too_high ? "drive-too-high" : "max-reached-flags",
			"the write of %02Xh to %05Xh gives lane %u swing %u and pre-emphasis %u%s",
			drive, first + lane, lane, swing, pre_emphasis, fault);
		return;
	}
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	checker->hop = transfer_hop(transfer);
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++) {
		uint32_t address = rules[i].address;

		if (checker->hop && address == DPCD_TRAINING_PATTERN_SET)
			address = dpcd_hop_address(checker->hop, HOP_PATTERN);

		int value = transfer_byte(transfer, address);

		if (value != UNKNOWN)
			rules[i].check(checker, address, (unsigned)value);
	}
	for (size_t i = 0; i < ARRAY_SIZE(features); i++)
		check_feature(checker, transfer, &features[i]);
	check_drives(checker, transfer);
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	if (is_new_start(event))
		STATE(checker, values)->strongest_pattern =
			event->type == DPSINK_EVENT_GAP ? DPSINK_PATTERN_TPS4 : 0;
}

const struct family values_family = {
	.title = "Values written to the link registers",
	.checks = checks,
	.state_size = sizeof(struct values_state),
	.keeps_state = true,
	.on_transfer = { [ON_WRITE] = on_write },
	.on_event = on_event,
};
