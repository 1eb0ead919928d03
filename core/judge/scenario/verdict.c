/* How a scenario ends, and the message that says why. */
#include "core/judge/scenario/engine.h"
#include "core/model/describe.h"

#include <stdlib.h>
#include <string.h>

/* The registry's table from a check's id to the line that forbade it. */
#define FORBIDDEN "forbidden"

int script_line(lua_State *lua)
{
	lua_Debug frame;

	for (int level = 0; lua_getstack(lua, level, &frame); level++) {
		if (lua_getinfo(lua, "lS", &frame) && frame.currentline > 0 &&
		    strcmp(frame.short_src, CHUNK_NAME) == 0)
			return frame.currentline;
	}
	return 0;
}

static struct line open_message(struct scenario *scenario, int line_number)
{
	struct line line = line_open(scenario->message, sizeof(scenario->message));

	line_add(&line, scenario->name);
	if (line_number > 0) {
		line_add(&line, ":");
		line_add_number(&line, (uint64_t)line_number);
	}
	line_add(&line, ": ");
	if (scenario->variant[0]) {
		line_add(&line, scenario->variant);
		line_add(&line, ": ");
	}
	return line;
}

/* What the script was attending to when it failed. */
static enum topic topic_of_failure(const struct scenario *scenario)
{
	const uint64_t i2c_names =
		NAME_BIT(EVENT_I2C_READ) | NAME_BIT(EVENT_I2C_WRITE) | NAME_BIT(EVENT_I2C_STATUS);
	const struct script_event *seen = scenario->present;
	uint64_t names = scenario->wait.names;

	if (seen && seen->name == EVENT_FINDING && strstr(seen->event.finding.text, "I2C"))
		return TOPIC_I2C;
	/* The transaction that failed it is the last one. */
	if (seen && (seen->name == EVENT_FINDING || seen->name <= EVENT_AUX))
		return scenario->causes.last_topic == TOPIC_I2C ? TOPIC_I2C : TOPIC_ANY;
	if (!(names & AUX_NAMES) &&
	    !(sink_pins(emulator_sink(scenario->sink)) & DPSINK_PIN_VIDEO_ON) &&
	    scenario->causes.trainings.count)
		return TOPIC_TRAINING;
	names = (names & AUX_NAMES ? names : scenario->handled_names) & AUX_NAMES;
	return names && !(names & ~i2c_names) ? TOPIC_I2C : TOPIC_ANY;
}

void verdict_set(struct scenario *scenario, enum scenario_state state, int line, const char *text)
{
	if (scenario->state != SCENARIO_RUNNING)
		return;

	struct line message = open_message(scenario, line);
	size_t length = strnlen(text, SCENARIO_MESSAGE_MAX / 4);

	/* Cut between characters, and leave room for the transactions. */
	while (length && ((uint8_t)text[length] & 0xc0U) == 0x80U)
		length--;
	line_add_span(&message, text, length);
	scenario->state = state;
	if (state == SCENARIO_FAILED)
		scenario->topic = topic_of_failure(scenario);
}

int verdict_raise(lua_State *lua, enum scenario_state state, const char *text)
{
	verdict_set(scenario_of(lua), state, script_line(lua), text);
	lua_pushnil(lua);
	return lua_error(lua);
}

void verdict_from_error(struct scenario *scenario, lua_State *thread, int status)
{
	static const char prefix[] = CHUNK_NAME ":";
	const char *text = "an error was raised with no text";
	int line = script_line(thread);
	char *end = NULL;

	if (status == LUA_ERRMEM)
		text = "out of memory: a script has 16 MiB, and a string at most 128 KiB";
	else if (lua_type(thread, -1) == LUA_TSTRING)
		text = lua_tostring(thread, -1);
	if (strncmp(text, prefix, strlen(prefix)) == 0) {
		long number = strtol(text + strlen(prefix), &end, 10);

		if (number > 0 && strncmp(end, ": ", 2) == 0) {
			line = (int)number;
			text = end + 2;
		}
	}
	verdict_set(scenario, SCENARIO_BROKEN, line ? line : scenario->hook_line, text);
}

void verdict_conclude(struct scenario *scenario)
{
	static const char *const labels[] = {
		[SCENARIO_FAILED] = "failed: ",
		[SCENARIO_SKIPPED] = "skipped: ",
		[SCENARIO_BROKEN] = "broken: ",
		[SCENARIO_UNJUDGED] = "unjudged: ",
	};
	char note[SCENARIO_MESSAGE_MAX + 16];

	if (scenario->state == SCENARIO_PASSED && scenario->unshown[0]) {
		scenario->state = SCENARIO_RUNNING;
		scenario->variant[0] = '\0';
		verdict_set(scenario, SCENARIO_SKIPPED, 0, scenario->unshown);
	}
	if (scenario->state == SCENARIO_PASSED && scenario->has_waited && !scenario->unwatched_line)
		return;
	if (scenario->state == SCENARIO_PASSED)
		scenario->state = SCENARIO_RUNNING;
	if (!scenario->has_waited)
		verdict_set(scenario, SCENARIO_UNJUDGED, 0,
			    "it ended without waiting for a source, so it tested nothing");
	verdict_set(scenario, SCENARIO_FAILED, scenario->unwatched_line,
		    "the source had left, so this wait showed nothing");
	(void)snprintf(note, sizeof(note), "%s%s", labels[scenario->state], scenario->message);
	emulator_note(scenario->sink, "scenario", note);

	size_t used = strlen(scenario->message);
	struct line line = line_open(scenario->message + used, sizeof(scenario->message) - used);

	if (scenario->state == SCENARIO_FAILED)
		causes_add_evidence(&scenario->causes, scenario->topic, &line);
}

