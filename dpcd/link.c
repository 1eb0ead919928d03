#include "dpcd/link.h"

#include "dpcd/registers_edp.h"

#define CLOCK_RECOVERY_INTERVAL_US 100U
#define EQUALISATION_INTERVAL_US 400U
#define INTERVAL_UNIT_US 4000U
#define INTERVAL_CODE_MAX 4

uint32_t dpcd_uhbr_rate_mbps(int code)
{
	static const uint16_t rates_mbps[] = {
		[LINK_BW_UHBR10] = 10000,
		[LINK_BW_UHBR13_5] = 13500,
		[LINK_BW_UHBR20] = 20000,
	};

	return (unsigned)code <= LINK_BW_UHBR13_5 ? rates_mbps[code] : 0;
}

uint32_t dpcd_table_rate_mbps(const uint8_t table[DPCD_RATE_TABLE_SIZE], unsigned index)
{
	const uint8_t *entry = &table[2UL * index];

	return (entry[0] | (uint32_t)entry[1] << 8) / RATE_TABLE_UNITS_PER_MBPS;
}

bool dpcd_is_128b132b(int coding, int link_bw)
{
	return coding < 0 ? dpcd_uhbr_rate_mbps(link_bw) != 0 : (unsigned)coding & CODING_128B132B;
}

uint32_t dpcd_rate_mbps(struct dpcd_rate_registers registers)
{
	if (dpcd_is_128b132b(registers.coding, registers.link_bw))
		return dpcd_uhbr_rate_mbps(registers.link_bw);
	if (registers.link_bw > 0)
		return (uint32_t)registers.link_bw * LINK_RATE_UNIT_MBPS;
	if (registers.rate_set < 0 || !registers.table)
		return 0;
	return dpcd_table_rate_mbps(registers.table,
				    (unsigned)registers.rate_set & LINK_RATE_SET_MASK);
}

uint8_t dpcd_pattern(uint8_t value, bool is_128b132b)
{
	value &= TRAINING_PATTERN_MASK;
	if (is_128b132b && value == TRAINING_PATTERN_2_CDS)
		return LINK_PATTERN_CDS;
	if (is_128b132b)
		return value <= TRAINING_PATTERN_2 ? value : 0;
	/* DPCD 1.1 keeps the link quality pattern in bits 3:2. */
	return value == TRAINING_PATTERN_4 ? 4 : value & TRAINING_PATTERN_MASK_1_1;
}

uint32_t dpcd_read_interval_us(int code, bool is_clock_recovery)
{
	if (code > 0 && code <= INTERVAL_CODE_MAX)
		return (uint32_t)code * INTERVAL_UNIT_US;
	return is_clock_recovery ? CLOCK_RECOVERY_INTERVAL_US : EQUALISATION_INTERVAL_US;
}

uint32_t dpcd_uhbr_read_interval_us(uint8_t value)
{
	return ((value & UHBR_INTERVAL_MASK) + 1U) *
	       (value & UHBR_INTERVAL_1MS_UNIT ? 1000U : 2000U);
}

uint32_t dpcd_hop_address(unsigned hop, unsigned offset)
{
	if (hop > 0)
		return repeater_address(DPCD_REPEATER1_TRAINING_PATTERN_SET, hop) + offset;
	if (offset >= HOP_REQUEST)
		return DPCD_ADJUST_REQUEST_LANE0_1 + offset - HOP_REQUEST;
	if (offset >= HOP_STATUS)
		return DPCD_LANE0_1_STATUS + offset - HOP_STATUS;
	return DPCD_TRAINING_PATTERN_SET + offset;
}

struct dpcd_hop_place dpcd_hop_place_of(uint32_t address)
{
	static const struct {
		uint32_t first, count, offset;
	} own[] = {
		{ DPCD_TRAINING_PATTERN_SET, 1 + LANES_MAX, HOP_PATTERN },
		{ DPCD_LANE0_1_STATUS, 3, HOP_STATUS },
		{ DPCD_LANE0_1_STATUS_ESI, 3, HOP_STATUS },
		{ DPCD_ADJUST_REQUEST_LANE0_1, 2, HOP_REQUEST },
	};
	uint32_t in_blocks = address - DPCD_REPEATER1_TRAINING_PATTERN_SET;

	if (in_blocks < REPEATERS_MAX * REPEATER_BLOCK_SIZE)
		return (struct dpcd_hop_place){ 1 + in_blocks / REPEATER_BLOCK_SIZE,
						in_blocks % REPEATER_BLOCK_SIZE };
	for (unsigned i = 0; i < sizeof(own) / sizeof(*own); i++) {
		if (address - own[i].first < own[i].count)
			return (struct dpcd_hop_place){ 0, own[i].offset + address - own[i].first };
	}
	return (struct dpcd_hop_place){ 0, HOP_NOTHING };
}
