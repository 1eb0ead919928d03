/* sink.COMMAND{}, panel and print: what a script does to the sink. */
#include "core/base/file_policy.h"
#include "core/emulator/profile/panel.h"
#include "core/judge/scenario/engine.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static void write_open(void *user, const char *key, bool is_list)
{
	(void)is_list;
	lua_newtable(user);
	lua_pushvalue(user, -1);
	lua_insert(user, -3);
	field_set(user, key);
	lua_insert(user, -2);
}

static void write_close(void *user)
{
	lua_pop(user, 1);
}

/* The command's table is argument 1. */
static bool takes_time(lua_State *lua, const char *key)
{
	if (strcmp(key, "value") == 0) {
		bool is_delay = lua_getfield(lua, 1, "do") == LUA_TSTRING &&
				strcmp(lua_tostring(lua, -1), "delay") == 0;

		lua_pop(lua, 1);
		return is_delay;
	}
	return strcmp(key, "width") == 0 || strcmp(key, "for") == 0 || strcmp(key, "pulses") == 0;
}

/* Replaces the value on top of the stack with its text. */
static void convert_item(lua_State *lua, const char *key, bool in_list)
{
	int is_whole = 0;
	lua_Integer number = lua_tointegerx(lua, -1, &is_whole);
	char hex[8];

	if (lua_isboolean(lua, -1)) {
		lua_pushstring(lua, lua_toboolean(lua, -1) ? "true" : "false");
	} else if (lua_type(lua, -1) != LUA_TNUMBER) {
		lua_pushstring(lua, value_text(lua, -1, key));
	} else if (takes_time(lua, key)) {
		lua_pushfstring(lua, "%Ius", (lua_Integer)value_time_us(lua, -1, key));
	} else if (!is_whole) {
		lua_pushfstring(lua, "%f", lua_tonumber(lua, -1));
	} else if (in_list && number >= 0 && number <= UINT8_MAX) {
		/* This form reads both as bytes and as a list of numbers. */
		(void)snprintf(hex, sizeof(hex), "0x%02x", (unsigned)number);
		lua_pushstring(lua, hex);
	} else {
		lua_pushfstring(lua, "%I", number);
	}
	lua_remove(lua, -2);
}

static void convert_list(lua_State *lua, const char *key)
{
	int list = lua_gettop(lua);
	lua_Integer count = (lua_Integer)lua_rawlen(lua, list);
	luaL_Buffer text;

	quota_charge(lua, 10 * (double)count);
	luaL_buffinit(lua, &text);
	for (lua_Integer i = 1; i <= count; i++) {
		luaL_addstring(&text, i > 1 ? "," : "");
		lua_rawgeti(lua, list, i);
		convert_item(lua, key, true);
		luaL_addvalue(&text);
	}
	luaL_pushresult(&text);
	lua_remove(lua, list);
}

static int by_key(const void *a, const void *b)
{
	return strcmp(((const struct control_parameter *)a)->key,
		      ((const struct control_parameter *)b)->key);
}

/* Reads argument 1, in a fixed order. The texts stay on the stack. */
static size_t read_parameters(lua_State *lua, const char *except,
			      struct control_parameter *parameters)
{
	size_t count = 0;

	if (lua_isnoneornil(lua, 1))
		return 0;
	if (!lua_istable(lua, 1))
		luaL_error(lua, "a command takes a table, as in sink.irq { width = \"1ms\" }");
	luaL_checkstack(lua, CONTROL_PARAMETERS_MAX + 2 * LUA_MINSTACK, NULL);
	for (lua_pushnil(lua); lua_next(lua, 1);) {
		const char *key = value_text(lua, -2, "a parameter's name");
		bool was_number = lua_type(lua, -1) == LUA_TNUMBER && !takes_time(lua, key);

		if (except && strcmp(key, except) == 0) {
			lua_pop(lua, 1);
			continue;
		}
		if (count == CONTROL_PARAMETERS_MAX)
			luaL_error(lua, "a command takes at most %d parameters", (int)count);
		if (lua_istable(lua, -1))
			convert_list(lua, key);
		else
			convert_item(lua, key, false);
		parameters[count++] =
			(struct control_parameter){ key, lua_tostring(lua, -1), was_number };
		lua_insert(lua, -2);
	}
	qsort(parameters, count, sizeof(*parameters), by_key);
	return count;
}

/* Pushes the result. */
static void execute(lua_State *lua, const char *name, const struct control_parameter *parameters,
		    size_t count)
{
	struct scenario *scenario = scenario_of(lua);
	struct control_call call = { name, parameters, count,
				     scenario->is_builtin ? NULL : scenario->name };
	struct result_writer writer = { field_set_text,
					field_set_number,
					field_set_flag,
					field_set_bytes,
					write_open,
					write_close,
					lua };

	quota_charge(lua, COMMAND_COST);
	lua_newtable(lua);
	scenario->quota.memory_is_free = true;

	int result = control_execute(scenario->sink, &call, &writer);

	scenario->quota.memory_is_free = false;
	if (result < 0)
		luaL_error(lua, "%s", dpsink_error_message());
}

static void copy_fields(lua_State *lua, int from, int to)
{
	for (lua_pushnil(lua); lua_next(lua, from); lua_rawset(lua, to)) {
		quota_charge(lua, 10);
		lua_pushvalue(lua, -2);
		lua_insert(lua, -2);
	}
}

