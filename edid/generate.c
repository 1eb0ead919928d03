#include "edid/generate.h"

#include "edid/check.h"

#include <string.h>

/* Offsets in the base block */
#define VENDOR 8U
#define PRODUCT 10U
#define SERIAL 12U
#define YEAR 17U
#define VERSION 18U
#define VIDEO_INPUT 20U
#define SIZE_CM 21U
#define GAMMA 23U
#define FEATURES 24U
#define CHROMATICITY 25U
#define STANDARD_TIMINGS 38U

#define DESCRIPTOR_DUMMY 0x10U
#define INPUT_DIGITAL_DISPLAYPORT 0x85U
#define FEATURE_ACTIVE_OFF 0x20U
#define FEATURE_SRGB 0x04U
#define FEATURE_PREFERRED_IS_NATIVE 0x02U
#define SYNC_DIGITAL_SEPARATE 0x18U

#define DISPLAYID_EXTENSION 0x70U
#define DISPLAYID_VERSION_1_3 0x13U
#define DISPLAYID_STANDALONE_DISPLAY 0x03U
#define DISPLAYID_PRODUCT 0x00U
#define DISPLAYID_PARAMETERS 0x01U
#define DISPLAYID_TYPE_1_TIMING 0x03U
#define DISPLAYID_INTERFACE 0x0fU
#define DISPLAYID_PREFERRED 0x80U
#define DISPLAYID_ASPECT_UNDEFINED 0x08U

struct size_mm {
	uint32_t width, height;
};

/* Stands in the base block for a mode that does not fit there. */
static const struct edid_mode full_hd = { 148500, { 1920, 88, 44, 148, 1 }, { 1080, 4, 5, 36, 1 } };

static uint8_t *put(uint8_t *out, uint32_t value, unsigned size)
{
	for (; size > 0; size--, value >>= 8)
		*out++ = (uint8_t)value;
	return out;
}

static uint32_t divide_rounding(uint32_t value, uint32_t divisor)
{
	return (value + divisor / 2) / divisor;
}

static uint32_t clamp(uint32_t value, uint32_t min, uint32_t max)
{
	if (value < min)
		return min;
	return value > max ? max : value;
}

static uint32_t blanking(const struct edid_axis *axis)
{
	return edid_axis_total(axis) - axis->active;
}

static bool fits_base_block(const struct edid_mode *mode)
{
	const struct edid_axis *h = &mode->h;
	const struct edid_axis *v = &mode->v;

	return divide_rounding(mode->pixel_khz, 10) <= UINT16_MAX &&
	       (h->active | v->active | blanking(h) | blanking(v)) < 1U << 12 &&
	       (h->front_porch | h->sync) < 1U << 10 && (v->front_porch | v->sync) < 1U << 6;
}

static uint32_t length_mm(uint32_t given_mm, uint32_t pixels)
{
	return given_mm ? given_mm : clamp(divide_rounding(pixels * 254, 960), 100, 2550);
}

static void put_detailed_timing(uint8_t *out, const struct edid_mode *mode, struct size_mm size)
{
	const struct edid_axis *h = &mode->h;
	const struct edid_axis *v = &mode->v;
	const uint32_t bytes[] = {
		h->active,
		blanking(h),
		(h->active >> 8) << 4 | blanking(h) >> 8,
		v->active,
		blanking(v),
		(v->active >> 8) << 4 | blanking(v) >> 8,
		h->front_porch,
		h->sync,
		v->front_porch << 4 | (v->sync & 0xf),
		(h->front_porch >> 8) << 6 | (h->sync >> 8) << 4 | (v->front_porch >> 4) << 2 |
			v->sync >> 4,
		size.width,
		size.height,
		(size.width >> 8) << 4 | size.height >> 8,
		0,
		0,
		SYNC_DIGITAL_SEPARATE | v->sync_is_positive << 2 | h->sync_is_positive << 1,
	};

	out = put(out, divide_rounding(mode->pixel_khz, 10), 2);
	for (size_t i = 0; i < EDID_DESCRIPTOR_SIZE - 2; i++)
		out[i] = (uint8_t)bytes[i];
}

static void put_name(uint8_t *out, const char *name)
{
	size_t length = strlen(name);

	out[3] = EDID_DESCRIPTOR_NAME;
	for (size_t i = 0; i < EDID_NAME_MAX; i++)
		out[5 + i] = i < length ? (uint8_t)name[i] : ' ';
	if (length < EDID_NAME_MAX)
		out[5 + length] = '\n';
}

static void put_colours(uint8_t *base, const struct edid_display *display)
{
	static const uint8_t srgb[] = {
		0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54
	};
	const uint32_t coordinates[] = {
		display->red.x,  display->red.y,  display->green.x, display->green.y,
		display->blue.x, display->blue.y, display->white.x, display->white.y,
	};
	uint8_t *out = base + CHROMATICITY;

	for (unsigned i = 0; i < 8; i++) {
		uint32_t code =
			clamp(divide_rounding(coordinates[i] * 1024, EDID_COLOUR_SCALE), 0, 1023);

		out[i / 4] |= (uint8_t)((code & 3) << (6 - 2 * (i % 4)));
		out[2 + i] = (uint8_t)(code >> 2);
	}
	base[GAMMA] = (uint8_t)(display->gamma - EDID_GAMMA_SCALE);
	if (memcmp(out, srgb, sizeof(srgb)) == 0)
		base[FEATURES] |= FEATURE_SRGB;
}

static void put_identity(uint8_t *base, const struct edid_display *display)
{
	uint32_t vendor = 0;

	for (unsigned i = 0; i < 3; i++)
		vendor = vendor << 5 | (uint32_t)(display->vendor[i] - 'A' + 1);
	base[VENDOR] = (uint8_t)(vendor >> 8);
	base[VENDOR + 1] = (uint8_t)vendor;
	put(base + PRODUCT, display->product, 2);
	put(base + SERIAL, display->serial, 4);
	base[YEAR] = (uint8_t)(display->year - 1990);
}

