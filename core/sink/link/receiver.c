/* The sink's own receiver: feeds the lane model from the DPCD and TX, and reports its status. */
#include "core/model/caps.h"
#include "core/sink/parts.h"

#include <string.h>

static uint8_t uhbr_pattern(uint8_t value)
{
	value &= TRAINING_PATTERN_MASK;
	if (value == TRAINING_PATTERN_2_CDS)
		return LINK_PATTERN_CDS;
	return value <= TRAINING_PATTERN_2 ? value : DPSINK_PATTERN_OFF;
}

void receiver_follow_registers(struct sink *sink)
{
	const uint8_t *registers = sink->dpcd.bytes;
	struct link_request *request = &sink->link_request;
	uint8_t pattern = registers[DPCD_TRAINING_PATTERN_SET];

	request->rate_mbps = rate_from_registers(&sink->dpcd);
	request->lane_count = registers[DPCD_LANE_COUNT_SET] & LANE_COUNT_MASK;
	request->pattern = registers[DPCD_MAIN_LINK_CHANNEL_CODING_SET] & CODING_128B132B
				   ? uhbr_pattern(pattern)
				   : pattern_from_register(pattern);
	memcpy(request->drive, registers + DPCD_TRAINING_LANE0_SET, LANES_MAX);
	if (request->pattern != DPSINK_PATTERN_OFF)
		request->follows_tx = false;
	repeaters_follow_registers(sink);
}

void receiver_follow_tx(struct sink *sink)
{
	struct link_request *request = &sink->link_request;
	const struct tx_report *tx = &sink->source.tx;

	if (tx->pattern == DPSINK_PATTERN_OFF)
		request->follows_tx = false;
	else if (tx->pattern == DPSINK_PATTERN_TPS1 && request->pattern == DPSINK_PATTERN_OFF)
		request->follows_tx =
			(caps_have_no_aux_handshake(&sink->dpcd) || psr_holds_frame(sink)) &&
			!rate_is_uhbr(tx->rate_mbps) && !request->trained_repeaters;
}

void receiver_lose_lock(struct sink *sink)
{
	link_lose_lock(&sink->link);
	for (size_t i = 0; i < sink->link_request.repeater_count; i++)
		link_lose_lock(&sink->repeaters[i]);
}

void receiver_hear_source(const struct sink *sink, struct link_input *input)
{
	const struct tx_report *tx = &sink->source.tx;

	if (!source_reports(sink, DPSINK_REPORT_TX))
		return;
	/* With 128b/132b, the last repeater drives the sink at the presets in the registers. */
	if (!rate_is_uhbr(input->rate_mbps) || input->repeater_count == 0)
		memcpy(input->drive, tx->drive, LANES_MAX);
	input->has_signal = tx->pattern != DPSINK_PATTERN_OFF &&
			    tx->rate_mbps == input->rate_mbps &&
			    tx->lane_count == input->lane_count;
	/* A source cannot change its transmitter and the register at one instant. */
	if (tx->pattern !=
	    (input->pattern == LINK_PATTERN_CDS ? DPSINK_PATTERN_TPS2 : input->pattern))
		input->may_train = false;
}

static struct link_input gather_input(const struct sink *sink)
{
	const struct link_request *request = &sink->link_request;
	const struct tx_report *tx = &sink->source.tx;
	struct link_input input = {
		.now_us = sink->now_us,
		.rate_mbps = request->rate_mbps,
		.lane_count = request->lane_count,
		.pattern = request->pattern,
		.repeater_count = request->repeater_count,
		.passed = { ALL_LANES, ALL_LANES, ALL_LANES },
		.uhbr = &sink->settings.uhbr,
		.fec_ready = sink->dpcd.bytes[DPCD_FEC_CAPABILITY] & FEC_CAPABLE &&
			     sink->dpcd.bytes[DPCD_FEC_CONFIGURATION] & FEC_READY,
		.has_signal = true,
		.may_train = sink->power == POWER_D0 || sink->settings.power.train_asleep,
	};

