/* The video timings that an EDID lists. Freestanding, and safe on any bytes. */
#ifndef EDID_TIMING_H
#define EDID_TIMING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EDID_BLOCK_SIZE 128U
#define EDID_SIZE_MAX (256U * EDID_BLOCK_SIZE)

/* Places in the base block. Every block ends with its checksum. */
#define EDID_DESCRIPTORS 54U
#define EDID_EXTENSION_COUNT 126U
#define EDID_CHECKSUM 127U

#define EDID_DESCRIPTOR_SIZE ((size_t)18)
#define EDID_DESCRIPTOR_COUNT 4U
#define EDID_DESCRIPTOR_NAME 0xfcU
#define EDID_NAME_MAX 13U

struct video_timing {
	uint32_t pixel_khz;
	uint16_t h_active, h_total;
	uint16_t v_active, v_total;
};

/* Returns true to end the walk. */
typedef bool edid_timing_visitor(void *user, const struct video_timing *timing);

/* Visits every timing, the preferred one first. Returns true if the visitor ended the walk. */
bool edid_visit_timings(const uint8_t *edid, size_t size, edid_timing_visitor *visit, void *user);

/* The same for those that may be sent as RGB or 4:4:4, and for those that CTA-861 lists for 4:2:0.
 */
bool edid_visit_444_timings(const uint8_t *edid, size_t size, edid_timing_visitor *visit,
			    void *user);
bool edid_visit_420_timings(const uint8_t *edid, size_t size, edid_timing_visitor *visit,
			    void *user);

/* Whether the display is of continuous frequency, and the timing within its range limits. */
bool edid_range_has(const uint8_t *edid, size_t size, const struct video_timing *timing);

/* Whether the timing's refresh rate is within any range of rates that the EDID gives. */
bool edid_refresh_range_has(const uint8_t *edid, size_t size, const struct video_timing *timing);

#endif
