/* What the capability bytes advertise. A capability counts if 00000h or 02200h has it. */
#ifndef CORE_MODEL_CAPS_H
#define CORE_MODEL_CAPS_H

#include "dpcd/link.h"
#include "dpcd/map.h"
#include "dpcd/store.h"

static inline unsigned caps_get(const struct dpcd_store *dpcd, uint32_t address, unsigned mask)
{
	return dpcd_capability(dpcd_store_get(dpcd, address),
			       dpcd_store_get(dpcd, DPCD_EXTENDED_CAPS + address), mask);
}

static inline bool caps_have_esi(const struct dpcd_store *dpcd)
{
	return dpcd_has_esi(caps_get(dpcd, DPCD_REV, UINT8_MAX));
}

bool caps_have_rate(const struct dpcd_store *dpcd, uint32_t rate_mbps);
bool caps_have_uhbr_rate(const struct dpcd_store *dpcd, uint8_t link_bw);
bool caps_have_lanes(const struct dpcd_store *dpcd, unsigned lane_count);
bool caps_have_pattern(const struct dpcd_store *dpcd, unsigned pattern);
bool caps_have_no_aux_handshake(const struct dpcd_store *dpcd);

#endif
