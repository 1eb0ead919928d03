/* Timings that an EDID names but does not spell out, for edid/timing*.c only. */
#ifndef EDID_TIMING_TABLES_H
#define EDID_TIMING_TABLES_H

#include "edid/timing.h"

#define DMT_ID_COUNT 0x59U
#define ESTABLISHED_COUNT 17U
#define ESTABLISHED_III_COUNT 44U
#define VIC_COUNT 220U

struct dmt_timing {
	struct video_timing timing;
	uint16_t standard_code; /* Its two bytes as a standard timing, or 0 */
};

/* By DMT ID and by VIC. A number that is not assigned has a pixel clock of 0. */
extern const struct dmt_timing edid_dmt_timings[DMT_ID_COUNT];
extern const struct video_timing edid_vic_timings[VIC_COUNT];

/* In the order of their bits, from the top bit of the first byte. */
extern const struct video_timing edid_established_timings[ESTABLISHED_COUNT];
extern const uint8_t edid_established_iii_dmt_ids[ESTABLISHED_III_COUNT];

/* Numbered as in DisplayID. */
enum cvt_blanking {
	CVT_STANDARD,
	CVT_REDUCED,
	CVT_REDUCED_2,
};

/*
 * VESA's two formulas. GTF is for the sizes and rates that a standard timing can name, and CVT for
 * any up to 65536 pixels and 1024 Hz. The pixel clock is 0 where the formula has no answer.
 */
struct video_timing edid_gtf_timing(uint32_t width, uint32_t height, uint32_t refresh_hz);
struct video_timing edid_cvt_timing(uint32_t width, uint32_t height, uint32_t refresh_hz,
				    enum cvt_blanking blanking);

#endif
