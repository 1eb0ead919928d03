#include "core/base/error.h"
#include "core/emulator/profile/model.h"

int overlay_write(struct overlay *overlay, uint32_t address, const uint8_t *bytes, size_t size)
{
	if (address + size > DPCD_ADDRESS_MAX + 1)
		return fail(DPSINK_ERROR_LIMIT, "the bytes run past the last address, FFFFFh");
	for (size_t i = 0; i < size; i++, address++)
		if (!dpcd_store_set(&overlay->given, address, 1) ||
		    !dpcd_store_set(&overlay->values, address, bytes[i]))
			return fail(
				DPSINK_ERROR_LIMIT,
				"no room for %05Xh: a sink holds at most %u pages of %u registers",
				address, DPCD_PAGES_MAX, DPCD_PAGE_SIZE);
	return DPSINK_OK;
}

bool overlay_next(const struct overlay *overlay, uint32_t *address)
{
	const struct dpcd_store *given = &overlay->given;
	uint32_t nearest = UINT32_MAX;

	for (uint32_t page = 0; page < given->page_count; page++) {
		uint32_t first = given->page_numbers[page] * DPCD_PAGE_SIZE;
		uint32_t at = first > *address ? first : *address;

		for (; at < first + DPCD_PAGE_SIZE && at < nearest; at++)
			if (given->bytes[page * DPCD_PAGE_SIZE + at - first])
				nearest = at;
	}
	*address = nearest;
	return nearest != UINT32_MAX;
}
