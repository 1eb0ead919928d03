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

static inline bool reply_is_refusal(const struct aux_request *request, uint8_t code)
{
	return code == AUX_NACK || (code == AUX_I2C_NACK && !aux_is_native(request));
}

/* The source's side alone, inline for the checker, which sees every transaction. */
static inline enum outcome reply_outcome(const struct aux_event *aux,
					 const struct aux_request *request)
{
	const struct aux_reply *reply = &aux->reply;
	bool is_read = request_is_read(request);
	uint8_t code = reply->bytes[0];

	if (reply->size == 0 || aux->late)
		return OUTCOME_NO_REPLY;
	if (reply->size > (is_read ? 1 + request->length : 2))
		return OUTCOME_INVALID;
	if (code == AUX_DEFER || (code == AUX_I2C_DEFER && !aux_is_native(request)))
		return OUTCOME_DEFERRED;
	if (code != AUX_ACK)
		return reply_is_refusal(request, code) ? OUTCOME_REFUSED : OUTCOME_INVALID;
	/* Linux takes a count of all the bytes for success. A status update has none to count. */
	if (is_read || reply->size == 1 || (request->data && reply->bytes[1] == request->length))
		return OUTCOME_DONE;
	return OUTCOME_PARTIAL;
}

static inline uint8_t reply_heard_size(const struct aux_event *aux,
				       const struct aux_request *request, enum outcome outcome)
{
	if (outcome != OUTCOME_DONE)
		return 0;
	if (request_is_read(request))
		return (uint8_t)(aux->reply.size - 1);
	return request->data ? request->length : 0;
}

#endif
