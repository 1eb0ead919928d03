/* What an AUX reply amounts to: what the sink did, and what the source can make of it. */
#ifndef CORE_MODEL_REPLY_H
#define CORE_MODEL_REPLY_H

#include "core/model/event.h"

/* A reply as the source must take it. */
enum outcome {
	OUTCOME_NO_REPLY, /* Silence, or a reply after the source's time-out */
	OUTCOME_INVALID,  /* Too long, or with a code that this request cannot get */
	OUTCOME_REFUSED,  /* NACK or I2C NACK, even if a part of a write was taken */
	OUTCOME_DEFERRED, /* DEFER or I2C DEFER */
	OUTCOME_PARTIAL,  /* An ACK that counts only a part of a write */
	OUTCOME_DONE,     /* The whole of a write, or a read, which the standard lets fall short */
};

/* An AUX event taken apart. It points into the event. */
struct exchange {
	const char *malformed; /* What is wrong with the request; if set, nothing below is */
	struct aux_request request;
	const uint8_t *data; /* The bytes that were sent or read */
	size_t data_size;

	/* The sink's side, which holds even if the reply was late. */
	size_t done_size; /* How many bytes it took or gave; an overlong read exceeds the request */
	bool acknowledged; /* The reply's code is ACK */

	/* The source's side. */
	enum outcome outcome;
	size_t heard_size; /* The bytes that it can rely on: done_size with OUTCOME_DONE, else 0 */
};

struct exchange exchange_of(const struct aux_event *aux);

static inline bool request_is_read(const struct aux_request *request)
{
	return request->kind == AUX_KIND_NATIVE_READ || request->kind == AUX_KIND_I2C_READ;
}

#endif
