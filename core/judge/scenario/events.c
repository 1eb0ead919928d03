#include "core/judge/scenario/events.h"

#include "core/base/minmax.h"
#include "core/judge/scenario/values.h"
#include "core/model/reply.h"
#include "dpcd/map.h"
#include "dpcd/sideband_text.h"

#include <string.h>

const char *const reply_names[] = { "ack",       "nack",    "defer",   "i2c-nack",
				    "i2c-defer", "silence", "invalid", NULL };
const uint8_t reply_codes[REPLY_SILENCE] = { AUX_ACK, AUX_NACK, AUX_DEFER, AUX_I2C_NACK,
					     AUX_I2C_DEFER };

/* Scripts see these types under other names, or not at all. */
#define UNNAMED_TYPES                                                                              \
	(EVENT_BIT(DPSINK_EVENT_AUX) | EVENT_BIT(DPSINK_EVENT_PINS) |                              \
	 EVENT_BIT(DPSINK_EVENT_POWER) | EVENT_BIT(DPSINK_EVENT_MILESTONE) |                       \
	 EVENT_BIT(DPSINK_EVENT_PANEL) | EVENT_BIT(DPSINK_EVENT_SOURCE) |                          \
	 EVENT_BIT(DPSINK_EVENT_NOTE) | EVENT_BIT(DPSINK_EVENT_GAP))

static bool is_named(unsigned type)
{
	return type < EVENT_TYPES_MAX && !(UNNAMED_TYPES & EVENT_BIT(type));
}

uint64_t event_names_of_type(unsigned type)
{
	if (type == DPSINK_EVENT_SOURCE)
		return NAME_BIT(EVENT_CONNECT) | NAME_BIT(EVENT_DISCONNECT);
	return is_named(type) ? NAME_BIT(EVENT_TYPE + type) : 0;
}

const char *event_name_text(unsigned name)
{
	static const char *const names[EVENT_MILESTONE] = {
		[EVENT_READ] = "read",
		[EVENT_WRITE] = "write",
		[EVENT_I2C_READ] = "i2c-read",
		[EVENT_I2C_WRITE] = "i2c-write",
		[EVENT_I2C_STATUS] = "i2c-status",
		[EVENT_AUX] = "aux",
		[EVENT_HPD_HIGH] = "hpd-high",
		[EVENT_HPD_LOW] = "hpd-low",
		[EVENT_SIDEBAND] = "sideband",
		[EVENT_CONNECT] = "connect",
		[EVENT_DISCONNECT] = "disconnect",
	};

	if (name >= EVENT_MILESTONE)
		return milestone_name(name - EVENT_MILESTONE);
	if (is_named(name - EVENT_TYPE))
		return event_type_at(name - EVENT_TYPE)->name;
	return names[name] ? names[name] : "unknown";
}

enum event_name event_name_of(const struct dpsink_event *event, unsigned pins)
{
	struct aux_request request;

	/* Otherwise a source that crashed would meet expect("video-off"). */
	if (event->incidental && event->type != DPSINK_EVENT_SOURCE)
		return EVENT_NAME_COUNT;
	switch (event->type) {
	case DPSINK_EVENT_AUX:
		return aux_parse(event->aux.request, event->aux.request_size, &request)
			       ? EVENT_AUX
			       : (enum event_name)request.kind;
	case DPSINK_EVENT_PINS:
		if (!((pins ^ event->pins) & DPSINK_PIN_HPD))
			return EVENT_NAME_COUNT;
		return event->pins & DPSINK_PIN_HPD ? EVENT_HPD_HIGH : EVENT_HPD_LOW;
	case DPSINK_EVENT_MILESTONE:
		return (enum event_name)(EVENT_MILESTONE + event->milestone);
	case DPSINK_EVENT_SOURCE:
		return event->source.connected ? EVENT_CONNECT : EVENT_DISCONNECT;
	default:
		return is_named(event->type) ? (enum event_name)(EVENT_TYPE + event->type)
					     : EVENT_NAME_COUNT;
	}
}