	memcpy(input.drive, request->drive, LANES_MAX);
	if (request->follows_tx) {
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

static bool status_differs(const struct link_state *a, const struct link_state *b)
{
	return a->aligned != b->aligned || a->uhbr_status != b->uhbr_status ||
	       memcmp(a->status, b->status, LANES_MAX) != 0 ||
	       memcmp(a->request, b->request, LANES_MAX) != 0;
}

static void store_nibbles(struct sink *sink, uint32_t address, const uint8_t lanes[LANES_MAX])
{
	dpcd_store_set(&sink->dpcd, address, (uint8_t)(lanes[0] | lanes[1] << 4));
	dpcd_store_set(&sink->dpcd, address + 1, (uint8_t)(lanes[2] | lanes[3] << 4));
}

static void publish_status(struct sink *sink, const struct link_state *state, uint32_t address,
			   uint32_t gap)
{
	unsigned kept = dpcd_store_get(&sink->dpcd, address + 2) & DOWNSTREAM_PORT_STATUS_CHANGED;
	/* Linux waits for INTERLANE_ALIGN_DONE before it begins the clock-data switch. */
	bool aligned = state->aligned || (state->uhbr_status & UHBR_EQ_INTERLANE_ALIGN_DONE);

	store_nibbles(sink, address, state->status);
	store_nibbles(sink, address + gap, state->request);
	dpcd_store_set(&sink->dpcd, address + 2,
		       (uint8_t)(kept | state->uhbr_status | LINK_STATUS_UPDATED |
				 (aligned ? INTERLANE_ALIGN_DONE : 0)));
}

static void mark_progress(struct sink *sink, const struct link *link, const struct link *before)
{
	if (link->state.pattern == DPSINK_PATTERN_TPS1 &&
	    before->state.pattern != DPSINK_PATTERN_TPS1)
		sink_mark(sink, MILESTONE_TRAINING);
	if (link->state.pattern >= DPSINK_PATTERN_TPS2 &&
	    before->state.pattern < DPSINK_PATTERN_TPS2)
		sink_mark(sink, MILESTONE_EQUALISING);
	if (link != &sink->link)
		return;
	if (link_is_trained(link) && !link_is_trained(before))
		sink_mark(sink, MILESTONE_TRAINED);
	if (!link_is_trained(before) || link_is_locked(link))
		return;
	if (link_has_outage(link))
		sink_mark(sink, MILESTONE_LINK_LOST);
	if (sink->announced.present && !sink->incidental && caps_have_esi(&sink->dpcd) &&
	    !psr_holds_frame(sink))
		dpcd_change_bits(sink, DPCD_LINK_SERVICE_IRQ_VECTOR_ESI0, LINK_STATUS_CHANGED,
				 true);
}

static bool trains_uhbr(const struct link_state *state)
{
	return rate_is_uhbr(state->rate_mbps) && state->pattern != DPSINK_PATTERN_OFF;
}

/* The transmitter's FEC symbols are not reported: they follow from FEC_READY and the training. */
static void publish_coding(struct sink *sink, const struct link_state *state,
			   const struct link_state *before)
{
	if (state->fec != before->fec && sink->announced.present && !sink->incidental)
		dpcd_change_bits(sink, DPCD_FEC_STATUS,
				 state->fec ? FEC_DECODE_EN_DETECTED : FEC_DECODE_DIS_DETECTED,
				 true);
	if (trains_uhbr(state) != trains_uhbr(before))
		dpcd_change_bits(sink, DPCD_SINK_STATUS, INTRA_HOP_AUX_REPLY_INDICATION,
				 trains_uhbr(state));
}

void receiver_step(struct sink *sink, struct link *link, const struct link_input *input,
		   const struct channel *channel, uint32_t status_address, uint32_t gap)
{
	struct link before = *link;

	link_update(link, input, channel);
	if (memcmp(&before.state, &link->state, sizeof(before.state)) == 0)
		return;
	/* Only on a change, so that a poked status stands until then. */
	if (status_differs(&before.state, &link->state))
		publish_status(sink, &link->state, status_address, gap);
	if (link == &sink->link)
		publish_coding(sink, &link->state, &before.state);
	mark_progress(sink, link, &before);
	EMIT(sink, DPSINK_EVENT_LINK, .link = link->state);
}

void receiver_update(struct sink *sink)
{
	struct link_input input = gather_input(sink);
	const struct channel *channel = &sink->settings.channel;
	struct channel behind_repeaters;

	if (sink->now_us >= sink->outage_ends_us) {
		sink->link.outage = (struct lane_progress){ 0 };
		for (size_t i = 0; i < sink->active_repeaters; i++)
			sink->repeaters[i].outage = (struct lane_progress){ 0 };
		sink->outage_ends_us = TIME_NEVER;
	}
	if (input.repeater_count > 0 || sink->active_repeaters > 0) {
		behind_repeaters = *channel;
		repeaters_update(sink, &input, &behind_repeaters);
		channel = &behind_repeaters;
	}
	if (sink->link_request.trained_repeaters == 0)
		receiver_hear_source(sink, &input);
	receiver_step(sink, &sink->link, &input, channel, DPCD_LANE0_1_STATUS,
		      DPCD_ADJUST_REQUEST_LANE0_1 - DPCD_LANE0_1_STATUS);
}

void sink_drop_link(struct sink *sink, uint32_t hop, struct lane_progress loss, bool irq,
		    uint32_t duration_us)
{
	/* The loss at a repeater that the source does not train shows only at the sink. */
	struct link *link =
		hop > 0 && hop <= sink->active_repeaters ? &sink->repeaters[hop - 1] : &sink->link;

	link->outage.clock |= loss.clock;
	link->outage.symbols |= loss.symbols;
	link->outage.alignment |= loss.alignment;
	sink->outage_ends_us = duration_us ? sink->now_us + duration_us : TIME_NEVER;
	if (irq)
		sink_irq(sink, IRQ_WIDTH_US);
	else
		sink_settle(sink);
}
