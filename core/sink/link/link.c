#include "core/sink/link/link.h"

#include <string.h>

/* The standard's limits on the two phases of 128b/132b training; the second is for each hop. */
#define UHBR_EQ_LIMIT_US 450000U
#define UHBR_CDS_LIMIT_US 20000U

/* The bits of payload in a million on the wire. 128b/132b's figure includes its FEC. */
#define PAYLOAD_8B10B 800000U
#define PAYLOAD_128B132B 967100U
/* FEC adds 6 symbols to every 250, and a marker to every 256 such blocks. */
#define FEC_PAYLOAD_SYMBOLS (256ULL * 250U)
#define FEC_WIRE_SYMBOLS (256ULL * 256U + 1U)

/* Sets of enum late_bit: those of a lane, and those that are due at the end of each phase. */
#define LATE(bit) (1U << LATE_##bit)
#define LATE_OF_LANE (LATE(CR_DONE) | LATE(EQ_DONE) | LATE(SYMBOL_LOCKED))
#define LATE_IN_8B10B_EQ (LATE_OF_LANE | LATE(ALIGNED))
#define LATE_IN_UHBR_EQ (LATE(CR_DONE) | LATE(EQ_DONE) | LATE(ALIGNED) | LATE(EQ_ALIGNED))
#define LATE_IN_CDS (LATE(SYMBOL_LOCKED) | LATE(CDS_ALIGNED))

_Static_assert(LATE_OF_LANE == LANE_ALL_DONE, "a lane's late bits mask its status");

static bool clock_can_recover(const struct link_input *input, const struct channel *channel)
{
	return input->lanes_supported &&
	       (input->rate_advertised ||
		rate_is_listed(&channel->extra_rates, input->rate_mbps)) &&
	       !(channel->failing_patterns >> input->pattern & 1U);
}

/* Whether the time has come. If it has not, the link asks for an update then. */
static bool is_due(struct link *link, uint64_t due_us, uint64_t now_us)
{
	if (due_us > now_us && (link->deadline_us == 0 || due_us < link->deadline_us))
		link->deadline_us = due_us;
	return now_us >= due_us;
}

static bool has_lasted(struct link *link, uint32_t duration_us, uint64_t now_us)
{
	return is_due(link, link->phase_began_us + duration_us, now_us);
}

/* What can show on the first try needs no read at all, and training with no handshake has none. */
static bool has_tried(struct link *link, const struct link_input *input, unsigned tries)
{
	if (tries <= 1 || link->attempt.tries >= tries || input->no_handshake)
		return true;
	link->counts_tries = true;
	return false;
}

/* The lanes that have had the time and the tries for a step. */
static uint8_t lanes_ready(struct link *link, const struct link_input *input,
			   const struct effort *effort)
{
	unsigned lanes = 0;

	if (effort->time_us &&
	    !is_due(link, link->steady_since_us + effort->time_us, input->now_us))
		return 0;
	for (unsigned lane = 0; lane < LANES_MAX; lane++)
		lanes |= (unsigned)has_tried(link, input, effort->tries[lane]) << lane;
	return (uint8_t)lanes;
}

static void lose_clock(struct link *link, const struct link_input *input,
		       const struct clock_loss *loss)
{
	if (!(loss->lanes & link->clocked & active_lanes(input->lane_count)) ||
	    (loss->count != 0 && link->losses >= loss->count))
		return;
	if (link->attempt.tries < loss->on_try && !input->no_handshake) {
		link->counts_tries = true;
		return;
	}
	link->clocked &= (uint8_t)~loss->lanes;
	if (link->losses < UINT8_MAX)
		link->losses++;
}

static void withhold(struct link *link, const struct link_input *input,
		     const struct late_status *late, unsigned of_phase)
{
	unsigned bits = late->bits & of_phase;

	if (!(late->lanes & active_lanes(input->lane_count)))
		bits &= ~LATE_OF_LANE;
	if (bits && late->tries != 0 && has_tried(link, input, late->tries))
		bits = 0;
	link->late_bits = (uint8_t)bits;
}

