/* The checks on what a source writes to eDP's registers, against the panel's capabilities. */
#include "core/base/array.h"
#include "core/judge/checker/family.h"

static const struct check checks[] = {
	{ "rate-set-ignored", SEVERITY_ERROR,
	  "LINK_RATE_SET chooses a rate while LINK_BW_SET still holds another, which wins",
	  "Write 00h to LINK_BW_SET before using the table of rates" },
	{ "edp-unsupported", SEVERITY_ERROR,
	  "A backlight mode or self refresh is enabled on a panel that does not offer it",
	  "Check EDP_BACKLIGHT_ADJUSTMENT_CAP and PSR_SUPPORT first" },
	{ "brightness-range", SEVERITY_WARNING,
	  "The brightness or its bit count is outside the panel's range",
	  "Keep EDP_PWMGEN_BIT_COUNT within 00725h-00726h, and the brightness within that many bits" },
	{ "psr-error-unserved", SEVERITY_ERROR,
	  "An error of self refresh is left standing after its IRQ_HPD",
	  "Read 02006h-02008h, and write the error bits back or disable PSR" },
	{ 0 },
};

static const struct deadline serve_psr_error = { "psr-error-unserved", AMPLE_US,
						 "no clearing of the error", "its IRQ_HPD",
						 .feature = "irq" };

struct edp_state {
	bool has_psr_error;
};

/* Whether the source chose an entry that it could have seen to be empty. */
static bool chose_empty_entry(const struct checker *checker, int index)
{
	uint32_t entry = DPCD_SUPPORTED_LINK_RATES + 2 * (uint32_t)index;

	return index != UNKNOWN && checker->shadow.chose_from_table &&
	       offered(checker, entry, UINT8_MAX) == 0 &&
	       offered(checker, entry + 1, UINT8_MAX) == 0;
}

/* The registers may be written in any order, so they are judged when training starts. */
static void check_rate(struct checker *checker, const struct transfer *transfer, unsigned pattern)
{
	int index = known(checker, DPCD_LINK_RATE_SET, LINK_RATE_SET_MASK);
	int entry = shadow_table_entry_mbps(&checker->shadow);
	bool table_wins = shadow_table_wins(&checker->shadow);
	int link_bw = known(checker, DPCD_LINK_BW_SET, UINT8_MAX);
	int overriding = link_bw * (int)LINK_RATE_UNIT_MBPS;

	if ((pattern & TRAINING_PATTERN_MASK) != TRAINING_PATTERN_1)
		return;
	if (table_wins && chose_empty_entry(checker, index) && (link_bw == 0 || index > 0))
		checker_report(
			checker, "unsupported-rate",
			"the write of %05Xh starts TPS1 with LINK_RATE_SET at %d, an empty entry",
			transfer->request.address, index);
	/* Writing 0 there beside LINK_BW_SET is only tidiness. */
	else if (index > 0 && entry > 0 && !table_wins && overriding != entry)
		checker_report(
			checker, "rate-set-ignored",
			"the write of %05Xh starts TPS1 with LINK_RATE_SET at %d Mbit/s, and LINK_BW_SET at %d",
			transfer->request.address, entry, overriding);
}

static void check_psr(struct checker *checker, const struct transfer *transfer, unsigned value)
{
	int support = offered(checker, DPCD_PSR_SUPPORT, UINT8_MAX);
	bool is_psr2 = value & PSR_ENABLE_PSR2;

	if ((value & PSR_ENABLE) && support != UNKNOWN && support < 1 + is_psr2)
		checker_report(checker, "edp-unsupported",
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
		    offered(checker, DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP, needs[i].cap) == 0)
			checker_report(
				checker, "edp-unsupported",
				"the write of %05Xh sets backlight mode %02Xh, and %s is clear",
				transfer->request.address, value, needs[i].cap_name);
	}
}

static void check_bit_count(struct checker *checker, const struct transfer *transfer,
			    unsigned value)
{
	int count = (int)(value & PWMGEN_BIT_COUNT_MASK);
	int min = offered(checker, DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MIN, PWMGEN_BIT_COUNT_MASK);
	int max = offered(checker, DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MAX, PWMGEN_BIT_COUNT_MASK);

	if (max > 0 && min <= max && (count < min || count > max))
		checker_report(checker, "brightness-range",
			       "the write of %05Xh sets %d bits, and the panel's limit is %d",
			       transfer->request.address, count, count < min ? min : max);
}

static void check_brightness(struct checker *checker, const struct transfer *transfer,
			     unsigned level)
{
	int is_wide = offered(checker, DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP, BRIGHTNESS_BYTE_COUNT);
	int bits = known(checker, DPCD_EDP_PWMGEN_BIT_COUNT, PWMGEN_BIT_COUNT_MASK);
	int low = transfer_byte(transfer, DPCD_EDP_BRIGHTNESS_LSB);

	/* Whatever count the panel starts with, it is no more than this. */
	if (bits == UNKNOWN)
		bits = offered(checker, DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MAX, PWMGEN_BIT_COUNT_MASK);
	if (is_wide > 0)
		level = level << 8 | (low == UNKNOWN ? 0 : (unsigned)low);
	if (is_wide != UNKNOWN && bits > 0 && level >> bits)
		checker_report(checker, "brightness-range",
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

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++) {
		int value = transfer_byte(transfer, rules[i].address);

		if (value != UNKNOWN)
			rules[i].check(checker, transfer, (unsigned)value);
	}
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	struct edp_state *edp = STATE(checker, edp);
	const struct psr_state *psr = &event->psr;

	if (event->type == DPSINK_EVENT_PSR) {
		edp->has_psr_error =
			psr->phase == PSR_FAILED || (psr->phase > PSR_DISABLED && psr->errors);
		if (!edp->has_psr_error)
			deadline_stop(checker, &serve_psr_error);
	} else if (is_milestone(event, MILESTONE_IRQ) && edp->has_psr_error) {
		deadline_start(checker, &serve_psr_error);
	}
}

const struct family edp_family = {
	.title = "eDP",
	.checks = checks,
	.state_size = sizeof(struct edp_state),
	.on_transfer = { [ON_WRITE] = on_write },
	.on_event = on_event,
};
