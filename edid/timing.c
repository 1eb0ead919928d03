/*
 * Walks the timings of the base block and of CTA-861 and DisplayID extensions. Each function
 * returns true once the walk has ended.
 */
#include "edid/timing.h"

#include "edid/timing_blocks.h"
#include "edid/timing_tables.h"

#define BASE_ESTABLISHED 0x23U
#define BASE_STANDARD 0x26U
#define BASE_STANDARD_COUNT 8U

#define DESCRIPTOR_ESTABLISHED_III 0xf7U
#define DESCRIPTOR_STANDARD 0xfaU
#define DESCRIPTOR_STANDARD_COUNT 6U
#define DESCRIPTOR_CVT_CODES 0xf8U
#define DETAILED_INTERLACED 0x80U

#define CTA_VIDEO CTA_TAG(2U)
#define CTA_VENDOR CTA_TAG(3U)
#define CTA_420_VIDEO CTA_EXTENDED_TAG(0x0eU)
#define CTA_420_MAP CTA_EXTENDED_TAG(0x0fU)
#define HDMI_OUI 0x000c03U

#define DISPLAYID_TYPE_I 0x03U
#define DISPLAYID_TYPE_IV 0x06U
#define DISPLAYID_DMT_BITS 0x07U
#define DISPLAYID_VIC_BITS 0x08U
#define DISPLAYID_TYPE_V 0x11U
#define DISPLAYID_TYPE_VII 0x22U
#define DISPLAYID_TYPE_VIII 0x23U
#define DISPLAYID_TYPE_IX 0x24U
#define DISPLAYID_TYPE_X 0x2aU
#define DISPLAYID_TIMING_SIZE 20U

struct walk {
	edid_timing_visitor *visit;
	void *user;
	bool skips_420_only;
	struct data_block map_420; /* A bit for each short video descriptor; empty means all */
	size_t short_video_count;
};

static bool offer(const struct walk *walk, struct video_timing timing)
{
	return timing.pixel_khz && timing.h_active && timing.v_active &&
	       walk->visit(walk->user, &timing);
}

static bool offer_sizes(const struct walk *walk, uint32_t pixel_khz, uint32_t h_active,
			uint32_t h_blank, uint32_t v_active, uint32_t v_blank)
{
	if (h_active + h_blank > UINT16_MAX || v_active + v_blank > UINT16_MAX)
		return false;
	return offer(walk, (struct video_timing){
				   pixel_khz, (uint16_t)h_active, (uint16_t)(h_active + h_blank),
				   (uint16_t)v_active, (uint16_t)(v_active + v_blank) });
}

static bool offer_dmt(const struct walk *walk, size_t id)
{
	return id < DMT_ID_COUNT && offer(walk, edid_dmt_timings[id].timing);
}

static bool offer_vic(const struct walk *walk, size_t vic)
{
	return vic < VIC_COUNT && offer(walk, edid_vic_timings[vic]);
}

static bool offer_hdmi_vic(const struct walk *walk, size_t hdmi_vic)
{
	static const uint8_t vics[] = { 0, 95, 94, 93, 98 };

	return hdmi_vic < sizeof(vics) && offer_vic(walk, vics[hdmi_vic]);
}

static bool walk_detailed(const struct walk *walk, const uint8_t *bytes)
{
	uint32_t h_active = bytes[2] | (bytes[4] & 0xf0U) << 4;
	uint32_t h_blank = bytes[3] | (bytes[4] & 0x0fU) << 8;
	uint32_t v_active = bytes[5] | (bytes[7] & 0xf0U) << 4;
	uint32_t v_blank = bytes[6] | (bytes[7] & 0x0fU) << 8;

	/* The lines are then those of one field, which has half a line more. */
	if (bytes[17] & DETAILED_INTERLACED) {
		v_active *= 2;
		v_blank = v_blank * 2 + 1;
	}
	return offer_sizes(walk, read_16(bytes) * 10, h_active, h_blank, v_active, v_blank);
}

