/* What the parts of an eDP panel remember. */
#ifndef CORE_SINK_EDP_STATE_H
#define CORE_SINK_EDP_STATE_H

#include "core/sink/link/state.h"

/* What self refresh remembers: the link as it was on entry, and an internal error. */
struct self_refresh {
	uint32_t rate_mbps;
	uint8_t lane_count;
	struct lane_progress lock;
	bool failed;
};

#endif
