/* Wakes the sink and reads what it can do. */
#include "core/source/reference/steps.h"

#include <string.h>

/* A sink has 1 ms to wake. The rounds of retries give a slow one over 100 ms. */
#define WAKE_TIME_US 1000U
#define WAKE_ROUNDS 4
#define EXTENDED_CAPS_READS 3

#define EQUALISATION_INTERVAL_US 400U
#define INTERVAL_UNIT_US 4000U
#define INTERVAL_UNITS_MAX 4U

int source_wake(struct source *source)
{
	uint8_t discarded;
	int result = SOURCE_FAILURE_AUX;

	/* Some sinks in low power answer nothing else, and Apple's will not train without it. */
	for (int round = 0; round < WAKE_ROUNDS && result == SOURCE_FAILURE_AUX; round++)
		result = source_write_byte(source, DPCD_SET_POWER, SET_POWER_D0);
	/* DPCD 1.0 has no SET_POWER, so a sink that refuses it may still be sound. */
	if (result == DPSINK_OK || result == SOURCE_FAILURE_AUX)
		result = source_delay(source, WAKE_TIME_US);
	/* The HP ZR24w's first read after a sleep is garbage. */
	return result < 0 ? result : source_read(source, DPCD_REV, &discarded, 1);
}

/*
 * A sink may understate itself at 00000h for the sake of old sources. The true copy never has an
 * older revision; some displays give zeros there while they wake.
 */
static int read_extended_caps(struct source *source, uint8_t dpcd[RECEIVER_CAP_SIZE])
{
	uint8_t extended[RECEIVER_CAP_SIZE];
	int result = DPSINK_OK;

	for (int reads = 0; reads < EXTENDED_CAPS_READS && result == DPSINK_OK; reads++) {
		result = source_read(source, DPCD_EXTENDED_CAPS, extended, sizeof(extended));
		if (result < 0)
			break;
		if (extended[DPCD_REV] >= dpcd[DPCD_REV] && extended[DPCD_MAX_LINK_RATE] != 0) {
			memcpy(dpcd, extended, sizeof(extended));
			break;
		}
		result = source_delay(source, WAKE_TIME_US);
	}
	return result == SOURCE_FAILURE_AUX ? DPSINK_OK : result;
}

static uint8_t lane_count_within(unsigned limit)
{
	if (limit >= LANES_MAX)
		return LANES_MAX;
	return (uint8_t)(limit == 3 ? 2 : limit);
}

uint32_t source_equalisation_interval_us(uint8_t coded)
{
	unsigned units = coded & TRAINING_AUX_RD_INTERVAL_MASK;

	if (units == 0)
		return EQUALISATION_INTERVAL_US;
	return (uint32_t)min_u64(units, INTERVAL_UNITS_MAX) * INTERVAL_UNIT_US;
}

static struct source_caps parse_caps(const uint8_t dpcd[RECEIVER_CAP_SIZE])
{
	unsigned units = dpcd[DPCD_TRAINING_AUX_RD_INTERVAL] & TRAINING_AUX_RD_INTERVAL_MASK;
	uint32_t interval_us = source_equalisation_interval_us(dpcd[DPCD_TRAINING_AUX_RD_INTERVAL]);
	bool is_1_4 = dpcd[DPCD_REV] >= 0x14;

	return (struct source_caps){
		.revision = dpcd[DPCD_REV],
		.max_rate_mbps = source_rate_within(dpcd[DPCD_MAX_LINK_RATE] * LINK_RATE_UNIT_MBPS),
		.max_lane_count = lane_count_within(dpcd[DPCD_MAX_LANE_COUNT] & LANE_COUNT_MASK),
		/* From DPCD 1.4 on, the interval holds for equalisation only. */
		.clock_recovery_interval_us =
			units && !is_1_4 ? interval_us : CLOCK_RECOVERY_INTERVAL_US,
		.equalisation_interval_us = interval_us,
		.enhanced_framing = dpcd[DPCD_MAX_LANE_COUNT] & ENHANCED_FRAME_CAP,
		.tps3 = dpcd[DPCD_MAX_LANE_COUNT] & TPS3_SUPPORTED,
		.adjusts_after_training = dpcd[DPCD_MAX_LANE_COUNT] & POST_LT_ADJ_REQ_SUPPORTED,
		.tps4 = is_1_4 && (dpcd[DPCD_MAX_DOWNSPREAD] & TPS4_SUPPORTED),
		/* Not the count of ports, which some branches leave at 0. */
		.is_branch = dpcd[DPCD_DOWNSTREAMPORT_PRESENT] & DWN_STRM_PORT_PRESENT,
	};
}

