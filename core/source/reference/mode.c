/* Finds the EDID's modes, and picks the best one that the link can carry. */
#include "core/source/reference/steps.h"

#define EDID_REVISION 19
#define EDID_VIDEO_INPUT 20
#define EDID_ESTABLISHED_TIMINGS 35
#define EDID_ESTABLISHED_640X480 0x20U
#define EDID_DESCRIPTORS 54U
#define EDID_CHECKSUM 127U
#define DESCRIPTOR_SIZE 18U
#define DESCRIPTOR_KHZ_MAX 655350U

#define EXTENSION_CTA 0x02U
#define CTA_HEADER_SIZE 4U
#define EXTENSION_DISPLAYID 0x70U
#define DISPLAYID_HEADER_SIZE 5U
#define DISPLAYID_BLOCK_HEADER_SIZE 3U
#define DISPLAYID_TYPE_I_TIMINGS 0x03U
#define DISPLAYID_TYPE_VII_TIMINGS 0x22U
#define DISPLAYID_TIMING_SIZE 20U
#define DISPLAYID_PREFERRED 0x80U

#define BITS_PER_PIXEL_MIN SOURCE_BITS_PER_PIXEL_MIN
#define BITS_PER_PIXEL_USUAL 24U
#define BITS_PER_PIXEL_STEP 6U

/* Every DisplayPort sink must take this, whatever its EDID says. */
static const struct source_mode vga = { 25175, 640, 800, 480, 525, BITS_PER_PIXEL_MIN, false };

struct search {
	const struct source *source;
	uint64_t link_kbps;
	struct source_mode preferred;
	struct source_mode largest_that_fits;
	struct source_mode slowest;
};

static uint64_t needed_kbps(const struct source_mode *mode, unsigned bits_per_pixel)
{
	return (uint64_t)mode->pixel_khz * bits_per_pixel;
}

static bool is_larger(const struct source_mode *mode, const struct source_mode *other)
{
	uint32_t area = (uint32_t)mode->h_active * mode->v_active;
	uint32_t other_area = (uint32_t)other->h_active * other->v_active;

	return area != other_area ? area > other_area : mode->pixel_khz > other->pixel_khz;
}

/* Returns whether it is a mode at all. */
static bool consider(struct search *search, struct source_mode mode)
{
	if (mode.pixel_khz == 0 || mode.h_active == 0 || mode.v_active == 0 ||
	    mode.h_total <= mode.h_active || mode.v_total <= mode.v_active)
		return false;
	if (search->preferred.pixel_khz == 0)
		search->preferred = search->slowest = mode;
	if (mode.pixel_khz < search->slowest.pixel_khz)
		search->slowest = mode;
	if (needed_kbps(&mode, BITS_PER_PIXEL_MIN) <= search->link_kbps &&
	    (!search->source ||
	     source_port_carries(search->source, mode.pixel_khz, BITS_PER_PIXEL_MIN)) &&
	    is_larger(&mode, &search->largest_that_fits))
		search->largest_that_fits = mode;
	return true;
}

static struct source_mode make_mode(uint32_t pixel_khz, unsigned h_active, unsigned h_blank,
				    unsigned v_active, unsigned v_blank)
{
	return (struct source_mode){
		.pixel_khz = pixel_khz,
		.h_active = (uint16_t)h_active,
		.h_total = (uint16_t)(h_active + h_blank),
		.v_active = (uint16_t)v_active,
		.v_total = (uint16_t)(v_active + v_blank),
	};
}

static unsigned le16(const uint8_t *bytes)
{
	return bytes[0] | (unsigned)bytes[1] << 8;
}

/* A descriptor that is no timing has a clock of 0, which consider() passes over. */
static void search_descriptors(struct search *search, const uint8_t *block, size_t offset)
{
	for (; offset + DESCRIPTOR_SIZE <= EDID_CHECKSUM; offset += DESCRIPTOR_SIZE) {
		const uint8_t *timing = &block[offset];
		bool is_interlaced = timing[17] & 0x80U;

		if (!is_interlaced)
			consider(search,
				 make_mode(le16(timing) * 10, timing[2] | (timing[4] & 0xf0U) << 4,
					   timing[3] | (timing[4] & 0x0fU) << 8,
					   timing[5] | (timing[7] & 0xf0U) << 4,
					   timing[6] | (timing[7] & 0x0fU) << 8));
	}
}

