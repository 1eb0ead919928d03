/* dpsink ctl: gives one command to a running sink. */
#include "cli/commands/command.h"
#include "cli/daemon/control_rpc.h"
#include "cli/daemon/control_view.h"
#include "core/base/error.h"
#include "core/emulator/control/control.h"
#include "core/emulator/profile/edid_input.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define HELP_WIDTH 22
#define PARAMETER_HELP_COLUMN (HELP_WIDTH + 4)
#define PARAMETER_HELP_WIDTH (80U - PARAMETER_HELP_COLUMN)

static int add_parameter(json_t *parameters, const char *word)
{
	const char *equals = strchr(word, '=');

	if (!equals || equals == word)
		return fail(DPSINK_ERROR_INPUT, "\"%s\" is not KEY=VALUE", word);

	int length = (int)(equals - word);

	if (json_object_getn(parameters, word, (size_t)length))
		return fail(DPSINK_ERROR_INPUT, "%.*s is given twice; give it once", length, word);
	if (json_object_setn_new(parameters, word, (size_t)length, json_string(equals + 1)) != 0)
		return fail(DPSINK_ERROR_INPUT, "the parameter %.*s is not UTF-8", length, word);
	return DPSINK_OK;
}

static bool is_stream(const char *name)
{
	struct stat status;

	if (name[0] == '-' && (!name[1] || name[1] == '#'))
		return true;
	return stat(name, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode);
}

/* The sink cannot read this process's input, and waits for no pipe, so their EDID travels as hex.
 */
static int inline_piped_edid(json_t *parameters)
{
	static char hex[2 * EDID_SIZE_MAX + 1];
	const char *name = json_string_value(json_object_get(parameters, "file"));
	struct edid_reading reading;

	if (!name || json_object_size(parameters) != 1 || !is_stream(name))
		return DPSINK_OK;

	int result = edid_input_read(name, &reading);

	if (result < 0)
		return result;
	for (size_t i = 0; i < reading.size; i++)
		snprintf(hex + 2 * i, sizeof(hex) - 2 * i, "%02x", reading.bytes[i]);
	json_object_clear(parameters);
	return json_object_set_new(parameters, "hex", json_string(hex)) ? fail_memory() : DPSINK_OK;
}

static int call(const struct cli_arguments *arguments, json_t *parameters)
{
	const char *method = arguments->operands[0];
	const char *path = cli_get(arguments, "control");
	bool as_json = cli_get(arguments, "json") != NULL;

	if (!path)
		path = getenv("DPSINK_CONTROL");

	struct control_client *client = control_client_open(path && *path ? path : NULL);
	json_t *result = client ? control_client_call(client, method, parameters) : NULL;
	int outcome = DPSINK_ERROR_INPUT;

	if (result && strcmp(method, RPC_WATCH) == 0) {
		fputs("dpsink: watching until the sink ends; Ctrl-C stops\n", stderr);
		outcome = control_view_events(stdout, client, as_json);
	} else if (result) {
		outcome = control_view_result(stdout, method, result, as_json);
	}
	json_decref(result);
	control_client_close(client);
	return outcome;
}

static enum exit_status run_ctl(const struct cli_arguments *arguments)
{
	if (arguments->operand_count == 0)
		return cli_refuse(
			"give a command, such as \"status\"; \"dpsink ctl --help\" lists them");

	json_t *parameters = json_object();
	int result = parameters ? DPSINK_OK : fail_memory();

	for (size_t i = 1; i < arguments->operand_count && result >= 0; i++)
		result = add_parameter(parameters, arguments->operands[i]);
	if (result >= 0 && strcmp(arguments->operands[0], "edid") == 0)
		result = inline_piped_edid(parameters);
	if (result >= 0)
		result = call(arguments, parameters);
	json_decref(parameters);
	return result < 0 ? cli_report(EXIT_USAGE) : EXIT_OK;
}

static void print_wrapped(const char *text)
{
	while (strlen(text) > PARAMETER_HELP_WIDTH) {
		int length = PARAMETER_HELP_WIDTH;

		while (length > 0 && text[length] != ' ')
			length--;
		if (length == 0)
			break;
		printf("%.*s\n%*s", length, text, PARAMETER_HELP_COLUMN, "");
		text += length + 1;
	}
	puts(text);
}

static void print_commands(void)
{
	const struct control_command *command;

	printf("\nCommands:\n");
	for (size_t i = 0; (command = control_command_at(i)); i++) {
		printf("  %-*s%s\n", HELP_WIDTH, command->name, command->help);
		for (const struct parameter_info *info = command->parameters; info->key; info++) {
			int width = printf("    %s=%s", info->key, info->form);

			printf("%*s  ", width < HELP_WIDTH ? HELP_WIDTH + 2 - width : 0, "");
			print_wrapped(info->help);
		}
	}
	printf("  %-*s%s\n", HELP_WIDTH, RPC_WATCH, "Print each event from now on");
}

static const struct cli_option options[] = {
	{ "control", "PATH",
	  "The sink's control socket (default: $DPSINK_CONTROL,\n"
	  "or else $XDG_RUNTIME_DIR/dpsink-control.sock)" },
	{ "json", NULL, "Print the result, or each event, as one line of JSON" },
	{ NULL },
};

const struct cli_command cli_ctl_command = {
	.name = "ctl",
	.usage = "[OPTION...] COMMAND [KEY=VALUE...]",
	.summary = "Inspect or steer a running sink",
	.print_details = print_commands,
	.examples = "  dpsink ctl status\n"
		    "  dpsink ctl peek address=0x202 length=6\n"
		    "  dpsink ctl fault on=i2c-read do=i2c-defer count=7\n"
		    "  dpsink ctl --json watch\n",
	.options = { options },
	.operands_max = 1 + CONTROL_PARAMETERS_MAX,
	.run = run_ctl,
};
