#include "core/sink/link/repeaters.h"

#include "core/base/minmax.h"
#include "core/sink/link/channel.h"
#include "core/sink/link/hop.h"
#include "dpcd/link.h"
#include "dpcd/map.h"

#include <string.h>

void repeaters_follow_registers(struct sink *sink)
{
	struct sink_receiver *receiver = &sink->receiver;
	const struct dpcd_store *dpcd = &sink->dpcd;

	/* Not the revision, which amdgpu has found wrong in repeaters that work. */
	uint8_t count = repeater_count_of(dpcd_store_get(dpcd, DPCD_REPEATER_COUNT));

	/* A repeater that leaves the count keeps no lock, so nothing else need visit it. */
	for (size_t i = count; i < receiver->repeater_count; i++)
		link_lose_lock(&sink->repeaters[i]);
	receiver->repeater_count = count;
	receiver->trained_repeaters = 0;
	/* With 128b/132b, repeaters train one another in either mode. */
	if (receiver->repeater_count > 0 && !rate_is_uhbr(receiver->rate_mbps) &&
	    dpcd_store_get(dpcd, DPCD_REPEATER_MODE) == REPEATER_MODE_NON_TRANSPARENT)
		receiver->trained_repeaters = receiver->repeater_count;
}

void repeaters_note_read(struct sink *sink, const struct aux_request *request)
{
	for (unsigned hop = 1; hop <= sink->receiver.repeater_count; hop++) {
		uint32_t address = repeater_address(DPCD_REPEATER1_LANE_ALIGN_STATUS_UPDATED, hop);

		if (aux_overlaps(request, address, address))
			dpcd_change_bits(sink, address, LINK_STATUS_UPDATED, false);
	}
}

void repeaters_screen_write(struct sink *sink, const struct aux_request *request, uint8_t *access)
{
	/* A count that is nonsense still has a mode, which i915 sets to transparent. */
	uint32_t first_absent = dpcd_store_get(&sink->dpcd, DPCD_REPEATER_COUNT)
					? repeater_address(DPCD_REPEATER1_TRAINING_PATTERN_SET,
							   sink->receiver.repeater_count + 1U)
					: DPCD_REPEATER_REV;

	for (uint32_t i = 0; i < request->length; i++) {
		uint32_t address = request->address + i;

		if (address >= first_absent && address <= DPCD_REPEATER_BLOCKS_END) {
			access[i] = DPCD_UNIMPLEMENTED;
		} else if (address == DPCD_REPEATER_EXTENDED_WAIT_TIMEOUT) {
			dpcd_change_bits(sink, address, EXTENDED_WAKE_TIMEOUT_GRANT,
					 request->data[i] & EXTENDED_WAKE_TIMEOUT_GRANT);
			access[i] = DPCD_UNIMPLEMENTED;
		}
	}
}

uint32_t repeaters_wake_time_us(const struct sink *sink)
{
	unsigned timeout = dpcd_store_get(&sink->dpcd, DPCD_REPEATER_EXTENDED_WAIT_TIMEOUT);

	if (sink->receiver.repeater_count == 0 || !(timeout & EXTENDED_WAKE_TIMEOUT_GRANT))
		return 0;
	return (timeout & EXTENDED_WAKE_TIMEOUT_REQUEST_MASK) * EXTENDED_WAKE_TIMEOUT_UNIT_US;
}

void repeaters_delay_reply(const struct sink *sink, const struct aux_request *request,
			   struct aux_reply *reply)
{
	uint64_t turnaround_us = reply->turnaround_us;

	/* A request for a repeater's own registers goes no further. */
	for (unsigned hop = sink->receiver.trained_repeaters; hop > 0; hop--) {
		uint32_t block = repeater_address(DPCD_REPEATER1_TRAINING_PATTERN_SET, hop);

		turnaround_us += sink->settings.repeater_aux_delay_us;
		if (request->address - block < REPEATER_BLOCK_SIZE)
			break;
	}
	reply->turnaround_us = (uint16_t)min_u64(turnaround_us, UINT16_MAX);
}

static bool offers_lanes(const struct dpcd_store *dpcd, unsigned lane_count)
{
	return dpcd_lane_count_is_legal(lane_count) &&
	       is_within(lane_count,
			 dpcd_lane_count(dpcd_store_get(dpcd, DPCD_REPEATER_MAX_LANE_COUNT)));
}

static bool offers_rate(const struct dpcd_store *dpcd, uint32_t rate_mbps)
{
	if (rate_is_uhbr(rate_mbps))
		return (dpcd_store_get(dpcd, DPCD_REPEATER_CODING) & REPEATER_128B132B_SUPPORTED) &&
		       (dpcd_store_get(dpcd, DPCD_REPEATER_128B132B_RATES) &
			dpcd->bytes[DPCD_LINK_BW_SET]);
	return rate_mbps != 0 &&
	       is_within(rate_mbps,
			 dpcd_store_get(dpcd, DPCD_REPEATER_MAX_LINK_RATE) * LINK_RATE_UNIT_MBPS);
}

