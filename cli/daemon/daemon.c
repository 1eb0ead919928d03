#include "cli/daemon/daemon.h"

#include "cli/outputs.h"
#include "cli/quote.h"
#include "core/emulator/profile/panel.h"

#include <string.h>

static const struct {
	const char *words;
	enum exit_status status;
} endings[] = {
	[SCENARIO_RUNNING] = { "was stopped before its end", EXIT_FAILED },
	[SCENARIO_PASSED] = { "passed", EXIT_OK },
	[SCENARIO_FAILED] = { "failed", EXIT_FAILED },
	[SCENARIO_SKIPPED] = { "was skipped", EXIT_USAGE },
	[SCENARIO_BROKEN] = { "is broken", EXIT_USAGE },
	[SCENARIO_UNJUDGED] = { "was not judged", EXIT_USAGE },
};

static enum exit_status print_ending(const struct session *session)
{
	struct scenario *scenario = session->scenario;
	enum scenario_state state = scenario_state(scenario);
	const char *message = state == SCENARIO_PASSED ? "" : session_message(session);

	if (state == SCENARIO_PASSED && session->has_lost_source) {
		state = SCENARIO_FAILED;
		message = SESSION_LOST_SOURCE;
	}
	fputs("dpsink: scenario ", stderr);
	quote(stderr, QUOTE_PLAIN, scenario_name(scenario));
	fprintf(stderr, " %s\n", endings[state].words);
	quote_lines(stderr, "    ", message, strlen(message));
	return endings[state].status;
}

/* --strict cannot vouch for what it did not see. */
static enum exit_status judge_strictly(const struct session *session)
{
	if (session_fails_strict(session))
		return EXIT_FAILED;
	if (!session->has_had_request)
		return cli_refuse("--strict had nothing to judge: %s",
				  session->has_had_source ? "no source made a request"
							  : "no source came");
	return checker_gap_count(session->checker) > 0 ? EXIT_USAGE : EXIT_OK;
}

static enum exit_status serve(struct session *session, const struct session_plan *plan)
{
	const struct transport_type *type = plan->transport;

	/* The line means that the source may begin, and a fixed one may not before the start. */
	if (type->has_fixed_source)
		session_start(session);
	fprintf(stderr, "dpsink: %s listening on %s%s\n", panel_name(plan->panel), type->label,
		session->transport->address);
	if (!type->has_fixed_source)
		session_start(session);
	if (loop_run(session->loop) < 0)
		return cli_report(EXIT_USAGE);
	/* The last events, or word of their loss, may still be on the device. */
	if (type->is_remote && !session->scenario)
		loop_sync(session->loop);

	enum exit_status status = session->scenario ? print_ending(session) : EXIT_OK;

	checker_print_summary(session->checker, stderr);
	if (type->print_losses)
		type->print_losses(session->transport, stderr);
	return status == EXIT_OK && plan->strict ? judge_strictly(session) : status;
}

enum exit_status daemon_run(const struct session_plan *plan)
{
	struct session session;

	if (session_check_scenario(plan) < 0 ||
	    outputs_claim_all("trace", plan->traces, SESSION_TRACES_MAX) < 0) {
		scenario_free(plan->scenario);
		return cli_report(EXIT_USAGE);
	}

	enum exit_status status =
		session_open(&session, plan) < 0 ? cli_report(EXIT_USAGE) : serve(&session, plan);

	if (session_close(&session) < 0)
		status = cli_report(EXIT_USAGE);
	return outputs_restore_inputs() < 0 ? cli_report(EXIT_USAGE) : status;
}
