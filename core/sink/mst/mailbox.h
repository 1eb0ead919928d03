/* The four sideband windows: packets in and out, their queues, and the ready bits. */
#ifndef CORE_SINK_MST_MAILBOX_H
#define CORE_SINK_MST_MAILBOX_H

#include "core/sink/part.h"

void mailbox_update(struct sink *sink);
/* Whether the request is for a packet that a fault rule changed. */
bool mailbox_is_faulted(const struct sink *sink, const struct aux_request *request);
void mailbox_drop_replies(struct sink *sink);
void mailbox_drop_notices(struct sink *sink);
void mailbox_notify(struct sink *sink, struct mst_notice notice);

#endif
