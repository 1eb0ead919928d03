/* An EDID's blocks: their checksums, their count, and extensions with wrong lengths inside. */
#include "core/judge/fuzz/family.h"
#include "edid/check.h"

#include <string.h>

#define CHECKSUM_AT 127U
#define DISPLAYID_TAG 0x70U
#define BLOCK_MAP_TAG 0xf0U
/* Enough for several segments, and few enough for an adapter and for a reader. */
#define GROWN_SIZE_MAX ((size_t)8 * EDID_BLOCK_SIZE)

struct edid_draft *edid_open(struct planner *planner)
{
	struct plan *plan = planner->plan;
	struct edid_draft *edid =
		planner->action->trigger.filter ? &plan->later_edid : &plan->first_edid;

	planner->action->edits_edid = true;
	if (!edid->is_used) {
		edid->is_used = true;
		edid->size = planner->panel->edid_size;
		memcpy(edid->bytes, planner->panel->edid, edid->size);
	}
	while (edid->size == 0 || edid->size % EDID_BLOCK_SIZE)
		edid->bytes[edid->size++] = 0;
	return edid;
}

static void fix_checksums(uint8_t *block)
{
	/* A DisplayID section has a checksum of its own, after 4 bytes and its payload. */
	if (block[0] == DISPLAYID_TAG && 1U + 4U + block[2] < CHECKSUM_AT)
		block[5U + block[2]] = edid_checksum(block + 1, 4U + block[2]);
	block[CHECKSUM_AT] = edid_checksum(block, CHECKSUM_AT);
}

static void announce(struct planner *planner)
{
	if (planner->action->trigger.filter)
		add_replug(planner, 5000);
}

void edid_close(struct planner *planner, struct edid_draft *edid, size_t offset)
{
	uint32_t way = draw_below(planner, 16);

	if (way != 15)
		fix_checksums(edid->bytes + offset - offset % EDID_BLOCK_SIZE);
	/* Otherwise the EDID changes under a source that may be reading it. */
	if (way % 4 != 3)
		announce(planner);
}

static void count_blocks(struct edid_draft *edid)
{
	edid->bytes[EDID_EXTENSION_COUNT] = (uint8_t)(edid->size / EDID_BLOCK_SIZE - 1);
	fix_checksums(edid->bytes);
}

static void miscount(struct planner *planner, struct edid_draft *edid)
{
	static const uint8_t counts[] = { 0, 1, 2, 3, 4, 8, 0x7f, 0xff };

	planner->action->what = "The EDID's count of extensions is wrong";
	edid->bytes[EDID_EXTENSION_COUNT] = DRAW(planner, counts);
	edid_close(planner, edid, 0);
}

static void cut(struct planner *planner, struct edid_draft *edid)
{
	static const uint8_t sizes[] = { 0, 0, 1, 8, 127, 128, 129, 255 };
	size_t size = DRAW(planner, sizes);

	planner->action->what = size ? "The EDID is cut short" : "There is no EDID";
	edid->size = size < edid->size ? size : edid->size - 1;
	announce(planner);
}

static void lengthen(struct planner *planner, struct edid_draft *edid)
{
	static const uint8_t tags[] = { CTA_TAG, DISPLAYID_TAG, BLOCK_MAP_TAG, 0x00, 0x10, 0xff };
	uint8_t tag = DRAW(planner, tags);
	uint8_t fill = draw_value(planner, CTA_TAG);

	planner->action->what = "The EDID has many extensions";
	for (size_t more = 2 + draw_below(planner, 6); more > 0 && edid->size < GROWN_SIZE_MAX;
	     more--) {
		uint8_t *block = memset(edid->bytes + edid->size, fill, EDID_BLOCK_SIZE);

		block[0] = tag;
		fix_checksums(block);
		edid->size += EDID_BLOCK_SIZE;
	}
	count_blocks(edid);
	announce(planner);
}

static void spoil_checksum(struct planner *planner, struct edid_draft *edid)
{
	size_t block = draw_below(planner, edid->size / EDID_BLOCK_SIZE);

	planner->action->what = "A checksum in the EDID is wrong";
	edid->bytes[block * EDID_BLOCK_SIZE + CHECKSUM_AT]++;
	announce(planner);
}

void make_edid_length(struct planner *planner)
{
	static void (*const ways[])(struct planner * planner, struct edid_draft * edid) = {
		miscount, miscount, lengthen, cut, spoil_checksum,
	};

	DRAW(planner, ways)(planner, edid_open(planner));
}

/* Data blocks as they should be, from their header on. */
struct data_block {
	const char *name;
	uint8_t size, bytes[32];
};

/* clang-format off */
static const struct data_block cta_blocks[] = {
	{ "A CTA video block",            BYTES(0x46, 0x90, 0x04, 0x61, 0x00, 0xdb, 0xff) },
	{ "A CTA audio block",            BYTES(0x29, 0x09, 0x07, 0x07, 0x15, 0x07, 0x50, 0x7f, 0xff, 0xff) },
	{ "A CTA speaker block",          BYTES(0x83, 0x4f, 0x00, 0x00) },
	{ "An HDMI vendor block",         BYTES(0x74, 0x03, 0x0c, 0x00, 0x10, 0x00, 0xb8, 0x3c, 0xef, 1, 1, 1, 1, 0xc0, 0x45, 0x01, 0x02, 0x01, 0x41, 0x00, 0x03) },
	{ "An HDMI Forum vendor block",   BYTES(0x6d, 0xd8, 0x5d, 0xc4, 0x01, 0x78, 0x88, 0x67, 0x02, 0x30, 0x90, 0xcf, 0x67, 0x1f) },
	{ "An AMD vendor block",          BYTES(0x68, 0x1a, 0x00, 0x00, 0x01, 0x01, 0x30, 0x90, 0x00) },
	{ "A Microsoft vendor block",     BYTES(0x75, 0x5c, 0x12, 0xca, 0x03, 0x07, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16) },
	{ "A CTA video capability block", BYTES(0xe2, 0x00, 0xcf) },
	{ "A CTA colorimetry block",      BYTES(0xe3, 0x05, 0xff, 0x81) },
	{ "A CTA HDR block",              BYTES(0xe6, 0x06, 0x0f, 0x01, 0x78, 0x60, 0x20) },
	{ "A CTA 4:2:0 video block",      BYTES(0xe3, 0x0e, 0x60, 0x61) },
	{ "A CTA 4:2:0 capability map",   BYTES(0xe3, 0x0f, 0xff, 0xff) },
	{ "An HDMI Forum count of extensions", BYTES(0xe2, 0x78, 0x03) },
};

