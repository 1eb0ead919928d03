/*
 * The part of Lua that a script gets. Lua counts no instructions inside its C functions, in __gc or
 * in xpcall's handler, so whatever could run on there is paid for beforehand, or left out.
 */
#include "core/base/embedded.h"
#include "core/judge/scenario/engine.h"

#include <lualib.h>
#include <string.h>

#define ASSIGNED "assigned"

extern const struct embedded_file scenario_library[];

static const char *const left_out[] = {
	"collectgarbage", "coroutine", "debug",   "dofile",       "getmetatable", "io",     "load",
	"loadfile",       "os",        "package", "setmetatable", "require",      "xpcall", "warn",
};

static const char *const left_out_of_string[] = { "dump", "gmatch", "gsub", "match" };

static int refuse(lua_State *lua)
{
	return luaL_error(lua, "a scenario cannot use string.%s",
			  lua_tostring(lua, lua_upvalueindex(1)));
}

static double length_of(lua_State *lua, int index)
{
	return (double)lua_rawlen(lua, index);
}

static double cost_of_rep(lua_State *lua)
{
	return lua_tonumber(lua, 2);
}

static double cost_of_find(lua_State *lua)
{
	if (!lua_toboolean(lua, 4) && strpbrk(luaL_checkstring(lua, 2), "^$*+?.([%-"))
		luaL_error(lua,
			   "a scenario cannot use patterns; find(text, 1, true) finds plain text");
	if (!lua_toboolean(lua, 4)) {
		lua_settop(lua, 3);
		lua_pushboolean(lua, true);
	}
	return length_of(lua, 1) * (1 + length_of(lua, 2) / 64);
}

static double cost_of_move(lua_State *lua)
{
	/* As integers, since floats cannot tell large neighbours apart. */
	lua_Integer first = lua_tointeger(lua, 2);
	lua_Integer last = lua_tointeger(lua, 3);

	return last > first ? (double)((lua_Unsigned)last - (lua_Unsigned)first) : 0;
}

static double cost_of_insert(lua_State *lua)
{
	return lua_gettop(lua) > 2 ? length_of(lua, 1) : 0;
}

static double cost_of_remove(lua_State *lua)
{
	return lua_gettop(lua) > 1 ? length_of(lua, 1) : 0;
}

static double cost_of_concat(lua_State *lua)
{
	return length_of(lua, 1);
}

/* Each comparison of two strings may read both to their ends. */
static double cost_of_sort(lua_State *lua)
{
	double cost = 20 * length_of(lua, 1);

	luaL_checktype(lua, 1, LUA_TTABLE);
	for (lua_pushnil(lua); lua_next(lua, 1); lua_pop(lua, 1))
		cost += lua_type(lua, -1) == LUA_TSTRING ? length_of(lua, -1) : 0;
	return cost;
}

static double cost_of_randomseed(lua_State *lua)
{
	if (lua_isnone(lua, 1))
		luaL_error(lua, "math.randomseed needs a seed, so that every run is the same");
	return 0;
}

static const struct {
	const char *library, *name;
	double (*cost)(lua_State *lua);
} costly_functions[] = {
	{ "string", "rep", cost_of_rep },      { "string", "find", cost_of_find },
	{ "table", "move", cost_of_move },     { "table", "insert", cost_of_insert },
	{ "table", "remove", cost_of_remove }, { "table", "concat", cost_of_concat },
	{ "table", "sort", cost_of_sort },     { "math", "randomseed", cost_of_randomseed },
};

static int pay_and_call(lua_State *lua)
{
	quota_charge(lua, costly_functions[lua_tointeger(lua, lua_upvalueindex(2))].cost(lua));
	return lua_tocfunction(lua, lua_upvalueindex(1))(lua);
}

/* randomseed keeps its generator in an upvalue, so it needs a call of its own. */
static int pay_and_call_closure(lua_State *lua)
{
	quota_charge(lua, costly_functions[lua_tointeger(lua, lua_upvalueindex(2))].cost(lua));
	lua_pushvalue(lua, lua_upvalueindex(1));
	lua_insert(lua, 1);
	lua_call(lua, lua_gettop(lua) - 1, LUA_MULTRET);
	return lua_gettop(lua);
}

/* A verdict or a limit is not an error that a script can catch. */
static int end_pcall(lua_State *lua, int status, lua_KContext context)
{
	(void)context;
	if (status == LUA_ERRMEM)
		verdict_from_error(scenario_of(lua), lua, status);
	quota_charge(lua, 1);
	lua_pushboolean(lua, status == LUA_OK || status == LUA_YIELD);
	lua_replace(lua, 1);
	return lua_gettop(lua);
}

static int script_pcall(lua_State *lua)
{
	luaL_checkany(lua, 1);
	lua_pushnil(lua);
	lua_insert(lua, 1);

	int status = lua_pcallk(lua, lua_gettop(lua) - 2, LUA_MULTRET, 0, 0, end_pcall);

	return end_pcall(lua, status, 0);
}

