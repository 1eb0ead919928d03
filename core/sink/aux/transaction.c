#include "core/sink/aux/transaction.h"

#include "core/sink/aux/fault_actions.h"
#include "core/sink/aux/serve.h"
#include "core/sink/faults/faults.h"
#include "core/sink/link/repeaters.h"
#include "core/sink/mst/mailbox.h"
#include "core/sink/parts.h"
#include "core/sink/power/power.h"

#include <string.h>

void sink_answer(struct sink *sink, const uint8_t *request, size_t size, struct aux_reply *reply)
{
	struct aux_request parsed;

	sink->in_transaction = true;
	*reply = (struct aux_reply){ .turnaround_us = (uint16_t)sink->settings.aux.turnaround_us };
	if (!sink->plugged || !power_is_on(sink) ||
	    (sink->power.state == POWER_D3 && !power_wake_aux(sink)) ||
	    aux_parse(request, size, &parsed))
		return;
	if (sink->receiver.trained_repeaters > 0)
		repeaters_delay_reply(sink, &parsed, reply);

	const struct fault_rule *rule = NULL;

	if (sink->faults.count) {
		rule = faults_match(&sink->faults, &parsed, sink->now_us);
		sink->reply_is_faulted = mailbox_is_faulted(sink, &parsed);
	}
	if (rule)
		aux_serve_with_fault(sink, rule, &parsed, reply);
	else
		aux_serve(sink, &parsed, reply);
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
