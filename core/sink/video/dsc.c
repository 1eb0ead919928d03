#include "core/sink/video/dsc.h"

/* The least that DSC allows in any pixel format, which is native 4:2:0. */
#define MIN_SIXTEENTHS (6U * 16U)
#define WHOLE_BIT_INCREMENT 4U

static unsigned max_slices(const uint8_t *dpcd)
{
	static const uint8_t counts[] = { 1, 2, 0, 4, 6, 8, 10, 12, 16, 20, 24 };
	unsigned bits = dpcd[DPCD_DSC_SLICE_CAP_1] | (unsigned)dpcd[DPCD_DSC_SLICE_CAP_2] << 8;
	unsigned most = 0;

	for (unsigned bit = 0; bit < sizeof(counts); bit++) {
		if (bits >> bit & 1U && counts[bit])
			most = counts[bit];
	}
	return most;
}

/* A report does not name its pixel format, so the faster of the two modes counts. */
static uint32_t slice_khz(const uint8_t *dpcd)
{
	static const uint16_t mhz[16] = { 0,   340, 400, 450, 500, 550, 600,  650,
					  700, 750, 800, 850, 900, 950, 1000, 170 };
	uint32_t full = mhz[dpcd[DPCD_DSC_PEAK_THROUGHPUT] & 0xfU];
	uint32_t subsampled = mhz[dpcd[DPCD_DSC_PEAK_THROUGHPUT] >> 4];

	if (full)
		full += 2U * (dpcd[DPCD_DSC_RC_BUF_BLK_SIZE] >> DSC_THROUGHPUT_DELTA_SHIFT);
	return (full > subsampled ? full : subsampled) * 1000U;
}

static bool takes_depth(const uint8_t *dpcd, uint32_t sixteenths)
{
	const uint8_t *max = dpcd + DPCD_DSC_MAX_BITS_PER_PIXEL;
	unsigned increment = dpcd[DPCD_DSC_BITS_PER_PIXEL_INC] & DSC_BITS_PER_PIXEL_INC_MASK;
	unsigned step = 1U << (increment < WHOLE_BIT_INCREMENT ? increment : WHOLE_BIT_INCREMENT);

	return sixteenths >= MIN_SIXTEENTHS && (sixteenths & (step - 1U)) == 0 &&
	       is_within(sixteenths,
			 (max[0] | (unsigned)max[1] << 8) & DSC_MAX_BITS_PER_PIXEL_MASK);
}

static bool takes_timing(const uint8_t *dpcd, const struct video_timing *timing)
{
	unsigned slices = max_slices(dpcd);

	return is_within(timing->pixel_khz, slices * slice_khz(dpcd)) &&
	       is_within(timing->h_active,
			 slices * dpcd[DPCD_DSC_MAX_SLICE_WIDTH] * DSC_SLICE_WIDTH_UNIT);
}

enum video_verdict dsc_verdict(const struct sink *sink, const struct video_report *video)
{
	const uint8_t *dpcd = sink->dpcd.bytes;
	const struct link_state *link = &sink->link.state;
	bool is_embedded = dpcd[DPCD_EDP_CONFIGURATION_CAP] != 0;

	if (!(dpcd[DPCD_DSC_SUPPORT] & DSC_DECOMPRESSION_SUPPORTED) ||
	    !(dpcd[DPCD_DSC_ENABLE] & DECOMPRESSION_EN))
		return VIDEO_DSC_OFF;
	if (!link->fec && !rate_is_uhbr(link->rate_mbps) && !is_embedded)
		return VIDEO_DSC_NO_FEC;
	if (!takes_depth(dpcd, video->bits_per_pixel * 16U + video->bit_sixteenths) ||
	    !takes_timing(dpcd, &video->timing))
		return VIDEO_DSC_UNSUPPORTED;
	return VIDEO_VALID;
}
