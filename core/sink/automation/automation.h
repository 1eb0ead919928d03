/* Automated test requests: the sink asks as test equipment does. The checker judges the answer. */
#ifndef CORE_SINK_AUTOMATION_AUTOMATION_H
#define CORE_SINK_AUTOMATION_AUTOMATION_H

#include "core/sink/part.h"

void automation_restart(struct sink *sink);
enum command_result automation_execute(struct sink *sink, const struct sink_command *command);
void automation_follow_response(struct sink *sink);

static const struct sink_part automation_part = {
	.restart = automation_restart,
	.commands = COMMAND_BIT(COMMAND_TEST_REQUEST),
	.execute = automation_execute,
	.watches = { { DPCD_TEST_RESPONSE, DPCD_TEST_RESPONSE, automation_follow_response } },
};

#endif
