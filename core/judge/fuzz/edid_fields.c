/* EDIDs changed field by field, and by the values that a source derives from several fields. */
#include "core/judge/fuzz/family.h"

#include <string.h>

#define DESCRIPTORS_AT 54U
#define DESCRIPTOR_SIZE 18U

static void fill_field(struct planner *planner, uint8_t *bytes, size_t size)
{
	static const char *const hows[] = { "zeros", "all ones", "one byte is odd",
					    "one byte is odd" };
	uint32_t way = draw_below(planner, ARRAY_SIZE(hows));
	size_t at = draw_below(planner, size);

	planner->action->how = hows[way];
	if (way < 2)
		memset(bytes, way ? UINT8_MAX : 0, size);
	else
		bytes[at] = draw_value(planner, bytes[at]);
}

/* clang-format off */
static const struct field {
	const char *name;
	uint8_t at, size;
} fields[] = {
	{ "The EDID's size in centimetres",          21,  2 },
	{ "The EDID's header",                       0,   8 },
	{ "The EDID's vendor and product",           8,   8 },
	{ "The EDID's date",                         16,  2 },
	{ "The EDID's version",                      18,  1 },
	{ "The EDID's revision",                     19,  1 },
	{ "The EDID's input and colour depth",       20,  1 },
	{ "The EDID's gamma and features",           23,  2 },
	{ "The EDID's established timings",          35,  3 },
	{ "The EDID's standard timings",             38,  16 },
	{ "The EDID's first descriptor",             54,  18 },
	{ "All of the EDID's descriptors",           54,  72 },
	{ "The first extension's tag",               128, 1 },
	{ "The first extension's revision",          129, 1 },
	{ "The first extension's offset of timings", 130, 1 },
	{ "The first extension's first data block",  132, 1 },
};

/* Each from its tag on. */
static const struct descriptor {
	const char *name;
	uint8_t size, bytes[15];
} descriptors[] = {
	{ "An EDID name with no end",      BYTES(0xfc, 0, 'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I', 'J', 'K', 'L', 'M') },
	{ "An EDID name with a format",    BYTES(0xfc, 0, '%', 's', '%', 'n', '%', 's', 0x1b, 0xff, 0x0a) },
	{ "An EDID serial number",         BYTES(0xff, 0, '1', '2', '3', '4', '5', '6', '7', '8', '9', '0', '1', '2', '3') },
	{ "EDID range limits",             BYTES(0xfd, 0x00, 48, 144, 30, 160, 60, 0x01, 0x0a) },
	{ "EDID range limits, reversed",   BYTES(0xfd, 0x0f, 144, 48, 160, 30, 0, 0x00, 0x0a) },
	{ "EDID range limits for GTF",     BYTES(0xfd, 0x00, 50, 75, 30, 83, 17, 0x02, 0, 40, 80, 0x58, 0x02, 128, 40) },
	{ "EDID range limits for CVT",     BYTES(0xfd, 0x00, 50, 75, 30, 83, 17, 0x04, 0x11, 0, 0xf0, 0xf8, 0x18, 0, 60) },
	{ "More standard timings",         BYTES(0xfa, 0, 0xd1, 0xc0, 0x81, 0x80, 0xff, 0xff, 0x02, 0x00, 0x01, 0x01, 0, 0, 0x0a) },
	{ "CVT timing codes",              BYTES(0xf8, 0, 0x01, 0x1b, 0x24, 0x3f, 0xff, 0xfc, 0x7f, 0x00, 0x00, 0x01) },
	{ "Established timings III",       BYTES(0xf7, 0, 0x0a, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff) },
};
/* clang-format on */

static void replace_descriptor(struct planner *planner, struct edid_draft *edid)
{
	const struct descriptor *descriptor = &DRAW(planner, descriptors);
	uint8_t *bytes = edid->bytes + DESCRIPTORS_AT +
			 (size_t)DESCRIPTOR_SIZE * (3 - draw_below(planner, 4));

	planner->action->what = descriptor->name;
	memset(bytes, 0, DESCRIPTOR_SIZE);
	memcpy(bytes + 3, descriptor->bytes, descriptor->size);
	if (draw_one_in(planner, 2))
		fill_field(planner, bytes + 4, DESCRIPTOR_SIZE - 4);
	edid_close(planner, edid, 0);
}

void make_edid_field(struct planner *planner)
{
	struct edid_draft *edid = edid_open(planner);
	size_t index = draw_below(planner, ARRAY_SIZE(fields) + 8);

	if (index >= ARRAY_SIZE(fields) || fields[index].at >= edid->size) {
		replace_descriptor(planner, edid);
		return;
	}
	planner->action->what = fields[index].name;
	fill_field(planner, edid->bytes + fields[index].at, fields[index].size);
	edid_close(planner, edid, fields[index].at);
}

void make_edid_byte(struct planner *planner)
{
	struct edid_draft *edid = edid_open(planner);
	size_t at = (size_t)draw_below(planner, edid->size / EDID_BLOCK_SIZE) * EDID_BLOCK_SIZE;

	at += draw_below(planner, EDID_BLOCK_SIZE - 1);
	planner->action->what = "A byte of the EDID is odd";
	edid->bytes[at] = draw_value(planner, edid->bytes[at]);
	edid_close(planner, edid, at);
}

