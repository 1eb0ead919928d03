/* What an eDP panel adds: a table of rates, quick retraining, a backlight over AUX, and PSR. */
#include "core/source/reference/steps.h"
#include "dpcd/registers_edp.h"

#include <string.h>

#define RATE_MIN_MBPS 1620U
#define RATE_MAX_MBPS 8100U
/* How long each pattern is sent when there is no handshake. */
#define QUICK_PATTERN_US 500U
#define BACKLIGHT_HZ 1000U
#define BYTE_BITS 8U

int source_read_edp_caps(struct source *source, const uint8_t dpcd[RECEIVER_CAP_SIZE],
			 struct source_caps *caps)
{
	struct source_edp_caps *edp = &caps->edp;
	uint8_t table[2 * SUPPORTED_LINK_RATES_MAX] = { 0 };
	uint8_t control[3];

	if (!(dpcd[DPCD_EDP_CONFIGURATION_CAP] & DPCD_DISPLAY_CONTROL_CAPABLE))
		return DPSINK_OK;

	int result = source_read(source, DPCD_EDP_REV, control, sizeof(control));

	if (result == DPSINK_OK && control[0] >= EDP_REV_1_4)
		result = source_read(source, DPCD_SUPPORTED_LINK_RATES, table, sizeof(table));
	if (result == DPSINK_OK)
		result = source_read(source, DPCD_PSR_SUPPORT, &edp->psr, 1);
	if (result < 0)
		return result;
	edp->is_present = true;
	edp->general = control[1];
	edp->adjustment = control[2];
	edp->needs_no_handshake = dpcd[DPCD_MAX_DOWNSPREAD] & NO_AUX_HANDSHAKE_LINK_TRAINING;
	for (size_t i = 0; i < SUPPORTED_LINK_RATES_MAX && (table[2 * i] | table[2 * i + 1]); i++)
		edp->rates_mbps[i] = (table[2 * i] | (uint32_t)table[2 * i + 1] << 8) /
				     RATE_TABLE_UNITS_PER_MBPS;
	if (source_table_rate_within(caps, UINT32_MAX))
		caps->max_rate_mbps = source_table_rate_within(caps, UINT32_MAX);
	return DPSINK_OK;
}

/* The table should ascend, but nothing here relies on it. */
uint32_t source_table_rate_within(const struct source_caps *caps, uint32_t limit_mbps)
{
	uint32_t best = 0;

	for (size_t i = 0; i < SUPPORTED_LINK_RATES_MAX; i++) {
		uint32_t rate = caps->edp.rates_mbps[i];

		if (rate >= RATE_MIN_MBPS && rate <= RATE_MAX_MBPS && rate <= limit_mbps &&
		    rate > best)
			best = rate;
	}
	return best;
}

int source_table_index(const struct source *source)
{
	for (int i = 0; i < (int)SUPPORTED_LINK_RATES_MAX; i++) {
		if (source->caps.edp.rates_mbps[i] == source->link.rate_mbps)
			return i;
	}
	return -1;
}

static int send_pattern(struct source *source, enum dpsink_pattern pattern)
{
	int result = source_transmit(source, pattern);

	return result < 0 ? result : source_delay(source, QUICK_PATTERN_US);
}

/*
 * Only the best link is taken up again, so that one fallback does not last for ever, and not on a
 * panel that replugs after a training.
 */
int source_retrain_quickly(struct source *source)
{
	struct source_link *link = &source->link;
	struct source_link *known = &source->edp.known_link;

	if (!source->caps.edp.needs_no_handshake || !known->is_trained ||
	    source->hpd.quick_replugs > 0 || known->rate_mbps != source->caps.max_rate_mbps ||
	    known->lane_count != source->caps.max_lane_count || source->repeaters.count > 0)
		return SOURCE_FAILURE_TRAINING;
	known->is_trained = false;
	link->rate_mbps = known->rate_mbps;
	link->lane_count = known->lane_count;
	memcpy(link->drive, known->drive, sizeof(link->drive));

	int result = source_configure_link(source, false);

	if (result == DPSINK_OK)
		result = send_pattern(source, DPSINK_PATTERN_TPS1);
	if (result == DPSINK_OK)
		result = send_pattern(source, DPSINK_PATTERN_TPS2);
	if (result == DPSINK_OK)
		result = source_transmit(source, DPSINK_PATTERN_IDLE);
	if (result == DPSINK_OK)
		result = source_read_status(source);
	if (result < 0 || source_link_is_locked(link))
		return result;
	result = source_stop_link(source);
	return result < 0 ? result : SOURCE_FAILURE_TRAINING;
}

