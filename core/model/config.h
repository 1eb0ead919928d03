/* What makes a sink one panel and not another. Profiles compile to this. */
#ifndef CORE_MODEL_CONFIG_H
#define CORE_MODEL_CONFIG_H

#include "core/base/array.h"
#include "core/model/fault.h"
#include "dpcd/registers.h"
#include "dpcd/store.h"
#include "edid/timing.h"

#define RATE_LIST_MAX 8

#define PORT_NUMBER_MAX 14U /* LINK_ADDRESS lists fifteen ports at most, and 0 is the input */
#define PORT_DEPTH_MAX 7U
#define PORT_PANELS_MAX 24U
#define PORT_ROWS_MAX 64U
#define ROW_SIZE 16U

/*
 * The settings structs hold only 32-bit members and arrays of four bytes. They have no padding,
 * so they can be compared as bytes. A new member needs a row in transports/usb/layout.c.
 */

/* Mbit/s per lane; unused entries are 0. */
struct rate_list {
	uint32_t mbps[RATE_LIST_MAX];
};

/* The status bits that a channel can withhold. The last two are 128b/132b's. */
enum late_bit {
	LATE_CR_DONE, /* The three of a lane come first, in the order of its status */
	LATE_EQ_DONE,
	LATE_SYMBOL_LOCKED,
	LATE_ALIGNED,
	LATE_EQ_ALIGNED,
	LATE_CDS_ALIGNED,
};

/* A try is a read of a receiver's status. Four bytes of 255 would be CHANNEL_INHERITED. */
#define CHANNEL_TRIES_MAX 250U

/* How a receiver steers the drive of the transmitter before it, besides the least that it needs. */
struct steering {
	uint8_t clock_pre_emphasis[LANES_MAX];
	uint8_t max_swing[LANES_MAX];
	uint8_t max_pre_emphasis[LANES_MAX];
	uint8_t extra_swing[LANES_MAX]; /* Asked for, but not needed */
	uint8_t extra_pre_emphasis[LANES_MAX];
	uint32_t stepwise;
};

/* What a step of training takes, once the drive is right. */
struct effort {
	uint32_t time_us;         /* Since the drive or the pattern changed */
	uint8_t tries[LANES_MAX]; /* Since the pattern changed */
};

struct late_status {
	uint32_t bits; /* Bit N for enum late_bit N */
	uint32_t lanes;
	uint32_t tries; /* 0 is never */
};

/* Lanes that lose the clock in equalisation. */
struct clock_loss {
	uint32_t lanes;
	uint32_t on_try;
	uint32_t count; /* Of trainings; 0 is all */
};

/* The cable and the receiver at its end. Lane masks have bit N for lane N. */
struct channel {
	uint8_t swing[LANES_MAX];
	uint8_t pre_emphasis[LANES_MAX];
	uint32_t dead_lanes;
	uint32_t unequalised_lanes; /* Recover the clock but never equalise */
	uint32_t failing_patterns;  /* Bit N: clock recovery is lost under TPS N */
	struct rate_list failing_rates;
	struct rate_list unequalised_rates;
	struct rate_list extra_rates;
	struct steering steering;
	struct effort clock, eq;
	struct late_status late;
	struct clock_loss lost;
};

/* What 128b/132b needs besides: the preset that equalises, and how long each phase takes. */
struct uhbr_channel {
	uint8_t ffe_preset[LANES_MAX];
	uint32_t eq_time_us;
	uint32_t cds_time_us;
};

/* In a repeater's channel, a word that stands for the same word of the sink's. */
#define CHANNEL_INHERITED UINT32_MAX

/* The timings that the panel takes besides its EDID's. An h_active of 0 means none. */
struct timing_limits {
	uint32_t h_active, v_active;
	struct range pixel_khz, h_total, v_total, refresh_millihertz;
};

