#include "core/sink/hpd/hpd.h"

#include "core/base/minmax.h"
#include "core/model/event.h"

/* The standard's least spacing of IRQ_HPD pulses. */
#define IRQ_SPACING_US 2000U

void hpd_queue_irq(struct hpd *hpd, uint32_t width_us)
{
	hpd->queued_irq_width_us = width_us;
}

void hpd_start_train(struct hpd *hpd, const struct hpd_train *train, uint64_t now_us)
{
	hpd->train = *train;
	hpd->step = 0;
	hpd->step_ends_us = now_us + train->times_us[0];
}

static void step_train(struct hpd *hpd)
{
	if (++hpd->step >= hpd->train.count) {
		hpd->step = 0;
		hpd->train.repeat--;
	}
	hpd->step_ends_us += hpd->train.times_us[hpd->step];
}

bool hpd_update(struct hpd *hpd, uint64_t now_us)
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

bool hpd_is_pulled_low(const struct hpd *hpd)
{
	return hpd->irq_low || (hpd->train.repeat > 0 && hpd->step % 2 == 0);
}

uint64_t hpd_deadline(const struct hpd *hpd)
{
	uint64_t deadline = hpd->train.repeat > 0 ? hpd->step_ends_us : TIME_NEVER;

	if (hpd->irq_low)
		return min_u64(deadline, hpd->irq_ends_us);
	return hpd->queued_irq_width_us ? min_u64(deadline, hpd->irq_allowed_us) : deadline;
}
