/* The lane model: what one receiver makes of the signal that reaches it through a channel. */
#ifndef CORE_SINK_LINK_LINK_H
#define CORE_SINK_LINK_LINK_H

#include "core/sink/link/state.h"

#define ALL_LANES 0xfU

/* What a receiver is told to expect, and what arrives. */
struct link_input {
	uint64_t now_us;
	uint32_t rate_mbps;
	uint8_t lane_count;
	uint8_t pattern;
	uint8_t drive[LANES_MAX];
	uint8_t repeater_count;
	struct lane_progress passed; /* What the repeaters that train by themselves let through */
	const struct uhbr_channel *uhbr;
	bool fec_ready;
	bool rate_advertised;
	bool lanes_supported;
	bool pattern_supported;
	bool no_handshake;
	bool hears_tx;   /* The drive is the transmitter's own word, not the registers' */
	bool has_signal; /* At the expected rate and lane count; without it, lock is lost */
	bool may_train;  /* Otherwise no lane gains or loses anything */
};

void link_update(struct link *link, const struct link_input *input, const struct channel *channel);

/* Whether an update would change nothing. */
bool link_is_at_rest(const struct link *link, const struct link_input *input);

/* Whether the status has all that the present phase of training should bring. */
bool link_phase_succeeds(const struct link *link);

/* What a link has room for, after its channel coding and FEC. */
uint64_t link_capacity_kbps(const struct link_state *link);

/* Forgets all progress. The state follows at the next update. */
void link_lose_lock(struct link *link);

static inline unsigned active_lanes(unsigned lane_count)
{
	return lane_count < LANES_MAX ? (1U << lane_count) - 1U : ALL_LANES;
}

static inline bool link_has_outage(const struct link *link)
{
	return link->outage.clock | link->outage.symbols | link->outage.alignment;
}

static inline bool link_is_locked(const struct link *link)
{
	return link->state.aligned;
}

static inline bool link_is_training(const struct link *link)
{
	return link->state.pattern != DPSINK_PATTERN_OFF;
}

static inline bool link_is_trained(const struct link *link)
{
	return link_is_locked(link) && !link_is_training(link);
}

#endif
