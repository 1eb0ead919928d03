/* The registers that a panel's settings stand for. The sink follows these, not the settings. */
#include "core/base/error.h"
#include "core/emulator/profile/model.h"
#include "dpcd/registers_branch.h"
#include "dpcd/registers_edp.h"

#define LEGACY_REVISION 0x12U
#define BYTE_BITS 8U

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

static uint32_t bit_if(uint32_t condition, uint32_t bit)
{
	return condition ? bit : 0;
}

static void put_capabilities(struct dpcd_store *dpcd, const struct link_capabilities *link)
{
	const uint32_t capabilities[RECEIVER_CAP_SIZE] = {
		[DPCD_REV] = link->revision,
		[DPCD_MAX_LINK_RATE] = link->max_rate_mbps / LINK_RATE_UNIT_MBPS,
		[DPCD_MAX_LANE_COUNT] = link->lanes |
					bit_if(link->patterns & 1U << 3, TPS3_SUPPORTED) |
					bit_if(link->enhanced_framing, ENHANCED_FRAME_CAP),
		[DPCD_MAX_DOWNSPREAD] =
			bit_if(link->downspread, MAX_DOWNSPREAD_0_5) |
			bit_if(link->no_aux_handshake, NO_AUX_HANDSHAKE_LINK_TRAINING) |
			bit_if(link->patterns & 1U << 4, TPS4_SUPPORTED),
		[DPCD_MAIN_LINK_CHANNEL_CODING] = CODING_8B10B,
		[DPCD_RECEIVE_PORT0_CAP_0] = LOCAL_EDID_PRESENT,
		[DPCD_TRAINING_AUX_RD_INTERVAL] =
			link->read_interval |
			bit_if(link->extended_caps, EXTENDED_RECEIVER_CAP_PRESENT),
	};

	for (uint32_t address = 0; address < RECEIVER_CAP_SIZE; address++)
		dpcd_store_set(dpcd, address, (uint8_t)capabilities[address]);
	dpcd_store_set(dpcd, DPCD_SINK_COUNT, (uint8_t)link->sink_count);
}

static void put_mst_capabilities(struct dpcd_store *dpcd, uint32_t port_count)
{
	uint8_t *count = &dpcd->bytes[DPCD_DOWN_STREAM_PORT_COUNT];

	if (port_count == 0)
		return;
	dpcd->bytes[DPCD_MSTM_CAP] |= MST_CAP;
	dpcd->bytes[DPCD_DOWNSTREAMPORT_PRESENT] |= DWN_STRM_PORT_PRESENT;
	*count = (uint8_t)((*count & ~DWN_STRM_PORT_COUNT_MASK) | port_count);
}

static uint8_t interval_code(uint32_t interval_us)
{
	uint32_t ms = interval_us / 1000;

	return (uint8_t)(interval_us > UHBR_SHORT_INTERVAL_MAX_US
				 ? ms / 2 - 1
				 : UHBR_INTERVAL_1MS_UNIT | (ms - 1));
}

static void put_coding_capabilities(struct dpcd_store *dpcd, const struct link_capabilities *link)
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

static uint8_t coarse_type(uint32_t type)
{
	if (type == DS_PORT_TYPE_VGA)
		return DWN_STRM_PORT_TYPE_ANALOG;
	return type == DS_PORT_TYPE_DVI || type == DS_PORT_TYPE_HDMI ? DWN_STRM_PORT_TYPE_TMDS : 0;
}

