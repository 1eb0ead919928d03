#include "core/model/reply.h"

#include "core/base/minmax.h"

static bool is_refusal(const struct aux_request *request, uint8_t code)
{
	return code == AUX_NACK || (code == AUX_I2C_NACK && !aux_is_native(request));
}

static enum outcome outcome_of(const struct aux_event *aux, const struct aux_request *request)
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
		return is_refusal(request, code) ? OUTCOME_REFUSED : OUTCOME_INVALID;
	/* Linux takes a count of all the bytes for success. A status update has none to count. */
	if (is_read || reply->size == 1 || (request->data && reply->bytes[1] == request->length))
		return OUTCOME_DONE;
	return OUTCOME_PARTIAL;
}

struct exchange exchange_of(const struct aux_event *aux)
{
	struct exchange exchange = { 0 };
	const struct aux_request *request = &exchange.request;
	const struct aux_reply *reply = &aux->reply;

	exchange.malformed =
		aux_parse(aux->request, (size_t)min_u64(aux->request_size, EVENT_REQUEST_MAX),
			  &exchange.request);
	if (exchange.malformed)
		return exchange;
	exchange.acknowledged = reply->size > 0 && reply->bytes[0] == AUX_ACK;
	if (request_is_read(request)) {
		exchange.data = reply->bytes + 1;
		if (exchange.acknowledged)
			exchange.data_size = (size_t)min_u64(reply->size, AUX_REPLY_MAX) - 1;
		exchange.done_size = exchange.data_size;
	} else if (request->data) {
		exchange.data = request->data;
		exchange.data_size = request->length;
		/* After an ACK or a NACK, a second byte counts the part that was taken. */
		if (reply->size > 1 &&
		    (exchange.acknowledged || is_refusal(request, reply->bytes[0])))
			exchange.done_size = (size_t)min_u64(reply->bytes[1], request->length);
		else if (exchange.acknowledged)
			exchange.done_size = request->length;
	}
	exchange.outcome = outcome_of(aux, request);
	exchange.heard_size = exchange.outcome == OUTCOME_DONE ? exchange.done_size : 0;
	return exchange;
}
