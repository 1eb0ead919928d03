/* Filters are checked when they are made: one that could never match would let expect_no pass. */
#include "core/judge/scenario/engine.h"
#include "dpcd/sideband_text.h"

#include <string.h>

#define ANY_NAME (NAME_BIT(EVENT_NAME_COUNT) - 1U)
#define LINK_NAME NAME_BIT(EVENT_TYPE + DPSINK_EVENT_LINK)
#define LANE_NAMES (LINK_NAME | NAME_BIT(EVENT_TYPE + DPSINK_EVENT_TX))
#define FIELDS_MAX 256U

/* A userdata, whose user value is a table of the fields that must be equal, and `where`. */
struct filter {
	uint64_t names;
	bool has_address;
	struct range address;
};

struct field {
	const char *key;
	uint64_t names;
	int type; /* LUA_TNONE if it has several forms */
	const char *(*name_of)(unsigned value);
};

/* The fields that only scripts have. The rest are in core/model/event_fields.c. */
static const struct field script_fields[] = {
	{ "within", ANY_NAME, LUA_TNONE },
	{ "name", ANY_NAME, LUA_TSTRING, event_name_text },
	{ "time", ANY_NAME, LUA_TNUMBER },
	{ "address", AUX_NAMES, LUA_TNONE },
	{ "length", AUX_NAMES, LUA_TNUMBER },
	{ "mot", AUX_NAMES, LUA_TBOOLEAN },
	{ "data", AUX_NAMES, LUA_TNONE },
	{ "reply", AUX_NAMES, LUA_TSTRING },
	{ "faulted", AUX_NAMES, LUA_TBOOLEAN },
	{ "kind", NAME_BIT(EVENT_SIDEBAND), LUA_TSTRING, sideband_window_name },
	{ "request", NAME_BIT(EVENT_SIDEBAND), LUA_TSTRING, sideband_type_name },
	{ "route", NAME_BIT(EVENT_SIDEBAND), LUA_TSTRING },
	{ "port", NAME_BIT(EVENT_SIDEBAND), LUA_TNUMBER },
	{ "payload", NAME_BIT(EVENT_SIDEBAND), LUA_TNUMBER },
	{ "pbn", NAME_BIT(EVENT_SIDEBAND), LUA_TNUMBER },
	{ "nak", NAME_BIT(EVENT_SIDEBAND), LUA_TSTRING, sideband_nak_name },
	{ "body", NAME_BIT(EVENT_SIDEBAND), LUA_TTABLE },
	{ NULL }, /* Messages list the rest here */
	{ "swing", LANE_NAMES, LUA_TTABLE },
	{ "pre_emphasis", LANE_NAMES, LUA_TTABLE },
	{ "preset", LANE_NAMES, LUA_TTABLE },
	{ "clock", LINK_NAME, LUA_TTABLE },
	{ "locked", LINK_NAME, LUA_TTABLE },
	{ "where", ANY_NAME, LUA_TFUNCTION },
};

/* The fields of the events with those names, each key once. */
struct field_list {
	uint64_t names;
	size_t count;
	const char *keys[FIELDS_MAX + 1];
	struct field fields[FIELDS_MAX];
};

static void list_field(struct field_list *list, struct field field)
{
	if (!field.key || !(field.names & list->names) || list->count == FIELDS_MAX)
		return;
	for (size_t i = 0; i < list->count; i++) {
		if (strcmp(list->keys[i], field.key) == 0)
			return;
	}
	list->fields[list->count] = field;
	list->keys[list->count++] = field.key;
	list->keys[list->count] = NULL;
}

static void list_type(struct field_list *list, unsigned type)
{
	static const int lua_types[FIELD_KIND_COUNT] = {
		[FIELD_NUMBER] = LUA_TNUMBER, [FIELD_FLAG] = LUA_TBOOLEAN,
		[FIELD_NAME] = LUA_TSTRING,   [FIELD_LANES] = LUA_TTABLE,
		[FIELD_BYTES] = LUA_TTABLE,   [FIELD_TEXT] = LUA_TSTRING,
	};
	uint64_t names = event_names_of_type(type) & list->names;

	for (const struct event_field *row = event_type_at(type)->fields; names && row->key;
	     row++) {
		list_field(list,
			   (struct field){ row->key, names, lua_types[row->kind], row->name_of });
		list_field(list,
			   (struct field){ row->alias, names, lua_types[row->kind], row->name_of });
	}
}

