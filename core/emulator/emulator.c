/* Runs the sink and its watchers on one clock. */
#include "core/base/minmax.h"
#include "core/emulator/state.h"

static void publish(void *user, const struct dpsink_event *event)
{
	const struct dpsink *emulator = user;

	for (struct watcher *watcher = emulator->watchers; watcher; watcher = watcher->next) {
		if (watcher->on_event && !(watcher->muted_events & EVENT_BIT(event->type)))
			watcher->on_event(watcher->user, event);
	}
}

/* The link that points at a watcher, or else the list's end. */
static struct watcher **link_to(struct dpsink *emulator, const struct watcher *watcher)
{
	struct watcher **link = &emulator->watchers;

	while (*link && *link != watcher)
		link = &(*link)->next;
	return link;
}

/* The sink need not make an event that no one wants. */
static void listen_for_watchers(struct dpsink *emulator)
{
	struct sink *sink = &emulator->sink;

	sink->listener = emulator->watchers ? publish : NULL;
	sink->listener_user = emulator;
	sink->muted_events = UINT32_MAX;
	for (const struct watcher *watcher = emulator->watchers; watcher; watcher = watcher->next)
		sink->muted_events &= watcher->muted_events;
}

void emulator_watch(struct dpsink *emulator, struct watcher *watcher)
{
	struct watcher **link = &emulator->watchers;

	if (!*link_to(emulator, watcher)) {
		while (*link && (watcher->is_last || !(*link)->is_last))
			link = &(*link)->next;
		watcher->next = *link;
		*link = watcher;
	}
	listen_for_watchers(emulator);
}

void emulator_unwatch(struct dpsink *emulator, struct watcher *watcher)
{
	struct watcher **link = link_to(emulator, watcher);

	if (*link)
		*link = watcher->next;
	listen_for_watchers(emulator);
}

void emulator_announce(struct dpsink *emulator)
{
	sink_announce(&emulator->sink);
}

void emulator_announce_to(struct dpsink *emulator, const struct watcher *watcher)
{
	emulator->sink.listener = watcher->on_event;
	emulator->sink.listener_user = watcher->user;
	emulator->sink.muted_events = watcher->muted_events;
	sink_announce(&emulator->sink);
	listen_for_watchers(emulator);
}

struct audience *emulator_audience(struct dpsink *emulator)
{
	return &emulator->audience;
}

void emulator_hang_up(struct dpsink *emulator, bool is_hung_up)
{
	emulator->is_hung_up = is_hung_up;
}

bool emulator_is_hung_up(const struct dpsink *emulator)
{
	return emulator->is_hung_up;
}

void emulator_publish(struct dpsink *emulator, struct dpsink_event *event)
{
	event->time_us = emulator->sink.now_us;
	publish(emulator, event);
}

void emulator_note(struct dpsink *emulator, const char *topic, const char *text)
{
	emulator_publish(emulator, &(struct dpsink_event){ .type = DPSINK_EVENT_NOTE,
							   .note = { topic, text } });
}

void emulator_set_hook(struct dpsink *emulator, aux_hook *hook, void *user)
{
	emulator->hook = hook;
	emulator->hook_user = user;
}

struct dpsink_panel *emulator_panel(struct dpsink *emulator)
{
	return emulator->panel;
}

struct sink *emulator_sink(struct dpsink *emulator)
{
	return &emulator->sink;
}

uint64_t emulator_deadline(const struct dpsink *emulator)
{
	uint64_t deadline = emulator->sink.deadline_us;

	for (const struct watcher *watcher = emulator->watchers; watcher; watcher = watcher->next) {
		if (watcher->on_wake)
			deadline = min_u64(deadline, watcher->wake_at_us);
	}
	return deadline;
}

