/* eDP's panel self refresh (PSR). */
#ifndef CORE_SINK_EDP_PSR_H
#define CORE_SINK_EDP_PSR_H

#include "core/sink/part.h"

void psr_announce(struct sink *sink);
enum command_result psr_execute(struct sink *sink, const struct sink_command *command);
void psr_prepare_link(struct sink *sink);
void psr_settle(struct sink *sink);

static inline bool psr_is_present(const struct sink *sink)
{
	return sink->dpcd.bytes[DPCD_PSR_SUPPORT] | sink->announced.psr.phase;
}

static const struct sink_part psr_part = {
	.announce = psr_announce,
	.commands = COMMAND_BIT(COMMAND_PSR_ERROR),
	.execute = psr_execute,
	.is_present = psr_is_present,
	.watches = { { 0, DPCD_ADDRESS_MAX } },
	.before_settle = psr_prepare_link,
	.settle = psr_settle,
};

#endif