/*
 * The source trains as if the sink were next to it. Its drive must suit the first hop, the others
 * find their own, and the sink gets only what every hop can carry.
 */
static void pass_through(const struct sink *sink, struct link_input *input, struct channel *whole)
{
	bool rate_is_offered = offers_rate(&sink->dpcd, input->rate_mbps);
	/* Outside training, only the drive that the source's own hop asks for matters. */
	unsigned first = input->pattern == DPSINK_PATTERN_OFF ? input->repeater_count : 1U;

	if (!offers_lanes(&sink->dpcd, input->lane_count))
		input->passed.clock = 0;
	for (unsigned hop = first; hop <= input->repeater_count; hop++) {
		struct channel channel = channel_of_hop(&sink->settings, hop);
		struct lane_progress passed = channel_passes(&channel, input->rate_mbps);

		if (!rate_is_offered && !rate_is_listed(&channel.extra_rates, input->rate_mbps))
			passed.clock = 0;
		input->passed.clock &= passed.clock;
		input->passed.symbols &= passed.symbols;
		channel_add_hop(whole, &channel);
		whole->steering = channel.steering;
		memcpy(whole->swing, channel.swing, LANES_MAX);
		memcpy(whole->pre_emphasis, channel.pre_emphasis, LANES_MAX);
	}
}

/* An outage hides the lock of the hops after it, so that all of them recover when it ends. */
static void hear_repeater(const struct link *repeater, struct link *link, struct link_input *input)
{
	input->has_signal = link_is_locked(repeater);
	if (input->has_signal || !link_has_outage(repeater) || input->pattern != DPSINK_PATTERN_OFF)
		return;
	input->has_signal = true;
	link->outage.clock = ALL_LANES;
}

/* Each hop has the sink's rate and lanes, and a pattern and a drive of its own. */
static void train_hop(struct sink *sink, uint8_t hop, struct link_input input)
{
	uint32_t pattern_address = repeater_address(DPCD_REPEATER1_TRAINING_PATTERN_SET, hop);
	struct link *link = &sink->repeaters[hop - 1];

	input.pattern = dpcd_pattern(dpcd_store_get(&sink->dpcd, pattern_address), false);
	/* Until its training begins, a hop has nothing to tell; the adapter saves the time. */
	if (input.pattern == DPSINK_PATTERN_OFF && link->state.lane_count == 0 &&
	    !link_is_training(link))
		return;
	dpcd_store_read(&sink->dpcd, pattern_address + 1, input.drive, LANES_MAX);
	/* A repeater takes every pattern, whatever the state of the sink behind it. */
	input.pattern_supported = input.may_train = true;
	if (hop == input.repeater_count)
		hop_hear_source(sink, &input);
	else
		hear_repeater(&sink->repeaters[hop], link, &input);
	if (link_is_at_rest(link, &input))
		return;

	struct channel channel = channel_of_hop(&sink->settings, hop);

	link->state.hop = hop;
	hop_step(sink, link, &input, &channel);
	if (link->deadline_us)
		sink->receiver.repeaters_due_us =
			min_u64(sink->receiver.repeaters_due_us, link->deadline_us);
}

static void train_hops(struct sink *sink, struct link_input *input)
{
	struct link_input hop_input = *input;

	hop_input.rate_advertised = offers_rate(&sink->dpcd, input->rate_mbps);
	hop_input.lanes_supported = offers_lanes(&sink->dpcd, input->lane_count);
	for (uint8_t hop = input->repeater_count; hop > 0; hop--)
		train_hop(sink, hop, hop_input);
	hear_repeater(&sink->repeaters[0], &sink->link, input);
}

/* A repeater that has gone, or turned transparent, forgets its training and breaks the link. */
static void retire_hop(struct sink *sink, uint8_t hop)
{
	static const uint8_t zeros[HOP_REQUEST + 2 - HOP_STATUS];
	struct link *link = &sink->repeaters[hop - 1];
	bool had_link = link->state.lane_count > 0;

	*link = (struct link){ .state.hop = hop, .losses = link->losses };
	sink->receiver.training_hops &= (uint16_t) ~(1U << hop);
	dpcd_store_write(&sink->dpcd, repeater_address(DPCD_REPEATER1_LANE0_1_STATUS, hop), zeros,
			 sizeof(zeros));
	hops_lose_lock(sink);
	if (had_link)
		EMIT(sink, DPSINK_EVENT_LINK, .link = link->state);
}

void repeaters_update(struct sink *sink, struct link_input *input, struct channel *channel)
{
	for (uint8_t hop = sink->receiver.active_repeaters; hop > sink->receiver.trained_repeaters;
	     hop--)
		retire_hop(sink, hop);
	sink->receiver.active_repeaters = sink->receiver.trained_repeaters;
	if (sink->receiver.active_repeaters > 0)
		train_hops(sink, input);
	else if (input->repeater_count > 0)
		pass_through(sink, input, channel);
}
