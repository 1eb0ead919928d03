/* The payload table of the source's own link, the ACT that puts it to work, and allocations. */
#ifndef CORE_SINK_MST_PAYLOAD_H
#define CORE_SINK_MST_PAYLOAD_H

#include "core/sink/part.h"

void payload_update(struct sink *sink);
void payload_clear_table(struct sink *sink);
/* Frees the allocations at and behind a port. */
void payload_release(struct sink *sink, uint32_t path);
/* With an ID of 0, free storage. NULL if there is none. */
struct mst_allocation *payload_find(struct sink *sink, uint8_t id);

#endif