/* The base block */

static bool supports_cvt(const uint8_t *base)
{
	const uint8_t *range = edid_range_descriptor(base);

	return range && base[BASE_REVISION] >= 4 && range[10] == RANGE_LIMITS_CVT;
}

static bool walk_standard(const struct walk *walk, const uint8_t *base, const uint8_t *code)
{
	static const uint8_t aspects[][2] = { { 16, 10 }, { 4, 3 }, { 5, 4 }, { 16, 9 } };
	unsigned aspect = code[1] >> 6;
	uint32_t width = (code[0] + 31U) * 8;
	uint32_t height = width * aspects[aspect][1] / aspects[aspect][0];
	uint32_t refresh_hz = (code[1] & 0x3fU) + 60;

	if (code[0] <= 1) /* An unused slot */
		return false;
	for (size_t id = 0; id < DMT_ID_COUNT; id++) {
		if (edid_dmt_timings[id].standard_code == (code[0] << 8 | code[1]))
			return offer_dmt(walk, id);
	}
	if (aspect == 0 && base[BASE_REVISION] < 3)
		height = width;
	/* A source that knows only EDID 1.3 uses GTF even where the display takes CVT. */
	return (supports_cvt(base) &&
		offer(walk, edid_cvt_timing(width, height, refresh_hz, CVT_STANDARD))) ||
	       offer(walk, edid_gtf_timing(width, height, refresh_hz));
}

static bool walk_standards(const struct walk *walk, const uint8_t *base, const uint8_t *codes,
			   size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (walk_standard(walk, base, codes + 2 * i))
			return true;
	}
	return false;
}

static bool walk_cvt_codes(const struct walk *walk, const uint8_t *descriptor)
{
	static const uint8_t aspects[][2] = { { 4, 3 }, { 16, 9 }, { 16, 10 }, { 15, 9 } };
	static const uint8_t rates_hz[] = { 60, 85, 75, 60, 50 }; /* The first is reduced */

	for (const uint8_t *code = descriptor + 6; code < descriptor + EDID_DESCRIPTOR_SIZE;
	     code += 3) {
		const uint8_t *aspect = aspects[code[1] >> 2 & 3U];
		uint32_t height = ((code[0] | (code[1] & 0xf0U) << 4) + 1) * 2;
		uint32_t width = height * aspect[0] / aspect[1] / 8 * 8;

		for (unsigned bit = 0; bit < sizeof(rates_hz); bit++) {
			if (code[2] & 1U << bit &&
			    offer(walk, edid_cvt_timing(width, height, rates_hz[bit],
							bit ? CVT_STANDARD : CVT_REDUCED)))
				return true;
		}
	}
	return false;
}

static bool is_established(const uint8_t *bits, size_t index)
{
	return bits[index / 8] & 0x80U >> index % 8;
}

static bool walk_descriptor(const struct walk *walk, const uint8_t *base, const uint8_t *descriptor)
{
	if (is_display_descriptor(descriptor, DESCRIPTOR_STANDARD))
		return walk_standards(walk, base, descriptor + 5, DESCRIPTOR_STANDARD_COUNT);
	if (is_display_descriptor(descriptor, DESCRIPTOR_CVT_CODES))
		return walk_cvt_codes(walk, descriptor);
	if (!is_display_descriptor(descriptor, DESCRIPTOR_ESTABLISHED_III))
		return walk_detailed(walk, descriptor);
	for (size_t i = 0; i < ESTABLISHED_III_COUNT; i++) {
		if (is_established(descriptor + 6, i) &&
		    offer_dmt(walk, edid_established_iii_dmt_ids[i]))
			return true;
	}
	return false;
}

