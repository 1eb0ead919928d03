/* The checks on what a source writes to eDP's registers, against the capabilities that it read. */
#include "core/base/array.h"
#include "core/judge/checker/state.h"

enum slot {
	SLOT_RATE_SET,
	SLOT_PSR_SUPPORT,
	SLOT_PSR_CONFIGURATION,
	SLOT_REVISION,
	SLOT_ADJUSTMENT_CAP,
	SLOT_BIT_COUNT,
	SLOT_BITS_MIN,
	SLOT_BITS_MAX,
	SLOT_TABLE,
};

_Static_assert(SLOT_TABLE + 2 * SUPPORTED_LINK_RATES_MAX == EDP_SLOT_COUNT, "a slot a register");

static const struct {
	uint32_t address;
	bool is_writable;
} watched[SLOT_TABLE] = {
	[SLOT_RATE_SET] = { DPCD_LINK_RATE_SET, true },
	[SLOT_PSR_SUPPORT] = { DPCD_PSR_SUPPORT },
	[SLOT_PSR_CONFIGURATION] = { DPCD_PSR_EN_CFG, true },
	[SLOT_REVISION] = { DPCD_EDP_REV },
	[SLOT_ADJUSTMENT_CAP] = { DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP },
	[SLOT_BIT_COUNT] = { DPCD_EDP_PWMGEN_BIT_COUNT, true },
	[SLOT_BITS_MIN] = { DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MIN },
	[SLOT_BITS_MAX] = { DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MAX },
};

/* The bits under the mask, or UNKNOWN. */
static int known(const struct checker *checker, unsigned slot, unsigned mask)
{
	const struct edp_checks *edp = &checker->connection.edp;

	return edp->known_slots >> slot & 1U ? (int)(edp->bytes[slot] & mask) : UNKNOWN;
}

static void learn(struct edp_checks *edp, const struct transfer *transfer)
{
	bool is_write = transfer->request.kind == AUX_KIND_NATIVE_WRITE;

	for (unsigned slot = 0; slot < EDP_SLOT_COUNT; slot++) {
		bool is_table = slot >= SLOT_TABLE;
		uint32_t address = is_table ? DPCD_SUPPORTED_LINK_RATES + slot - SLOT_TABLE
					    : watched[slot].address;
		int byte = transfer_byte(transfer, address);

		if (is_write && (is_table || !watched[slot].is_writable))
			continue;
		if (byte != UNKNOWN) {
			edp->bytes[slot] = (uint8_t)byte;
			edp->known_slots |= 1U << slot;
		} else if (is_write && aux_overlaps(&transfer->request, address, address)) {
			edp->known_slots &= ~(1U << slot);
		}
	}
}

/* In Mbit/s, or UNKNOWN. */
static int selected_entry(const struct checker *checker)
{
	int index = known(checker, SLOT_RATE_SET, LINK_RATE_SET_MASK);

	if (index == UNKNOWN || !checker->connection.edp.chose_from_table)
		return UNKNOWN;

	int low = known(checker, SLOT_TABLE + 2 * (unsigned)index, UINT8_MAX);
	int high = known(checker, SLOT_TABLE + 2 * (unsigned)index + 1, UINT8_MAX);

	if (low == UNKNOWN || high == UNKNOWN)
		return UNKNOWN;
	return (high << 8 | low) / (int)RATE_TABLE_UNITS_PER_MBPS;
}

static int link_bw(const struct checker *checker)
{
	return shadow_get(&checker->connection.shadow, DPCD_LINK_BW_SET, UINT8_MAX);
}

/* From eDP 1.5 on, the last choice holds. */
static bool last_choice_holds(const struct checker *checker)
{
	return known(checker, SLOT_REVISION, UINT8_MAX) >= (int)EDP_REV_1_5;
}

int edp_table_rate_mbps(const struct checker *checker)
{
	return link_bw(checker) <= 0 || last_choice_holds(checker) ? selected_entry(checker)
								   : UNKNOWN;
}

bool edp_psr_is_enabled(const struct checker *checker)
{
	return known(checker, SLOT_PSR_CONFIGURATION, PSR_ENABLE) > 0;
}

/* The registers may be written in any order, so they are judged when training starts. */
static void check_rate(struct checker *checker, const struct transfer *transfer, unsigned pattern)
{
	int index = known(checker, SLOT_RATE_SET, LINK_RATE_SET_MASK);
	int entry = selected_entry(checker);
	int overriding = link_bw(checker) * (int)LINK_RATE_UNIT_MBPS;

	if ((pattern & TRAINING_PATTERN_MASK) != TRAINING_PATTERN_1)
		return;
	if (edp_table_rate_mbps(checker) == 0 && (link_bw(checker) == 0 || index > 0))
		checker_report(
			checker, CHECK_UNSUPPORTED_RATE,
			"the write of %05Xh starts TPS1 with LINK_RATE_SET at %d, an empty entry",
			transfer->request.address, index);
	/* Writing 0 there beside LINK_BW_SET is only tidiness. */
	else if (index > 0 && entry > 0 && overriding > 0 && overriding != entry &&
		 !last_choice_holds(checker))
		checker_report(
			checker, CHECK_RATE_SET_IGNORED,
			"the write of %05Xh starts TPS1 with LINK_RATE_SET at %d Mbit/s, and LINK_BW_SET at %d",
			transfer->request.address, entry, overriding);
}

