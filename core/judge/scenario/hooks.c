/* hook(): a script sees a request, and may change or replace its reply. */
#include "core/emulator/remote.h"
#include "core/judge/scenario/engine.h"

#include <string.h>

#define PRESENT_REQUEST "request"

static void answer_once(struct scenario *scenario, struct hook_call *exchange)
{
	if (!exchange->answered)
		sink_answer(emulator_sink(scenario->sink), exchange->bytes, exchange->size,
			    &exchange->own);
	exchange->answered = true;
}

/* The sink acts on the script's bytes. The event keeps those that the source wrote. */
static void answer_other_write(lua_State *lua, int data, struct hook_call *exchange)
{
	uint8_t bytes[AUX_REQUEST_MAX];
	size_t length = value_bytes(lua, data, "data", bytes + AUX_HEADER_SIZE, AUX_DATA_MAX);

	if (exchange->answered || !exchange->request.data || length != exchange->request.length)
		luaL_error(lua, "request:answer(BYTES) needs an unanswered write of as many bytes");
	memcpy(bytes, exchange->bytes, AUX_HEADER_SIZE);
	sink_answer(emulator_sink(scenario_of(lua)->sink), bytes, AUX_HEADER_SIZE + length,
		    &exchange->own);
	exchange->answered = true;
}

static int request_answer(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);
	struct hook_call *exchange = scenario->exchange;

	lua_settop(lua, 2);
	lua_getfield(lua, LUA_REGISTRYINDEX, PRESENT_REQUEST);
	if (!exchange || !lua_rawequal(lua, 1, 3))
		return luaL_error(lua, "call request:answer(), with a colon, inside its own hook");
	if (!lua_isnil(lua, 2))
		answer_other_write(lua, 2, exchange);
	answer_once(scenario, exchange);
	lua_newtable(lua);
	field_set_text(lua, "name", event_name_text(exchange->request.kind));
	field_set_number(lua, "address", exchange->request.address);
	field_set_number(lua, "turnaround", exchange->own.turnaround_us);
	event_set_reply(lua, &exchange->own, true);
	event_add_methods(lua);
	return 1;
}

static void set_code(lua_State *lua, unsigned name, struct hook_call *exchange)
{
	struct aux_reply *reply = &exchange->replacement;

	reply->size = name != REPLY_SILENCE;
	if (name < REPLY_SILENCE)
		reply->bytes[0] = reply_codes[name];
	else if (name == REPLY_INVALID && exchange->answered && exchange->own.size)
		reply->bytes[0] = exchange->own.bytes[0];
	else if (name == REPLY_INVALID)
		luaL_error(lua, "to send an invalid reply, return { raw = BYTES }");
}

/* A read that is refused has no data, whatever answer() left in the table. */
static bool carries_data(unsigned name, const struct aux_request *request)
{
	if (name >= REPLY_SILENCE)
		return name == REPLY_INVALID;
	return reply_codes[name] == AUX_ACK ||
	       (request->kind != AUX_KIND_NATIVE_READ && request->kind != AUX_KIND_I2C_READ);
}

static void read_reply_table(lua_State *lua, int table, struct hook_call *exchange)
{
	static const char *const keys[] = { "reply", "data",    "turnaround", "raw",
					    "name",  "address", NULL };
	struct aux_reply *reply = &exchange->replacement;
	unsigned name = 0;

	value_check_keys(lua, table, "reply key", keys);
	if (lua_getfield(lua, table, "turnaround") != LUA_TNIL) {
		uint64_t turnaround_us = value_time_us(lua, -1, "turnaround");

		if (turnaround_us > UINT16_MAX)
			luaL_error(lua, "turnaround: at most %d us", UINT16_MAX);
		reply->turnaround_us = (uint16_t)turnaround_us;
	}
	if (lua_getfield(lua, table, "raw") != LUA_TNIL) {
		reply->size = (uint8_t)value_bytes(lua, -1, "raw", reply->bytes, AUX_REPLY_MAX);
		return;
	}
	if (lua_getfield(lua, table, "reply") != LUA_TNIL)
		name = value_choice(lua, -1, "reply", reply_names);
	set_code(lua, name, exchange);
	if (lua_getfield(lua, table, "data") != LUA_TNIL && carries_data(name, &exchange->request))
		reply->size = (uint8_t)(1 + value_bytes(lua, -1, "data", reply->bytes + 1,
							AUX_REPLY_MAX - 1));
}

