#include "cli/harness/verdict.h"

#include "core/base/array.h"
#include "core/base/parse.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

/* A shell exits with this plus the number of the signal that ended its command. */
#define SHELL_SIGNAL_BASE 128
#define BOOT_HINT "\nif it is meant to train once and exit, as a bootloader does, add --boot"

static const struct {
	const char *name;
	enum outcome outcome;
} verdicts[VERDICT_COUNT] = {
	[VERDICT_LOST] = { "error", OUTCOME_ERROR },
	[VERDICT_PASSED] = { "passed", OUTCOME_PASS },
	[VERDICT_SKIPPED] = { "skipped", OUTCOME_SKIP },
	[VERDICT_FAILED] = { "failed", OUTCOME_FAILURE },
	[VERDICT_FINDINGS] = { "findings", OUTCOME_FAILURE },
	[VERDICT_EXITED] = { "exited", OUTCOME_FAILURE },
	[VERDICT_DARK] = { "dark", OUTCOME_FAILURE },
	[VERDICT_CRASHED] = { "crashed", OUTCOME_FAILURE },
	[VERDICT_HUNG] = { "hung", OUTCOME_FAILURE },
	[VERDICT_STALLED] = { "stalled", OUTCOME_FAILURE },
	[VERDICT_RUNAWAY] = { "runaway", OUTCOME_FAILURE },
	[VERDICT_UNCONNECTED] = { "unconnected", OUTCOME_FAILURE },
	[VERDICT_UNSTARTED] = { "unstarted", OUTCOME_ERROR },
	[VERDICT_BROKEN] = { "broken", OUTCOME_ERROR },
	[VERDICT_INTERRUPTED] = { "interrupted", OUTCOME_ERROR },
	[VERDICT_UNJUDGED] = { "unjudged", OUTCOME_ERROR },
};

static const enum verdict scenario_verdicts[] = {
	[SCENARIO_PASSED] = VERDICT_PASSED,     [SCENARIO_FAILED] = VERDICT_FAILED,
	[SCENARIO_SKIPPED] = VERDICT_SKIPPED,   [SCENARIO_BROKEN] = VERDICT_BROKEN,
	[SCENARIO_UNJUDGED] = VERDICT_UNJUDGED,
};

static const int fault_signals[] = { SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV };

const char *verdict_name(enum verdict verdict)
{
	return verdicts[verdict].name;
}

enum outcome verdict_outcome(enum verdict verdict)
{
	return verdicts[verdict].outcome;
}

void testcase_set_verdict(struct testcase_result *result, enum verdict verdict, const char *format,
			  ...)
{
	va_list arguments;

	result->verdict = verdict;
	va_start(arguments, format);
	vsnprintf(result->message, sizeof(result->message), format, arguments);
	va_end(arguments);
}

static void note_finding(char ids[TESTCASE_IDS_MAX], const char *id)
{
	size_t length = strlen(ids);

	for (const char *at = ids; *at; at += strspn(at, ", ")) {
		size_t span = strcspn(at, ",");

		if (span == strlen(id) && strncmp(at, id, span) == 0)
			return;
		at += span;
	}
	snprintf(ids + length, TESTCASE_IDS_MAX - length, "%s%s", length ? ", " : "", id);
}

static void note_warning(char warnings[TESTCASE_TEXT_MAX], const char *text)
{
	size_t length = strlen(warnings);

	if (!strstr(warnings, text))
		snprintf(warnings + length, TESTCASE_TEXT_MAX - length, "%s\n", text);
}

void verdict_note(struct testcase_result *result, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_FINDING)
		note_finding(result->finding_ids, event->finding.id);
	if (event->type == DPSINK_EVENT_NOTE && strcmp(event->note.topic, "warning") == 0)
		note_warning(result->panel_warnings, event->note.text);
}

static void judge_exit(struct testcase_result *result, const struct session *session,
		       const struct process *process)
{
	result->signal = process->signal;
	if (process->signal)
		testcase_set_verdict(result, VERDICT_CRASHED, "the source died of signal %d (%s)",
				     process->signal, strsignal(process->signal));
	else if (!result->has_connected)
		testcase_set_verdict(
			result, VERDICT_UNCONNECTED,
			"the source exited with status %d and never connected to $DPSINK_SOCKET",
			process->status);
	else if (!scenario_allows_exit(session->scenario))
		testcase_set_verdict(result, VERDICT_EXITED,
				     "the source exited with status %d before the scenario ended%s",
				     process->status, process->status ? "" : BOOT_HINT);
	else
		result->verdict = VERDICT_PASSED;
}

static void judge_limit(struct testcase_result *result, const struct testcase_plan *plan,
			enum ending ending)
{
	char limit[VALUE_TEXT_MAX];

	format_time(ending == ENDING_SINK_TIME ? result->budget.time_us : plan->timeout_us, limit);
	if (ending == ENDING_TRANSACTIONS)
		testcase_set_verdict(result, VERDICT_RUNAWAY,
				     "the source made more than %" PRIu32 " transactions",
				     result->budget.transactions);
	else if (!result->has_connected)
		testcase_set_verdict(
			result, VERDICT_UNCONNECTED,
			"the source did not connect to $DPSINK_SOCKET and say HELLO within %s",
			limit);
	else if (ending == ENDING_SINK_TIME)
		testcase_set_verdict(result, VERDICT_RUNAWAY,
				     "the source was still going after %s of the sink's time",
				     limit);
	else if (ending == ENDING_STALL)
		testcase_set_verdict(
			result, VERDICT_STALLED,
			"the source stopped moving the virtual clock, and was ended after %s\n"
			"it hangs, or it sleeps by itself: then send WAIT, or use --clock real",
			limit);
	else
		testcase_set_verdict(
			result, VERDICT_HUNG,
			"there was no end after %s on the wall clock; --timeout allows more",
			limit);
}

