/*
 * Walks the timings of the base block and of CTA-861 and DisplayID extensions. Like the EEPROM, it
 * minds neither checksums nor the block count. Each function returns true once the walk has ended.
 */
#include "edid/timing.h"

#include "edid/timing_tables.h"

#define BASE_REVISION 0x13U
#define BASE_ESTABLISHED 0x23U
#define BASE_STANDARD 0x26U
#define BASE_STANDARD_COUNT 8U

#define DESCRIPTOR_ESTABLISHED_III 0xf7U
#define DESCRIPTOR_STANDARD 0xfaU
#define DESCRIPTOR_STANDARD_COUNT 6U
#define DESCRIPTOR_RANGE_LIMITS 0xfdU
#define RANGE_LIMITS_CVT 0x04U
#define DETAILED_INTERLACED 0x80U

#define EXTENSION_CTA 0x02U
#define CTA_HEADER_SIZE 4U
#define CTA_VIDEO 2U
#define CTA_VENDOR 3U
#define CTA_EXTENDED 7U
#define CTA_EXTENDED_420_VIDEO 0x0eU
#define CTA_EXTENDED_TYPE_VII 0x22U
#define HDMI_OUI 0x000c03U

#define EXTENSION_DISPLAYID 0x70U
#define DISPLAYID_HEADER_SIZE 5U
#define DISPLAYID_BLOCK_HEADER_SIZE 3U
#define DISPLAYID_TYPE_I 0x03U
#define DISPLAYID_DMT_BITS 0x07U
#define DISPLAYID_VIC_BITS 0x08U
#define DISPLAYID_TYPE_VII 0x22U
#define DISPLAYID_CTA 0x81U
#define DISPLAYID_TIMING_SIZE 20U

struct walk {
	edid_timing_visitor *visit;
	void *user;
};

static uint32_t read_16(const uint8_t *bytes)
{
	return bytes[0] | (uint32_t)bytes[1] << 8;
}

static uint32_t read_24(const uint8_t *bytes)
{
	return read_16(bytes) | (uint32_t)bytes[2] << 16;
}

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

static bool is_display_descriptor(const uint8_t *descriptor, uint8_t tag)
{
	return read_16(descriptor) == 0 && descriptor[3] == tag;
}

