#include "core/sink/link/link.h"

/* The standard's limits on the two phases of 128b/132b training; the second is for each hop. */
#define UHBR_EQ_LIMIT_US 450000U
#define UHBR_CDS_LIMIT_US 20000U

/* The bits of payload in a million on the wire. 128b/132b's figure includes its FEC. */
#define PAYLOAD_8B10B 800000U
#define PAYLOAD_128B132B 967100U
/* FEC adds 6 symbols to every 250, and a marker to every 256 such blocks. */
#define FEC_PAYLOAD_SYMBOLS (256ULL * 250U)
#define FEC_WIRE_SYMBOLS (256ULL * 256U + 1U)

bool rate_is_listed(const struct rate_list *list, uint32_t rate_mbps)
{
	for (size_t i = 0; i < RATE_LIST_MAX; i++) {
		if (list->mbps[i] != 0 && list->mbps[i] == rate_mbps)
			return true;
	}
	return false;
}

static unsigned active_lanes(unsigned lane_count)
{
	return lane_count < LANES_MAX ? (1U << lane_count) - 1U : ALL_LANES;
}

struct lane_progress channel_passes(const struct channel *channel, uint32_t rate_mbps)
{
	unsigned clock = rate_is_listed(&channel->failing_rates, rate_mbps)
				 ? 0
				 : ALL_LANES & ~channel->dead_lanes;
	unsigned symbols = rate_is_listed(&channel->unequalised_rates, rate_mbps)
				   ? 0
				   : clock & ~channel->unequalised_lanes;

	return (struct lane_progress){ (uint8_t)clock, (uint8_t)symbols, (uint8_t)symbols };
}

static bool clock_can_recover(const struct link_input *input, const struct channel *channel)
{
	return input->lanes_supported &&
	       (input->rate_advertised ||
		rate_is_listed(&channel->extra_rates, input->rate_mbps)) &&
	       !(channel->failing_patterns >> input->pattern & 1U);
}

/* The lanes whose drive is enough for each step. */
static struct lane_progress judge_drive(const struct link_input *input,
					const struct channel *channel)
{
	bool uhbr = rate_is_uhbr(input->rate_mbps);
	unsigned clock = 0;
	unsigned symbols = 0;

	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		unsigned drive = input->drive[lane];
		unsigned pre_emphasis = (drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT;

		if (uhbr || (drive & VOLTAGE_SWING_MASK) >= channel->swing[lane])
			clock |= 1U << lane;
		if (uhbr ? (drive & TX_FFE_PRESET_MASK) == input->uhbr->ffe_preset[lane]
			 : pre_emphasis >= channel->pre_emphasis[lane])
			symbols |= 1U << lane;
	}
	return (struct lane_progress){ (uint8_t)clock, (uint8_t)symbols, (uint8_t)symbols };
}

static struct lane_progress train(const struct link_input *input, const struct channel *channel)
{
	struct lane_progress driven = judge_drive(input, channel);
	struct lane_progress carried = channel_passes(channel, input->rate_mbps);
	uint8_t clock = clock_can_recover(input, channel)
				? driven.clock & carried.clock & input->passed.clock
				: 0;
	uint8_t symbols = input->pattern >= DPSINK_PATTERN_TPS2 && input->pattern_supported
				  ? clock & driven.symbols & carried.symbols & input->passed.symbols
				  : 0;

	return (struct lane_progress){ clock, symbols, symbols };
}

/* Whether a phase has lasted so long. If it has not, the link asks for an update then. */
static bool has_lasted(struct link *link, uint32_t duration_us, uint64_t now_us)
{
	uint64_t due_us = link->phase_began_us + duration_us;

	if (due_us > now_us && (link->deadline_us == 0 || due_us < link->deadline_us))
		link->deadline_us = due_us;
	return now_us >= due_us;
}

static void train_uhbr(struct link *link, const struct link_input *input,
		       const struct channel *channel)
{
	unsigned active = active_lanes(input->lane_count);
	bool switching = input->pattern == LINK_PATTERN_CDS;
	uint32_t limit_us =
		switching ? UHBR_CDS_LIMIT_US * (input->repeater_count + 1U) : UHBR_EQ_LIMIT_US;

	if (link->failed)
		return;
	if (input->may_train && !switching) {
		link->gained = train(input, channel);
		link->switched = false;
		if (!has_lasted(link, input->uhbr->eq_time_us, input->now_us))
			link->gained.symbols = link->gained.alignment = 0;
	}

	bool equalised = (link->gained.symbols & active) == active;

	if (input->may_train && switching && equalised && input->uhbr->cds_time_us <= limit_us)
		link->switched = has_lasted(link, input->uhbr->cds_time_us, input->now_us);
	if (input->pattern != DPSINK_PATTERN_TPS1 && !(switching ? link->switched : equalised))
		link->failed =
			(switching && !equalised) || has_lasted(link, limit_us, input->now_us);
}

