#include "transports/socket/connection.h"

#include "transports/socket/responder.h"

#include <errno.h>
#include <event2/event.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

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
	bool was_source;
	bool input_ended;  /* All that the peer will send has been read */
	bool peer_is_gone; /* And it reads no more */
	bool is_over;
	struct interest readable, writable, hang_up_check;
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
	if (!receive(connection) && !connection->input_ended)
		return false;
	loop_sync(connection->loop);
	return true;
}

uint64_t connection_serve(struct connection *connection)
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

void connection_make_way(struct connection *connection)
{
	check_for_hang_up(connection);
	/* TCP shows a close and a half-close alike, and a newcomer makes the first more likely. */
	if (connection->is_tcp && connection->responder->source_is_finished)
		connection->peer_is_gone = true;
}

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

struct connection *connection_open(struct loop *loop, int fd, bool is_tcp)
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

bool connection_is_new(const struct connection *connection)
{
	return connection->responder->state == RESPONDER_NEW;
}

bool connection_was_source(const struct connection *connection)
{
	return connection->was_source;
}

enum source_activity connection_activity(const struct connection *connection)
{
	const struct responder *responder = connection->responder;

	if (responder_is_holding(responder) && responder->held.until_us == TIME_NEVER &&
	    !responder->edge_since_answer)
		return SOURCE_ACTIVITY_IDLE;
	return responder->held.until_edge ? SOURCE_ACTIVITY_WAITING : SOURCE_ACTIVITY_BUSY;
}

bool connection_is_over(const struct connection *connection)
{
	return connection->is_over;
}

static void drop(struct interest *interest)
{
	if (interest->event)
		event_free(interest->event);
}

void connection_close(struct connection *connection)
{
	drop(&connection->readable);
	drop(&connection->writable);
	drop(&connection->hang_up_check);
	responder_destroy(connection->responder);
	close(connection->fd);
	free(connection);
}
