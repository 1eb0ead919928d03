/* The registers as the source knows them: from replies that it saw, and writes that were taken. */
#ifndef CORE_JUDGE_CHECKER_SHADOW_H
#define CORE_JUDGE_CHECKER_SHADOW_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UNKNOWN (-1)

/* Only the first few registers of a few pages matter to the checks. */
#define SHADOW_WINDOWS 5U
#define SHADOW_WINDOW_SIZE 16U

/* All zeros is a shadow that knows nothing. */
struct shadow {
	uint8_t bytes[SHADOW_WINDOWS][SHADOW_WINDOW_SIZE];
	bool is_known[SHADOW_WINDOWS][SHADOW_WINDOW_SIZE];
};

/* With NULL data, the range becomes unknown. */
void shadow_set(struct shadow *shadow, uint32_t address, const uint8_t *data, size_t size);

/* The register's bits under the mask, or UNKNOWN. */
int shadow_get(const struct shadow *shadow, uint32_t address, unsigned mask);

/* The greater of a capability's two copies. UNKNOWN if the sink offers one that was not read. */
int shadow_capability(const struct shadow *shadow, uint32_t address, unsigned mask);

bool shadow_is_asleep(const struct shadow *shadow);

/* The least wait before a status read that any reading of the standard allows. */
uint32_t shadow_read_interval_us(const struct shadow *shadow, bool is_clock_recovery);

/* What a code of TRAINING_AUX_RD_INTERVAL asks for. A reserved or unknown one counts as 0. */
uint32_t read_interval_us(int code, bool is_clock_recovery);

#endif
