#include "core/sink/i2c/bus.h"

#include "core/base/array.h"

/* Every device hears a start and a stop. The bytes between go to the one that acknowledged. */
struct i2c_device {
	bool (*start)(struct i2c_bus *bus, uint8_t address, bool reading, uint64_t now_us);
	bool (*write)(struct i2c_bus *bus, uint8_t byte);
	void (*read)(struct i2c_bus *bus, uint8_t *data, size_t size);
	void (*stop)(struct i2c_bus *bus, uint64_t now_us);
	void (*reset)(struct i2c_bus *bus);
};

static bool start_eeprom(struct i2c_bus *bus, uint8_t address, bool reading, uint64_t now_us)
{
	return eeprom_start(&bus->eeprom, address, reading, now_us);
}

static bool write_eeprom(struct i2c_bus *bus, uint8_t byte)
{
	return eeprom_write(&bus->eeprom, byte);
}

static void read_eeprom(struct i2c_bus *bus, uint8_t *data, size_t size)
{
	eeprom_read_bytes(&bus->eeprom, data, size);
}

static void stop_eeprom(struct i2c_bus *bus, uint64_t now_us)
{
	eeprom_stop(&bus->eeprom, now_us);
}

static void reset_eeprom(struct i2c_bus *bus)
{
	eeprom_reset(&bus->eeprom);
}

static const struct i2c_device devices[] = {
	{ start_eeprom, write_eeprom, read_eeprom, stop_eeprom, reset_eeprom },
};

bool i2c_bus_start(struct i2c_bus *bus, uint8_t address, bool reading, uint64_t now_us)
{
	bool acknowledged = false;

	for (size_t i = 0; i < ARRAY_SIZE(devices); i++) {
		if (devices[i].start(bus, address, reading, now_us)) {
			bus->selected = (uint8_t)i;
			acknowledged = true;
		}
	}
	return acknowledged;
}

bool i2c_bus_write(struct i2c_bus *bus, const uint8_t *data, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		if (!devices[bus->selected].write(bus, data[i]))
			return false;
	}
	return true;
}

void i2c_bus_read(struct i2c_bus *bus, uint8_t *data, size_t size)
{
	devices[bus->selected].read(bus, data, size);
}

void i2c_bus_stop(struct i2c_bus *bus, uint64_t now_us)
{
	for (size_t i = 0; i < ARRAY_SIZE(devices); i++)
		devices[i].stop(bus, now_us);
}

void i2c_bus_reset(struct i2c_bus *bus)
{
	for (size_t i = 0; i < ARRAY_SIZE(devices); i++)
		devices[i].reset(bus);
}

void i2c_bus_configure(struct i2c_bus *bus, const struct eeprom_settings *settings)
{
	bus->eeprom.fill = (uint8_t)settings->fill;
	bus->eeprom.write_protect = settings->write_protect;
	bus->eeprom.write_time_us = settings->write_time_us;
}
