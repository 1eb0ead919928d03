/* I2C over AUX: turns requests into starts, bytes and stops on the EEPROM's bus. */
#include "core/sink/parts.h"

#include <string.h>

static bool continues(const struct i2c_bus *bus, const struct aux_request *request)
{
	bool reading = request->kind == AUX_KIND_I2C_READ;
	bool is_start = request->length == 0 && request->kind != AUX_KIND_I2C_STATUS;

	return bus->open && bus->address == request->address && bus->reading == reading &&
	       !is_start;
}

static bool start(struct sink *sink, const struct aux_request *request)
{
	struct i2c_bus *bus = &sink->i2c;

	bus->address = (uint8_t)request->address;
	bus->reading = request->kind == AUX_KIND_I2C_READ;
	bus->open = !sink->display_is_gone &&
		    eeprom_start(&sink->eeprom, bus->address, bus->reading, sink->now_us);
	return bus->open;
}

static bool move_bytes(struct sink *sink, const struct aux_request *request,
		       struct aux_reply *reply)
{
	if (request->kind == AUX_KIND_I2C_READ) {
		eeprom_read_bytes(&sink->eeprom, reply->bytes + reply->size, request->length);
		reply->size += request->length;
	}
	for (size_t i = 0; request->kind == AUX_KIND_I2C_WRITE && i < request->length; i++) {
		if (!eeprom_write(&sink->eeprom, request->data[i]))
			return false;
	}
	return true;
}

static void run_on_bus(struct sink *sink, const struct aux_request *request,
		       struct aux_reply *reply)
{
	bool addressed = continues(&sink->i2c, request) || start(sink, request);

	reply_with(reply, AUX_ACK);
	if (!addressed || !move_bytes(sink, request, reply))
		reply_with(reply, AUX_I2C_NACK);
	if (!request->middle_of_transaction) {
		eeprom_stop(&sink->eeprom, sink->now_us);
		sink->i2c.open = false;
	}
}

void i2c_serve(struct sink *sink, const struct aux_request *request, struct aux_reply *reply)
{
	struct i2c_bus *bus = &sink->i2c;
	struct aux_request owed = *request;

	if (request->kind == AUX_KIND_I2C_STATUS && bus->deferred_size > 0) {
		owed.kind = AUX_KIND_I2C_WRITE;
		owed.length = bus->deferred_size;
		owed.data = bus->deferred;
	}
	bus->deferred_size = 0;
	run_on_bus(sink, &owed, reply);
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
