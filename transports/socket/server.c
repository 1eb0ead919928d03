#include "transports/socket/server.h"

#include "core/base/error.h"
#include "core/model/event.h"
#include "transports/socket/connection.h"
#include "transports/socket/listener.h"

#include <stdlib.h>

/* The source, and those that have yet to say HELLO or to read their refusal. */
#define CONNECTIONS_MAX 16U

struct server {
	struct loop *loop;
	struct loop_hook hook;
	struct listener *listener;
	bool is_tcp;
	struct connection *connections[CONNECTIONS_MAX]; /* Oldest first */
	size_t count;
	void (*on_leave)(void *user);
	void *user;
};

static void drop(struct server *server, size_t index)
{
	bool was_source = connection_was_source(server->connections[index]);

	connection_close(server->connections[index]);
	server->count--;
	for (size_t i = index; i < server->count; i++)
		server->connections[i] = server->connections[i + 1];
	if (was_source && server->on_leave)
		server->on_leave(server->user);
}

static bool has_newcomer(const struct server *server)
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
	    !has_newcomer(server))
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

		if (connection_was_source(connection) == sources) {
			uint64_t wanted_us = serve(server, connection);

			if (wanted_us < next_us)
				next_us = wanted_us;
		}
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
	uint64_t others_us = serve_group(user, false);

	return source_us < others_us ? source_us : others_us;
}

static void drop_oldest_bystander(struct server *server)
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
		drop_oldest_bystander(server);

	struct connection *connection = connection_open(server->loop, fd, server->is_tcp);

	if (connection)
		server->connections[server->count++] = connection;
	loop_settle(server->loop);
}

struct server *server_open(struct loop *loop, const char *address)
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
	loop_add_hook(loop, &server->hook);
	return server;
}

const char *server_address(const struct server *server)
{
	return listener_name(server->listener);
}

void server_on_leave(struct server *server, void (*on_leave)(void *user), void *user)
{
	server->on_leave = on_leave;
	server->user = user;
}

bool server_source_awaits_edge(const struct server *server, bool without_limit)
{
	for (size_t i = 0; i < server->count; i++) {
		if (connection_awaits_edge(server->connections[i], without_limit))
			return true;
	}
	return false;
}

void server_close(struct server *server)
{
	if (!server)
		return;
	loop_remove_hook(server->loop, &server->hook);
	listener_close(server->listener);
	loop_sync(server->loop);
	for (size_t i = 0; i < server->count; i++)
		connection_close(server->connections[i]);
	free(server);
}
