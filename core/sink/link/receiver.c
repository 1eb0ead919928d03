#include "core/sink/link/receiver.h"

#include "core/model/caps.h"
#include "core/sink/link/hop.h"
#include "core/sink/link/repeaters.h"

#include <string.h>

_Static_assert(DPSINK_PATTERN_OFF == 0 && DPSINK_PATTERN_TPS1 == 1 && DPSINK_PATTERN_TPS4 == 4,
	       "dpcd_pattern() numbers the patterns as the public API does");

/* They are read as the sink settles, since on the adapter the reply would wait for it. */
void receiver_note_write(struct sink *sink)
{
	sink->receiver.registers_are_new = true;
}

static void follow_registers(struct sink *sink)
{
	const uint8_t *registers = sink->dpcd.bytes;
	struct sink_receiver *receiver = &sink->receiver;
	uint8_t coding = registers[DPCD_MAIN_LINK_CHANNEL_CODING_SET];

	receiver->registers_are_new = false;
	receiver->lane_count = dpcd_lane_count(registers[DPCD_LANE_COUNT_SET]);
	/* LINK_RATE_SET starts at 0, which is an index too: with no lanes, nothing was chosen. */
	receiver->rate_mbps = dpcd_rate_mbps((struct dpcd_rate_registers){
		.link_bw = registers[DPCD_LINK_BW_SET],
		.coding = coding,
		.rate_set = receiver->lane_count ? registers[DPCD_LINK_RATE_SET] : DPCD_UNKNOWN,
		.table = registers + DPCD_SUPPORTED_LINK_RATES,
	});
	receiver->pattern =
		dpcd_pattern(registers[DPCD_TRAINING_PATTERN_SET], coding & CODING_128B132B);
	memcpy(receiver->drive, registers + DPCD_TRAINING_LANE0_SET, LANES_MAX);
	if (receiver->pattern != DPSINK_PATTERN_OFF)
		receiver->follows_tx = false;
	repeaters_follow_registers(sink);
}

/* eDP 1.4 ignores LINK_RATE_SET while LINK_BW_SET has a rate. From 1.5 on, the last choice holds.
 */
void receiver_follow_rate_set(struct sink *sink)
{
	if (sink->dpcd.bytes[DPCD_EDP_REV] >= EDP_REV_1_5)
		sink->dpcd.bytes[DPCD_LINK_BW_SET] = 0;
	receiver_note_write(sink);
}

bool receiver_takes_video(const struct sink *sink)
{
	uint8_t sent = sink->source.tx.pattern;

	if (!link_is_trained(&sink->link) ||
	    (sent >= DPSINK_PATTERN_TPS1 && sent <= DPSINK_PATTERN_TPS4))
		return false;
	if (rate_is_uhbr(sink->link.state.rate_mbps))
		return true;
	for (unsigned hop = 1; hop <= sink->receiver.active_repeaters; hop++) {
		uint32_t address = repeater_address(DPCD_REPEATER1_TRAINING_PATTERN_SET, hop);

		if (dpcd_store_get(&sink->dpcd, address) & SCRAMBLING_DISABLE)
			return false;
	}
	return !sink->receiver.training_hops &&
	       !(sink->dpcd.bytes[DPCD_TRAINING_PATTERN_SET] & SCRAMBLING_DISABLE);
}

void receiver_configure(struct sink *sink)
{
	sink->link.losses = 0;
	for (size_t i = 0; i < REPEATERS_MAX; i++) {
		sink->repeaters[i].losses = 0;
		sink->repeaters[i].causes.channel_is_known = false;
	}
}

void receiver_restart(struct sink *sink)
{
	receiver_configure(sink);
	sink->receiver.follows_tx = sink->source.tx_is_new = false;
	sink->receiver.outage_ends_us = TIME_NEVER;
	hops_lose_lock(sink);
	follow_registers(sink);
}

static void follow_tx(struct sink *sink)
{
	struct sink_receiver *receiver = &sink->receiver;
	const struct tx_report *tx = &sink->source.tx;

	sink->source.tx_is_new = false;
	if (tx->pattern == DPSINK_PATTERN_OFF)
		receiver->follows_tx = false;
	else if (tx->pattern == DPSINK_PATTERN_TPS1 && receiver->pattern == DPSINK_PATTERN_OFF)
		receiver->follows_tx =
			(caps_have_no_aux_handshake(&sink->dpcd) || receiver->may_rest) &&
			!rate_is_uhbr(tx->rate_mbps) && !receiver->trained_repeaters;
}

