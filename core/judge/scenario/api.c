/* The public calls on scenarios: the harness for a source that is a function. */
#include "core/base/array.h"
#include "core/base/error.h"
#include "core/emulator/profile/panel.h"
#include "core/judge/boot.h"
#include "core/judge/lacks.h"
#include "core/judge/scenario/scenario.h"

#include <dpsink/scenario.h>
#include <stdlib.h>
#include <string.h>

#define MESSAGE_MAX 9000U
/* How often the budget of survive{} is looked at while nothing happens. */
#define TICK_US 1000000U

struct dpsink_scenario {
	struct scenario *script;
	struct dpsink_panel *panel; /* The user's, or NULL */
	struct dpsink *sink;
	struct checker *checker;
	struct source_traits traits;
	struct boot boot;
	struct watcher watcher;
	uint64_t transactions, last_request_us;
	bool has_run, has_connected, is_over, is_runaway;
	bool has_too_many_starts, had_returned; /* With "boot", at the scenario's end */
	char message[MESSAGE_MAX];
};

const char *dpsink_scenario_builtin(size_t index)
{
	return scenario_builtin(index);
}

struct dpsink_scenario *dpsink_scenario_load(const char *name_or_path,
					     const struct dpsink_panel *panel)
{
	struct dpsink_scenario *scenario = name_or_path ? calloc(1, sizeof(*scenario)) : NULL;

	if (!scenario) {
		error_set(name_or_path ? "out of memory" : "no scenario is named");
		return NULL;
	}
	scenario->script = scenario_load(name_or_path);
	if (scenario->script)
		scenario->panel = panel ? panel_copy(panel) : dpsink_panel_load(NULL);
	if (scenario->panel)
		scenario->sink = dpsink_create(scenario->panel);
	if (scenario->sink)
		scenario->checker = checker_open(scenario->sink);
	if (!scenario->checker) {
		dpsink_scenario_free(scenario);
		return NULL;
	}
	if (panel)
		scenario_set_panel(scenario->script, scenario->panel);
	return scenario;
}

struct dpsink *dpsink_scenario_sink(struct dpsink_scenario *scenario)
{
	return scenario->sink;
}

int dpsink_scenario_set(struct dpsink_scenario *scenario, const char *option, const char *value)
{
	static const struct {
		const char *name;
		int (*set)(struct source_traits *traits, const char *text);
	} options[] = {
		{ "lacks", source_traits_add_lacks },
		{ "max-rate", source_traits_set_rate },
		{ "max-lanes", source_traits_set_lanes },
	};
	struct source_traits traits = scenario->traits;
	int result =
		fail(DPSINK_ERROR_INPUT, "the options are lacks, max-rate, max-lanes and waive, "
					 "each with a value, and boot with none");

	if (scenario->has_run)
		return fail(DPSINK_ERROR_INPUT, "the scenario has run already");
	if (option && value && strcmp(option, "waive") == 0)
		return checker_waive(scenario->checker, value);
	if (option && !value && strcmp(option, "boot") == 0) {
		traits.is_one_shot = true;
		result = DPSINK_OK;
	}
	for (size_t i = 0; option && value && i < ARRAY_SIZE(options); i++) {
		if (strcmp(option, options[i].name) == 0)
			result = options[i].set(&traits, value);
	}
	if (result == DPSINK_OK)
		result = source_traits_check(&traits);
	if (result == DPSINK_OK)
		scenario->traits = traits;
	return result;
}

static void hang_up(void *user)
{
	const struct dpsink_scenario *scenario = user;

	emulator_hang_up(scenario->sink, true);
}

static void end(void *user)
{
	struct dpsink_scenario *scenario = user;

	scenario->is_over = true;
	scenario->had_returned = scenario->boot.start_count > 0 && !scenario->boot.is_running;
	hang_up(scenario);
}

static void on_event(void *user, const struct dpsink_event *event)
{
	struct dpsink_scenario *scenario = user;
	const struct budget *budget = scenario_budget(scenario->script);

	scenario->has_connected |= event->type == DPSINK_EVENT_SOURCE && event->source.connected;
	if (event->type != DPSINK_EVENT_AUX)
		return;
	scenario->last_request_us = event->time_us;
	scenario->transactions++;
	if (budget && scenario->transactions > budget->transactions) {
		scenario->is_runaway = true;
		end(scenario);
	}
}

static void on_tick(void *user)
{
	struct dpsink_scenario *scenario = user;
	const struct budget *budget = scenario_budget(scenario->script);
	uint64_t now_us = dpsink_time_us(scenario->sink);

	if (budget && now_us >= scenario->boot.started_us + budget->time_us) {
		scenario->is_runaway |=
			(!scenario->traits.is_one_shot || scenario->boot.is_running) &&
			now_us - scenario->last_request_us < budget->time_us / 2;
		end(scenario);
	}
	if (!scenario->is_over)
		scenario->watcher.wake_at_us = now_us + TICK_US;
}

