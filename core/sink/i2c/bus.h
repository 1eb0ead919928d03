/* What a master does on an I2C bus, whether AUX or an MST request drives it. */
#ifndef CORE_SINK_I2C_BUS_H
#define CORE_SINK_I2C_BUS_H

#include "core/model/config.h"
#include "core/sink/i2c/state.h"

/* A start or repeated start, and a write. These return whether all was acknowledged. */
bool i2c_bus_start(struct i2c_bus *bus, uint8_t address, bool reading, uint64_t now_us);
bool i2c_bus_write(struct i2c_bus *bus, const uint8_t *data, size_t size);

void i2c_bus_read(struct i2c_bus *bus, uint8_t *data, size_t size);
void i2c_bus_stop(struct i2c_bus *bus, uint64_t now_us);

/* As after power-up. */
void i2c_bus_reset(struct i2c_bus *bus);
void i2c_bus_configure(struct i2c_bus *bus, const struct eeprom_settings *settings);

#endif
