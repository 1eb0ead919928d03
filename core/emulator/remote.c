#include "core/emulator/remote.h"

#include "core/base/minmax.h"
#include "core/emulator/state.h"

#include <string.h>

void emulator_set_remote(struct dpsink *emulator, const struct remote *remote)
{
	emulator->remote = remote;
	/* The mirror must not act by itself. */
	emulator->sink.deadline_us = TIME_NEVER;
}

bool emulator_is_remote(const struct dpsink *emulator)
{
	return emulator->remote;
}

bool emulator_is_recording(const struct dpsink *emulator)
{
	return emulator->remote && !emulator->remote->peek;
}

uint64_t emulator_acted_us(const struct dpsink *emulator)
{
	uint64_t acted_us = emulator->remote ? emulator->remote->acted_us : 0;

	return acted_us > emulator->sink.now_us ? acted_us : emulator->sink.now_us;
}

static void mirror(struct sink *sink, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_PINS) {
		sink->announced.pins = event->pins;
		sink->edge_count++;
		/* A gap may have taken the milestone. */
		if (event->pins & DPSINK_PIN_HPD)
			sink->plugged = sink->announced.present = true;
	} else if (event->type == DPSINK_EVENT_GAP) {
		sink->link.state = (struct link_state){ 0 };
		for (size_t i = 0; i < REPEATERS_MAX; i++)
			sink->repeaters[i].state = sink->link.state;
	} else if (event->type == DPSINK_EVENT_POWER) {
		sink->announced.power = event->power;
	} else if (event->type == DPSINK_EVENT_LINK && event->link.hop == 0) {
		sink->link.state = event->link;
	} else if (event->type == DPSINK_EVENT_LINK && event->link.hop <= REPEATERS_MAX) {
		sink->repeaters[event->link.hop - 1].state = event->link;
	} else if (event->type == DPSINK_EVENT_SOURCE) {
		sink->source.hello = event->source;
	} else if (event->type == DPSINK_EVENT_MILESTONE &&
		   (event->milestone == MILESTONE_DISPLAY_PLUG ||
		    event->milestone == MILESTONE_DISPLAY_UNPLUG)) {
		sink->display_is_gone = event->milestone == MILESTONE_DISPLAY_UNPLUG;
	} else if (event->type == DPSINK_EVENT_MILESTONE &&
		   (event->milestone == MILESTONE_PLUG || event->milestone == MILESTONE_UNPLUG)) {
		sink->plugged = sink->announced.present = event->milestone == MILESTONE_PLUG;
	}
}

static void keep_status(void *user, const struct dpsink_event *event)
{
	struct dpsink *emulator = user;

	if (event_type_at(event->type)->is_status)
		emulator->status[event->type] = *event;
}

/* A local sink makes no events while no one watches, so it is asked. */
const struct dpsink_event *emulator_status(struct dpsink *emulator)
{
	struct sink *sink = &emulator->sink;
	dpsink_event_handler *listener = sink->listener;
	uint32_t muted_events = sink->muted_events;
	bool incidental = sink->incidental;

	if (emulator->remote)
		return emulator->status;
	memset(emulator->status, 0, sizeof(emulator->status));
	sink->listener = keep_status;
	sink->listener_user = emulator;
	sink->muted_events = 0;
	sink_announce(sink);
	sink->listener = listener;
	sink->muted_events = muted_events;
	sink->incidental = incidental;
	return emulator->status;
}

void emulator_receive(struct dpsink *emulator, const struct dpsink_event *event)
{
	struct dpsink_event copy = *event;

	emulator_advance_to(emulator, min_u64(event->time_us, TIME_MAX_US));
	mirror(&emulator->sink, event);
	keep_status(emulator, event);
	emulator_publish(emulator, &copy);
	emulator_advance_to(emulator, emulator->sink.now_us);
}