static void boot_repeatedly(struct dpsink_scenario *scenario, dpsink_source_function *source,
			    void *user)
{
	struct boot *boot = &scenario->boot;

	boot_open(boot, scenario->sink, hang_up, scenario);
	while (!scenario->is_over && !boot_is_attended(boot)) {
		if (!boot_is_due(boot)) {
			if (!boot_pass_time(boot))
				break;
		} else if (boot->start_count >= BOOT_STARTS_IN_BUDGET_MAX &&
			   scenario_budget(scenario->script)) {
			boot_ignore_plug(boot);
		} else if (boot->start_count == BOOT_STARTS_MAX) {
			scenario->has_too_many_starts = true;
			break;
		} else {
			emulator_hang_up(scenario->sink, false);
			boot_note_start(boot);
			scenario->transactions = 0;
			source(user, scenario->sink);
			boot_note_exit(boot, boot_is_due(boot) ? BOOT_KILLED : 0);
			if (!boot->has_connected)
				break;
		}
	}
	boot_close(boot);
}

static enum dpsink_verdict conclude(struct dpsink_scenario *scenario, enum dpsink_verdict verdict,
				    const char *cause, const char *details)
{
	(void)snprintf(scenario->message, sizeof(scenario->message), "%s%s%s", cause,
		       *cause && *details ? "\n" : "", details);
	return verdict;
}

static enum dpsink_verdict judge(struct dpsink_scenario *scenario)
{
	enum scenario_state state = scenario_state(scenario->script);
	const char *message = scenario_message(scenario->script);
	bool boots = scenario->traits.is_one_shot;

	if (state == SCENARIO_PASSED && boots && scenario->boot.start_count == 0)
		return conclude(scenario, DPSINK_VERDICT_UNJUDGED,
				"the sink was never plugged in, so the source was never called",
				"");
	if (state == SCENARIO_PASSED)
		return DPSINK_VERDICT_PASSED;
	if (state == SCENARIO_FAILED && scenario->had_returned &&
	    boot_misses_picture(&scenario->boot, message))
		return conclude(scenario, DPSINK_VERDICT_FAILED,
				"the source returned, and left no picture", message);
	if (state != SCENARIO_RUNNING)
		return conclude(scenario,
				state == SCENARIO_FAILED    ? DPSINK_VERDICT_FAILED
				: state == SCENARIO_SKIPPED ? DPSINK_VERDICT_SKIPPED
							    : DPSINK_VERDICT_UNJUDGED,
				message, "");
	if (scenario->has_too_many_starts)
		return conclude(scenario, DPSINK_VERDICT_UNJUDGED,
				"the scenario replugs the sink without end", "");
	if (scenario->is_runaway)
		return conclude(
			scenario, DPSINK_VERDICT_FAILED,
			"the source spent the scenario's budget; it seems to retry without end",
			"");
	if (!(boots ? scenario->boot.has_connected : scenario->has_connected))
		return conclude(scenario, DPSINK_VERDICT_UNJUDGED,
				"the source returned without having attached a client", "");
	if (boots && !scenario->is_over)
		return conclude(scenario, DPSINK_VERDICT_UNJUDGED,
				"the source returned without having closed its client", "");
	if (scenario_allows_exit(scenario->script))
		return DPSINK_VERDICT_PASSED;
	return conclude(
		scenario, DPSINK_VERDICT_FAILED,
		"the source returned before the scenario ended; if it is meant to train once, "
		"set \"boot\"",
		message);
}

enum dpsink_verdict dpsink_scenario_run(struct dpsink_scenario *scenario,
					dpsink_source_function *source, void *user)
{
	if (scenario->has_run || !source)
		return conclude(scenario, DPSINK_VERDICT_UNJUDGED,
				source ? "the scenario has run already" : "there is no source", "");
	scenario->has_run = true;
	scenario->watcher = (struct watcher){
		.on_event = on_event, .on_wake = on_tick, .wake_at_us = TICK_US, .user = scenario
	};
	emulator_watch(scenario->sink, &scenario->watcher);
	checker_catch_up(scenario->checker);
	lacks_announce(scenario->sink, scenario->script, scenario->traits);
	scenario_start(scenario->script, scenario->sink, scenario->checker, end, scenario);
	if (!scenario->is_over && scenario->traits.is_one_shot)
		boot_repeatedly(scenario, source, user);
	else if (!scenario->is_over)
		source(user, scenario->sink);
	emulator_unwatch(scenario->sink, &scenario->watcher);
	return judge(scenario);
}

const char *dpsink_scenario_message(const struct dpsink_scenario *scenario)
{
	return scenario->message;
}

void dpsink_scenario_free(struct dpsink_scenario *scenario)
{
	if (!scenario)
		return;
	scenario_free(scenario->script);
	checker_close(scenario->checker);
	dpsink_destroy(scenario->sink);
	dpsink_panel_free(scenario->panel);
	free(scenario);
}
