/* Whether each stream of an MST link reaches a display that shows it. */
#ifndef CORE_SINK_MST_STREAMS_H
#define CORE_SINK_MST_STREAMS_H

#include "core/sink/part.h"

/* Returns false for a report that is left to the single stream. */
bool streams_take_report(struct sink *sink, const struct video_report *video);
void streams_update(struct sink *sink);
void streams_forget(struct sink *sink);

#endif