static void add_line(struct testcase_result *result, const char *line)
{
	size_t length = strlen(result->message);

	if (*line)
		snprintf(result->message + length, sizeof(result->message) - length, "\n%s", line);
}

static void judge_findings(struct testcase_result *result, const struct session *session)
{
	result->warnings = checker_count(session->checker, SEVERITY_WARNING);
	result->errors = checker_count(session->checker, SEVERITY_ERROR);
	if (result->warnings + result->errors == 0)
		return;

	FILE *stream = fmemopen(result->findings, sizeof(result->findings) - 1, "w");

	if (stream) {
		checker_print_summary(session->checker, stream);
		fclose(stream);
	}
	if (result->verdict == VERDICT_PASSED && session_fails_strict(session))
		testcase_set_verdict(result, VERDICT_FINDINGS,
				     "--strict allows no finding; --waive ID excuses a check");
}

void verdict_at_end(struct testcase_result *result, const struct testcase_plan *plan,
		    const struct session *session, const struct process *process,
		    enum ending ending)
{
	struct scenario *scenario = session->scenario;
	enum scenario_state state = scenario_state(scenario);

	if (ending == ENDING_SIGNAL) {
		testcase_set_verdict(result, VERDICT_INTERRUPTED, "a signal ended the run");
	} else if (ending == ENDING_DEAD_SOURCE) {
		judge_exit(result, session, process);
	} else if (state == SCENARIO_PASSED && session->has_lost_source) {
		testcase_set_verdict(result, VERDICT_EXITED, SESSION_LOST_SOURCE "%s",
				     process->has_ended && !process->status && !process->signal
					     ? BOOT_HINT
					     : "");
	} else if (state == SCENARIO_PASSED) {
		result->verdict = VERDICT_PASSED;
	} else if (state != SCENARIO_RUNNING) {
		testcase_set_verdict(result, scenario_verdicts[state], "%s",
				     session_message(session));
	} else {
		if (ending == ENDING_EXIT)
			judge_exit(result, session, process);
		else if (ending == ENDING_SESSION)
			result->verdict = VERDICT_PASSED;
		else
			judge_limit(result, plan, ending);
		if (result->verdict == VERDICT_RUNAWAY && *result->request) {
			char line[2 * WATCHDOG_REQUEST_MAX];

			snprintf(line, sizeof(line), "it kept repeating a %s", result->request);
			add_line(result, line);
		}
		if (result->has_connected && result->verdict != VERDICT_PASSED)
			add_line(result, scenario_message(scenario));
	}
	judge_findings(result, session);
}

static int fault_signal_of(const struct process *process)
{
	for (size_t i = 0; i < ARRAY_SIZE(fault_signals); i++) {
		if (process->signal == fault_signals[i] ||
		    process->status == SHELL_SIGNAL_BASE + fault_signals[i])
			return fault_signals[i];
	}
	return 0;
}

static bool has_picture(const struct session *session)
{
	return dpsink_pins(session->sink) & DPSINK_PIN_VIDEO_ON;
}

bool verdict_is_bad_exit(const struct testcase_result *result, const struct session *session,
			 const struct boot *boot, const struct process *process)
{
	if (*result->output.sanitizer_line || process->signal || fault_signal_of(process) ||
	    !boot->has_connected)
		return true;
	if (process->status != 0 && session->transport->type->has_fixed_source)
		return true;
	/* An error is a fair answer to a sink that cannot be trained or read. */
	return process->status != 0 && has_picture(session) && !boot->had_trouble &&
	       !scenario_allows_exit(session->scenario);
}

void verdict_after_boot(struct testcase_result *result, const struct boot *boot,
			const struct process *process, enum ending ending)
{
	char before[TESTCASE_TEXT_MAX];

	memcpy(before, result->message, sizeof(before));
	if (boot->start_count == 0 && verdict_outcome(result->verdict) == OUTCOME_PASS) {
		testcase_set_verdict(result, VERDICT_SKIPPED,
				     "the sink was never plugged in, so the source never started");
	} else if (ending == ENDING_EXIT && result->verdict == VERDICT_EXITED) {
		testcase_set_verdict(result, VERDICT_EXITED,
				     "the source exited with status %d, though the sink gave it no "
				     "cause",
				     process->status);
	} else if (boot->start_count > 0 && !boot->is_running &&
		   result->verdict == VERDICT_FAILED &&
		   boot_misses_picture(boot, result->message)) {
		testcase_set_verdict(result, process->status ? VERDICT_FAILED : VERDICT_DARK,
				     "the source exited with status %d, and left no picture%s",
				     process->status,
				     boot->trainings ? "" : ": it never began to train");
		add_line(result, before);
	}
}

void verdict_after_exit(struct testcase_result *result, const struct process *process)
{
	const char *report = result->output.sanitizer_line;
	int fault = fault_signal_of(process);
	char before[TESTCASE_TEXT_MAX] = "";

	if (verdict_outcome(result->verdict) == OUTCOME_ERROR ||
	    (!*report && (!fault || result->verdict == VERDICT_CRASHED)))
		return;
	result->signal = fault;
	memcpy(before, result->message, sizeof(before));
	if (*report)
		testcase_set_verdict(result, VERDICT_CRASHED, "a sanitizer reported: %s", report);
	else
		testcase_set_verdict(result, VERDICT_CRASHED, "the source died of signal %d (%s)",
				     fault, strsignal(fault));
	add_line(result, before);
}
