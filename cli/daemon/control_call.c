#include "cli/daemon/control_call.h"

#include "core/base/error.h"
#include "core/emulator/control/control.h"
#include "core/record/trace/json.h"

#include <stdlib.h>
#include <string.h>

#define RESULT_DEPTH_MAX 8U

struct result {
	json_t *open[RESULT_DEPTH_MAX]; /* Borrowed; NULL where memory ran out */
	size_t depth;
	bool is_incomplete;
};

static bool add(struct result *result, const char *key, json_t *value)
{
	json_t *parent = result->depth < RESULT_DEPTH_MAX ? result->open[result->depth] : NULL;
	int failed = key ? json_object_set_new(parent, key, value)
			 : json_array_append_new(parent, value);

	if (failed)
		result->is_incomplete = true;
	return !failed;
}

static void add_text(void *user, const char *key, const char *value)
{
	add(user, key, text_to_json(value));
}

static void add_number(void *user, const char *key, uint64_t value)
{
	add(user, key, json_integer((json_int_t)value));
}

static void add_flag(void *user, const char *key, bool value)
{
	add(user, key, json_boolean(value));
}

static void add_bytes(void *user, const char *key, const uint8_t *data, size_t size)
{
	add(user, key, bytes_to_json(data, size));
}

static void open_member(void *user, const char *key, bool is_list)
{
	struct result *result = user;
	json_t *member = is_list ? json_array() : json_object();
	bool added = add(result, key, member);

	if (++result->depth < RESULT_DEPTH_MAX)
		result->open[result->depth] = added ? member : NULL;
}

static void close_member(void *user)
{
	struct result *result = user;

	result->depth--;
}

static int print_list(FILE *stream, const char *key, const json_t *list)
{
	bool is_bytes = control_takes_bytes(&(struct control_call){ .count = 0 }, key);

	for (size_t i = 0; i < json_array_size(list); i++) {
		const json_t *item = json_array_get(list, i);
		json_int_t number = json_integer_value(item);

		if (!json_is_integer(item))
			return fail(DPSINK_ERROR_INPUT, "%s: an array holds only whole numbers",
				    key);
		if (!is_bytes)
			fprintf(stream, "%s%lld", i ? "," : "", (long long)number);
		else if (number >= 0 && number <= UINT8_MAX)
			fprintf(stream, "%s%02x", i ? " " : "", (unsigned)number);
		else
			return fail(DPSINK_ERROR_INPUT, "%s: %lld is not a byte, from 0 to 255",
				    key, (long long)number);
	}
	if (json_array_size(list) == 0 && !is_bytes)
		fputs("none", stream);
	return DPSINK_OK;
}

static int print_value(FILE *stream, const char *key, const json_t *value)
{
	if (json_is_array(value))
		return print_list(stream, key, value);
	if (json_is_string(value))
		fputs(json_string_value(value), stream);
	else if (json_is_boolean(value))
		fputs(json_is_true(value) ? "true" : "false", stream);
	else if (json_is_number(value))
		fprintf(stream, "%.15g", json_number_value(value));
	else
		return fail(DPSINK_ERROR_INPUT,
			    "%s: a value is a string, a number, a boolean or an array of numbers",
			    key);
	return DPSINK_OK;
}

/* The caller frees the text, even after a failure. */
static int value_as_text(const char *key, const json_t *value, char **text)
{
	size_t size;
	FILE *stream = open_memstream(text, &size);

	if (!stream)
		return fail_memory();

	int result = print_value(stream, key, value);

	return fclose(stream) == 0 ? result : fail_memory();
}

static int execute(struct dpsink *sink, struct control_call call, const char *folder,
		   json_t *object)
{
	struct result result = { .open = { object } };
	const struct result_writer writer = { add_text,    add_number,   add_flag, add_bytes,
					      open_member, close_member, &result };
	char *beside = NULL;

	if (folder && asprintf(&beside, "%s/", folder) < 0)
		return fail_memory();
	call.beside = beside;

	int outcome = control_execute(sink, &call, &writer);

	free(beside);
	return outcome >= 0 && result.is_incomplete ? fail_memory() : outcome;
}

int control_call_json(struct dpsink *sink, const char *name, json_t *parameters, const char *folder,
		      json_t *result)
{
	struct control_parameter list[CONTROL_PARAMETERS_MAX];
	char *texts[CONTROL_PARAMETERS_MAX] = { NULL };
	struct control_call call = { .name = name, .parameters = list };
	int outcome = DPSINK_OK;

	if (json_object_size(parameters) > CONTROL_PARAMETERS_MAX)
		return fail(DPSINK_ERROR_LIMIT, "a command takes at most %u parameters",
			    CONTROL_PARAMETERS_MAX);
	for (void *member = json_object_iter(parameters); member && outcome >= 0;
	     member = json_object_iter_next(parameters, member), call.count++) {
		const char *key = json_object_iter_key(member);
		const json_t *value = json_object_iter_value(member);

		outcome = value_as_text(key, value, &texts[call.count]);
		list[call.count] =
			(struct control_parameter){ key, texts[call.count], json_is_number(value) };
	}
	if (outcome >= 0)
		outcome = execute(sink, call, folder, result);
	for (size_t i = 0; i < call.count; i++)
		free(texts[i]);
	return outcome;
}
