/* The rates that an EDID gives as ranges: for a display of continuous frequency, or Adaptive-Sync.
 */
#include "edid/timing_blocks.h"

#define BASE_FEATURES 0x18U
#define FEATURE_CONTINUOUS_FREQUENCY 0x01U /* Before EDID 1.4, "supports GTF" */
#define RANGE_OFFSET 255U

#define AMD_OUI 0x00001aU
#define HDMI_FORUM_OUI 0xc45dd8U
#define ADAPTIVE_SYNC_DESCRIPTOR_SIZE 6U

struct span {
	uint32_t min, max;
};

/* Axis 0 is frames in Hz, and 1 is lines in kHz. EDID 1.4 can add 255 to each bound. */
static struct span span_of(const uint8_t *base, const uint8_t *descriptor, unsigned axis)
{
	unsigned offsets = base[BASE_REVISION] >= 4 ? descriptor[4] >> 2 * axis : 0;

	return (struct span){ descriptor[5 + 2 * axis] + (offsets & 1U ? RANGE_OFFSET : 0),
			      descriptor[6 + 2 * axis] + (offsets & 2U ? RANGE_OFFSET : 0) };
}

/* The bounds are whole numbers, so 59.94 counts as 60. */
static bool has_rate(struct span span, uint64_t dividend, uint64_t divisor)
{
	if (divisor == 0 || span.min == 0)
		return false;

	uint64_t rate = (dividend + divisor / 2) / divisor;

	return rate >= span.min && rate <= span.max;
}

static bool has_refresh(struct span hz, const struct video_timing *timing)
{
	return has_rate(hz, timing->pixel_khz * 1000ULL,
			(uint64_t)timing->h_total * timing->v_total);
}

bool edid_range_has(const uint8_t *edid, size_t size, const struct video_timing *timing)
{
	const uint8_t *range = size >= EDID_BLOCK_SIZE ? edid_range_descriptor(edid) : NULL;

	if (!range || !(edid[BASE_FEATURES] & FEATURE_CONTINUOUS_FREQUENCY))
		return false;

	bool is_cvt = edid[BASE_REVISION] >= 4 && range[10] == RANGE_LIMITS_CVT;
	bool states_clock = range[9] != 0 && range[9] != UINT8_MAX;
	/* CVT refines the clock. Without it, the figure may have been rounded to the nearest. */
	uint32_t max_khz =
		is_cvt ? range[9] * 10000U - (range[12] >> 2) * 250U : range[9] * 10000U + 5001U;
	uint32_t max_width =
		is_cvt && range[13] ? 8 * (range[13] | (range[12] & 3U) << 8) : UINT16_MAX;

	return has_refresh(span_of(edid, range, 0), timing) &&
	       has_rate(span_of(edid, range, 1), timing->pixel_khz, timing->h_total) &&
	       (!states_clock || timing->pixel_khz <= max_khz) && timing->h_active <= max_width;
}

static struct span hdmi_forum_span(const uint8_t *bytes)
{
	uint32_t max = (bytes[0] & 0xc0U) << 2 | bytes[1];

	return (struct span){ bytes[0] & 0x3fU, max ? max : UINT32_MAX };
}

static bool block_has_refresh(void *user, const struct data_block *block)
{
	const struct video_timing *timing = user;
	const uint8_t *bytes = block->bytes;
	size_t stride = ADAPTIVE_SYNC_DESCRIPTOR_SIZE + (block->revision >> 4 & 7U);

	switch (block->tag) {
	case DISPLAYID_TAG(0x09): /* Video Timing Range Limits */
		return block->size >= 12 &&
		       has_refresh((struct span){ bytes[10], bytes[11] }, timing);
	case DISPLAYID_TAG(0x25): /* Dynamic Video Timing Range Limits */
		return block->size >= 9 &&
		       has_refresh((struct span){ bytes[6], read_16(bytes + 7) & 0x3ffU }, timing);
	case DISPLAYID_TAG(0x2b): /* Adaptive-Sync */
		for (size_t at = 0; at + stride <= block->size; at += stride) {
			struct span hz = { bytes[at + 2], (read_16(bytes + at + 3) & 0x3ffU) + 1 };

			if (has_refresh(hz, timing))
				return true;
		}
		return false;
	case CTA_TAG(3): /* Vendor-specific */
		if (block->size >= 7 && read_24(bytes) == AMD_OUI)
			return has_refresh((struct span){ bytes[5], bytes[6] }, timing);
		return block->size >= 10 && read_24(bytes) == HDMI_FORUM_OUI &&
		       has_refresh(hdmi_forum_span(bytes + 8), timing);
	default:
		return false;
	}
}

bool edid_refresh_range_has(const uint8_t *edid, size_t size, const struct video_timing *timing)
{
	const uint8_t *range = size >= EDID_BLOCK_SIZE ? edid_range_descriptor(edid) : NULL;
	struct video_timing sought = *timing;

	return (range && has_refresh(span_of(edid, range, 0), timing)) ||
	       edid_visit_data_blocks(edid, size, block_has_refresh, &sought);
}
