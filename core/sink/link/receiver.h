/* The sink's own receiver: feeds the lane model from the DPCD and TX, and reports its status. */
#ifndef CORE_SINK_LINK_RECEIVER_H
#define CORE_SINK_LINK_RECEIVER_H

#include "core/base/minmax.h"
#include "core/sink/part.h"

/* Whether the trained link can carry a picture: the source has left nothing of training behind. */
bool receiver_takes_video(const struct sink *sink);

void receiver_configure(struct sink *sink);
void receiver_restart(struct sink *sink);
void receiver_announce(struct sink *sink);
enum command_result receiver_drop_link(struct sink *sink, const struct sink_command *command);
void receiver_note_write(struct sink *sink);
void receiver_follow_rate_set(struct sink *sink);
void receiver_settle(struct sink *sink);

static inline uint64_t receiver_deadline(const struct sink *sink)
{
	return min_u64(sink->link.deadline_us ? sink->link.deadline_us : TIME_NEVER,
		       min_u64(sink->receiver.outage_ends_us, sink->receiver.repeaters_due_us));
}

static const struct sink_part receiver_part = {
	.configure = receiver_configure,
	.restart = receiver_restart,
	.announce = receiver_announce,
	.commands = COMMAND_BIT(COMMAND_DROP_LINK),
	.execute = receiver_drop_link,
	.watches = {
		{ DPCD_LINK_BW_SET, DPCD_MAIN_LINK_CHANNEL_CODING_SET, receiver_note_write },
		{ DPCD_LINK_RATE_SET, DPCD_LINK_RATE_SET, receiver_follow_rate_set },
		{ DPCD_FEC_CONFIGURATION, DPCD_FEC_CONFIGURATION },
	},
	.settle = receiver_settle,
	.deadline = receiver_deadline,
};

#endif
