/* The public event handler, and the findings that it gets. */
#include "core/judge/checker/family.h"

void checker_catch_up(struct checker *checker)
{
	const struct sink *sink = emulator_sink(checker->sink);
	struct dpsink_event event = { .time_us = sink->now_us,
				      .type = DPSINK_EVENT_SOURCE,
				      .source = sink->source.hello };

	checker_on_event(checker, &event);
	emulator_announce_to(checker->sink, &checker->watcher);
	/* While the clock is at 0, no transaction can have been missed. */
	if (sink->now_us > 0)
		checker->touched = UINT32_MAX;
	event.type = DPSINK_EVENT_GAP;
	if (sink->now_us > 0 && emulator_has_source(checker->sink))
		checker_on_event(checker, &event);
}

void checker_add_audience(struct dpsink *sink, int change)
{
	struct audience *audience = emulator_audience(sink);

	audience->size += change;
	if (audience->size == 0)
		checker_close(audience->checker);
	if (audience->size == 0 || audience->checker_count > 0)
		return;
	audience->checker = checker_open(sink);
	audience->close_checker = checker_close;
	if (audience->checker)
		checker_catch_up(audience->checker);
	else
		emulator_note(sink, "warning", "out of memory: there will be no findings");
}

void dpsink_on_event(struct dpsink *sink, dpsink_event_handler *handler, void *user)
{
	struct watcher *watcher = &emulator_audience(sink)->handler;
	int change = (handler != NULL) - (watcher->on_event != NULL);

	watcher->on_event = handler;
	watcher->user = user;
	if (handler)
		emulator_watch(sink, watcher);
	else
		emulator_unwatch(sink, watcher);
	checker_add_audience(sink, change);
}

const char *dpsink_event_finding_id(const struct dpsink_event *event)
{
	return event->type == DPSINK_EVENT_FINDING ? event->finding.id : NULL;
}

const char *dpsink_event_finding_text(const struct dpsink_event *event)
{
	return event->type == DPSINK_EVENT_FINDING ? event->finding.text : NULL;
}

enum dpsink_severity dpsink_event_finding_severity(const struct dpsink_event *event)
{
	if (event->type != DPSINK_EVENT_FINDING)
		return DPSINK_SEVERITY_NONE;
	return event->finding.severity == SEVERITY_ERROR ? DPSINK_SEVERITY_ERROR
							 : DPSINK_SEVERITY_WARNING;
}
