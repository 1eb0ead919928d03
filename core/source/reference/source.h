/*
 * The reference source: what a display driver does between a plug and a picture.
 *
 * It reaches the sink through <dpsink/client.h> alone, never allocates, and takes bounded time
 * over any replies. Start reading at hotplug.c; steps.h lists the other files.
 */
#ifndef CORE_SOURCE_REFERENCE_SOURCE_H
#define CORE_SOURCE_REFERENCE_SOURCE_H

#include "core/source/reference/mode.h"
#include "core/source/reference/mst.h"
#include "dpcd/aux.h"
#include "dpcd/registers.h"

#include <dpsink/client.h>
#include <stdbool.h>

/* What the client of a source that drives a panel must promise. */
#define SOURCE_REPORTS (DPSINK_REPORT_TX | DPSINK_REPORT_VIDEO | DPSINK_REPORT_RAILS)

/* The reply time-out that its client needs, since it makes repeaters non-transparent. */
#define SOURCE_TIMEOUT_US AUX_REPEATER_TIMEOUT_US

#define SOURCE_EDID_BLOCK_SIZE 128U
#define SOURCE_EDID_MAX (256U * SOURCE_EDID_BLOCK_SIZE)

/*
 * Functions return DPSINK_OK, the client's error, or one of these, after which the source is still
 * usable. dpsink_error_message() gives the reason.
 */
enum source_failure {
	SOURCE_FAILURE_HPD = -100, /* HPD stayed low, or the sink was unplugged in mid-task */
	SOURCE_FAILURE_AUX = -101, /* No usable reply */
	SOURCE_FAILURE_EDID = -102,
	SOURCE_FAILURE_NO_DISPLAY = -103,
	SOURCE_FAILURE_TRAINING = -104,
	SOURCE_FAILURE_LINK_LOST = -105,
	SOURCE_FAILURE_VIDEO = -106,
	SOURCE_FAILURE_REFUSED = -107, /* An MST branch answered with NAK, or has no room */
};

/* Whether the client itself failed, so that nothing more can be tried. */
static inline bool source_is_cut_off(int result)
{
	return result < 0 && result > SOURCE_FAILURE_HPD;
}

/* The limits of a branch's port. A limit of 0 is none. */
struct source_port {
	uint32_t max_clock_khz;
	uint8_t max_bits_per_pixel;
	bool is_tmds, is_dual_mode;
};

/* All zeros unless the sink is an eDP panel. */
struct source_edp_caps {
	uint32_t rates_mbps[SUPPORTED_LINK_RATES_MAX];
	uint8_t general, adjustment; /* 00701h and 00702h */
	uint8_t psr;                 /* PSR_SUPPORT */
	bool needs_no_handshake;
	bool is_present;
};

struct source_caps {
	struct source_edp_caps edp;
	uint32_t max_rate_mbps; /* With 8b/10b */
	uint32_t clock_recovery_interval_us;
	uint32_t equalisation_interval_us;
	uint8_t revision;
	uint8_t max_lane_count;
	bool enhanced_framing;
	bool tps3, tps4;
	bool adjusts_after_training; /* POST_LT_ADJ_REQ */
	bool is_branch;
	uint8_t uhbr_rates; /* As in 128B132B_SUPPORTED_LINK_RATES */
	bool fec;
	uint8_t dsc[DSC_CAP_SIZE]; /* From 00060h */
	struct source_port port;
};

/* A limit of 0 is none. */
struct source_repeaters {
	bool are_present;
	uint8_t count; /* 0 also if they cannot be counted */
	uint8_t max_lane_count;
	uint8_t wake_timeout; /* F0005h */
	uint8_t uhbr_rates;   /* F0007h */
	uint32_t max_rate_mbps;
};

struct source_link {
	uint32_t rate_mbps; /* 0 while the transmitter is off */
	uint8_t lane_count;
	enum dpsink_pattern pattern;
	uint8_t drive[LANES_MAX];         /* Coded as TRAINING_LANE0_SET */
	uint8_t status[LINK_STATUS_SIZE]; /* 00202h-00207h, as last read */
	bool sink_is_training;            /* TRAINING_PATTERN_SET may still name a pattern */
	bool hops_may_be_busy;            /* With the last 128b/132b training */
	uint8_t hop;                      /* The repeater in training, or 0 for the sink */
	uint8_t hop_interval;             /* That repeater's TRAINING_AUX_RD_INTERVAL */
	bool is_relayed; /* `drive` is a repeater's, and the transmitter keeps `own_drive` */
	bool lacks_swing_3, lacks_pre_emphasis_3;
	uint8_t own_drive[LANES_MAX];
	bool is_trained;
	bool has_fec;
	uint64_t trained_at_us;
};

/* What automated tests have asked for. It holds until the next display. */
struct source_test {
	uint32_t rate_mbps; /* 0 leaves the link to the source */
	uint8_t lane_count;
	struct source_mode mode;
};

