#include "core/model/describe_aux.h"

#include "core/base/array.h"
#include "core/base/minmax.h"
#include "dpcd/describe.h"
#include "dpcd/sideband_tap.h"

#include <string.h>

static const struct refusal {
	uint8_t code;
	enum tone tone;
	const char *text;
} refusals[] = {
	{ AUX_NACK, TONE_BAD, "NACK (refused)" },
	{ AUX_DEFER, TONE_WARNING, "DEFER (busy, ask again)" },
	{ AUX_I2C_NACK, TONE_WARNING, "I2C NACK (no device took it)" },
	{ AUX_I2C_DEFER, TONE_WARNING, "I2C DEFER (bus busy, ask again)" },
};

static void add_outcome(struct description *description, enum tone tone, const char *text)
{
	description->tone = tone;
	line_add(&description->summary, "  -> ");
	line_add(&description->summary, text);
}

static void add_reply_bytes(struct description *description, const struct aux_reply *reply)
{
	line_add_bytes(&description->summary, reply->bytes,
		       (size_t)min_u64(reply->size, AUX_REPLY_MAX));
}

static void add_share(struct line *line, size_t done_size, size_t size)
{
	line_add_number(line, done_size);
	line_add(line, " of ");
	line_add_count(line, size, "byte");
}

static void add_refusal(struct description *description, const struct aux_reply *reply,
			const struct exchange *exchange)
{
	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++) {
		if (refusals[i].code != reply->bytes[0])
			continue;
		add_outcome(description, refusals[i].tone, refusals[i].text);
		if (exchange->done_size) {
			line_add(&description->summary, " after ");
			add_share(&description->summary, exchange->done_size, exchange->data_size);
		}
		return;
	}
	add_outcome(description, TONE_BAD, "reserved reply code: ");
	add_reply_bytes(description, reply);
}

/* A whole and timely ACK goes without saying. */
static void add_reply(struct description *description, const struct aux_event *aux,
		      const struct exchange *exchange)
{
	const struct aux_request *request = &exchange->request;

	if (aux->reply.size == 0) {
		add_outcome(description, TONE_BAD, "no reply");
	} else if (exchange->malformed) {
		add_outcome(description, TONE_BAD, "reply ");
		add_reply_bytes(description, &aux->reply);
	} else if (!exchange->acknowledged) {
		add_refusal(description, &aux->reply, exchange);
	} else if (request->kind != AUX_KIND_I2C_STATUS && exchange->done_size != request->length) {
		add_outcome(description, TONE_WARNING,
			    exchange->done_size < request->length ? "short ACK: "
								  : "overlong ACK: ");
		add_share(&description->summary, exchange->done_size, request->length);
	} else if (!request_is_read(request) && aux->reply.size > 1) {
		add_outcome(description, TONE_WARNING, "reply ");
		add_reply_bytes(description, &aux->reply);
	}
	if (aux->late) {
		add_outcome(description, TONE_BAD, "too late for the source, after ");
		describe_duration(&description->summary, aux->reply.turnaround_us);
	}
	if (aux->faulted)
		line_add(&description->summary, " [fault]");
}

static void add_data(struct line *line, const struct exchange *exchange)
{
	if (exchange->data_size)
		line_add_bytes(line, exchange->data, exchange->data_size);
	else
		line_add_count(line, exchange->request.length, "byte");
}

static void add_slots(struct line *line, unsigned first, unsigned count)
{
	line_add(line, count == 1 ? "slot " : "slots ");
	line_add_number(line, first);
	if (count > 1) {
		line_add(line, "-");
		line_add_number(line, first + count - 1);
	}
}

static void describe_allocation(struct line *line, const uint8_t entry[3])
{
	unsigned payload = entry[0] & PAYLOAD_ID_MASK;

	line_add(line, "PAYLOAD_ALLOCATE_SET: ");
	if (payload == 0 && entry[1] == 0 && entry[2] == TIME_SLOTS - 1) {
		line_add(line, "clears the payload table\n");
		return;
	}
	line_add(line, "payload ");
	line_add_number(line, payload);
	line_add(line, entry[2] ? " takes " : " gives up its slots, from ");
	add_slots(line, entry[1], entry[2] ? entry[2] : 1U);
	line_add(line, "\n");
}

