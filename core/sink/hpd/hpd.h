/* The pulses that pull HPD low while the sink is there: IRQ_HPD, and scripted trains. */
#ifndef CORE_SINK_HPD_HPD_H
#define CORE_SINK_HPD_HPD_H

#include <stdbool.h>
#include <stdint.h>

#define HPD_PULSES_MAX 16U
#define IRQ_WIDTH_US 750U

/* Times that alternate between low and high, starting low. None may be 0. */
struct hpd_train {
	uint32_t times_us[HPD_PULSES_MAX];
	uint32_t count;
	uint32_t repeat;
};

struct hpd {
	struct hpd_train train; /* It runs while `repeat` is above 0 */
	uint32_t step;
	uint64_t step_ends_us;

	bool irq_low;
	uint64_t irq_ends_us;
	uint64_t irq_allowed_us;
	uint32_t queued_irq_width_us;
};

/* An IRQ that comes too soon after another waits; those that wait merge into one. */
void hpd_queue_irq(struct hpd *hpd, uint32_t width_us);

/* Replaces any train that is running. */
void hpd_start_train(struct hpd *hpd, const struct hpd_train *train, uint64_t now_us);

/* Does what is due. Returns true if an IRQ_HPD pulse began. */
bool hpd_update(struct hpd *hpd, uint64_t now_us);

bool hpd_is_pulled_low(const struct hpd *hpd);
uint64_t hpd_deadline(const struct hpd *hpd);

#endif
