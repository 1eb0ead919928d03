/* The timings that a display takes: the sink's own, or one behind an MST branch. */
#ifndef CORE_SINK_DISPLAY_DISPLAY_H
#define CORE_SINK_DISPLAY_DISPLAY_H

#include "core/sink/part.h"

struct display {
	const struct timing_limits *limits;
	const struct eeprom *edid;
	bool is_edp;
	bool is_detachable;
	bool offers_adaptive_sync; /* MSA_TIMING_PAR_IGNORED */
	bool adaptive_sync_is_on;  /* MSA_TIMING_PAR_IGNORE_EN */
};

/* VIDEO_VALID or why not. VIDEO_BAD_FORMAT is for a timing that it takes as 4:2:0 alone. */
enum video_verdict display_verdict(const struct display *display,
				   const struct video_timing *timing);

/* Whether the EDID lists the timing for 4:2:0. The profile's own timing may have any format. */
bool display_takes_420(const struct display *display, const struct video_timing *timing);

bool timing_matches(const struct video_timing *timing, const struct video_timing *listed);

#endif
