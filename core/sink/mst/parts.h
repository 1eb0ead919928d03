/* How the files of the MST branch call each other, and how the rest of the sink calls them. */
#ifndef CORE_SINK_MST_PARTS_H
#define CORE_SINK_MST_PARTS_H

#include "core/sink/command.h"
#include "core/sink/parts.h"

#define PBN_KBPS 6750U /* 54/64 MB/s */

static inline bool mst_is_capable(const struct sink *sink)
{
	return sink->dpcd.bytes[DPCD_MSTM_CAP] & MST_CAP;
}

static inline bool mst_is_enabled(const struct sink *sink)
{
	return mst_is_capable(sink) && (sink->dpcd.bytes[DPCD_MSTM_CTRL] & MST_EN);
}

/* mst.c */
void mst_init(struct sink *sink);
void mst_forget_source(struct sink *sink);
void mst_note_write(struct sink *sink, const struct aux_request *request);
void mst_update(struct sink *sink);
void mst_wake_at(struct sink *sink, uint64_t time_us);

/* mst_mailbox.c */
void mailbox_update(struct sink *sink);
/* Whether the request is for a packet that a fault rule changed. */
bool mailbox_is_tampered(const struct sink *sink, const struct aux_request *request);
void mailbox_drop_replies(struct sink *sink);
void mailbox_drop_notices(struct sink *sink);
void mailbox_notify(struct sink *sink, struct mst_notice notice);

/* mst_requests.c: each makes a whole reply. */
void request_serve(struct sink *sink, const struct sideband_message *request,
		   struct sideband_message *reply);
void request_refuse(struct sink *sink, const struct sideband_header *header, uint8_t type,
		    enum sideband_nak_reason reason, struct sideband_message *reply);

/* mst_peers.c: the sink, a device or a branch's own display, as messages reach it. */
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
struct eeprom *peer_eeprom(const struct peer *peer);
const struct timing_limits *peer_timing(const struct peer *peer);

/* mst_ports.c */
void ports_forget_source(struct sink *sink, uint32_t path);

/* mst_payload.c */
void payload_update(struct sink *sink);
void payload_clear_table(struct sink *sink);
/* Frees the allocations at and behind a port. */
void payload_release(struct sink *sink, uint32_t path);
/* With an ID of 0, free storage. NULL if there is none. */
struct mst_allocation *payload_find(struct sink *sink, uint8_t id);

/* mst_streams.c */
/* Returns false for a report that is left to the single stream. */
bool streams_take_report(struct sink *sink, const struct video_report *video);
void streams_update(struct sink *sink);
void streams_forget(struct sink *sink);

#endif
