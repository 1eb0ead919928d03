#include "core/sink/hpd/hpd.h"

#include "core/base/minmax.h"
#include "core/sink/video/video.h"

/* The standard's least spacing of IRQ_HPD pulses. */
#define IRQ_SPACING_US 2000U

void hpd_restart(struct sink *sink)
{
	sink->hpd = (struct hpd){ 0 };
}

static bool start_train(struct hpd *hpd, const struct hpd_train *train, uint64_t now_us)
{
	if (train->count == 0 || train->count > HPD_PULSES_MAX)
		return false;
	for (uint32_t i = 0; i < train->count; i++) {
		if (train->times_us[i] == 0)
			return false;
	}
	hpd->train = *train;
	hpd->step = 0;
	hpd->step_ends_us = now_us + train->times_us[0];
	return true;
}

enum command_result hpd_execute(struct sink *sink, const struct sink_command *command)
{
	if (command->type == COMMAND_HPD)
		return start_train(&sink->hpd, &command->hpd, sink->now_us) ? COMMAND_DONE
									    : COMMAND_INVALID;
	if (command->irq_width_us == 0)
		return COMMAND_INVALID;
	sink_queue_irq(sink, command->irq_width_us);
	return COMMAND_DONE;
}

static void step_train(struct hpd *hpd)
{
	if (++hpd->step >= hpd->train.count) {
		hpd->step = 0;
		hpd->train.repeat--;
	}
	hpd->step_ends_us += hpd->train.times_us[hpd->step];
}

/* Does what is due. Returns true if an IRQ_HPD pulse began. */
static bool update(struct hpd *hpd, uint64_t now_us)
{
	if (hpd->train.repeat > 0 && now_us >= hpd->step_ends_us)
		step_train(hpd);
	if (hpd->irq_low && now_us >= hpd->irq_ends_us)
		hpd->irq_low = false;
	if (hpd->queued_irq_width_us == 0 || now_us < hpd->irq_allowed_us)
		return false;

	hpd->irq_low = true;
	hpd->irq_ends_us = now_us + hpd->queued_irq_width_us;
	hpd->irq_allowed_us = hpd->irq_ends_us + IRQ_SPACING_US;
	hpd->queued_irq_width_us = 0;
	return true;
}

static bool is_pulled_low(const struct hpd *hpd)
{
	return hpd->irq_low || (hpd->train.repeat > 0 && hpd->step % 2 == 0);
}

uint64_t hpd_deadline(const struct sink *sink)
{
	const struct hpd *hpd = &sink->hpd;
	uint64_t deadline = hpd->train.repeat > 0 ? hpd->step_ends_us : TIME_NEVER;

	if (hpd->irq_low)
		return min_u64(deadline, hpd->irq_ends_us);
	return hpd->queued_irq_width_us ? min_u64(deadline, hpd->irq_allowed_us) : deadline;
}

void hpd_settle(struct sink *sink)
{
	if (update(&sink->hpd, sink->now_us))
		sink_mark(sink, MILESTONE_IRQ);

	bool hpd = sink->announced.present && !is_pulled_low(&sink->hpd);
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
