/* The socket transport: serves the sink to one source at a time, and refuses the others. */
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/model/event.h"
#include "transports/socket/connection.h"
#include "transports/socket/listener.h"
#include "transports/transport.h"

#include <stdlib.h>

/* The source, and those that have yet to say HELLO or to read their refusal. */
#define CONNECTIONS_MAX 16U

struct server {
	struct transport transport;
	struct loop *loop;
	struct loop_hook hook;
	struct listener *listener; /* NULL once it has hung up */
	bool is_tcp;
	struct connection *connections[CONNECTIONS_MAX]; /* Oldest first */
	size_t count;
};

static void drop(struct server *server, size_t index)
{
	connection_close(server->connections[index]);
	server->count--;
	for (size_t i = index; i < server->count; i++)
		server->connections[i] = server->connections[i + 1];
}

static bool has_new_connection(const struct server *server)
{
	for (size_t i = 0; i < server->count; i++) {
		if (connection_is_new(server->connections[i]))
			return true;
	}
	return false;
}

static uint64_t serve(const struct server *server, struct connection *connection)
{
	uint64_t wanted_us = connection_serve(connection);

	if (connection_is_over(connection) || !connection_was_source(connection) ||
	    !has_new_connection(server))
		return wanted_us;
	connection_make_way(connection);
	return connection_serve(connection);
}

/* Serves the source, or all the others. */
static uint64_t serve_group(struct server *server, bool sources)
{
	uint64_t next_us = TIME_NEVER;

	for (size_t i = 0; i < server->count;) {
		struct connection *connection = server->connections[i];

		if (connection_was_source(connection) == sources)
			next_us = min_u64(next_us, serve(server, connection));
		if (connection_is_over(connection))
			drop(server, i);
		else
			i++;
	}
	return next_us;
}

/* The source goes first, so that if it has left, its successor finds the sink free. */
static uint64_t on_settle(void *user)
{
	uint64_t source_us = serve_group(user, true);

	return min_u64(source_us, serve_group(user, false));
}

static void drop_oldest_non_source(struct server *server)
{
	size_t index = 0;

	while (index + 1 < server->count && connection_was_source(server->connections[index]))
		index++;
	drop(server, index);
}

static void on_accept(void *user, int fd)
{
	struct server *server = user;

	loop_sync(server->loop);
	if (server->count == CONNECTIONS_MAX)
		drop_oldest_non_source(server);

	struct connection *connection = connection_open(server->loop, fd, server->is_tcp);

	if (connection)
		server->connections[server->count++] = connection;
	loop_settle(server->loop);
}

static struct transport *server_open(struct loop *loop, const char *address)
{
	struct address place;

	if ((address ? address_parse(address, &place)
		     : address_in_runtime_folder(DEFAULT_SOCKET_NAME, true, &place)) < 0)
		return NULL;

	struct server *server = malloc(sizeof(*server));

	if (!server) {
		(void)fail_memory();
		return NULL;
	}
	*server = (struct server){
		.loop = loop,
		.hook = { .on_settle = on_settle, .user = server },
		.listener = listener_open(loop, &place, on_accept, server),
		.is_tcp = !address_is_unix(&place),
	};
	if (!server->listener) {
		free(server);
		return NULL;
	}
	server->transport =
		(struct transport){ &socket_transport, listener_name(server->listener) };
	loop_add_hook(loop, &server->hook);
	return &server->transport;
}

static enum source_activity source_activity(const struct transport *transport)
{
	const struct server *server = (const struct server *)transport;

	for (size_t i = 0; i < server->count; i++) {
		enum source_activity activity = connection_activity(server->connections[i]);

		if (activity != SOURCE_ACTIVITY_BUSY)
			return activity;
	}
	return SOURCE_ACTIVITY_BUSY;
}

static void hang_up(struct transport *transport)
{
	struct server *server = (struct server *)transport;

	if (!server->listener)
		return;
	loop_remove_hook(server->loop, &server->hook);
	listener_close(server->listener);
	server->listener = NULL;
	transport->address = "";
	loop_sync(server->loop);
	while (server->count)
		drop(server, 0);
}

static void server_close(struct transport *transport)
{
	hang_up(transport);
	free(transport);
}

const struct transport_type socket_transport = {
	.option = "listen",
	.label = "",
	.open = server_open,
	.close = server_close,
	.hang_up = hang_up,
	.source_activity = source_activity,
};
