/* From a call to its command: names, parameters, and the note in the event stream. */
#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/base/suggest.h"
#include "core/emulator/control/commands.h"
#include "core/emulator/profile/settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *control_name_at(size_t index)
{
	const struct control_command *command = control_command_at(index);

	return command ? command->name : NULL;
}

const struct control_command *control_find(const char *name)
{
	struct suggestion suggestion = { .given = name };
	const struct control_command *command;

	for (size_t i = 0; (command = control_command_at(i)); i++) {
		if (strcmp(command->name, name) == 0)
			return command;
		suggestion_offer(&suggestion, command->name);
	}
	if (suggestion_is_close(&suggestion))
		error_set("unknown command \"%.80s\"; did you mean \"%s\"?", name,
			  suggestion.nearest);
	else
		error_set("unknown command \"%.80s\"; `dpsink ctl --help` lists the commands",
			  name);
	return NULL;
}

int invocation_announce(const struct invocation *invocation)
{
	const struct control_call *call = invocation->call;
	char *text = NULL;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	if (!stream)
		return fail_memory();
	fputs(call->name, stream);
	for (size_t i = 0; i < call->count; i++) {
		fputc(' ', stream);
		parameter_print(call->parameters[i].key, call->parameters[i].value, stream);
	}

	int result = fclose(stream) == 0 ? DPSINK_OK : fail_memory();

	if (result == DPSINK_OK)
		emulator_note(invocation->sink, "command", text);
	free(text);
	return result;
}

static bool has_parameter(const struct control_call *call, const char *key, const char *value)
{
	for (size_t i = 0; i < call->count; i++)
		if (strcmp(call->parameters[i].key, key) == 0)
			return strcasecmp(call->parameters[i].value, value) == 0;
	return false;
}

bool control_takes_bytes(const struct control_call *call, const char *key)
{
	if (strcmp(key, "value") == 0)
		return !has_parameter(call, "do", "delay") && !has_parameter(call, "do", "short");
	return strcmp(key, "data") == 0 || strcmp(key, "hex") == 0 ||
	       strcasecmp(key, "edid.hex") == 0 || strcasecmp(key, "eeprom.fill") == 0 ||
	       strncasecmp(key, SETTING_DPCD_PREFIX, strlen(SETTING_DPCD_PREFIX)) == 0;
}

/* A number comes in decimal, which would be misread where text is hex. */
static int respell(const struct control_call *call, struct control_parameter *parameter,
		   char hex[VALUE_TEXT_MAX])
{
	bool is_address = strcmp(parameter->key, "address") == 0;
	uint32_t number;

	if (!parameter->was_number || !(is_address || control_takes_bytes(call, parameter->key)))
		return DPSINK_OK;

	int result = parse_number(parameter->value, 0, is_address ? DPCD_ADDRESS_MAX : UINT8_MAX,
				  &number);

	if (result < 0)
		return parameter_blame(result, parameter->key);
	(void)snprintf(hex, VALUE_TEXT_MAX, "0x%02x", number);
	parameter->value = hex;
	return DPSINK_OK;
}

static int run(const struct control_command *command, struct dpsink *sink,
	       const struct control_call *call, const struct result_writer *writer)
{
	struct control_parameter parameters[CONTROL_PARAMETERS_MAX];
	char hex[CONTROL_PARAMETERS_MAX][VALUE_TEXT_MAX];
	struct control_call plain = { call->name, parameters, call->count, call->beside };
	struct invocation invocation = { .sink = sink, .call = &plain, .writer = writer };

	if (call->count > CONTROL_PARAMETERS_MAX)
		return fail(DPSINK_ERROR_LIMIT, "a command takes at most %u parameters",
			    CONTROL_PARAMETERS_MAX);
	for (size_t i = 0; i < call->count; i++) {
		parameters[i] = call->parameters[i];

		int result = respell(call, &parameters[i], hex[i]);

		if (result == DPSINK_OK && !command->takes_settings)
			result = parameter_place(command->parameters, invocation.values,
						 parameters[i].key, parameters[i].value);
		if (result < 0)
			return result;
	}
	return command->run(&invocation);
}

int control_execute(struct dpsink *sink, const struct control_call *call,
		    const struct result_writer *writer)
{
	const struct control_command *command = control_find(call->name);

	if (!command)
		return DPSINK_ERROR_INPUT;
	return parameter_blame(run(command, sink, call, writer), command->name);
}
