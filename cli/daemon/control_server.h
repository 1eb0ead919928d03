/* Serves a loop's sink to `dpsink ctl` and other JSON-RPC clients: see docs/scripting.md. */
#ifndef CLI_DAEMON_CONTROL_SERVER_H
#define CLI_DAEMON_CONTROL_SERVER_H

#include "transports/loop.h"

/* The name of the control socket in the runtime folder. */
#define DEFAULT_CONTROL_NAME "dpsink-control.sock"

struct control_server;

/* Listens at once on a Unix socket; NULL is the default path. Returns NULL with the error set. */
struct control_server *control_server_open(struct loop *loop, const char *path);

/* Drops the clients and removes the socket file. NULL is allowed. */
void control_server_close(struct control_server *server);

#endif
