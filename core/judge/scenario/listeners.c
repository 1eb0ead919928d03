/* The lists of handlers and hooks, and on(). A change makes a new list, so a walk is never upset.
 */
#include "core/judge/scenario/engine.h"

#define LISTENERS_MAX 256

/* Copies the list without those that were removed, and leaves the copy on the stack. */
static lua_Integer renew(lua_State *lua, const char *list)
{
	lua_Integer count = 0;

	lua_newtable(lua);
	lua_getfield(lua, LUA_REGISTRYINDEX, list);
	for (lua_Integer i = 1; lua_rawgeti(lua, -1, i) != LUA_TNIL; i++) {
		bool is_live = lua_rawgeti(lua, -1, LISTENER_LIST) != LUA_TNIL;

		lua_pop(lua, 1);
		if (is_live)
			lua_rawseti(lua, -3, ++count);
		else
			lua_pop(lua, 1);
	}
	lua_pop(lua, 2);
	lua_pushvalue(lua, -1);
	lua_setfield(lua, LUA_REGISTRYINDEX, list);
	return count;
}

static void follow_hooks(lua_State *lua)
{
	lua_getfield(lua, LUA_REGISTRYINDEX, HOOKS);
	hooks_enable(scenario_of(lua), lua_rawlen(lua, -1) > 0);
	lua_pop(lua, 1);
}

static int remove_listener(lua_State *lua)
{
	if (lua_rawgeti(lua, lua_upvalueindex(1), LISTENER_LIST) == LUA_TNIL)
		return 0;
	lua_pushnil(lua);
	lua_rawseti(lua, lua_upvalueindex(1), LISTENER_LIST);
	renew(lua, lua_tostring(lua, -1));
	follow_hooks(lua);
	return 0;
}

void listeners_add(lua_State *lua, const char *list)
{
	lua_createtable(lua, LISTENER_LIST, 0);
	lua_insert(lua, -3);
	lua_rawseti(lua, -3, LISTENER_FUNCTION);
	lua_rawseti(lua, -2, LISTENER_FILTER);
	lua_pushstring(lua, list);
	lua_rawseti(lua, -2, LISTENER_LIST);

	lua_Integer count = renew(lua, list);

	if (count == LISTENERS_MAX)
		luaL_error(lua, "a script has at most %d %s; :remove() ends one", LISTENERS_MAX,
			   list);
	lua_pushvalue(lua, -2);
	lua_rawseti(lua, -2, count + 1);
	lua_pop(lua, 1);
	follow_hooks(lua);

	/* The script gets only a handle, so it cannot spoil the listener. */
	lua_pushcclosure(lua, remove_listener, 1);
	lua_newtable(lua);
	lua_insert(lua, -2);
	lua_setfield(lua, -2, "remove");
}

void listeners_visit(lua_State *lua, const char *list, bool (*visit)(lua_State *lua))
{
	lua_getfield(lua, LUA_REGISTRYINDEX, list);

	int top = lua_gettop(lua);

	for (lua_Integer i = 1; lua_rawgeti(lua, top, i) != LUA_TNIL; i++) {
		if (lua_rawgeti(lua, top + 1, LISTENER_LIST) != LUA_TNIL) {
			lua_rawgeti(lua, top + 1, LISTENER_FUNCTION);
			lua_rawgeti(lua, top + 1, LISTENER_FILTER);
			if (visit(lua))
				break;
		}
		lua_settop(lua, top);
	}
	lua_settop(lua, top - 1);
}

static bool call_handler(lua_State *lua)
{
	if (filter_matches(lua, -1, scenario_of(lua)->present)) {
		lua_remove(lua, -2);
		lua_call(lua, 1, 0);
	}
	return false;
}

int listeners_handle_event(lua_State *lua)
{
	const struct script_event *seen = scenario_of(lua)->present;

	if (seen->name == EVENT_FINDING)
		verdict_judge_finding(lua, seen);
	listeners_visit(lua, HANDLERS, call_handler);
	return 0;
}

static int script_on(lua_State *lua)
{
	if (lua_isfunction(lua, 2)) {
		lua_pushnil(lua);
		lua_insert(lua, 2);
	}
	luaL_checktype(lua, 3, LUA_TFUNCTION);
	scenario_of(lua)->handled_names |= filter_push(lua, 1, 2, false);
	lua_pushvalue(lua, 3);
	listeners_add(lua, HANDLERS);
	return 1;
}

void listeners_open(lua_State *lua)
{
	luaL_getsubtable(lua, LUA_REGISTRYINDEX, HANDLERS);
	luaL_getsubtable(lua, LUA_REGISTRYINDEX, HOOKS);
	lua_pop(lua, 2);
	lua_register(lua, "on", script_on);
	lua_register(lua, "hook", script_hook);
}
