/* What is allowed in a panel, since a test may want it, but is more often a slip. */
#include "core/base/error.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/port_faults.h"
#include "core/emulator/profile/ports.h"
#include "edid/check.h"

#include <stdarg.h>
#include <string.h>

static void warn(struct dpsink_panel *panel, const char *format, ...) PRINTF_LIKE(2);

static void warn(struct dpsink_panel *panel, const char *format, ...)
{
	va_list arguments;

	if (panel->warning_count == PANEL_WARNINGS_MAX) {
		snprintf(panel->warnings[PANEL_WARNINGS_MAX - 1], PANEL_WARNING_SIZE,
			 "further warnings are left out");
		return;
	}
	va_start(arguments, format);
	vsnprintf(panel->warnings[panel->warning_count++], PANEL_WARNING_SIZE, format, arguments);
	va_end(arguments);
}

static void check_channel(struct dpsink_panel *panel, const struct channel *channel,
			  const char *whose)
{
	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		if (channel->swing[lane] + channel->pre_emphasis[lane] > (int)DRIVE_LEVEL_MAX) {
			warn(panel,
			     "%slane %u needs swing %u and pre-emphasis %u, but a sum above 3 is illegal on the wire, so no correct source can train it",
			     whose, lane, channel->swing[lane], channel->pre_emphasis[lane]);
			return;
		}
	}
}

static void check_hops(struct dpsink_panel *panel)
{
	const struct sink_settings *settings = &panel->config.settings;
	unsigned count =
		repeater_count_of(dpcd_store_get(&panel->config.dpcd, DPCD_REPEATER_COUNT));
	struct channel inherited;

	memset(&inherited, UINT8_MAX, sizeof(inherited));
	for (unsigned hop = 1; hop <= REPEATERS_MAX; hop++) {
		struct channel channel = channel_of_hop(settings, hop);
		char whose[sizeof("repeater 4294967295's ")];

		if (memcmp(&settings->repeater_channels[hop - 1], &inherited, sizeof(inherited)) ==
		    0)
			continue;
		snprintf(whose, sizeof(whose), "repeater %u's ", hop);
		if (hop <= count)
			check_channel(panel, &channel, whose);
		else
			warn(panel, "%ssettings do nothing while repeaters.count is %u", whose,
			     count);
	}
}

static void check_link(struct dpsink_panel *panel)
{
	const struct link_capabilities *link = &panel->values.link;
	uint32_t rate = link->max_rate_mbps / LINK_RATE_UNIT_MBPS;

	/* Registers that are given as bytes are served unvalidated. */
	if (dpcd_store_get(&panel->overlay.given, DPCD_REV))
		return;
	if (rate > LINK_RATE_HBR2 && link->revision < 0x13)
		warn(panel,
		     "link.max-rate is above hbr2, which sources may ignore unless link.revision is 1.4");
	else if (rate > LINK_RATE_HBR && link->revision < 0x12)
		warn(panel,
		     "link.max-rate is above hbr, which sources may ignore unless link.revision is 1.2 or later");
	if (link->patterns & 1U << 4 && link->revision < 0x14)
		warn(panel,
		     "link.patterns has tps4, which sources may ignore unless link.revision is 1.4");
}

static bool is_outside(const struct range *range, uint64_t value)
{
	return value < range->min || value > range->max;
}

static void check_timing(struct dpsink_panel *panel)
{
	const struct timing_limits *limits = &panel->config.settings.timing;
	struct edid_mode mode = panel_mode(panel);
	uint64_t h_total = edid_axis_total(&mode.h);
	uint64_t v_total = edid_axis_total(&mode.v);
	const char *key = NULL;

	if (!limits->h_active)
		return;
	if (is_outside(&limits->pixel_khz, mode.pixel_khz))
		key = "pixel-clock";
	else if (is_outside(&limits->h_total, h_total))
		key = "h-total";
	else if (is_outside(&limits->v_total, v_total))
		key = "v-total";
	else if (is_outside(&limits->refresh_millihertz,
			    mode.pixel_khz * UINT64_C(1000000) / (h_total * v_total)))
		key = "refresh";
	if (key)
		warn(panel, "the nominal timing is outside timing.%s-range", key);
}

static void on_edid_warning(void *user, const char *message)
{
	warn(user, "%s; it is served as given", message);
}

static bool has_active_size(void *user, const struct video_timing *timing)
{
	const struct edid_mode *mode = user;

	return timing->h_active == mode->h.active && timing->v_active == mode->v.active;
}

static void check_edid(struct dpsink_panel *panel)
{
	struct edid_mode mode = panel_mode(panel);

	if (panel->config.edid_size == 0 && panel->values.edid_source == EDID_SOURCE_AUTO)
		warn(panel,
		     "the panel has no EDID; give edid.file or a timing, or confirm it with edid.source = none");
	if (!panel_serves_given_edid(panel))
		return;
	edid_check(panel->edid, panel->edid_size, on_edid_warning, panel);
	if (panel->display_set_after_edid)
		warn(panel,
		     "the edid settings do not change an EDID that is given as bytes; set edid.source = generated");
	if (panel->mode_set_after_edid && mode.h.active &&
	    !edid_visit_timings(panel->edid, panel->edid_size, has_active_size, &mode))
		warn(panel,
		     "the EDID does not list %ux%u; set edid.source = generated to make one that does",
		     mode.h.active, mode.v.active);
}

static void on_idle_rule(struct dpsink_panel *panel, uint32_t path, const char *name,
			 const char *reason)
{
	char text[VALUE_TEXT_MAX];

	warn(panel, "fault.%s of the panel on port %s does not act: %s", name,
	     format_port(path, text), reason);
}

static void check_ports(struct dpsink_panel *panel)
{
	const struct port_table *ports = &panel->ports;
	char text[VALUE_TEXT_MAX];

	if (ports->count > 0 && !(dpcd_store_get(&panel->config.dpcd, DPCD_MSTM_CAP) & MST_CAP))
		warn(panel, "no source will find the panels on the ports; set mst.ports");
	for (size_t i = 0; i < ports->count; i++) {
		if (ports->entries[i].idle_settings[0])
			warn(panel,
			     "the panel on port %s has no link or AUX channel of its own, so these do nothing: %s",
			     format_port(ports->entries[i].path, text),
			     ports->entries[i].idle_settings);
	}
	port_faults_visit_idle(panel, on_idle_rule);
}

void panel_find_warnings(struct dpsink_panel *panel)
{
	panel->warning_count = 0;
	for (size_t i = 0; i < panel->text_warning_count; i++)
		warn(panel, "%s", panel->text_warnings[i]);
	check_link(panel);
	check_channel(panel, &panel->config.settings.channel, "");
	check_hops(panel);
	check_timing(panel);
	check_edid(panel);
	check_ports(panel);
}
