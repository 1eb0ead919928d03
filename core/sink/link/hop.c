#include "core/sink/link/hop.h"

#include "core/model/caps.h"

#include <string.h>

void hops_lose_lock(struct sink *sink)
{
	link_lose_lock(&sink->link);
	for (size_t i = 0; i < sink->receiver.repeater_count; i++)
		link_lose_lock(&sink->repeaters[i]);
}

void hop_hear_source(const struct sink *sink, struct link_input *input)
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

static bool status_differs(const struct link_state *a, const struct link_state *b)
{
	return a->aligned != b->aligned || a->uhbr_status != b->uhbr_status ||
	       memcmp(a->status, b->status, LANES_MAX) != 0 ||
	       memcmp(a->request, b->request, LANES_MAX) != 0;
}

static void store_nibbles(struct sink *sink, uint32_t address, const uint8_t lanes[LANES_MAX])
{
	dpcd_store_set(&sink->dpcd, address, dpcd_lane_pair(lanes));
	dpcd_store_set(&sink->dpcd, address + 1, dpcd_lane_pair(lanes + 2));
}

static void publish_status(struct sink *sink, const struct link_state *state)
{
	uint32_t address = dpcd_hop_address(state->hop, HOP_STATUS);
	unsigned kept = dpcd_store_get(&sink->dpcd, address + 2) & DOWNSTREAM_PORT_STATUS_CHANGED;
	/* Linux waits for INTERLANE_ALIGN_DONE before it begins the clock-data switch. */
	bool aligned = state->aligned || (state->uhbr_status & UHBR_EQ_INTERLANE_ALIGN_DONE);

	store_nibbles(sink, address, state->status);
	store_nibbles(sink, dpcd_hop_address(state->hop, HOP_REQUEST), state->request);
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
	    !sink->receiver.may_rest)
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

void hop_step(struct sink *sink, struct link *link, const struct link_input *input,
	      const struct channel *channel)
{
	struct link before = *link;

	link_update(link, input, channel);
	if (memcmp(&before.state, &link->state, sizeof(before.state)) == 0)
		return;
	/* Only on a change, so that a poked status stands until then. */
	if (status_differs(&before.state, &link->state))
		publish_status(sink, &link->state);
	if (link == &sink->link)
		publish_coding(sink, &link->state, &before.state);
	mark_progress(sink, link, &before);
	EMIT(sink, DPSINK_EVENT_LINK, .link = link->state);
}
