#include "cli/harness/testcase.h"

#include "cli/harness/verdict.h"
#include "core/base/clock.h"
#include "core/base/minmax.h"
#include "core/emulator/emulator.h"
#include "core/record/trace/trace.h"
#include "transports/socket/address.h"

#include <event2/event.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

/* Time for a source to notice the closed socket, and for a leak checker to speak. */
#define LEAVING_TIMEOUT_US 500000U
/* After its exit, a source's last frames are served unless a child holds the socket this long. */
#define LAST_FRAMES_US 200000U
/* Leaves room for a socket's name in sun_path. */
#define FOLDER_MAX 96U
/* Within a budget, a source that moves the clock gets this many further half time-outs. */
#define EXTENSIONS_MAX 58U
#define OPEN_FOLDERS_MAX 16
#define FRAME_EVENTS                                                                               \
	(EVENT_BIT(DPSINK_EVENT_AUX) | EVENT_BIT(DPSINK_EVENT_TX) |                                \
	 EVENT_BIT(DPSINK_EVENT_VIDEO) | EVENT_BIT(DPSINK_EVENT_RAILS))

struct testcase {
	const struct testcase_plan *plan;
	struct testcase_result *result;
	struct session session;
	struct process process;
	struct watcher watcher;
	struct loop_hook hook;
	struct watchdog watchdog;
	struct meter meter;
	unsigned extensions;
	struct event *signals, *output, *timer;
	char folder[FOLDER_MAX], listen[ADDRESS_TEXT_MAX], control[ADDRESS_TEXT_MAX];
	enum ending ending;
	bool is_source_gone; /* Its process has ended, and nothing has come from it since */
	bool is_past_half_time;
	uint64_t half_time_us; /* The sink's clock when half of the time-out had passed */
};

static void end(struct testcase *testcase, enum ending ending)
{
	if (!loop_is_stopping(testcase->session.loop) || ending == ENDING_SIGNAL)
		testcase->ending = ending;
	loop_stop(testcase->session.loop);
}

static int set_timer(struct testcase *testcase, uint64_t after_us)
{
	const struct timeval after = { (time_t)(after_us / US_PER_SECOND),
				       (suseconds_t)(after_us % US_PER_SECOND) };

	return event_add(testcase->timer, &after);
}

static const struct budget *adopt_budget(struct testcase *testcase)
{
	const struct budget *budget = scenario_budget(testcase->session.scenario);

	if (budget)
		testcase->result->budget = *budget;
	return budget;
}

