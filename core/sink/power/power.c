#include "core/sink/power/power.h"

#include "core/base/minmax.h"
#include "core/sink/link/hop.h"
#include "core/sink/link/repeaters.h"

/* Reserved values map to POWER_OFF, and change nothing. */
static const enum power_state requested_states[SET_POWER_MASK + 1] = {
	[SET_POWER_D0] = POWER_D0,
	[SET_POWER_D3] = POWER_D3,
	[SET_POWER_D3_AUX_ON] = POWER_D3_AUX_ON,
};

void power_follow_register(struct sink *sink)
{
	enum power_state state =
		requested_states[dpcd_store_get(&sink->dpcd, DPCD_SET_POWER) & SET_POWER_MASK];

	if (state == POWER_OFF)
		return;
	if (sink->power.state == POWER_D0 && state != POWER_D0) {
		hops_lose_lock(sink);
		sink_mark(sink, MILESTONE_SLEEP);
	}
	if (sink->power.state != POWER_D0 && state == POWER_D0)
		sink_mark(sink, MILESTONE_WAKE);
	sink->power.state = state;
	sink->power.awake_us = TIME_NEVER;
}

bool power_wake_aux(struct sink *sink)
{
	if (sink->power.awake_us == TIME_NEVER)
		sink->power.awake_us = sink->now_us + max_u64(sink->settings.power.wake_time_us,
							      repeaters_wake_time_us(sink));
	return sink->now_us >= sink->power.awake_us;
}

void power_restart(struct sink *sink)
{
	sink->power.state = POWER_D0;
	power_follow_register(sink);
}

void power_settle(struct sink *sink)
{
	uint8_t power = (uint8_t)(power_is_on(sink) ? sink->power.state : POWER_OFF);

	if (power != sink->announced.power) {
		sink->announced.power = power;
		EMIT(sink, DPSINK_EVENT_POWER, .power = power);
	}

	bool present =
		sink->plugged && power_is_on(sink) && sink->now_us >= sink->power.hpd_ready_us;

	if (present != sink->announced.present)
		sink_mark(sink, present ? MILESTONE_PLUG : MILESTONE_UNPLUG);
	sink->announced.present = present;
}
