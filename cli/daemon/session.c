#include "cli/daemon/session.h"

#include "cli/daemon/control_server.h"
#include "cli/daemon/output.h"
#include "core/emulator/profile/panel.h"
#include "core/judge/lacks.h"
#include "core/record/trace/log.h"
#include "core/record/trace/trace.h"

#include <string.h>
#include <unistd.h>

/* session_close() reports the failure. */
static uint64_t flush(void *user)
{
	struct session *session = user;

	if (session->log && log_flush(session->log) < 0)
		loop_stop(session->loop);
	if (session->buffers_traces)
		return TIME_NEVER;
	for (size_t i = 0; i < SESSION_TRACES_MAX && session->traces[i]; i++) {
		if (trace_flush(session->traces[i]) < 0)
			loop_stop(session->loop);
	}
	return TIME_NEVER;
}

static void on_event(void *user, const struct dpsink_event *event)
{
	struct session *session = user;

	session->has_had_request |= event->type == DPSINK_EVENT_AUX;
	if (event->type != DPSINK_EVENT_SOURCE)
		return;
	session->has_had_source |= event->source.connected;
	if (session->has_had_source)
		session->left_us = event->source.connected ? TIME_NEVER : event->time_us;
}

static bool open_sink(struct session *session, const struct session_plan *plan)
{
	session->sink = dpsink_create(plan->panel);
	if (session->sink)
		session->loop = loop_create(session->sink, plan->clock);
	if (!session->loop || (plan->stops_on_signals && loop_stop_on_signals(session->loop) < 0))
		return false;
	session->transport = plan->transport->open(session->loop, plan->address);
	if (!session->transport)
		return false;
	session->watcher =
		(struct watcher){ .on_event = on_event, .wake_at_us = TIME_NEVER, .user = session };
	emulator_watch(session->sink, &session->watcher);
	session->checker = checker_open(session->sink);
	if (!session->checker)
		return false;
	if (plan->clock == LOOP_CLOCK_REAL)
		checker_allow_for_real_clock(session->checker);
	for (size_t i = 0; i < SESSION_WAIVERS_MAX && plan->waivers[i]; i++) {
		if (checker_waive(session->checker, plan->waivers[i]) < 0)
			return false;
	}
	if (!plan->has_control)
		return true;
	session->control = control_server_open(session->loop, plan->control);
	return session->control != NULL;
}

static bool open_records(struct session *session, const struct session_plan *plan)
{
	for (size_t i = 0; i < SESSION_TRACES_MAX && plan->traces[i]; i++) {
		session->traces[i] =
			trace_open(session->sink, plan->traces[i], panel_name(plan->panel));
		if (!session->traces[i])
			return false;
		if (plan->buffers_traces)
			trace_defer(session->traces[i]);
	}
	session->flush_hook = (struct loop_hook){ .on_settle = flush, .user = session };
	loop_add_hook(session->loop, &session->flush_hook);
	if (!plan->logs)
		return true;
	session->output = output_open(session->loop, STDOUT_FILENO);
	if (session->output)
		session->log = log_open(session->sink, session->output, log_wants_colour(stdout));
	return session->log != NULL;
}

int session_check_scenario(const struct session_plan *plan)
{
	return plan->scenario && plan->transport->is_remote
		       ? scenario_check_for_remote(plan->scenario)
		       : DPSINK_OK;
}

int session_open(struct session *session, const struct session_plan *plan)
{
	*session = (struct session){ .scenario = plan->scenario,
				     .strict = plan->strict,
				     .source = plan->source,
				     .left_us = TIME_NEVER,
				     .buffers_traces = plan->buffers_traces };

	/* Files come last, so that a daemon that finds its address taken empties no one's trace. */
	if (open_sink(session, plan) && open_records(session, plan))
		return DPSINK_OK;
	return DPSINK_ERROR_INPUT;
}

static void on_scenario_end(void *user)
{
	struct session *session = user;

	/* The leaving itself may be what a script waits for, and survive{} lets a source leave. */
	session->has_lost_source = session->left_us < dpsink_time_us(session->sink) &&
				   scenario_has_lost_source(session->scenario) &&
				   !session->transport->type->has_fixed_source &&
				   !scenario_budget(session->scenario);
	loop_stop(session->loop);
}

void session_start(struct session *session)
{
	const struct transport_type *type = session->transport->type;

	if (type->announce)
		type->announce(session->transport);
	else
		emulator_announce(session->sink);
	lacks_announce(session->sink, session->scenario, session->source);
	if (session->scenario)
		scenario_start(session->scenario, session->sink, session->checker, on_scenario_end,
			       session);
	if (type->connect && !loop_is_stopping(session->loop))
		type->connect(session->transport);
}

void session_hang_up(struct session *session)
{
	if (session->transport && session->transport->type->hang_up)
		session->transport->type->hang_up(session->transport);
	control_server_close(session->control);
	session->control = NULL;
}

const char *session_message(const struct session *session)
{
	const char *message = scenario_message(session->scenario);
	const char *name = scenario_name(session->scenario);

	if (scenario_state(session->scenario) != SCENARIO_SKIPPED ||
	    strncmp(message, name, strlen(name)) != 0)
		return message;

	const char *place = message + strlen(name);
	const char *rest = place + strspn(place, ":0123456789");

	return *place == ':' && *rest == ' ' ? rest + 1 : message;
}

bool session_fails_strict(const struct session *session)
{
	return session->strict && (checker_count(session->checker, SEVERITY_WARNING) > 0 ||
				   checker_count(session->checker, SEVERITY_ERROR) > 0);
}

int session_close(struct session *session)
{
	session_hang_up(session);
	scenario_free(session->scenario);
	checker_close(session->checker);
	if (session->watcher.on_event)
		emulator_unwatch(session->sink, &session->watcher);

	int result = log_close(session->log);

	for (size_t i = 0; i < SESSION_TRACES_MAX; i++) {
		if (trace_close(session->traces[i]) < 0)
			result = DPSINK_ERROR_SYSTEM;
	}
	if (session->output)
		fclose(session->output);
	if (session->transport)
		session->transport->type->close(session->transport);
	loop_destroy(session->loop);
	dpsink_destroy(session->sink);
	return result;
}