const char *scenario_message(struct scenario *scenario)
{
	const struct wait *wait = &scenario->wait;

	if (scenario->state == SCENARIO_PASSED || !scenario->sink)
		return "";
	if (scenario->state != SCENARIO_RUNNING)
		return scenario->message;

	struct line line = open_message(scenario, wait->line);

	if (wait->kind == WAIT_SURVIVE) {
		line_add(&line, "waiting for the source to exit or go idle");
		return scenario->message;
	}
	line_add(&line, wait->kind == WAIT_EXPECT || wait->kind == WAIT_AWAIT ? "waiting up to "
									      : "waiting ");
	describe_duration(&line, wait->duration_us);
	if (wait->kind != WAIT_TIME)
		line_add(&line, wait->kind == WAIT_EXPECT_NO ? " to see no " : " for ");
	line_add(&line, wait->what);
	return scenario->message;
}

/* A built-in scenario forbids every error. A waived check publishes no finding. */
void verdict_judge_finding(lua_State *lua, const struct script_event *seen)
{
	struct scenario *scenario = scenario_of(lua);
	const struct finding_event *finding = &seen->event.finding;

	luaL_getsubtable(lua, LUA_REGISTRYINDEX, FORBIDDEN);
	if (lua_getfield(lua, -1, finding->id) != LUA_TNIL ||
	    (scenario->is_builtin && finding->severity == SEVERITY_ERROR)) {
		int line = lua_isnil(lua, -1) ? scenario->wait.line : (int)lua_tointeger(lua, -1);

		verdict_set(scenario, SCENARIO_FAILED, line,
			    lua_pushfstring(lua, "%s: %s", finding->id, finding->text));
		lua_error(lua);
	}
	lua_pop(lua, 2);
}

static int rule_on_checks(lua_State *lua, bool forbid)
{
	struct scenario *scenario = scenario_of(lua);
	const char *what = forbid ? "forbid" : "waive";
	int count = lua_gettop(lua);

	luaL_checkany(lua, 1);
	luaL_getsubtable(lua, LUA_REGISTRYINDEX, FORBIDDEN);
	for (int i = 1; i <= count; i++) {
		const char *id = value_text(lua, i, what);

		if (!check_find(id) ||
		    (!forbid && scenario->checker && checker_waive(scenario->checker, id) < 0))
			return raise_last_error(lua, what);
		if (forbid)
			lua_pushinteger(lua, script_line(lua));
		else
			lua_pushnil(lua);
		lua_setfield(lua, -2, id);
	}
	return 0;
}

static int script_forbid(lua_State *lua)
{
	return rule_on_checks(lua, true);
}

static int script_waive(lua_State *lua)
{
	return rule_on_checks(lua, false);
}

static int script_fail(lua_State *lua)
{
	return verdict_raise(lua, SCENARIO_FAILED, luaL_optstring(lua, 1, "failed"));
}

static int script_check(lua_State *lua)
{
	luaL_checkany(lua, 1);
	if (!lua_toboolean(lua, 1))
		return verdict_raise(lua, SCENARIO_FAILED,
				     luaL_optstring(lua, 2, "a check failed"));
	lua_settop(lua, 1);
	return 1;
}

static int script_skip(lua_State *lua)
{
	return verdict_raise(lua, SCENARIO_SKIPPED, luaL_optstring(lua, 1, "skipped"));
}

int verdict_set_unshown(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);

	(void)snprintf(scenario->unshown, sizeof(scenario->unshown), "%s",
		       luaL_optstring(lua, 1, ""));
	return 0;
}

static int script_variant(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);
	size_t length;
	const char *text = luaL_optlstring(lua, 1, "", &length);

	if (length >= sizeof(scenario->variant))
		return luaL_error(lua, "variant: the text has more than %d bytes",
				  (int)sizeof(scenario->variant) - 1);
	memcpy(scenario->variant, text, length + 1);
	quota_charge(lua, COMMAND_COST);
	if (length)
		emulator_note(scenario->sink, "scenario", text);
	return 0;
}

void verdict_open(lua_State *lua)
{
	static const luaL_Reg functions[] = {
		{ "fail", script_fail },     { "check", script_check }, { "skip", script_skip },
		{ "forbid", script_forbid }, { "waive", script_waive }, { 0 },
	};

	luaL_setfuncs(lua, functions, 0);
	lua_register(lua, "variant", script_variant);
}
