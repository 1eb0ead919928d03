/* How a built-in scenario's panels and commands follow the user's panel and the source's traits. */
#include "core/emulator/profile/adapt.h"

#include "core/base/parse.h"
#include "core/emulator/profile/settings.h"
#include "core/judge/scenario/engine.h"

#include <string.h>

bool adapt_is_needed(const struct scenario *scenario)
{
	const struct source_traits *traits = &scenario->traits;

	return scenario->is_builtin &&
	       (scenario->user_panel || traits->max_rate_mbps || traits->max_lanes ||
		traits->lacks & FEATURE_BIT(FEATURE_EDID));
}

static const char *value_of(const struct control_parameter *parameters, size_t count,
			    const char *key)
{
	for (size_t i = 0; i < count; i++) {
		if (strcmp(parameters[i].key, key) == 0)
			return parameters[i].value;
	}
	return NULL;
}

void adapt_command(lua_State *lua, const char *name, const struct control_parameter *parameters,
		   size_t count)
{
	const char *irq = value_of(parameters, count, "irq");
	bool is_plugging = strcmp(name, "plug") == 0 || strcmp(name, "unplug") == 0;

	if (strcmp(name, "test_request") == 0)
		needs_feature(lua, FEATURE_TEST_REQUESTS);
	if (strcmp(name, "irq") == 0 || (is_plugging && value_of(parameters, count, "port")) ||
	    (strcmp(name, "drop_link") == 0 && !(irq && strcmp(irq, "false") == 0)))
		needs_feature(lua, FEATURE_IRQ);
	else if (is_plugging)
		needs_feature(lua, FEATURE_HOTPLUG);
}

/* Raw registers win over the other settings, and giving an EDID resets its source. */
static bool comes_last(const char *key)
{
	return strncmp(key, SETTING_DPCD_PREFIX, strlen(SETTING_DPCD_PREFIX)) == 0 ||
	       strcmp(key, "edid.source") == 0;
}

static int make_settings(struct dpsink_panel *panel, const struct control_parameter *settings,
			 size_t count)
{
	int result = DPSINK_OK;

	for (int last = 0; last <= 1; last++) {
		for (size_t i = 0; result == DPSINK_OK && i < count; i++) {
			if (comes_last(settings[i].key) == last &&
			    strcmp(settings[i].key, SETTING_BASE) != 0)
				result = panel_override(panel, settings[i].key, settings[i].value);
		}
	}
	return result;
}

static int fit_user_panel(struct scenario *scenario, struct dpsink_panel *panel,
			  const struct control_parameter *settings, size_t count)
{
	const char *rate = value_of(settings, count, "link.max-rate");
	const char *uhbr = value_of(settings, count, "link.uhbr-rates");
	uint32_t mbps;

	panel_keep_flaws(panel, scenario->user_panel);
	/* The scenario knows nothing of the rates that this panel offers in other ways. */
	if (rate && (!uhbr || strcmp(uhbr, "none") == 0) &&
	    !value_of(settings, count, "edp.rates") && parse_rate(rate, &mbps) == DPSINK_OK)
		return panel_limit_rate(panel, mbps);
	return DPSINK_OK;
}

static int fit_source(struct scenario *scenario, struct dpsink_panel *panel)
{
	const struct source_traits *traits = &scenario->traits;
	uint32_t about_mode = FEATURE_BIT(FEATURE_EDID) | FEATURE_BIT(FEATURE_DSC);
	int result =
		traits->max_rate_mbps ? panel_limit_rate(panel, traits->max_rate_mbps) : DPSINK_OK;

	if (result < 0 || scenario->user_panel)
		return result;
	if (traits->lacks & FEATURE_BIT(FEATURE_EDID))
		panel_take_any_timing(panel);
	else if (!(scenario->needed & about_mode))
		return panel_fit_mode(panel, traits->max_lanes ? traits->max_lanes : LANES_MAX);
	return DPSINK_OK;
}

static void announce(struct scenario *scenario, const struct control_parameter *settings,
		     size_t count)
{
	char text[1024];
	struct line line = line_open(text, sizeof(text));

	line_add(&line, "set");
	for (size_t i = 0; i < count; i++) {
		if (strcmp(settings[i].key, SETTING_BASE) == 0 && scenario->user_panel)
			continue;
		line_add(&line, " ");
		line_add(&line, settings[i].key);
		line_add(&line, "=");
		line_add(&line, settings[i].value);
	}
	if (line.length > strlen("set"))
		emulator_note(scenario->sink, "scenario", text);
}

void adapt_panel(lua_State *lua, const char *base, const struct control_parameter *settings,
		 size_t count)
{
	struct scenario *scenario = scenario_of(lua);
	struct dpsink_panel *user = scenario->user_panel;

	base = base ? base : value_of(settings, count, SETTING_BASE);
	quota_charge(lua, COMMAND_COST);
	/* The scenario holds it, since a skip does not return here. */
	dpsink_panel_free(scenario->draft);
	scenario->draft = base && !user ? dpsink_panel_load(base)
					: panel_copy(base ? user : emulator_panel(scenario->sink));

	struct dpsink_panel *panel = scenario->draft;

	/* A scenario either brings its own row of repeaters, or leaves the user's alone. */
	if (panel && user && base && value_of(settings, count, "repeaters.count"))
		panel_clear_repeater_channels(panel);
	else if (panel && user && base)
		panel_fix_repeater_channels(panel);
	if (!panel || make_settings(panel, settings, count) < 0 ||
	    (user && fit_user_panel(scenario, panel, settings, count) < 0) || !panel_compile(panel))
		raise_last_error(lua, "panel");
	if (user) {
		struct panel_offer offer = panel_offer_of(panel);

		needs_offer(lua, &offer, features_of_panel(panel_compile(panel)));
	}
	if (fit_source(scenario, panel) < 0 || !panel_compile(panel) ||
	    emulator_check_panel(scenario->sink, panel_compile(panel)) < 0)
		raise_last_error(lua, "panel");
	announce(scenario, settings, count);
	scenario->draft = NULL;
	if (emulator_change_panel(scenario->sink, panel) < 0)
		raise_last_error(lua, "panel");
}