enum timing_field {
	CLOCK = 1 << 0,
	H_ACTIVE = 1 << 1,
	H_BLANK = 1 << 2,
	V_ACTIVE = 1 << 3,
	V_BLANK = 1 << 4,
	H_PORCH = 1 << 5,
	H_SYNC = 1 << 6,
	V_PORCH = 1 << 7,
	V_SYNC = 1 << 8,
	WIDTH = 1 << 9,
	HEIGHT = 1 << 10,
	BORDERS = 1 << 11,
	INTERLACED = 1 << 12,
	STEREO = 1 << 13,
	SIZES = H_ACTIVE | H_BLANK | V_ACTIVE | V_BLANK,
	SYNCS = H_PORCH | H_SYNC | V_PORCH | V_SYNC,
};

/* Where a detailed timing keeps each field's low and high bits, in the order above. */
static const struct bits {
	uint8_t at, mask;
} timing_bits[][2] = {
	{ { 0, 0xff }, { 1, 0xff } },   { { 2, 0xff }, { 4, 0xf0 } },
	{ { 3, 0xff }, { 4, 0x0f } },   { { 5, 0xff }, { 7, 0xf0 } },
	{ { 6, 0xff }, { 7, 0x0f } },   { { 8, 0xff }, { 11, 0xc0 } },
	{ { 9, 0xff }, { 11, 0x30 } },  { { 10, 0xf0 }, { 11, 0x0c } },
	{ { 10, 0x0f }, { 11, 0x03 } }, { { 12, 0xff }, { 14, 0xf0 } },
	{ { 13, 0xff }, { 14, 0x0f } }, { { 15, 0xff }, { 16, 0xff } },
	{ { 17, 0x80 }, { 17, 0x00 } }, { { 17, 0x61 }, { 17, 0x00 } },
};

/* clang-format off */
static const struct extreme {
	const char *how;
	uint16_t zero, one, most; /* The fields that get each value */
} extremes[] = {
	{ "the horizontal total is zero",     .zero = H_ACTIVE | H_BLANK },
	{ "the vertical total is zero",       .zero = V_ACTIVE | V_BLANK },
	{ "both totals are zero",             .zero = SIZES | SYNCS },
	{ "the picture has no width",         .zero = H_ACTIVE },
	{ "the picture has no height",        .zero = V_ACTIVE },
	{ "there is no blanking",             .zero = H_BLANK | V_BLANK },
	{ "the syncs have no width",          .zero = SYNCS },
	{ "the syncs end after the totals",   .most = SYNCS },
	{ "the size in millimetres is zero",  .zero = WIDTH | HEIGHT },
	{ "the width in millimetres is zero", .zero = WIDTH },
	{ "the height in millimetres is zero", .zero = HEIGHT },
	{ "the size is one millimetre",       .one = WIDTH | HEIGHT },
	{ "the clock is zero",                .zero = CLOCK },
	{ "the refresh rate rounds to zero",  .one = CLOCK },
	{ "the clock is the highest",         .most = CLOCK },
	{ "the picture is one pixel",         .zero = H_BLANK | V_BLANK, .one = H_ACTIVE | V_ACTIVE, .most = CLOCK },
	{ "the totals are the highest",       .most = SIZES },
	{ "everything is the highest",        .most = CLOCK | SIZES | SYNCS | WIDTH | HEIGHT | BORDERS },
	{ "it is interlaced",                 .most = INTERLACED },
	{ "it is interlaced, with one line",  .zero = V_BLANK, .one = V_ACTIVE, .most = INTERLACED },
	{ "it is stereo, with borders",       .most = STEREO | BORDERS },
};
/* clang-format on */

static void set_extreme(uint8_t *timing, const struct extreme *extreme)
{
	for (size_t field = 0; field < ARRAY_SIZE(timing_bits); field++) {
		const struct bits *low = &timing_bits[field][0];

		if (!((extreme->zero | extreme->one | extreme->most) >> field & 1))
			continue;
		for (const struct bits *bits = low; bits < low + 2; bits++) {
			timing[bits->at] &= (uint8_t)~bits->mask;
			timing[bits->at] |= extreme->most >> field & 1 ? bits->mask : 0;
		}
		if (extreme->one >> field & 1)
			timing[low->at] |= low->mask & (uint8_t)-low->mask;
	}
}

/* Where a CTA extension has its first detailed timing, or else the second descriptor. */
static size_t other_timing(const struct edid_draft *edid)
{
	const uint8_t *extension = edid->bytes + EDID_BLOCK_SIZE;

	if (edid->size > EDID_BLOCK_SIZE && extension[0] == CTA_TAG && extension[2] >= 4 &&
	    extension[2] < EDID_BLOCK_SIZE - DESCRIPTOR_SIZE)
		return EDID_BLOCK_SIZE + extension[2];
	return DESCRIPTORS_AT + DESCRIPTOR_SIZE;
}

void make_edid_timing(struct planner *planner)
{
	struct edid_draft *edid = edid_open(planner);
	size_t at = draw_one_in(planner, 5) ? other_timing(edid) : DESCRIPTORS_AT;
	const struct extreme *extreme = &DRAW(planner, extremes);

	planner->action->what =
		at == DESCRIPTORS_AT ? "The EDID's preferred timing" : "A later timing in the EDID";
	planner->action->how = extreme->how;
	memmove(edid->bytes + at, edid->bytes + DESCRIPTORS_AT, DESCRIPTOR_SIZE);
	set_extreme(edid->bytes + at, extreme);
	edid_close(planner, edid, at);
}
