/* From settings to what the sink runs on: registers, timing limits and an EDID. */
#include "core/base/error.h"
#include "core/emulator/profile/model.h"

#define DEFAULT_REFRESH_HZ 60U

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
	    compile_edid(panel, &mode) < 0 || panel_compile_dpcd(panel) < 0)
		return NULL;
	if (panel->takes_any_timing)
		panel->config.settings.timing.h_active = UINT32_MAX;
	panel->config.fault_count = panel->fault_count;
	for (size_t i = 0; i < panel->fault_count; i++)
		panel->config.faults[i] = panel->faults[i].rule;
	ports_compile(panel);
	panel_find_warnings(panel);
	panel->compiled = true;
	return &panel->config;
}