/* No watcher keeps this limit, because an idle source's virtual clock would jump to it. */
static uint64_t on_settle(void *user)
{
	struct testcase *testcase = user;
	const struct budget *budget = adopt_budget(testcase);

	if (!budget || loop_is_stopping(testcase->session.loop))
		return TIME_NEVER;

	uint64_t now_us = dpsink_time_us(testcase->session.sink);
	uint64_t idle_us =
		watchdog_idle_us(&testcase->watchdog, &testcase->session, budget->time_us);

	if (idle_us <= now_us)
		end(testcase, ENDING_SESSION);
	else if (budget->time_us <= now_us)
		end(testcase, ENDING_SINK_TIME);
	return min_u64(idle_us, budget->time_us);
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

static void on_sink_event(void *user, const struct dpsink_event *event)
{
	struct testcase *testcase = user;

	adopt_budget(testcase);
	watchdog_note(&testcase->watchdog, event);
	meter_note(&testcase->meter, event);
	if (event->type == DPSINK_EVENT_FINDING)
		note_finding(testcase->result->finding_ids, event->finding.id);
	if (event->type == DPSINK_EVENT_NOTE && strcmp(event->note.topic, "warning") == 0)
		note_warning(testcase->result->panel_warnings, event->note.text);
	if (event->type == DPSINK_EVENT_SOURCE ||
	    ((EVENT_BIT(event->type) & FRAME_EVENTS) && !event->incidental))
		testcase->is_source_gone = false;

	uint64_t limit = testcase->result->budget.transactions;

	if (event->type == DPSINK_EVENT_AUX && ++testcase->result->transactions > limit && limit)
		end(testcase, ENDING_TRANSACTIONS);
	if (event->type != DPSINK_EVENT_SOURCE)
		return;
	if (event->source.connected)
		testcase->result->has_connected = true;
	else if (testcase->process.has_ended)
		end(testcase, ENDING_EXIT);
}

/* A command that only prods a fixed source may finish. */
static bool source_has_ended(struct testcase *testcase)
{
	struct process *process = &testcase->process;

	if (!testcase->plan->command || !process_has_ended(process))
		return false;
	return !testcase->plan->session.transport->has_fixed_source || process->signal ||
	       process->status != 0;
}

static void on_signal(evutil_socket_t fd, short what, void *user)
{
	struct testcase *testcase = user;
	struct signalfd_siginfo info;

	(void)what;
	if (read(fd, &info, sizeof(info)) <= 0)
		return;
	if (info.ssi_signo != SIGCHLD) {
		end(testcase, ENDING_SIGNAL);
	} else if (!testcase->process.has_ended && source_has_ended(testcase)) {
		testcase->is_source_gone = true;
		set_timer(testcase,
			  emulator_has_source(testcase->session.sink) ? LAST_FRAMES_US : 0);
	}
}

static void on_output(evutil_socket_t fd, short what, void *user)
{
	struct testcase *testcase = user;

	(void)fd;
	(void)what;
	if (process_read(&testcase->process) < 0)
		event_del(testcase->output);
}

static void on_timer(evutil_socket_t fd, short what, void *user)
{
	struct testcase *testcase = user;
	uint64_t now_us = dpsink_time_us(testcase->session.sink);
	bool is_virtual = testcase->plan->session.clock == LOOP_CLOCK_VIRTUAL;

	(void)fd;
	(void)what;
	if (source_has_ended(testcase)) {
		end(testcase, ENDING_EXIT);
	} else if (testcase->is_past_half_time && is_virtual && now_us == testcase->half_time_us) {
		end(testcase, ENDING_STALL);
	} else if (!testcase->is_past_half_time || (is_virtual && adopt_budget(testcase) &&
						    testcase->extensions++ < EXTENSIONS_MAX)) {
		testcase->is_past_half_time = true;
		testcase->half_time_us = now_us;
		set_timer(testcase, testcase->plan->timeout_us / 2);
	} else {
		end(testcase, ENDING_TIMEOUT);
	}
}

static int serve(struct testcase *testcase, const sigset_t *signals)
{
	struct event_base *base = loop_base(testcase->session.loop);
	int fd = signalfd(-1, signals, SFD_NONBLOCK | SFD_CLOEXEC);
	int result;

	testcase->signals = event_new(base, fd, EV_READ | EV_PERSIST, on_signal, testcase);
	testcase->output = event_new(base, testcase->process.output_fd, EV_READ | EV_PERSIST,
				     on_output, testcase);
	testcase->timer = event_new(base, -1, 0, on_timer, testcase);
	if (fd >= 0 && testcase->signals && testcase->output && testcase->timer &&
	    event_add(testcase->signals, NULL) == 0 &&
	    (!testcase->plan->command || event_add(testcase->output, NULL) == 0) &&
	    set_timer(testcase, testcase->plan->timeout_us / 2) == 0)
		result = loop_run(testcase->session.loop);
	else
		result = fail_system("cannot watch the source");
	loop_free_event(testcase->signals);
	loop_free_event(testcase->output);
	loop_free_event(testcase->timer);
	if (fd >= 0)
		close(fd);
	return result;
}

static void judge(struct testcase *testcase)
{
	/* A real clock runs on without the source, and can bring a scenario to its end. */
	if (testcase->is_source_gone && testcase->ending == ENDING_SESSION &&
	    testcase->plan->session.clock == LOOP_CLOCK_REAL &&
	    scenario_state(testcase->session.scenario) == SCENARIO_PASSED)
		testcase->ending = ENDING_DEAD_SOURCE;
	testcase->result->measures = testcase->meter.measures;
	testcase->result->sink_time_us = dpsink_time_us(testcase->session.sink);
	testcase->result->has_exited =
		testcase->ending == ENDING_EXIT || testcase->ending == ENDING_DEAD_SOURCE;
	if (testcase->ending == ENDING_STALL)
		watchdog_name_last(&testcase->watchdog, testcase->result->request);
	else
		watchdog_name_loop(&testcase->watchdog, testcase->result->sink_time_us,
				   testcase->result->request);
	verdict_at_end(testcase->result, testcase->plan, &testcase->session, &testcase->process,
		       testcase->ending);
}

static void try_source(struct testcase *testcase, const sigset_t *signals)
{
	struct testcase_result *result = testcase->result;

	if (testcase->plan->command &&
	    process_start(&testcase->process, testcase->plan->command, testcase->listen,
			  testcase->control, &result->output) < 0) {
		testcase_set_verdict(result, VERDICT_UNSTARTED, "%s", dpsink_error_message());
		return;
	}
	if (serve(testcase, signals) < 0)
		testcase_set_verdict(result, VERDICT_LOST, "%s", dpsink_error_message());
	else
		judge(testcase);
	session_hang_up(&testcase->session);
	if (!testcase->plan->command)
		return;
	process_end(&testcase->process,
		    testcase->ending == ENDING_SESSION ? LEAVING_TIMEOUT_US : 0);
	verdict_after_exit(result, &testcase->process);
}

static void try_session(struct testcase *testcase, const sigset_t *signals)
{
	struct session *session = &testcase->session;

	testcase->watcher = (struct watcher){ .on_event = on_sink_event,
					      .wake_at_us = TIME_NEVER,
					      .user = testcase };
	emulator_watch(session->sink, &testcase->watcher);
	testcase->hook = (struct loop_hook){ .on_settle = on_settle, .user = testcase };
	loop_add_hook(session->loop, &testcase->hook);
	session_start(session);
	if (loop_is_stopping(session->loop))
		judge(testcase);
	else
		try_source(testcase, signals);
	loop_remove_hook(session->loop, &testcase->hook);
	emulator_unwatch(session->sink, &testcase->watcher);
}

static int make_folder(struct testcase *testcase)
{
	static const char name[] = "/dpsink-test-XXXXXX";
	const char *parent = getenv("TMPDIR");

	if (!parent || parent[0] != '/' || strlen(parent) + sizeof(name) > FOLDER_MAX)
		parent = "/tmp";
	snprintf(testcase->folder, sizeof(testcase->folder), "%s%s", parent, name);
	if (!mkdtemp(testcase->folder))
		return fail_system("cannot make a folder in %s", parent);
	snprintf(testcase->listen, sizeof(testcase->listen), "unix:%s/aux", testcase->folder);
	snprintf(testcase->control, sizeof(testcase->control), "%s/control", testcase->folder);
	return DPSINK_OK;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
	(void)status;
	(void)kind;
	(void)place;
	remove(path);
	return 0;
}

static void drop_unwanted_traces(struct testcase *testcase)
{
	const struct testcase_plan *plan = testcase->plan;

	if (!plan->wants_traces || plan->wants_traces(plan->user, testcase->result->verdict))
		return;
	for (size_t i = 0; i < SESSION_TRACES_MAX && testcase->session.traces[i]; i++)
		trace_drop_deferred(testcase->session.traces[i]);
}

static void try_in_folder(struct testcase *testcase, const sigset_t *signals)
{
	struct session_plan plan = testcase->plan->session;

	if (plan.scenario && scenario_compile(plan.scenario) < 0) {
		testcase_set_verdict(testcase->result, VERDICT_LOST, "%s", dpsink_error_message());
		scenario_free(plan.scenario);
		return;
	}
	if (session_check_scenario(&plan) < 0) {
		testcase_set_verdict(testcase->result, VERDICT_SKIPPED, "%s",
				     dpsink_error_message());
		scenario_free(plan.scenario);
		return;
	}
	if (!plan.address)
		plan.address = testcase->listen;
	plan.buffers_traces = true;
	plan.has_control = true;
	plan.control = testcase->control;

	int opened = session_open(&testcase->session, &plan);

	if (opened == DPSINK_OK)
		try_session(testcase, signals);
	drop_unwanted_traces(testcase);
	if (session_close(&testcase->session) < 0 || opened < 0)
		testcase_set_verdict(testcase->result, VERDICT_LOST, "%s", dpsink_error_message());
}

void testcase_run(const struct testcase_plan *plan, struct testcase_result *result)
{
	struct testcase testcase = { .plan = plan, .result = result };
	uint64_t start_us = monotonic_us();
	char program[PATH_MAX];
	sigset_t signals;
	sigset_t former;

	memset(result, 0, sizeof(*result));
	process_block_signals(&signals, &former);
	/* A scenario may end before it needs the source, and must not hide a wrong command. */
	if (plan->command && process_locate(plan->command[0], program) < 0) {
		testcase_set_verdict(result, VERDICT_UNSTARTED, "%s", dpsink_error_message());
		scenario_free(plan->session.scenario);
	} else if (make_folder(&testcase) == DPSINK_OK) {
		try_in_folder(&testcase, &signals);
		nftw(testcase.folder, remove_entry, OPEN_FOLDERS_MAX,
		     FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
	} else {
		testcase_set_verdict(result, VERDICT_LOST, "%s", dpsink_error_message());
		scenario_free(plan->session.scenario);
	}
	result->wall_us = monotonic_us() - start_us;
	sigprocmask(SIG_SETMASK, &former, NULL);
}
