#include "cli/harness/testcase.h"

#include "cli/harness/folder.h"
#include "cli/harness/verdict.h"
#include "core/base/clock.h"
#include "core/base/minmax.h"
#include "core/emulator/emulator.h"
#include "core/record/trace/trace.h"
#include "transports/socket/address.h"

#include <event2/event.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

/* Time for a source to notice the closed socket, and for a leak checker to speak. */
#define LEAVING_TIMEOUT_US 500000U
/* After its exit, a source's last frames are served unless a child holds the socket this long. */
#define LAST_FRAMES_US 200000U
/* Within a budget, a source that moves the clock gets this many further half time-outs. */
#define EXTENSIONS_MAX 58U
/* After this many, signals and sockets get their turn. */
#define IDLE_STEPS_PER_TURN 1024U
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
	struct boot boot;
	uint64_t earlier_transactions; /* Those of earlier starts, which no budget counts */
	unsigned extensions;
	struct event *signals, *output, *timer;
	char folder[TEMPORARY_FOLDER_MAX], listen[ADDRESS_TEXT_MAX], control[ADDRESS_TEXT_MAX];
	enum ending ending;
	bool has_process;    /* One that has yet to be reaped */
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

static void on_output(evutil_socket_t fd, short what, void *user)
{
	struct testcase *testcase = user;

	(void)fd;
	(void)what;
	if (process_read(&testcase->process) < 0)
		event_del(testcase->output);
}

static void stop_reading(struct testcase *testcase)
{
	loop_free_event(testcase->output);
	testcase->output = NULL;
}

/* Each start has the whole time-out. */
static void start_program(struct testcase *testcase)
{
	struct process *process = &testcase->process;

	if (process_start(process, testcase->plan->command, testcase->listen, testcase->control,
			  &testcase->result->output) < 0) {
		testcase_set_verdict(testcase->result, VERDICT_UNSTARTED, "%s",
				     dpsink_error_message());
		end(testcase, ENDING_NO_START);
		return;
	}
	testcase->has_process = true;
	testcase->is_past_half_time = false;
	testcase->earlier_transactions = testcase->result->transactions;
	testcase->output = event_new(loop_base(testcase->session.loop), process->output_fd,
				     EV_READ | EV_PERSIST, on_output, testcase);
	if (!testcase->output || event_add(testcase->output, NULL) != 0 ||
	    set_timer(testcase, testcase->plan->timeout_us / 2) != 0) {
		testcase_set_verdict(testcase->result, VERDICT_LOST, "cannot watch the source");
		end(testcase, ENDING_NO_START);
	}
}

static void kill_program(struct testcase *testcase)
{
	stop_reading(testcase);
	if (testcase->has_process)
		process_kill(&testcase->process);
	testcase->has_process = false;
}

/* The program goes first, since to see its socket close might make it abort. */
static void on_replug(void *user)
{
	struct testcase *testcase = user;
	struct transport *transport = testcase->session.transport;

	kill_program(testcase);
	if (transport->type->drop_source)
		transport->type->drop_source(transport);
}

/* Returns whether it needs another call at once. */
static bool pass_idle_time(struct testcase *testcase)
{
	const struct loop *loop = testcase->session.loop;

	if (loop_clock(loop) != LOOP_CLOCK_VIRTUAL)
		return false;
	for (unsigned i = 0; i < IDLE_STEPS_PER_TURN && !loop_is_stopping(loop); i++) {
		if (!boot_pass_time(&testcase->boot))
			return boot_is_due(&testcase->boot);
	}
	return true;
}

/* Ends and starts a source that boots. Returns whether it needs another call at once. */
static bool run_boots(struct testcase *testcase)
{
	struct boot *boot = &testcase->boot;
	struct process *process = &testcase->process;
	bool is_due = boot_is_due(boot);

	/* This also ends any child that holds the socket, whose last frames are then served. */
	if (process->has_ended)
		kill_program(testcase);
	if (boot_is_attended(boot) && (process->has_ended || is_due))
		return true;
	if (boot->is_running && !testcase->has_process) {
		boot_note_exit(boot, is_due ? BOOT_KILLED : process->status);
		if (verdict_is_bad_exit(testcase->result, &testcase->session, boot, process)) {
			testcase->result->has_connected = boot->has_connected;
			end(testcase, ENDING_EXIT);
			return false;
		}
	}
	if (is_due && boot->start_count >= BOOT_STARTS_IN_BUDGET_MAX && adopt_budget(testcase)) {
		boot_ignore_plug(boot);
	} else if (is_due && boot->start_count >= BOOT_STARTS_MAX) {
		testcase_set_verdict(testcase->result, VERDICT_BROKEN,
				     "the scenario replugs the sink without end: --boot starts the "
				     "source %u times at most",
				     BOOT_STARTS_MAX);
		end(testcase, ENDING_NO_START);
	} else if (is_due) {
		boot_note_start(boot);
		start_program(testcase);
	}
	return pass_idle_time(testcase);
}