static const struct data_block displayid_blocks[] = {
	{ "A DisplayID type I timing",    BYTES(0x03, 0x00, 20, 0x01, 0x3a, 0x00, 0x84, 0x7f, 0x07, 0x17, 0x01, 0x57, 0x80, 0x2b, 0x00, 0x37, 0x04, 0x2c, 0x00, 0x03, 0x80, 0x04, 0x00) },
	{ "A DisplayID type VII timing",  BYTES(0x22, 0x00, 20, 0xff, 0xff, 0xff, 0x84, 0xff, 0xff, 0xff, 0xff, 0x57, 0x80, 0x2b, 0x00, 0xff, 0xff, 0xff, 0xff, 0x03, 0x80, 0x04, 0x00) },
	{ "A DisplayID tile",             BYTES(0x12, 0x00, 22, 0x82, 0x10, 0x00, 0x00, 0xff, 0x09, 0x3f, 0x0b, 0, 0, 0, 0, 0, 'D', 'P', 'S', 1, 0, 1, 0, 0, 0) },
	{ "A DisplayID VESA block",       BYTES(0x7e, 0x00, 7, 0x3a, 0x02, 0x92, 0x00, 0x22, 0x08, 0x00) },
	{ "CTA blocks in DisplayID",      BYTES(0x81, 0x00, 7, 0x42, 0x90, 0x04, 0x23, 0x09, 0x07, 0x07) },
};

static const struct container {
	const struct data_block *blocks;
	size_t block_count;
	uint8_t header_size, header[5];
	uint8_t uncounted; /* Byte 2 of the header counts the bytes up to the end, less these */
	uint8_t length_at, length_mask; /* In a data block */
} containers[] = {
	{ cta_blocks,       ARRAY_SIZE(cta_blocks),       BYTES(CTA_TAG, 0x03, 0, 0xf0),       0, 0, 0x1f },
	{ cta_blocks,       ARRAY_SIZE(cta_blocks),       BYTES(CTA_TAG, 0x03, 0, 0x00),       0, 0, 0x1f },
	{ displayid_blocks, ARRAY_SIZE(displayid_blocks), BYTES(DISPLAYID_TAG, 0x12, 0, 0, 0), 5, 2, 0xff },
	{ displayid_blocks, ARRAY_SIZE(displayid_blocks), BYTES(DISPLAYID_TAG, 0x20, 0, 2, 0), 5, 2, 0xff },
};
/* clang-format on */

/* The new first extension. The others move up, and the last goes if there are too many. */
static uint8_t *insert_extension(struct edid_draft *edid)
{
	uint8_t *block = edid->bytes + EDID_BLOCK_SIZE;

	if (edid->size < GROWN_SIZE_MAX)
		edid->size += EDID_BLOCK_SIZE;
	memmove(block + EDID_BLOCK_SIZE, block, edid->size - (size_t)2 * EDID_BLOCK_SIZE);
	count_blocks(edid);
	return memset(block, 0, EDID_BLOCK_SIZE);
}

void make_edid_extension(struct planner *planner)
{
	static const char *const hows[] = { NULL,
					    "one byte is odd",
					    "one byte is odd",
					    "its length is wrong",
					    "it runs past the extension's end",
					    "the extension's length is wrong",
					    "the extension is longer than a block" };
	struct edid_draft *edid = edid_open(planner);
	const struct container *container = &DRAW(planner, containers);
	const struct data_block *data =
		&container->blocks[draw_below(planner, container->block_count)];
	const struct data_block *other =
		&container->blocks[draw_below(planner, container->block_count)];
	uint32_t way = draw_below(planner, ARRAY_SIZE(hows));
	uint8_t *block = insert_extension(edid);
	size_t at = container->header_size;
	size_t size = data->size;

	planner->action->what = data->name;
	planner->action->how = hows[way];
	memcpy(block, container->header, at);
	memcpy(block + at, other->bytes, other->size);
	at += other->size;
	if (way == 4) {
		/* Zeros before it are empty data blocks. */
		size = 1 + draw_below(planner, size - 1);
		at = CHECKSUM_AT - (container->uncounted > 0) - size;
	}
	memcpy(block + at, data->bytes, size);
	block[2] = (uint8_t)(at + size - container->uncounted);
	if (way == 1 || way == 2) {
		at += draw_below(planner, size);
		block[at] = draw_value(planner, block[at]);
	} else if (way == 3) {
		at += container->length_at;
		block[at] ^= (block[at] ^ draw_value(planner, block[at])) & container->length_mask;
	} else if (way == 5) {
		block[2] = draw_value(planner, block[2]);
	} else if (way == 6) {
		block[2] = (uint8_t)(UINT8_MAX - draw_below(planner, EDID_BLOCK_SIZE));
	}
	edid_close(planner, edid, EDID_BLOCK_SIZE);
}
