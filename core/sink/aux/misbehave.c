/* What each fault action does to a transaction. */
#include "core/base/minmax.h"
#include "core/sink/parts.h"

#include <string.h>

struct misdeed {
	struct sink *sink;
	const struct fault_rule *rule;
	const struct aux_request *request;
	struct aux_reply *reply;
};

static void refuse(const struct misdeed *deed)
{
	static const uint8_t codes[] = {
		[FAULT_NACK] = AUX_NACK,
		[FAULT_DEFER] = AUX_DEFER,
		[FAULT_I2C_NACK] = AUX_I2C_NACK,
		[FAULT_I2C_DEFER] = AUX_I2C_DEFER,
	};
	struct aux_reply *reply = deed->reply;

	reply_with(reply, codes[deed->rule->action]);
	if (deed->rule->action == FAULT_NACK && deed->request->kind == AUX_KIND_NATIVE_WRITE)
		reply->bytes[reply->size++] = 0; /* The count of bytes written */
}

static void stay_silent(const struct misdeed *deed)
{
	deed->reply->size = 0;
}

static void send_raw(const struct misdeed *deed)
{
	deed->reply->size = (uint8_t)deed->rule->value;
	memcpy(deed->reply->bytes, deed->rule->raw, deed->reply->size);
}

static void delay(const struct misdeed *deed)
{
	transaction_serve(deed->sink, deed->request, deed->reply);
	deed->reply->turnaround_us = (uint16_t)min_u64(deed->rule->value, UINT16_MAX);
}

/* A write that is cut short says how far it got: with NACK if native, and with ACK over I2C. */
static void cut_short(const struct misdeed *deed)
{
	struct aux_request part = *deed->request;
	struct aux_reply *reply = deed->reply;

	part.length = (uint8_t)min_u64(part.length, deed->rule->value);
	if (part.length == deed->request->length) {
		transaction_serve(deed->sink, &part, reply);
		return;
	}
	reply_with(reply, AUX_ACK);
	if (part.length > 0)
		transaction_serve(deed->sink, &part, reply);
	if (!part.data || reply->bytes[0] != AUX_ACK)
		return;
	reply_with(reply, aux_is_native(&part) ? AUX_NACK : AUX_ACK);
	reply->bytes[reply->size++] = part.length;
}

static void spoil_data(const struct misdeed *deed)
{
	const struct fault_rule *rule = deed->rule;
	const struct aux_request *request = deed->request;
	uint8_t *data = deed->reply->bytes + 1;

	transaction_serve(deed->sink, request, deed->reply);
	if (request->data)
		return;
	for (uint32_t i = 0; i + 1 < deed->reply->size; i++) {
		uint32_t address = request->address + (aux_is_native(request) ? i : 0);

		if (address >= rule->address.min && address <= rule->address.max)
			data[i] = (uint8_t)(rule->action == FAULT_FLIP ? data[i] ^ rule->value
								       : rule->value);
	}
}

void misbehave(struct sink *sink, const struct fault_rule *rule, const struct aux_request *request,
	       struct aux_reply *reply)
{
	static void (*const actions[FAULT_ACTION_COUNT])(const struct misdeed *deed) = {
		[FAULT_NACK] = refuse,         [FAULT_DEFER] = refuse,    [FAULT_I2C_NACK] = refuse,
		[FAULT_I2C_DEFER] = refuse,    [FAULT_RAW] = send_raw,    [FAULT_DELAY] = delay,
		[FAULT_SILENCE] = stay_silent, [FAULT_SHORT] = cut_short, [FAULT_FILL] = spoil_data,
		[FAULT_FLIP] = spoil_data,
	};

	sink->reply_is_faulted = true;
	actions[rule->action](&(struct misdeed){ sink, rule, request, reply });
}
