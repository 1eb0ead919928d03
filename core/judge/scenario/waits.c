/* The functions that wait. Each yields, and run.c resumes it for an event or the time. */
#include "core/emulator/remote.h"
#include "core/judge/scenario/engine.h"
#include "core/model/describe.h"

#define WITHIN_DEFAULT_US 5000000U
#define FILTER_INDEX 3

/* An edge does not come if the level is already there, which surprises people. */
static const char *explain_absence(struct scenario *scenario, struct line *cause)
{
	const struct sink *sink = emulator_sink(scenario->sink);
	bool video_on = sink_pins(sink) & DPSINK_PIN_VIDEO_ON;
	bool hpd = sink_pins(sink) & DPSINK_PIN_HPD;
	bool awake = sink->announced.power == POWER_D0;
	const struct {
		uint64_t edge;
		bool holds;
		const char *text;
	} levels[] = {
		{ MILESTONE_BIT(MILESTONE_VIDEO_ON), video_on, "VIDEO_ON was already high" },
		{ MILESTONE_BIT(MILESTONE_VIDEO_OFF), !video_on, "VIDEO_ON was already low" },
		{ NAME_BIT(EVENT_HPD_HIGH), hpd, "HPD was already high" },
		{ NAME_BIT(EVENT_HPD_LOW), !hpd, "HPD was already low" },
		{ MILESTONE_BIT(MILESTONE_PLUG), hpd, "the sink was already plugged in" },
		{ MILESTONE_BIT(MILESTONE_TRAINED), link_is_trained(&sink->link),
		  "the link was already trained" },
		{ MILESTONE_BIT(MILESTONE_WAKE), awake, "the sink was already awake" },
		{ MILESTONE_BIT(MILESTONE_SLEEP), !awake, "the sink was already asleep" },
		{ NAME_BIT(EVENT_CONNECT), emulator_has_source(scenario->sink),
		  "a source was already connected" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(levels); i++) {
		if (levels[i].edge == scenario->wait.names && levels[i].holds)
			return levels[i].text;
	}
	if (sink->plugged && !video_on && !(scenario->wait.names & AUX_NAMES) &&
	    causes_explain_darkness(&scenario->causes, cause))
		return cause->text;
	if (!emulator_has_source(scenario->sink) && !scenario->traits.is_one_shot)
		return "the source had left";
	if (!sink->plugged)
		return "the sink was unplugged";
	if (scenario->wait.names != MILESTONE_BIT(MILESTONE_VIDEO_ON))
		return NULL;
	if (scenario->causes.trainings.count == 0 && !link_is_trained(&sink->link))
		return "the source did not begin to train";
	if (!awake)
		return "the link was trained, but the sink is asleep";
	return link_is_trained(&sink->link) ? "the link was trained, but had no valid video"
					    : "the link was trained, but did not stay so";
}

static int fail_wait(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);
	const struct wait *wait = &scenario->wait;
	char text[512];
	struct line line = line_open(text, sizeof(text));

	line_add(&line, wait->kind == WAIT_EXPECT_NO ? "expected no " : "expected ");
	line_add(&line, wait->what);
	line_add(&line, wait->kind == WAIT_EXPECT_NO ? " for " : " within ");
	describe_duration(&line, wait->duration_us);
	if (!scenario->present && wait->kind == WAIT_EXPECT_NO) {
		line_add(&line, ", but the source had left");
	} else if (!scenario->present) {
		char cause_text[256];
		struct line cause = line_open(cause_text, sizeof(cause_text));
		const char *reason = explain_absence(scenario, &cause);

		line_add(&line, reason ? ", but none came: " : ", but none came");
		line_add(&line, reason ? reason : "");
	} else if (wait->ends_us == TIME_NEVER) {
		line_add(&line, ", but one came before the source connected");
	} else if (scenario_now_us(scenario) + wait->duration_us < wait->ends_us) {
		line_add(&line, ", but one came before the last command reached the adapter");
	} else {
		line_add(&line, ", but one came after ");
		describe_duration(&line,
				  scenario_now_us(scenario) + wait->duration_us - wait->ends_us);
	}
	return verdict_raise(lua, SCENARIO_FAILED, text);
}