static void wake_watchers(struct dpsink *emulator)
{
	struct watcher *next;

	emulator->waking = true;
	for (struct watcher *watcher = emulator->watchers; watcher; watcher = next) {
		next = watcher->next;
		if (watcher->on_wake && watcher->wake_at_us <= emulator->sink.now_us) {
			watcher->wake_at_us = TIME_NEVER;
			watcher->on_wake(watcher->user);
		}
	}
	emulator->waking = false;
}

static bool run_deadlines(struct dpsink *emulator, uint64_t time_us, bool stop_at_edge)
{
	uint32_t edge_count = emulator->sink.edge_count;

	while (!emulator->waking) {
		uint64_t deadline = emulator_deadline(emulator);

		if (deadline == TIME_NEVER ||
		    (deadline > time_us && deadline > emulator->sink.now_us))
			break;
		sink_advance(&emulator->sink, deadline);
		wake_watchers(emulator);
		if (stop_at_edge && emulator->sink.edge_count != edge_count)
			return true;
	}
	sink_advance(&emulator->sink, time_us);
	return false;
}

void emulator_advance_to(struct dpsink *emulator, uint64_t time_us)
{
	/* Nothing is due around most transactions, and they are timed in nanoseconds. */
	if (time_us >= emulator->sink.now_us && time_us < emulator_deadline(emulator))
		emulator->sink.now_us = time_us;
	else
		run_deadlines(emulator, time_us, false);
}

bool emulator_advance_to_edge(struct dpsink *emulator, uint64_t time_us)
{
	return run_deadlines(emulator, time_us, true);
}

/* Lets the watchers react to what has just happened. */
static void react(struct dpsink *emulator)
{
	emulator_advance_to(emulator, emulator->sink.now_us);
}

void emulator_connect(struct dpsink *emulator, unsigned reports, uint16_t timeout_us)
{
	react(emulator);
	sink_connect(&emulator->sink, reports, timeout_us);
	react(emulator);
}

void emulator_disconnect(struct dpsink *emulator)
{
	sink_disconnect(&emulator->sink);
	react(emulator);
}

bool emulator_has_source(const struct dpsink *emulator)
{
	return emulator->sink.source.hello.connected;
}

static void ask_hook(struct dpsink *emulator, const uint8_t *request, size_t size,
		     struct aux_reply *reply)
{
	struct sink *sink = &emulator->sink;

	sink->in_transaction = true;
	*reply = (struct aux_reply){ .turnaround_us = (uint16_t)sink->settings.aux.turnaround_us };
	if (emulator->hook(emulator->hook_user, request, size, reply))
		sink->reply_is_faulted = true;
}

void emulator_transact(struct dpsink *emulator, const uint8_t *request, size_t size,
		       struct aux_reply *reply)
{
	uint16_t timeout_us = emulator->sink.source.hello.timeout_us;

	if (emulator->hook)
		ask_hook(emulator, request, size, reply);
	else
		sink_answer(&emulator->sink, request, size, reply);
	sink_conclude(&emulator->sink, request, size, reply);
	if (reply->size == 0 || reply->turnaround_us > timeout_us)
		*reply = (struct aux_reply){ .turnaround_us = timeout_us };
	react(emulator);
}

void emulator_transact_on_wire(struct dpsink *emulator, const uint8_t *request, size_t size,
			       struct aux_reply *reply)
{
	emulator_advance_to(emulator, emulator->sink.now_us + aux_wire_us(size));
	emulator_transact(emulator, request, size, reply);
	emulator_advance_to(emulator, emulator->sink.now_us + reply->turnaround_us +
					      (reply->size ? aux_wire_us(reply->size) : 0));
}

void emulator_report_tx(struct dpsink *emulator, const struct tx_report *tx)
{
	sink_report_tx(&emulator->sink, tx);
	react(emulator);
}

void emulator_report_video(struct dpsink *emulator, const struct video_report *video)
{
	sink_report_video(&emulator->sink, video);
	react(emulator);
}

void emulator_report_rails(struct dpsink *emulator, unsigned rails)
{
	sink_report_rails(&emulator->sink, rails);
	react(emulator);
}
