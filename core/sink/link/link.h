/* The lane model: what one receiver makes of the signal that reaches it through a channel. */
#ifndef CORE_SINK_LINK_LINK_H
#define CORE_SINK_LINK_LINK_H

#include "core/sink/link/channel.h"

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