static int put_branch_capabilities(struct dpcd_store *dpcd, const struct branch_values *branch)
{
	if (!branch->port)
		return DPSINK_OK;

	uint32_t type = branch->port - 1;
	uint32_t unit_khz =
		type == DS_PORT_TYPE_VGA ? DS_VGA_CLOCK_UNIT_KHZ : DS_TMDS_CLOCK_UNIT_KHZ;
	bool is_detailed = branch->max_clock_khz > 0 && type != DS_PORT_TYPE_DP;
	uint32_t size = is_detailed ? DS_PORT_DETAILS_SIZE : 1;
	const uint8_t port[DS_PORT_DETAILS_SIZE] = {
		(uint8_t)(type | (branch->has_hpd ? DS_PORT_HPD : 0)),
		(uint8_t)(branch->max_clock_khz / unit_khz),
		(uint8_t)branch->max_depth,
	};

	if (is_detailed && branch->max_clock_khz / unit_khz > UINT8_MAX)
		return fail(DPSINK_ERROR_LIMIT,
			    "branch.max-clock is above %g MHz, the most that this port can state",
			    UINT8_MAX * unit_khz / 1000.0);
	dpcd->bytes[DPCD_DOWNSTREAMPORT_PRESENT] =
		(uint8_t)(DWN_STRM_PORT_PRESENT | coarse_type(type) |
			  (is_detailed ? DETAILED_CAP_INFO_AVAILABLE : 0));
	dpcd->bytes[DPCD_DOWN_STREAM_PORT_COUNT] |= (uint8_t)branch->port_count;
	/* The EDID is the display's, and not the branch's own. */
	dpcd->bytes[DPCD_RECEIVE_PORT0_CAP_0] &= (uint8_t)~LOCAL_EDID_PRESENT;
	for (uint32_t i = 0; i < branch->port_count && i * size < DS_PORT_CAPS_SIZE; i++)
		dpcd_store_write(dpcd, DPCD_DOWNSTREAM_PORT_0 + i * size, port, size);
	return DPSINK_OK;
}

static void put_repeater_capabilities(struct dpcd_store *dpcd,
				      const struct repeater_capabilities *all)
{
	const uint8_t common[] = {
		all->uhbr_rates ? REPEATER_REV_2_0 : REPEATER_REV_1_4,
		(uint8_t)(all->max_rate_mbps / LINK_RATE_UNIT_MBPS),
		(uint8_t)(0x100U >> all->count),
		REPEATER_MODE_TRANSPARENT,
		(uint8_t)all->lanes,
		(uint8_t)(all->wake_timeout_us / EXTENDED_WAKE_TIMEOUT_UNIT_US),
		all->uhbr_rates ? REPEATER_128B132B_SUPPORTED : 0,
		(uint8_t)all->uhbr_rates,
	};
	const uint8_t own[] = { (uint8_t)all->read_interval,
				SWING_LEVEL_3_SUPPORTED | PRE_EMPHASIS_LEVEL_3_SUPPORTED };

	if (all->count > 0)
		dpcd_store_write(dpcd, DPCD_REPEATER_REV, common, sizeof(common));
	for (unsigned hop = 1; hop <= all->count; hop++)
		dpcd_store_write(dpcd,
				 repeater_address(DPCD_REPEATER1_TRAINING_AUX_RD_INTERVAL, hop),
				 own, sizeof(own));
}

/* After the overlay: repeaters that it brings start transparent too, unless it gives their mode. */
static void put_repeater_mode(struct dpcd_store *dpcd, const struct overlay *overlay)
{
	if (!dpcd_store_get(&overlay->given, DPCD_REPEATER_MODE))
		dpcd_store_set(dpcd, DPCD_REPEATER_MODE,
			       dpcd_store_get(dpcd, DPCD_REPEATER_COUNT) ? REPEATER_MODE_TRANSPARENT
									 : 0);
}

static void put_backlight(uint8_t *registers, const struct edp_capabilities *edp)
{
	struct range bits = edp->brightness_bits;

	if (!edp->backlight && !bits.max)
		return;
	registers[DPCD_EDP_GENERAL_CAP_1] |=
		(uint8_t)(TCON_BACKLIGHT_ADJUSTMENT_CAP | edp->backlight);
	registers[DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP] =
		(uint8_t)(BRIGHTNESS_PWM_PIN_CAP |
			  (bits.max ? BRIGHTNESS_AUX_SET_CAP | FREQ_AUX_SET_CAP : 0) |
			  (bits.max > BYTE_BITS ? BRIGHTNESS_BYTE_COUNT : 0));
	registers[DPCD_EDP_PWMGEN_BIT_COUNT] = (uint8_t)bits.max;
	registers[DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MIN] = (uint8_t)bits.min;
	registers[DPCD_EDP_PWMGEN_BIT_COUNT_CAP_MAX] = (uint8_t)bits.max;
}