/* Pushes self.data, and returns the place in it of the address in argument 2, or 0. */
static lua_Integer find_byte(lua_State *lua)
{
	luaL_checktype(lua, 1, LUA_TTABLE);

	uint32_t wanted = value_number(lua, 2, "address", DPCD_ADDRESS_MAX);

	lua_getfield(lua, 1, "name");
	lua_getfield(lua, 1, "address");

	bool is_i2c = strncmp(value_text(lua, -2, "name"), "i2c", 3) == 0;
	uint32_t first = is_i2c ? 0 : (uint32_t)lua_tointeger(lua, -1);

	if (lua_getfield(lua, 1, "data") != LUA_TTABLE)
		return 0;
	for (uint32_t i = 0; i < lua_rawlen(lua, -1) && i < AUX_REPLY_MAX; i++) {
		if (dpcd_mirrored(first + i) == dpcd_mirrored(wanted))
			return i + 1;
	}
	return 0;
}

static int get_byte(lua_State *lua)
{
	lua_Integer place = find_byte(lua);

	if (place)
		lua_rawgeti(lua, -1, place);
	else
		lua_pushnil(lua);
	return 1;
}

static int set_byte(lua_State *lua)
{
	uint32_t value = value_number(lua, 3, "byte", UINT8_MAX);
	lua_Integer place = find_byte(lua);

	if (place) {
		lua_pushinteger(lua, value);
		lua_rawseti(lua, -2, place);
	}
	lua_settop(lua, 1);
	return 1;
}

void event_add_methods(lua_State *lua)
{
	static const luaL_Reg methods[] = { { "byte", get_byte }, { "set", set_byte }, { 0 } };

	if (luaL_newmetatable(lua, "transaction")) {
		lua_newtable(lua);
		luaL_setfuncs(lua, methods, 0);
		lua_setfield(lua, -2, "__index");
	}
	lua_setmetatable(lua, -2);
}

void event_set_request(lua_State *lua, const struct aux_request *request)
{
	field_set_text(lua, "name", event_name_text(request->kind));
	field_set_number(lua, "address", request->address);
	field_set_number(lua, "length", request->length);
	field_set_flag(lua, "mot", request->middle_of_transaction);
	field_set_bytes(lua, "data", request->data, request->data ? request->length : 0);
}

void event_set_reply(lua_State *lua, const struct aux_reply *reply, bool with_data)
{
	unsigned name = reply->size ? REPLY_INVALID : REPLY_SILENCE;

	for (unsigned i = 0; reply->size && i < REPLY_SILENCE; i++) {
		if (reply->bytes[0] == reply_codes[i])
			name = i;
	}
	field_set_text(lua, "reply", reply_names[name]);
	if (with_data)
		field_set_bytes(lua, "data", reply->bytes + 1, reply->size ? reply->size - 1U : 0);
}

static void set_transaction(lua_State *lua, const struct aux_event *aux)
{
	static const struct aux_reply unheard;
	struct aux_request request;
	bool is_sound = !aux_parse(aux->request, aux->request_size, &request);

	if (is_sound)
		event_set_request(lua, &request);
	event_set_reply(lua, aux->late ? &unheard : &aux->reply, !is_sound || !request.data);
	field_set_flag(lua, "faulted", aux->faulted);
	event_add_methods(lua);
}

struct sideband_news sideband_follow(struct sideband_tap *tap, const struct dpsink_event *event)
{
	static const struct sideband_news none = { .window = WINDOW_COUNT };

	if (event->type != DPSINK_EVENT_AUX)
		return none;

	struct exchange exchange = exchange_of(&event->aux);

	if (exchange.malformed || !aux_is_native(&exchange.request))
		return none;
	return sideband_tap_take(tap, &exchange.request, exchange.data, exchange.heard_size);
}

static void set_if_present(lua_State *lua, const char *key, int number)
{
	if (number != SIDEBAND_ABSENT)
		field_set_number(lua, key, (unsigned)number);
}

