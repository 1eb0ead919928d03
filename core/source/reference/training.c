/* 8b/10b link training at one rate and lane count: clock recovery, then equalisation. */
#include "core/source/reference/steps.h"

#include <string.h>

#define CLOCK_RECOVERY_READS_MAX 10
#define SAME_DRIVE_READS_MAX 5
#define EQUALISATION_READS_MAX 5
#define LATE_REQUESTS_MAX 6
#define LATE_REQUEST_WAIT_US 200000U
#define LATE_REQUEST_POLL_US 1000U

/* TRAINING_PATTERN_SET for each pattern. Only TPS4 is scrambled. */
static const uint8_t pattern_codes[] = {
	[DPSINK_PATTERN_TPS1] = TRAINING_PATTERN_1 | SCRAMBLING_DISABLE,
	[DPSINK_PATTERN_TPS2] = TRAINING_PATTERN_2 | SCRAMBLING_DISABLE,
	[DPSINK_PATTERN_TPS3] = TRAINING_PATTERN_3 | SCRAMBLING_DISABLE,
	[DPSINK_PATTERN_TPS4] = TRAINING_PATTERN_4,
};

/* The levels may not add up to more than 3. Swing wins, since the recovered clock needs it. */
static uint8_t requested_drive(const struct source_link *link, unsigned lane)
{
	const uint8_t *requests = &link->status[DPCD_ADJUST_REQUEST_LANE0_1 - DPCD_LANE0_1_STATUS];
	unsigned request = (unsigned)requests[lane / 2] >> (lane % 2 * 4);
	unsigned swing_max = DRIVE_LEVEL_MAX - link->lacks_swing_3;
	unsigned pre_emphasis_max = DRIVE_LEVEL_MAX - link->lacks_pre_emphasis_3;
	unsigned swing = (unsigned)min_u64(request & ADJUST_SWING_MASK, swing_max);
	unsigned pre_emphasis =
		(unsigned)min_u64((request & ADJUST_PRE_EMPHASIS_MASK) >> ADJUST_PRE_EMPHASIS_SHIFT,
				  pre_emphasis_max);

	if (swing + pre_emphasis > DRIVE_LEVEL_MAX)
		pre_emphasis = DRIVE_LEVEL_MAX - swing;
	return (uint8_t)(swing | (swing == swing_max ? MAX_SWING_REACHED : 0) |
			 pre_emphasis << PRE_EMPHASIS_SHIFT |
			 (pre_emphasis == pre_emphasis_max ? MAX_PRE_EMPHASIS_REACHED : 0));
}

static bool asks_for_new_drive(const struct source_link *link)
{
	for (unsigned lane = 0; lane < link->lane_count; lane++) {
		if (requested_drive(link, lane) != link->drive[lane])
			return true;
	}
	return false;
}

/* Whether a lane that has no clock already has all the swing there is. */
static bool swing_is_exhausted(const struct source_link *link)
{
	for (unsigned lane = 0; lane < link->lane_count; lane++) {
		if (!(source_lane_status(link, lane) & LANE_CR_DONE) &&
		    (link->drive[lane] & MAX_SWING_REACHED))
			return true;
	}
	return false;
}

static uint32_t pattern_address(const struct source_link *link)
{
	return link->hop ? repeater_address(DPCD_REPEATER1_TRAINING_PATTERN_SET, link->hop)
			 : DPCD_TRAINING_PATTERN_SET;
}

/* Here and below, the transmitter changes first and the DPCD then says what it does. */
static int adjust_drive(struct source *source)
{
	struct source_link *link = &source->link;

	for (unsigned lane = 0; lane < link->lane_count; lane++)
		link->drive[lane] = requested_drive(link, lane);

	int result = source_transmit(source, link->pattern);

	if (result < 0)
		return result;
	return source_write(source, pattern_address(link) + 1, link->drive, link->lane_count);
}

static int start_pattern(struct source *source, enum dpsink_pattern pattern)
{
	uint8_t settings[1 + LANES_MAX] = { pattern_codes[pattern] };
	int result = source_transmit(source, pattern);

	if (result < 0)
		return result;
	memcpy(&settings[1], source->link.drive, LANES_MAX);
	source->link.sink_is_training = true;
	return source_write(source, pattern_address(&source->link), settings,
			    1U + source->link.lane_count);
}