static bool takes_fast_modes(const struct source *source)
{
	return source &&
	       (source->caps.uhbr_rates || (source->caps.dsc[0] & DSC_DECOMPRESSION_SUPPORTED));
}

/* DisplayID stores each figure less 1. */
static void search_displayid_timings(struct search *search, const uint8_t *timings, size_t size,
				     uint32_t clock_unit_khz)
{
	for (size_t i = 0; i + DISPLAYID_TIMING_SIZE <= size; i += DISPLAYID_TIMING_SIZE) {
		const uint8_t *timing = &timings[i];
		uint32_t clock = le16(timing) | (uint32_t)timing[2] << 16;
		bool is_interlaced = timing[3] & 0x10U;
		struct source_mode mode = make_mode((clock + 1) * clock_unit_khz,
						    le16(&timing[4]) + 1, le16(&timing[6]) + 1,
						    le16(&timing[12]) + 1, le16(&timing[14]) + 1);

		if (is_interlaced || !consider(search, mode))
			continue;
		/* The base block had to name a lesser mode in its place. */
		if (takes_fast_modes(search->source) && (timing[3] & DISPLAYID_PREFERRED) &&
		    mode.pixel_khz > DESCRIPTOR_KHZ_MAX)
			search->preferred = mode;
	}
}

static void search_displayid(struct search *search, const uint8_t *block)
{
	size_t offset = DISPLAYID_HEADER_SIZE;
	size_t end = offset + block[2];

	while (end <= EDID_CHECKSUM && offset + DISPLAYID_BLOCK_HEADER_SIZE <= end) {
		uint8_t tag = block[offset];
		size_t size = block[offset + 2];
		const uint8_t *payload = &block[offset + DISPLAYID_BLOCK_HEADER_SIZE];

		offset += DISPLAYID_BLOCK_HEADER_SIZE + size;
		if (offset <= end && tag == DISPLAYID_TYPE_I_TIMINGS)
			search_displayid_timings(search, payload, size, 10);
		if (offset <= end && tag == DISPLAYID_TYPE_VII_TIMINGS)
			search_displayid_timings(search, payload, size, 1);
	}
}

static void search_edid(struct search *search, const uint8_t *edid, size_t size)
{
	size_t block_count = size / SOURCE_EDID_BLOCK_SIZE;

	if (block_count == 0 || !source_edid_block_is_sound(edid, 0))
		return;
	search_descriptors(search, edid, EDID_DESCRIPTORS);
	for (size_t i = 1; i < block_count; i++) {
		const uint8_t *block = &edid[i * SOURCE_EDID_BLOCK_SIZE];

		if (!source_edid_block_is_sound(block, i))
			continue;
		if (block[0] == EXTENSION_CTA && block[2] >= CTA_HEADER_SIZE)
			search_descriptors(search, block, block[2]);
		if (block[0] == EXTENSION_DISPLAYID)
			search_displayid(search, block);
	}
	if (edid[EDID_ESTABLISHED_TIMINGS] & EDID_ESTABLISHED_640X480)
		consider(search, vga);
}

/* Only EDID 1.4 states a depth, and only for a digital input. This source stops at 12 bits. */
static uint8_t full_bits_per_pixel(const uint8_t *edid)
{
	static const uint8_t depths[8] = { 24, 18, 24, 30, 36, 36, 36, 24 };
	uint8_t input = edid[EDID_VIDEO_INPUT];

	return edid[EDID_REVISION] >= 4 && (input & 0x80U) ? depths[input >> 4 & 7U] : 24;
}

/* With a source, only modes that its branch's port carries count as fitting. */
static struct search search_modes(const struct source *source, const uint8_t *edid, size_t size,
				  uint64_t link_kbps)
{
	struct search search = { .source = source, .link_kbps = link_kbps };

	search_edid(&search, edid, size);
	if (search.preferred.pixel_khz != 0) {
		search.preferred.bits_per_pixel = full_bits_per_pixel(edid);
		search.largest_that_fits.bits_per_pixel = search.preferred.bits_per_pixel;
	} else {
		search.preferred = vga;
		search.preferred.is_fail_safe = true;
	}
	return search;
}