/* A lane keeps what it has gained for as long as the drive suits it. */
static void train(struct link *link, const struct link_input *input, const struct channel *channel)
{
	bool uhbr = rate_is_uhbr(input->rate_mbps);
	struct lane_progress driven =
		channel_judge_drive(channel, input, &link->attempt.overdriven);
	struct lane_progress carried = channel_passes(channel, input->rate_mbps);
	uint8_t clock = clock_can_recover(input, channel)
				? driven.clock & carried.clock & input->passed.clock
				: 0;
	uint8_t symbols = 0;

	if (input->pattern == DPSINK_PATTERN_TPS1) {
		if (!uhbr)
			clock &= link->gained.clock | lanes_ready(link, input, &channel->clock);
		link->clocked = clock;
	} else {
		lose_clock(link, input, &channel->lost);
		withhold(link, input, &channel->late, uhbr ? LATE_IN_UHBR_EQ : LATE_IN_8B10B_EQ);
		clock &= link->clocked;
		if (input->pattern_supported)
			symbols = clock & driven.symbols & carried.symbols & input->passed.symbols &
				  (link->gained.symbols | lanes_ready(link, input, &channel->eq));
	}
	link->gained = (struct lane_progress){ clock, symbols, symbols };
	memcpy(link->trained_drive, input->drive, LANES_MAX);
}

static void train_uhbr(struct link *link, const struct link_input *input,
		       const struct channel *channel)
{
	unsigned active = active_lanes(input->lane_count);
	bool switching = input->pattern == LINK_PATTERN_CDS;
	uint32_t limit_us =
		switching ? UHBR_CDS_LIMIT_US * (input->repeater_count + 1U) : UHBR_EQ_LIMIT_US;

	if (link->attempt.failed)
		return;
	if (input->may_train && !switching) {
		train(link, input, channel);
		link->switched = false;
		if (!has_lasted(link, input->uhbr->eq_time_us, input->now_us))
			link->gained.symbols = link->gained.alignment = 0;
	}

	bool equalised =
		(link->gained.symbols & active) == active && !(link->late_bits & LATE_IN_UHBR_EQ);

	if (input->may_train && switching && equalised && input->uhbr->cds_time_us <= limit_us) {
		link->switched = has_lasted(link, input->uhbr->cds_time_us, input->now_us);
		withhold(link, input, &channel->late, LATE_IN_CDS);
	}
	if (input->pattern != DPSINK_PATTERN_TPS1 &&
	    !(switching ? link->switched && !link->late_bits : equalised))
		link->attempt.failed =
			(switching && !equalised) || has_lasted(link, limit_us, input->now_us);
}

/* Only TX says what is driven once training has ended: sources clear the registers then. */
static void follow_drive(struct link *link, const struct link_input *input,
			 const struct channel *channel)
{
	if (!input->hears_tx || !link->gained.clock ||
	    memcmp(input->drive, link->trained_drive, LANES_MAX) == 0)
		return;

	uint8_t overdriven = 0;
	struct lane_progress driven = channel_judge_drive(channel, input, &overdriven);

	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		if (input->drive[lane] == link->trained_drive[lane])
			continue;
		link->gained.clock &= (uint8_t)(driven.clock | ~(1U << lane));
		link->gained.symbols &= (uint8_t)(driven.symbols | ~(1U << lane));
	}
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
		if (clock >> lane & 1U)
			state->status[lane] = symbols >> lane & 1U ? LANE_ALL_DONE : LANE_CR_DONE;
		if (link->late_bits && channel->late.lanes >> lane & 1U)
			state->status[lane] &= (uint8_t)~link->late_bits;
		state->drive[lane] = input->drive[lane];
		state->request[lane] = channel_request(channel, input, &link->attempt, lane);
	}
	/* With 128b/132b too: Linux waits for it before it begins the clock-data switch. */
	link->shows_aligned = state->aligned && !(link->late_bits & LATE(ALIGNED));
}

