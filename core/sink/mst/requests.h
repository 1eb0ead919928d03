/* What a branch does for each sideband request, and what it replies. */
#ifndef CORE_SINK_MST_REQUESTS_H
#define CORE_SINK_MST_REQUESTS_H

#include "core/sink/mst/remote.h"

/* Each makes a whole reply. */
void request_serve(struct sink *sink, const struct sideband_message *request,
		   struct sideband_message *reply, struct remote_access *access);
void request_refuse(struct sink *sink, const struct sideband_header *header, uint8_t type,
		    enum sideband_nak_reason reason, struct sideband_message *reply);

#endif
