/* Commands that tests give often. Each fails the test if the sink refuses it. */
#ifndef TESTS_SUPPORT_COMMANDS_H
#define TESTS_SUPPORT_COMMANDS_H

#include "core/sink/command.h"

#include <check.h>

#define ASSERT_EXECUTES(sink, ...)                                                                 \
	ck_assert_int_eq(sink_execute(sink, &(struct sink_command){ __VA_ARGS__ }), COMMAND_DONE)

static inline void sink_irq(struct sink *sink, uint32_t width_us)
{
	ASSERT_EXECUTES(sink, COMMAND_IRQ, .irq_width_us = width_us);
}

static inline void sink_pulse_hpd(struct sink *sink, const struct hpd_train *train)
{
	ASSERT_EXECUTES(sink, COMMAND_HPD, .hpd = *train);
}

static inline void sink_drop_link(struct sink *sink, uint32_t hop, struct lane_progress loss,
				  bool irq, uint32_t duration_us)
{
	ASSERT_EXECUTES(
		sink, COMMAND_DROP_LINK,
		.drop_link = { loss.clock, loss.symbols, loss.alignment, irq, duration_us, hop });
}

#endif
