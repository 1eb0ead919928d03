/* What the sink's own receiver and each repeater's have in common: status, events, and TX. */
#ifndef CORE_SINK_LINK_HOP_H
#define CORE_SINK_LINK_HOP_H

#include "core/sink/link/link.h"
#include "core/sink/part.h"

void hops_lose_lock(struct sink *sink);

/* Lets TX, if it is reported, be the signal at the receiver that is nearest the source. */
void hop_hear_source(const struct sink *sink, struct link_input *input);

/* Counts a try, before the reply is made. It matters only while some hop is in training. */
void hops_note_read(struct sink *sink, const struct aux_request *request);

/* Updates a receiver, and announces any change. */
void hop_step(struct sink *sink, struct link *link, const struct link_input *input,
	      const struct channel *channel);

#endif
