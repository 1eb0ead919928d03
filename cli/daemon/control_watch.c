#include "cli/daemon/control_watch.h"

#include "cli/daemon/control_rpc.h"
#include "core/emulator/emulator.h"
#include "core/record/trace/json.h"

#include <event2/event.h>
#include <stdlib.h>

struct entry {
	struct dpsink_event event;
	json_t *ready; /* For an event whose text would not last */
	uint64_t dropped_before;
};

struct watch {
	struct dpsink *sink;
	struct watcher watcher;
	struct event *writable;
	uint64_t dropped; /* Since the newest entry */
	size_t first, count;
	struct entry entries[WATCH_QUEUE_MAX];
};

static json_t *notification_of(const struct dpsink_event *event)
{
	struct description description;

	describe_event(event, &description);
	return rpc_notification("event", event_to_json(event, &description));
}

static void on_event(void *user, const struct dpsink_event *event)
{
	struct watch *watch = user;
	bool has_text = event->type == DPSINK_EVENT_FINDING || event->type == DPSINK_EVENT_NOTE;

	if (watch->count == WATCH_QUEUE_MAX) {
		watch->dropped++;
		return;
	}

	json_t *ready = has_text ? notification_of(event) : NULL;

	if (has_text && !ready) {
		watch->dropped++;
		return;
	}
	watch->entries[(watch->first + watch->count) % WATCH_QUEUE_MAX] =
		(struct entry){ *event, ready, watch->dropped };
	watch->dropped = 0;
	if (watch->count++ == 0)
		event_add(watch->writable, NULL);
}

struct watch *watch_open(struct dpsink *sink, struct event *writable)
{
	struct watch *watch = calloc(1, sizeof(*watch));

	if (!watch)
		return NULL;
	watch->sink = sink;
	watch->writable = writable;
	watch->watcher =
		(struct watcher){ .on_event = on_event, .wake_at_us = TIME_NEVER, .user = watch };
	emulator_watch(sink, &watch->watcher);
	return watch;
}

bool watch_has_news(const struct watch *watch)
{
	return watch->count || watch->dropped;
}

json_t *watch_take(struct watch *watch)
{
	struct entry *entry = &watch->entries[watch->first];
	uint64_t *dropped = watch->count ? &entry->dropped_before : &watch->dropped;

	if (*dropped || watch->count == 0) {
		json_t *parameters = json_pack("{sI}", "count", (json_int_t)*dropped);

		*dropped = 0;
		return rpc_notification("dropped", parameters);
	}
	watch->first = (watch->first + 1) % WATCH_QUEUE_MAX;
	watch->count--;
	return entry->ready ? entry->ready : notification_of(&entry->event);
}

void watch_drop_all(struct watch *watch)
{
	for (size_t i = 0; i < watch->count; i++) {
		struct entry *entry = &watch->entries[(watch->first + i) % WATCH_QUEUE_MAX];

		watch->dropped += 1 + entry->dropped_before;
		json_decref(entry->ready);
	}
	watch->count = 0;
}

void watch_close(struct watch *watch)
{
	if (!watch)
		return;
	emulator_unwatch(watch->sink, &watch->watcher);
	watch_drop_all(watch);
	free(watch);
}
