#include "core/judge/checker/shadow.h"

#include "dpcd/registers.h"

#define CLOCK_RECOVERY_INTERVAL_US 100U
#define EQUALISATION_INTERVAL_US 400U
#define INTERVAL_UNIT_US 4000U
#define INTERVAL_CODE_MAX 4

static const uint32_t window_starts[SHADOW_WINDOWS] = {
	DPCD_LINK_BW_SET, DPCD_REV, DPCD_SET_POWER, DPCD_EXTENDED_CAPS, DPCD_REPEATER_REV,
};

void shadow_set(struct shadow *shadow, uint32_t address, const uint8_t *data, size_t size)
{
	for (size_t window = 0; window < SHADOW_WINDOWS; window++) {
		uint32_t start = window_starts[window];

		if (address >= start + SHADOW_WINDOW_SIZE || address + size <= start)
			continue;
		for (uint32_t i = 0; i < size; i++) {
			uint32_t offset = address + i - start;

			if (offset >= SHADOW_WINDOW_SIZE)
				continue;
			shadow->bytes[window][offset] = data ? data[i] : 0;
			shadow->is_known[window][offset] = data;
		}
	}
}

int shadow_get(const struct shadow *shadow, uint32_t address, unsigned mask)
{
	for (size_t window = 0; window < SHADOW_WINDOWS; window++) {
		uint32_t offset = address - window_starts[window];

		if (offset < SHADOW_WINDOW_SIZE && shadow->is_known[window][offset])
			return (int)(shadow->bytes[window][offset] & mask);
	}
	return UNKNOWN;
}

int shadow_capability(const struct shadow *shadow, uint32_t address, unsigned mask)
{
	int base = shadow_get(shadow, address, mask);
	int extended = shadow_get(shadow, DPCD_EXTENDED_CAPS + address, mask);

	if (extended == UNKNOWN &&
	    shadow_get(shadow, DPCD_TRAINING_AUX_RD_INTERVAL, EXTENDED_RECEIVER_CAP_PRESENT) > 0)
		return UNKNOWN;
	return base > extended ? base : extended;
}

bool shadow_is_asleep(const struct shadow *shadow)
{
	int state = shadow_get(shadow, DPCD_SET_POWER, SET_POWER_MASK);

	return state == SET_POWER_D3 || state == SET_POWER_D3_AUX_ON;
}

uint32_t shadow_read_interval_us(const struct shadow *shadow, bool is_clock_recovery)
{
	int revision = shadow_capability(shadow, DPCD_REV, UINT8_MAX);
	int code = shadow_get(shadow, DPCD_TRAINING_AUX_RD_INTERVAL, TRAINING_AUX_RD_INTERVAL_MASK);
	int extended = shadow_get(shadow, DPCD_EXTENDED_CAPS + DPCD_TRAINING_AUX_RD_INTERVAL,
				  TRAINING_AUX_RD_INTERVAL_MASK);

	if (extended != UNKNOWN && extended < code)
		code = extended;

	/* The field came with DPCD 1.2, and stopped applying to clock recovery with 1.4. */
	bool applies = revision >= 0x12 && !(is_clock_recovery && revision >= 0x14);

	return read_interval_us(applies ? code : 0, is_clock_recovery);
}

uint32_t read_interval_us(int code, bool is_clock_recovery)
{
	if (code > 0 && code <= INTERVAL_CODE_MAX)
		return (uint32_t)code * INTERVAL_UNIT_US;
	return is_clock_recovery ? CLOCK_RECOVERY_INTERVAL_US : EQUALISATION_INTERVAL_US;
}