/* No watcher keeps this limit, because an idle source's virtual clock would jump to it. */
static uint64_t keep_budget(struct testcase *testcase)
{
	const struct boot *boot = &testcase->boot;
	const struct budget *budget = adopt_budget(testcase);

	if (!budget || loop_is_stopping(testcase->session.loop))
		return TIME_NEVER;

	uint64_t now_us = dpsink_time_us(testcase->session.sink);
	uint64_t idle_us =
		watchdog_idle_us(&testcase->watchdog, &testcase->session, budget->time_us);
	uint64_t limit_us = boot->started_us + budget->time_us;

	if (boot_is_alone(boot) && !boot->is_running) {
		/* The sink's own doings may never end, and are not the source's fault. */
		idle_us = emulator_deadline(testcase->session.sink) == TIME_NEVER ? 0 : limit_us;
	}
	if (idle_us <= now_us)
		end(testcase, ENDING_SESSION);
	else if (limit_us <= now_us)
		end(testcase, ENDING_SINK_TIME);
	return min_u64(idle_us, limit_us);
}

static uint64_t on_settle(void *user)
{
	struct testcase *testcase = user;
	bool has_more = testcase->boot.sink && !loop_is_stopping(testcase->session.loop) &&
			run_boots(testcase);
	uint64_t next_us = keep_budget(testcase);

	return has_more ? 0 : next_us;
}

static void on_sink_event(void *user, const struct dpsink_event *event)
{
	struct testcase *testcase = user;

	adopt_budget(testcase);
	watchdog_note(&testcase->watchdog, event);
	meter_note(&testcase->meter, event);
	verdict_note(testcase->result, event);
	if (event->type == DPSINK_EVENT_SOURCE ||
	    ((EVENT_BIT(event->type) & FRAME_EVENTS) && !event->incidental))
		testcase->is_source_gone = false;

	uint64_t limit = testcase->result->budget.transactions;

	if (event->type == DPSINK_EVENT_AUX &&
	    ++testcase->result->transactions - testcase->earlier_transactions > limit && limit)
		end(testcase, ENDING_TRANSACTIONS);
	if (event->type != DPSINK_EVENT_SOURCE)
		return;
	if (event->source.connected)
		testcase->result->has_connected = true;
	else if (testcase->process.has_ended && !testcase->boot.sink)
		end(testcase, ENDING_EXIT);
}

/* A command that only prods a fixed source may finish. */
static bool source_has_ended(struct testcase *testcase)
{
	struct process *process = &testcase->process;

	if (!testcase->has_process || !process_has_ended(process))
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
	} else if (testcase->boot.sink) {
		if (testcase->has_process)
			process_has_ended(&testcase->process);
		loop_sync(testcase->session.loop);
		loop_settle(testcase->session.loop);
	} else if (!testcase->process.has_ended && source_has_ended(testcase)) {
		testcase->is_source_gone = true;
		set_timer(testcase,
			  emulator_has_source(testcase->session.sink) ? LAST_FRAMES_US : 0);
	}
}

static void on_timer(evutil_socket_t fd, short what, void *user)
{
	struct testcase *testcase = user;
	uint64_t now_us = dpsink_time_us(testcase->session.sink);
	bool is_virtual = testcase->plan->session.clock == LOOP_CLOCK_VIRTUAL;

	(void)fd;
	(void)what;
	if (!testcase->boot.sink && source_has_ended(testcase)) {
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
	testcase->timer = event_new(base, -1, 0, on_timer, testcase);
	if (fd >= 0 && testcase->signals && testcase->timer &&
	    event_add(testcase->signals, NULL) == 0 &&
	    set_timer(testcase, testcase->plan->timeout_us / 2) == 0) {
		if (testcase->plan->session.source.is_one_shot)
			boot_open(&testcase->boot, testcase->session.sink, on_replug, testcase);
		else if (testcase->plan->command)
			start_program(testcase);
		result = loop_run(testcase->session.loop);
	} else {
		result = fail_system("cannot watch the source");
	}
	boot_close(&testcase->boot);
	loop_free_event(testcase->signals);
	stop_reading(testcase);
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
	if (testcase->boot.sink)
		verdict_after_boot(testcase->result, &testcase->boot, &testcase->process,
				   testcase->ending);
}

static void try_source(struct testcase *testcase, const sigset_t *signals)
{
	struct testcase_result *result = testcase->result;

	if (serve(testcase, signals) < 0)
		testcase_set_verdict(result, VERDICT_LOST, "%s", dpsink_error_message());
	else if (testcase->ending != ENDING_NO_START)
		judge(testcase);
	session_hang_up(&testcase->session);
	if (testcase->has_process)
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
	snprintf(testcase->listen, sizeof(testcase->listen), "unix:%s/aux", testcase->folder);
	snprintf(testcase->control, sizeof(testcase->control), "%s/control", testcase->folder);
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
	} else if (folder_make_temporary(testcase.folder) == DPSINK_OK) {
		try_in_folder(&testcase, &signals);
		folder_remove(testcase.folder);
	} else {
		testcase_set_verdict(result, VERDICT_LOST, "%s", dpsink_error_message());
		scenario_free(plan->session.scenario);
	}
	result->wall_us = monotonic_us() - start_us;
	sigprocmask(SIG_SETMASK, &former, NULL);
}
