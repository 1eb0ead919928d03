#include "cli/daemon/control_server.h"

#include "cli/daemon/control_rpc.h"
#include "cli/daemon/control_watch.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "transports/socket/listener.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CLIENTS_MAX 32U
/* With this much unsent, a client's requests and events wait. */
#define OUTPUT_PAUSE ((size_t)64 * 1024)
/* Then the source has its turn. */
#define EVENTS_PER_TURN 16U

struct client {
	struct client **slot;
	struct loop *loop;
	int fd;
	struct event *readable, *writable;
	struct evbuffer *output;
	struct rpc_session session;
	struct watch *watch;
	bool input_ended;
	bool skipping; /* The rest of a line that was too long */
	size_t input_size;
	char input[RPC_LINE_MAX + 1];
};

struct control_server {
	struct loop *loop;
	struct listener *listener;
	struct client *clients[CLIENTS_MAX];
};

static void drop(struct client *client)
{
	*client->slot = NULL;
	watch_close(client->watch);
	loop_free_event(client->readable);
	loop_free_event(client->writable);
	if (client->output)
		evbuffer_free(client->output);
	close(client->fd);
	free(client);
}

static int append(const char *text, size_t size, void *output)
{
	return evbuffer_add(output, text, size);
}

/* Takes the message, which may be NULL. */
static void queue(struct client *client, json_t *message)
{
	if (!message)
		return;
	json_dump_callback(message, append, client->output, JSON_COMPACT);
	evbuffer_add(client->output, "\n", 1);
	json_decref(message);
}

/* Returns whether all has gone. What no one can read any more is thrown away. */
static bool flush(struct client *client)
{
	size_t size;

	while ((size = evbuffer_get_length(client->output))) {
		size_t part = (size_t)min_u64(size, OUTPUT_PAUSE);
		const void *bytes = evbuffer_pullup(client->output, (ssize_t)part);
		ssize_t sent = send(client->fd, bytes, part, MSG_NOSIGNAL);

		if (sent < 0 && (errno == EAGAIN || errno == EINTR))
			return false;
		evbuffer_drain(client->output, sent < 0 ? size : (size_t)sent);
	}
	return true;
}

static bool has_room(const struct client *client)
{
	return evbuffer_get_length(client->output) < OUTPUT_PAUSE;
}

static bool has_news(const struct client *client)
{
	return client->watch && watch_has_news(client->watch);
}

/* A line also ends where the input ends, or at the limit. */
static bool has_line(const struct client *client)
{
	return client->input_size && (client->input_ended || client->input_size > RPC_LINE_MAX ||
				      memchr(client->input, '\n', client->input_size));
}

static void queue_events(struct client *client)
{
	for (unsigned i = 0; i < EVENTS_PER_TURN && has_news(client) && has_room(client); i++)
		queue(client, watch_take(client->watch));
}

static void answer_line(struct client *client)
{
	const char *end = memchr(client->input, '\n', client->input_size);
	size_t length = end ? (size_t)(end - client->input) : client->input_size;
	size_t taken = length + (end != NULL);

	if (!client->skipping) {
		loop_sync(client->loop);
		queue(client, rpc_handle_line(&client->session, client->input, length));
		if (client->session.wants_events && !client->watch)
			client->watch = watch_open(client->session.sink, client->writable);
		loop_settle(client->loop);
	}
	client->skipping = !end;
	client->input_size -= taken;
	memmove(client->input, client->input + taken, client->input_size);
}

static void receive(struct client *client)
{
	ssize_t size = recv(client->fd, client->input + client->input_size,
			    sizeof(client->input) - client->input_size, 0);

	if (size > 0)
		client->input_size += (size_t)size;
	else if (size == 0 || (errno != EAGAIN && errno != EINTR))
		client->input_ended = true;
}

/* One that watches may stop sending and go on reading. */
static bool is_finished(const struct client *client)
{
	struct pollfd peer = { .fd = client->fd };

	if (!client->input_ended || client->input_size)
		return false;
	if (client->watch)
		return poll(&peer, 1, 0) > 0;
	return evbuffer_get_length(client->output) == 0;
}

static void await(struct event *event, bool wanted)
{
	if (wanted)
		event_add(event, NULL);
	else
		event_del(event);
}

/* Does a little, and comes back for the rest as soon as the socket is writable. */
static void on_ready(evutil_socket_t fd, short what, void *user)
{
	struct client *client = user;

	(void)fd;
	if (what & EV_READ)
		receive(client);
	if (has_line(client) && has_room(client))
		answer_line(client);
	queue_events(client);

	bool flushed = flush(client);

	if (is_finished(client)) {
		drop(client);
		return;
	}
	await(client->readable, !client->input_ended && !has_line(client));
	await(client->writable, !flushed || has_line(client) || has_news(client));
}

static struct client **find_slot(struct control_server *server)
{
	for (size_t i = 0; i < CLIENTS_MAX; i++) {
		if (server->clients[i] && is_finished(server->clients[i]))
			drop(server->clients[i]);
		if (!server->clients[i])
			return &server->clients[i];
	}
	return NULL;
}

static void on_accept(void *user, int fd)
{
	struct control_server *server = user;
	struct event_base *base = loop_base(server->loop);
	struct client *client = calloc(1, sizeof(*client));
	struct client *refused;

	if (!client) {
		close(fd);
		return;
	}

	struct client **slot = find_slot(server);

	client->slot = slot ? slot : &refused;
	*client->slot = client;
	client->loop = server->loop;
	client->fd = fd;
	client->session.sink = loop_sink(server->loop);
	client->readable = event_new(base, fd, EV_READ | EV_PERSIST, on_ready, client);
	client->writable = event_new(base, fd, EV_WRITE | EV_PERSIST, on_ready, client);
	client->output = evbuffer_new();
	if (!slot && client->output) {
		error_set("the sink already has %u control clients, which is the limit",
			  CLIENTS_MAX);
		queue(client, rpc_failure(NULL, RPC_LIMIT_REACHED));
		flush(client);
	}
	if (!slot || !client->readable || !client->writable || !client->output ||
	    event_add(client->readable, NULL) != 0)
		drop(client);
}

struct control_server *control_server_open(struct loop *loop, const char *path)
{
	struct address address;

	if ((path ? address_from_path(path, &address)
		  : address_in_runtime_folder(DEFAULT_CONTROL_NAME, true, &address)) < 0)
		return NULL;

	struct control_server *server = malloc(sizeof(*server));

	if (!server) {
		(void)fail_memory();
		return NULL;
	}
	*server = (struct control_server){
		.loop = loop,
		.listener = listener_open(loop, &address, on_accept, server),
	};
	if (server->listener)
		return server;
	free(server);
	return NULL;
}

/* They go out as far as the socket takes them without waiting. The rest are counted. */
static void send_last_events(struct client *client)
{
	const int most = INT_MAX;

	while (flush(client) && has_news(client))
		queue_events(client);
	if (has_news(client)) {
		watch_drop_all(client->watch);
		queue(client, watch_take(client->watch));
	}
	/* Linux grants twice its limit, and so twice the default: room for all that is queued. */
	setsockopt(client->fd, SOL_SOCKET, SO_SNDBUF, &most, sizeof(most));
	flush(client);
}

void control_server_close(struct control_server *server)
{
	if (!server)
		return;
	listener_close(server->listener);
	for (size_t i = 0; i < CLIENTS_MAX; i++) {
		struct client *client = server->clients[i];

		if (!client)
			continue;
		send_last_events(client);
		drop(client);
	}
	free(server);
}
