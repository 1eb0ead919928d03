/* Native AUX: register access, its rules and its side effects. */
#ifndef CORE_SINK_AUX_NATIVE_H
#define CORE_SINK_AUX_NATIVE_H

#include "core/sink/state.h"

void native_read(struct sink *sink, const struct aux_request *request, struct aux_reply *reply);
void native_write(struct sink *sink, const struct aux_request *request, struct aux_reply *reply);

/* No access rules and no side effects. A poke fails if the store has no room. */
void sink_peek(const struct sink *sink, uint32_t address, uint8_t *data, size_t size);
bool sink_poke(struct sink *sink, uint32_t address, const uint8_t *data, size_t size);

#endif
