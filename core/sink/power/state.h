/* The power state, and when the sink is ready. */
#ifndef CORE_SINK_POWER_STATE_H
#define CORE_SINK_POWER_STATE_H

#include "core/model/event.h"

struct power {
	enum power_state state; /* While the sink has a supply */
	uint64_t awake_us;      /* When AUX answers in D3; TIME_NEVER before the first request */
	uint64_t hpd_ready_us;  /* When HPD rises after power-up */
};

#endif
