/* Whether the video is one that the link carries and the panel shows. */
#ifndef CORE_SINK_VIDEO_VIDEO_H
#define CORE_SINK_VIDEO_VIDEO_H

#include "core/sink/part.h"
#include "dpcd/registers_branch.h"

enum video_verdict video_verdict(const struct sink *sink);
bool video_is_on(const struct sink *sink);

void video_judge_timing(struct sink *sink);
void video_settle(struct sink *sink);

static const struct sink_part video_part = {
	.configure = video_judge_timing,
	.restart = video_judge_timing,
	.source_changed = video_judge_timing,
	.watches = { { DPCD_DSC_ENABLE, DPCD_DSC_ENABLE },
		     { DPCD_DOWNSPREAD_CTRL, DPCD_DOWNSPREAD_CTRL, video_judge_timing },
		     { DPCD_PROTOCOL_CONVERTER_CONTROL_1, DPCD_PROTOCOL_CONVERTER_CONTROL_2 } },
	.settle = video_settle,
};

#endif