struct source_mode source_preferred_mode(const uint8_t *edid, size_t size)
{
	return search_modes(NULL, edid, size, 0).preferred;
}

struct source_mode source_sinks_mode(const struct source *source)
{
	return search_modes(source, source->edid, source->edid_size, 0).preferred;
}

bool source_fit_mode(const uint8_t *edid, size_t size, uint64_t kbps, struct source_mode *mode)
{
	struct search search = search_modes(NULL, edid, size, kbps);

	*mode = search.preferred;
	if (needed_kbps(mode, BITS_PER_PIXEL_MIN) > kbps)
		*mode = search.largest_that_fits;
	if (mode->pixel_khz == 0)
		return false;
	while (needed_kbps(mode, mode->bits_per_pixel) > kbps)
		mode->bits_per_pixel = (uint8_t)(mode->bits_per_pixel - BITS_PER_PIXEL_STEP);
	return true;
}

bool source_carries_mode(const struct source *source, const struct source_mode *mode)
{
	return needed_kbps(mode, mode->bits_per_pixel) <= source_link_kbps(source) &&
	       source_port_carries(source, mode->pixel_khz, mode->bits_per_pixel);
}

/* Lowers the depth, or else takes a smaller mode, until a branch's port carries it. */
static int fit_port(const struct source *source, const struct search *search,
		    struct source_mode *mode)
{
	if (!source_port_carries(source, mode->pixel_khz, BITS_PER_PIXEL_MIN))
		*mode = search->largest_that_fits;
	if (mode->pixel_khz == 0)
		return fail(
			SOURCE_FAILURE_VIDEO,
			"no mode fits both the trained link and the branch's port, which stops at %u kHz",
			source->caps.port.max_clock_khz);
	while (!source_port_carries(source, mode->pixel_khz, mode->bits_per_pixel))
		mode->bits_per_pixel = (uint8_t)(mode->bits_per_pixel - BITS_PER_PIXEL_STEP);
	return DPSINK_OK;
}

/* A monitor whose whole link is too small for its modes is left with the one that all must take. */
static bool needs_fail_safe(const struct source *source, const struct search *search)
{
	return search->largest_that_fits.pixel_khz == 0 && !source->caps.edp.is_present &&
	       !source->test.rate_mbps && source->link.lane_count == source->caps.max_lane_count &&
	       source->link.rate_mbps == source_top_rate(&source->caps);
}

int source_choose_mode(const struct source *source, struct source_mode *mode)
{
	uint64_t link_kbps = source_link_kbps(source);
	struct search search = search_modes(source, source->edid, source->edid_size, link_kbps);
	const struct source_mode *slowest = &search.slowest;

	*mode = source->test.mode;
	if (mode->pixel_khz && source_carries_mode(source, mode))
		return DPSINK_OK;
	if (needs_fail_safe(source, &search)) {
		consider(&search, vga);
		search.largest_that_fits.is_fail_safe = true;
	}
	*mode = search.preferred;
	if (fit_port(source, &search, mode) < 0)
		return SOURCE_FAILURE_VIDEO;
	/* DSC looks better than 6 bits per colour, or a smaller mode. */
	if (needed_kbps(mode, BITS_PER_PIXEL_USUAL) > link_kbps)
		mode->dsc_bits_per_pixel = source_dsc_depth(source, mode);
	if (mode->dsc_bits_per_pixel)
		return DPSINK_OK;
	if (needed_kbps(mode, BITS_PER_PIXEL_MIN) > link_kbps)
		*mode = search.largest_that_fits;
	if (mode->pixel_khz == 0)
		return fail(SOURCE_FAILURE_VIDEO,
			    "no mode fits the trained link: %u x %u Mbit/s carries %u Mbit/s, "
			    "and even %ux%u at 6 bits per colour needs %u Mbit/s",
			    source->link.lane_count, source->link.rate_mbps,
			    (unsigned)(link_kbps / 1000), slowest->h_active, slowest->v_active,
			    (unsigned)(needed_kbps(slowest, BITS_PER_PIXEL_MIN) / 1000));
	while (!source_carries_mode(source, mode))
		mode->bits_per_pixel = (uint8_t)(mode->bits_per_pixel - BITS_PER_PIXEL_STEP);
	return DPSINK_OK;
}
