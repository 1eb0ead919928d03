/* Steering a sink. */
#ifndef CORE_SINK_COMMAND_H
#define CORE_SINK_COMMAND_H

#include "core/model/command.h"
#include "core/sink/sink.h"

/* Safe for any bytes. A command that fails changes nothing. */
enum command_result sink_execute(struct sink *sink, const struct sink_command *command);

#endif
