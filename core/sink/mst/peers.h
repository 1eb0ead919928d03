/* What a message finds at a port, and that device's registers. */
#ifndef CORE_SINK_MST_PEERS_H
#define CORE_SINK_MST_PEERS_H

#include "core/sink/part.h"

#define PBN_KBPS 6750U /* 54/64 MB/s */

/* The sink, a device or a branch's own display, as messages reach it. */
struct peer {
	struct sink *sink; /* NULL if nothing can be reached there */
	uint32_t path;
	struct port_device *device; /* NULL for the sink and its own display */
	bool is_display;            /* Of the branch before it */
};

struct peer peer_at(struct sink *sink, uint32_t path);
struct peer peer_behind(const struct peer *branch, unsigned port);
bool peer_is_branch(const struct peer *peer);
/* One for a panel. For a branch, whether it shows a display of its own. */
unsigned peer_display_count(const struct peer *peer);
bool peer_has_port(const struct peer *branch, unsigned port);
/* Its kind and state, coded as in CONNECTION_STATUS_NOTIFY. */
uint8_t peer_status(const struct peer *peer);
uint8_t peer_revision(const struct peer *peer);
/* What the link that leads to it carries at best. */
uint32_t peer_link_pbn(const struct peer *peer);
uint8_t peer_get(const struct peer *peer, uint32_t address);
void peer_read(const struct peer *peer, uint32_t address, uint8_t *data, size_t size);
/* By the access rules. It fails when the source has changed too many rows. */
bool peer_write(const struct peer *peer, uint32_t address, const uint8_t *data, size_t size);
struct i2c_bus *peer_bus(const struct peer *peer);
const struct timing_limits *peer_timing(const struct peer *peer);

#endif