/* Full brightness, at the panel's finest resolution and as near BACKLIGHT_HZ as that allows. */
static int set_brightness(struct source *source)
{
	unsigned caps = source->caps.edp.adjustment;
	unsigned width = caps & BRIGHTNESS_BYTE_COUNT ? 2 * BYTE_BITS : BYTE_BITS;
	uint8_t bits = 0;
	int result = source_read(source, DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MAX, &bits, 1);

	bits &= PWMGEN_BIT_COUNT_MASK;
	if (bits == 0)
		bits = (uint8_t)width;

	unsigned level = (1U << min_u64(bits, width)) - 1U;
	unsigned divider = BACKLIGHT_FREQ_BASE_HZ / BACKLIGHT_HZ >> bits;
	bool sets_frequency = (caps & FREQ_AUX_SET_CAP) && divider >= 1 && divider <= UINT8_MAX;
	const uint8_t settings[] = {
		BACKLIGHT_MODE_DPCD | (sets_frequency ? FREQ_AUX_SET_ENABLE : 0),
		(uint8_t)(width > BYTE_BITS ? level >> BYTE_BITS : level),
		(uint8_t)(width > BYTE_BITS ? level : 0),
		bits,
	};

	if (result == DPSINK_OK && sets_frequency)
		result = source_write_byte(source, DPCD_EDP_BACKLIGHT_FREQ_SET, (uint8_t)divider);
	if (result < 0)
		return result;
	return source_write(source, DPCD_EDP_BACKLIGHT_MODE_SET, settings, sizeof(settings));
}

/* A failure here leaves the picture as it is, so only the client's errors are passed on. */
static int outlast(struct source *source, int result)
{
	if (result == SOURCE_FAILURE_AUX)
		source_notify(source, SOURCE_STEP_SETBACK);
	return source_is_cut_off(result) ? result : DPSINK_OK;
}

int source_edp_light(struct source *source)
{
	const struct source_edp_caps *caps = &source->caps.edp;
	int result = DPSINK_OK;

	if ((caps->general & TCON_BACKLIGHT_ADJUSTMENT_CAP) &&
	    (caps->adjustment & BRIGHTNESS_AUX_SET_CAP))
		result = set_brightness(source);
	if (!(dpsink_client_pins(source->client) & DPSINK_PIN_VIDEO_ON))
		return outlast(source, result);
	if (result == DPSINK_OK && (caps->general & BACKLIGHT_AUX_ENABLE_CAP)) {
		result = source_write_byte(source, DPCD_EDP_DISPLAY_CONTROL, BACKLIGHT_ENABLE);
		source->edp.is_lit = true;
	}
	if (result == DPSINK_OK && caps->psr && !source->edp.psr_is_unreliable) {
		result = source_write_byte(source, DPCD_PSR_EN_CFG,
					   PSR_ENABLE | PSR_MAIN_LINK_ACTIVE);
		source->edp.has_psr = true;
	}
	return outlast(source, result);
}

/* The flag goes first, since waiting for HPD may lead back here. It returns if the write fails. */
static int turn_off(struct source *source, bool *is_on, uint32_t address)
{
	if (!*is_on || !source->hpd.is_plugged || source->hpd.changed)
		return DPSINK_OK;
	*is_on = false;

	int result = source_write_byte(source, address, 0);

	*is_on = result < 0;
	return outlast(source, result);
}

int source_edp_darken(struct source *source)
{
	int result = turn_off(source, &source->edp.is_lit, DPCD_EDP_DISPLAY_CONTROL);

	return result < 0 ? result : turn_off(source, &source->edp.has_psr, DPCD_PSR_EN_CFG);
}

int source_check_psr(struct source *source)
{
	uint8_t status[DPCD_PSR_STATUS - DPCD_PSR_ERROR_STATUS + 1];

	if (!source->caps.edp.psr)
		return DPSINK_OK;

	int result = source_read(source, DPCD_PSR_ERROR_STATUS, status, sizeof(status));

	if (result < 0 || !(status[0] || status[1] ||
			    (status[2] & PSR_SINK_STATE_MASK) == PSR_SINK_INTERNAL_ERROR))
		return result;
	source->edp.psr_is_unreliable = true;
	error_set("the panel reports an error of self refresh, which stays off from now on");
	source_notify(source, SOURCE_STEP_SETBACK);
	result = turn_off(source, &source->edp.has_psr, DPCD_PSR_EN_CFG);
	return result < 0 ? result : source_write(source, DPCD_PSR_ERROR_STATUS, status, 2);
}