static struct link_input gather_input(const struct sink *sink)
{
	const struct sink_receiver *receiver = &sink->receiver;
	const struct tx_report *tx = &sink->source.tx;
	struct link_input input = {
		.now_us = sink->now_us,
		.rate_mbps = receiver->rate_mbps,
		.lane_count = receiver->lane_count,
		.pattern = receiver->pattern,
		.repeater_count = receiver->repeater_count,
		.passed = { ALL_LANES, ALL_LANES, ALL_LANES },
		.uhbr = &sink->settings.uhbr,
		.fec_ready = sink->dpcd.bytes[DPCD_FEC_CAPABILITY] & FEC_CAPABLE &&
			     sink->dpcd.bytes[DPCD_FEC_CONFIGURATION] & FEC_READY,
		.no_handshake = receiver->follows_tx,
		.has_signal = true,
		.may_train = sink->power.state == POWER_D0 || sink->settings.power.train_asleep,
	};

	memcpy(input.drive, receiver->drive, LANES_MAX);
	if (receiver->follows_tx) {
		input.rate_mbps = tx->rate_mbps;
		input.lane_count = tx->lane_count;
		input.pattern =
			tx->pattern <= DPSINK_PATTERN_TPS4 ? tx->pattern : DPSINK_PATTERN_OFF;
	}
	if (input.pattern == DPSINK_PATTERN_OFF)
		return input;
	input.rate_advertised =
		rate_is_uhbr(input.rate_mbps)
			? caps_have_uhbr_rate(&sink->dpcd, sink->dpcd.bytes[DPCD_LINK_BW_SET])
			: caps_have_rate(&sink->dpcd, input.rate_mbps);
	input.lanes_supported = caps_have_lanes(&sink->dpcd, input.lane_count);
	input.pattern_supported = caps_have_pattern(&sink->dpcd, input.pattern);
	return input;
}

void receiver_settle(struct sink *sink)
{
	if (sink->receiver.registers_are_new)
		follow_registers(sink);
	if (sink->source.tx_is_new)
		follow_tx(sink);

	struct link_input input = gather_input(sink);
	const struct channel *channel = &sink->settings.channel;
	struct channel behind_repeaters;

	if (sink->now_us >= sink->receiver.outage_ends_us) {
		sink->link.outage = (struct lane_progress){ 0 };
		for (size_t i = 0; i < sink->receiver.active_repeaters; i++)
			sink->repeaters[i].outage = (struct lane_progress){ 0 };
		sink->receiver.outage_ends_us = TIME_NEVER;
	}
	sink->receiver.repeaters_due_us = TIME_NEVER;
	if (input.repeater_count > 0 || sink->receiver.active_repeaters > 0) {
		behind_repeaters = *channel;
		repeaters_update(sink, &input, &behind_repeaters);
		channel = &behind_repeaters;
	}
	if (sink->receiver.trained_repeaters == 0)
		hop_hear_source(sink, &input);
	hop_step(sink, &sink->link, &input, channel);
}

void receiver_announce(struct sink *sink)
{
	if (sink->link.state.lane_count > 0)
		EMIT(sink, DPSINK_EVENT_LINK, .link = sink->link.state);
}

enum command_result receiver_drop_link(struct sink *sink, const struct sink_command *command)
{
	const struct command_drop_link *drop = &command->drop_link;
	struct link *link = &sink->link;

	if (drop->hop > sink->receiver.repeater_count)
		return COMMAND_INVALID;
	/* The loss at a repeater that the source does not train shows only at the sink. */
	if (drop->hop > 0 && drop->hop <= sink->receiver.active_repeaters)
		link = &sink->repeaters[drop->hop - 1];
	link->outage.clock |= drop->clock & ALL_LANES;
	link->outage.symbols |= drop->symbols & ALL_LANES;
	link->outage.alignment |= drop->alignment & ALL_LANES;
	sink->receiver.outage_ends_us =
		drop->duration_us ? sink->now_us + drop->duration_us : TIME_NEVER;
	if (drop->irq)
		sink_queue_irq(sink, IRQ_WIDTH_US);
	return COMMAND_DONE;
}