static void check_psr(struct checker *checker, const struct transfer *transfer, unsigned value)
{
	int support = known(checker, SLOT_PSR_SUPPORT, UINT8_MAX);
	bool is_psr2 = value & PSR_ENABLE_PSR2;

	if ((value & PSR_ENABLE) && support != UNKNOWN && support < 1 + is_psr2)
		checker_report(checker, CHECK_EDP_UNSUPPORTED,
			       "the write of %05Xh enables %s, and PSR_SUPPORT is %d",
			       transfer->request.address, is_psr2 ? "PSR2" : "PSR", support);
}

static void check_mode(struct checker *checker, const struct transfer *transfer, unsigned value)
{
	static const struct {
		uint8_t mask, value, cap;
		const char *cap_name;
	} needs[] = {
		{ BACKLIGHT_MODE_MASK, BACKLIGHT_MODE_DPCD, BRIGHTNESS_AUX_SET_CAP,
		  "BRIGHTNESS_AUX_SET_CAP" },
		{ BACKLIGHT_MODE_MASK, BACKLIGHT_MODE_PRODUCT, AUX_PWM_PRODUCT_CAP,
		  "AUX_PWM_PRODUCT_CAP" },
		{ FREQ_AUX_SET_ENABLE, FREQ_AUX_SET_ENABLE, FREQ_AUX_SET_CAP, "FREQ_AUX_SET_CAP" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(needs); i++) {
		if ((value & needs[i].mask) == needs[i].value &&
		    known(checker, SLOT_ADJUSTMENT_CAP, needs[i].cap) == 0)
			checker_report(
				checker, CHECK_EDP_UNSUPPORTED,
				"the write of %05Xh sets backlight mode %02Xh, and %s is clear",
				transfer->request.address, value, needs[i].cap_name);
	}
}

static void check_bit_count(struct checker *checker, const struct transfer *transfer,
			    unsigned value)
{
	int count = (int)(value & PWMGEN_BIT_COUNT_MASK);
	int min = known(checker, SLOT_BITS_MIN, PWMGEN_BIT_COUNT_MASK);
	int max = known(checker, SLOT_BITS_MAX, PWMGEN_BIT_COUNT_MASK);

	if (max > 0 && min <= max && (count < min || count > max))
		checker_report(checker, CHECK_BRIGHTNESS_RANGE,
			       "the write of %05Xh sets %d bits, and the panel's limit is %d",
			       transfer->request.address, count, count < min ? min : max);
}

static void check_brightness(struct checker *checker, const struct transfer *transfer,
			     unsigned level)
{
	int is_wide = known(checker, SLOT_ADJUSTMENT_CAP, BRIGHTNESS_BYTE_COUNT);
	int bits = known(checker, SLOT_BIT_COUNT, PWMGEN_BIT_COUNT_MASK);
	int low = transfer_byte(transfer, DPCD_EDP_BRIGHTNESS_LSB);

	if (is_wide > 0)
		level = level << 8 | (low == UNKNOWN ? 0 : (unsigned)low);
	if (is_wide != UNKNOWN && bits > 0 && level >> bits)
		checker_report(checker, CHECK_BRIGHTNESS_RANGE,
			       "the write of %05Xh sets brightness %u, which %d bits cannot hold",
			       transfer->request.address, level, bits);
}

static const struct {
	uint32_t address;
	void (*check)(struct checker *checker, const struct transfer *transfer, unsigned value);
} rules[] = {
	{ DPCD_TRAINING_PATTERN_SET, check_rate },
	{ DPCD_PSR_EN_CFG, check_psr },
	{ DPCD_EDP_BACKLIGHT_MODE_SET, check_mode },
	{ DPCD_EDP_BRIGHTNESS_MSB, check_brightness },
	{ DPCD_EDP_PWMGEN_BIT_COUNT, check_bit_count },
};

void edp_check_transfer(struct checker *checker, const struct transfer *transfer)
{
	struct edp_checks *edp = &checker->connection.edp;
	const struct aux_request *request = &transfer->request;
	int index = known(checker, SLOT_RATE_SET, LINK_RATE_SET_MASK);

	if (!aux_overlaps(request, DPCD_SUPPORTED_LINK_RATES, DPCD_PSR_EN_CFG) &&
	    !aux_overlaps(request, DPCD_EDP_REV, DPCD_EDP_BACKLIGHT_FREQ_SET))
		return;
	learn(edp, transfer);
	if (request->kind != AUX_KIND_NATIVE_WRITE)
		return;
	if (transfer_byte(transfer, DPCD_LINK_BW_SET) > 0)
		edp->chose_from_table = false;
	if (transfer_byte(transfer, DPCD_LINK_RATE_SET) != UNKNOWN) {
		edp->chose_from_table = true;
		if (index != UNKNOWN && link_bw(checker) <= 0 &&
		    index != known(checker, SLOT_RATE_SET, LINK_RATE_SET_MASK))
			training_note_new_rate(checker);
	}
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++) {
		int value = transfer_byte(transfer, rules[i].address);

		if (value != UNKNOWN)
			rules[i].check(checker, transfer, (unsigned)value);
	}
}

void edp_note_psr(struct checker *checker, const struct psr_state *psr)
{
	bool has_error = psr->phase == PSR_FAILED || (psr->phase > PSR_DISABLED && psr->errors);

	checker->connection.edp.has_psr_error = has_error;
	if (!has_error)
		duty_end(checker, DUTY_SERVE_PSR_ERROR);
}

void edp_note_irq(struct checker *checker)
{
	if (checker->connection.edp.has_psr_error)
		duty_begin(checker, DUTY_SERVE_PSR_ERROR);
}