static int go_on(lua_State *lua, int status, lua_KContext context)
{
	struct scenario *scenario = scenario_of(lua);
	enum wait_kind kind = scenario->wait.kind;

	(void)status;
	scenario->has_waited |= scenario->has_met_source;
	if (!scenario->present) {
		/* A source that is gone does nothing wrong, and that proves nothing. */
		bool is_vacuous =
			scenario->source_left && !(scenario->wait.names & NAME_BIT(EVENT_CONNECT));

		if (is_vacuous && kind == WAIT_AWAIT)
			scenario->unwatched_line = scenario->wait.line;
		lua_pushnil(lua);
		return kind == WAIT_EXPECT || (kind == WAIT_EXPECT_NO && is_vacuous)
			       ? fail_wait(lua)
			       : 1;
	}
	if (!filter_matches(lua, FILTER_INDEX, scenario->present))
		return lua_yieldk(lua, 0, context, go_on);
	return kind == WAIT_EXPECT_NO ? fail_wait(lua) : 1;
}

static int begin(lua_State *lua, enum wait_kind kind, uint64_t names, uint64_t duration_us)
{
	struct scenario *scenario = scenario_of(lua);
	struct wait *wait = &scenario->wait;

	if (lua != scenario->script || !lua_isyieldable(lua))
		return luaL_error(lua, "only the script itself can wait, not a handler, a hook or "
				       "a \"where\" function");
	quota_charge(lua, 20);
	/* The time that a command took to reach an adapter is not the source's. */
	*wait = (struct wait){
		.kind = kind,
		.names = names,
		.duration_us = duration_us,
		.ends_us = scenario->has_met_source && kind != WAIT_SURVIVE
				   ? emulator_acted_us(scenario->sink) + duration_us
				   : TIME_NEVER,
		.line = script_line(lua),
	};
	if (names) {
		struct line line = line_open(wait->what, sizeof(wait->what));

		filter_describe(lua, FILTER_INDEX, &line);
	}
	return lua_yieldk(lua, 0, 0, go_on);
}

static int wait_for_event(lua_State *lua, enum wait_kind kind)
{
	uint64_t within_us = WITHIN_DEFAULT_US;

	lua_settop(lua, FILTER_INDEX - 1);

	uint64_t names = filter_push(lua, 1, 2, true);

	if (lua_istable(lua, 2) && lua_getfield(lua, 2, "within") != LUA_TNIL)
		within_us = value_time_us(lua, -1, "within");
	lua_settop(lua, FILTER_INDEX);
	return begin(lua, kind, names, within_us);
}

static int script_wait(lua_State *lua)
{
	return begin(lua, WAIT_TIME, 0, value_time_us(lua, 1, "wait"));
}

static int script_expect(lua_State *lua)
{
	return wait_for_event(lua, WAIT_EXPECT);
}

static int script_expect_no(lua_State *lua)
{
	return wait_for_event(lua, WAIT_EXPECT_NO);
}

static int script_await(lua_State *lua)
{
	return wait_for_event(lua, WAIT_AWAIT);
}

static int script_survive(lua_State *lua)
{
	static const char *const keys[] = { "transactions", "time", NULL };
	struct budget budget = BUDGET_DEFAULT;

	if (!lua_isnoneornil(lua, 1)) {
		luaL_checktype(lua, 1, LUA_TTABLE);
		value_check_keys(lua, 1, "survive", keys);
		if (lua_getfield(lua, 1, "transactions") != LUA_TNIL)
			budget.transactions = value_number(lua, -1, "transactions", UINT32_MAX);
		if (lua_getfield(lua, 1, "time") != LUA_TNIL)
			budget.time_us = value_time_us(lua, -1, "time");
	}
	if (!budget.transactions || !budget.time_us)
		return luaL_error(lua, "survive: both limits must be above 0");
	scenario_of(lua)->budget = budget;
	return begin(lua, WAIT_SURVIVE, 0, 0);
}

const struct budget *scenario_budget(const struct scenario *scenario)
{
	bool survives = scenario->state == SCENARIO_RUNNING && scenario->wait.kind == WAIT_SURVIVE;

	return survives ? &scenario->budget : NULL;
}

static int script_now(lua_State *lua)
{
	lua_pushinteger(lua, (lua_Integer)scenario_now_us(scenario_of(lua)));
	return 1;
}

void waits_open(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "wait", script_wait },
		{ "expect", script_expect },
		{ "expect_no", script_expect_no },
		{ "await", script_await },
		{ "survive", script_survive },
		{ "now", script_now },
		{ 0 },
	};

	luaL_setfuncs(lua, functions, 0);
}
