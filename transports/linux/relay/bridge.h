/* Carries AUX transactions from the kernel module to the sink, and HPD events back. */
#ifndef TRANSPORTS_LINUX_RELAY_BRIDGE_H
#define TRANSPORTS_LINUX_RELAY_BRIDGE_H

#include "transports/socket/client.h"

/* Returns the descriptor of the module's device, which the caller closes, or an error. */
int bridge_open_module(void);

/* Runs until either side fails or the sink leaves, and returns that error. */
int bridge_run(int module_fd, struct socket_client *sink);

#endif
