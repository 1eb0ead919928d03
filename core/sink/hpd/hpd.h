/* The sink's two pins: HPD with its pulses, and the one that says that video is on. */
#ifndef CORE_SINK_HPD_HPD_H
#define CORE_SINK_HPD_HPD_H

#include "core/sink/part.h"

void hpd_restart(struct sink *sink);
enum command_result hpd_execute(struct sink *sink, const struct sink_command *command);
void hpd_settle(struct sink *sink);
uint64_t hpd_deadline(const struct sink *sink);

static const struct sink_part hpd_part = {
	.restart = hpd_restart,
	.commands = COMMAND_BIT(COMMAND_IRQ) | COMMAND_BIT(COMMAND_HPD),
	.execute = hpd_execute,
	.settle = hpd_settle,
	.deadline = hpd_deadline,
};

#endif
