/* What a source says of itself: that it is there, and its transmitter, video and rails. */
#include "core/sink/mst/parts.h"

#define ALL_REPORTS (DPSINK_REPORT_TX | DPSINK_REPORT_VIDEO | DPSINK_REPORT_RAILS)

static void change_source(struct sink *sink, struct source_event hello)
{
	sink->incidental = true;
	sink->source.hello = hello;
	sink->source.tx = (struct tx_report){ 0 };
	sink->source.video = (struct video_report){ 0 };
	streams_forget(sink);
	video_judge_timing(sink);
	power_set_rails(sink, source_reports(sink, DPSINK_REPORT_RAILS) ? 0 : ALL_RAILS);
	/* Inferred rails have been on all along, so there is no power-up to wait for. */
	sink->hpd_ready_us = 0;
	EMIT(sink, DPSINK_EVENT_SOURCE, .source = hello);
	sink_settle(sink);
	sink->incidental = false;
}

void sink_connect(struct sink *sink, unsigned reports, uint16_t timeout_us)
{
	change_source(sink, (struct source_event){
				    .connected = true,
				    .reports = (uint8_t)(reports & ALL_REPORTS),
				    .timeout_us = timeout_us ? timeout_us : AUX_TIMEOUT_US,
			    });
}

void sink_disconnect(struct sink *sink)
{
	if (source_reports(sink, DPSINK_REPORT_TX) || source_reports(sink, DPSINK_REPORT_VIDEO)) {
		receiver_lose_lock(sink);
		/* Else the sink would trust the pattern register again, and lock on nothing. */
		sink->link_request.pattern = DPSINK_PATTERN_OFF;
		sink->link_request.follows_tx = false;
	}
	change_source(sink, (struct source_event){ .timeout_us = AUX_TIMEOUT_US });
}

void sink_report_tx(struct sink *sink, const struct tx_report *tx)
{
	sink->source.hello.reports |= DPSINK_REPORT_TX;
	sink->source.tx = *tx;
	receiver_follow_tx(sink);
	EMIT(sink, DPSINK_EVENT_TX, .tx = *tx);
	sink_settle(sink);
}

void sink_report_video(struct sink *sink, const struct video_report *video)
{
	sink->source.hello.reports |= DPSINK_REPORT_VIDEO;
	if (streams_take_report(sink, video)) {
		sink_settle(sink);
		return;
	}
	sink->source.video = *video;
	video_judge_timing(sink);
	sink->announced.verdict = (uint8_t)video_verdict(sink);
	EMIT(sink, DPSINK_EVENT_VIDEO, .video = { *video, sink->announced.verdict });
	sink_settle(sink);
}

void sink_report_rails(struct sink *sink, unsigned rails)
{
	sink->source.hello.reports |= DPSINK_REPORT_RAILS;
	power_set_rails(sink, rails);
	EMIT(sink, DPSINK_EVENT_RAILS, .rails = sink->source.rails);
	sink_settle(sink);
}
