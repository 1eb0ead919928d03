#include "transports/linux/relay/port.h"

#include "core/base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define HELLO_TIMEOUT_S 2
#define RETRY_MS 100
#define CONNECT_TIMEOUT_MS 10000

/* A port has no time-outs of its own, and blocks writes while its host side is gone. */
static ssize_t transfer(const struct socket_client *sink, const void *from, void *to, size_t size)
{
	for (;;) {
		struct pollfd ready = { sink->fd, from ? POLLOUT : POLLIN };
		int count = poll(&ready, 1, sink->timeout_s ? sink->timeout_s * 1000 : -1);

		if (count == 0)
			errno = EAGAIN;
		if (count <= 0)
			return -1;

		ssize_t moved = from ? write(sink->fd, from, size) : read(sink->fd, to, size);

		if (moved < 0 && (ready.revents & POLLHUP))
			return 0;
		if (moved >= 0 || errno != EAGAIN)
			return moved;
	}
}

/*
 * Ends the host's connection, whatever state it is in: these bytes finish any frame, and then
 * read as a bad HELLO from any offset. Returns the milliseconds that it may have taken.
 */
static int hang_up(const struct socket_client *sink)
{
	uint8_t bytes[2 * FRAME_SIZE_MAX];
	ssize_t moved = 1;

	memset(bytes, FRAME_HELLO, sizeof(bytes));
	for (size_t done = 0; moved > 0 && done < sizeof(bytes); done += (size_t)moved)
		moved = transfer(sink, bytes + done, NULL, sizeof(bytes) - done);
	while (moved > 0)
		moved = transfer(sink, NULL, bytes, sizeof(bytes));
	return HELLO_TIMEOUT_S * 1000;
}

/*
 * Closing a port does not close the host's socket, so the sink may still be talking to the last
 * relay, perhaps in mid-frame. Then it is made to hang up, and QEMU connects anew.
 */
int port_connect(struct socket_client *sink, const char *path)
{
	struct stat status;
	int result = DPSINK_OK;

	if (stat(path, &status) == 0 && !S_ISCHR(status.st_mode))
		return fail(DPSINK_ERROR_INPUT, "it is not a port; for a socket, write unix:PATH");
	for (int spent_ms = 0;; spent_ms += RETRY_MS) {
		bool is_last_try = spent_ms >= CONNECT_TIMEOUT_MS;

		*sink = (struct socket_client){
			.fd = open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC),
			.timeout_s = HELLO_TIMEOUT_S,
			.transfer = transfer,
		};
		if (sink->fd < 0)
			return fail_system("cannot open it");
		result = socket_client_greet(sink, 0, 0);
		/* If that HELLO was meant for a dead relay, the refusal of ours comes next. */
		if (result == DPSINK_OK)
			result = dpsink_client_sleep(&sink->client, 0);
		if (result == DPSINK_OK) {
			sink->timeout_s = 0;
			return DPSINK_OK;
		}
		if (result != DPSINK_ERROR_CLOSED && !is_last_try)
			spent_ms += hang_up(sink);
		close(sink->fd);
		if (is_last_try)
			break;
		poll(NULL, 0, RETRY_MS);
	}
	if (result != DPSINK_ERROR_CLOSED)
		return result;
	return fail(result, "no sink is behind the port; start \"dpsink run\" on the host, and "
			    "give QEMU's chardev reconnect=1");
}
