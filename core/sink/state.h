/* All that a sink remembers. Each part's folder has a state.h for its share. */
#ifndef CORE_SINK_STATE_H
#define CORE_SINK_STATE_H

#include "core/sink/edp/state.h"
#include "core/sink/faults/state.h"
#include "core/sink/hpd/state.h"
#include "core/sink/i2c/state.h"
#include "core/sink/link/state.h"
#include "core/sink/mst/state.h"
#include "core/sink/power/state.h"

/* What the source has said of itself. */
struct source_view {
	struct source_event hello;
	struct tx_report tx;
	struct video_report video;
	uint8_t rails;
	bool tx_is_new; /* The receiver has yet to see it */
	/* Its hardware runs on when its program leaves, as a bootloader's does, until the next. */
	bool outlives_program;
	bool has_left; /* It is that hardware alone, and still counts as connected */
};

/* What the event stream last said. */
struct announced {
	bool present;
	uint8_t power;
	uint8_t pins;
	uint8_t verdict;
	struct backlight_state backlight;
	struct psr_state psr;
};

/* Defined here so that its owner can allocate it. Others read it, and change it only by calls. */
struct sink {
	uint64_t now_us;
	uint64_t deadline_us;
	uint32_t edge_count;
	dpsink_event_handler *listener; /* May be NULL; the owner sets these three */
	void *listener_user;
	uint32_t muted_events; /* The EVENT_BIT() of each type that the listener has no use for */

	bool in_transaction;
	bool reply_is_faulted;
	bool unsettled;
	bool incidental;
	uint32_t due_milestones;
	struct announced announced;

	uint32_t plug_count;
	bool plugged;
	struct source_view source;

	bool display_is_gone; /* From behind a branch */
	enum video_verdict timing_verdict;
	struct hpd hpd;
	struct power power;
	struct self_refresh psr;
	struct sink_receiver receiver;
	struct link link;
	struct link repeaters[REPEATERS_MAX];
	struct i2c_transaction i2c;
	struct i2c_bus bus;
	struct sink_settings settings;

	/* A new sink is all zeros up to the rules. What follows is large, and mostly unused. */
	struct fault_table faults;
	struct dpcd_store dpcd;
	struct dpcd_store reset_values;
	struct mst mst;
};

#endif
