/* The supplies, and the power states of SET_POWER. */
#ifndef CORE_SINK_POWER_POWER_H
#define CORE_SINK_POWER_POWER_H

#include "core/sink/part.h"

static inline bool power_is_on(const struct sink *sink)
{
	return sink->source.rails &
	       (sink->settings.power.supplies == 2 ? DPSINK_RAIL_LOGIC : DPSINK_RAIL_VLCD);
}

static inline bool power_feeds_panel(const struct sink *sink)
{
	return power_is_on(sink) && (sink->source.rails & DPSINK_RAIL_VLCD);
}

/* Whether AUX answers in D3. Asking starts the wake-up. */
bool power_wake_aux(struct sink *sink);

void power_restart(struct sink *sink);
void power_follow_register(struct sink *sink);
void power_settle(struct sink *sink);

static inline uint64_t power_deadline(const struct sink *sink)
{
	return sink->power.hpd_ready_us > sink->now_us ? sink->power.hpd_ready_us : TIME_NEVER;
}

static const struct sink_part power_part = {
	.restart = power_restart,
	.watches = { { DPCD_SET_POWER, DPCD_SET_POWER, power_follow_register } },
	.settle = power_settle,
	.deadline = power_deadline,
};

#endif
