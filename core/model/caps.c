#include "core/model/caps.h"

#include <dpsink/client.h>

static const uint8_t standard_rates[] = { LINK_RATE_RBR, LINK_RATE_HBR, LINK_RATE_HBR2,
					  LINK_RATE_HBR3 };

bool caps_have_uhbr_rate(const struct dpcd_store *dpcd, uint8_t link_bw)
{
	return (dpcd->bytes[DPCD_MAIN_LINK_CHANNEL_CODING_SET] & CODING_128B132B) &&
	       caps_get(dpcd, DPCD_MAIN_LINK_CHANNEL_CODING, CODING_128B132B) &&
	       (dpcd_store_get(dpcd, DPCD_128B132B_SUPPORTED_LINK_RATES) & link_bw);
}

bool caps_have_no_aux_handshake(const struct dpcd_store *dpcd)
{
	return caps_get(dpcd, DPCD_MAX_DOWNSPREAD, NO_AUX_HANDSHAKE_LINK_TRAINING);
}

bool caps_have_rate(const struct dpcd_store *dpcd, uint32_t rate_mbps)
{
	uint32_t max_mbps = caps_get(dpcd, DPCD_MAX_LINK_RATE, UINT8_MAX) * LINK_RATE_UNIT_MBPS;

	for (unsigned i = 0; i < SUPPORTED_LINK_RATES_MAX; i++) {
		uint32_t listed = dpcd_table_rate_mbps(dpcd->bytes + DPCD_SUPPORTED_LINK_RATES, i);

		if (listed == 0)
			break;
		if (listed == rate_mbps)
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
	return dpcd_lane_count_is_legal(lane_count) &&
	       lane_count <= caps_get(dpcd, DPCD_MAX_LANE_COUNT, LANE_COUNT_MASK);
}

bool caps_have_pattern(const struct dpcd_store *dpcd, unsigned pattern)
{
	if (pattern == DPSINK_PATTERN_TPS3)
		return caps_get(dpcd, DPCD_MAX_LANE_COUNT, TPS3_SUPPORTED);
	if (pattern == DPSINK_PATTERN_TPS4)
		return caps_get(dpcd, DPCD_MAX_DOWNSPREAD, TPS4_SUPPORTED);
	return true;
}
