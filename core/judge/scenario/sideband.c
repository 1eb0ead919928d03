#include "core/judge/scenario/sideband.h"

#include "core/judge/scenario/values.h"
#include "core/model/reply.h"
#include "dpcd/sideband_text.h"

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

void sideband_set_fields(lua_State *lua, const struct sideband_event *seen)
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
