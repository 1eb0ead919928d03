/* A listening socket that never takes the place of another program's socket or of a file. */
#ifndef TRANSPORTS_SOCKET_LISTENER_H
#define TRANSPORTS_SOCKET_LISTENER_H

#include "transports/loop.h"
#include "transports/socket/address.h"

struct listener;

/* Owns the new socket, which does not block. */
typedef void listener_handler(void *user, int fd);

/* A Unix socket gets mode 0600, and replaces only a socket file on which no one listens. */
struct listener *listener_open(struct loop *loop, const struct address *address,
			       listener_handler *on_accept, void *user);

/* The address as text, with the real port in place of 0. The listener owns it. */
const char *listener_name(const struct listener *listener);

/* Removes the socket file, unless another has taken its place. NULL is allowed. */
void listener_close(struct listener *listener);

#endif
