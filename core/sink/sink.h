/*
 * The sink: a state machine with no I/O, heap, clock or globals. Its inputs are the calls below,
 * its outputs are replies, events and its next deadline, and equal inputs give equal outputs.
 */
#ifndef CORE_SINK_SINK_H
#define CORE_SINK_SINK_H

#include "core/sink/hpd/hpd.h"
#include "core/sink/link/link.h"
#include "core/sink/mst/mst.h"
#include "edid/eeprom.h"

/* The I2C transaction that the source holds open with MOT. */
struct i2c_bus {
	bool open;
	bool reading;
	uint8_t address;
	/* A write that got I2C DEFER, which a write-status-update completes. */
	uint8_t deferred_size;
	uint8_t deferred[AUX_DATA_MAX];
};

/* What the source has said of itself. */
struct source_view {
	struct source_event hello;
	struct tx_report tx;
	struct video_report video;
	uint8_t rails;
};

/* The link configuration as of the source's last write to it. */
struct link_request {
	uint32_t rate_mbps;
	uint8_t lane_count;
	uint8_t pattern;
	uint8_t drive[LANES_MAX];
	uint8_t repeater_count;
	uint8_t trained_repeaters; /* All of them if the source trains each hop, and else 0 */
	bool follows_tx;           /* Training with no AUX handshake: TX stands for the registers */
};

/* What self refresh remembers: the link as it was on entry, and an internal error. */
struct self_refresh {
	uint32_t rate_mbps;
	uint8_t lane_count;
	struct lane_progress lock;
	bool failed;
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

	bool plugged;
	bool display_is_gone;  /* From behind a branch */
	uint64_t hpd_ready_us; /* When HPD rises after power-up */
	struct hpd hpd;

	enum power_state power; /* While the sink has a supply */
	uint64_t awake_us;      /* When AUX answers in D3; TIME_NEVER before the first request */

	struct source_view source;
	enum video_verdict timing_verdict;
	struct self_refresh psr;

	struct link_request link_request;
	struct link link;
	uint64_t outage_ends_us;
	struct link repeaters[REPEATERS_MAX];
	uint8_t active_repeaters; /* How many of those the last update trained */

	struct i2c_bus i2c;
	struct eeprom eeprom;
	struct sink_settings settings;
	struct fault_table faults;
	struct dpcd_store dpcd;
	struct dpcd_store reset_values;
	struct mst mst;
};

/* Makes a sink at time 0 with no listener. An EDID is cut to the capacity of its storage. */
void sink_init(struct sink *sink, const struct sink_config *config, uint8_t *edid_storage,
	       uint32_t edid_capacity);

/*
 * Gives a new sink room for the panels on its MST ports, and hangs as many of the configured
 * ones as fit. `config` may be NULL. Without this call the ports are empty.
 */
void sink_init_ports(struct sink *sink, const struct port_storage *storage,
		     const struct sink_config *config);
void sink_plug_ports(struct sink *sink);
void sink_remove_ports(struct sink *sink);

/* Back to the starting state: plugged, in D0, with the reset values. Time and the source stay. */
void sink_reset(struct sink *sink);

/* Tells the listener the present state. */
void sink_announce(struct sink *sink);

/* Moves the clock on, acting at each deadline on the way. A past time moves nothing. */
void sink_advance(struct sink *sink, uint64_t time_us);

/*
 * A transaction has two steps, so that the reply can be sent, or changed, before the slower work.
 * sink_answer() makes the reply. sink_conclude() tells the listener and works out the effects.
 * It may also be called alone, for a request that something else answered.
 */
void sink_answer(struct sink *sink, const uint8_t *request, size_t size, struct aux_reply *reply);
void sink_conclude(struct sink *sink, const uint8_t *request, size_t size,
		   const struct aux_reply *reply);

void sink_connect(struct sink *sink, unsigned reports, uint16_t timeout_us);
void sink_disconnect(struct sink *sink);
void sink_report_tx(struct sink *sink, const struct tx_report *tx);
void sink_report_video(struct sink *sink, const struct video_report *video);
void sink_report_rails(struct sink *sink, unsigned rails);

void sink_plug(struct sink *sink);
void sink_unplug(struct sink *sink);
void sink_irq(struct sink *sink, uint32_t width_us);
void sink_pulse_hpd(struct sink *sink, const struct hpd_train *train);

/* Hides progress from lanes until the source retrains, or for a time if that is not 0. */
void sink_drop_link(struct sink *sink, uint32_t hop, struct lane_progress loss, bool irq,
		    uint32_t duration_us);

void sink_psr_error(struct sink *sink, enum psr_error error, bool irq);

/* No access rules and no side effects. A poke fails if the store has no room. */
void sink_peek(const struct sink *sink, uint32_t address, uint8_t *data, size_t size);
bool sink_poke(struct sink *sink, uint32_t address, const uint8_t *data, size_t size);

static inline unsigned sink_pins(const struct sink *sink)
{
	return sink->announced.pins;
}

#endif
