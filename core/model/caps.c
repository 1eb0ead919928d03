#include "core/model/caps.h"

#include "dpcd/registers.h"
#include "dpcd/registers_edp.h"

#include <dpsink/client.h>

#define DPCD_REV_1_2 0x12U

static const uint8_t standard_rates[] = { LINK_RATE_RBR, LINK_RATE_HBR, LINK_RATE_HBR2,
					  LINK_RATE_HBR3 };

/* The greater of a field's two copies. */
static unsigned capability(const struct dpcd_store *dpcd, uint32_t address, unsigned mask)
{
	unsigned base = dpcd_store_get(dpcd, address) & mask;
	unsigned extended = dpcd_store_get(dpcd, DPCD_EXTENDED_CAPS + address) & mask;

	return base > extended ? base : extended;
}

static uint32_t listed_rate(const struct dpcd_store *dpcd, size_t index)
{
	const uint8_t *entry = dpcd->bytes + DPCD_SUPPORTED_LINK_RATES + 2 * index;

	return (entry[0] | (uint32_t)entry[1] << 8) / RATE_TABLE_UNITS_PER_MBPS;
}

uint32_t rate_from_uhbr_code(unsigned code)
{
	static const uint16_t uhbr_mbps[] = {
		[LINK_BW_UHBR10] = 10000,
		[LINK_BW_UHBR13_5] = 13500,
		[LINK_BW_UHBR20] = 20000,
	};

	return code <= LINK_BW_UHBR13_5 ? uhbr_mbps[code] : 0;
}

uint32_t rate_from_registers(const struct dpcd_store *dpcd)
{
	uint8_t link_bw = dpcd->bytes[DPCD_LINK_BW_SET];

	if (dpcd->bytes[DPCD_MAIN_LINK_CHANNEL_CODING_SET] & CODING_128B132B)
		return rate_from_uhbr_code(link_bw);
	if (link_bw == 0 && (dpcd->bytes[DPCD_LANE_COUNT_SET] & LANE_COUNT_MASK))
		return listed_rate(dpcd, dpcd->bytes[DPCD_LINK_RATE_SET] & LINK_RATE_SET_MASK);
	return link_bw * LINK_RATE_UNIT_MBPS;
}

bool caps_have_uhbr_rate(const struct dpcd_store *dpcd, uint8_t link_bw)
{
	return (dpcd->bytes[DPCD_MAIN_LINK_CHANNEL_CODING_SET] & CODING_128B132B) &&
	       capability(dpcd, DPCD_MAIN_LINK_CHANNEL_CODING, CODING_128B132B) &&
	       (dpcd_store_get(dpcd, DPCD_128B132B_SUPPORTED_LINK_RATES) & link_bw);
}

bool caps_have_no_aux_handshake(const struct dpcd_store *dpcd)
{
	return capability(dpcd, DPCD_MAX_DOWNSPREAD, NO_AUX_HANDSHAKE_LINK_TRAINING);
}

bool caps_have_rate(const struct dpcd_store *dpcd, uint32_t rate_mbps)
{
	uint32_t max_mbps = capability(dpcd, DPCD_MAX_LINK_RATE, UINT8_MAX) * LINK_RATE_UNIT_MBPS;

	for (size_t i = 0; i < SUPPORTED_LINK_RATES_MAX && listed_rate(dpcd, i) != 0; i++) {
		if (rate_mbps == listed_rate(dpcd, i))
			return true;
	}
	for (size_t i = 0; i < sizeof(standard_rates); i++) {
		if (rate_mbps == standard_rates[i] * LINK_RATE_UNIT_MBPS)
			return rate_mbps <= max_mbps;
	}
	return rate_mbps != 0 && rate_mbps == max_mbps;
}

bool caps_have_lanes(const struct dpcd_store *dpcd, unsigned lane_count)
{
	return lane_count_is_legal(lane_count) &&
	       lane_count <= capability(dpcd, DPCD_MAX_LANE_COUNT, LANE_COUNT_MASK);
}

bool caps_have_pattern(const struct dpcd_store *dpcd, unsigned pattern)
{
	if (pattern == DPSINK_PATTERN_TPS3)
		return capability(dpcd, DPCD_MAX_LANE_COUNT, TPS3_SUPPORTED);
	if (pattern == DPSINK_PATTERN_TPS4)
		return capability(dpcd, DPCD_MAX_DOWNSPREAD, TPS4_SUPPORTED);
	return true;
}

bool caps_have_esi(const struct dpcd_store *dpcd)
{
	return capability(dpcd, DPCD_REV, UINT8_MAX) >= DPCD_REV_1_2;
}

uint8_t pattern_from_register(uint8_t value)
{
	if ((value & TRAINING_PATTERN_MASK) == TRAINING_PATTERN_4)
		return DPSINK_PATTERN_TPS4;
	/* DPCD 1.1 keeps the link quality pattern in bits 3:2. */
	return value & TRAINING_PATTERN_MASK_1_1;
}