static void put_edp_capabilities(struct dpcd_store *dpcd, const struct edp_capabilities *edp)
{
	uint8_t *registers = dpcd->bytes;

	if (edp->revision) {
		registers[DPCD_EDP_CONFIGURATION_CAP] =
			ALTERNATE_SCRAMBLER_RESET_CAP | DPCD_DISPLAY_CONTROL_CAPABLE;
		registers[DPCD_EDP_REV] = (uint8_t)(edp->revision - 1);
		registers[DPCD_EDP_GENERAL_CAP_1] = EDP_SET_POWER_CAP;
	}
	for (size_t i = 0; i < SUPPORTED_LINK_RATES_MAX; i++) {
		uint32_t units = edp->rates.mbps[i] * RATE_TABLE_UNITS_PER_MBPS;

		registers[DPCD_SUPPORTED_LINK_RATES + 2 * i] = (uint8_t)units;
		registers[DPCD_SUPPORTED_LINK_RATES + 2 * i + 1] = (uint8_t)(units >> BYTE_BITS);
	}
	put_backlight(registers, edp);
	registers[DPCD_PSR_SUPPORT] = (uint8_t)edp->psr;
	if (edp->psr && !edp->psr_exit_training)
		registers[DPCD_PSR_CAPS] = PSR_NO_TRAIN_ON_EXIT;
}

static int put_overlay(struct dpcd_store *dpcd, const struct overlay *overlay)
{
	for (uint32_t address = 0; overlay_next(overlay, &address); address++)
		if (!dpcd_store_set(dpcd, address, dpcd_store_get(&overlay->values, address)))
			return fail(
				DPSINK_ERROR_LIMIT,
				"no room for dpcd.%05Xh: a sink holds at most %u pages of %u registers, its own included",
				address, DPCD_PAGES_MAX, DPCD_PAGE_SIZE);
	return DPSINK_OK;
}

static void hold_down(struct dpcd_store *dpcd, uint32_t address, uint8_t max)
{
	if (dpcd_store_get(dpcd, address) > max)
		dpcd_store_set(dpcd, address, max);
}

/*
 * The overlay goes on twice: first so that the extended block copies it, then so that it wins
 * over that copy, and over the values that keep sources older than DisplayPort 1.3 working.
 */
int panel_compile_dpcd(struct dpsink_panel *panel)
{
	struct dpcd_store *dpcd = &panel->config.dpcd;
	uint8_t block[RECEIVER_CAP_SIZE];

	dpcd_store_init(dpcd);
	put_capabilities(dpcd, &panel->values.link);
	put_coding_capabilities(dpcd, &panel->values.link);
	if (put_branch_capabilities(dpcd, &panel->values.branch) < 0)
		return DPSINK_ERROR_LIMIT;
	put_mst_capabilities(dpcd, panel->values.mst_port_count);
	put_repeater_capabilities(dpcd, &panel->values.repeaters);
	put_edp_capabilities(dpcd, &panel->values.edp);

	int result = put_overlay(dpcd, &panel->overlay);

	put_repeater_mode(dpcd, &panel->overlay);
	dpcd_store_read(dpcd, DPCD_REV, block, sizeof(block));
	if (result < 0 || !(block[DPCD_TRAINING_AUX_RD_INTERVAL] & EXTENDED_RECEIVER_CAP_PRESENT))
		return result;
	if (!dpcd_store_write(dpcd, DPCD_EXTENDED_CAPS, block, sizeof(block)))
		return fail(DPSINK_ERROR_LIMIT,
			    "the dpcd settings leave no room for the capabilities at 02200h");
	hold_down(dpcd, DPCD_REV, LEGACY_REVISION);
	hold_down(dpcd, DPCD_MAX_LINK_RATE, LINK_RATE_HBR2);
	return put_overlay(dpcd, &panel->overlay);
}