static bool starts_afresh(const struct link_state *before, const struct link_input *input)
{
	return input->rate_mbps != before->rate_mbps || input->lane_count != before->lane_count ||
	       (input->pattern == DPSINK_PATTERN_TPS1 && before->pattern != DPSINK_PATTERN_TPS1);
}

static void derive_state(struct link *link, const struct link_input *input,
			 const struct channel *channel)
{
	unsigned active = active_lanes(input->lane_count);
	unsigned clock = link->gained.clock & ~(unsigned)link->outage.clock;
	unsigned symbols = clock & link->gained.symbols & ~(unsigned)link->outage.symbols;
	unsigned aligned = symbols & link->gained.alignment & ~(unsigned)link->outage.alignment;
	struct link_state *state = &link->state;

	*state = (struct link_state){
		.rate_mbps = input->rate_mbps,
		.hop = state->hop,
		.lane_count = input->lane_count,
		.pattern = input->pattern,
		.aligned = active != 0 && (aligned & active) == active,
	};
	for (unsigned lane = 0; active >> lane & 1U; lane++) {
		unsigned pre_emphasis = link->equalising ? channel->pre_emphasis[lane] : 0;

		if (clock >> lane & 1U)
			state->status[lane] = symbols >> lane & 1U ? LANE_ALL_DONE : LANE_CR_DONE;
		state->drive[lane] = input->drive[lane];
		state->request[lane] =
			(uint8_t)(channel->swing[lane] | pre_emphasis << ADJUST_PRE_EMPHASIS_SHIFT);
	}
}

/* With 128b/132b, symbols lock and lanes align only in the last phase. */
static void restate_as_uhbr(struct link *link, const struct uhbr_channel *channel)
{
	struct link_state *state = &link->state;

	state->uhbr_status =
		(state->aligned ? UHBR_EQ_INTERLANE_ALIGN_DONE : 0) |
		(state->aligned && link->switched ? UHBR_CDS_INTERLANE_ALIGN_DONE : 0) |
		(link->failed ? UHBR_LT_FAILED : 0);
	state->aligned = state->aligned && link->switched;
	for (unsigned lane = 0; active_lanes(state->lane_count) >> lane & 1U; lane++) {
		if (!link->switched)
			state->status[lane] &= (uint8_t)~LANE_SYMBOL_LOCKED;
		state->request[lane] = channel->ffe_preset[lane] & TX_FFE_PRESET_MASK;
	}
}

void link_update(struct link *link, const struct link_input *input, const struct channel *channel)
{
	bool training = input->pattern != DPSINK_PATTERN_OFF;
	bool uhbr = rate_is_uhbr(input->rate_mbps);
	bool afresh = starts_afresh(&link->state, input);

	link->deadline_us = 0;
	if (input->pattern != link->state.pattern)
		link->phase_began_us = input->now_us;
	if (afresh) {
		link_lose_lock(link);
		link->equalising = false;
		link->failed = false;
		link->phase_began_us = input->now_us;
	}
	if (training && !link_is_training(link))
		link->outage = (struct lane_progress){ 0 };
	if (!input->fec_ready || (training && (afresh || !link_is_training(link))))
		link->fec_armed = input->fec_ready;
	if (input->pattern >= DPSINK_PATTERN_TPS2)
		link->equalising = true;

	if (!input->has_signal)
		link_lose_lock(link);
	else if (training && uhbr)
		train_uhbr(link, input, channel);
	else if (training && input->may_train)
		link->gained = train(input, channel);
	derive_state(link, input, channel);
	if (uhbr)
		restate_as_uhbr(link, input->uhbr);
	else
		link->state.fec = link->fec_armed && link_is_trained(link);
}

uint64_t link_capacity_kbps(const struct link_state *link)
{
	uint64_t payload = rate_is_uhbr(link->rate_mbps) ? PAYLOAD_128B132B : PAYLOAD_8B10B;
	uint64_t kbps = payload * link->rate_mbps * link->lane_count / 1000U;

	return link->fec ? kbps * FEC_PAYLOAD_SYMBOLS / FEC_WIRE_SYMBOLS : kbps;
}

void link_lose_lock(struct link *link)
{
	link->switched = false;
	link->gained = (struct lane_progress){ 0 };
	link->outage = (struct lane_progress){ 0 };
}
