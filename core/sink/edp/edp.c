/* eDP: the backlight as the registers at 00700h drive it, and panel self refresh. */
#include "core/sink/parts.h"

#include <string.h>

/* eDP 1.4 ignores LINK_RATE_SET while LINK_BW_SET has a rate. From 1.5 on, the last choice holds.
 */
void edp_follow_rate_set(struct sink *sink)
{
	if (sink->dpcd.bytes[DPCD_EDP_REV] >= EDP_REV_1_5)
		sink->dpcd.bytes[DPCD_LINK_BW_SET] = 0;
	receiver_follow_registers(sink);
}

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

/*
 * The packet that announces self refresh travels on the main link, which dpsink does not carry.
 * So what counts is what follows that packet: the source stops its video or its link.
 */
static bool source_has_stopped(const struct sink *sink)
{
	return sink->power != POWER_D0 ||
	       (source_reports(sink, DPSINK_REPORT_TX) &&
		sink->source.tx.pattern == DPSINK_PATTERN_OFF) ||
	       (source_reports(sink, DPSINK_REPORT_VIDEO) && sink->timing_verdict == VIDEO_NONE);
}

static bool psr_is_enabled(const struct sink *sink)
{
	return sink->dpcd.bytes[DPCD_PSR_SUPPORT] &&
	       (sink->dpcd.bytes[DPCD_PSR_EN_CFG] & PSR_ENABLE) && power_feeds_panel(sink);
}

bool psr_holds_frame(const struct sink *sink)
{
	return psr_is_enabled(sink) && !sink->psr.failed && !sink->incidental &&
	       (sink->announced.psr.phase == PSR_ACTIVE ||
		((sink->announced.pins & DPSINK_PIN_VIDEO_ON) && source_has_stopped(sink)));
}

void psr_restore_lock(struct sink *sink)
{
	const struct tx_report *tx = &sink->source.tx;
	const struct self_refresh *psr = &sink->psr;

	if (sink->announced.psr.phase == PSR_ACTIVE &&
	    (sink->dpcd.bytes[DPCD_PSR_CAPS] & PSR_NO_TRAIN_ON_EXIT) && sink->power == POWER_D0 &&
	    tx->pattern >= DPSINK_PATTERN_IDLE && tx->rate_mbps == psr->rate_mbps &&
	    tx->lane_count == psr->lane_count)
		sink->link.gained = psr->lock;
}

static enum psr_phase derive_phase(const struct sink *sink)
{
	if (!psr_is_enabled(sink))
		return sink->dpcd.bytes[DPCD_PSR_SUPPORT] ? PSR_DISABLED : PSR_UNSUPPORTED;
	if (sink->psr.failed)
		return PSR_FAILED;
	return psr_holds_frame(sink) && !video_is_on(sink) ? PSR_ACTIVE : PSR_INACTIVE;
}

void psr_settle(struct sink *sink)
{
	static const uint8_t status_codes[] = {
		[PSR_ACTIVE] = PSR_SINK_ACTIVE_RFB,
		[PSR_FAILED] = PSR_SINK_INTERNAL_ERROR,
	};
	struct psr_state *announced = &sink->announced.psr;
	struct psr_state state = { .phase = (uint8_t)derive_phase(sink) };

	if (state.phase != PSR_UNSUPPORTED)
		state.errors = dpcd_store_get(&sink->dpcd, DPCD_PSR_ERROR_STATUS) & PSR_ERRORS_MASK;
	if (state.phase != PSR_ACTIVE)
		sink->psr = (struct self_refresh){
			.rate_mbps = sink->link.state.rate_mbps,
			.lane_count = sink->link.state.lane_count,
			.lock = sink->link.gained,
			.failed = state.phase == PSR_FAILED,
		};
	if (state.phase == announced->phase && state.errors == announced->errors)
		return;
	/* Only on a change, so that a poked status stands until then. */
	if (status_codes[state.phase] != status_codes[announced->phase])
		dpcd_store_set(&sink->dpcd, DPCD_PSR_STATUS, status_codes[state.phase]);
	*announced = state;
	EMIT(sink, DPSINK_EVENT_PSR, .psr = state);
}

void edp_announce(struct sink *sink)
{
	if (sink->announced.backlight.switched_by != BACKLIGHT_SWITCH_NONE)
		EMIT(sink, DPSINK_EVENT_BACKLIGHT, .backlight = sink->announced.backlight);
	if (sink->announced.psr.phase != PSR_UNSUPPORTED)
		EMIT(sink, DPSINK_EVENT_PSR, .psr = sink->announced.psr);
}

void sink_psr_error(struct sink *sink, enum psr_error error, bool irq)
{
	if (error == PSR_ERROR_INTERNAL)
		sink->psr.failed = psr_is_enabled(sink);
	else if (error == PSR_ERROR_CAPS_CHANGE)
		dpcd_change_bits(sink, DPCD_PSR_ESI, PSR_CAPS_CHANGE, true);
	else
		dpcd_change_bits(sink, DPCD_PSR_ERROR_STATUS, 1U << error, true);
	if (irq)
		sink_irq(sink, IRQ_WIDTH_US);
	else
		sink_settle(sink);
}
