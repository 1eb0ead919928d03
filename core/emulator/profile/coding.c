/* The settings for 128b/132b, FEC and DSC, and the capability bytes that they stand for. */
#include "core/base/error.h"
#include "core/emulator/profile/kinds.h"
#include "core/emulator/profile/model.h"

#define US_PER_MS 1000U
#define INTERVAL_UNITS_MAX (UHBR_INTERVAL_MASK + 1U)

/* A DSC 1.2 decoder, from 00060h. */
static const uint8_t decoder[DSC_CAP_SIZE] = {
	[0x0] = DSC_DECOMPRESSION_SUPPORTED,
	[0x1] = 0x21, /* The version */
	[0x2] = 0x02, /* The rate buffer is made of 16 KiB blocks, */
	[0x3] = 0x03, /* four of them */
	[0x4] = 0x2b, /* 1, 2, 4 or 8 slices */
	[0x5] = 0x04, /* A line buffer of 13 bits */
	[0x6] = 0x01, /* Block prediction */
	[0x9] = 0x03, /* RGB and YCbCr 4:4:4 */
	[0xa] = 0x0e, /* 8, 10 and 12 bits a colour */
	[0xb] = 0x01, /* A slice takes 340 Mpixel/s, */
	[0xc] = 0x08, /* and is up to 2560 pixels wide */
};

static bool needs_long_unit(uint32_t interval_us)
{
	return interval_us > INTERVAL_UNITS_MAX * US_PER_MS;
}

static int parse_interval(const char *text, uint32_t *interval_us)
{
	int result = parse_duration(text, interval_us);

	if (result == DPSINK_OK &&
	    *interval_us % (needs_long_unit(*interval_us) ? 2 * US_PER_MS : US_PER_MS))
		return fail(
			DPSINK_ERROR_INPUT,
			"02216h cannot hold %s; use whole milliseconds, and even ones above 128ms",
			text);
	return result;
}

static uint8_t interval_code(uint32_t interval_us)
{
	uint32_t ms = interval_us / US_PER_MS;

	return (uint8_t)(needs_long_unit(interval_us) ? ms / 2 - 1
						      : UHBR_INTERVAL_1MS_UNIT | (ms - 1));
}

/* Each value is the number of a bit in 02215h. */
static const struct choice uhbr_rates[] = {
	{ "uhbr10", 0 },
	{ "uhbr13.5", 2 },
	{ "uhbr20", 1 },
	{ NULL, 0 },
};

const struct kind kind_uhbr_rates = { &shape_mask, .unset = "none", .choices = uhbr_rates };
const struct kind kind_uhbr_interval = { &shape_single, parse_interval, format_duration, US_PER_MS,
					 .max = 2 * INTERVAL_UNITS_MAX * US_PER_MS };
const struct kind kind_ffe_presets = { &shape_lanes, .max = TX_FFE_PRESET_MASK };

void put_coding_capabilities(struct dpcd_store *dpcd, const struct link_capabilities *link)
{
	if (link->uhbr_rates) {
		dpcd_store_set(dpcd, DPCD_MAIN_LINK_CHANNEL_CODING, CODING_8B10B | CODING_128B132B);
		dpcd_store_set(dpcd, DPCD_128B132B_SUPPORTED_LINK_RATES, (uint8_t)link->uhbr_rates);
		dpcd_store_set(dpcd, DPCD_128B132B_TRAINING_AUX_RD_INTERVAL,
			       interval_code(link->uhbr_interval_us));
	}
	if (link->fec)
		dpcd_store_set(dpcd, DPCD_FEC_CAPABILITY, FEC_CAPABLE);
	if (link->dsc)
		dpcd_store_write(dpcd, DPCD_DSC_SUPPORT, decoder, sizeof(decoder));
}
