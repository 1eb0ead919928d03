/* A subcommand of dpsink: its options and its help as data, and one function that runs it. */
#ifndef CLI_COMMANDS_COMMAND_H
#define CLI_COMMANDS_COMMAND_H

#include "cli/exit_status.h"

#include <stdbool.h>
#include <stddef.h>

struct cli_option {
	const char *name;  /* Without dashes; NULL ends a table */
	const char *value; /* Its name in the help, such as "FILE"; NULL for a flag */
	const char *help;
	bool repeatable;
	bool value_is_optional; /* The value then needs the form --name=VALUE */
};

struct cli_value {
	const char *name;
	const char *text; /* "" for a flag, or an optional value left out */
};

struct cli_arguments {
	struct cli_value *options;
	size_t option_count;
	char **operands;
	size_t operand_count;
	char **program; /* What follows "--", ended by NULL; NULL if there is nothing */
};

#define CLI_OPTION_TABLES_MAX 5

struct cli_command {
	const char *name;
	const char *usage; /* What follows "dpsink NAME" */
	const char *summary;
	const char *details;         /* May be NULL */
	void (*print_details)(void); /* Help that comes from a table; may be NULL */
	const char *examples;
	const struct cli_option *options[CLI_OPTION_TABLES_MAX];
	size_t operands_max;
	bool takes_program;
	/* May be NULL. Gets the raw words if they cannot be parsed. */
	void (*on_bad_usage)(char **words);
	enum exit_status (*run)(const struct cli_arguments *arguments);
};

/* --confine, for the commands that load panels or scenarios. cli_run() acts on it. */
extern const struct cli_option cli_file_options[];

/* The value of an option, or NULL if it was not given. */
const char *cli_get(const struct cli_arguments *arguments, const char *name);

/* The same for a repeatable option's Nth use. */
const char *cli_get_nth(const struct cli_arguments *arguments, const char *name, size_t index);

/* These leave the value as it is if the option was not given. A time must be above 0. */
int cli_get_number(const struct cli_arguments *arguments, const char *name, uint32_t min,
		   uint32_t max, uint32_t *number);
int cli_get_time(const struct cli_arguments *arguments, const char *name, uint64_t max_us,
		 uint64_t *time_us);

bool cli_is_help(const char *word);

/* Parses the NULL-ended arguments after the command's name and runs it, or prints its help. */
enum exit_status cli_run(const struct cli_command *command, int argc, char **argv);

#endif
