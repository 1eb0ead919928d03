/* JSON-RPC 2.0 for the table of commands: a line in, an answer out, and no socket. */
#ifndef CLI_DAEMON_CONTROL_RPC_H
#define CLI_DAEMON_CONTROL_RPC_H

#include <dpsink/dpsink.h>

#include <jansson.h>
#include <stdbool.h>

#define RPC_LINE_MAX ((size_t)256 * 1024)
#define RPC_BATCH_MAX 128U

/* Of the commands' results and the events. The answer to `watch` has it. */
#define RPC_FORMAT_VERSION 1

/* The one method that is not in the table, since it belongs to a connection. */
#define RPC_WATCH "watch"

enum rpc_error {
	RPC_PARSE_ERROR = -32700,
	RPC_INVALID_REQUEST = -32600,
	RPC_METHOD_NOT_FOUND = -32601,
	RPC_INVALID_PARAMS = -32602,
	RPC_INTERNAL_ERROR = -32603,
	RPC_LIMIT_REACHED = -32000,
};

struct rpc_session {
	struct dpsink *sink;
	bool wants_events; /* The client has called `watch` */
};

/* Runs a request or a batch. The caller owns the answer, which is NULL if none is due. */
json_t *rpc_handle_line(struct rpc_session *session, const char *line, size_t size);

/* A response with the last failure's message. The id is borrowed, and may be NULL. */
json_t *rpc_failure(json_t *id, enum rpc_error code);

/* Takes the parameters. */
json_t *rpc_notification(const char *method, json_t *parameters);

#endif
