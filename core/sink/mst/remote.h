/* A request on its way through a hub, for requests.c and remote.c. */
#ifndef CORE_SINK_MST_REMOTE_H
#define CORE_SINK_MST_REMOTE_H

#include "core/sink/mst/peers.h"

#define ACKED 0U

/* What a request asked of the AUX channel behind a port. It starts as zeros. */
struct remote_access {
	bool is_made;
	struct aux_request asked; /* Its last transfer, with no data */
	const struct fault_rule
		*rule;   /* The port's own that acted on the latest transfer, or NULL */
	bool is_faulted; /* One acted on any of them */
};

struct remote_request {
	struct sink *sink;
	struct peer branch;
	uint8_t port; /* These two, if the request names a port */
	struct peer peer;
	const uint8_t *body;
	size_t size;
	struct sideband_message *reply;
	struct remote_access *access;
};

static inline uint8_t *extend(struct sideband_message *reply, size_t size)
{
	reply->size = (uint16_t)(reply->size + size);
	return reply->body + reply->size - size;
}

static inline void put(struct sideband_message *reply, unsigned byte)
{
	*extend(reply, 1) = (uint8_t)byte;
}

/* Like every request's handler, these return ACKED or the reason for a NAK. */
unsigned remote_dpcd_read(const struct remote_request *remote);
unsigned remote_dpcd_write(const struct remote_request *remote);
unsigned remote_i2c_read(const struct remote_request *remote);
unsigned remote_i2c_write(const struct remote_request *remote);

#endif
