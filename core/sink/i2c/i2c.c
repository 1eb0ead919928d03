#include "core/sink/i2c/i2c.h"

#include "core/sink/i2c/bus.h"

#include <string.h>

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

static void run_on_bus(struct sink *sink, const struct aux_request *request,
		       struct aux_reply *reply)
{
	bool addressed = continues(&sink->i2c, request) || start(sink, request);

	reply_with(reply, AUX_ACK);
	if (!addressed || !move_bytes(sink, request, reply))
		reply_with(reply, AUX_I2C_NACK);
	if (!request->middle_of_transaction) {
		i2c_bus_stop(&sink->bus, sink->now_us);
		sink->i2c.open = false;
	}
}

void i2c_serve(struct sink *sink, const struct aux_request *request, struct aux_reply *reply)
{
	struct i2c_transaction *held = &sink->i2c;
	struct aux_request owed;

	if (request->kind == AUX_KIND_I2C_STATUS && held->deferred_size > 0) {
		owed = *request;
		owed.kind = AUX_KIND_I2C_WRITE;
		owed.length = held->deferred_size;
		owed.data = held->deferred;
		request = &owed;
	}
	held->deferred_size = 0;
	run_on_bus(sink, request, reply);
}

/* After I2C DEFER a source need not send a write's data again, so the sink has to keep it. */
void i2c_note_reply(struct sink *sink, const struct aux_request *request,
		    const struct aux_reply *reply)
{
	if (request->kind != AUX_KIND_I2C_WRITE || !request->data || reply->size == 0 ||
	    reply->bytes[0] != AUX_I2C_DEFER)
		return;
	sink->i2c.deferred_size = request->length;
	memcpy(sink->i2c.deferred, request->data, request->length);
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
