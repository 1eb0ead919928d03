/* Calls on all the parts at once, each for the hook of its name in struct sink_part. */
#ifndef CORE_SINK_PARTS_H
#define CORE_SINK_PARTS_H

#include "core/sink/part.h"

void parts_init(struct sink *sink);
void parts_configure(struct sink *sink);
void parts_restart(struct sink *sink);
void parts_reset(struct sink *sink);
void parts_source_changed(struct sink *sink);
void parts_announce(struct sink *sink);
void parts_written(struct sink *sink, const struct aux_request *request);
enum command_result parts_execute(struct sink *sink, const struct sink_command *command);

/* After any input: derives all state from its causes, and tells the listener what changed. */
void sink_settle(struct sink *sink);

#endif
