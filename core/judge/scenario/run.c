/* Runs a script on the sink's clock. Events queue up, and are handed over between the sink's steps.
 */
#include "core/judge/scenario/engine.h"

#include <string.h>

static void resume(struct scenario *scenario, lua_State *thread)
{
	int result_count = 0;

	scenario->is_busy = true;

	int status = lua_resume(thread, NULL, 0, &result_count);

	scenario->is_busy = false;
	if (status == LUA_OK && thread == scenario->script)
		verdict_set(scenario, SCENARIO_PASSED, 0, "");
	else if (status != LUA_OK && status != LUA_YIELD)
		verdict_from_error(scenario, thread, status);
	if (scenario->state != SCENARIO_RUNNING)
		scenario->watcher.wake_at_us = scenario_now_us(scenario);
}

void run_on_side_thread(struct scenario *scenario, lua_CFunction function)
{
	if (scenario->state != SCENARIO_RUNNING)
		return;
	lua_pushcfunction(scenario->side, function);
	resume(scenario, scenario->side);
}

/* An event's texts last only as long as it does. A long one is cut, to leave the next some room. */
static void keep_texts(struct script_event *copy)
{
	const struct event_field *field = event_type_at(copy->event.type)->fields;
	size_t used = 0;

	for (; field->key; field++) {
		if (field->kind != FIELD_TEXT)
			continue;

		struct line text =
			line_open(copy->texts + used, (sizeof(copy->texts) - used + 1) / 2);

		line_add(&text, event_field_text(field, &copy->event));
		memcpy((uint8_t *)&copy->event + field->offset, &text.text, sizeof(text.text));
		used += text.length + 1;
	}
}

static void enqueue(struct scenario *scenario, enum event_name name,
		    const struct dpsink_event *event, const struct sideband_news *news)
{
	if (scenario->queue_count == QUEUE_MAX) {
		int line = script_line(scenario->side);

		verdict_set(scenario, SCENARIO_BROKEN, line ? line : script_line(scenario->script),
			    "more than 1024 events piled up; wait between the commands");
		return;
	}

	struct script_event *copy =
		&scenario->queue[(scenario->queue_first + scenario->queue_count++) % QUEUE_MAX];

	copy->name = name;
	copy->event = *event;
	if (news)
		copy->sideband = (struct sideband_event){ news->window, *news->message };
	keep_texts(copy);
}

static void on_event(void *user, const struct dpsink_event *event)
{
	struct scenario *scenario = user;
	enum event_name name = event_name_of(event, scenario->pins);
	struct sideband_news news = sideband_follow(&scenario->sideband, event);

	if (name != EVENT_NAME_COUNT) {
		enqueue(scenario, name, event, NULL);
		if (news.message)
			enqueue(scenario, EVENT_SIDEBAND, event, &news);
		scenario->watcher.wake_at_us = event->time_us;
	}
	if (event->type == DPSINK_EVENT_GAP) {
		verdict_set(scenario, SCENARIO_UNJUDGED, scenario->wait.line,
			    "not judged: events from the adapter were lost here; run it again");
		scenario->watcher.wake_at_us = event->time_us;
	}
	if (event->type == DPSINK_EVENT_PINS)
		scenario->pins = event->pins;
	if (event->type == DPSINK_EVENT_AUX)
		quota_refill(scenario);
	causes_follow(&scenario->causes, event);
}

