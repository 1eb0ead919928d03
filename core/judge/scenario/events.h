/* The sink's events as a script sees them, and the filters that choose among them. */
#ifndef CORE_JUDGE_SCENARIO_EVENTS_H
#define CORE_JUDGE_SCENARIO_EVENTS_H

#include "core/model/event_fields.h"
#include "dpcd/line.h"
#include "dpcd/sideband_tap.h"

#include <lua.h>

enum event_name {
	/* The first five are in the order of enum aux_kind. */
	EVENT_READ,
	EVENT_WRITE,
	EVENT_I2C_READ,
	EVENT_I2C_WRITE,
	EVENT_I2C_STATUS,
	EVENT_AUX, /* A malformed request; in a filter, any request */
	EVENT_HPD_HIGH,
	EVENT_HPD_LOW,
	EVENT_TYPE, /* Plus an enum dpsink_event_type that scripts see under its own name */
	EVENT_FINDING = EVENT_TYPE + DPSINK_EVENT_FINDING,
	EVENT_SIDEBAND =
		EVENT_TYPE + EVENT_TYPES_MAX, /* Follows the AUX event that ends the message */
	EVENT_CONNECT,
	EVENT_DISCONNECT,
	EVENT_MILESTONE, /* Plus an enum milestone */
	EVENT_NAME_COUNT = EVENT_MILESTONE + MILESTONE_COUNT,
};

_Static_assert(EVENT_NAME_COUNT < 64, "each name needs a bit");

#define NAME_BIT(name) (UINT64_C(1) << (name))
#define AUX_NAMES (NAME_BIT(EVENT_AUX + 1) - 1U)
#define MILESTONE_BIT(milestone) NAME_BIT(EVENT_MILESTONE + (milestone))

struct sideband_event {
	enum sideband_window window;
	struct sideband_message message;
};

/* A copy of an event, which outlasts the original. */
struct script_event {
	enum event_name name;
	struct dpsink_event event;
	union {
		char texts[1536];
		struct sideband_event sideband;
	};
};

/* The names end with NULL. A code is a reply's first byte. */
#define REPLY_SILENCE 5U
#define REPLY_INVALID 6U
extern const char *const reply_names[];
extern const uint8_t reply_codes[REPLY_SILENCE];

/* "unknown" for a number that is no name. */
const char *event_name_text(unsigned name);

/* The names under which scripts see the fields of a type's table. Maybe none. */
uint64_t event_names_of_type(unsigned type);

/* EVENT_NAME_COUNT for an event that scripts do not see. `pins` are those before it. */
enum event_name event_name_of(const struct dpsink_event *event, unsigned pins);

/* Takes every event, and gives the message that it completes, if any. */
struct sideband_news sideband_follow(struct sideband_tap *tap, const struct dpsink_event *event);

void event_push(lua_State *lua, const struct script_event *seen);

/* These set fields of the table on top of the stack. */
void event_set_request(lua_State *lua, const struct aux_request *request);
void event_set_reply(lua_State *lua, const struct aux_reply *reply, bool with_data);

/* Gives that table the methods byte() and set(). */
void event_add_methods(lua_State *lua);

/* Pushes a filter made of the arguments EVENT and FILTER, and returns its names. */
uint64_t filter_push(lua_State *lua, int event_index, int filter_index, bool takes_within);

/* Pushes the event if it matches. */
bool filter_matches(lua_State *lua, int index, const struct script_event *seen);

/* Such as "write at 00600h with reply = ack". */
void filter_describe(lua_State *lua, int index, struct line *line);

#endif
