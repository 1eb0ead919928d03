#include "cli/daemon/output.h"

#include "core/base/error.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define GRACE_MS 1000

struct output {
	const struct loop *loop;
	int fd;
	bool can_block;
	bool is_abandoned;
};

static bool wait_for_room(struct output *output)
{
	struct pollfd waits[] = {
		{ .fd = output->fd, .events = POLLOUT },
		{ .fd = loop_signal_fd(output->loop), .events = POLLIN },
	};

	if (!output->is_abandoned) {
		while (poll(waits, 2, -1) < 0 && errno == EINTR)
			continue;
		output->is_abandoned = !waits[0].revents && poll(waits, 1, GRACE_MS) <= 0;
	}
	if (output->is_abandoned)
		errno = ETIMEDOUT;
	return !output->is_abandoned;
}

static ssize_t write_all(void *user, const char *bytes, size_t size)
{
	struct output *output = user;
	size_t done = 0;

	while (done < size && (!output->can_block || wait_for_room(output))) {
		/* A pipe that has room takes this much without blocking. */
		size_t part = output->can_block && size - done > PIPE_BUF ? PIPE_BUF : size - done;
		ssize_t written = write(output->fd, bytes + done, part);

		if (written >= 0)
			done += (size_t)written;
		else if (errno != EINTR && errno != EAGAIN)
			break;
	}
	return (ssize_t)done;
}

static int release(void *user)
{
	free(user);
	return 0;
}

FILE *output_open(const struct loop *loop, int fd)
{
	const cookie_io_functions_t functions = { .write = write_all, .close = release };
	struct output *output = malloc(sizeof(*output));
	FILE *stream = output ? fopencookie(output, "w", functions) : NULL;
	struct stat status;

	if (!stream) {
		free(output);
		(void)fail_memory();
		return NULL;
	}
	*output = (struct output){
		.loop = loop,
		.fd = fd,
		.can_block = fstat(fd, &status) == 0 && !S_ISREG(status.st_mode),
	};
	return stream;
}
