#include "core/judge/checker/shadow.h"

#include "core/base/minmax.h"
#include "dpcd/map.h"

#include <string.h>

enum {
	IS_KNOWN = 1,
	WAS_FAULTED = 2
};

/* SHADOW_SIZE or more for a register that is not kept. */
static uint32_t index_of(uint32_t address)
{
	if (address >= DPCD_REPEATER_REV)
		return address - DPCD_REPEATER_REV + SHADOW_LOW_SIZE;
	return address < SHADOW_LOW_SIZE ? address : SHADOW_SIZE;
}

static void set(struct shadow *shadow, uint32_t address, int value)
{
	uint32_t index = index_of(address);

	if (index >= SHADOW_SIZE)
		return;
	shadow->bytes[index] = (uint8_t)value;
	shadow->flags[index] = (uint8_t)((shadow->flags[index] & WAS_FAULTED) | (value != UNKNOWN));
}

static void note_fault(struct shadow *shadow, const struct transfer *transfer)
{
	for (uint32_t i = 0; transfer->is_faulted && i < transfer->request.length; i++) {
		uint32_t index = index_of(transfer->request.address + i);

		if (index < SHADOW_SIZE)
			shadow->flags[index] |= WAS_FAULTED;
	}
}

void shadow_take_read(struct shadow *shadow, const struct transfer *transfer)
{
	uint32_t index = index_of(transfer->request.address);
	size_t end = index < SHADOW_LOW_SIZE ? SHADOW_LOW_SIZE : SHADOW_SIZE;
	size_t size = index < end ? (size_t)min_u64(transfer->size, end - index) : 0;
	int mode = shadow_get(shadow, DPCD_REPEATER_MODE, UINT8_MAX);

	note_fault(shadow, transfer);
	if (size == 0)
		return;
	memcpy(&shadow->bytes[index], transfer->data, size);
	for (size_t i = index; i < index + size; i++)
		shadow->flags[i] |= IS_KNOWN;
	/* ON_STATUS reads pass the shadow by, so what it had of them would go stale. */
	for (size_t i = DPCD_LANE0_1_STATUS; i <= DPCD_ADJUST_REQUEST_LANE2_3; i++)
		shadow->flags[i] &= WAS_FAULTED;
	/* The repeaters stay in the mode that they have, whatever a fault says. */
	if (transfer->is_faulted)
		set(shadow, DPCD_REPEATER_MODE, mode);
}

void shadow_take_write(struct shadow *shadow, struct transfer *transfer,
		       int16_t before[AUX_DATA_MAX])
{
	uint8_t access[AUX_DATA_MAX];

	dpcd_access_of_range(transfer->request.address, access, transfer->request.length);
	note_fault(shadow, transfer);
	transfer->before = before;
	transfer->read_only_at = UNKNOWN;
	for (uint32_t i = 0; i < transfer->request.length; i++) {
		uint32_t address = transfer->request.address + i;

		before[i] = (int16_t)shadow_get(shadow, address, UINT8_MAX);
		/* A write that failed may or may not have landed. */
		if (access[i] == DPCD_READ_WRITE)
			set(shadow, address, transfer_byte(transfer, address));
		else if (access[i] == DPCD_WRITE_1_CLEARS)
			set(shadow, address, UNKNOWN);
		else if (access[i] == DPCD_READ_ONLY && transfer->read_only_at == UNKNOWN)
			transfer->read_only_at = (int)address;
	}
	if (transfer_byte(transfer, DPCD_LINK_BW_SET) > 0)
		shadow->chose_from_table = false;
	if (transfer_byte(transfer, DPCD_LINK_RATE_SET) != UNKNOWN)
		shadow->chose_from_table = true;
}

bool transfer_changes(const struct transfer *transfer, uint32_t address, unsigned mask)
{
	int after = transfer_byte(transfer, address);
	int before =
		after == UNKNOWN ? UNKNOWN : transfer->before[address - transfer->request.address];

	return before != UNKNOWN && ((unsigned)(before ^ after) & mask);
}

int shadow_get(const struct shadow *shadow, uint32_t address, unsigned mask)
{
	uint32_t index = index_of(address);

	return index < SHADOW_SIZE && (shadow->flags[index] & IS_KNOWN)
		       ? (int)(shadow->bytes[index] & mask)
		       : UNKNOWN;
}

bool shadow_was_faulted(const struct shadow *shadow, uint32_t first, uint32_t last)
{
	for (uint32_t address = first; address <= last; address++) {
		if (index_of(address) < SHADOW_SIZE &&
		    (shadow->flags[index_of(address)] & WAS_FAULTED))
			return true;
	}
	return false;
}

bool shadow_is_asleep(const struct shadow *shadow)
{
	int state = shadow_get(shadow, DPCD_SET_POWER, SET_POWER_MASK);

	return state == SET_POWER_D3 || state == SET_POWER_D3_AUX_ON;
}

int shadow_table_entry_mbps(const struct shadow *shadow)
{
	int index = shadow_get(shadow, DPCD_LINK_RATE_SET, LINK_RATE_SET_MASK);
	uint32_t entry = DPCD_SUPPORTED_LINK_RATES + 2 * (uint32_t)index;

	if (index == UNKNOWN || !shadow->chose_from_table ||
	    !(shadow->flags[entry] & shadow->flags[entry + 1] & IS_KNOWN))
		return UNKNOWN;
	return (int)dpcd_table_rate_mbps(&shadow->bytes[DPCD_SUPPORTED_LINK_RATES],
					 (unsigned)index);
}

/* From eDP 1.5 on, the last choice holds. */
bool shadow_table_wins(const struct shadow *shadow)
{
	return shadow_get(shadow, DPCD_LINK_BW_SET, UINT8_MAX) <= 0 ||
	       shadow_get(shadow, DPCD_EDP_REV, UINT8_MAX) >= (int)EDP_REV_1_5;
}

uint8_t shadow_repeater_count(const struct shadow *shadow)
{
	int coded = shadow_get(shadow, DPCD_REPEATER_COUNT, UINT8_MAX);

	return coded == UNKNOWN ? 0 : repeater_count_of((unsigned)coded);
}
