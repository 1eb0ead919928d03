/* The edp settings, and the registers that they stand for. */
#include "core/emulator/profile/edp.h"

#include "core/emulator/profile/kinds.h"

#define BYTE_BITS 8U

/* clang-format off */
/* One more than EDP_DPCD_REV, which leaves 0 for a sink that is not eDP. */
static const struct choice revisions[] = {
	{ "none", 0 }, { "1.1", 1 }, { "1.2", 2 }, { "1.3", 3 }, { "1.4", 4 }, { "1.4a", 5 },
	{ "1.4b", 6 }, { "1.5", 7 }, { NULL, 0 },
};
static const struct choice switches[] = {
	{ "none", 0 }, { "pin", BACKLIGHT_PIN_ENABLE_CAP }, { "aux", BACKLIGHT_AUX_ENABLE_CAP },
	{ "both", BACKLIGHT_PIN_ENABLE_CAP | BACKLIGHT_AUX_ENABLE_CAP }, { NULL, 0 },
};
static const struct choice psr_versions[] = { { "none", 0 }, { "psr1", 1 }, { "psr2", 2 }, { NULL, 0 } };

const struct kind kind_edp_revision    = { &shape_single, .choices = revisions };
const struct kind kind_edp_backlight   = { &shape_single, .choices = switches };
const struct kind kind_edp_psr         = { &shape_single, .choices = psr_versions };
const struct kind kind_edp_rates       = { &shape_rates, parse_rate, format_rate, 1000, 8100, .unset = "none" };
const struct kind kind_brightness_bits = { &shape_range, .min = 1, .max = 16, .unset = "none" };
/* clang-format on */

static void put_backlight(uint8_t *registers, const struct edp_capabilities *edp)
{
	struct range bits = edp->brightness_bits;

	if (!edp->backlight && !bits.max)
		return;
	registers[DPCD_EDP_GENERAL_CAP_1] |=
		(uint8_t)(TCON_BACKLIGHT_ADJUSTMENT_CAP | edp->backlight);
	registers[DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP] =
		(uint8_t)(BRIGHTNESS_PWM_PIN_CAP |
			  (bits.max ? BRIGHTNESS_AUX_SET_CAP | FREQ_AUX_SET_CAP : 0) |
			  (bits.max > BYTE_BITS ? BRIGHTNESS_BYTE_COUNT : 0));
	registers[DPCD_EDP_PWMGEN_BIT_COUNT] = (uint8_t)bits.max;
	registers[DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MIN] = (uint8_t)bits.min;
	registers[DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MAX] = (uint8_t)bits.max;
}

void edp_put_capabilities(struct dpcd_store *dpcd, const struct edp_capabilities *edp)
{
	uint8_t *registers = dpcd->bytes;

	if (edp->revision) {
		registers[DPCD_EDP_CONFIGURATION_CAP] =
			ALTERNATE_SCRAMBLER_RESET_CAP | DPCD_DISPLAY_CONTROL_CAPABLE;
		registers[DPCD_EDP_REV] = (uint8_t)(edp->revision - 1);
		registers[DPCD_EDP_GENERAL_CAP_1] = EDP_SET_POWER_CAP;
	}
	for (size_t i = 0; i < SUPPORTED_LINK_RATES_MAX; i++) {
		uint32_t units = edp->rates.mbps[i] * RATE_TABLE_UNITS_PER_MBPS;

		registers[DPCD_SUPPORTED_LINK_RATES + 2 * i] = (uint8_t)units;
		registers[DPCD_SUPPORTED_LINK_RATES + 2 * i + 1] = (uint8_t)(units >> BYTE_BITS);
	}
	put_backlight(registers, edp);
	registers[DPCD_PSR_SUPPORT] = (uint8_t)edp->psr;
	if (edp->psr && !edp->psr_exit_training)
		registers[DPCD_PSR_CAPS] = PSR_NO_TRAIN_ON_EXIT;
}
