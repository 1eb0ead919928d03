/* The public calls on sinks and events. */
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/state.h"
#include "core/model/describe.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(DPSINK_REPLY_MAX == AUX_REPLY_MAX, "a caller's buffer holds any reply");

const char *dpsink_version(void)
{
	return DPSINK_VERSION;
}

struct dpsink *dpsink_create(const struct dpsink_panel *panel)
{
	if (!panel) {
		error_prefix("no panel to make a sink from: ");
		return NULL;
	}

	struct dpsink *emulator = calloc(1, sizeof(*emulator));

	if (!emulator) {
		error_set("out of memory");
		return NULL;
	}
	emulator->panel = panel_copy(panel);

	const struct sink_config *config = emulator->panel ? panel_compile(emulator->panel) : NULL;

	if (!config || emulator_check_panel(emulator, config) < 0) {
		dpsink_destroy(emulator);
		return NULL;
	}
	emulator_restart(emulator, config);
	return emulator;
}

void emulator_restart(struct dpsink *emulator, const struct sink_config *config)
{
	emulator->watchers = NULL;
	emulator->hook = NULL;
	emulator->waking = false;
	sink_init(&emulator->sink, config, emulator->edid, sizeof(emulator->edid));
	emulator_start_ports(emulator, config);
}

void dpsink_destroy(struct dpsink *sink)
{
	if (!sink)
		return;
	if (sink->audience.checker)
		sink->audience.close_checker(sink->audience.checker);
	dpsink_panel_free(sink->panel);
	free(sink->result);
	free(sink->port_room);
	free(sink);
}

size_t dpsink_aux(struct dpsink *sink, const uint8_t *request, size_t request_size,
		  uint8_t reply[DPSINK_REPLY_MAX])
{
	struct aux_reply answer;

	emulator_transact_on_wire(sink, request, request_size, &answer);
	memcpy(reply, answer.bytes, answer.size);
	return answer.size;
}

void dpsink_advance(struct dpsink *sink, uint64_t duration_us)
{
	emulator_advance_to(
		sink, min_u64(sink->sink.now_us + min_u64(duration_us, TIME_MAX_US), TIME_MAX_US));
}

uint64_t dpsink_time_us(const struct dpsink *sink)
{
	return sink->sink.now_us;
}

unsigned dpsink_pins(const struct dpsink *sink)
{
	return sink_pins(&sink->sink);
}

enum dpsink_event_type dpsink_event_type(const struct dpsink_event *event)
{
	return (enum dpsink_event_type)event->type;
}

uint64_t dpsink_event_time_us(const struct dpsink_event *event)
{
	return event->time_us;
}

const char *dpsink_event_name(const struct dpsink_event *event)
{
	return event->type == DPSINK_EVENT_MILESTONE ? milestone_name(event->milestone) : NULL;
}

unsigned dpsink_event_pins(const struct dpsink_event *event)
{
	return event->type == DPSINK_EVENT_PINS ? event->pins : 0;
}

const uint8_t *dpsink_event_request(const struct dpsink_event *event, size_t *size)
{
	bool is_aux = event->type == DPSINK_EVENT_AUX;

	*size = is_aux ? event->aux.request_size : 0;
	return is_aux ? event->aux.request : NULL;
}

const uint8_t *dpsink_event_reply(const struct dpsink_event *event, size_t *size)
{
	bool is_aux = event->type == DPSINK_EVENT_AUX;

	*size = is_aux ? event->aux.reply.size : 0;
	return is_aux ? event->aux.reply.bytes : NULL;
}
