/* The main link: the transmitter, the lanes' status, and the fallback between trainings. */
#include "core/base/array.h"
#include "core/source/reference/steps.h"

#include <string.h>

uint32_t source_rate_within(uint32_t limit_mbps)
{
	static const uint8_t rates[] = { LINK_RATE_HBR3, LINK_RATE_HBR2, LINK_RATE_HBR,
					 LINK_RATE_RBR };

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		if (rates[i] * LINK_RATE_UNIT_MBPS <= limit_mbps)
			return rates[i] * LINK_RATE_UNIT_MBPS;
	}
	return 0;
}

static uint32_t offered_rate_within(const struct source_caps *caps, uint32_t limit_mbps)
{
	uint32_t uhbr_mbps = source_uhbr_rate_within(caps, limit_mbps);

	if (uhbr_mbps)
		return uhbr_mbps;
	if (source_table_rate_within(caps, caps->max_rate_mbps))
		return source_table_rate_within(caps,
						(uint32_t)min_u64(limit_mbps, caps->max_rate_mbps));
	return limit_mbps < caps->max_rate_mbps ? source_rate_within(limit_mbps)
						: caps->max_rate_mbps;
}

uint32_t source_top_rate(const struct source_caps *caps)
{
	return offered_rate_within(caps, UINT32_MAX);
}

/* Of each Mbit, 8b/10b leaves 800 kbit and FEC 97% of those. 128b/132b leaves 967. */
uint64_t source_link_kbps(const struct source *source)
{
	const struct source_link *link = &source->link;
	unsigned kbits = link->has_fec ? 776 : 800;

	return (uint64_t)link->rate_mbps * link->lane_count *
	       (source_rate_is_uhbr(link->rate_mbps) ? 967 : kbits);
}

int source_transmit(struct source *source, enum dpsink_pattern pattern)
{
	struct source_link *link = &source->link;

	link->pattern = pattern;
	if (!link->is_relayed)
		memcpy(link->own_drive, link->drive, LANES_MAX);
	return dpsink_client_report_tx(source->client, link->rate_mbps, link->lane_count, pattern,
				       link->own_drive);
}

int source_stop_link(struct source *source)
{
	struct source_link *link = &source->link;

	link->is_trained = false;
	link->is_relayed = false;
	link->rate_mbps = 0;
	link->lane_count = 0;
	return link->pattern == DPSINK_PATTERN_OFF ? DPSINK_OK
						   : source_transmit(source, DPSINK_PATTERN_OFF);
}

int source_read_status(struct source *source)
{
	return source_read(source, DPCD_LANE0_1_STATUS, source->link.status, LINK_STATUS_SIZE);
}

unsigned source_lane_status(const struct source_link *link, unsigned lane)
{
	return (unsigned)link->status[lane / 2] >> (lane % 2 * 4) & LANE_ALL_DONE;
}

unsigned source_lanes_without(const struct source_link *link, unsigned bits)
{
	unsigned lanes = 0;

	for (unsigned lane = 0; lane < link->lane_count; lane++) {
		if ((source_lane_status(link, lane) & bits) != bits)
			lanes |= 1U << lane;
	}
	return lanes;
}

bool source_link_is_locked(const struct source_link *link)
{
	unsigned alignment = link->status[DPCD_LANE_ALIGN_STATUS_UPDATED - DPCD_LANE0_1_STATUS];

	if (source_rate_is_uhbr(link->rate_mbps))
		return !source_lanes_without(link, LANE_CHANNEL_EQ_DONE | LANE_SYMBOL_LOCKED) &&
		       (alignment & INTERLANE_ALIGN_DONE) &&
		       (alignment & UHBR_CDS_INTERLANE_ALIGN_DONE);
	return !source_lanes_without(link, LANE_ALL_DONE) && (alignment & INTERLANE_ALIGN_DONE);
}

static enum dpsink_pattern pattern_within(const struct source_caps *caps, enum dpsink_pattern limit)
{
	if (caps->tps4 && limit >= DPSINK_PATTERN_TPS4)
		return DPSINK_PATTERN_TPS4;
	if (caps->tps3 && limit >= DPSINK_PATTERN_TPS3)
		return DPSINK_PATTERN_TPS3;
	return DPSINK_PATTERN_TPS2;
}

/* The standard's order: each lower rate, and then half the lanes from the top rate again. */
static int train_with_fallback(struct source *source, enum dpsink_pattern pattern,
			       bool *pattern_lost_clock)
{
	for (uint8_t lanes = source->caps.max_lane_count; lanes > 0; lanes /= 2) {
		for (uint32_t rate = source_top_rate(&source->caps); rate > 0;
		     rate = offered_rate_within(&source->caps, rate - 1)) {
			int result = source_train(source, rate, lanes, pattern);

			if (result != SOURCE_FAILURE_TRAINING)
				return result;
			source_notify(source, SOURCE_STEP_FALLBACK);
			if (source->link.pattern == pattern && !source_rate_is_uhbr(rate) &&
			    source_lanes_without(&source->link, LANE_CR_DONE))
				*pattern_lost_clock = true;
			result = source_stop_link(source);
			if (result < 0)
				return result;
		}
	}
	return SOURCE_FAILURE_TRAINING;
}

/* Some panels and repeaters offer TPS4 and lose the clock under it, at every rate. */
static int train_with_any_pattern(struct source *source)
{
	enum dpsink_pattern pattern = pattern_within(&source->caps, DPSINK_PATTERN_TPS4);

	for (;;) {
		bool pattern_lost_clock = false;
		int result = train_with_fallback(source, pattern, &pattern_lost_clock);

		if (result != SOURCE_FAILURE_TRAINING || !pattern_lost_clock ||
		    pattern == DPSINK_PATTERN_TPS2)
			return result;
		pattern = pattern_within(&source->caps, pattern - 1);
	}
}

/* If the link that a test asked for fails, the usual search follows. */
static int train_for_test(struct source *source)
{
	const struct source_test *test = &source->test;
	int result = source_train(source, test->rate_mbps, test->lane_count,
				  pattern_within(&source->caps, DPSINK_PATTERN_TPS4));

	if (result != SOURCE_FAILURE_TRAINING)
		return result;
	source_notify(source, SOURCE_STEP_FALLBACK);
	source->test.rate_mbps = 0;
	result = source_stop_link(source);
	return result < 0 ? result : SOURCE_FAILURE_TRAINING;
}

int source_start_link(struct source *source)
{
	int result =
		source->test.rate_mbps ? train_for_test(source) : source_retrain_quickly(source);

	if (result == SOURCE_FAILURE_TRAINING)
		result = train_with_any_pattern(source);
	if (result == DPSINK_OK) {
		source->link.is_trained = true;
		source->link.trained_at_us = source_time_us(source);
		source->edp.known_link = source->link;
		source_notify(source, SOURCE_STEP_TRAINED);
		return DPSINK_OK;
	}
	if (source_is_cut_off(result))
		return result;
	if (result == SOURCE_FAILURE_TRAINING)
		error_prefix("link training failed, even on 1 lane of RBR: ");

	int stopped = source_stop_link(source);

	return stopped < 0 ? stopped : result;
}