static void deliver_first(struct scenario *scenario)
{
	const struct script_event *seen = &scenario->queue[scenario->queue_first];

	if (seen->name == EVENT_CONNECT && !scenario->has_met_source) {
		scenario->has_met_source = true;
		if (scenario->wait.kind != WAIT_SURVIVE)
			scenario->wait.ends_us = seen->event.time_us + scenario->wait.duration_us;
	}
	if (seen->name == EVENT_CONNECT || seen->name == EVENT_DISCONNECT)
		scenario->source_left = seen->name == EVENT_DISCONNECT &&
					!scenario->traits.is_one_shot &&
					!(scenario->wait.names & NAME_BIT(EVENT_DISCONNECT));
	scenario->present = seen;
	if (scenario->handled_names & NAME_BIT(seen->name))
		run_on_side_thread(scenario, listeners_handle_event);
	if (scenario->state == SCENARIO_RUNNING && scenario->wait.names & NAME_BIT(seen->name))
		resume(scenario, scenario->script);
	scenario->present = NULL;
	scenario->queue_count--;
	scenario->queue_first = scenario->queue_count ? (scenario->queue_first + 1) % QUEUE_MAX : 0;
}

/* A forbidden finding may share its cause with the event that let the script reach its end. */
static void judge_last_findings(struct scenario *scenario)
{
	scenario->state = SCENARIO_RUNNING;
	scenario->wait.names = 0;
	scenario->handled_names &= NAME_BIT(EVENT_FINDING);
	while (scenario->state == SCENARIO_RUNNING && scenario->queue_count)
		deliver_first(scenario);
	verdict_set(scenario, SCENARIO_PASSED, 0, "");
}

void run_detach(struct scenario *scenario)
{
	if (!scenario->is_attached)
		return;
	scenario->is_attached = false;
	hooks_enable(scenario, false);
	emulator_unwatch(scenario->sink, &scenario->watcher);
}

static void on_wake(void *user)
{
	struct scenario *scenario = user;

	if (scenario->is_busy)
		return;
	quota_refill_by_time(scenario);
	while (scenario->state == SCENARIO_RUNNING) {
		if (scenario->queue_count) {
			deliver_first(scenario);
		} else if (scenario->wait.ends_us <= scenario_now_us(scenario)) {
			resume(scenario, scenario->script);
		} else {
			scenario->watcher.wake_at_us = scenario->wait.ends_us;
			return;
		}
	}
	if (scenario->state == SCENARIO_PASSED)
		judge_last_findings(scenario);
	run_detach(scenario);
	verdict_conclude(scenario);
	if (scenario->on_end)
		scenario->on_end(scenario->user);
}

static bool copy_user_panel(struct scenario *scenario)
{
	if (!scenario->is_builtin || !scenario->given_panel)
		return true;
	scenario->user_panel = panel_copy(scenario->given_panel);
	return scenario->user_panel && panel_compile(scenario->user_panel);
}

void scenario_start(struct scenario *scenario, struct dpsink *sink, struct checker *checker,
		    void (*on_end)(void *user), void *user)
{
	scenario->sink = sink;
	scenario->checker = checker;
	scenario->on_end = on_end;
	scenario->user = user;
	scenario->pins = (uint8_t)sink_pins(emulator_sink(sink));
	scenario->has_met_source = emulator_has_source(sink);
	scenario->watcher = (struct watcher){
		.on_event = on_event, .on_wake = on_wake, .wake_at_us = TIME_NEVER, .user = scenario
	};
	emulator_watch(sink, &scenario->watcher);
	scenario->is_attached = true;
	scenario->handled_names = NAME_BIT(EVENT_FINDING);
	scenario->brings_panel = !scenario->is_builtin && load_brings_panel(scenario);
	quota_refill(scenario);
	if (copy_user_panel(scenario))
		resume(scenario, scenario->script);
	else
		verdict_set(scenario, SCENARIO_BROKEN, 0, dpsink_error_message());
	on_wake(scenario);
}

void scenario_set_source(struct scenario *scenario, const struct source_traits *traits)
{
	scenario->traits = *traits;
}

void scenario_set_panel(struct scenario *scenario, const struct dpsink_panel *panel)
{
	scenario->given_panel = panel;
}

void scenario_set_changes(struct scenario *scenario, const struct panel_changes *changes)
{
	scenario->changes = changes;
}

bool scenario_has_lost_source(const struct scenario *scenario)
{
	return scenario->source_left;
}

enum scenario_state scenario_state(const struct scenario *scenario)
{
	return scenario->state;
}
