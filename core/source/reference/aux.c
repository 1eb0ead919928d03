/* AUX requests, repeated until the sink has taken or given every byte. */
#include "dpcd/aux.h"
#include "core/source/reference/steps.h"

#include <string.h>

/* The standard asks for 7 tries. Some Dell 4K monitors need more. */
#define TRIES 32
#define RETRY_INTERVAL_US 500U

enum answer {
	ANSWER_ACK,
	ANSWER_SILENCE,
	ANSWER_INVALID,
	ANSWER_EMPTY,
	ANSWER_NACK,
	ANSWER_DEFER,
	ANSWER_I2C_NACK,
	ANSWER_I2C_DEFER,
};

static const char *const answer_names[] = {
	[ANSWER_SILENCE] = "no reply",
	[ANSWER_INVALID] = "an invalid reply",
	[ANSWER_EMPTY] = "an ACK of no bytes",
	[ANSWER_NACK] = "NACK",
	[ANSWER_DEFER] = "DEFER",
	[ANSWER_I2C_DEFER] = "I2C DEFER",
};

static bool is_native(const struct source_request *request)
{
	return request->command == AUX_NATIVE_READ || request->command == AUX_NATIVE_WRITE;
}

static size_t chunk_size(const struct source_request *request)
{
	return (size_t)min_u64(request->size, AUX_DATA_MAX);
}

static size_t encode(const struct source_request *request, uint8_t wire[AUX_REQUEST_MAX])
{
	size_t size = chunk_size(request);

	wire[0] = (uint8_t)((unsigned)request->command << 4 | request->address >> 16);
	wire[1] = (uint8_t)(request->address >> 8);
	wire[2] = (uint8_t)request->address;
	if (size == 0)
		return AUX_HEADER_SIZE - 1;
	wire[3] = (uint8_t)(size - 1);
	if (!request->send)
		return AUX_HEADER_SIZE;
	memcpy(&wire[AUX_HEADER_SIZE], request->send, size);
	return AUX_HEADER_SIZE + size;
}

static enum answer classify(const struct source_request *request, const uint8_t *reply, size_t size)
{
	if (size == 0)
		return ANSWER_SILENCE;
	switch (reply[0]) {
	case AUX_ACK:
		break;
	case AUX_NACK:
		return ANSWER_NACK;
	case AUX_DEFER:
		return ANSWER_DEFER;
	case AUX_I2C_NACK:
		return is_native(request) ? ANSWER_INVALID : ANSWER_I2C_NACK;
	case AUX_I2C_DEFER:
		return is_native(request) ? ANSWER_INVALID : ANSWER_I2C_DEFER;
	default:
		return ANSWER_INVALID;
	}
	if (size - 1 > chunk_size(request))
		return ANSWER_INVALID;
	if (request->receive)
		return size > 1 ? ANSWER_ACK : ANSWER_EMPTY;
	/* A byte after a write's ACK counts what was written so far. */
	return size > 1 && reply[1] < chunk_size(request) ? ANSWER_EMPTY : ANSWER_ACK;
}

/* Moves past the bytes that an ACK covers. A read may be answered in part. */
static void consume(struct source_request *request, const uint8_t *reply, size_t reply_size)
{
	size_t done = request->receive ? reply_size - 1 : chunk_size(request);

	if (request->receive) {
		memcpy(request->receive, &reply[1], done);
		request->receive += done;
	}
	if (request->send)
		request->send += done;
	if (is_native(request))
		request->address += (uint32_t)done;
	request->size -= done;
}

static int give_up(const struct source_request *request, enum answer answer)
{
	if (is_native(request))
		return fail(SOURCE_FAILURE_AUX, "the %s of DPCD %05Xh got %s after %d tries",
			    request->send ? "write" : "read", request->address,
			    answer_names[answer], TRIES);
	return fail(SOURCE_FAILURE_AUX, "I2C address %02Xh gave %s after %d tries",
		    request->address, answer_names[answer], TRIES);
}

/* Native NACK is retried like the rest, because some displays answer with it while they wake. */
static int transfer_chunk(struct source *source, struct source_request *request)
{
	uint8_t wire[AUX_REQUEST_MAX];
	uint8_t reply[DPSINK_REPLY_MAX];
	size_t wire_size = encode(request, wire);

	for (int tries = 1;; tries++) {
		int result = source_require_hpd(source);

		if (result == DPSINK_OK)
			result = dpsink_client_aux(source->client, wire, wire_size, reply);
		if (result < 0)
			return result;

		enum answer answer = classify(request, reply, (size_t)result);

		if (answer == ANSWER_ACK) {
			consume(request, reply, (size_t)result);
			return DPSINK_OK;
		}
		if (answer == ANSWER_I2C_NACK)
			return fail(SOURCE_FAILURE_EDID, "I2C address %02Xh gave I2C NACK",
				    request->address);
		if (tries == TRIES)
			return give_up(request, answer);
		result = source_delay(source, RETRY_INTERVAL_US);
		if (result < 0)
			return result;
	}
}

int source_transfer(struct source *source, struct source_request request)
{
	int result;

	do
		result = transfer_chunk(source, &request);
	while (result == DPSINK_OK && request.size > 0);
	return result;
}

int source_read(struct source *source, uint32_t address, uint8_t *data, size_t size)
{
	struct source_request request = { AUX_NATIVE_READ, address, size, NULL, NULL };

	request.receive = data;
	return source_transfer(source, request);
}

int source_write(struct source *source, uint32_t address, const uint8_t *data, size_t size)
{
	struct source_request request = { AUX_NATIVE_WRITE, address, size, data, NULL };

	return source_transfer(source, request);
}

int source_write_byte(struct source *source, uint32_t address, uint8_t value)
{
	return source_write(source, address, &value, 1);
}
