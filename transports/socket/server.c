/* The socket transport: serves the sink to one source at a time, and refuses the others. */
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "transports/socket/listener.h"
#include "transports/socket/responder.h"
#include "transports/socket/spin.h"
#include "transports/transport.h"

#include <errno.h>
#include <event2/event.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

/* The source, and those that have yet to say HELLO or to read their refusal. */
#define CONNECTIONS_MAX 16U

/* After this many, signals and other sockets get their turn. */
#define STEPS_PER_TURN 16384U

/* Likewise, for a source that sends one request at a time. */
#define READS_PER_TURN 16U

/* How often to look for a hang-up while the socket is neither read nor written. */
#define HANG_UP_CHECK_US 100000

/* A libevent event that is added or deleted only when the wish changes. */
struct interest {
	struct event *event;
	bool is_on;
};

struct connection {
	struct loop *loop;
	struct responder *responder;
	int fd;
	bool is_tcp;
	bool was_source;   /* Its HELLO was accepted */
	bool input_ended;  /* All that the peer will send has been read */
	bool peer_is_gone; /* And it reads no more */
	bool is_over;      /* Nothing is left but to close it */
	struct spin spin;
	struct interest readable, writable, hang_up_check;
};

struct server {
	struct transport transport;
	struct loop *loop;
	struct loop_hook hook;
	struct listener *listener; /* NULL once it has hung up */
	bool is_tcp;
	struct connection *connections[CONNECTIONS_MAX]; /* Oldest first */
	size_t count;
};

static void want(struct interest *interest, bool on, const struct timeval *period)
{
	if (on == interest->is_on)
		return;
	interest->is_on = on;
	if (on)
		event_add(interest->event, period);
	else
		event_del(interest->event);
}

static void check_for_hang_up(struct connection *connection)
{
	struct pollfd state = { .fd = connection->fd, .events = POLLRDHUP };

	if (poll(&state, 1, 0) <= 0)
		return;
	connection->responder->source_is_finished = true;
	if (state.revents & (POLLHUP | POLLERR))
		connection->peer_is_gone = true;
}

/* Returns whether bytes came. */
static bool receive(struct connection *connection)
{
	size_t room;
	uint8_t *space = responder_input_space(connection->responder, &room);

	if (room == 0)
		return false;

	ssize_t got = recv(connection->fd, space, room, 0);

	if (got > 0) {
		responder_received(connection->responder, (size_t)got);
	} else if (got == 0 || errno != EAGAIN) {
		connection->input_ended = true;
		check_for_hang_up(connection);
	}
	return got > 0;
}

static void transmit(struct connection *connection)
{
	struct responder *responder = connection->responder;

	if (responder->output_size == 0)
		return;

	ssize_t sent =
		send(connection->fd, responder->output, responder->output_size, MSG_NOSIGNAL);

	if (sent >= 0)
		responder_sent(responder, (size_t)sent);
	else if (errno != EAGAIN)
		connection->peer_is_gone = true;
}

static bool step(struct connection *connection)
{
	if (loop_is_stopping(connection->loop) || !responder_step(connection->responder))
		return false;
	if (connection->responder->state == RESPONDER_OPEN)
		connection->was_source = true;
	return true;
}

/* What a source sent before it left still takes effect, up to the first answer that must wait. */
static void serve_last_requests(struct connection *connection)
{
	struct responder *responder = connection->responder;

	shutdown(connection->fd, SHUT_RDWR);
	do
		responder_sent(responder, responder->output_size);
	while (!responder_is_holding(responder) && (step(connection) || receive(connection)));
	connection->is_over = true;
}

static bool has_ended(const struct connection *connection, bool has_more_to_do)
{
	const struct responder *responder = connection->responder;

	if (responder->state == RESPONDER_OVERRUN)
		return true;
	if (responder->output_size > 0)
		return false;
	if (responder->state == RESPONDER_REFUSED) {
		/* A close would fail the peer's next write, and it would never read the reason. */
		shutdown(connection->fd, SHUT_WR);
		return connection->input_ended || responder_input_is_full(responder);
	}
	return connection->input_ended && !has_more_to_do && !responder_is_holding(responder);
}

static void update_interests(struct connection *connection)
{
	static const struct timeval check_period = { .tv_usec = HANG_UP_CHECK_US };
	bool reads = !connection->input_ended && !responder_input_is_full(connection->responder);
	bool writes = connection->responder->output_size > 0;

	want(&connection->readable, reads, NULL);
	want(&connection->writable, writes, NULL);
	want(&connection->hang_up_check, !reads && !writes, &check_period);
}

/*
 * A source on the same core has often sent its next request by the time that send() returns.
 * Returns whether there is news.
 */
static bool read_without_polling(struct connection *connection)
{
	if (connection->input_ended || connection->peer_is_gone ||
	    connection->responder->output_size > 0)
		return false;
	if (loop_clock(connection->loop) == LOOP_CLOCK_VIRTUAL &&
	    !responder_is_holding(connection->responder))
		spin_for_input(&connection->spin, connection->fd);
	if (!receive(connection) && !connection->input_ended)
		return false;
	loop_sync(connection->loop);
	return true;
}

