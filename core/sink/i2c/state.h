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
	/* A write that got I2C DEFER, which a write-status-update completes. */
	uint8_t deferred_size;
	uint8_t deferred[AUX_DATA_MAX];
};

#endif