static bool call_hook(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);
	struct hook_call *exchange = scenario->exchange;
	const struct aux_request *request = &exchange->request;
	lua_Debug function;

	if (!fault_rule_matches(lua_touserdata(lua, -1), request))
		return false;
	lua_pushvalue(lua, -2);
	lua_getinfo(lua, ">S", &function);
	scenario->hook_line = function.linedefined;
	lua_pop(lua, 1);
	lua_newtable(lua);
	event_set_request(lua, request);
	lua_pushcfunction(lua, request_answer);
	lua_setfield(lua, -2, "answer");
	event_add_methods(lua);
	lua_pushvalue(lua, -1);
	lua_setfield(lua, LUA_REGISTRYINDEX, PRESENT_REQUEST);
	lua_call(lua, 1, 1);
	if (!lua_toboolean(lua, -1))
		return false;
	if (lua_istable(lua, -1))
		read_reply_table(lua, lua_gettop(lua), exchange);
	else
		set_code(lua, value_choice(lua, -1, "reply", reply_names), exchange);
	exchange->replaced = true;
	return true;
}

static int call_hooks(lua_State *lua)
{
	listeners_visit(lua, HOOKS, call_hook);
	return 0;
}

static bool same_reply(const struct aux_reply *a, const struct aux_reply *b)
{
	return a->size == b->size && a->turnaround_us == b->turnaround_us &&
	       memcmp(a->bytes, b->bytes, a->size) == 0;
}

static bool on_request(void *user, const uint8_t *request, size_t size, struct aux_reply *reply)
{
	struct scenario *scenario = user;
	struct hook_call exchange = { .bytes = request, .size = size, .replacement = *reply };

	if (!aux_parse(request, size, &exchange.request)) {
		scenario->exchange = &exchange;
		quota_refill(scenario);
		run_on_side_thread(scenario, call_hooks);
		scenario->exchange = NULL;
		scenario->hook_line = 0;
	}
	if (!exchange.replaced) {
		answer_once(scenario, &exchange);
		*reply = exchange.own;
		return false;
	}
	*reply = exchange.replacement;
	return !exchange.answered || !same_reply(reply, &exchange.own);
}

void hooks_enable(struct scenario *scenario, bool enable)
{
	if (enable != scenario->has_hooks)
		emulator_set_hook(scenario->sink, enable ? on_request : NULL, scenario);
	scenario->has_hooks = enable;
}

static uint32_t read_kind(lua_State *lua)
{
	static const char *const names[] = { "any",       "native-read", "native-write", "i2c-read",
					     "i2c-write", "read",        "write",        NULL };
	static const uint32_t kinds[] = {
		FAULT_ANY_KIND,
		1U << AUX_KIND_NATIVE_READ,
		1U << AUX_KIND_NATIVE_WRITE,
		1U << AUX_KIND_I2C_READ,
		1U << AUX_KIND_I2C_WRITE | 1U << AUX_KIND_I2C_STATUS,
		1U << AUX_KIND_NATIVE_READ,
		1U << AUX_KIND_NATIVE_WRITE,
	};

	return kinds[value_choice(lua, -1, "kind of request", names)];
}

/* One name or a list, on top of the stack. */
static uint32_t read_kinds(lua_State *lua)
{
	uint32_t kinds = 0;

	if (!lua_istable(lua, -1))
		return read_kind(lua);
	for (lua_pushnil(lua); lua_next(lua, -2); lua_pop(lua, 1))
		kinds |= read_kind(lua);
	return kinds;
}

int script_hook(lua_State *lua)
{
	if (emulator_is_remote(scenario_of(lua)->sink))
		return luaL_error(lua, NO_REMOTE_HOOKS);
	static const char *const keys[] = { "on", "address", "length", NULL };
	struct fault_rule rule = fault_rule_make(FAULT_SILENCE, 0);

	if (lua_isfunction(lua, 1)) {
		lua_newtable(lua);
		lua_insert(lua, 1);
	}
	luaL_checktype(lua, 1, LUA_TTABLE);
	luaL_checktype(lua, 2, LUA_TFUNCTION);
	value_check_keys(lua, 1, "filter key", keys);
	if (lua_getfield(lua, 1, "on") != LUA_TNIL)
		rule.kinds = read_kinds(lua);
	if (lua_getfield(lua, 1, "address") != LUA_TNIL)
		rule.address = value_addresses(lua, -1);
	if (lua_getfield(lua, 1, "length") != LUA_TNIL)
		rule.length = value_lengths(lua, -1);
	memcpy(lua_newuserdatauv(lua, sizeof(rule), 0), &rule, sizeof(rule));
	lua_pushvalue(lua, 2);
	listeners_add(lua, HOOKS);
	return 1;
}
