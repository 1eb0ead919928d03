#include "cli/daemon/control_rpc.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/emulator/control/control.h"
#include "core/record/trace/json.h"

#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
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

/* Relative paths start from the folder. It and the parameters may be NULL. Fills in `result`. */
static int call_command(struct dpsink *sink, const char *name, json_t *parameters,
			const char *folder, json_t *result)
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

json_t *rpc_failure(json_t *id, enum rpc_error code)
{
	return json_pack("{ss sO? s{si so}}", "jsonrpc", "2.0", "id", id, "error", "code", code,
			 "message", text_to_json(dpsink_error_message()));
}

json_t *rpc_notification(const char *method, json_t *parameters)
{
	return json_pack("{ss ss so}", "jsonrpc", "2.0", "method", method, "params", parameters);
}

static bool is_id(const json_t *id)
{
	return json_is_string(id) || json_is_number(id) || json_is_null(id);
}

/* Returns NULL, or what is wrong. */
static const char *check_request(const json_t *request)
{
	const char *version = json_string_value(json_object_get(request, "jsonrpc"));
	const json_t *id = json_object_get(request, "id");
	const json_t *parameters = json_object_get(request, "params");
	const json_t *folder = json_object_get(request, "folder");

	if (!json_is_object(request))
		return "a request is an object";
	if (!version || strcmp(version, "2.0") != 0)
		return "a request needs \"jsonrpc\": \"2.0\"";
	if (!json_is_string(json_object_get(request, "method")))
		return "a request needs a \"method\", which is a string";
	if (id && !is_id(id))
		return "\"id\" is a string, a number or null";
	if (parameters && !json_is_object(parameters) && !json_is_array(parameters))
		return "\"params\" is an object";
	if (folder && (!json_is_string(folder) || json_string_value(folder)[0] != '/'))
		return "\"folder\" is an absolute path";
	return NULL;
}

static int watch(struct rpc_session *session, json_t *parameters, json_t *result)
{
	if (json_object_size(parameters))
		return fail(DPSINK_ERROR_INPUT, "watch takes no parameters");
	if (json_object_set_new(result, "version", json_integer(RPC_FORMAT_VERSION)) != 0)
		return fail_memory();
	session->wants_events = true;
	return DPSINK_OK;
}

static enum rpc_error code_of(int outcome)
{
	if (outcome == DPSINK_ERROR_INPUT)
		return RPC_INVALID_PARAMS;
	return outcome == DPSINK_ERROR_LIMIT ? RPC_LIMIT_REACHED : RPC_INTERNAL_ERROR;
}

static json_t *run_request(struct rpc_session *session, const json_t *request, json_t *id)
{
	const char *method = json_string_value(json_object_get(request, "method"));
	const char *folder = json_string_value(json_object_get(request, "folder"));
	json_t *parameters = json_object_get(request, "params");
	bool is_watch = strcmp(method, RPC_WATCH) == 0;

	if (!is_watch && !control_find(method))
		return rpc_failure(id, RPC_METHOD_NOT_FOUND);
	if (json_array_size(parameters)) {
		error_set("parameters go by name: make \"params\" an object");
		return rpc_failure(id, RPC_INVALID_PARAMS);
	}

	json_t *result = json_object();
	int outcome = is_watch ? watch(session, parameters, result)
			       : call_command(session->sink, method, parameters, folder, result);

	if (outcome >= 0)
		return json_pack("{ss sO? so}", "jsonrpc", "2.0", "id", id, "result", result);
	json_decref(result);
	return rpc_failure(id, code_of(outcome));
}

static json_t *handle_request(struct rpc_session *session, const json_t *request)
{
	const char *flaw = check_request(request);
	json_t *id = json_object_get(request, "id");

	if (flaw) {
		error_set("%s", flaw);
		return rpc_failure(is_id(id) ? id : NULL, RPC_INVALID_REQUEST);
	}

	json_t *response = run_request(session, request, id);

	if (id)
		return response;
	json_decref(response);
	return NULL;
}

static json_t *handle_batch(struct rpc_session *session, const json_t *batch)
{
	size_t count = json_array_size(batch);

	if (count == 0 || count > RPC_BATCH_MAX) {
		error_set("a batch holds 1 to %u requests, not %zu", RPC_BATCH_MAX, count);
		return rpc_failure(NULL, RPC_INVALID_REQUEST);
	}

	json_t *responses = json_array();

	for (size_t i = 0; i < count; i++) {
		json_t *response = handle_request(session, json_array_get(batch, i));

		if (response)
			json_array_append_new(responses, response);
	}
	if (json_array_size(responses))
		return responses;
	json_decref(responses);
	return NULL;
}

static bool is_blank(const char *line, size_t size)
{
	while (size && line[size - 1] && strchr(TEXT_BLANKS, line[size - 1]))
		size--;
	return size == 0;
}

json_t *rpc_handle_line(struct rpc_session *session, const char *line, size_t size)
{
	const size_t mark_size = strlen(BYTE_ORDER_MARK);
	json_error_t error;

	if (size > RPC_LINE_MAX) {
		error_set("the line is longer than the limit of %zu bytes", RPC_LINE_MAX);
		return rpc_failure(NULL, RPC_INVALID_REQUEST);
	}
	if (size >= mark_size && memcmp(line, BYTE_ORDER_MARK, mark_size) == 0) {
		line += mark_size;
		size -= mark_size;
	}
	if (is_blank(line, size))
		return NULL;

	json_t *message = json_loadb(line, size, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &error);

	if (!message) {
		error_set("bad JSON at column %d: %s; send one UTF-8 request on each line",
			  error.column, error.text);
		return rpc_failure(NULL, RPC_PARSE_ERROR);
	}

	json_t *answer = json_is_array(message) ? handle_batch(session, message)
						: handle_request(session, message);

	json_decref(message);
	return answer;
}
