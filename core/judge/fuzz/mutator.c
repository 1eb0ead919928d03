/* Carries a plan out on a sink, in the very order in which the printed scenario would. */
#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/emulator/profile/panel.h"
#include "core/judge/fuzz/plan.h"
#include "dpcd/map.h"

#include <stdlib.h>

/* Stored inputs choose from this list by a remainder, so it can never change. */
static const char *const builtin_choices[] = {
	"dock-lttpr",    "dp-hdmi-dongle", "dp14-4k",  "dp21-uhbr", "edp14",   "lm215wf3-sdb1",
	"lm215wf3-slk1", "lm240wu6",       "lm270wq1", "lp154w02",  "mst-hub",
};

struct mutator {
	struct dpsink *sink;
	struct watcher watcher;
	uint32_t edid_size; /* A remote sink does not tell */
	uint32_t seen[MUTATION_ACTIONS_MAX];
	/* Every trigger that has come in this run, as an index of an action. */
	uint8_t due[MUTATION_ACTIONS_MAX * TRIGGER_TIMES_MAX];
	size_t due_count, done_count;
	size_t panel_count;
	struct dpsink_panel *panels[ARRAY_SIZE(builtin_choices)];
	struct plan plan;
	struct plan printed; /* Printing must not disturb a run */
};

static bool add_panel(struct mutator *mutator, struct dpsink_panel *panel)
{
	mutator->panels[mutator->panel_count++] = panel;
	return panel && panel_compile(panel);
}

struct mutator *mutator_create(const struct dpsink_panel *panel)
{
	struct mutator *mutator = calloc(1, sizeof(*mutator));

	if (!mutator) {
		(void)fail_memory();
		return NULL;
	}

	bool ok = !panel || add_panel(mutator, panel_copy(panel));

	for (size_t i = 0; !panel && ok && i < ARRAY_SIZE(builtin_choices); i++)
		ok = add_panel(mutator, dpsink_panel_load(builtin_choices[i]));
	if (ok)
		return mutator;
	mutator_destroy(mutator);
	return NULL;
}

void mutator_destroy(struct mutator *mutator)
{
	for (size_t i = 0; mutator && i < mutator->panel_count; i++)
		dpsink_panel_free(mutator->panels[i]);
	free(mutator);
}

struct dpsink_panel *mutator_panel(const struct mutator *mutator, const struct mutation *mutation)
{
	return mutator->panels[mutation->panel % mutator->panel_count];
}

const struct sink_config *mutator_config(const struct mutator *mutator,
					 const struct mutation *mutation)
{
	return panel_compile(mutator_panel(mutator, mutation));
}

static int adopt_panel(struct mutator *mutator)
{
	struct sink_command ready = { .type = COMMAND_PANEL_READY,
				      .edid_size = mutator->edid_size };

	return emulator_execute(mutator->sink, &ready);
}

static int serve_edid(struct mutator *mutator, const struct edid_draft *edid)
{
	int result = emulator_send_bytes(mutator->sink, COMMAND_EDID, 0, edid->bytes, edid->size);

	if (result < 0)
		return result;
	mutator->edid_size = (uint32_t)edid->size;
	return adopt_panel(mutator);
}

static int take_steps(struct mutator *mutator, const struct planned_action *action, bool on_trigger)
{
	int result = on_trigger && action->edits_edid
			     ? serve_edid(mutator, &mutator->plan.later_edid)
			     : DPSINK_OK;

	for (size_t i = 0; i < action->step_count && result == DPSINK_OK; i++) {
		const struct sink_command *step = &action->steps[i];

		if (step_waits_for_trigger(action, step) != on_trigger)
			continue;
		result = emulator_execute(mutator->sink, step);
		if (result == DPSINK_OK && step->type == COMMAND_SETTINGS)
			result = adopt_panel(mutator);
	}
	return result;
}

bool request_touches(const struct aux_request *request, struct range range)
{
	bool spans_esi = range.min <= DPCD_SINK_STATUS_ESI && range.max >= DPCD_SINK_COUNT_ESI;

	if (aux_overlaps(request, range.min, range.max))
		return true;
	if (!aux_is_native(request) ||
	    !(spans_esi || aux_overlaps(request, DPCD_SINK_COUNT_ESI, DPCD_SINK_STATUS_ESI)))
		return false;
	for (uint32_t esi = DPCD_SINK_COUNT_ESI; esi <= DPCD_SINK_STATUS_ESI; esi++) {
		uint32_t twin = dpcd_mirrored(esi);

		if ((twin >= range.min && twin <= range.max && aux_overlaps(request, esi, esi)) ||
		    (esi >= range.min && esi <= range.max && aux_overlaps(request, twin, twin)))
			return true;
	}
	return false;
}

