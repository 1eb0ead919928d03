#include "core/sink/sink.h"

#include "core/sink/faults/faults.h"
#include "core/sink/link/hop.h"
#include "core/sink/mst/streams.h"
#include "core/sink/parts.h"
#include "core/sink/power/power.h"
#include "core/sink/video/video.h"

#include <string.h>

#define ALL_RAILS (DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD | DPSINK_RAIL_BACKLIGHT)
#define ALL_REPORTS (DPSINK_REPORT_TX | DPSINK_REPORT_VIDEO | DPSINK_REPORT_RAILS)

/* Restores what a source can write, as losing the cable or the supply does. */
static void forget_source(struct sink *sink)
{
	dpcd_store_revert_writable(&sink->dpcd, &sink->reset_values);
	parts_restart(sink);
}

/* The registers already hold their reset values. */
static void start(struct sink *sink)
{
	sink->plug_count += !sink->plugged;
	sink->plugged = true;
	parts_restart(sink);
	parts_reset(sink);
	sink->incidental = true;
	sink_settle(sink);
	sink->incidental = false;
	/* The loss of the link from before the reset is no news to a source. */
	dpcd_change_bits(sink, DPCD_LANE_ALIGN_STATUS_UPDATED, LINK_STATUS_UPDATED,
			 sink->reset_values.bytes[DPCD_LANE_ALIGN_STATUS_UPDATED] &
				 LINK_STATUS_UPDATED);
}

void sink_reset(struct sink *sink)
{
	dpcd_store_revert(&sink->dpcd, &sink->reset_values);
	start(sink);
}

void sink_init(struct sink *sink, const struct sink_config *config, uint8_t *edid_storage,
	       uint32_t edid_capacity)
{
	memset(sink, 0, offsetof(struct sink, faults.faults));
	parts_init(sink);
	sink->source.hello.timeout_us = AUX_TIMEOUT_US;
	sink->source.rails = ALL_RAILS;
	sink->bus.eeprom.bytes = edid_storage;
	sink->bus.eeprom.capacity = edid_capacity;
	sink->bus.eeprom.size =
		config->edid_size < edid_capacity ? config->edid_size : edid_capacity;
	if (sink->bus.eeprom.size > 0)
		memcpy(edid_storage, config->edid, sink->bus.eeprom.size);
	sink->settings = config->settings;
	dpcd_store_copy(&sink->reset_values, &config->dpcd);
	dpcd_store_copy(&sink->dpcd, &config->dpcd);
	parts_configure(sink);
	start(sink);
	for (uint32_t i = 0; i < config->fault_count; i++)
		faults_add(&sink->faults, &config->faults[i], 0);
}

void sink_advance(struct sink *sink, uint64_t time_us)
{
	while (sink->deadline_us <= time_us && sink->deadline_us != TIME_NEVER &&
	       !sink->in_transaction) {
		sink->now_us = sink->deadline_us;
		sink_settle(sink);
	}
	if (time_us > sink->now_us)
		sink->now_us = time_us;
}

void sink_forget_source(struct sink *sink)
{
	struct hpd hpd = sink->hpd;

	forget_source(sink);
	sink->hpd = hpd;
	sink_settle(sink);
}

void sink_plug(struct sink *sink)
{
	sink->plug_count += !sink->plugged;
	sink->plugged = true;
	sink_settle(sink);
}

void sink_unplug(struct sink *sink)
{
	sink->plugged = false;
	forget_source(sink);
	sink_settle(sink);
}

static void announce_panel(struct sink *sink)
{
	EMIT(sink, DPSINK_EVENT_PANEL,
	     .panel = { sink->settings.sequence, sink->settings.power.supplies });
}

void sink_announce(struct sink *sink)
{
	sink->incidental = true;
	announce_panel(sink);
	EMIT(sink, DPSINK_EVENT_POWER, .power = sink->announced.power);
	EMIT(sink, DPSINK_EVENT_PINS, .pins = sink->announced.pins);
	parts_announce(sink);
	sink->incidental = false;
}

void sink_adopt_panel(struct sink *sink)
{
	parts_configure(sink);
	announce_panel(sink);
	sink_settle(sink);
}

static void set_rails(struct sink *sink, unsigned rails)
{
	bool was_on = power_is_on(sink);

	sink->source.rails = (uint8_t)(rails & ALL_RAILS);
	if (was_on && !power_is_on(sink))
		forget_source(sink);
	if (!was_on && power_is_on(sink))
		sink->power.hpd_ready_us = sink->now_us + sink->settings.power.hpd_delay_us;
}

static void change_source(struct sink *sink, struct source_event hello)
{
	sink->incidental = true;
	sink->source.hello = hello;
	sink->source.tx = (struct tx_report){ 0 };
	sink->source.video = (struct video_report){ 0 };
	parts_source_changed(sink);
	set_rails(sink, source_reports(sink, DPSINK_REPORT_RAILS) ? 0 : ALL_RAILS);
	/* Inferred rails have been on all along, so there is no power-up to wait for. */
	sink->power.hpd_ready_us = 0;
	EMIT(sink, DPSINK_EVENT_SOURCE, .source = hello);
	sink_settle(sink);
	sink->incidental = false;
}

static void lose_source(struct sink *sink)
{
	sink->source.has_left = false;
	if (source_reports(sink, DPSINK_REPORT_TX) || source_reports(sink, DPSINK_REPORT_VIDEO)) {
		hops_lose_lock(sink);
		/* Else the sink would trust the pattern register again, and lock on nothing. */
		sink->receiver.pattern = DPSINK_PATTERN_OFF;
		sink->receiver.follows_tx = false;
	}
	change_source(sink, (struct source_event){ .timeout_us = AUX_TIMEOUT_US });
}

void sink_connect(struct sink *sink, unsigned reports, uint16_t timeout_us)
{
	if (sink->source.has_left)
		lose_source(sink);
	change_source(sink, (struct source_event){
				    .connected = true,
				    .reports = (uint8_t)(reports & ALL_REPORTS),
				    .timeout_us = timeout_us ? timeout_us : AUX_TIMEOUT_US,
			    });
}

void sink_disconnect(struct sink *sink)
{
	if (sink->source.outlives_program)
		sink->source.has_left = true;
	else
		lose_source(sink);
}

void sink_report_tx(struct sink *sink, const struct tx_report *tx)
{
	sink->source.hello.reports |= DPSINK_REPORT_TX;
	sink->source.tx = *tx;
	sink->source.tx_is_new = true;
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
	set_rails(sink, rails);
	EMIT(sink, DPSINK_EVENT_RAILS, .rails = sink->source.rails);
	sink_settle(sink);
}