/* Each time is the earliest at which the panel allows that step. */
struct source_panel {
	unsigned rails;  /* enum dpsink_rail bits */
	bool is_showing; /* VIDEO_ON, as last seen */
	uint64_t backlight_on_at_us;
	uint64_t video_off_at_us;
};

struct source_edp {
	struct source_link known_link; /* The last that trained */
	bool is_lit, has_psr;          /* The panel's registers may have them enabled */
	bool psr_is_unreliable;
};

struct source_hpd {
	bool is_plugged;
	bool changed;           /* A plug or an unplug awaits service */
	bool irq_unread;        /* An IRQ_HPD awaits its read of the status */
	bool needs_check;       /* The link, the capabilities or the sink count may have changed */
	bool port_changed;      /* DOWNSTREAM_PORT_STATUS_CHANGED was seen */
	bool test_is_asked;     /* AUTOMATED_TEST_REQUEST was seen */
	unsigned own_checks;    /* In a row, with no new IRQ_HPD to call for them */
	unsigned quick_replugs; /* In a row, each straight after a training */
};

enum source_step {
	SOURCE_STEP_POWER_ON,
	SOURCE_STEP_PLUG,
	SOURCE_STEP_UNPLUG,
	SOURCE_STEP_IRQ,
	SOURCE_STEP_CAPS,
	SOURCE_STEP_EDID,
	SOURCE_STEP_MST,
	SOURCE_STEP_BRANCH, /* This and the next three are about mst.subject */
	SOURCE_STEP_DISPLAY,
	SOURCE_STEP_DISPLAY_GONE,
	SOURCE_STEP_STREAM,
	SOURCE_STEP_TRAINING, /* A rate and lane count is about to be tried */
	SOURCE_STEP_STATUS,   /* The status was read under a training pattern */
	SOURCE_STEP_FALLBACK, /* They failed; see the error message */
	SOURCE_STEP_TRAINED,
	SOURCE_STEP_VIDEO,
	SOURCE_STEP_VIDEO_ON,
	SOURCE_STEP_BACKLIGHT_ON,
	SOURCE_STEP_BACKLIGHT_OFF,
	SOURCE_STEP_SLEEP,
	SOURCE_STEP_VIDEO_OFF,
	SOURCE_STEP_TEST_ACK,
	SOURCE_STEP_TEST_NAK,
	SOURCE_STEP_SETBACK, /* Something failed and the source goes on; see the error message */
	SOURCE_STEP_COUNT,
};

struct source;

typedef void source_listener(void *user, const struct source *source, enum source_step step);

/* The most that the transmitter can do. A limit of 0 is none. */
struct source_limits {
	uint32_t rate_mbps, lane_count;
};

/* Callers may read it, and set `limits` after source_init(). */
struct source {
	struct dpsink_client *client;
	source_listener *listener;
	void *user;
	struct source_limits limits;
	struct source_hpd hpd;
	struct source_panel panel;
	struct source_edp edp;
	struct source_caps caps;
	struct source_repeaters repeaters;
	struct source_link link;
	struct source_mode mode; /* What is being sent */
	struct source_mst mst;
	unsigned sideband_effort; /* Since the source last rested */
	uint8_t sink_count;
	uint8_t test_request; /* The last TEST_REQUEST */
	struct source_test test;
	size_t edid_size;
	uint8_t edid[SOURCE_EDID_MAX];
};

/* The source borrows the client, and needs no clean-up. The listener may be NULL. */
void source_init(struct source *source, struct dpsink_client *client, source_listener *listener,
		 void *user);

/* These need a client that promised SOURCE_REPORTS. */

/* Powers the panel, waits up to hpd_timeout_us for a sink, and returns once VIDEO_ON is high. */
int source_bring_up(struct source *source, uint32_t hpd_timeout_us);

/* After source_bring_up(): waits as long as the panel needs, and turns its backlight on. */
int source_light_backlight(struct source *source);

/*
 * Powers the panel and keeps a picture on it, through hotplugs and IRQs, for that long or for
 * DPSINK_FOREVER. Only the client's errors end it early; the listener hears of the others.
 */
int source_follow(struct source *source, uint32_t duration_us);

/* Turns the picture off and puts the sink in D3. Either call above wakes it. */
int source_sleep(struct source *source);

/* These work with any client. */

int source_await_plug(struct source *source, uint32_t timeout_us);

/* Native AUX of any length, with retries. The range must lie within the DPCD. */
int source_read(struct source *source, uint32_t address, uint8_t *data, size_t size);
int source_write(struct source *source, uint32_t address, const uint8_t *data, size_t size);

/* Fills `edid`. After SOURCE_FAILURE_EDID it holds what could be read, damaged blocks included. */
int source_read_edid(struct source *source);

#endif
