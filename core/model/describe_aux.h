/* AUX transactions as text, for describe.c and the narrator. */
#ifndef CORE_MODEL_DESCRIBE_AUX_H
#define CORE_MODEL_DESCRIBE_AUX_H

#include "core/model/describe.h"

/* An AUX event taken apart. It points into the event. */
struct exchange {
	const char *malformed; /* What is wrong with the request; if set, nothing below is */
	struct aux_request request;
	const uint8_t *data; /* The bytes that were sent or read */
	size_t data_size;
	size_t done_size; /* How many of them the sink took or gave */
	bool acknowledged;
};

struct exchange exchange_of(const struct aux_event *aux);

/* The description must be empty. */
void describe_aux(const struct aux_event *aux, bool is_128b132b, struct description *description);

#endif
