/* The inside of dpsink_client_connect(), for the relay, which polls and may use a serial port. */
#ifndef TRANSPORTS_SOCKET_CLIENT_H
#define TRANSPORTS_SOCKET_CLIENT_H

#include "core/source/client/backend.h"
#include "transports/socket/address.h"
#include "transports/socket/frame.h"
#include "transports/socket/spin.h"

struct socket_client {
	struct dpsink_client client;
	int fd;
	int timeout_s; /* For each transfer; 0 is no limit */
	/* Sends `from`, or else receives into `to`. Returns as send() and recv() do. */
	ssize_t (*transfer)(const struct socket_client *self, const void *from, void *to,
			    size_t size);
	bool clock_is_virtual;
	struct spin spin;
	char address[ADDRESS_TEXT_MAX];
	size_t start, end; /* Of the unread input */
	uint8_t input[4 * FRAME_SIZE_MAX];
};

/* As dpsink_client_connect(), in the caller's memory. After a success, the caller closes `fd`. */
int socket_client_connect(struct socket_client *self, const char *address, unsigned reports,
			  uint16_t timeout_us);

/* Says HELLO. Set `fd`, `timeout_s` and `transfer`, and zero the rest. */
int socket_client_greet(struct socket_client *self, unsigned reports, uint16_t timeout_us);

#endif
