/* A branch device with one display, on port 0. It acts if DOWNSTREAMPORT_PRESENT says so. */
#ifndef CORE_SINK_BRANCH_BRANCH_H
#define CORE_SINK_BRANCH_BRANCH_H

#include "core/sink/sink.h"

/* Plugs or unplugs the display. Fails unless the sink is a branch. */
bool branch_set_display(struct sink *sink, bool is_plugged);

/* Whether the reported video is within the limits that the port advertises. */
bool branch_passes_video(const struct sink *sink);

#endif