static void put_base_block(uint8_t *base, const struct edid_display *display,
			   const struct edid_mode *mode, struct size_mm size)
{
	bool native = fits_base_block(mode);

	memcpy(base, edid_header, sizeof(edid_header));
	put_identity(base, display);
	base[VERSION] = 1;
	base[VERSION + 1] = 4;
	base[VIDEO_INPUT] =
		(uint8_t)(INPUT_DIGITAL_DISPLAYPORT | (display->bits_per_colour / 2 - 2) << 4);
	base[SIZE_CM] = (uint8_t)divide_rounding(size.width, 10);
	base[SIZE_CM + 1] = (uint8_t)divide_rounding(size.height, 10);
	base[FEATURES] = FEATURE_ACTIVE_OFF | (native ? FEATURE_PREFERRED_IS_NATIVE : 0);
	put_colours(base, display);
	memset(base + STANDARD_TIMINGS, 1, EDID_DESCRIPTORS - STANDARD_TIMINGS);
	put_detailed_timing(base + EDID_DESCRIPTORS, native ? mode : &full_hd, size);
	put_name(base + EDID_DESCRIPTORS + EDID_DESCRIPTOR_SIZE, display->name);
	base[EDID_DESCRIPTORS + 2 * EDID_DESCRIPTOR_SIZE + 3] = DESCRIPTOR_DUMMY;
	base[EDID_DESCRIPTORS + 3 * EDID_DESCRIPTOR_SIZE + 3] = DESCRIPTOR_DUMMY;
	base[EDID_EXTENSION_COUNT] = !native;
}

static uint8_t *put_block_header(uint8_t *out, uint32_t tag, uint32_t size)
{
	return put(put(out, tag, 2), size, 1);
}

static uint8_t *put_displayid_product(uint8_t *out, const struct edid_display *display)
{
	out = put_block_header(out, DISPLAYID_PRODUCT, 12);
	memcpy(out, display->vendor, 3);
	out = put(out + 3, display->product, 2);
	out = put(out, display->serial, 4);
	out = put(out + 1, clamp(display->year, 2000, 2255) - 2000, 1);
	return out + 1;
}

static uint8_t *put_displayid_parameters(uint8_t *out, const struct edid_display *display,
					 const struct edid_mode *mode, struct size_mm size)
{
	uint32_t aspect = divide_rounding(mode->h.active * 100, mode->v.active);

	out = put_block_header(out, DISPLAYID_PARAMETERS, 12);
	out = put(put(out, size.width * 10, 2), size.height * 10, 2);
	out = put(put(out, mode->h.active, 2), mode->v.active, 2);
	out = put(out + 1, display->gamma - EDID_GAMMA_SCALE, 1);
	out = put(out, clamp(aspect, 100, 355) - 100, 1);
	return put(out, (display->bits_per_colour - 1) * 0x11, 1);
}

static uint8_t *put_displayid_interface(uint8_t *out, const struct edid_display *display)
{
	out = put_block_header(out, DISPLAYID_INTERFACE, 10);
	out[0] = 0xa1; /* One DisplayPort link */
	out[2] = (uint8_t)((1U << (display->bits_per_colour / 2 - 2)) -
			   1); /* Every RGB depth up to ours */
	return out + 10;
}

static uint8_t *put_displayid_axis(uint8_t *out, const struct edid_axis *axis)
{
	out = put(put(out, axis->active - 1, 2), blanking(axis) - 1, 2);
	out = put(out, (axis->front_porch - 1) | axis->sync_is_positive << 15, 2);
	return put(out, axis->sync - 1, 2);
}

static void put_displayid(uint8_t *block, const struct edid_display *display,
			  const struct edid_mode *mode, struct size_mm size)
{
	uint8_t *section = block + 1;
	uint8_t *out = put_displayid_product(section + 4, display);

	out = put_displayid_parameters(out, display, mode, size);
	out = put_displayid_interface(out, display);
	out = put_block_header(out, DISPLAYID_TYPE_1_TIMING, 20);
	out = put(out, divide_rounding(mode->pixel_khz, 10) - 1, 3);
	out = put(out, DISPLAYID_PREFERRED | DISPLAYID_ASPECT_UNDEFINED, 1);
	out = put_displayid_axis(put_displayid_axis(out, &mode->h), &mode->v);

	block[0] = DISPLAYID_EXTENSION;
	section[0] = DISPLAYID_VERSION_1_3;
	section[1] = (uint8_t)(out - section - 4);
	section[2] = DISPLAYID_STANDALONE_DISPLAY;
	*out = edid_checksum(section, (size_t)(out - section));
}

size_t edid_generate(const struct edid_display *display, const struct edid_mode *mode,
		     uint8_t edid[EDID_GENERATED_SIZE_MAX])
{
	struct size_mm size_mm = { length_mm(display->width_mm, mode->h.active),
				   length_mm(display->height_mm, mode->v.active) };
	size_t size = fits_base_block(mode) ? EDID_BLOCK_SIZE : 2 * EDID_BLOCK_SIZE;

	memset(edid, 0, size);
	put_base_block(edid, display, mode, size_mm);
	if (size > EDID_BLOCK_SIZE)
		put_displayid(edid + EDID_BLOCK_SIZE, display, mode, size_mm);
	for (uint8_t *block = edid; block < edid + size; block += EDID_BLOCK_SIZE)
		block[EDID_CHECKSUM] = edid_checksum(block, EDID_CHECKSUM);
	return size;
}
