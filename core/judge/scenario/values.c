#include "core/judge/scenario/values.h"

#include "core/base/parse.h"
#include "dpcd/registers.h"

#include <dpsink/dpsink.h>
#include <string.h>

#define TIME_MAX_US (24ULL * 60 * 60 * 1000 * 1000)

void field_set(lua_State *lua, const char *key)
{
	if (key)
		lua_setfield(lua, -2, key);
	else
		lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
}

void field_set_text(void *lua, const char *key, const char *text)
{
	lua_pushstring(lua, text);
	field_set(lua, key);
}

void field_set_number(void *lua, const char *key, uint64_t number)
{
	lua_pushinteger(lua, (lua_Integer)number);
	field_set(lua, key);
}

void field_set_flag(void *lua, const char *key, bool flag)
{
	lua_pushboolean(lua, flag);
	field_set(lua, key);
}

void field_set_bytes(void *lua, const char *key, const uint8_t *bytes, size_t size)
{
	lua_createtable(lua, (int)size, 0);
	for (size_t i = 0; i < size; i++) {
		lua_pushinteger(lua, bytes[i]);
		lua_rawseti(lua, -2, (lua_Integer)i + 1);
	}
	field_set(lua, key);
}

int raise_unknown(lua_State *lua, const char *what, const struct suggestion *suggestion)
{
	if (!suggestion->nearest)
		return luaL_error(lua, "unknown %s \"%s\"", what, suggestion->given);
	return luaL_error(lua,
			  suggestion_is_close(suggestion)
				  ? "unknown %s \"%s\"; did you mean \"%s\"?"
				  : "unknown %s \"%s\"; the nearest is \"%s\"",
			  what, suggestion->given, suggestion->nearest);
}

int raise_last_error(lua_State *lua, const char *what)
{
	return luaL_error(lua, "%s: %s", what, dpsink_error_message());
}

const char *value_text(lua_State *lua, int index, const char *what)
{
	if (lua_type(lua, index) != LUA_TSTRING)
		luaL_error(lua, "%s: expected text, got %s", what, luaL_typename(lua, index));

	const char *text = lua_tostring(lua, index);

	if (strlen(text) != lua_rawlen(lua, index))
		luaL_error(lua, "%s: the text holds a zero byte", what);
	return text;
}

uint32_t value_number(lua_State *lua, int index, const char *what, uint32_t max)
{
	int is_whole = 0;
	lua_Integer number = lua_tointegerx(lua, index, &is_whole);

	if (!is_whole || number < 0 || number > max)
		luaL_error(lua, "%s: expected a whole number from 0 to %I, got %s", what,
			   (lua_Integer)max, luaL_tolstring(lua, lua_absindex(lua, index), NULL));
	return (uint32_t)number;
}

uint64_t value_time_us(lua_State *lua, int index, const char *what)
{
	uint64_t time_us = 0;

	if (lua_type(lua, index) == LUA_TSTRING) {
		if (parse_time(value_text(lua, index, what), TIME_MAX_US, &time_us) < 0)
			raise_last_error(lua, what);
		return time_us;
	}

	lua_Number number = lua_tonumber(lua, index);

	if (lua_isnumber(lua, index) && number >= 0 && number <= (lua_Number)TIME_MAX_US &&
	    (number == 0 || number >= 1))
		return (uint64_t)number;
	luaL_error(lua, "%s: expected a time such as \"2ms\", or microseconds, up to 24 hours",
		   what);
	return 0;
}

size_t value_bytes(lua_State *lua, int index, const char *what, uint8_t *bytes, size_t capacity)
{
	size_t size = 0;

	if (lua_type(lua, index) == LUA_TSTRING) {
		if (lua_rawlen(lua, index) &&
		    parse_hex_bytes(value_text(lua, index, what), bytes, capacity, &size) < 0)
			raise_last_error(lua, what);
		return size;
	}
	if (!lua_istable(lua, index))
		luaL_error(lua, "%s: expected a list of bytes, or hex text", what);
	size = lua_rawlen(lua, index);
	if (size > capacity)
		luaL_error(lua, "%s: at most %d bytes fit", what, (int)capacity);
	for (size_t i = 0; i < size; i++) {
		lua_rawgeti(lua, index, (lua_Integer)i + 1);
		bytes[i] = (uint8_t)value_number(lua, -1, what, UINT8_MAX);
		lua_pop(lua, 1);
	}
	return size;
}

static struct range value_range(lua_State *lua, int index, const char *what, item_parser *parse,
				uint32_t max)
{
	struct range range = { 0 };

	if (lua_type(lua, index) != LUA_TSTRING)
		range.min = range.max = value_number(lua, index, what, max);
	else if (parse_range(value_text(lua, index, what), parse, NULL, &range.min, &range.max) < 0)
		raise_last_error(lua, what);
	return range;
}

static int parse_one_address(const void *context, const char *text, uint32_t *address)
{
	(void)context;
	return parse_address(text, address);
}

static int parse_one_length(const void *context, const char *text, uint32_t *length)
{
	(void)context;
	return parse_number(text, 0, AUX_DATA_MAX, length);
}

struct range value_addresses(lua_State *lua, int index)
{
	return value_range(lua, index, "address", parse_one_address, DPCD_ADDRESS_MAX);
}

struct range value_lengths(lua_State *lua, int index)
{
	return value_range(lua, index, "length", parse_one_length, AUX_DATA_MAX);
}

unsigned value_choice(lua_State *lua, int index, const char *what, const char *const *names)
{
	struct suggestion suggestion = { .given = value_text(lua, index, what) };

	for (unsigned i = 0; names[i]; i++) {
		if (strcmp(names[i], suggestion.given) == 0)
			return i;
	}
	for (unsigned i = 0; names[i]; i++)
		suggestion_offer(&suggestion, names[i]);
	return (unsigned)raise_unknown(lua, what, &suggestion);
}

unsigned value_named(lua_State *lua, int index, const char *what,
		     const char *(*name_of)(unsigned number))
{
	struct suggestion suggestion = { .given = value_text(lua, index, what) };
	bool may_be_name = strcmp(suggestion.given, "unknown") != 0;

	for (unsigned number = 0; may_be_name && number <= UINT8_MAX; number++) {
		if (strcmp(name_of(number), suggestion.given) == 0)
			return number;
	}
	for (unsigned number = 0; number <= UINT8_MAX; number++) {
		if (strcmp(name_of(number), "unknown") != 0)
			suggestion_offer(&suggestion, name_of(number));
	}
	return (unsigned)raise_unknown(lua, what, &suggestion);
}

void value_check_keys(lua_State *lua, int index, const char *what, const char *const *keys)
{
	index = lua_absindex(lua, index);
	for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1))
		value_choice(lua, -2, what, keys);
}
