/* One AUX transaction, from the request's bytes to its event. */
#ifndef CORE_SINK_AUX_TRANSACTION_H
#define CORE_SINK_AUX_TRANSACTION_H

#include "core/sink/state.h"

/*
 * A transaction has two steps, so that the reply can be sent, or changed, before the slower work.
 * sink_answer() makes the reply. sink_conclude() tells the listener and works out the effects.
 * It may also be called alone, for a request that something else answered.
 */
void sink_answer(struct sink *sink, const uint8_t *request, size_t size, struct aux_reply *reply);
void sink_conclude(struct sink *sink, const uint8_t *request, size_t size,
		   const struct aux_reply *reply);

#endif
