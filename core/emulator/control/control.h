/* The one table of commands, behind the control socket, `dpsink ctl`, Lua and the C API. */
#ifndef CORE_EMULATOR_CONTROL_CONTROL_H
#define CORE_EMULATOR_CONTROL_CONTROL_H

#include "core/base/parameters.h"

#include <dpsink/dpsink.h>
#include <stdbool.h>

#define CONTROL_PARAMETERS_MAX 128U

/* Values are text as people write it. A front end writes numbers in decimal, and bytes in hex. */
struct control_parameter {
	const char *key, *value;
	bool was_number; /* So that a decimal address is not ambiguous */
};

struct control_call {
	const char *name;
	const struct control_parameter *parameters;
	size_t count;
	const char *beside; /* The file that relative paths start from, or NULL */
};

/* Takes a command's result: the members of one object. Inside a list, a key is NULL. */
struct result_writer {
	void (*text)(void *user, const char *key, const char *value);
	void (*number)(void *user, const char *key, uint64_t value);
	void (*flag)(void *user, const char *key, bool value);
	void (*bytes)(void *user, const char *key, const uint8_t *data, size_t size);
	void (*open)(void *user, const char *key, bool is_list);
	void (*close)(void *user);
	void *user;
};

struct invocation;

struct control_command {
	const char *name;
	const char *help;
	const struct parameter_info *parameters;
	bool takes_settings; /* Any key passes, and `parameters` is only for the help */
	int (*run)(const struct invocation *invocation);
};

/* The commands, or NULL past the last. */
const struct control_command *control_command_at(size_t index);

/* NULL is a failure, whose message offers the nearest name. */
const struct control_command *control_find(const char *name);

/* The commands' names, or NULL past the last. */
const char *control_name_at(size_t index);

/* Whether a parameter of this call is written as hex bytes. */
bool control_takes_bytes(const struct control_call *call, const char *key);

/* Runs a command, and notes it in the event stream if it changes anything. `writer` may be NULL. */
int control_execute(struct dpsink *sink, const struct control_call *call,
		    const struct result_writer *writer);

#endif