static bool supports_cvt(const uint8_t *base)
{
	for (size_t i = 0; i < EDID_DESCRIPTOR_COUNT; i++) {
		const uint8_t *descriptor = base + EDID_DESCRIPTORS + i * EDID_DESCRIPTOR_SIZE;

		if (is_display_descriptor(descriptor, DESCRIPTOR_RANGE_LIMITS))
			return base[BASE_REVISION] >= 4 && descriptor[10] == RANGE_LIMITS_CVT;
	}
	return false;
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
	return (supports_cvt(base) && offer(walk, edid_cvt_timing(width, height, refresh_hz))) ||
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

static bool is_established(const uint8_t *bits, size_t index)
{
	return bits[index / 8] & 0x80U >> index % 8;
}

static bool walk_descriptor(const struct walk *walk, const uint8_t *base, const uint8_t *descriptor)
{
	if (is_display_descriptor(descriptor, DESCRIPTOR_STANDARD))
		return walk_standards(walk, base, descriptor + 5, DESCRIPTOR_STANDARD_COUNT);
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

/* DisplayID's detailed timings, which CTA-861 borrows. Every figure is stored less one. */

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

static bool walk_type_vii(const struct walk *walk, uint8_t revision, const uint8_t *bytes,
			  size_t size)
{
	size_t extra_size = revision >> 4 & 7U;

	return walk_displayid_timings(walk, bytes, size, DISPLAYID_TIMING_SIZE + extra_size, 1);
}

/* CTA-861 */

static bool walk_short_video(const struct walk *walk, const uint8_t *codes, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		bool marked_native = codes[i] > 128 && codes[i] <= 192;

		if (offer_vic(walk, marked_native ? codes[i] - 128U : codes[i]))
			return true;
	}
	return false;
}

static bool walk_hdmi(const struct walk *walk, const uint8_t *bytes, size_t size)
{
	static const uint8_t vics[] = { 0, 95, 94, 93, 98 };
	const unsigned has_latency = 0x80, has_interlaced_latency = 0x40, has_video = 0x20;
	size_t at = 9; /* The count of HDMI VICs, unless latencies come first */

	if (size <= at || read_24(bytes) != HDMI_OUI || !(bytes[7] & has_video))
		return false;
	if (bytes[7] & has_latency)
		at += bytes[7] & has_interlaced_latency ? 4 : 2;
	for (size_t i = 1; at + i < size && i <= bytes[at] >> 5; i++) {
		if (bytes[at + i] < sizeof(vics) && offer_vic(walk, vics[bytes[at + i]]))
			return true;
	}
	return false;
}

static bool walk_cta_block(const struct walk *walk, unsigned tag, const uint8_t *bytes, size_t size)
{
	if (tag == CTA_VIDEO)
		return walk_short_video(walk, bytes, size);
	if (tag == CTA_VENDOR)
		return walk_hdmi(walk, bytes, size);
	if (tag != CTA_EXTENDED || size < 2)
		return false;
	if (bytes[0] == CTA_EXTENDED_420_VIDEO)
		return walk_short_video(walk, bytes + 1, size - 1);
	return bytes[0] == CTA_EXTENDED_TYPE_VII &&
	       walk_type_vii(walk, bytes[1], bytes + 2, size - 2);
}

static bool walk_cta_blocks(const struct walk *walk, const uint8_t *bytes, size_t size)
{
	for (size_t at = 0; at < size;) {
		unsigned tag = bytes[at] >> 5;
		size_t length = bytes[at++] & 0x1fU;

		if (length <= size - at && walk_cta_block(walk, tag, bytes + at, length))
			return true;
		at += length;
	}
	return false;
}

static bool walk_cta(const struct walk *walk, const uint8_t *block)
{
	size_t detailed = block[2];
	bool has_data_blocks = block[1] >= 3;

	if (detailed < CTA_HEADER_SIZE || detailed > EDID_CHECKSUM)
		return false;
	for (size_t at = detailed; at + EDID_DESCRIPTOR_SIZE <= EDID_CHECKSUM;
	     at += EDID_DESCRIPTOR_SIZE) {
		if (walk_detailed(walk, block + at))
			return true;
	}
	return has_data_blocks &&
	       walk_cta_blocks(walk, block + CTA_HEADER_SIZE, detailed - CTA_HEADER_SIZE);
}

/* DisplayID */

static bool walk_numbered_bits(const struct walk *walk, const uint8_t *bits, size_t size,
			       bool (*offer_number)(const struct walk *, size_t))
{
	for (size_t i = 0; i < size * 8; i++) {
		if (bits[i / 8] & 1U << i % 8 && offer_number(walk, i + 1))
			return true;
	}
	return false;
}

static bool walk_displayid_block(const struct walk *walk, const uint8_t *header)
{
	const uint8_t *bytes = header + DISPLAYID_BLOCK_HEADER_SIZE;
	size_t size = header[2];

	switch (header[0]) {
	case DISPLAYID_TYPE_I:
		return walk_displayid_timings(walk, bytes, size, DISPLAYID_TIMING_SIZE, 10);
	case DISPLAYID_TYPE_VII:
		return walk_type_vii(walk, header[1], bytes, size);
	case DISPLAYID_DMT_BITS:
		return walk_numbered_bits(walk, bytes, size, offer_dmt);
	case DISPLAYID_VIC_BITS:
		return walk_numbered_bits(walk, bytes, size, offer_vic);
	case DISPLAYID_CTA:
		return walk_cta_blocks(walk, bytes, size);
	default:
		return false;
	}
}

static bool walk_displayid(const struct walk *walk, const uint8_t *block)
{
	size_t end = DISPLAYID_HEADER_SIZE + block[2];

	if (end > EDID_CHECKSUM)
		end = EDID_CHECKSUM;
	for (size_t at = DISPLAYID_HEADER_SIZE; at + DISPLAYID_BLOCK_HEADER_SIZE <= end;) {
		size_t next = at + DISPLAYID_BLOCK_HEADER_SIZE + block[at + 2];

		if (next <= end && walk_displayid_block(walk, block + at))
			return true;
		at = next;
	}
	return false;
}

bool edid_visit_timings(const uint8_t *edid, size_t size, edid_timing_visitor *visit, void *user)
{
	const struct walk walk = { visit, user };

	if (size < EDID_BLOCK_SIZE)
		return false;
	if (walk_base(&walk, edid))
		return true;
	for (size_t i = 1; i < size / EDID_BLOCK_SIZE; i++) {
		const uint8_t *block = edid + i * EDID_BLOCK_SIZE;

		if ((block[0] == EXTENSION_CTA && walk_cta(&walk, block)) ||
		    (block[0] == EXTENSION_DISPLAYID && walk_displayid(&walk, block)))
			return true;
	}
	return false;
}