static void set_sideband(lua_State *lua, const struct sideband_event *seen)
{
	const struct sideband_message *message = &seen->message;
	struct sideband_fields fields = sideband_fields_of(message, seen->window);
	char route[3 * SIDEBAND_LINKS_MAX];
	struct line line = line_open(route, sizeof(route));

	sideband_describe_route(&line, &message->header);
	field_set_text(lua, "kind", sideband_window_name(seen->window));
	field_set_text(lua, "request", sideband_type_name((unsigned)fields.type));
	field_set_text(lua, "route", route);
	set_if_present(lua, "port", fields.port);
	set_if_present(lua, "payload", fields.payload);
	set_if_present(lua, "pbn", fields.pbn);
	if (fields.nak_reason != SIDEBAND_ABSENT)
		field_set_text(lua, "nak", sideband_nak_name((unsigned)fields.nak_reason));
	field_set_bytes(lua, "body", message->body, message->size);
}

static void set_levels(lua_State *lua, uint32_t rate_mbps, unsigned count,
		       const uint8_t drive[LANES_MAX])
{
	uint8_t swing[LANES_MAX];
	uint8_t pre_emphasis[LANES_MAX];
	uint8_t preset[LANES_MAX];

	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		struct lane_drive levels = lane_drive_of(drive[lane], rate_mbps);

		swing[lane] = levels.swing;
		pre_emphasis[lane] = levels.pre_emphasis;
		preset[lane] = levels.preset;
	}
	field_set_bytes(lua, "swing", swing, min_u64(count, LANES_MAX));
	field_set_bytes(lua, "pre_emphasis", pre_emphasis, min_u64(count, LANES_MAX));
	field_set_bytes(lua, "preset", preset, min_u64(count, LANES_MAX));
}

static void set_lane_flags(lua_State *lua, const char *key, const struct link_state *link,
			   unsigned bits)
{
	lua_newtable(lua);
	for (unsigned lane = 0; lane < link->lane_count && lane < LANES_MAX; lane++) {
		lua_pushboolean(lua, (link->status[lane] & bits) == bits);
		lua_rawseti(lua, -2, lane + 1);
	}
	lua_setfield(lua, -2, key);
}

static void set_field(lua_State *lua, const char *key, const struct event_field *field,
		      const struct dpsink_event *event)
{
	if (field->kind == FIELD_NUMBER)
		field_set_number(lua, key, event_field_number(field, event));
	else if (field->kind == FIELD_FLAG)
		field_set_flag(lua, key, event_field_number(field, event));
	else if (field->kind == FIELD_NAME || field->kind == FIELD_TEXT)
		field_set_text(lua, key, event_field_text(field, event));
	else
		field_set_bytes(lua, key, (const uint8_t *)event + field->offset,
				field->kind == FIELD_LANES
					? LANES_MAX
					: ((const uint8_t *)event)[field->count_offset]);
}

void event_push(lua_State *lua, const struct script_event *seen)
{
	const struct dpsink_event *event = &seen->event;
	const struct event_field *field = event_type_at(event->type)->fields;

	lua_createtable(lua, 0, 8);
	field_set_text(lua, "name", event_name_text(seen->name));
	field_set_number(lua, "time", event->time_us);
	for (; event_names_of_type(event->type) && field->key; field++) {
		set_field(lua, field->key, field, event);
		if (field->alias)
			set_field(lua, field->alias, field, event);
	}
	/* What takes decoding; filter.c lists these fields. */
	if (seen->name == EVENT_SIDEBAND) {
		set_sideband(lua, &seen->sideband);
	} else if (event->type == DPSINK_EVENT_AUX) {
		set_transaction(lua, &event->aux);
	} else if (event->type == DPSINK_EVENT_TX) {
		set_levels(lua, event->tx.rate_mbps, event->tx.lane_count, event->tx.drive);
	} else if (event->type == DPSINK_EVENT_LINK) {
		set_levels(lua, event->link.rate_mbps, event->link.lane_count, event->link.drive);
		set_lane_flags(lua, "clock", &event->link, LANE_CR_DONE);
		set_lane_flags(lua, "locked", &event->link, LANE_ALL_DONE);
	}
}