static bool walk_base(const struct walk *walk, const uint8_t *base)
{
	for (size_t i = 0; i < EDID_DESCRIPTOR_COUNT; i++) {
		if (walk_descriptor(walk, base, base + EDID_DESCRIPTORS + i * EDID_DESCRIPTOR_SIZE))
			return true;
	}
	for (size_t i = 0; i < ESTABLISHED_COUNT; i++) {
		if (is_established(base + BASE_ESTABLISHED, i) &&
		    offer(walk, edid_established_timings[i]))
			return true;
	}
	return walk_standards(walk, base, base + BASE_STANDARD, BASE_STANDARD_COUNT);
}

/* CTA-861 */

static bool walk_cta_detailed(const struct walk *walk, const struct data_block *block)
{
	for (size_t at = 0; at + EDID_DESCRIPTOR_SIZE <= block->size; at += EDID_DESCRIPTOR_SIZE) {
		if (walk_detailed(walk, block->bytes + at))
			return true;
	}
	return false;
}

static bool offer_short_video(const struct walk *walk, uint8_t code)
{
	bool marked_native = code > 128 && code <= 192;

	return offer_vic(walk, marked_native ? code - 128U : code);
}

static bool walk_short_video(const struct walk *walk, const struct data_block *block)
{
	for (size_t i = 0; i < block->size; i++) {
		if (offer_short_video(walk, block->bytes[i]))
			return true;
	}
	return false;
}

static bool walk_hdmi(const struct walk *walk, const uint8_t *bytes, size_t size)
{
	const unsigned has_latency = 0x80, has_interlaced_latency = 0x40, has_video = 0x20;
	size_t at = 9; /* The count of HDMI VICs, unless latencies come first */

	if (size <= at || read_24(bytes) != HDMI_OUI || !(bytes[7] & has_video))
		return false;
	if (bytes[7] & has_latency)
		at += bytes[7] & has_interlaced_latency ? 4 : 2;
	for (size_t i = 1; at + i < size && i <= bytes[at] >> 5; i++) {
		if (offer_hdmi_vic(walk, bytes[at + i]))
			return true;
	}
	return false;
}

/* DisplayID, some of whose blocks CTA-861 borrows. Every size and rate is stored less one. */

static bool walk_displayid_timings(const struct walk *walk, const uint8_t *bytes, size_t size,
				   size_t stride, uint32_t clock_step_khz)
{
	for (; size >= stride; bytes += stride, size -= stride) {
		if (offer_sizes(walk, (read_24(bytes) + 1) * clock_step_khz, read_16(bytes + 4) + 1,
				read_16(bytes + 6) + 1, read_16(bytes + 12) + 1,
				read_16(bytes + 14) + 1))
			return true;
	}
	return false;
}

static bool has_bit(const struct data_block *block, size_t index)
{
	return index / 8 < block->size && block->bytes[index / 8] & 1U << index % 8;
}

typedef bool number_offer(const struct walk *walk, size_t number);

static bool walk_numbered_bits(const struct walk *walk, const struct data_block *block,
			       number_offer *offer_number)
{
	for (size_t i = 0; i < block->size * 8; i++) {
		if (has_bit(block, i) && offer_number(walk, i + 1))
			return true;
	}
	return false;
}

static bool walk_numbers(const struct walk *walk, const struct data_block *block)
{
	static number_offer *const offers[4] = { offer_dmt, offer_vic, offer_hdmi_vic };
	number_offer *offer_number = offers[block->revision >> 6];
	size_t stride = block->tag == DISPLAYID_TYPE_VIII && block->revision & 0x08U ? 2 : 1;

	for (size_t at = 0; offer_number && at + stride <= block->size; at += stride) {
		if (offer_number(walk, stride == 2 ? read_16(block->bytes + at) : block->bytes[at]))
			return true;
	}
	return false;
}

