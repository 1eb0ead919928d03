/* The MST branch's part in the sink's life. A write only marks work, which settling then does. */
#ifndef CORE_SINK_MST_MST_H
#define CORE_SINK_MST_MST_H

#include "core/sink/mst/ports.h"
#include "core/sink/mst/streams.h"

void mst_init(struct sink *sink);
void mst_restart(struct sink *sink);
void mst_note_write(struct sink *sink, const struct aux_request *request);
void mst_settle(struct sink *sink);

/* A sink that takes 128b/132b has the payload table, though it may have nothing else of MST. */
static inline bool has_payload_table(const struct sink *sink)
{
	const uint8_t *dpcd = sink->dpcd.bytes;

	return mst_is_capable(sink) || (dpcd[DPCD_MAIN_LINK_CHANNEL_CODING] & CODING_128B132B) ||
	       ((dpcd[DPCD_TRAINING_AUX_RD_INTERVAL] & EXTENDED_RECEIVER_CAP_PRESENT) &&
		(dpcd_store_get(&sink->dpcd, DPCD_EXTENDED_CAPS + DPCD_MAIN_LINK_CHANNEL_CODING) &
		 CODING_128B132B));
}

static inline uint64_t mst_deadline(const struct sink *sink)
{
	return sink->mst.deadline_us;
}

static const struct sink_part mst_part = {
	.init = mst_init,
	.restart = mst_restart,
	.reset = sink_plug_ports,
	.source_changed = streams_forget,
	.commands = COMMAND_BIT(COMMAND_PLUG_PORT) | COMMAND_BIT(COMMAND_UNPLUG_PORT) |
		    COMMAND_BIT(COMMAND_PORT_ADD) | COMMAND_BIT(COMMAND_PORT_REMOVE) |
		    COMMAND_BIT(COMMAND_PORT_CONFIG) | COMMAND_BIT(COMMAND_PORT_EDID),
	.execute = sink_change_port,
	.is_present = has_payload_table,
	.written = mst_note_write,
	.settle = mst_settle,
	.deadline = mst_deadline,
};

#endif