/* With 128b/132b, symbols lock and lanes align only in the last phase. */
static void restate_as_uhbr(struct link *link)
{
	struct link_state *state = &link->state;
	bool eq_aligned = state->aligned && !(link->late_bits & LATE(EQ_ALIGNED));

	state->aligned = state->aligned && link->switched;

	bool cds_aligned = state->aligned && !(link->late_bits & LATE(CDS_ALIGNED));

	state->uhbr_status = (eq_aligned ? UHBR_EQ_INTERLANE_ALIGN_DONE : 0) |
			     (cds_aligned ? UHBR_CDS_INTERLANE_ALIGN_DONE : 0) |
			     (link->attempt.failed ? UHBR_LT_FAILED : 0);
	for (unsigned lane = 0; lane < LANES_MAX && !link->switched; lane++)
		state->status[lane] &= (uint8_t)~LANE_SYMBOL_LOCKED;
}

static bool drive_has_changed(const struct link_state *before, const struct link_input *input)
{
	for (unsigned lane = 0; lane < LANES_MAX && lane < input->lane_count; lane++) {
		if (before->drive[lane] != input->drive[lane])
			return true;
	}
	return false;
}

/* Notes what begins and ends with this input. */
static void follow_phase(struct link *link, const struct link_input *input)
{
	bool training = input->pattern != DPSINK_PATTERN_OFF;
	bool afresh = starts_afresh(&link->state, input);
	bool new_phase = afresh || input->pattern != link->state.pattern;

	/* Whatever a source changed after it read of a failure, it gave no time to work. */
	if (afresh || (!training && link->attempt.read_failure && !input->no_handshake)) {
		link_lose_lock(link);
	}
	if (!training)
		link->attempt.read_failure = false;
	if (afresh)
		link->attempt = (struct link_attempt){ 0 };
	if (new_phase) {
		link->phase_began_us = input->now_us;
		link->attempt.tries = 0;
	}
	if (training &&
	    (new_phase || !link->hears_pattern || drive_has_changed(&link->state, input)))
		link->steady_since_us = input->now_us;
	link->hears_pattern = input->has_signal && input->may_train;
	if (training && !link_is_training(link))
		link->outage = (struct lane_progress){ 0 };
	if (!input->fec_ready || (training && (afresh || !link_is_training(link))))
		link->fec_armed = input->fec_ready;
	if (input->pattern >= DPSINK_PATTERN_TPS2)
		link->attempt.equalising = true;
}

static struct link_causes causes_of(const struct link *link, const struct link_input *input)
{
	return (struct link_causes){ link->gained, link->outage, input->has_signal,
				     input->fec_ready, true };
}

bool link_is_at_rest(const struct link *link, const struct link_input *input)
{
	struct link_causes causes = causes_of(link, input);

	return input->pattern == DPSINK_PATTERN_OFF && !link_is_training(link) &&
	       !starts_afresh(&link->state, input) && !drive_has_changed(&link->state, input) &&
	       memcmp(&causes, &link->causes, sizeof(causes)) == 0;
}

void link_update(struct link *link, const struct link_input *input, const struct channel *channel)
{
	bool uhbr = rate_is_uhbr(input->rate_mbps);

	link->deadline_us = 0;
	link->counts_tries = false;
	follow_phase(link, input);
	if (!input->has_signal)
		link_lose_lock(link);
	else if (input->pattern == DPSINK_PATTERN_OFF)
		follow_drive(link, input, channel);
	else if (uhbr)
		train_uhbr(link, input, channel);
	else if (input->may_train)
		train(link, input, channel);
	derive_state(link, input, channel);
	if (uhbr)
		restate_as_uhbr(link);
	if (link->late_bits)
		link->state.aligned = false;
	link->state.fec = !uhbr && link->fec_armed && link_is_trained(link);
	link->causes = causes_of(link, input);
}

/* 128b/132b has nothing to achieve under TPS1, and locks only after equalisation has ended. */
bool link_phase_succeeds(const struct link *link)
{
	const struct link_state *state = &link->state;
	unsigned active = active_lanes(state->lane_count);

	if (state->pattern == DPSINK_PATTERN_TPS1)
		return (link->gained.clock & active) == active;
	if (state->pattern == DPSINK_PATTERN_TPS2 && rate_is_uhbr(state->rate_mbps))
		return link->shows_aligned && !link->late_bits;
	return state->aligned;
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
	link->clocked = link->late_bits = 0;
	link->gained = (struct lane_progress){ 0 };
	link->outage = (struct lane_progress){ 0 };
}