static int end_pattern(struct source *source)
{
	if (!source->link.sink_is_training)
		return DPSINK_OK;

	int result =
		source_write_byte(source, pattern_address(&source->link), TRAINING_PATTERN_DISABLE);

	source->link.sink_is_training = result < 0;
	return result;
}

/* One read a step and no more: a Novatek panel counts each as a step of its own. */
static int await_status(struct source *source, uint32_t interval_us)
{
	/* Repeaters can keep the source from the sink's status for longer than an IRQ may wait. */
	int result = source->link.hop ? source_pause(source, interval_us)
				      : source_delay(source, interval_us);

	if (result == DPSINK_OK)
		result = source->link.hop ? source_read_repeater_status(source)
					  : source_read_status(source);
	if (result == DPSINK_OK)
		source_notify(source, SOURCE_STEP_STATUS);
	return result;
}

int source_fail_lanes(const struct source_link *link, unsigned bits, const char *symptom)
{
	unsigned lanes = source_lanes_without(link, bits);
	char list[2 * LANES_MAX];
	size_t length = 0;

	if (lanes == 0)
		return fail(SOURCE_FAILURE_TRAINING, "the lanes never aligned");
	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		if (lanes >> lane & 1U) {
			list[length++] = (char)('0' + lane);
			list[length++] = ',';
		}
	}
	return fail(SOURCE_FAILURE_TRAINING, "%s %.*s %s", length > 2 ? "lanes" : "lane",
		    (int)length - 1, list, symptom);
}

static int recover_clock(struct source *source)
{
	const struct source_link *link = &source->link;
	int same_drive_reads = 0;
	int result = start_pattern(source, DPSINK_PATTERN_TPS1);

	for (int reads = 1; result == DPSINK_OK; reads++) {
		result = await_status(source, link->hop ? CLOCK_RECOVERY_INTERVAL_US
							: source->caps.clock_recovery_interval_us);
		if (result < 0 || !source_lanes_without(link, LANE_CR_DONE))
			break;
		if (swing_is_exhausted(link))
			return source_fail_lanes(link, LANE_CR_DONE,
						 "found no clock at maximum swing");
		same_drive_reads = asks_for_new_drive(link) ? 0 : same_drive_reads + 1;
		if (same_drive_reads == SAME_DRIVE_READS_MAX || reads == CLOCK_RECOVERY_READS_MAX)
			return source_fail_lanes(link, LANE_CR_DONE, "never recovered the clock");
		result = adjust_drive(source);
	}
	return result;
}

static int equalise(struct source *source, enum dpsink_pattern pattern)
{
	const struct source_link *link = &source->link;
	uint32_t interval_us = link->hop ? source_equalisation_interval_us(link->hop_interval)
					 : source->caps.equalisation_interval_us;
	int result = start_pattern(source, pattern);

	for (int reads = 1; result == DPSINK_OK; reads++) {
		result = await_status(source, interval_us);
		if (result < 0 || source_link_is_locked(link))
			break;
		if (source_lanes_without(link, LANE_CR_DONE))
			return source_fail_lanes(link, LANE_CR_DONE,
						 "lost the clock in equalisation");
		if (reads == EQUALISATION_READS_MAX)
			return source_fail_lanes(link, LANE_ALL_DONE, "never equalised");
		result = adjust_drive(source);
	}
	return result;
}

static uint8_t lane_count_set(const struct source *source)
{
	return (uint8_t)(source->link.lane_count |
			 (source->caps.enhanced_framing ? ENHANCED_FRAME_EN : 0));
}

/* POST_LT_ADJ_REQ: once the pattern has ended, the sink may ask for a few more changes of drive. */
static int follow_late_requests(struct source *source)
{
	const struct source_link *link = &source->link;
	const uint8_t *alignment =
		&link->status[DPCD_LANE_ALIGN_STATUS_UPDATED - DPCD_LANE0_1_STATUS];

	/* To the sink the training is over, and some answer that with a replug. */
	source->link.trained_at_us = source_time_us(source);

	int result = source_outwait_replug(source);
	uint64_t asked_us = source_time_us(source);

	for (int requests = 0; result == DPSINK_OK && requests < LATE_REQUESTS_MAX;) {
		result = source_pause(source, LATE_REQUEST_POLL_US);
		if (result == DPSINK_OK)
			result = source_read_status(source);
		if (result == DPSINK_OK && !source_link_is_locked(link))
			result = fail(SOURCE_FAILURE_LINK_LOST,
				      "the link lost lock straight after training");
		if (result < 0 || !(*alignment & POST_LT_ADJ_REQ_IN_PROGRESS) ||
		    source_time_us(source) - asked_us > LATE_REQUEST_WAIT_US)
			break;
		if (!asks_for_new_drive(link))
			continue;
		requests++;
		asked_us = source_time_us(source);
		result = adjust_drive(source);
	}
	if (result < 0 && result != SOURCE_FAILURE_LINK_LOST)
		return result;

	int revoked = source_write_byte(source, DPCD_LANE_COUNT_SET, lane_count_set(source));

	return revoked < 0 ? revoked : result;
}

