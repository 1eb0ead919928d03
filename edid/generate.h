/* Makes an EDID 1.4 for a DisplayPort display from its timing. */
#ifndef EDID_GENERATE_H
#define EDID_GENERATE_H

#include "edid/timing.h"

#define EDID_GENERATED_SIZE_MAX (2U * EDID_BLOCK_SIZE)
#define EDID_COLOUR_SCALE 10000U
#define EDID_GAMMA_SCALE 100U

/* Pixels for the horizontal axis, lines for the vertical. */
struct edid_axis {
	uint32_t active, front_porch, sync, back_porch;
	uint32_t sync_is_positive;
};

struct edid_mode {
	uint32_t pixel_khz;
	struct edid_axis h, v;
};

/* CIE 1931, in units of 1/EDID_COLOUR_SCALE. */
struct edid_colour {
	uint32_t x, y;
};

struct edid_display {
	char vendor[4]; /* Three capitals */
	char name[EDID_NAME_MAX + 1];
	uint32_t product, serial, year;
	uint32_t width_mm, height_mm; /* 0 takes the size from the mode, at 96 pixels an inch */
	uint32_t bits_per_colour;
	uint32_t gamma; /* In units of 1/EDID_GAMMA_SCALE */
	struct edid_colour red, green, blue, white;
};

static inline uint32_t edid_axis_total(const struct edid_axis *axis)
{
	return axis->active + axis->front_porch + axis->sync + axis->back_porch;
}

/* Returns the EDID's size. A mode too large for the base block goes in a DisplayID extension. */
size_t edid_generate(const struct edid_display *display, const struct edid_mode *mode,
		     uint8_t edid[EDID_GENERATED_SIZE_MAX]);

#endif
