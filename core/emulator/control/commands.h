/* How a command runs, for the files of this folder. */
#ifndef CORE_EMULATOR_CONTROL_COMMANDS_H
#define CORE_EMULATOR_CONTROL_COMMANDS_H

#include "core/emulator/control/control.h"
#include "core/emulator/emulator.h"

#define COMMAND_VALUES_MAX 16U

/* One command on its way. */
struct invocation {
	struct dpsink *sink;
	const struct control_call *call;        /* No value in it depends on `was_number` */
	const char *values[COMMAND_VALUES_MAX]; /* As in the command's table; NULL if not given */
	const struct result_writer *writer;     /* May be NULL */
};

/* Publishes the NOTE. It comes after the checks and before the effects. */
int invocation_announce(const struct invocation *invocation);

/* Announces the command, and has the sink execute the command. */
int invocation_submit(const struct invocation *invocation, const struct sink_command *command);

/* Applies settings, all of them or none, and announces the invocation. */
int control_change_panel(const struct invocation *invocation,
			 const struct control_parameter *settings, size_t count);

extern const struct parameter_info plug_parameters[], unplug_parameters[];
int control_plug(const struct invocation *invocation);
int control_unplug(const struct invocation *invocation);
/* The part of the status that only an MST branch has. */
void control_write_ports(const struct invocation *invocation);

int control_status(const struct invocation *invocation);
int control_set(const struct invocation *invocation);
int control_edid(const struct invocation *invocation);
int control_test_request(const struct invocation *invocation);

extern const struct parameter_info test_request_parameters[];

#endif
