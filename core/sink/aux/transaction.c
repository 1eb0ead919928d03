/* One AUX transaction, from the request's bytes to its event. */
#include "core/sink/mst/parts.h"

#include <string.h>

typedef void request_server(struct sink *sink, const struct aux_request *request,
			    struct aux_reply *reply);

static request_server *const servers[] = {
	[AUX_KIND_NATIVE_READ] = native_read, [AUX_KIND_NATIVE_WRITE] = native_write,
	[AUX_KIND_I2C_READ] = i2c_serve,      [AUX_KIND_I2C_WRITE] = i2c_serve,
	[AUX_KIND_I2C_STATUS] = i2c_serve,
};

void transaction_serve(struct sink *sink, const struct aux_request *request,
		       struct aux_reply *reply)
{
	servers[request->kind](sink, request, reply);
}

void sink_answer(struct sink *sink, const uint8_t *request, size_t size, struct aux_reply *reply)
{
	struct aux_request parsed;

	sink->in_transaction = true;
	*reply = (struct aux_reply){ .turnaround_us = (uint16_t)sink->settings.aux.turnaround_us };
	if (!sink->plugged || !power_rouse_aux(sink) || aux_parse(request, size, &parsed))
		return;
	if (sink->link_request.trained_repeaters > 0)
		repeaters_delay_reply(sink, &parsed, reply);

	const struct fault_rule *rule = NULL;

	if (sink->faults.count) {
		rule = faults_match(&sink->faults, &parsed, sink->now_us);
		sink->reply_is_faulted = mailbox_is_tampered(sink, &parsed);
	}
	if (rule)
		misbehave(sink, rule, &parsed, reply);
	else
		transaction_serve(sink, &parsed, reply);
}

static void emit_transaction(struct sink *sink, const uint8_t *request, size_t size,
			     const struct aux_reply *reply)
{
	struct dpsink_event event;

	/* In two parts, because gcc would clear the whole with a slow string instruction. */
	memset(&event, 0, offsetof(struct dpsink_event, aux));
	event.aux = (struct aux_event){ .reply = *reply };
	event.type = DPSINK_EVENT_AUX;
	event.aux.faulted = sink->reply_is_faulted;
	event.aux.late = reply->size > 0 && reply->turnaround_us > sink->source.hello.timeout_us;
	event.aux.request_size = (uint8_t)(size < EVENT_REQUEST_MAX ? size : EVENT_REQUEST_MAX);
	if (size > 0)
		memcpy(event.aux.request, request, event.aux.request_size);
	sink_emit(sink, &event);
}

void sink_conclude(struct sink *sink, const uint8_t *request, size_t size,
		   const struct aux_reply *reply)
{
	struct aux_request parsed;

	if (sink->reply_is_faulted && !aux_parse(request, size, &parsed))
		i2c_note_reply(sink, &parsed, reply);
	if (sink_is_heard(sink, DPSINK_EVENT_AUX))
		emit_transaction(sink, request, size, reply);
	sink->reply_is_faulted = false;
	sink->in_transaction = false;
	if (sink->unsettled)
		sink_settle(sink);
}
