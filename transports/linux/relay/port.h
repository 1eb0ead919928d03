/* Connects the socket client through a virtio-serial port, even one that a dead relay had. */
#ifndef TRANSPORTS_LINUX_RELAY_PORT_H
#define TRANSPORTS_LINUX_RELAY_PORT_H

#include "transports/socket/client.h"

/* After a success, the caller closes the client's `fd`. */
int port_connect(struct socket_client *sink, const char *path);

#endif