/* Puts the settings under `prepare` beneath argument 1's others, or drops them on a user's panel.
 */
static void unfold_preparation(lua_State *lua)
{
	lua_settop(lua, 1);
	if (lua_istable(lua, 1) && lua_getfield(lua, 1, "prepare") != LUA_TNIL) {
		if (!lua_istable(lua, 2))
			luaL_error(lua, "prepare takes a table of settings");
		lua_newtable(lua);
		if (!scenario_of(lua)->user_panel)
			copy_fields(lua, 2, 3);
		copy_fields(lua, 1, 3);
		lua_pushnil(lua);
		lua_setfield(lua, 3, "prepare");
		lua_replace(lua, 1);
	}
	lua_settop(lua, 1);
}

static int run_command(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);
	struct control_parameter parameters[CONTROL_PARAMETERS_MAX];
	const char *name = lua_tostring(lua, lua_upvalueindex(1));
	bool is_set = strcmp(name, "set") == 0;

	if (is_set)
		unfold_preparation(lua);

	size_t count = read_parameters(lua, NULL, parameters);

	if (scenario->is_builtin)
		adapt_command(lua, name, parameters, count);
	if (is_set && adapt_is_needed(scenario)) {
		adapt_panel(lua, NULL, parameters, count);
		lua_newtable(lua);
	} else {
		execute(lua, name, parameters, count);
	}
	return 1;
}

static int refuse_command(lua_State *lua)
{
	struct suggestion suggestion = { .given = value_text(lua, 2, "command") };

	for (size_t i = 0; control_name_at(i); i++)
		suggestion_offer(&suggestion, control_name_at(i));
	return raise_unknown(lua, "command", &suggestion);
}

static bool is_builtin_panel(const char *name)
{
	for (size_t i = 0; dpsink_panel_builtin(i); i++) {
		if (strcasecmp(name, dpsink_panel_builtin(i)) == 0)
			return true;
	}
	return false;
}

static int replace_panel(struct scenario *scenario, const char *base)
{
	bool is_file = !scenario->is_builtin && !is_builtin_panel(base) && strpbrk(base, "./");
	char *path = is_file ? file_path_beside(scenario->name, base) : strdup(base);
	struct dpsink_panel *panel = NULL;

	if (!path)
		return is_file ? DPSINK_ERROR_INPUT : fail_memory();
	/* A bare name may still be a file, in the current folder. */
	if (is_file || is_builtin_panel(base) ||
	    (strcmp(base, "-") != 0 && access(base, F_OK) < 0) ||
	    file_check_named(scenario->is_builtin ? "" : scenario->name, base) >= 0)
		panel = dpsink_panel_load(path);
	free(path);
	return panel ? emulator_change_panel(scenario->sink, panel) : DPSINK_ERROR_INPUT;
}

static void make_users_changes(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);

	if (!scenario->changes || scenario->is_builtin)
		return;

	struct dpsink_panel *panel = panel_copy(emulator_panel(scenario->sink));

	if (!panel || panel_changes_apply(scenario->changes, panel) < 0) {
		dpsink_panel_free(panel);
		raise_last_error(lua, "panel");
	}
	if (emulator_change_panel(scenario->sink, panel) < 0)
		raise_last_error(lua, "panel");
}

static int script_panel(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);
	struct control_parameter settings[CONTROL_PARAMETERS_MAX];
	size_t count = 0;
	const char *base = NULL;

	quota_charge(lua, 20 * COMMAND_COST);
	unfold_preparation(lua);
	scenario->brings_panel = false;
	if (lua_istable(lua, 1)) {
		if (lua_getfield(lua, 1, "base") != LUA_TNIL)
			base = value_text(lua, -1, "base");
		count = read_parameters(lua, "base", settings);
	} else {
		base = value_text(lua, 1, "panel");
	}
	if (adapt_is_needed(scenario)) {
		adapt_panel(lua, base, settings, count);
	} else {
		if (base && replace_panel(scenario, base) < 0)
			return raise_last_error(lua, "panel");
		if (count)
			execute(lua, "set", settings, count);
		make_users_changes(lua);
	}
	return emulator_reset(scenario->sink) < 0 ? raise_last_error(lua, "panel") : 0;
}

static int script_print(lua_State *lua)
{
	int count = lua_gettop(lua);
	luaL_Buffer text;

	quota_charge(lua, COMMAND_COST);
	luaL_buffinit(lua, &text);
	for (int i = 1; i <= count; i++) {
		luaL_addstring(&text, i > 1 ? " " : "");
		luaL_tolstring(lua, i, NULL);
		luaL_addvalue(&text);
	}
	luaL_pushresult(&text);
	emulator_note(scenario_of(lua)->sink, "scenario", lua_tostring(lua, -1));
	return 0;
}

void commands_open(lua_State *lua)
{
	lua_register(lua, "panel", script_panel);
	lua_register(lua, "print", script_print);
	lua_newtable(lua);
	for (size_t i = 0; control_name_at(i); i++) {
		lua_pushstring(lua, control_name_at(i));
		lua_pushcclosure(lua, run_command, 1);
		lua_setfield(lua, -2, control_name_at(i));
	}
	lua_newtable(lua);
	lua_pushcfunction(lua, refuse_command);
	lua_setfield(lua, -2, "__index");
	lua_setmetatable(lua, -2);
	lua_setfield(lua, -2, "sink");
}