/* These came with DPCD 1.4. A sink that will not give one of them lacks it. */
static int read_coding_caps(struct source *source, unsigned codings, struct source_caps *caps)
{
	uint8_t fec = 0;
	int result = DPSINK_OK;

	if (caps->revision < 0x14)
		return DPSINK_OK;
	if (codings & CODING_128B132B)
		result = source_read(source, DPCD_128B132B_SUPPORTED_LINK_RATES, &caps->uhbr_rates,
				     1);
	if (result == DPSINK_OK)
		result = source_read(source, DPCD_FEC_CAPABILITY, &fec, 1);
	caps->fec = fec & FEC_CAPABLE;
	if (result == DPSINK_OK && (caps->fec || caps->uhbr_rates))
		result = source_read(source, DPCD_DSC_SUPPORT, caps->dsc, sizeof(caps->dsc));
	if (result < 0)
		memset(caps->dsc, 0, sizeof(caps->dsc));
	return result == SOURCE_FAILURE_AUX ? DPSINK_OK : result;
}

static void limit_to_transmitter(const struct source_limits *limits, struct source_caps *caps)
{
	uint32_t rate_mbps = limits->rate_mbps;
	uint32_t uhbr_mbps;

	if (limits->lane_count && limits->lane_count < caps->max_lane_count)
		caps->max_lane_count = lane_count_within(limits->lane_count);
	if (rate_mbps == 0)
		return;
	while ((uhbr_mbps = source_uhbr_rate_within(caps, UINT32_MAX)) > rate_mbps)
		caps->uhbr_rates &= (uint8_t)~source_uhbr_link_bw(uhbr_mbps);
	if (rate_mbps >= caps->max_rate_mbps)
		return;
	caps->max_rate_mbps = source_table_rate_within(caps, rate_mbps);
	if (caps->max_rate_mbps == 0)
		caps->max_rate_mbps = source_rate_within(rate_mbps);
}

int source_read_caps(struct source *source)
{
	uint8_t dpcd[RECEIVER_CAP_SIZE] = { 0 };
	/* First, since it tells repeaters that the source knows of them. */
	int result = source_find_repeaters(source);

	if (result == DPSINK_OK)
		result = source_read(source, DPCD_REV, dpcd, sizeof(dpcd));
	if (result == DPSINK_OK &&
	    (dpcd[DPCD_TRAINING_AUX_RD_INTERVAL] & EXTENDED_RECEIVER_CAP_PRESENT))
		result = read_extended_caps(source, dpcd);
	if (result < 0)
		return result;

	struct source_caps caps = parse_caps(dpcd);

	result = source_read_edp_caps(source, dpcd, &caps);
	if (result < 0)
		return result;
	if (caps.max_rate_mbps == 0 || caps.max_lane_count == 0)
		return fail(SOURCE_FAILURE_AUX,
			    "the sink offers no link: "
			    "MAX_LINK_RATE is %02Xh and MAX_LANE_COUNT is %02Xh",
			    dpcd[DPCD_MAX_LINK_RATE], dpcd[DPCD_MAX_LANE_COUNT]);
	result = read_coding_caps(source, dpcd[DPCD_MAIN_LINK_CHANNEL_CODING], &caps);
	if (result < 0)
		return result;
	result = source_read_port(source, dpcd, &caps.port);
	if (result < 0)
		return result;
	source_limit_to_repeaters(&source->repeaters, &caps);
	limit_to_transmitter(&source->limits, &caps);
	source->caps = caps;
	source_notify(source, SOURCE_STEP_CAPS);
	return DPSINK_OK;
}

int source_read_sink_count(struct source *source)
{
	uint8_t count = 1;
	int result = source->caps.is_branch ? source_read(source, DPCD_SINK_COUNT, &count, 1)
					    : DPSINK_OK;

	/* Bit 6 is CP_READY, and bit 7 is the count's bit 6. */
	if (result == DPSINK_OK)
		source->sink_count = (uint8_t)((count & SINK_COUNT_MASK) | (count & 0x80U) >> 1);
	return result;
}
