#include "core/model/reply.h"

#include "core/base/minmax.h"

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
		    (exchange.acknowledged || reply_is_refusal(request, reply->bytes[0])))
			exchange.done_size = (size_t)min_u64(reply->bytes[1], request->length);
		else if (exchange.acknowledged)
			exchange.done_size = request->length;
	}
	exchange.outcome = reply_outcome(aux, request);
	exchange.heard_size = reply_heard_size(aux, request, exchange.outcome);
	return exchange;
}
