/* An I2C bus. The sink has one, and so has each panel on an MST port. */
#ifndef CORE_SINK_I2C_STATE_H
#define CORE_SINK_I2C_STATE_H

#include "dpcd/aux.h"
#include "edid/eeprom.h"

struct i2c_bus {
	struct eeprom eeprom;
	uint8_t selected; /* The device that last acknowledged a start */
};

/* The I2C transaction that the source holds open with MOT. */
struct i2c_transaction {
	bool open;
	bool reading;
	uint8_t address;
	/* What a write-status-update completes: a write that got I2C DEFER, or the rest of one. */
	uint8_t owed_size;
	uint8_t owed[AUX_DATA_MAX];
	bool owes_stop; /* A write without MOT was cut short */
	/* A slow bus is at work on the request that it deferred, or on what is owed. */
	bool busy;
	bool busy_reading;
	uint64_t busy_since_us;
};

#endif
