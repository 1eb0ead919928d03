/*
 * The relay's side of the sink: a client that can be polled, and that can take over a
 * virtio-serial port from a relay that died. It has AUX, sleeps and HPD, and makes no reports.
 */
#ifndef TRANSPORTS_LINUX_RELAY_CABLE_H
#define TRANSPORTS_LINUX_RELAY_CABLE_H

#include "core/source/client/backend.h"
#include "transports/linux/relay/stream.h"

struct cable {
	struct dpsink_client client;
	struct stream stream;
	bool clock_is_virtual;
};

/* Whatever the result, the caller closes the cable's stream. */
int cable_connect(struct cable *cable, const char *address);

#endif
