/* The devices on the ports: their storage, and the commands that hang, plug and unplug them. */
#ifndef CORE_SINK_MST_PORTS_H
#define CORE_SINK_MST_PORTS_H

#include "core/sink/state.h"

/*
 * Gives a new sink room for the panels on its MST ports, and hangs as many of the configured
 * ones as fit. `config` may be NULL. Without this call the ports are empty.
 */
void sink_init_ports(struct sink *sink, const struct port_storage *storage,
		     const struct sink_config *config);
void sink_plug_ports(struct sink *sink);
void sink_remove_ports(struct sink *sink);
/* Brings SINK_COUNT up to date after a change of panel. */
void sink_recount_displays(struct sink *sink);

/* A command on an MST port, without the settling: that is all that a remote sink's mirror does. */
enum command_result sink_change_port(struct sink *sink, const struct sink_command *command);

void ports_forget_source(struct sink *sink, uint32_t path);

#endif