int source_configure_link(struct source *source, bool grants_late_requests)
{
	const struct source_link *link = &source->link;
	bool is_uhbr = source_rate_is_uhbr(link->rate_mbps);
	const uint8_t spread_and_coding[] = { 0, is_uhbr ? CODING_128B132B : CODING_8B10B };
	int table_index = source_table_index(source);
	uint8_t rate_and_lanes[] = {
		is_uhbr ? source_uhbr_link_bw(link->rate_mbps)
			: (uint8_t)(link->rate_mbps / LINK_RATE_UNIT_MBPS),
		lane_count_set(source) | (grants_late_requests ? POST_LT_ADJ_REQ_GRANTED : 0),
	};
	/* An unplug may have cut the last training short, and the rate must not change in one. */
	int result = end_pattern(source);

	if (result == DPSINK_OK)
		result = source_await_intra_hop(source);
	if (result == DPSINK_OK)
		result = source_prepare_repeaters(source);
	if (result == DPSINK_OK)
		result = source_prepare_fec(source);
	if (result == DPSINK_OK)
		result = source_write(source, DPCD_DOWNSPREAD_CTRL, spread_and_coding, 2);
	if (table_index >= 0 && !is_uhbr)
		rate_and_lanes[0] = 0;
	if (result == DPSINK_OK)
		result = source_write(source, DPCD_LINK_BW_SET, rate_and_lanes, 2);
	if (result == DPSINK_OK && rate_and_lanes[0] == 0)
		result = source_write_byte(source, DPCD_LINK_RATE_SET, (uint8_t)table_index);
	return result;
}

/* Ends the last hop's pattern, and leaves this one's on. */
static int train_hop(struct source *source, uint8_t hop, enum dpsink_pattern equalisation_pattern)
{
	int result = end_pattern(source);

	if (result == DPSINK_OK)
		result = source_select_hop(source, hop);
	if (result == DPSINK_OK)
		result = recover_clock(source);
	if (result == DPSINK_OK)
		result = equalise(source, equalisation_pattern);
	if (result == SOURCE_FAILURE_TRAINING && hop > 0)
		error_prefix("at repeater %u, ", hop);
	return result;
}

static int train_8b10b(struct source *source, enum dpsink_pattern equalisation_pattern)
{
	int result = DPSINK_OK;

	for (int hop = source->repeaters.count; hop >= 0 && result == DPSINK_OK; hop--)
		result = train_hop(source, (uint8_t)hop, equalisation_pattern);
	return result;
}

int source_train(struct source *source, uint32_t rate_mbps, uint8_t lane_count,
		 enum dpsink_pattern equalisation_pattern)
{
	struct source_link *link = &source->link;
	/* As in amdgpu, never where TPS4 is offered. */
	bool grants_late_requests = source->caps.adjusts_after_training && !source->caps.tps4 &&
				    !source_rate_is_uhbr(rate_mbps) &&
				    !source->repeaters.are_present;

	link->rate_mbps = rate_mbps;
	link->lane_count = lane_count;
	memset(link->drive, 0, sizeof(link->drive));
	source_notify(source, SOURCE_STEP_TRAINING);

	int result = source_configure_link(source, grants_late_requests);

	if (result == DPSINK_OK)
		result = source_rate_is_uhbr(rate_mbps) ? source_train_uhbr(source)
							: train_8b10b(source, equalisation_pattern);
	if (source_is_cut_off(result))
		return result;

	int ended = end_pattern(source);

	if (ended < 0)
		return ended;
	if (result == DPSINK_OK)
		result = source_transmit(source, DPSINK_PATTERN_IDLE);
	return result == DPSINK_OK && grants_late_requests ? follow_late_requests(source) : result;
}
