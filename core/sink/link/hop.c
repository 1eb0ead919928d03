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
	input->hears_tx = !rate_is_uhbr(input->rate_mbps) || input->repeater_count == 0;
	if (input->hears_tx)
		memcpy(input->drive, tx->drive, LANES_MAX);
	input->has_signal = tx->pattern != DPSINK_PATTERN_OFF &&
			    tx->rate_mbps == input->rate_mbps &&
			    tx->lane_count == input->lane_count;
	/* A source cannot change its transmitter and the register at one instant. */
	if (tx->pattern !=
	    (input->pattern == LINK_PATTERN_CDS ? DPSINK_PATTERN_TPS2 : input->pattern))
		input->may_train = false;
}

static struct hop_status status_of(const struct link *link)
{
	const struct link_state *state = &link->state;

	return (struct hop_status){
		.lanes = { dpcd_lane_pair(state->status), dpcd_lane_pair(state->status + 2) },
		.alignment = (uint8_t)(state->uhbr_status |
				       (link->shows_aligned ? INTERLANE_ALIGN_DONE : 0)),
		.requests = { dpcd_lane_pair(state->request), dpcd_lane_pair(state->request + 2) },
		.succeeds = link_phase_succeeds(link),
	};
}

/* Only a change reaches the registers, so that a poked status stands until then. */
static void show_status(struct sink *sink, struct link *link, struct hop_status status)
{
	bool changes = memcmp(&link->shown, &status, offsetof(struct hop_status, succeeds)) != 0;

	link->shown = status;
	if (!changes)
		return;

	uint32_t address = dpcd_hop_address(link->state.hop, HOP_STATUS);
	uint32_t requests = dpcd_hop_address(link->state.hop, HOP_REQUEST);
	unsigned kept = dpcd_store_get(&sink->dpcd, address + 2) & DOWNSTREAM_PORT_STATUS_CHANGED;

	for (unsigned pair = 0; pair < 2; pair++) {
		dpcd_store_set(&sink->dpcd, address + pair, status.lanes[pair]);
		dpcd_store_set(&sink->dpcd, requests + pair, status.requests[pair]);
	}
	dpcd_store_set(&sink->dpcd, address + 2,
		       (uint8_t)(kept | status.alignment | LINK_STATUS_UPDATED));
}

static void note_read(struct sink *sink, struct link *link, const struct aux_request *request,
		      uint32_t address)
{
	if (!aux_overlaps(request, address, address + 2))
		return;
	if (request->address <= address) {
		if (link->attempt.tries < CHANNEL_TRIES_MAX)
			link->attempt.tries++;
		if (link->counts_tries) {
			show_status(sink, link, link->next);
			sink->unsettled = true;
		}
	}
	link->attempt.read_failure = !link->shown.succeeds;
}

void hops_note_read(struct sink *sink, const struct aux_request *request)
{
	unsigned hops = sink->receiver.training_hops;

	if (request->address < DPCD_REPEATER_REV) {
		bool is_esi = request->address > DPCD_LANE_ALIGN_STATUS_UPDATED &&
			      caps_have_esi(&sink->dpcd);

		if (hops & 1U)
			note_read(sink, &sink->link, request,
				  is_esi ? DPCD_LANE0_1_STATUS_ESI : DPCD_LANE0_1_STATUS);
		return;
	}
	for (unsigned hop = 1; hops >> hop; hop++) {
		if (hops >> hop & 1U)
			note_read(sink, &sink->repeaters[hop - 1], request,
				  repeater_address(DPCD_REPEATER1_LANE0_1_STATUS, hop));
	}
}

static void prepare_next_try(struct link *link, const struct link_input *input,
			     const struct channel *channel)
{
	struct link next = *link;

	next.attempt.tries++;
	link_update(&next, input, channel);
	link->next = status_of(&next);
}

static void mark_progress(struct sink *sink, const struct link *link,
			  const struct link_state *before)
{
	bool was_trained = before->aligned && before->pattern == DPSINK_PATTERN_OFF;

	if (link->state.pattern == DPSINK_PATTERN_TPS1 && before->pattern != DPSINK_PATTERN_TPS1)
		sink_mark(sink, MILESTONE_TRAINING);
	if (link->state.pattern >= DPSINK_PATTERN_TPS2 && before->pattern < DPSINK_PATTERN_TPS2)
		sink_mark(sink, MILESTONE_EQUALISING);
	if (link != &sink->link)
		return;
	if (link_is_trained(link) && !was_trained)
		sink_mark(sink, MILESTONE_TRAINED);
	if (!was_trained || link_is_locked(link))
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
	struct link_state before = link->state;
	bool showed_aligned = link->shows_aligned;
	bool counted_tries = link->counts_tries;
	uint16_t bit = (uint16_t)(1U << before.hop);

	link_update(link, input, channel);
	if (link->counts_tries)
		prepare_next_try(link, input, channel);

	bool changed = memcmp(&before, &link->state, sizeof(before)) != 0;

	if (changed || counted_tries || showed_aligned != link->shows_aligned)
		show_status(sink, link, status_of(link));
	if (!changed)
		return;
	sink->receiver.training_hops &= (uint16_t)~bit;
	if (link_is_training(link))
		sink->receiver.training_hops |= bit;
	if (link == &sink->link)
		publish_coding(sink, &link->state, &before);
	mark_progress(sink, link, &before);
	EMIT(sink, DPSINK_EVENT_LINK, .link = link->state);
}
