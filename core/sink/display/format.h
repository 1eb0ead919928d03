/* A report gives only the bits of a pixel, so a stream is judged in each format that has as many.
 */
#ifndef CORE_SINK_DISPLAY_FORMAT_H
#define CORE_SINK_DISPLAY_FORMAT_H

#include "core/model/event.h"

enum sampling {
	SAMPLING_444, /* RGB too */
	SAMPLING_422,
	SAMPLING_420,
};

struct pixel_format {
	enum sampling sampling;
	unsigned depth; /* Bits per colour */
};

static inline struct pixel_format likeliest_format(const struct video_report *video)
{
	unsigned bits = video->bits_per_pixel;

	if (video->compressed)
		return (struct pixel_format){ SAMPLING_444, 8 };
	if (bits == 12 || bits == 15)
		return (struct pixel_format){ SAMPLING_420, bits * 2 / 3 };
	if (bits == 16 || bits == 20)
		return (struct pixel_format){ SAMPLING_422, bits / 2 };
	return (struct pixel_format){ SAMPLING_444, (bits + 2) / 3 };
}

/* Its depth if it is 4:2:0, or 0 if it cannot be. 24 bits are taken for RGB, not for 16 a colour.
 */
static inline unsigned depth_as_420(const struct video_report *video)
{
	unsigned bits = video->bits_per_pixel;

	if (video->compressed)
		return 8;
	return bits == 12 || bits == 15 || bits == 18 ? bits * 2 / 3 : 0;
}

#endif
