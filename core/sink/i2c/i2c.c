#include "core/sink/i2c/i2c.h"

#include "core/sink/i2c/bus.h"

#include <string.h>

#define BITS_PER_BYTE 9U /* With its acknowledge */

static bool continues(const struct i2c_transaction *held, const struct aux_request *request)
{
	bool reading = request->kind == AUX_KIND_I2C_READ;
	bool is_start = request->length == 0 && request->kind != AUX_KIND_I2C_STATUS;

	return held->open && held->address == request->address && held->reading == reading &&
	       !is_start;
}

static bool start(struct sink *sink, const struct aux_request *request)
{
	struct i2c_transaction *held = &sink->i2c;

	held->address = (uint8_t)request->address;
	held->reading = request->kind == AUX_KIND_I2C_READ;
	held->open = !sink->display_is_gone &&
		     i2c_bus_start(&sink->bus, held->address, held->reading, sink->now_us);
	return held->open;
}

static bool move_bytes(struct sink *sink, const struct aux_request *request,
		       struct aux_reply *reply)
{
	if (request->kind == AUX_KIND_I2C_READ) {
		i2c_bus_read(&sink->bus, reply->bytes + reply->size, request->length);
		reply->size += request->length;
	}
	return request->kind != AUX_KIND_I2C_WRITE ||
	       i2c_bus_write(&sink->bus, request->data, request->length);
}

static void stop(struct sink *sink)
{
	i2c_bus_stop(&sink->bus, sink->now_us);
	sink->i2c.open = sink->i2c.owes_stop = false;
}

static void run_on_bus(struct sink *sink, const struct aux_request *request,
		       struct aux_reply *reply)
{
	bool addressed = continues(&sink->i2c, request) || start(sink, request);

	reply_with(reply, AUX_ACK);
	if (!addressed || !move_bytes(sink, request, reply))
		reply_with(reply, AUX_I2C_NACK);
	if (!request->middle_of_transaction)
		stop(sink);
}

static void owe(struct i2c_transaction *held, const struct aux_request *write, uint8_t done)
{
	held->owed_size = (uint8_t)(write->length - done);
	memmove(held->owed, write->data + done, held->owed_size);
}

/* How many of a request's bytes a slow bus has moved by the time of the reply. */
static uint8_t bytes_moved(struct sink *sink, const struct aux_request *request,
			   const struct aux_reply *reply)
{
	struct i2c_transaction *held = &sink->i2c;
	uint32_t byte_us = BITS_PER_BYTE * 1000000U / sink->settings.i2c.speed_hz;
	bool reading = request->kind == AUX_KIND_I2C_READ;

	if (!held->busy || held->busy_reading != reading)
		held->busy_since_us = sink->now_us;
	held->busy_reading = reading;

	/* A start puts the address on the bus first. */
	uint64_t at_us = held->busy_since_us + (continues(held, request) ? 0 : byte_us);
	uint8_t count = 0;

	while (count < request->length && (at_us += byte_us) <= sink->now_us + reply->turnaround_us)
		count++;
	return count;
}

/* The transaction stays open for the rest. */
static void run_part(struct sink *sink, const struct aux_request *request, uint8_t count,
		     struct aux_reply *reply)
{
	struct aux_request part = *request;

	part.length = count;
	part.middle_of_transaction = true;
	reply_with(reply, AUX_ACK);
	if (count > 0)
		run_on_bus(sink, &part, reply);
	if (reply->bytes[0] != AUX_ACK) {
		if (!request->middle_of_transaction)
			stop(sink);
	} else if (request->kind == AUX_KIND_I2C_WRITE) {
		reply->bytes[reply->size++] = count;
		owe(&sink->i2c, request, count);
		sink->i2c.owes_stop = count > 0 && !request->middle_of_transaction;
	}
}

void i2c_serve_up_to(struct sink *sink, const struct aux_request *request, uint8_t most,
		     struct aux_reply *reply)
{
	struct i2c_transaction *held = &sink->i2c;
	bool completes = request->kind == AUX_KIND_I2C_STATUS && held->owed_size > 0;
	struct aux_request owed;

	if (completes) {
		owed = *request;
		owed.kind = AUX_KIND_I2C_WRITE;
		owed.length = held->owed_size;
		owed.data = held->owed;
		request = &owed;
	} else if (held->owes_stop) {
		stop(sink);
	}
	held->owed_size = 0;

	uint8_t count = request->length < most ? request->length : most;

	if (sink->settings.i2c.speed_hz && count > 0 && request->kind != AUX_KIND_I2C_STATUS) {
		uint8_t moved = bytes_moved(sink, request, reply);

		/* Sources differ on what a second count is counted from, so none is given. */
		if (moved < count &&
		    (moved == 0 || completes || !sink->settings.i2c.short_replies)) {
			held->busy = true;
			if (request->kind == AUX_KIND_I2C_WRITE)
				owe(held, request, 0);
			reply_with(reply, AUX_I2C_DEFER);
			return;
		}
		count = moved < count ? moved : count;
	}
	held->busy = held->owes_stop = false;
	if (count < request->length)
		run_part(sink, request, count, reply);
	else
		run_on_bus(sink, request, reply);
}

/* After I2C DEFER a source need not send a write's data again, so the sink has to keep it. */
void i2c_note_reply(struct sink *sink, const struct aux_request *request,
		    const struct aux_reply *reply)
{
	if (request->kind == AUX_KIND_I2C_WRITE && request->data && reply->size > 0 &&
	    reply->bytes[0] == AUX_I2C_DEFER)
		owe(&sink->i2c, request, 0);
}

void i2c_configure(struct sink *sink)
{
	i2c_bus_configure(&sink->bus, &sink->settings.eeprom);
}

void i2c_restart(struct sink *sink)
{
	sink->i2c = (struct i2c_transaction){ 0 };
	i2c_bus_reset(&sink->bus);
}