/*
 * Pushes a global that is made when first read: the traits are not known when a script is compiled,
 * and few scripts use the steps that the built-in ones share.
 */
static bool push_late_global(lua_State *lua, const char *name)
{
	const struct embedded_file *file = embedded_find(scenario_library, name);

	if (strcmp(name, "source") == 0)
		return needs_push_source(lua);
	if (strcmp(name, "user_panel") == 0)
		return needs_push_user_panel(lua);
	if (!file || strcmp(file->name, name) != 0)
		return false;
	if (luaL_loadbufferx(lua, (const char *)file->bytes, file->size,
			     lua_pushfstring(lua, "=%s", name), "t") != LUA_OK)
		lua_error(lua);
	lua_pushcfunction(lua, verdict_set_unshown);
	lua_call(lua, 1, 1);
	return true;
}

static int read_missing_global(lua_State *lua)
{
	struct suggestion suggestion = { .given = value_text(lua, 2, "global") };

	luaL_getsubtable(lua, LUA_REGISTRYINDEX, ASSIGNED);
	if (lua_getfield(lua, -1, suggestion.given) != LUA_TNIL)
		return 0;
	if (push_late_global(lua, suggestion.given)) {
		lua_pushvalue(lua, -1);
		lua_setglobal(lua, suggestion.given);
		return 1;
	}
	for (size_t i = 0; i < ARRAY_SIZE(left_out); i++) {
		if (strcmp(left_out[i], suggestion.given) == 0)
			return luaL_error(lua, "a scenario cannot use %s", left_out[i]);
	}
	for (lua_pushnil(lua); lua_next(lua, 1); lua_pop(lua, 1)) {
		quota_charge(lua, 100);
		if (lua_type(lua, -2) == LUA_TSTRING)
			suggestion_offer(&suggestion, lua_tostring(lua, -2));
	}
	return raise_unknown(lua, "name", &suggestion);
}

/* A global that the script has set to nil is no misspelling. */
static int write_new_global(lua_State *lua)
{
	luaL_getsubtable(lua, LUA_REGISTRYINDEX, ASSIGNED);
	field_set_flag(lua, value_text(lua, 2, "global"), true);
	lua_settop(lua, 3);
	lua_rawset(lua, 1);
	return 0;
}

static void open_libraries(lua_State *lua)
{
	static const luaL_Reg libraries[] = {
		{ LUA_GNAME, luaopen_base },       { LUA_STRLIBNAME, luaopen_string },
		{ LUA_TABLIBNAME, luaopen_table }, { LUA_MATHLIBNAME, luaopen_math },
		{ LUA_UTF8LIBNAME, luaopen_utf8 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(libraries); i++) {
		luaL_requiref(lua, libraries[i].name, libraries[i].func, true);
		lua_pop(lua, 1);
	}
	lua_getglobal(lua, LUA_MATHLIBNAME);
	lua_getfield(lua, -1, "randomseed");
	lua_pushinteger(lua, 1);
	lua_call(lua, 1, 0);
	lua_pop(lua, 1);
}

static void confine_libraries(lua_State *lua)
{
	for (size_t i = 0; i < ARRAY_SIZE(left_out); i++) {
		lua_pushnil(lua);
		lua_setglobal(lua, left_out[i]);
	}
	lua_getglobal(lua, LUA_STRLIBNAME);
	for (size_t i = 0; i < ARRAY_SIZE(left_out_of_string); i++) {
		lua_pushstring(lua, left_out_of_string[i]);
		lua_pushcclosure(lua, refuse, 1);
		lua_setfield(lua, -2, left_out_of_string[i]);
	}
	lua_pop(lua, 1);
	for (size_t i = 0; i < ARRAY_SIZE(costly_functions); i++) {
		bool is_closure = costly_functions[i].cost == cost_of_randomseed;

		lua_getglobal(lua, costly_functions[i].library);
		lua_getfield(lua, -1, costly_functions[i].name);
		lua_pushinteger(lua, (lua_Integer)i);
		lua_pushcclosure(lua, is_closure ? pay_and_call_closure : pay_and_call, 2);
		lua_setfield(lua, -2, costly_functions[i].name);
		lua_pop(lua, 1);
	}
	lua_register(lua, "pcall", script_pcall);
}

void sandbox_open(lua_State *lua)
{
	static const luaL_Reg strict[] = { { "__index", read_missing_global },
					   { "__newindex", write_new_global },
					   { 0 } };

	open_libraries(lua);
	pairs_open(lua);
	confine_libraries(lua);
	lua_pushglobaltable(lua);
	commands_open(lua);
	listeners_open(lua);
	needs_open(lua);
	verdict_open(lua);
	waits_open(lua);
	lua_newtable(lua);
	luaL_setfuncs(lua, strict, 0);
	lua_setmetatable(lua, -2);
	lua_pop(lua, 1);
}
