#ifndef TESTS_SUPPORT_REGISTERS_H
#define TESTS_SUPPORT_REGISTERS_H

#include "dpcd/map.h"

/* The registers in address order, or NULL past the last. */
static inline const struct dpcd_register *dpcd_register_at(size_t index)
{
	const struct dpcd_register *registers;
	size_t count;

	for (size_t area = 0; (registers = dpcd_registers_of_area(area, &count)); area++) {
		if (index < count)
			return &registers[index];
		index -= count;
	}
	return NULL;
}

#endif
