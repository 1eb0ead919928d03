#include "edid/eeprom.h"

/* A 24C02 writes within one page, and wraps there. */
#define WRITE_PAGE_MASK 0x07U

static bool segment_exists(const struct eeprom *eeprom)
{
	return eeprom->segment * EEPROM_SEGMENT_SIZE < eeprom->size;
}

static uint32_t position(const struct eeprom *eeprom)
{
	return eeprom->segment * EEPROM_SEGMENT_SIZE + eeprom->offset;
}

bool eeprom_start(struct eeprom *eeprom, uint32_t i2c_address, bool read, uint64_t now_us)
{
	eeprom->phase = EEPROM_IDLE;
	if (eeprom->size == 0 || now_us < eeprom->busy_until_us)
		return false;
	if (i2c_address == EEPROM_SEGMENT_I2C_ADDRESS && !read)
		eeprom->phase = EEPROM_AWAITS_SEGMENT;
	if (i2c_address == EEPROM_I2C_ADDRESS && segment_exists(eeprom))
		eeprom->phase = read ? EEPROM_READING : EEPROM_AWAITS_OFFSET;
	return eeprom->phase != EEPROM_IDLE;
}

static void store(struct eeprom *eeprom, uint8_t byte)
{
	uint32_t at = position(eeprom);

	if (!eeprom->write_protect && at < eeprom->capacity) {
		while (eeprom->size <= at)
			eeprom->bytes[eeprom->size++] = eeprom->fill;
		eeprom->bytes[at] = byte;
		eeprom->written = true;
	}
	eeprom->offset = (uint8_t)((eeprom->offset & ~WRITE_PAGE_MASK) |
				   ((eeprom->offset + 1U) & WRITE_PAGE_MASK));
}

bool eeprom_write(struct eeprom *eeprom, uint8_t byte)
{
	if (eeprom->phase == EEPROM_AWAITS_SEGMENT) {
		/* An absent segment stays selected, so that no read falls back to segment 0. */
		eeprom->segment = byte;
		return segment_exists(eeprom);
	}
	if (eeprom->phase == EEPROM_AWAITS_OFFSET) {
		eeprom->offset = byte;
		eeprom->phase = EEPROM_WRITING;
		return true;
	}
	if (eeprom->phase != EEPROM_WRITING)
		return false;
	store(eeprom, byte);
	return true;
}

void eeprom_read_bytes(struct eeprom *eeprom, uint8_t *restrict data, size_t size)
{
	for (size_t i = 0; i < size; i++, eeprom->offset++) {
		uint32_t at = position(eeprom);

		data[i] = at < eeprom->size ? eeprom->bytes[at] : eeprom->fill;
	}
}

void eeprom_stop(struct eeprom *eeprom, uint64_t now_us)
{
	if (eeprom->written)
		eeprom->busy_until_us = now_us + eeprom->write_time_us;
	eeprom->written = false;
	eeprom->segment = 0;
	eeprom->phase = EEPROM_IDLE;
}

void eeprom_reset(struct eeprom *eeprom)
{
	eeprom_stop(eeprom, 0);
	eeprom->offset = 0;
	eeprom->busy_until_us = 0;
}
