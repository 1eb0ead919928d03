/* From settings to what the sink runs on: registers, timing limits and an EDID. */
#include "core/base/error.h"
#include "core/emulator/profile/model.h"

#define DEFAULT_REFRESH_HZ 60U
#define LEGACY_REVISION 0x12U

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
static int compile_dpcd(struct dpsink_panel *panel)
{
	struct dpcd_store *dpcd = &panel->config.dpcd;
	uint8_t block[RECEIVER_CAP_SIZE];

	dpcd_store_init(dpcd);
	put_capabilities(dpcd, &panel->values.link);
	put_coding_capabilities(dpcd, &panel->values.link);
	if (branch_compile(dpcd, &panel->values.branch) < 0)
		return DPSINK_ERROR_LIMIT;
	put_mst_capabilities(dpcd, panel->values.mst_port_count);
	repeaters_put_capabilities(dpcd, &panel->values.repeaters);
	edp_put_capabilities(dpcd, &panel->values.edp);

	int result = put_overlay(dpcd, &panel->overlay);

	repeaters_put_mode(dpcd, &panel->overlay);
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

struct edid_mode panel_mode(const struct dpsink_panel *panel)
{
	struct edid_mode mode = panel->values.mode;
	uint64_t frame = (uint64_t)edid_axis_total(&mode.h) * edid_axis_total(&mode.v);
	/* An EDID counts the clock in tens of kHz. */
	uint32_t default_khz = (uint32_t)((frame * DEFAULT_REFRESH_HZ + 5000) / 10000 * 10);

	if (mode.pixel_khz == 0)
		mode.pixel_khz =
			default_khz > PANEL_CLOCK_MIN_KHZ ? default_khz : PANEL_CLOCK_MIN_KHZ;
	return mode;
}

static void default_range(struct range *range, uint32_t min, uint32_t max)
{
	if (range->max == 0)
		*range = (struct range){ min, max };
}

static int compile_timing(struct timing_limits *limits, const struct edid_mode *mode)
{
	bool has_range = limits->pixel_khz.max || limits->h_total.max || limits->v_total.max ||
			 limits->refresh_millihertz.max;

	if (!mode->h.active && !mode->v.active && !has_range)
		return DPSINK_OK;
	if (!mode->h.active || !mode->v.active)
		return fail(DPSINK_ERROR_INPUT,
			    "a timing needs both timing.h-active and timing.v-active");
	if (mode->pixel_khz > PANEL_CLOCK_MAX_KHZ)
		return fail(
			DPSINK_ERROR_LIMIT,
			"at 60 Hz the timing needs a clock above the limit of %u MHz; set timing.pixel-clock",
			PANEL_CLOCK_MAX_KHZ / 1000);
	limits->h_active = mode->h.active;
	limits->v_active = mode->v.active;
	default_range(&limits->pixel_khz, mode->pixel_khz, mode->pixel_khz);
	default_range(&limits->h_total, edid_axis_total(&mode->h), edid_axis_total(&mode->h));
	default_range(&limits->v_total, edid_axis_total(&mode->v), edid_axis_total(&mode->v));
	default_range(&limits->refresh_millihertz, 0, UINT32_MAX);
	return DPSINK_OK;
}

static int compile_edid(struct dpsink_panel *panel, const struct edid_mode *mode)
{
	struct sink_config *config = &panel->config;
	uint32_t source = panel->values.edid_source;

	config->edid = panel->edid;
	config->edid_size = 0;
	if (panel_serves_given_edid(panel)) {
		config->edid_size = panel->edid_size;
	} else if (source != EDID_SOURCE_NONE && mode->h.active) {
		config->edid = panel->generated_edid;
		config->edid_size = (uint32_t)edid_generate(&panel->values.display, mode,
							    panel->generated_edid);
	} else if (source == EDID_SOURCE_GENERATED) {
		return fail(DPSINK_ERROR_INPUT,
			    "a generated EDID needs timing.h-active and timing.v-active");
	}
	return DPSINK_OK;
}

const struct sink_config *panel_compile(struct dpsink_panel *panel)
{
	struct edid_mode mode = panel_mode(panel);

	if (panel->compiled)
		return &panel->config;
	panel->config.settings = panel->values.sink;
	if (compile_timing(&panel->config.settings.timing, &mode) < 0 ||
	    compile_edid(panel, &mode) < 0 || compile_dpcd(panel) < 0)
		return NULL;
	panel->config.fault_count = panel->fault_count;
	for (size_t i = 0; i < panel->fault_count; i++)
		panel->config.faults[i] = panel->faults[i].rule;
	ports_compile(panel);
	panel_find_warnings(panel);
	panel->compiled = true;
	return &panel->config;
}
