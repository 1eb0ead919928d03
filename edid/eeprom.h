/* An E-DDC EEPROM and its segment pointer, as devices on an I2C bus. Freestanding. */
#ifndef EDID_EEPROM_H
#define EDID_EEPROM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EEPROM_I2C_ADDRESS 0x50U
#define EEPROM_SEGMENT_I2C_ADDRESS 0x30U
#define EEPROM_SEGMENT_SIZE 256U

enum eeprom_phase {
	EEPROM_IDLE,
	EEPROM_AWAITS_SEGMENT,
	EEPROM_AWAITS_OFFSET,
	EEPROM_WRITING,
	EEPROM_READING,
};

struct eeprom {
	uint8_t *bytes; /* The owner's storage */
	uint32_t capacity;
	uint32_t size;
	uint8_t fill;
	bool write_protect;
	uint32_t write_time_us;

	enum eeprom_phase phase;
	uint8_t segment;
	uint8_t offset;
	bool written;
	uint64_t busy_until_us;
};

/* A start or repeated start. These two return whether a device acknowledged. */
bool eeprom_start(struct eeprom *eeprom, uint32_t i2c_address, bool read, uint64_t now_us);
bool eeprom_write(struct eeprom *eeprom, uint8_t byte);

void eeprom_read_bytes(struct eeprom *eeprom, uint8_t *restrict data, size_t size);
void eeprom_stop(struct eeprom *eeprom, uint64_t now_us);

/* As after power-up. The contents stay. */
void eeprom_reset(struct eeprom *eeprom);

#endif
