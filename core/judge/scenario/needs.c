/* needs, has, source and user_panel: what a script knows of the source and of the user's panel. */
#include "core/base/parse.h"
#include "core/emulator/profile/adapt.h"
#include "core/judge/scenario/engine.h"

#include <string.h>

#define TOP_RATE_MBPS 20000U

struct needs {
	uint32_t features;
	struct source_traits link; /* The least rate and lane count */
	uint32_t revision;
};

static void read_link_needs(lua_State *lua, struct needs *needs)
{
	static const char *const revisions[] = { "1.0", "1.1", "1.2", "1.3", "1.4", NULL };
	const char *key = value_text(lua, -2, "a need's name");
	const char *value = luaL_tolstring(lua, -1, NULL);
	int result = DPSINK_OK;

	if (strcmp(key, "rate") == 0)
		result = source_traits_set_rate(&needs->link, value);
	else if (strcmp(key, "lanes") == 0)
		result = source_traits_set_lanes(&needs->link, value);
	else if (strcmp(key, "revision") == 0)
		needs->revision = 0x10 + value_choice(lua, -1, "revision", revisions);
	else
		luaL_error(lua, "needs: unknown key \"%s\"; the keys are lanes, rate and revision",
			   key);
	if (result < 0)
		raise_last_error(lua, "needs");
	lua_pop(lua, 1);
}

static uint32_t read_feature(lua_State *lua, int index)
{
	const char *name = value_text(lua, index, "a feature");
	int found = feature_find(name, strlen(name));

	return found < 0 ? (uint32_t)raise_last_error(lua, "needs") : FEATURE_BIT(found);
}

static struct needs read_needs(lua_State *lua)
{
	struct needs needs = { 0 };

	luaL_checkany(lua, 1);
	quota_charge(lua, 100);
	for (int i = 1, count = lua_gettop(lua); i <= count; i++) {
		if (!lua_istable(lua, i)) {
			needs.features |= read_feature(lua, i);
			continue;
		}
		for (lua_pushnil(lua); lua_next(lua, i); lua_pop(lua, 1)) {
			quota_charge(lua, 100);
			if (lua_isinteger(lua, -2))
				needs.features |= read_feature(lua, -1);
			else
				read_link_needs(lua, &needs);
		}
	}
	return needs;
}

static const struct feature *first_of(uint32_t features)
{
	return feature_at((size_t)__builtin_ctz(features));
}

/* Each of these pushes the reason why a need is not met and returns it, or returns NULL. */
static const char *unmet_by_source(lua_State *lua, const struct needs *needs)
{
	const struct source_traits *traits = &scenario_of(lua)->traits;
	uint32_t lacking = needs->features & source_traits_lacks(traits);
	char rate[VALUE_TEXT_MAX];

	if (lacking & FEATURE_BIT(FEATURE_IRQ) && traits->is_one_shot)
		return lua_pushstring(lua, "a source that trains once and exits serves no IRQ_HPD");
	if (lacking)
		return lua_pushfstring(lua, "the source lacks %s", first_of(lacking)->name);
	if (traits->max_lanes && needs->link.max_lanes > traits->max_lanes)
		return lua_pushfstring(lua, "the source has fewer than %d lanes",
				       (int)needs->link.max_lanes);
	if (traits->max_rate_mbps && needs->link.max_rate_mbps > traits->max_rate_mbps)
		return lua_pushfstring(lua, "the source does not reach %s",
				       format_rate(needs->link.max_rate_mbps, rate));
	return NULL;
}

static const char *unmet_by_panel(lua_State *lua, const struct needs *needs,
				  struct dpsink_panel *panel)
{
	const struct sink_config *config = panel_compile(panel);
	struct panel_offer offer = panel_offer_of(panel);
	uint32_t lacking = needs->features & ~features_of_panel(config);
	char rate[VALUE_TEXT_MAX];

	if (lacking)
		return lua_pushfstring(lua, "the panel lacks %s", first_of(lacking)->in_panel);
	if (needs->link.max_lanes > offer.lanes)
		return lua_pushfstring(lua, "the panel has fewer than %d lanes",
				       (int)needs->link.max_lanes);
	if (needs->link.max_rate_mbps > offer.top_mbps ||
	    (needs->link.max_rate_mbps > offer.rate_mbps &&
	     needs->link.max_rate_mbps <= LINK_RATE_HBR3 * LINK_RATE_UNIT_MBPS))
		return lua_pushfstring(lua, "the panel does not reach %s",
				       format_rate(needs->link.max_rate_mbps, rate));
	if (needs->revision > offer.revision)
		return lua_pushfstring(lua, "the panel is older than DPCD 1.%d",
				       (int)needs->revision - 0x10);
	return NULL;
}

