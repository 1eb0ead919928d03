/* Repeaters (LTTPRs) between the source and the sink, each a receiver with its own channel. */
#ifndef CORE_SINK_LINK_REPEATERS_H
#define CORE_SINK_LINK_REPEATERS_H

#include "core/sink/link/link.h"
#include "core/sink/part.h"

void repeaters_follow_registers(struct sink *sink);
void repeaters_note_read(struct sink *sink, const struct aux_request *request);
/* Takes what the map's access rules cannot: the grant bit, and registers of absent repeaters. */
void repeaters_screen_write(struct sink *sink, const struct aux_request *request, uint8_t *access);
void repeaters_delay_reply(const struct sink *sink, const struct aux_request *request,
			   struct aux_reply *reply);
/* The time to wake that the source has granted, or 0. */
uint32_t repeaters_wake_time_us(const struct sink *sink);
/* Trains the hops before the sink's own, and leaves it the input and channel that they pass. */
void repeaters_update(struct sink *sink, struct link_input *input, struct channel *channel);

static const struct sink_part repeaters_part = {
	.configure = repeaters_follow_registers,
	.watches = { { DPCD_REPEATER_MODE, DPCD_REPEATER_BLOCKS_END, repeaters_follow_registers } },
};

#endif
