#include "cli/daemon/control_rpc.h"

#include "cli/daemon/control_call.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/emulator/control/control.h"
#include "core/record/trace/json.h"

#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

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
	int outcome =
		is_watch ? watch(session, parameters, result)
			 : control_call_json(session->sink, method, parameters, folder, result);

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
