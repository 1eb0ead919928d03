/* The register map: each register's name, fields, access rule and reset value. Freestanding. */
#ifndef DPCD_MAP_H
#define DPCD_MAP_H

#include "dpcd/registers.h"

#include <stdbool.h>
#include <stddef.h>

enum dpcd_access {
	DPCD_UNIMPLEMENTED,
	DPCD_READ_ONLY,
	DPCD_READ_WRITE,
	DPCD_WRITE_1_CLEARS,
};

struct dpcd_field;

struct dpcd_register {
	uint32_t address;
	const char *name;
	enum dpcd_access access;
	uint16_t size; /* In bytes; access and reset apply to each */
	uint8_t reset;
	const struct dpcd_field *fields; /* NULL for a plain value */
};

/* The registers in address order, an array at a time. NULL past the last array. */
const struct dpcd_register *dpcd_registers_of_area(size_t area, size_t *count);

/* The register that covers an address, or NULL. */
const struct dpcd_register *dpcd_find(uint32_t address);

enum dpcd_access dpcd_access_of(uint32_t address);

/* The same for each of `size` addresses, at little more than the cost of one. */
void dpcd_access_of_range(uint32_t address, uint8_t *access, size_t size);

/* What a register holds after a source has written to it. */
static inline uint8_t dpcd_after_write(enum dpcd_access access, uint8_t before, uint8_t written)
{
	if (access == DPCD_READ_WRITE)
		return written;
	return access == DPCD_WRITE_1_CLEARS ? before & (uint8_t)~written : before;
}

/* A capability field is the greater of its copies at 00000h and 02200h. */
static inline uint8_t dpcd_capability(unsigned base, unsigned extended, unsigned mask)
{
	return (uint8_t)((base & mask) > (extended & mask) ? base & mask : extended & mask);
}

/* From DPCD 1.2 on, the event status indicators (ESI) mirror some status registers. */
static inline bool dpcd_has_esi(unsigned revision)
{
	return revision >= 0x12;
}

static inline bool dpcd_touches_esi(uint32_t address, size_t size)
{
	return address <= DPCD_SINK_STATUS_ESI && address + size > DPCD_SINK_COUNT_ESI;
}

/* The status register that an ESI address mirrors, or else the address itself. */
uint32_t dpcd_mirrored(uint32_t address);

#endif
