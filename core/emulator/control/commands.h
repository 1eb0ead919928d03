/* How a command runs, for the files of this folder. */
#ifndef CORE_EMULATOR_CONTROL_COMMANDS_H
#define CORE_EMULATOR_CONTROL_COMMANDS_H

#include "core/emulator/control/control.h"
#include "core/emulator/emulator.h"

#define COMMAND_VALUES_MAX 16U

/* One command on its way. */
struct order {
	struct dpsink *sink;
	const struct control_call *call;        /* No value in it depends on `was_number` */
	const char *values[COMMAND_VALUES_MAX]; /* As in the command's table; NULL if not given */
	const struct result_writer *writer;     /* May be NULL */
};

/* Publishes the NOTE. It comes after the checks and before the effects. */
int order_announce(const struct order *order);

/* Announces the order, and has the sink execute the command. */
int order_submit(const struct order *order, const struct sink_command *command);

/* Applies settings, all of them or none, and announces the order. */
int control_change_panel(const struct order *order, const struct control_parameter *settings,
			 size_t count);

extern const struct parameter_info plug_parameters[], unplug_parameters[];
int control_plug(const struct order *order);
int control_unplug(const struct order *order);
/* The part of the status that only an MST branch has. */
void control_write_ports(const struct order *order);

int control_status(const struct order *order);
int control_set(const struct order *order);
int control_edid(const struct order *order);
int control_test_request(const struct order *order);

extern const struct parameter_info test_request_parameters[];

#endif
