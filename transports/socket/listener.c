#include "transports/socket/listener.h"

#include "core/base/error.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <libgen.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define LOCK_TRIES 200
#define LOCK_RETRY_US 1000
#define ACCEPT_RETRY_US 100000
#define KEEPALIVE_S 5

struct listener {
	struct address address;
	char name[ADDRESS_TEXT_MAX];
	int fd;
	bool made_file;
	struct stat file;
	struct event *incoming;
	struct event *retry;
	listener_handler *on_accept;
	void *user;
};

static int bind_and_listen(const struct listener *listener)
{
	if (bind(listener->fd, &listener->address.any, listener->address.size) != 0 ||
	    listen(listener->fd, SOMAXCONN) != 0)
		return fail(DPSINK_ERROR_SYSTEM, "%s", strerror(errno));
	return DPSINK_OK;
}

static int remove_stale_socket(const struct address *address)
{
	const char *path = address->local.sun_path;
	struct stat status;

	if (lstat(path, &status) != 0)
		return DPSINK_OK;
	if (!S_ISSOCK(status.st_mode))
		return fail(DPSINK_ERROR_INPUT,
			    "it exists and is not a socket; choose another path");

	int probe = address_open_socket(address, SOCK_NONBLOCK);

	if (probe < 0)
		return probe;

	int error = connect(probe, &address->any, address->size) == 0 ? 0 : errno;

	close(probe);
	if (error == EACCES)
		return fail(DPSINK_ERROR_INPUT, "it is another user's socket; choose another path");
	if (error != ECONNREFUSED && error != ENOENT)
		return fail(DPSINK_ERROR_INPUT,
			    "another program is listening there; stop it or choose another path");
	if (unlink(path) != 0 && errno != ENOENT)
		return fail_system("cannot remove the stale socket");
	return DPSINK_OK;
}

/*
 * A socket looks stale between bind() and listen(), so daemons that start together take turns.
 * Returns what to close to unlock, or -1. A folder that cannot be locked is used all the same.
 */
static int lock_folder_of(struct sockaddr_un place)
{
	int folder = open(dirname(place.sun_path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	for (int i = 0; folder >= 0 && i < LOCK_TRIES; i++) {
		if (flock(folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
			break;
		usleep(LOCK_RETRY_US);
	}
	return folder;
}

static int listen_on_path(struct listener *listener)
{
	int lock = lock_folder_of(listener->address.local);
	int result = remove_stale_socket(&listener->address);

	if (result == DPSINK_OK) {
		mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);

		result = bind_and_listen(listener);
		umask(mask);
	}
	listener->made_file = result == DPSINK_OK &&
			      lstat(listener->address.local.sun_path, &listener->file) == 0;
	if (lock >= 0)
		close(lock);
	return result;
}

static int listen_on_port(struct listener *listener)
{
	const int on = 1;
	const int keepalive_s = KEEPALIVE_S;

	setsockopt(listener->fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
	/* Connections inherit these, so a machine that is switched off does not stay connected. */
	setsockopt(listener->fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof(on));
	setsockopt(listener->fd, IPPROTO_TCP, TCP_KEEPIDLE, &keepalive_s, sizeof(keepalive_s));
	setsockopt(listener->fd, IPPROTO_TCP, TCP_KEEPINTVL, &keepalive_s, sizeof(keepalive_s));

	int result = bind_and_listen(listener);

	if (result < 0)
		return result;
	if (getsockname(listener->fd, &listener->address.any, &listener->address.size) != 0)
		return fail_system("cannot learn the port");
	return DPSINK_OK;
}

static void on_incoming(evutil_socket_t fd, short what, void *user)
{
	static const struct timeval pause = { .tv_usec = ACCEPT_RETRY_US };
	struct listener *listener = user;
	int accepted = accept4(fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

	(void)what;
	if (accepted >= 0) {
		listener->on_accept(listener->user, accepted);
	} else if (errno != EAGAIN) {
		/* With no descriptors left the caller stays queued, and the loop would spin. */
		event_del(listener->incoming);
		event_add(listener->retry, &pause);
	}
}

static void on_retry(evutil_socket_t fd, short what, void *user)
{
	struct listener *listener = user;

	(void)fd;
	(void)what;
	event_add(listener->incoming, NULL);
}

static int start(struct listener *listener, struct event_base *base)
{
	listener->fd = address_open_socket(&listener->address, SOCK_NONBLOCK);
	if (listener->fd < 0)
		return listener->fd;

	int result = address_is_unix(&listener->address) ? listen_on_path(listener)
							 : listen_on_port(listener);

	if (result < 0)
		return result;
	listener->incoming =
		event_new(base, listener->fd, EV_READ | EV_PERSIST, on_incoming, listener);
	listener->retry = evtimer_new(base, on_retry, listener);
	if (!listener->incoming || !listener->retry || event_add(listener->incoming, NULL) != 0)
		return fail_memory();
	return DPSINK_OK;
}

struct listener *listener_open(struct loop *loop, const struct address *address,
			       listener_handler *on_accept, void *user)
{
	struct listener *listener = malloc(sizeof(*listener));

	if (!listener) {
		(void)fail_memory();
		return NULL;
	}
	*listener = (struct listener){ .address = *address, .on_accept = on_accept, .user = user };

	int result = start(listener, loop_base(loop));

	address_format(&listener->address, listener->name);
	if (result < 0) {
		error_prefix("cannot listen on %s: ", listener->name);
		listener_close(listener);
		return NULL;
	}
	return listener;
}

const char *listener_name(const struct listener *listener)
{
	return listener->name;
}

static void remove_own_file(const struct listener *listener)
{
	const char *path = listener->address.local.sun_path;
	struct stat now;

	if (lstat(path, &now) == 0 && now.st_dev == listener->file.st_dev &&
	    now.st_ino == listener->file.st_ino)
		unlink(path);
}

void listener_close(struct listener *listener)
{
	if (!listener)
		return;
	if (listener->made_file)
		remove_own_file(listener);
	loop_free_event(listener->incoming);
	loop_free_event(listener->retry);
	if (listener->fd >= 0)
		close(listener->fd);
	free(listener);
}
