/* Display Stream Compression, and the forward error correction that it needs over 8b/10b. */
#include "core/source/reference/steps.h"

#define DEPTH_MIN 8U
#define DEPTH_MAX 16U

static unsigned capability(const struct source_caps *caps, uint32_t address)
{
	return caps->dsc[address - DPCD_DSC_SUPPORT];
}

static bool has_decoder(const struct source_caps *caps)
{
	return capability(caps, DPCD_DSC_SUPPORT) & DSC_DECOMPRESSION_SUPPORTED;
}

/* FEC costs bandwidth, so a sink that cannot decompress goes without it. */
int source_prepare_fec(struct source *source)
{
	struct source_link *link = &source->link;

	link->has_fec = source->caps.fec && has_decoder(&source->caps) &&
			!source_rate_is_uhbr(link->rate_mbps);
	if (!source->caps.fec)
		return DPSINK_OK;
	return source_write_byte(source, DPCD_FEC_CONFIGURATION, link->has_fec ? FEC_READY : 0);
}

/* This source cuts a line into 1, 2, 4 or 8 slices. */
static bool can_slice(const struct source_caps *caps, const struct source_mode *mode)
{
	static const uint8_t bits[] = { 0x01, 0x02, 0x08, 0x20 };
	unsigned code = capability(caps, DPCD_DSC_PEAK_THROUGHPUT) & 0xfU;
	uint32_t slice_mhz = code <= 1 ? 340 * code : 300 + 50 * code;
	uint32_t width = capability(caps, DPCD_DSC_MAX_SLICE_WIDTH) * DSC_SLICE_WIDTH_UNIT;

	if (code == 0xf)
		slice_mhz = 170;
	for (unsigned i = 0; i < sizeof(bits); i++) {
		if ((capability(caps, DPCD_DSC_SLICE_CAP_1) & bits[i]) &&
		    mode->pixel_khz <= slice_mhz * 1000 << i && mode->h_active <= width << i)
			return true;
	}
	return false;
}

uint8_t source_dsc_depth(const struct source *source, const struct source_mode *mode)
{
	const struct source_caps *caps = &source->caps;
	const struct source_link *link = &source->link;
	unsigned sink_max = (capability(caps, DPCD_DSC_MAX_BITS_PER_PIXEL) |
			     capability(caps, DPCD_DSC_MAX_BITS_PER_PIXEL + 1) << 8) &
			    DSC_MAX_BITS_PER_PIXEL_MASK;

	if (!has_decoder(caps) || !can_slice(caps, mode) ||
	    !(link->has_fec || source_rate_is_uhbr(link->rate_mbps)))
		return 0;
	for (uint8_t depth = DEPTH_MAX; depth >= DEPTH_MIN; depth--) {
		if ((sink_max == 0 || depth * 16U <= sink_max) &&
		    (uint64_t)mode->pixel_khz * depth <= source_link_kbps(source))
			return depth;
	}
	return 0;
}

int source_switch_decoder(struct source *source, bool on)
{
	if (!has_decoder(&source->caps))
		return DPSINK_OK;
	return source_write_byte(source, DPCD_DSC_ENABLE, on ? DECOMPRESSION_EN : 0);
}
