/*
 * pairs and next, in one order in every run. Lua's own follows hashes of addresses and of the time.
 * Keys go by type, then by value; tables and functions go by their age.
 */
#include "core/judge/scenario/engine.h"

static int type_rank(lua_State *lua, int index)
{
	static const int ranks[LUA_NUMTYPES] = {
		[LUA_TNUMBER] = -3, [LUA_TSTRING] = -2, [LUA_TBOOLEAN] = -1
	};

	return ranks[lua_type(lua, index)];
}

static bool comes_before(lua_State *lua, int a, int b)
{
	if (type_rank(lua, a) != type_rank(lua, b))
		return type_rank(lua, a) < type_rank(lua, b);
	if (lua_isboolean(lua, a))
		return lua_toboolean(lua, a) < lua_toboolean(lua, b);
	if (type_rank(lua, a) == 0)
		return quota_age_order(lua, a) < quota_age_order(lua, b);
	quota_charge(lua, lua_type(lua, a) == LUA_TSTRING ? (double)lua_rawlen(lua, a) / 64 : 0);
	return lua_compare(lua, a, b, LUA_OPLT);
}

static int compare_keys(lua_State *lua)
{
	lua_pushboolean(lua, comes_before(lua, 1, 2));
	return 1;
}

static int script_next(lua_State *lua)
{
	enum {
		TABLE = 1,
		LAST,
		BEST,
		KEY
	};

	luaL_checktype(lua, TABLE, LUA_TTABLE);
	lua_settop(lua, LAST);
	lua_pushnil(lua);
	for (lua_pushnil(lua); lua_next(lua, TABLE); lua_pop(lua, 1)) {
		quota_charge(lua, 1);
		if ((lua_isnil(lua, LAST) || comes_before(lua, LAST, KEY)) &&
		    (lua_isnil(lua, BEST) || comes_before(lua, KEY, BEST)))
			lua_copy(lua, KEY, BEST);
	}
	if (lua_isnil(lua, BEST))
		return 1;
	lua_pushvalue(lua, BEST);
	lua_rawget(lua, TABLE);
	return 2;
}

/* Its upvalues are the table, its sorted keys, and how many of them are done. */
static int step(lua_State *lua)
{
	lua_Integer done = lua_tointeger(lua, lua_upvalueindex(3));

	/* A loop may clear fields as it goes. */
	while (lua_rawgeti(lua, lua_upvalueindex(2), ++done) != LUA_TNIL) {
		lua_pushinteger(lua, done);
		lua_replace(lua, lua_upvalueindex(3));
		lua_pushvalue(lua, -1);
		if (lua_rawget(lua, lua_upvalueindex(1)) != LUA_TNIL)
			return 2;
		lua_pop(lua, 2);
	}
	return 1;
}

/* Its upvalue is Lua's own table.sort. */
static int script_pairs(lua_State *lua)
{
	lua_Integer count = 0;

	luaL_checktype(lua, 1, LUA_TTABLE);
	lua_settop(lua, 1);
	lua_newtable(lua);
	for (lua_pushnil(lua); lua_next(lua, 1); lua_rawseti(lua, 2, ++count))
		lua_copy(lua, -2, -1);
	quota_charge(lua, 20 * (double)count);
	lua_pushvalue(lua, lua_upvalueindex(1));
	lua_pushvalue(lua, 2);
	lua_pushcfunction(lua, compare_keys);
	lua_call(lua, 2, 0);
	lua_pushinteger(lua, 0);
	lua_pushcclosure(lua, step, 3);
	return 1;
}

void pairs_open(lua_State *lua)
{
	lua_getglobal(lua, "table");
	lua_getfield(lua, -1, "sort");
	lua_pushcclosure(lua, script_pairs, 1);
	lua_setglobal(lua, "pairs");
	lua_pop(lua, 1);
	lua_register(lua, "next", script_next);
}