static void list_fields(struct field_list *list, uint64_t names)
{
	list->names = names;
	list->count = 0;
	for (size_t i = 0; i < ARRAY_SIZE(script_fields); i++) {
		list_field(list, script_fields[i]);
		for (unsigned type = 0; !script_fields[i].key && type < EVENT_TYPES_MAX; type++)
			list_type(list, type);
	}
}

static uint64_t read_name(lua_State *lua, int index)
{
	unsigned name = value_named(lua, index, "event", event_name_text);

	return name == EVENT_AUX ? AUX_NAMES : NAME_BIT(name);
}

static uint64_t read_names(lua_State *lua, int index)
{
	uint64_t names = 0;

	if (!lua_istable(lua, index))
		return read_name(lua, index);
	for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1))
		names |= read_name(lua, -1);
	if (!names)
		luaL_error(lua, "the list of events is empty");
	return names;
}

/* For the value on top of the stack. */
static void check_spelling(lua_State *lua, const struct field *field)
{
	const char *key = field->key;

	if (field->name_of)
		value_named(lua, -1, key, field->name_of);
	else if (strcmp(key, "reply") == 0)
		value_choice(lua, -1, key, reply_names);
	else if (strcmp(key, "id") == 0 && field->names == NAME_BIT(EVENT_FINDING) &&
		 !check_find(value_text(lua, -1, key)))
		raise_last_error(lua, key);
}

/* Moves the value on top of the stack into the filter, or into the table below it. */
static void take_field(lua_State *lua, const struct field *field, struct filter *filter)
{
	uint8_t bytes[AUX_REPLY_MAX];

	if (field->type != LUA_TNONE) {
		if (lua_type(lua, -1) != field->type)
			luaL_error(lua, "%s: expected a %s, got %s", field->key,
				   lua_typename(lua, field->type), luaL_typename(lua, -1));
		check_spelling(lua, field);
		lua_setfield(lua, -2, field->key);
		return;
	}
	if (strcmp(field->key, "address") == 0) {
		filter->has_address = true;
		filter->address = value_addresses(lua, -1);
	} else if (strcmp(field->key, "data") == 0) {
		size_t size = value_bytes(lua, -1, "data", bytes, sizeof(bytes));

		lua_pushvalue(lua, -2);
		field_set_bytes(lua, "data", bytes, size);
		lua_pop(lua, 1);
	}
	lua_pop(lua, 1);
}

uint64_t filter_push(lua_State *lua, int event_index, int filter_index, bool takes_within)
{
	struct filter *filter = lua_newuserdatauv(lua, sizeof(*filter), 1);
	struct field_list list;

	*filter = (struct filter){ .names = read_names(lua, event_index) };
	lua_newtable(lua);
	if (!lua_isnil(lua, filter_index)) {
		if (!lua_istable(lua, filter_index))
			luaL_error(lua, "a filter is a table, such as { within = \"2s\" }");
		list_fields(&list, filter->names);
		value_check_keys(lua, filter_index, "filter key", list.keys);
		if (lua_getfield(lua, filter_index, "within") != LUA_TNIL && !takes_within)
			luaL_error(lua, "a handler takes no \"within\"; :remove() ends it");
		lua_pop(lua, 1);
		for (size_t i = 0; i < list.count; i++) {
			if (lua_getfield(lua, filter_index, list.keys[i]) == LUA_TNIL)
				lua_pop(lua, 1);
			else
				take_field(lua, &list.fields[i], filter);
		}
	}
	lua_setiuservalue(lua, -2, 1);
	return filter->names;
}

