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

/* A receiver's status registers, and whether they have all that the present phase should bring. */
struct hop_status {
	uint8_t lanes[2];
	uint8_t alignment;
	uint8_t requests[2];
	bool succeeds;
};

/* What one training has shown so far. TPS1, a new rate or a new lane count starts another. */
struct link_attempt {
	uint8_t tries;      /* In this phase */
	uint8_t overdriven; /* Lanes that have had too much */
	bool read_failure;  /* The status that the source last read fell short of its phase */
	bool equalising;
	bool failed; /* 128b/132b's LT_FAILED */
};

/* What the last update started from, besides what `state` keeps. */
struct link_causes {
	struct lane_progress gained, outage;
	bool has_signal, fec_ready;
	bool channel_is_known; /* The settings have not changed since */
};

struct link {
	struct link_state state;
	struct lane_progress gained;
	struct lane_progress outage; /* Hidden from `gained` until it ends or training starts */
	struct link_attempt attempt;
	uint8_t clocked;   /* Lanes that recovered the clock under TPS1; no other can equalise */
	uint8_t late_bits; /* Those of the channel's that are still withheld */
	uint8_t losses;    /* How often the channel has taken the clock away */
	uint8_t trained_drive[LANES_MAX];
	bool shows_aligned; /* INTERLANE_ALIGN_DONE, which can be set with no lock */
	bool hears_pattern;
	bool fec_armed; /* FEC_READY has been set since this training began */
	bool switched;  /* 128b/132b's last phase has ended */
	/* A try may change the status, and the reply cannot wait for an update. */
	bool counts_tries;
	struct hop_status next;
	struct hop_status shown;
	struct link_causes causes;
	uint64_t phase_began_us;
	uint64_t steady_since_us; /* The last change of drive or pattern */
	uint64_t deadline_us;     /* When it next changes unprompted, or 0 */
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

	bool registers_are_new;
	uint8_t active_repeaters; /* How many repeaters the last update trained */
	uint16_t training_hops;   /* Bit N while hop N has a pattern */
	bool may_rest; /* Set by a part that lets the source stop the link, and restart it unasked
			*/
	uint64_t outage_ends_us;
	uint64_t repeaters_due_us; /* The first of their deadlines */
};

#endif
