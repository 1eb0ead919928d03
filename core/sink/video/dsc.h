/* Whether the DSC decoder takes a stream. A limit that its capabilities leave at 0 is no limit. */
#ifndef CORE_SINK_VIDEO_DSC_H
#define CORE_SINK_VIDEO_DSC_H

#include "core/sink/part.h"

/* VIDEO_VALID, or else why not. */
enum video_verdict dsc_verdict(const struct sink *sink, const struct video_report *video);

#endif
