/* After any input: derives the state, and turns each difference into an event. */
#include "core/base/minmax.h"
#include "core/sink/mst/parts.h"

static void emit_milestones(struct sink *sink)
{
	for (uint8_t milestone = 0; sink->due_milestones; milestone++) {
		if (!(sink->due_milestones >> milestone & 1U))
			continue;
		sink->due_milestones &= ~(1U << milestone);
		faults_note_milestone(&sink->faults, milestone, sink->now_us);
		EMIT(sink, DPSINK_EVENT_MILESTONE, .milestone = milestone);
	}
}

static void settle_power(struct sink *sink)
{
	uint8_t power = (uint8_t)(power_is_on(sink) ? sink->power : POWER_OFF);

	if (power == sink->announced.power)
		return;
	sink->announced.power = power;
	EMIT(sink, DPSINK_EVENT_POWER, .power = power);
}

static void settle_presence(struct sink *sink)
{
	bool present = sink->plugged && power_is_on(sink) && sink->now_us >= sink->hpd_ready_us;

	if (present != sink->announced.present)
		sink_mark(sink, present ? MILESTONE_PLUG : MILESTONE_UNPLUG);
	sink->announced.present = present;
}

static void settle_video(struct sink *sink)
{
	uint8_t verdict = (uint8_t)video_verdict(sink);

	if (verdict == sink->announced.verdict)
		return;
	sink->announced.verdict = verdict;
	EMIT(sink, DPSINK_EVENT_VIDEO, .video = { sink->source.video, verdict });
}

static void settle_pins(struct sink *sink)
{
	if (hpd_update(&sink->hpd, sink->now_us))
		sink_mark(sink, MILESTONE_IRQ);

	bool hpd = sink->announced.present && !hpd_is_pulled_low(&sink->hpd);
	bool video_on = video_is_on(sink);
	uint8_t pins = (uint8_t)((hpd ? DPSINK_PIN_HPD : 0) | (video_on ? DPSINK_PIN_VIDEO_ON : 0));

	if (pins == sink->announced.pins)
		return;
	if ((pins ^ sink->announced.pins) & DPSINK_PIN_VIDEO_ON) {
		dpcd_change_bits(sink, DPCD_SINK_STATUS, RECEIVE_PORT_0_STATUS, video_on);
		sink_mark(sink, video_on ? MILESTONE_VIDEO_ON : MILESTONE_VIDEO_OFF);
	}
	sink->announced.pins = pins;
	sink->edge_count++;
	EMIT(sink, DPSINK_EVENT_PINS, .pins = pins);
}

static uint64_t next_deadline(const struct sink *sink)
{
	uint64_t deadline = min_u64(hpd_deadline(&sink->hpd), sink->outage_ends_us);

	if (sink->link.deadline_us)
		deadline = min_u64(deadline, sink->link.deadline_us);
	if (sink->mst.deadline_us)
		deadline = min_u64(deadline, sink->mst.deadline_us);
	return sink->hpd_ready_us > sink->now_us ? min_u64(deadline, sink->hpd_ready_us) : deadline;
}

void sink_settle(struct sink *sink)
{
	/* A transaction's effects must follow its own event. */
	sink->unsettled = sink->in_transaction;
	if (sink->unsettled)
		return;

	bool is_edp = edp_is_in_play(sink);

	settle_power(sink);
	settle_presence(sink);
	emit_milestones(sink);
	if (is_edp)
		psr_restore_lock(sink);
	receiver_update(sink);
	emit_milestones(sink);
	sink->mst.deadline_us = 0;
	if (mst_is_capable(sink))
		mst_update(sink);
	settle_video(sink);
	if (is_edp)
		psr_settle(sink);
	settle_pins(sink);
	emit_milestones(sink);
	if (is_edp)
		backlight_settle(sink);
	sink->deadline_us = next_deadline(sink);
}

void sink_announce_panel(struct sink *sink)
{
	EMIT(sink, DPSINK_EVENT_PANEL,
	     .panel = { sink->settings.sequence, sink->settings.power.supplies });
}

void sink_announce(struct sink *sink)
{
	sink->incidental = true;
	sink_announce_panel(sink);
	EMIT(sink, DPSINK_EVENT_POWER, .power = sink->announced.power);
	EMIT(sink, DPSINK_EVENT_PINS, .pins = sink->announced.pins);
	if (sink->link.state.lane_count > 0)
		EMIT(sink, DPSINK_EVENT_LINK, .link = sink->link.state);
	edp_announce(sink);
	sink->incidental = false;
}
