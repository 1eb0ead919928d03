/* Look-ups in the register map. The tables are in the files beside this one. */
#include "dpcd/map.h"

#include "dpcd/map_tables.h"
#include "dpcd/registers.h"

/* In address order. */
static const struct dpcd_area *const areas[] = {
	&dpcd_capability_area, &dpcd_configuration_area, &dpcd_status_area,
	&dpcd_device_area,     &dpcd_esi_area,           &dpcd_extended_capability_area,
	&dpcd_extension_area,  &dpcd_repeater_area,
};

#define AREA_COUNT (sizeof(areas) / sizeof(const struct dpcd_area *))

const struct dpcd_register *dpcd_registers_of_area(size_t area, size_t *count)
{
	if (area >= AREA_COUNT)
		return NULL;
	*count = areas[area]->count;
	return areas[area]->registers;
}

static size_t area_of(uint32_t address)
{
	size_t i = 0;

	while (i + 1 < AREA_COUNT && areas[i + 1]->registers[0].address <= address)
		i++;
	return i;
}

/* The last register that starts at or before the address. */
static const struct dpcd_register *nearest(const struct dpcd_area *area, uint32_t address)
{
	const struct dpcd_register *found = area->registers;

	for (size_t count = area->count; count > 1; count -= count / 2) {
		if (found[count / 2].address <= address)
			found += count / 2;
	}
	return found;
}

const struct dpcd_register *dpcd_find(uint32_t address)
{
	const struct dpcd_register *found = nearest(areas[area_of(address)], address);

	return address - found->address < found->size ? found : NULL;
}

enum dpcd_access dpcd_access_of(uint32_t address)
{
	const struct dpcd_register *found = dpcd_find(address);

	return found ? found->access : DPCD_UNIMPLEMENTED;
}

void dpcd_access_of_range(uint32_t address, uint8_t *access, size_t size)
{
	for (size_t i = area_of(address); size > 0; i++) {
		const struct dpcd_register *found = nearest(areas[i], address);
		const struct dpcd_register *last = areas[i]->registers + areas[i]->count - 1;
		uint32_t end = i + 1 < AREA_COUNT ? areas[i + 1]->registers[0].address : UINT32_MAX;

		for (; size > 0 && address < end; size--, address++) {
			if (found < last && found[1].address <= address)
				found++;
			*access++ = (uint8_t)(address - found->address < found->size
						      ? found->access
						      : DPCD_UNIMPLEMENTED);
		}
	}
}

uint32_t dpcd_mirrored(uint32_t address)
{
	if (address == DPCD_SINK_COUNT_ESI || address == DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0)
		return address - DPCD_SINK_COUNT_ESI + DPCD_SINK_COUNT;
	if (address >= DPCD_LANE0_1_STATUS_ESI && address <= DPCD_SINK_STATUS_ESI)
		return address - DPCD_LANE0_1_STATUS_ESI + DPCD_LANE0_1_STATUS;
	return address;
}
