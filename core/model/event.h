/* The one event stream: all that a log, a check or a scenario can know of a sink. */
#ifndef CORE_MODEL_EVENT_H
#define CORE_MODEL_EVENT_H

#include "core/model/config.h"
#include "core/model/edp.h"
#include "dpcd/aux.h"
#include "dpcd/link.h"

#include <dpsink/client.h>

#define TIME_NEVER UINT64_MAX

enum power_state {
	POWER_OFF,
	POWER_D0,
	POWER_D3,
	POWER_D3_AUX_ON,
};

enum milestone {
	MILESTONE_PLUG, /* HPD rose, after an unplug or at power-up */
	MILESTONE_UNPLUG,
	MILESTONE_IRQ, /* An IRQ_HPD pulse began */
	MILESTONE_SLEEP,
	MILESTONE_WAKE,
	MILESTONE_TRAINING,   /* TPS1 began */
	MILESTONE_EQUALISING, /* A later pattern began */
	MILESTONE_TRAINED,    /* The link is locked and training has ended */
	MILESTONE_LINK_LOST,  /* A trained link lost lock through no act of the source */
	MILESTONE_VIDEO_ON,
	MILESTONE_VIDEO_OFF,
	MILESTONE_DISPLAY_PLUG, /* Behind a branch */
	MILESTONE_DISPLAY_UNPLUG,
	MILESTONE_TEST_REQUEST,
	MILESTONE_TEST_ACK,
	MILESTONE_TEST_NAK,
	MILESTONE_COUNT,
};

enum video_verdict {
	VIDEO_NONE,
	VIDEO_VALID,
	VIDEO_NO_LINK,
	VIDEO_EXCEEDS_LINK,
	VIDEO_BAD_TIMING,
	VIDEO_FAIL_SAFE,       /* 640x480 on a built-in panel: not shown, and no one's fault */
	VIDEO_DSC_OFF,         /* Compressed, but the sink has no decoder or it is not enabled */
	VIDEO_DSC_NO_FEC,      /* Compressed, on an external 8b/10b link without FEC */
	VIDEO_DSC_UNSUPPORTED, /* Beyond what the decoder advertises */
	VIDEO_NO_DISPLAY,      /* Behind a branch */
	VIDEO_EXCEEDS_PORT,
	VIDEO_NO_PAYLOAD, /* An MST stream without time slots, or with no path to a display */
	VIDEO_EXCEEDS_PAYLOAD,
	VIDEO_BAD_FORMAT, /* 4:2:0 where the display does not take it, or the reverse */
	VIDEO_VERDICT_COUNT,
};

struct tx_report {
	uint32_t rate_mbps;
	uint8_t lane_count;
	uint8_t pattern; /* enum dpsink_pattern */
	uint8_t drive[LANES_MAX];
};

struct video_report {
	struct video_timing timing; /* A pixel clock of 0 is no video */
	uint8_t bits_per_pixel;
	uint8_t bit_sixteenths;
	uint8_t compressed;
	uint8_t stream;
};

/* Rates from this one up are 128b/132b. */
#define UHBR_MIN_MBPS 10000U

static inline bool rate_is_uhbr(uint32_t rate_mbps)
{
	return rate_mbps >= UHBR_MIN_MBPS;
}

/* What a TRAINING_LANE0_SET byte means at a rate. The other coding's members are 0. */
struct lane_drive {
	uint8_t swing, pre_emphasis, preset;
};

static inline struct lane_drive lane_drive_of(uint8_t drive, uint32_t rate_mbps)
{
	if (rate_is_uhbr(rate_mbps))
		return (struct lane_drive){ .preset = drive & TX_FFE_PRESET_MASK };
	return (struct lane_drive){ drive & VOLTAGE_SWING_MASK,
				    (drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT };
}

/* One receiver's view of its link. Lanes past lane_count are all zeros. */
struct link_state {
	uint32_t rate_mbps;
	uint8_t hop;        /* 0 is the sink's own receiver, and N is repeater N */
	uint8_t lane_count; /* As the source set it, so possibly illegal */
	uint8_t pattern; /* DPSINK_PATTERN_OFF, DPSINK_PATTERN_TPS1 to TPS4, or LINK_PATTERN_CDS */
	uint8_t aligned;
	uint8_t status[LANES_MAX];  /* LANE_CR_DONE and its kin */
	uint8_t drive[LANES_MAX];   /* Coded as TRAINING_LANE0_SET */
	uint8_t request[LANES_MAX]; /* Coded as a nibble of ADJUST_REQUEST_LANE0_1 */
	uint8_t uhbr_status;        /* The UHBR_ bits of LANE_ALIGN_STATUS_UPDATED */
	uint8_t fec;                /* A trained 8b/10b link runs FEC; 128b/132b has its own */
	uint8_t reserved[2];        /* States are compared as bytes, so there is no padding */
};

/* Longer than any sound request, so that a cut one still parses as malformed. */
#define EVENT_REQUEST_MAX 32U

struct aux_event {
	struct aux_reply reply;
	uint8_t late;    /* The reply came after the source's time-out */
	uint8_t faulted; /* A fault or a hook made or changed the reply */
	uint8_t request_size;
	uint8_t request[EVENT_REQUEST_MAX];
};

struct source_event {
	uint8_t connected;
	uint8_t reports; /* enum dpsink_report bits */
	uint16_t timeout_us;
};

struct video_event {
	struct video_report report;
	uint8_t verdict; /* enum video_verdict */
};

struct panel_event {
	struct sequence_limits sequence;
	uint32_t supplies;
};

enum severity {
	SEVERITY_WARNING,
	SEVERITY_ERROR,
};

/* The host makes these two, never the sink. Their text lasts only as long as the event. */
struct finding_event {
	const char *id;
	const char *text; /* What the source did, naming the transaction */
	const char *mend;
	uint8_t severity; /* enum severity */
};

struct note_event {
	const char *topic; /* "command" or "scenario" */
	const char *text;  /* UTF-8 from a user, so it may hold anything */
};

#define EVENT_BIT(type) (1U << (type))

/* A cause precedes its effects. An AUX event's time is the end of its request. */
struct dpsink_event {
	uint64_t time_us;
	uint8_t type;       /* enum dpsink_event_type */
	uint8_t incidental; /* It comes from a source connecting or leaving, or from a reset */
	union {
		struct aux_event aux;
		uint8_t pins; /* enum dpsink_pin bits */
		struct link_state link;
		uint8_t power;     /* enum power_state */
		uint8_t milestone; /* enum milestone */
		struct panel_event panel;
		struct source_event source;
		struct tx_report tx;
		struct video_event video;
		uint8_t rails; /* enum dpsink_rail bits */
		struct backlight_state backlight;
		struct psr_state psr;
		struct finding_event finding;
		struct note_event note;
		uint32_t lost_count; /* Of a GAP; 0 if it is not known */
	};
};

#endif
