/*
 * Serves a loop's sink to one source at a time, over the protocol of docs/protocol.md.
 *
 *	loop = loop_create(sink, LOOP_CLOCK_VIRTUAL);
 *	server = server_open(loop, "unix:/tmp/folder/aux");
 *	loop_run(loop);
 *	server_close(server);
 *	loop_destroy(loop);
 */
#ifndef TRANSPORTS_SOCKET_SERVER_H
#define TRANSPORTS_SOCKET_SERVER_H

#include "transports/loop.h"

struct server;

/* Listens at once on "unix:PATH" or "tcp:[HOST:]PORT"; NULL is the default address. */
struct server *server_open(struct loop *loop, const char *address);

/* What a source connects to, with the real port in place of 0. The server owns it. */
const char *server_address(const struct server *server);

/* Sets what is called after a source that said HELLO has left. It may call loop_stop(). */
void server_on_leave(struct server *server, void (*on_leave)(void *user), void *user);

/* As connection_awaits_edge(), for its source. */
bool server_source_awaits_edge(const struct server *server, bool without_limit);

/* Drops the source and removes the socket file. NULL is allowed. */
void server_close(struct server *server);

#endif
