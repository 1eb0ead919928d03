/* A video mode, as the reference source sees it. */
#ifndef CORE_SOURCE_REFERENCE_MODE_H
#define CORE_SOURCE_REFERENCE_MODE_H

#include <stdbool.h>
#include <stdint.h>

struct source_mode {
	uint32_t pixel_khz; /* 0 is no mode */
	uint16_t h_active, h_total;
	uint16_t v_active, v_total;
	uint8_t bits_per_pixel;
	bool is_fail_safe;
	uint8_t dsc_bits_per_pixel; /* What DSC makes of the pixels, or 0 without it */
};

#endif
