/* The pulses that pull HPD low while the sink is there: IRQ_HPD, and scripted trains. */
#ifndef CORE_SINK_HPD_STATE_H
#define CORE_SINK_HPD_STATE_H

#include "core/model/command.h"

struct hpd {
	struct hpd_train train; /* It runs while `repeat` is above 0 */
	uint32_t step;
	uint64_t step_ends_us;

	bool irq_low;
	uint64_t irq_ends_us;
	uint64_t irq_allowed_us;
	uint32_t queued_irq_width_us;
};

#endif
