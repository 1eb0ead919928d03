/* The supplies, and the power states of SET_POWER. */
#include "core/sink/parts.h"

/* Reserved values map to POWER_OFF, and change nothing. */
static const enum power_state requested_states[SET_POWER_MASK + 1] = {
	[SET_POWER_D0] = POWER_D0,
	[SET_POWER_D3] = POWER_D3,
	[SET_POWER_D3_AUX_ON] = POWER_D3_AUX_ON,
};

bool power_is_on(const struct sink *sink)
{
	return sink->source.rails &
	       (sink->settings.power.supplies == 2 ? DPSINK_RAIL_LOGIC : DPSINK_RAIL_VLCD);
}

bool power_feeds_panel(const struct sink *sink)
{
	return power_is_on(sink) && (sink->source.rails & DPSINK_RAIL_VLCD);
}

void power_follow_register(struct sink *sink)
{
	enum power_state state =
		requested_states[dpcd_store_get(&sink->dpcd, DPCD_SET_POWER) & SET_POWER_MASK];

	if (state == POWER_OFF)
		return;
	if (sink->power == POWER_D0 && state != POWER_D0) {
		receiver_lose_lock(sink);
		sink_mark(sink, MILESTONE_SLEEP);
	}
	if (sink->power != POWER_D0 && state == POWER_D0)
		sink_mark(sink, MILESTONE_WAKE);
	sink->power = state;
	sink->awake_us = TIME_NEVER;
}

void power_set_rails(struct sink *sink, unsigned rails)
{
	bool was_on = power_is_on(sink);

	sink->source.rails = (uint8_t)(rails & ALL_RAILS);
	if (was_on && !power_is_on(sink))
		sink_forget_source(sink);
	if (!was_on && power_is_on(sink))
		sink->hpd_ready_us = sink->now_us + sink->settings.power.hpd_delay_us;
}

bool power_rouse_aux(struct sink *sink)
{
	if (!power_is_on(sink))
		return false;
	if (sink->power != POWER_D3)
		return true;
	if (sink->awake_us == TIME_NEVER) {
		uint32_t own_us = sink->settings.power.wake_time_us;
		uint32_t granted_us = repeaters_wake_time_us(sink);

		sink->awake_us = sink->now_us + (own_us > granted_us ? own_us : granted_us);
	}
	return sink->now_us >= sink->awake_us;
}
