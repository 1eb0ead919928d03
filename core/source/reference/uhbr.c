/* 128b/132b link training: presets under TPS1, equalisation, then the clock-data switch. */
#include "core/base/array.h"
#include "core/source/reference/steps.h"

#include <string.h>

#define EQUALISATION_READS_MAX 20
#define EQUALISATION_LIMIT_US 400000U
#define ALIGNMENT_LIMIT_US 450000U
#define SWITCH_LIMIT_US 20000U /* For each hop */
#define POLL_US 3000U
#define INTRA_HOP_POLL_US 1000U
#define INTRA_HOP_LIMIT_US 500000U

/* Fastest first. Each code serves both LINK_BW_SET and the mask of supported rates. */
static const struct {
	uint32_t mbps;
	uint8_t code;
} rates[] = { { 20000, LINK_BW_UHBR20 }, { 13500, LINK_BW_UHBR13_5 }, { 10000, LINK_BW_UHBR10 } };

uint32_t source_uhbr_rate_within(const struct source_caps *caps, uint32_t limit_mbps)
{
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		if (rates[i].mbps <= limit_mbps && (caps->uhbr_rates & rates[i].code))
			return rates[i].mbps;
	}
	return 0;
}

uint8_t source_uhbr_link_bw(uint32_t rate_mbps)
{
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		if (rates[i].mbps == rate_mbps)
			return rates[i].code;
	}
	return 0;
}

static bool has_alignment(const struct source_link *link, unsigned bit)
{
	return link->status[DPCD_LANE_ALIGN_STATUS_UPDATED - DPCD_LANE0_1_STATUS] & bit;
}

static void take_presets(struct source_link *link)
{
	const uint8_t *requests = &link->status[DPCD_ADJUST_REQUEST_LANE0_1 - DPCD_LANE0_1_STATUS];

	for (unsigned lane = 0; lane < link->lane_count; lane++)
		link->drive[lane] =
			(unsigned)requests[lane / 2] >> (lane % 2 * 4) & TX_FFE_PRESET_MASK;
}

/* TPS1 and TPS2 are their own codes. The pattern and the presets go in one write. */
static int send(struct source *source, enum dpsink_pattern pattern)
{
	uint8_t settings[1 + LANES_MAX] = { (uint8_t)pattern };
	size_t skipped = source->link.sink_is_training && source->link.pattern == pattern;
	int result = source_transmit(source, pattern);

	if (result < 0)
		return result;
	memcpy(&settings[1], source->link.drive, LANES_MAX);
	source->link.sink_is_training = true;
	return source_write(source, DPCD_TRAINING_PATTERN_SET + (uint32_t)skipped,
			    settings + skipped, 1U + source->link.lane_count - skipped);
}

static int await_status(struct source *source, uint32_t interval_us)
{
	int result = source_pause(source, interval_us);

	if (result == DPSINK_OK)
		result = source_read_status(source);
	if (result < 0)
		return result;
	source_notify(source, SOURCE_STEP_STATUS);
	if (has_alignment(&source->link, UHBR_LT_FAILED))
		return fail(SOURCE_FAILURE_TRAINING, "the sink reported LT_FAILED");
	return DPSINK_OK;
}

/* The sink may ask for another interval at each step. */
static int await_step(struct source *source)
{
	uint8_t code;
	int result = source_read(source, DPCD_128B132B_TRAINING_AUX_RD_INTERVAL, &code, 1);

	if (result < 0)
		return result;
	return await_status(source, ((code & UHBR_INTERVAL_MASK) + 1U) *
					    (code & UHBR_INTERVAL_1MS_UNIT ? 1000U : 2000U));
}

static int equalise(struct source *source)
{
	struct source_link *link = &source->link;
	uint64_t start_us = source_time_us(source);
	int result = DPSINK_OK;

	for (int reads = 0; result == DPSINK_OK; reads++) {
		if (reads == EQUALISATION_READS_MAX ||
		    source_time_us(source) - start_us > EQUALISATION_LIMIT_US)
			return source_fail_lanes(link, LANE_CHANNEL_EQ_DONE, "never equalised");
		take_presets(link);
		result = send(source, DPSINK_PATTERN_TPS2);
		if (result == DPSINK_OK)
			result = await_step(source);
		if (!source_lanes_without(link, LANE_CHANNEL_EQ_DONE))
			break;
	}
	while (result == DPSINK_OK && !has_alignment(link, UHBR_EQ_INTERLANE_ALIGN_DONE)) {
		if (source_time_us(source) - start_us > ALIGNMENT_LIMIT_US)
			return fail(SOURCE_FAILURE_TRAINING, "the lanes never aligned");
		if (source_lanes_without(link, LANE_CHANNEL_EQ_DONE))
			return source_fail_lanes(link, LANE_CHANNEL_EQ_DONE, "lost equalisation");
		result = await_status(source, POLL_US);
	}
	return result;
}

/* The transmitter stays at TPS2. */
static int switch_clock(struct source *source)
{
	uint64_t end_us =
		source_time_us(source) + (uint64_t)SWITCH_LIMIT_US * (source->repeaters.count + 1U);
	int result = source_write_byte(source, DPCD_TRAINING_PATTERN_SET, TRAINING_PATTERN_2_CDS);

	while (result == DPSINK_OK) {
		result = await_status(source, POLL_US);
		if (result < 0 || source_link_is_locked(&source->link))
			break;
		if (source_time_us(source) > end_us)
			return source_fail_lanes(&source->link, LANE_SYMBOL_LOCKED,
						 "never locked symbols");
	}
	return result;
}

int source_await_intra_hop(struct source *source)
{
	uint64_t end_us = source_time_us(source) + INTRA_HOP_LIMIT_US;
	int result = DPSINK_OK;

	while (result == DPSINK_OK && source->link.hops_may_be_busy) {
		uint8_t status = 0;

		result = source_read(source, DPCD_SINK_STATUS, &status, 1);
		source->link.hops_may_be_busy = (status & INTRA_HOP_AUX_REPLY_INDICATION) &&
						source_time_us(source) < end_us;
		if (source->link.hops_may_be_busy)
			result = source_pause(source, INTRA_HOP_POLL_US);
	}
	return result;
}

int source_train_uhbr(struct source *source)
{
	/* The repeaters train one another, so there is only the sink to turn to. */
	source->link.hop = 0;
	source->link.is_relayed = false;
	source->link.hops_may_be_busy = true;

	int result = send(source, DPSINK_PATTERN_TPS1);

	if (result == DPSINK_OK)
		result = source_read_status(source);
	if (result == DPSINK_OK)
		result = equalise(source);
	return result < 0 ? result : switch_clock(source);
}
