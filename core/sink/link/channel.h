/* What a cable and its receiver make of a rate and a drive, whatever came before. */
#ifndef CORE_SINK_LINK_CHANNEL_H
#define CORE_SINK_LINK_CHANNEL_H

#include "core/sink/link/state.h"

#define ALL_LANES 0xfU

/* What a receiver is told to expect, and what arrives. */
struct link_input {
	uint64_t now_us;
	uint32_t rate_mbps;
	uint8_t lane_count;
	uint8_t pattern;
	uint8_t drive[LANES_MAX];
	uint8_t repeater_count;
	struct lane_progress passed; /* What the repeaters that train by themselves let through */
	const struct uhbr_channel *uhbr;
	bool fec_ready;
	bool rate_advertised;
	bool lanes_supported;
	bool pattern_supported;
	bool no_handshake;
	bool hears_tx;   /* The drive is the transmitter's own word, not the registers' */
	bool has_signal; /* At the expected rate and lane count; without it, lock is lost */
	bool may_train;  /* Otherwise no lane gains or loses anything */
};

bool rate_is_listed(const struct rate_list *list, uint32_t rate_mbps);

/* What a channel can carry at a rate, once its transmitter has found the right drive. */
struct lane_progress channel_passes(const struct channel *channel, uint32_t rate_mbps);

/* The lanes whose drive suits each step. Adds those that have too much to `overdriven`. */
struct lane_progress channel_judge_drive(const struct channel *channel,
					 const struct link_input *input, uint8_t *overdriven);

/* A lane's nibble of ADJUST_REQUEST. */
uint8_t channel_request(const struct channel *channel, const struct link_input *input,
			const struct link_attempt *attempt, unsigned lane);

/* Adds the delays and failures of a hop that trains by itself to those of the whole link. */
void channel_add_hop(struct channel *whole, const struct channel *hop);

#endif
