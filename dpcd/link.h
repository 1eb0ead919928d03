/*
 * What the link registers mean. The functions take values, so that they serve the sink and those
 * who only watch it. Where a value is an int, a negative one means that it is not known.
 */
#ifndef DPCD_LINK_H
#define DPCD_LINK_H

#include "dpcd/registers.h"

#include <stdbool.h>

#define DPCD_UNKNOWN (-1)
#define DPCD_RATE_TABLE_SIZE (2U * SUPPORTED_LINK_RATES_MAX)

/* The clock-data-switch phase of 128b/132b training, which a transmitter sends as TPS2. */
#define LINK_PATTERN_CDS 7U

/* The registers that select a rate. */
struct dpcd_rate_registers {
	int link_bw;          /* LINK_BW_SET */
	int coding;           /* MAIN_LINK_CHANNEL_CODING_SET */
	int rate_set;         /* LINK_RATE_SET */
	const uint8_t *table; /* SUPPORTED_LINK_RATES, or NULL */
};

/* With the coding unknown, a code of LINK_BW_SET that only 128b/132b has decides. */
bool dpcd_is_128b132b(int coding, int link_bw);

/* In Mbit/s per lane. 0 if the registers select none, or too few of them are known. */
uint32_t dpcd_rate_mbps(struct dpcd_rate_registers registers);

/* For a value of LINK_BW_SET, or one bit of a list of 128b/132b rates. 0 if it is neither. */
uint32_t dpcd_uhbr_rate_mbps(int code);

/* An entry of SUPPORTED_LINK_RATES. 0 ends the list. */
uint32_t dpcd_table_rate_mbps(const uint8_t table[DPCD_RATE_TABLE_SIZE], unsigned index);

/* For LANE_COUNT_SET or MAX_LANE_COUNT. 0 if it is not known. */
static inline uint8_t dpcd_lane_count(int value)
{
	return value < 0 ? 0 : (uint8_t)((unsigned)value & LANE_COUNT_MASK);
}

static inline bool dpcd_lane_count_is_legal(unsigned count)
{
	return count == 1 || count == 2 || count == LANES_MAX;
}

/* What TRAINING_PATTERN_SET selects: 0 for none, N for TPSN, or LINK_PATTERN_CDS. */
uint8_t dpcd_pattern(uint8_t value, bool is_128b132b);

/* Status and adjust requests hold two lanes a register. The value is that at first + lane / 2. */
static inline int dpcd_lane_nibble(int value, unsigned lane)
{
	return value < 0 ? DPCD_UNKNOWN : value >> (lane % 2 * 4) & 0xf;
}

static inline uint8_t dpcd_lane_pair(const uint8_t nibbles[2])
{
	return (uint8_t)(nibbles[0] | nibbles[1] << 4);
}

/* What a code of TRAINING_AUX_RD_INTERVAL asks for. A reserved or unknown one counts as 0. */
uint32_t dpcd_read_interval_us(int code, bool is_clock_recovery);

/* What 128B132B_TRAINING_AUX_RD_INTERVAL asks for. */
uint32_t dpcd_uhbr_read_interval_us(uint8_t value);

/* A receiver's training registers, as offsets into a repeater's block. */
enum dpcd_hop_register {
	HOP_PATTERN = 0x00,
	HOP_DRIVE = 0x01,  /* Four of them */
	HOP_STATUS = 0x20, /* Two */
	HOP_ALIGNMENT = 0x22,
	HOP_REQUEST = 0x23, /* Two */
	HOP_NOTHING = 0xff,
};

/* The sink's receiver, and the repeaters. */
#define HOPS_MAX (1U + REPEATERS_MAX)

/* Hop 0 is the sink's own receiver, and N is repeater N. */
struct dpcd_hop_place {
	unsigned hop, offset;
};

uint32_t dpcd_hop_address(unsigned hop, unsigned offset);

/* The reverse, which also knows the sink's status in the ESI. Other addresses give HOP_NOTHING. */
struct dpcd_hop_place dpcd_hop_place_of(uint32_t address);

#endif
