/* Like the EEPROM, this minds neither checksums nor the block count. */
#include "edid/timing_blocks.h"

#define DESCRIPTOR_RANGE_LIMITS 0xfdU

#define EXTENSION_CTA 0x02U
#define CTA_HEADER_SIZE 4U
#define CTA_EXTENDED 7U
#define CTA_FIRST_BORROWED 0x22U /* DisplayID's timings of types VII to X */
#define CTA_LAST_BORROWED 0x2aU

#define EXTENSION_DISPLAYID 0x70U
#define DISPLAYID_HEADER_SIZE 5U
#define DISPLAYID_BLOCK_HEADER_SIZE 3U
#define DISPLAYID_CTA 0x81U

static struct data_block cta_block(unsigned tag, const uint8_t *bytes, size_t size)
{
	if (tag != CTA_EXTENDED || size == 0)
		return (struct data_block){ CTA_TAG(tag), 0, bytes, size };
	if (size >= 2 && bytes[0] >= CTA_FIRST_BORROWED && bytes[0] <= CTA_LAST_BORROWED)
		return (struct data_block){ DISPLAYID_TAG(bytes[0]), bytes[1], bytes + 2,
					    size - 2 };
	return (struct data_block){ CTA_EXTENDED_TAG(bytes[0]), 0, bytes + 1, size - 1 };
}

static bool walk_cta_blocks(const uint8_t *bytes, size_t size, data_block_visitor *visit,
			    void *user)
{
	for (size_t at = 0; at < size;) {
		unsigned tag = bytes[at] >> 5;
		size_t length = bytes[at++] & 0x1fU;

		if (length > size - at)
			break;

		struct data_block block = cta_block(tag, bytes + at, length);

		if (visit(user, &block))
			return true;
		at += length;
	}
	return false;
}

static bool walk_cta(const uint8_t *extension, data_block_visitor *visit, void *user)
{
	size_t detailed = extension[2];
	bool has_data_blocks = extension[1] >= 3;

	if (detailed < CTA_HEADER_SIZE || detailed > EDID_CHECKSUM)
		return false;
	return visit(user, &(struct data_block){ CTA_DETAILED_TIMINGS, 0, extension + detailed,
						 EDID_CHECKSUM - detailed }) ||
	       (has_data_blocks && walk_cta_blocks(extension + CTA_HEADER_SIZE,
						   detailed - CTA_HEADER_SIZE, visit, user));
}

static bool walk_displayid(const uint8_t *extension, data_block_visitor *visit, void *user)
{
	size_t end = DISPLAYID_HEADER_SIZE + extension[2];

	if (end > EDID_CHECKSUM)
		end = EDID_CHECKSUM;
	for (size_t at = DISPLAYID_HEADER_SIZE; at + DISPLAYID_BLOCK_HEADER_SIZE <= end;) {
		const uint8_t *header = extension + at;
		struct data_block block = { DISPLAYID_TAG(header[0]), header[1],
					    header + DISPLAYID_BLOCK_HEADER_SIZE, header[2] };

		at += DISPLAYID_BLOCK_HEADER_SIZE + block.size;
		if (at > end)
			break;
		if (block.tag == DISPLAYID_CTA
			    ? walk_cta_blocks(block.bytes, block.size, visit, user)
			    : visit(user, &block))
			return true;
	}
	return false;
}

bool edid_visit_data_blocks(const uint8_t *edid, size_t size, data_block_visitor *visit, void *user)
{
	for (size_t i = 1; i < size / EDID_BLOCK_SIZE; i++) {
		const uint8_t *extension = edid + i * EDID_BLOCK_SIZE;

		if ((extension[0] == EXTENSION_CTA && walk_cta(extension, visit, user)) ||
		    (extension[0] == EXTENSION_DISPLAYID && walk_displayid(extension, visit, user)))
			return true;
	}
	return false;
}

const uint8_t *edid_range_descriptor(const uint8_t *base)
{
	for (size_t i = 0; i < EDID_DESCRIPTOR_COUNT; i++) {
		const uint8_t *descriptor = base + EDID_DESCRIPTORS + i * EDID_DESCRIPTOR_SIZE;

		if (is_display_descriptor(descriptor, DESCRIPTOR_RANGE_LIMITS))
			return descriptor;
	}
	return NULL;
}