/* NULL while the script has yet to bring a panel of its own, which will then do. */
static struct dpsink_panel *panel_in_question(struct scenario *scenario)
{
	if (scenario->is_builtin)
		return scenario->user_panel;
	return scenario->brings_panel ? NULL : emulator_panel(scenario->sink);
}

static const char *unmet(lua_State *lua, const struct needs *needs)
{
	struct dpsink_panel *panel = panel_in_question(scenario_of(lua));
	const char *reason = unmet_by_source(lua, needs);

	return reason || !panel ? reason : unmet_by_panel(lua, needs, panel);
}

static void require(lua_State *lua, const struct needs *needs)
{
	const char *reason = unmet(lua, needs);

	if (reason)
		verdict_raise(lua, SCENARIO_SKIPPED, reason);
}

void needs_feature(lua_State *lua, enum feature_index feature)
{
	require(lua, &(struct needs){ .features = FEATURE_BIT(feature) });
}

void needs_offer(lua_State *lua, const struct panel_offer *offer, uint32_t features)
{
	struct dpsink_panel *panel = scenario_of(lua)->user_panel;
	struct needs needs = {
		.features = features & ~(FEATURE_BIT(FEATURE_EXTENDED_CAPS) - 1),
		.link = { .max_rate_mbps = offer->rate_mbps, .max_lanes = offer->lanes },
		.revision = offer->revision,
	};
	const char *reason = unmet_by_panel(lua, &needs, panel);

	if (!reason && offer->uhbr_rates & ~panel_offer_of(panel).uhbr_rates)
		reason = "the panel lacks one of the 128b/132b rates";
	if (!reason && !offer->has_drive && panel_offer_of(panel).has_drive)
		reason = "the panel does not take so high a drive";
	if (reason)
		verdict_raise(lua, SCENARIO_SKIPPED, reason);
}

static int script_needs(lua_State *lua)
{
	struct needs needs = read_needs(lua);

	require(lua, &needs);
	scenario_of(lua)->needed |= needs.features;
	return 0;
}

static int script_has(lua_State *lua)
{
	struct needs needs = read_needs(lua);
	const char *reason = unmet(lua, &needs);

	lua_pushboolean(lua, !reason);
	if (!reason)
		return 1;
	lua_insert(lua, -2);
	return 2;
}

static void set_features(lua_State *lua, const char *key, uint32_t features)
{
	lua_newtable(lua);
	for (unsigned i = 0; i < FEATURE_COUNT; i++)
		field_set_flag(lua, feature_at(i)->name, features & FEATURE_BIT(i));
	field_set(lua, key);
}

int needs_push_source(lua_State *lua)
{
	const struct source_traits *traits = &scenario_of(lua)->traits;

	lua_newtable(lua);
	set_features(lua, "lacks", source_traits_lacks(traits));
	field_set_number(lua, "max_rate_mbps",
			 traits->max_rate_mbps ? traits->max_rate_mbps : TOP_RATE_MBPS);
	field_set_number(lua, "max_lanes", traits->max_lanes ? traits->max_lanes : LANES_MAX);
	field_set_flag(lua, "one_shot", traits->is_one_shot);
	return 1;
}

int needs_push_user_panel(lua_State *lua)
{
	struct dpsink_panel *panel = scenario_of(lua)->user_panel;

	if (!panel) {
		lua_pushboolean(lua, false);
		return 1;
	}

	const struct sink_config *config = panel_compile(panel);
	struct panel_offer offer = panel_offer_of(panel);

	lua_newtable(lua);
	field_set_text(lua, "name", panel_name(panel));
	field_set_number(lua, "revision", offer.revision);
	field_set_number(lua, "lanes", offer.lanes);
	field_set_number(lua, "good_lanes", offer.good_lanes);
	field_set_number(lua, "rate_mbps", offer.rate_mbps);
	field_set_number(lua, "uhbr_rates", offer.uhbr_rates);
	field_set_number(lua, "mode_mbps", offer.mode_mbps);
	field_set_flag(lua, "sound", offer.is_sound);
	set_features(lua, "has", features_of_panel(config));
	lua_pushlstring(lua, (const char *)config->edid, config->edid_size);
	field_set(lua, "edid");
	field_set_bytes(lua, "caps", config->dpcd.bytes, RECEIVER_CAP_SIZE);
	return 1;
}

void needs_open(lua_State *lua)
{
	lua_register(lua, "needs", script_needs);
	lua_register(lua, "has", script_has);
}
