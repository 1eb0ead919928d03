/* A branch device with one display, on port 0. It acts if DOWNSTREAMPORT_PRESENT says so. */
#ifndef CORE_SINK_BRANCH_BRANCH_H
#define CORE_SINK_BRANCH_BRANCH_H

#include "core/sink/display/format.h"
#include "core/sink/part.h"

/* Whether the port carries the reported video in that format, which it may convert to another. */
bool branch_passes_video(const struct sink *sink, struct pixel_format *format);
bool branch_has_hdmi(const struct sink *sink);

void branch_reset(struct sink *sink);
enum command_result branch_execute(struct sink *sink, const struct sink_command *command);

static const struct sink_part branch_part = {
	.reset = branch_reset,
	.commands = COMMAND_BIT(COMMAND_PLUG_PORT) | COMMAND_BIT(COMMAND_UNPLUG_PORT),
	.execute = branch_execute,
};

#endif
