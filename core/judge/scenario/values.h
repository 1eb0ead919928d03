/* Values on their way between C and Lua. Bad ones raise an error. */
#ifndef CORE_JUDGE_SCENARIO_VALUES_H
#define CORE_JUDGE_SCENARIO_VALUES_H

#include "core/base/suggest.h"
#include "core/model/fault.h"

#include <lauxlib.h>
#include <lua.h>

/* Pops a value into the table below it. With a NULL key, it goes to the end of the list. */
void field_set(lua_State *lua, const char *key);

/* The same for a value from C. They take the lua_State as a struct result_writer passes it. */
void field_set_text(void *lua, const char *key, const char *text);
void field_set_number(void *lua, const char *key, uint64_t number);
void field_set_flag(void *lua, const char *key, bool flag);
void field_set_bytes(void *lua, const char *key, const uint8_t *bytes, size_t size);

/* `what` names the value in an error. */
const char *value_text(lua_State *lua, int index, const char *what);
uint32_t value_number(lua_State *lua, int index, const char *what, uint32_t max);
uint64_t value_time_us(lua_State *lua, int index, const char *what);
size_t value_bytes(lua_State *lua, int index, const char *what, uint8_t *bytes, size_t capacity);
struct range value_addresses(lua_State *lua, int index);
struct range value_lengths(lua_State *lua, int index);

/* The value's place in a list of names that ends with NULL. */
unsigned value_choice(lua_State *lua, int index, const char *what, const char *const *names);

/* The number from 0 to 255 that has the value as its name. */
unsigned value_named(lua_State *lua, int index, const char *what,
		     const char *(*name_of)(unsigned number));

/* Refuses a table with any other key. */
void value_check_keys(lua_State *lua, int index, const char *what, const char *const *keys);

int raise_unknown(lua_State *lua, const char *what, const struct suggestion *suggestion);

/* Raises the message of core/base/error.h. */
int raise_last_error(lua_State *lua, const char *what);

#endif
