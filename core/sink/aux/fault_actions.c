#include "core/sink/aux/fault_actions.h"

#include "core/base/minmax.h"
#include "core/sink/aux/serve.h"

#include <string.h>

struct faulted {
	struct sink *sink;
	const struct fault_rule *rule;
	const struct aux_request *request;
	struct aux_reply *reply;
};

static void refuse(const struct faulted *fault)
{
	static const uint8_t codes[] = {
		[FAULT_NACK] = AUX_NACK,
		[FAULT_DEFER] = AUX_DEFER,
		[FAULT_I2C_NACK] = AUX_I2C_NACK,
		[FAULT_I2C_DEFER] = AUX_I2C_DEFER,
	};
	struct aux_reply *reply = fault->reply;

	reply_with(reply, codes[fault->rule->action]);
	if (fault->rule->action == FAULT_NACK && fault->request->kind == AUX_KIND_NATIVE_WRITE)
		reply->bytes[reply->size++] = 0; /* The count of bytes written */
}

static void stay_silent(const struct faulted *fault)
{
	fault->reply->size = 0;
}

static void send_raw(const struct faulted *fault)
{
	fault->reply->size = (uint8_t)fault->rule->value;
	memcpy(fault->reply->bytes, fault->rule->raw, fault->reply->size);
}

static void delay(const struct faulted *fault)
{
	aux_serve(fault->sink, fault->request, fault->reply);
	fault->reply->turnaround_us = (uint16_t)min_u64(fault->rule->value, UINT16_MAX);
}

/* A write that is cut short says how far it got: with NACK if native, and with ACK over I2C. */
static void cut_short(const struct faulted *fault)
{
	struct aux_request part = *fault->request;
	struct aux_reply *reply = fault->reply;

	part.length = (uint8_t)min_u64(part.length, fault->rule->value);
	if (part.length == fault->request->length || part.kind == AUX_KIND_I2C_STATUS) {
		aux_serve(fault->sink, fault->request, reply);
		return;
	}
	if (part.kind == AUX_KIND_I2C_WRITE) {
		i2c_serve_up_to(fault->sink, fault->request, part.length, reply);
		return;
	}
	reply_with(reply, AUX_ACK);
	if (part.length > 0)
		aux_serve(fault->sink, &part, reply);
	if (!part.data || reply->bytes[0] != AUX_ACK)
		return;
	reply_with(reply, AUX_NACK);
	reply->bytes[reply->size++] = part.length;
}

static void corrupt_data(const struct faulted *fault)
{
	const struct aux_request *request = fault->request;
	uint8_t *data = fault->reply->bytes + 1;

	aux_serve(fault->sink, request, fault->reply);
	if (request->data)
		return;
	for (uint32_t i = 0; i + 1 < fault->reply->size; i++) {
		uint32_t address = request->address + (aux_is_native(request) ? i : 0);

		data[i] = fault_change_byte(fault->rule, address, data[i]);
	}
}

void aux_serve_with_fault(struct sink *sink, const struct fault_rule *rule,
			  const struct aux_request *request, struct aux_reply *reply)
{
	static void (*const actions[FAULT_ACTION_COUNT])(const struct faulted *fault) = {
		[FAULT_NACK] = refuse,         [FAULT_DEFER] = refuse,
		[FAULT_I2C_NACK] = refuse,     [FAULT_I2C_DEFER] = refuse,
		[FAULT_RAW] = send_raw,        [FAULT_DELAY] = delay,
		[FAULT_SILENCE] = stay_silent, [FAULT_SHORT] = cut_short,
		[FAULT_FILL] = corrupt_data,   [FAULT_FLIP] = corrupt_data,
	};

	sink->reply_is_faulted = true;
	actions[rule->action](&(struct faulted){ sink, rule, request, reply });
}