/* `request` is NULL if the event has no sound one. */
static bool matches(const struct event_filter *filter, const struct dpsink_event *event,
		    const struct aux_request *request)
{
	if (event->type == DPSINK_EVENT_MILESTONE)
		return !filter->kinds && event->milestone == filter->milestone;
	if (filter->kinds == FAULT_ANY_KIND)
		return true;
	return request && (filter->kinds >> request->kind & 1U) &&
	       (filter->address == ANY_ADDRESS ||
		request_touches(request, (struct range){ filter->address, filter->address }));
}

static void on_event(void *user, const struct dpsink_event *event)
{
	struct mutator *mutator = user;
	struct aux_request request;
	bool has_request = event->type == DPSINK_EVENT_AUX &&
			   !aux_parse(event->aux.request, event->aux.request_size, &request);

	if (event->incidental)
		return;
	for (size_t i = 0; i < mutator->plan.action_count; i++) {
		const struct trigger *trigger = &mutator->plan.actions[i].trigger;

		if (mutator->seen[i] == trigger->last ||
		    !matches(trigger->filter, event, has_request ? &request : NULL) ||
		    ++mutator->seen[i] < trigger->first)
			continue;
		mutator->due[mutator->due_count++] = (uint8_t)i;
		mutator->watcher.wake_at_us = event->time_us;
	}
}

/* Listens only for the kinds of event that can still bring a trigger. */
static void watch_for_triggers(struct mutator *mutator)
{
	uint32_t wanted = 0;

	for (size_t i = 0; i < mutator->plan.action_count; i++) {
		const struct trigger *trigger = &mutator->plan.actions[i].trigger;

		if (trigger->filter && mutator->seen[i] != trigger->last)
			wanted |= EVENT_BIT(trigger->filter->kinds ? DPSINK_EVENT_AUX
								   : DPSINK_EVENT_MILESTONE);
	}
	mutator->watcher.muted_events = ~wanted;
	if (wanted)
		emulator_watch(mutator->sink, &mutator->watcher);
	else
		emulator_unwatch(mutator->sink, &mutator->watcher);
}

static void on_wake(void *user)
{
	struct mutator *mutator = user;

	/* Only an adapter can fail here, and its owner hears of that from the adapter. */
	while (mutator->done_count < mutator->due_count)
		(void)take_steps(mutator,
				 &mutator->plan.actions[mutator->due[mutator->done_count++]], true);
	watch_for_triggers(mutator);
}

int mutator_start(struct mutator *mutator, const struct mutation *mutation, struct dpsink *sink)
{
	const struct sink_config *config = mutator_config(mutator, mutation);
	struct plan *plan = &mutator->plan;

	mutator_stop(mutator);
	plan_make(plan, mutation, config);
	mutator->sink = sink;
	mutator->edid_size = config->edid_size;
	mutator->due_count = mutator->done_count = 0;
	mutator->watcher = (struct watcher){
		.on_event = on_event, .on_wake = on_wake, .wake_at_us = TIME_NEVER, .user = mutator
	};

	int result = plan->first_edid.is_used ? serve_edid(mutator, &plan->first_edid) : DPSINK_OK;

	for (size_t i = 0; i < plan->action_count && result == DPSINK_OK; i++) {
		mutator->seen[i] = 0;
		result = take_steps(mutator, &plan->actions[i], false);
	}
	if (result == DPSINK_OK)
		watch_for_triggers(mutator);
	return result;
}

void mutator_stop(struct mutator *mutator)
{
	if (mutator->sink)
		emulator_unwatch(mutator->sink, &mutator->watcher);
	mutator->sink = NULL;
}

void mutator_print(struct mutator *mutator, const struct mutation *mutation, struct budget budget,
		   FILE *stream)
{
	char time[VALUE_TEXT_MAX];

	plan_make(&mutator->printed, mutation, mutator_config(mutator, mutation));
	panel_print_lua(mutator_panel(mutator, mutation), stream);
	plan_print(&mutator->printed, stream);
	fprintf(stream, "\nsurvive { transactions = %u, time = \"%s\" }\n", budget.transactions,
		format_time(budget.time_us, time));
}