static void describe_table(struct line *line, unsigned first_slot, const uint8_t *ids, size_t size)
{
	line_add(line, "VC_PAYLOAD_ID_SLOT:");
	for (unsigned at = 0, run = 1; at < size; at += run, run = 1) {
		while (at + run < size && ids[at + run] == ids[at])
			run++;
		line_add(line, at ? ", " : " ");
		add_slots(line, first_slot + at, run);
		line_add(line, ids[at] ? " payload " : " free");
		if (ids[at])
			line_add_number(line, ids[at]);
	}
	line_add(line, "\n");
}

/* MST's registers, where a list of their values would say little. False for any other access. */
static bool describe_mst_access(struct line *lines, const struct exchange *exchange)
{
	const struct aux_request *request = &exchange->request;
	size_t size = (size_t)min_u64(exchange->data_size, request->length);
	uint32_t slot = request->address - DPCD_PAYLOAD_TABLE_UPDATE_STATUS;

	if (request->data && request->address == DPCD_PAYLOAD_ALLOCATE_SET && size == 3)
		describe_allocation(lines, request->data);
	else if (!request->data && size > 0 && slot >= 1 && slot < TIME_SLOTS &&
		 slot + size <= TIME_SLOTS)
		describe_table(lines, slot, exchange->data, size);
	else /* A piece of a packet means nothing alone. The narrator tells the whole message. */
		return sideband_window_of(request) != WINDOW_COUNT;
	return true;
}

static void describe_native(struct description *description, const struct exchange *exchange,
			    bool is_128b132b)
{
	const struct aux_request *request = &exchange->request;
	struct line *summary = &description->summary;
	struct line *details = &description->details;

	description->topic = request_is_read(request) ? "read" : "write";
	description->tone = request_is_read(request) ? TONE_PLAIN : TONE_WRITE;
	line_add_hex(summary, request->address, 5);
	line_add(summary, "  ");
	add_data(summary, exchange);
	if (!describe_mst_access(details, exchange))
		dpcd_describe_coded(details, request->address, exchange->data,
				    (size_t)min_u64(exchange->data_size, request->length),
				    !request_is_read(request), is_128b132b);
	if (details->length == 0) {
		line_add(summary, "  ");
		dpcd_describe_range(summary, request->address, request->length);
	} else if (strchr(details->text, '\n') == details->text + details->length - 1) {
		/* One register needs no line of its own. */
		line_add(summary, "  ");
		line_add_span(summary, details->text, details->length - 1);
		line_cut(details, 0);
	}
}

static void describe_i2c(struct description *description, const struct exchange *exchange)
{
	const struct aux_request *request = &exchange->request;
	struct line *summary = &description->summary;

	description->topic = "i2c";
	line_add_hex(summary, request->address, 2);
	if (request->kind == AUX_KIND_I2C_STATUS) {
		line_add(summary, " write status update");
	} else if (request->length == 0) {
		if (request->middle_of_transaction)
			line_add(summary,
				 request_is_read(request) ? " start reading" : " start writing");
	} else {
		line_add(summary, request_is_read(request) ? " read  " : " write ");
		add_data(summary, exchange);
	}
	if (!request->middle_of_transaction)
		line_add(summary, request->length ? ", stop" : " stop");
}

void describe_aux(const struct aux_event *aux, bool is_128b132b, struct description *description)
{
	struct exchange exchange = exchange_of(aux);

	if (exchange.malformed) {
		description->topic = "aux";
		line_add_bytes(&description->summary, aux->request,
			       (size_t)min_u64(aux->request_size, EVENT_REQUEST_MAX));
		line_add(&description->summary, aux->request_size ? "  " : "");
		line_add(&description->summary, "source bug: malformed request: ");
		line_add(&description->summary, exchange.malformed);
	} else if (aux_is_native(&exchange.request)) {
		describe_native(description, &exchange, is_128b132b);
	} else {
		describe_i2c(description, &exchange);
	}
	add_reply(description, aux, &exchange);
}
