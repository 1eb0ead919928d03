/* The client backend that reaches a sink over a socket, with blocking calls and no event loop. */
#include "transports/socket/client.h"

#include "core/base/error.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

/* Some other kind of server may never answer. Once a sink has, its answers may take any time. */
#define HELLO_TIMEOUT_S 10

static struct socket_client *from_client(struct dpsink_client *client)
{
	return (struct socket_client *)client;
}

static int fail_transfer(const struct socket_client *self, ssize_t result)
{
	if (result == 0 || errno == EPIPE || errno == ECONNRESET)
		return fail(DPSINK_ERROR_CLOSED, "the sink closed the connection");
	if (errno == EAGAIN)
		return fail(DPSINK_ERROR_PROTOCOL, "no answer in %d s", self->timeout_s);
	return fail_system("the connection to the sink failed");
}

static int send_frame(const struct socket_client *self, const uint8_t *frame)
{
	for (size_t done = 0; done < frame_size(frame);) {
		ssize_t sent = self->transfer(self, frame + done, NULL, frame_size(frame) - done);

		if (sent > 0)
			done += (size_t)sent;
		else if (sent == 0 || errno != EINTR)
			return fail_transfer(self, sent);
	}
	return DPSINK_OK;
}

/* The frame is valid until the next call. */
static int receive_frame(struct socket_client *self, struct frame *frame)
{
	size_t size;

	while (!(size = frame_parse(self->input + self->start, self->end - self->start, frame))) {
		self->end -= self->start;
		memmove(self->input, self->input + self->start, self->end);
		self->start = 0;
		if (self->clock_is_virtual)
			spin_for_input(&self->spin, self->fd);

		ssize_t got = self->transfer(self, NULL, self->input + self->end,
					     sizeof(self->input) - self->end);

		if (got > 0)
			self->end += (size_t)got;
		else if (got == 0 || errno != EINTR)
			return fail_transfer(self, got);
	}
	self->start += size;
	return DPSINK_OK;
}

static int fail_refused(struct frame *error)
{
	char text[FRAME_PAYLOAD_MAX + 1] = "";

	frame_take(error, 1);
	/* The text may reach a terminal. */
	for (size_t i = 0; i < error->size; i++)
		text[i] = (char)(error->payload[i] < ' ' || error->payload[i] == 0x7f
					 ? '?'
					 : error->payload[i]);
	return fail(DPSINK_ERROR_PROTOCOL, "the sink refused: %s", text);
}

static void note_pins(struct socket_client *self, struct frame *pins)
{
	uint64_t time_us = frame_take(pins, 8);

	client_note_pins(&self->client, time_us, (unsigned)frame_take(pins, 1));
}

/* Sends a frame and reads up to its answer, which must have this type and at least this size. */
static int exchange(struct socket_client *self, const uint8_t *request, enum frame_type type,
		    size_t size, struct frame *answer)
{
	int result = send_frame(self, request);

	while (result == DPSINK_OK && (result = receive_frame(self, answer)) == DPSINK_OK) {
		if (answer->type == type && answer->size >= size)
			break;
		if (answer->type == FRAME_ERROR)
			return fail_refused(answer);
		if (answer->type != FRAME_PINS || answer->size < PINS_SIZE)
			return fail(
				DPSINK_ERROR_PROTOCOL,
				"expected a frame of type %02xh, and got %zu bytes of type %02xh",
				(unsigned)type, answer->size, answer->type);
		note_pins(self, answer);
	}
	return result;
}

static int exchange_for_done(struct dpsink_client *client, const uint8_t *request)
{
	struct frame done;
	int result = exchange(from_client(client), request, FRAME_DONE, DONE_SIZE, &done);

	if (result == DPSINK_OK)
		client->time_us = frame_take(&done, 8);
	return result;
}

static int socket_aux(struct dpsink_client *client, const uint8_t *request, size_t size,
		      uint8_t reply[DPSINK_REPLY_MAX])
{
	uint8_t frame[FRAME_SIZE_MAX];
	struct frame answer;

	if (size > FRAME_PAYLOAD_MAX)
		return fail(DPSINK_ERROR_LIMIT, "the request has %zu bytes, and a frame holds %u",
			    size, FRAME_PAYLOAD_MAX);
	frame_start(frame, FRAME_AUX);
	frame_put_bytes(frame, request, size);

	int result = exchange(from_client(client), frame, FRAME_REPLY, REPLY_SIZE, &answer);

	if (result < 0)
		return result;
	frame_take(&answer, 2);
	if (answer.size > DPSINK_REPLY_MAX)
		return fail(DPSINK_ERROR_PROTOCOL, "the reply has %zu bytes, and the limit is %d",
			    answer.size, DPSINK_REPLY_MAX);
	memcpy(reply, answer.payload, answer.size);
	return (int)answer.size;
}

static int socket_wait(struct dpsink_client *client, uint32_t duration_us, unsigned flags)
{
	uint8_t frame[FRAME_SIZE_MAX];

	frame_start(frame, FRAME_WAIT);
	frame_put(frame, duration_us, 4);
	frame_put(frame, flags, 1);
	return exchange_for_done(client, frame);
}