/* Types V, IX and X name a size, a rate and a kind of CVT. */
static bool walk_formulas(const struct walk *walk, const struct data_block *block)
{
	bool is_v = block->tag == DISPLAYID_TYPE_V;
	size_t extra_size = block->tag == DISPLAYID_TYPE_X ? block->revision >> 4 & 7U : 0;
	size_t stride = 6 + is_v + extra_size;

	for (size_t at = 0; at + stride <= block->size; at += stride) {
		const uint8_t *bytes = block->bytes + at + is_v;
		unsigned blanking = is_v ? CVT_REDUCED_2 : bytes[0] & 7U;
		uint32_t refresh_hz = (bytes[5] | (extra_size ? (bytes[6] & 3U) << 8 : 0)) + 1;

		if (blanking <= CVT_REDUCED_2 &&
		    offer(walk, edid_cvt_timing(read_16(bytes + 1) + 1, read_16(bytes + 3) + 1,
						refresh_hz, (enum cvt_blanking)blanking)))
			return true;
	}
	return false;
}

static bool walk_block(void *user, const struct data_block *block)
{
	const struct walk *walk = user;

	switch (block->tag) {
	case CTA_DETAILED_TIMINGS:
		return walk_cta_detailed(walk, block);
	case CTA_VIDEO:
		return walk_short_video(walk, block);
	case CTA_420_VIDEO:
		return !walk->skips_420_only && walk_short_video(walk, block);
	case CTA_VENDOR:
		return walk_hdmi(walk, block->bytes, block->size);
	case DISPLAYID_TYPE_I:
		return walk_displayid_timings(walk, block->bytes, block->size,
					      DISPLAYID_TIMING_SIZE, 10);
	case DISPLAYID_TYPE_VII:
		return walk_displayid_timings(walk, block->bytes, block->size,
					      DISPLAYID_TIMING_SIZE + (block->revision >> 4 & 7U),
					      1);
	case DISPLAYID_DMT_BITS:
		return walk_numbered_bits(walk, block, offer_dmt);
	case DISPLAYID_VIC_BITS:
		return walk_numbered_bits(walk, block, offer_vic);
	case DISPLAYID_TYPE_IV:
	case DISPLAYID_TYPE_VIII:
		return walk_numbers(walk, block);
	case DISPLAYID_TYPE_V:
	case DISPLAYID_TYPE_IX:
	case DISPLAYID_TYPE_X:
		return walk_formulas(walk, block);
	default:
		return false;
	}
}

static bool walk_all(struct walk walk, const uint8_t *edid, size_t size)
{
	return size >= EDID_BLOCK_SIZE &&
	       (walk_base(&walk, edid) || edid_visit_data_blocks(edid, size, walk_block, &walk));
}

bool edid_visit_timings(const uint8_t *edid, size_t size, edid_timing_visitor *visit, void *user)
{
	return walk_all((struct walk){ visit, user }, edid, size);
}

bool edid_visit_444_timings(const uint8_t *edid, size_t size, edid_timing_visitor *visit,
			    void *user)
{
	return walk_all((struct walk){ visit, user, .skips_420_only = true }, edid, size);
}

static bool find_420_map(void *user, const struct data_block *block)
{
	struct walk *walk = user;

	if (block->tag == CTA_420_MAP)
		walk->map_420 = *block;
	return block->tag == CTA_420_MAP;
}

static bool walk_420_block(void *user, const struct data_block *block)
{
	struct walk *walk = user;

	if (block->tag == CTA_420_VIDEO)
		return walk_short_video(walk, block);
	for (size_t i = 0; block->tag == CTA_VIDEO && walk->map_420.bytes && i < block->size; i++) {
		if ((walk->map_420.size == 0 ||
		     has_bit(&walk->map_420, walk->short_video_count++)) &&
		    offer_short_video(walk, block->bytes[i]))
			return true;
	}
	return false;
}

bool edid_visit_420_timings(const uint8_t *edid, size_t size, edid_timing_visitor *visit,
			    void *user)
{
	struct walk walk = { visit, user };

	edid_visit_data_blocks(edid, size, find_420_map, &walk);
	return edid_visit_data_blocks(edid, size, walk_420_block, &walk);
}
