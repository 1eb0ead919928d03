#include "core/sink/edp/backlight.h"

#include "core/sink/power/power.h"

#include <string.h>

static enum backlight_switch backlight_switch(const uint8_t *registers, unsigned mode)
{
	unsigned caps = registers[DPCD_EDP_GENERAL_CAP_1];

	if (!(caps & BACKLIGHT_AUX_ENABLE_CAP))
		return BACKLIGHT_SWITCH_PIN;
	/* A panel with both must light for a source that knows only of the pins. */
	return (caps & BACKLIGHT_PIN_ENABLE_CAP) && mode == BACKLIGHT_MODE_PWM
		       ? BACKLIGHT_SWITCH_PIN
		       : BACKLIGHT_SWITCH_AUX;
}

static uint8_t mode_in_force(const uint8_t *registers)
{
	static const uint8_t needed_caps[BACKLIGHT_MODE_MASK + 1] = {
		[BACKLIGHT_MODE_DPCD] = BRIGHTNESS_AUX_SET_CAP,
		[BACKLIGHT_MODE_PRODUCT] = AUX_PWM_PRODUCT_CAP,
	};
	uint8_t mode = registers[DPCD_EDP_BACKLIGHT_MODE_SET] & BACKLIGHT_MODE_MASK;

	return needed_caps[mode] & ~registers[DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP]
		       ? BACKLIGHT_MODE_PWM
		       : mode;
}

/* A count outside the panel's range reads back as written, and acts as the nearer limit. */
static uint8_t bit_count_in_force(const uint8_t *registers)
{
	uint8_t count = registers[DPCD_EDP_PWMGEN_BIT_COUNT] & PWMGEN_BIT_COUNT_MASK;
	uint8_t min = registers[DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MIN] & PWMGEN_BIT_COUNT_MASK;
	uint8_t max = registers[DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MAX] & PWMGEN_BIT_COUNT_MASK;

	if (max == 0 || min > max)
		return count;
	if (count < min)
		return min;
	return count > max ? max : count;
}

static void derive_brightness(const uint8_t *registers, struct backlight_state *state)
{
	bool is_wide = registers[DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP] & BRIGHTNESS_BYTE_COUNT;
	unsigned width = is_wide ? 16 : 8;
	unsigned bits = state->bit_count && state->bit_count < width ? state->bit_count : width;
	unsigned level = registers[DPCD_EDP_BRIGHTNESS_MSB];

	if (is_wide)
		level = level << 8 | registers[DPCD_EDP_BRIGHTNESS_LSB];
	state->max_brightness = (uint16_t)((1U << bits) - 1U);
	state->brightness = level < state->max_brightness ? (uint16_t)level : state->max_brightness;
}

static struct backlight_state derive_backlight(const struct sink *sink)
{
	const uint8_t *registers = sink->dpcd.bytes;
	unsigned caps = registers[DPCD_EDP_GENERAL_CAP_1];
	unsigned divider = registers[DPCD_EDP_BACKLIGHT_FREQ_SET];
	struct backlight_state state = { 0 };

	if (!(caps & (TCON_BACKLIGHT_ADJUSTMENT_CAP | BACKLIGHT_AUX_ENABLE_CAP)))
		return state;
	state.mode = mode_in_force(registers);
	state.bit_count = bit_count_in_force(registers);
	state.switched_by = (uint8_t)backlight_switch(registers, state.mode);

	bool needs_bit = state.switched_by == BACKLIGHT_SWITCH_AUX;
	bool needs_pin = !needs_bit || (caps & BACKLIGHT_PIN_ENABLE_CAP);

	state.lit = power_feeds_panel(sink) &&
		    (!needs_pin || (sink->source.rails & DPSINK_RAIL_BACKLIGHT)) &&
		    (!needs_bit || (registers[DPCD_EDP_DISPLAY_CONTROL] & BACKLIGHT_ENABLE));
	if (state.mode >= BACKLIGHT_MODE_DPCD)
		derive_brightness(registers, &state);
	if ((registers[DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP] & FREQ_AUX_SET_CAP) &&
	    (registers[DPCD_EDP_BACKLIGHT_MODE_SET] & FREQ_AUX_SET_ENABLE) && divider != 0)
		state.frequency_hz = BACKLIGHT_FREQ_BASE_HZ / divider >> state.bit_count;
	return state;
}

void backlight_settle(struct sink *sink)
{
	struct backlight_state state = derive_backlight(sink);

	if (memcmp(&state, &sink->announced.backlight, sizeof(state)) == 0)
		return;
	sink->announced.backlight = state;
	EMIT(sink, DPSINK_EVENT_BACKLIGHT, .backlight = state);
}

void backlight_announce(struct sink *sink)
{
	if (sink->announced.backlight.switched_by != BACKLIGHT_SWITCH_NONE)
		EMIT(sink, DPSINK_EVENT_BACKLIGHT, .backlight = sink->announced.backlight);
}
