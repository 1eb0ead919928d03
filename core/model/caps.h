/* What the capability bytes advertise. A capability counts if 00000h or 02200h has it. */
#ifndef CORE_MODEL_CAPS_H
#define CORE_MODEL_CAPS_H

#include "dpcd/registers.h"
#include "dpcd/store.h"

static inline bool lane_count_is_legal(unsigned lane_count)
{
	return lane_count == 1 || lane_count == 2 || lane_count == LANES_MAX;
}

bool caps_have_rate(const struct dpcd_store *dpcd, uint32_t rate_mbps);
bool caps_have_uhbr_rate(const struct dpcd_store *dpcd, uint8_t link_bw);
bool caps_have_lanes(const struct dpcd_store *dpcd, unsigned lane_count);
bool caps_have_pattern(const struct dpcd_store *dpcd, unsigned pattern);
bool caps_have_esi(const struct dpcd_store *dpcd);
bool caps_have_no_aux_handshake(const struct dpcd_store *dpcd);

/* In Mbit/s, for a value of LINK_BW_SET or one bit of a list of 128b/132b rates. 0 if it is none.
 */
uint32_t rate_from_uhbr_code(unsigned code);

/* The rate that LINK_BW_SET, the coding and LINK_RATE_SET select, in Mbit/s per lane. */
uint32_t rate_from_registers(const struct dpcd_store *dpcd);

/* The enum dpsink_pattern that a TRAINING_PATTERN_SET byte selects. */
uint8_t pattern_from_register(uint8_t value);

#endif