/* The two values on top of the stack. Lists are compared item by item. */
static bool are_equal(lua_State *lua)
{
	if (!lua_istable(lua, -1) || !lua_istable(lua, -2))
		return lua_rawequal(lua, -1, -2);

	lua_Unsigned count = lua_rawlen(lua, -1);
	bool equal = count == lua_rawlen(lua, -2);

	for (lua_Unsigned i = 1; equal && i <= count; i++) {
		lua_rawgeti(lua, -2, (lua_Integer)i);
		lua_rawgeti(lua, -2, (lua_Integer)i);
		equal = lua_rawequal(lua, -1, -2);
		lua_pop(lua, 2);
	}
	return equal;
}

static bool fields_match(lua_State *lua, int wanted, int event)
{
	for (lua_pushnil(lua); lua_next(lua, wanted); lua_pop(lua, 2)) {
		lua_getfield(lua, event, lua_tostring(lua, -2));
		if (!lua_isfunction(lua, -2) && !are_equal(lua))
			return false;
	}
	if (lua_getfield(lua, wanted, "where") == LUA_TNIL)
		return true;
	lua_pushvalue(lua, event);
	lua_call(lua, 1, 1);
	return lua_toboolean(lua, -1);
}

bool filter_matches(lua_State *lua, int index, const struct script_event *seen)
{
	const struct filter *filter = lua_touserdata(lua, index);
	const struct aux_event *aux = &seen->event.aux;
	struct aux_request request;
	int top = lua_gettop(lua);

	if (!(filter->names & NAME_BIT(seen->name)))
		return false;
	if (filter->has_address && (seen->event.type != DPSINK_EVENT_AUX ||
				    aux_parse(aux->request, aux->request_size, &request) ||
				    !request_touches(&request, filter->address)))
		return false;
	index = lua_absindex(lua, index);
	event_push(lua, seen);
	lua_getiuservalue(lua, index, 1);

	bool matches = fields_match(lua, top + 2, top + 1);

	lua_settop(lua, top + matches);
	return matches;
}

/* Pops the value. */
static void describe_value(lua_State *lua, struct line *line)
{
	int value = lua_gettop(lua);

	if (lua_isfunction(lua, value)) {
		line_add(line, "function");
	} else if (lua_istable(lua, value)) {
		line_add(line, "{");
		for (unsigned i = 1; i <= AUX_REPLY_MAX && lua_rawgeti(lua, value, i); i++) {
			line_add(line, i > 1 ? ", " : "");
			line_add(line, luaL_tolstring(lua, value + 1, NULL));
			lua_settop(lua, value);
		}
		line_add(line, "}");
	} else {
		line_add(line, luaL_tolstring(lua, value, NULL));
	}
	lua_settop(lua, value - 1);
}

void filter_describe(lua_State *lua, int index, struct line *line)
{
	const struct filter *filter = lua_touserdata(lua, index);
	uint64_t names = filter->names;
	const char *joint = "";
	struct field_list list;

	if (names & NAME_BIT(EVENT_AUX))
		names &= ~(NAME_BIT(EVENT_AUX) - 1U);
	for (unsigned name = 0; name < EVENT_NAME_COUNT; name++) {
		if (names & NAME_BIT(name)) {
			line_add(line, joint);
			line_add(line, event_name_text(name));
			joint = " or ";
		}
	}
	if (filter->has_address) {
		line_add(line, " at ");
		line_add_hex(line, filter->address.min, 5);
	}
	if (filter->address.max != filter->address.min) {
		line_add(line, "-");
		line_add_hex(line, filter->address.max, 5);
	}
	joint = " with ";
	list_fields(&list, filter->names);
	lua_getiuservalue(lua, index, 1);
	for (size_t i = 0; i < list.count; i++) {
		if (lua_getfield(lua, -1, list.keys[i]) == LUA_TNIL) {
			lua_pop(lua, 1);
			continue;
		}
		line_add(line, joint);
		line_add(line, list.keys[i]);
		line_add(line, " = ");
		describe_value(lua, line);
		joint = ", ";
	}
	lua_pop(lua, 1);
}