/* The least times that the source must leave; 0 means no limit. */
struct sequence_limits {
	uint32_t off_us;
	uint32_t video_to_backlight_us;
	uint32_t backlight_to_video_off_us;
};

struct eeprom_settings {
	uint32_t write_protect;
	uint32_t write_time_us;
	uint32_t fill; /* The byte that lies past the EDID */
};

struct mst_settings {
	uint32_t display_port; /* Where the branch's own EDID appears, or 0 */
	uint32_t reply_time_us;
	uint32_t reply_lifetime_us; /* 0 is for ever */
	uint32_t act_time_us;
	uint32_t irq; /* A ready packet raises IRQ_HPD */
};

struct sink_settings {
	struct channel channel;
	struct timing_limits timing;
	struct sequence_limits sequence;
	struct {
		uint32_t turnaround_us;
		uint32_t nack_read_only;
	} aux;
	struct {
		uint32_t supplies; /* 2 if a logic supply stands beside VLCD, else 1 */
		uint32_t hpd_delay_us;
		uint32_t wake_time_us;
		uint32_t train_asleep;
	} power;
	struct eeprom_settings eeprom;
	struct uhbr_channel uhbr;
	uint32_t repeater_aux_delay_us;
	struct channel repeater_channels[REPEATERS_MAX]; /* What leads into repeater N + 1 */
	struct mst_settings mst;
	struct {
		uint32_t speed_hz; /* 0 takes no time */
		uint32_t short_replies;
	} i2c;
};

/* What leads into a repeater, counted from 1. */
static inline struct channel channel_of_hop(const struct sink_settings *settings, unsigned hop)
{
	union channel_words {
		struct channel channel;
		uint32_t words[sizeof(struct channel) / sizeof(uint32_t)];
	} own = { settings->repeater_channels[hop - 1] };
	const union channel_words *common = (const union channel_words *)&settings->channel;

	for (size_t i = 0; i < ARRAY_SIZE(own.words); i++) {
		uint32_t inherited = common->words[i];

		own.words[i] = own.words[i] == CHANNEL_INHERITED ? inherited : own.words[i];
	}
	return own.channel;
}

struct register_row {
	uint32_t address; /* A multiple of ROW_SIZE */
	uint8_t bytes[ROW_SIZE];
};

/* What counts of a panel on a port of an MST branch. It is laid out as the settings are. */
struct port_config {
	struct timing_limits timing;
	struct eeprom_settings eeprom;
	uint32_t display_port;
	uint32_t edid_size;
	uint32_t row_count;
	struct register_row rows[PORT_ROWS_MAX]; /* Reset values; all others are zero */
};

/* A port's path has a hex digit for each hop, so port 1.2 is 0x12; the sink itself is 0. */
static inline uint32_t path_child(uint32_t path, unsigned port)
{
	return path << 4 | port;
}

static inline uint32_t path_parent(uint32_t path)
{
	return path >> 4;
}

static inline uint8_t path_port(uint32_t path)
{
	return path & 0xfU;
}

static inline unsigned path_depth(uint32_t path)
{
	unsigned depth = 0;

	for (; path; path = path_parent(path))
		depth++;
	return depth;
}

/* Whether a path is that port, or lies behind it. */
static inline bool path_is_within(uint32_t path, uint32_t port)
{
	while (path > port)
		path = path_parent(path);
	return path == port;
}

struct port_panel {
	uint32_t path;
	const struct port_config *config;
	const uint8_t *edid;
};

struct sink_config {
	struct sink_settings settings;
	struct dpcd_store dpcd; /* Reset values, laid over dpcd_store_init() */
	const uint8_t *edid;    /* With a size of 0, nothing answers at I2C address 50h */
	uint32_t edid_size;
	uint32_t fault_count;
	struct fault_rule faults[FAULTS_MAX];
	uint32_t port_count;
	struct port_panel ports[PORT_PANELS_MAX]; /* Each comes after its branch */
};

#endif
