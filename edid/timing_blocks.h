/* The data blocks of CTA-861 and DisplayID extensions, for edid/timing*.c only. */
#ifndef EDID_TIMING_BLOCKS_H
#define EDID_TIMING_BLOCKS_H

#include "edid/timing.h"

#define BASE_REVISION 0x13U
#define RANGE_LIMITS_CVT 0x04U /* Byte 10 of that descriptor */

/* The three kinds of tag, in one space of numbers. */
#define DISPLAYID_TAG(tag) (tag)
#define CTA_TAG(tag) (0x100U + (tag))
#define CTA_EXTENDED_TAG(tag) (0x200U + (tag))

struct data_block {
	unsigned tag;
	uint8_t revision;     /* Of a DisplayID block, also where CTA-861 borrows one */
	const uint8_t *bytes; /* What follows the tag and the revision */
	size_t size;
};

/* Returns true to end the walk. */
typedef bool data_block_visitor(void *user, const struct data_block *block);

/* A CTA-861 extension's detailed timings come as one more block, before its others. */
#define CTA_DETAILED_TIMINGS 0x300U

bool edid_visit_data_blocks(const uint8_t *edid, size_t size, data_block_visitor *visit,
			    void *user);

/* The base block's Display Range Limits descriptor, or NULL. */
const uint8_t *edid_range_descriptor(const uint8_t *base);

static inline uint32_t read_16(const uint8_t *bytes)
{
	return bytes[0] | (uint32_t)bytes[1] << 8;
}

static inline uint32_t read_24(const uint8_t *bytes)
{
	return read_16(bytes) | (uint32_t)bytes[2] << 16;
}

static inline bool is_display_descriptor(const uint8_t *descriptor, uint8_t tag)
{
	return read_16(descriptor) == 0 && descriptor[3] == tag;
}

#endif