/* Answers what it can, and sends it. Returns when it next needs a call, or TIME_NEVER. */
static uint64_t connection_serve(struct connection *connection)
{
	struct responder *responder = connection->responder;
	unsigned steps = 0, reads = 0, steps_before;
	bool was_paused;

	responder_refuse_if_busy(responder);
	do {
		steps_before = steps;
		while (!connection->peer_is_gone && steps < STEPS_PER_TURN && step(connection))
			steps++;
		was_paused = responder->output_size >= RESPONDER_OUTPUT_PAUSE;
		transmit(connection);
	} while (steps > steps_before && ++reads < READS_PER_TURN &&
		 read_without_polling(connection));
	if (connection->peer_is_gone) {
		serve_last_requests(connection);
		return TIME_NEVER;
	}

	bool has_more_to_do = steps == STEPS_PER_TURN ||
			      (was_paused && responder->output_size < RESPONDER_OUTPUT_PAUSE);

	connection->is_over = has_ended(connection, has_more_to_do);
	update_interests(connection);
	return has_more_to_do ? 0 : responder_deadline(responder);
}

/* Only notes what happened; the server's hook does the serving. */
static void on_socket(evutil_socket_t fd, short what, void *user)
{
	struct connection *connection = user;
	struct loop *loop = connection->loop;

	(void)fd;
	if (what & EV_READ)
		receive(connection);
	if (what & EV_TIMEOUT)
		check_for_hang_up(connection);
	loop_sync(loop);
	loop_settle(loop);
}

static void connection_close(struct connection *connection)
{
	loop_free_event(connection->readable.event);
	loop_free_event(connection->writable.event);
	loop_free_event(connection->hang_up_check.event);
	responder_destroy(connection->responder);
	close(connection->fd);
	free(connection);
}

/* Takes the socket, even if it fails. */
static struct connection *connection_open(struct loop *loop, int fd, bool is_tcp)
{
	struct connection *connection = malloc(sizeof(*connection));
	struct event_base *base = loop_base(loop);

	if (!connection) {
		close(fd);
		return NULL;
	}
	*connection = (struct connection){
		.loop = loop,
		.responder = responder_create(loop_sink(loop), loop_clock(loop)),
		.fd = fd,
		.is_tcp = is_tcp,
		.readable.event = event_new(base, fd, EV_READ | EV_PERSIST, on_socket, connection),
		.writable.event = event_new(base, fd, EV_WRITE | EV_PERSIST, on_socket, connection),
		.hang_up_check.event = event_new(base, -1, EV_PERSIST, on_socket, connection),
	};
	if (!connection->responder || !connection->readable.event || !connection->writable.event ||
	    !connection->hang_up_check.event) {
		connection_close(connection);
		return NULL;
	}
	return connection;
}

/* By its latest WAIT. */
static enum source_activity connection_activity(const struct connection *connection)
{
	const struct responder *responder = connection->responder;

	if (responder_is_holding(responder) && responder->held.until_us == TIME_NEVER &&
	    !responder->edge_since_answer)
		return SOURCE_ACTIVITY_IDLE;
	return responder->held.until_edge ? SOURCE_ACTIVITY_WAITING : SOURCE_ACTIVITY_BUSY;
}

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
		if (server->connections[i]->responder->state == RESPONDER_NEW)
			return true;
	}
	return false;
}

static uint64_t serve(const struct server *server, struct connection *connection)
{
	uint64_t wanted_us = connection_serve(connection);

	if (connection->is_over || !connection->was_source || !has_new_connection(server))
		return wanted_us;
	/* Another source wants the sink, so look for a close that the loop has yet to deliver. */
	check_for_hang_up(connection);
	/* TCP shows a close and a half-close alike, and a newcomer makes the first more likely. */
	if (connection->is_tcp && connection->responder->source_is_finished)
		connection->peer_is_gone = true;
	return connection_serve(connection);
}

/* Serves the source, or all the others. */
static uint64_t serve_group(struct server *server, bool sources)
{
	uint64_t next_us = TIME_NEVER;

	for (size_t i = 0; i < server->count;) {
		struct connection *connection = server->connections[i];

		if (connection->was_source == sources)
			next_us = min_u64(next_us, serve(server, connection));
		if (connection->is_over)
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

	while (index + 1 < server->count && server->connections[index]->was_source)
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

static void drop_source(struct transport *transport)
{
	struct server *server = (struct server *)transport;

	for (size_t i = 0; i < server->count; i++) {
		if (server->connections[i]->responder->state == RESPONDER_OPEN)
			server->connections[i]->responder->state = RESPONDER_OVERRUN;
	}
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
	.drop_source = drop_source,
	.hang_up = hang_up,
	.source_activity = source_activity,
};