static int socket_report_tx(struct dpsink_client *client, const struct tx_report *tx)
{
	uint8_t frame[FRAME_SIZE_MAX];

	frame_start(frame, FRAME_TX);
	frame_put_tx(frame, tx);
	return exchange_for_done(client, frame);
}

static int socket_report_video(struct dpsink_client *client, const struct video_report *video)
{
	uint8_t frame[FRAME_SIZE_MAX];

	frame_start(frame, FRAME_VIDEO);
	frame_put_video(frame, video);
	return exchange_for_done(client, frame);
}

static int socket_report_rails(struct dpsink_client *client, unsigned rails)
{
	uint8_t frame[FRAME_SIZE_MAX];

	frame_start(frame, FRAME_RAILS);
	frame_put(frame, rails, 1);
	return exchange_for_done(client, frame);
}

static void socket_close(struct dpsink_client *client)
{
	close(from_client(client)->fd);
	free(client);
}

static const struct client_backend socket_backend = {
	.aux = socket_aux,
	.wait = socket_wait,
	.report_tx = socket_report_tx,
	.report_video = socket_report_video,
	.report_rails = socket_report_rails,
	.close = socket_close,
};

static int find_sink(const char *text, struct address *address)
{
	if (text)
		return address_parse(text, address);
	text = getenv("DPSINK_SOCKET");
	if (!text || !*text)
		return address_in_runtime_folder(DEFAULT_SOCKET_NAME, false, address);

	int result = address_parse(text, address);

	if (result < 0)
		error_prefix("DPSINK_SOCKET: ");
	return result;
}

static ssize_t transfer(const struct socket_client *self, const void *from, void *to, size_t size)
{
	if (from)
		return send(self->fd, from, size, MSG_NOSIGNAL);
	/* On a Unix socket, recv() would also be woken, for nothing, as the sink reads the request.
	 */
	if (!self->timeout_s)
		poll(&(struct pollfd){ .fd = self->fd, .events = POLLIN }, 1, -1);
	return recv(self->fd, to, size, 0);
}

static void set_timeout(struct socket_client *self, int timeout_s)
{
	const struct timeval timeout = { .tv_sec = timeout_s };

	self->timeout_s = timeout_s;
	setsockopt(self->fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	setsockopt(self->fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
}

static int open_connection(struct socket_client *self, const struct address *address)
{
	self->fd = address_open_socket(address, 0);
	if (self->fd < 0)
		return self->fd;
	set_timeout(self, HELLO_TIMEOUT_S);
	while (connect(self->fd, &address->any, address->size) != 0 && errno != EISCONN) {
		if (errno == ENOENT || errno == ECONNREFUSED)
			return fail(DPSINK_ERROR_SYSTEM,
				    "no sink listens there; start one with \"dpsink run\"");
		if (errno == EINPROGRESS)
			errno = EAGAIN;
		if (errno != EINTR)
			return fail_transfer(self, -1);
	}
	return DPSINK_OK;
}

int socket_client_greet(struct socket_client *self, unsigned reports, uint16_t timeout_us)
{
	uint8_t frame[FRAME_SIZE_MAX];
	struct frame answer;

	self->client.backend = &socket_backend;
	frame_start(frame, FRAME_HELLO);
	frame_put_magic(frame);
	frame_put(frame, PROTOCOL_VERSION, 1);
	frame_put(frame, reports, 1);
	frame_put(frame, timeout_us ? timeout_us : AUX_TIMEOUT_US, 2);

	int result = exchange(self, frame, FRAME_SINK_HELLO, SINK_HELLO_SIZE, &answer);

	if (result < 0)
		return result;
	if (!frame_take_magic(&answer) || frame_take(&answer, 1) != PROTOCOL_VERSION)
		return fail(DPSINK_ERROR_PROTOCOL, "it does not speak version %u of the protocol",
			    PROTOCOL_VERSION);
	frame_take(&answer, 1);
	self->clock_is_virtual = frame_take(&answer, 1) != 0;
	return DPSINK_OK;
}

int socket_client_connect(struct socket_client *self, const char *address, unsigned reports,
			  uint16_t timeout_us)
{
	struct address place;
	int result = find_sink(address, &place);

	if (result < 0)
		return result;
	*self = (struct socket_client){ .transfer = transfer };
	address_format(&place, self->address);
	result = open_connection(self, &place);
	if (result == DPSINK_OK)
		result = socket_client_greet(self, reports, timeout_us);
	if (result == DPSINK_OK) {
		set_timeout(self, 0);
		return DPSINK_OK;
	}
	error_prefix("cannot connect to %s: ", self->address);
	if (self->fd >= 0)
		close(self->fd);
	return result;
}

struct dpsink_client *dpsink_client_connect(const char *address, unsigned reports,
					    uint16_t timeout_us)
{
	struct socket_client *self = malloc(sizeof(*self));

	if (!self)
		(void)fail_memory();
	else if (socket_client_connect(self, address, reports, timeout_us) == DPSINK_OK)
		return &self->client;
	free(self);
	return NULL;
}
