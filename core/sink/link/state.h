/* The receivers on the main link: the sink's own, and those of the repeaters before it. */
#ifndef CORE_SINK_LINK_STATE_H
#define CORE_SINK_LINK_STATE_H

#include "core/model/event.h"

/* Lane masks of what has been achieved, or taken away. */
struct lane_progress {
	uint8_t clock;
	uint8_t symbols;
	uint8_t alignment;
};

struct link {
	struct link_state state;
	struct lane_progress gained;
	struct lane_progress outage; /* Hidden from `gained` until it ends or training starts */
	bool equalising;
	bool fec_armed; /* FEC_READY has been set since this training began */
	/* For 128b/132b */
	bool switched;
	bool failed;
	uint64_t phase_began_us;
	uint64_t deadline_us; /* When it next changes unprompted, or 0 */
};

struct sink_receiver {
	/* The link configuration as of the source's last write to it. */
	uint32_t rate_mbps;
	uint8_t lane_count;
	uint8_t pattern;
	uint8_t drive[LANES_MAX];
	uint8_t repeater_count;
	uint8_t trained_repeaters; /* All of them if the source trains each hop, and else 0 */
	bool follows_tx;           /* Training with no AUX handshake: TX stands for the registers */

	uint8_t active_repeaters; /* How many repeaters the last update trained */
	bool may_rest; /* Set by a part that lets the source stop the link, and restart it unasked
			*/
	uint64_t outage_ends_us;
};

#endif
