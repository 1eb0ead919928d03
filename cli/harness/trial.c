#include "cli/harness/trial.h"

#include "cli/harness/judge.h"
#include "core/base/array.h"
#include "core/base/clock.h"
#include "core/base/minmax.h"
#include "core/emulator/emulator.h"
#include "transports/socket/address.h"

#include <event2/event.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

/* Time for a source to notice the closed socket, and for a leak checker to speak. */
#define LEAVING_PATIENCE_US 500000U
/* After its exit, a source's last frames are served unless a child holds the socket this long. */
#define LAST_FRAMES_US 200000U
/* Leaves room for a socket's name in sun_path. */
#define FOLDER_MAX 96U
/* Within a budget, a source that moves the clock gets this many further half time-outs. */
#define EXTENSIONS_MAX 58U
#define OPEN_FOLDERS_MAX 16

struct trial {
	const struct trial_plan *plan;
	struct trial_result *result;
	struct session session;
	struct process process;
	struct watcher watcher;
	struct loop_hook hook;
	struct watchdog watchdog;
	unsigned extensions;
	struct event *signals, *output, *timer;
	char folder[FOLDER_MAX], listen[ADDRESS_TEXT_MAX], control[ADDRESS_TEXT_MAX];
	enum ending ending;
	bool is_past_half_time;
	uint64_t half_time_us; /* The sink's clock when half of the time-out had passed */
};

static void end(struct trial *trial, enum ending ending)
{
	if (!loop_is_stopping(trial->session.loop) || ending == ENDING_SIGNAL)
		trial->ending = ending;
	loop_stop(trial->session.loop);
}

static int set_timer(struct trial *trial, uint64_t after_us)
{
	const struct timeval after = { (time_t)(after_us / 1000000U),
				       (suseconds_t)(after_us % 1000000U) };

	return event_add(trial->timer, &after);
}

static const struct budget *adopt_budget(struct trial *trial)
{
	const struct budget *budget = scenario_budget(trial->session.scenario);

	if (budget)
		trial->result->budget = *budget;
	return budget;
}

/* No watcher keeps this limit, because an idle source's virtual clock would jump to it. */
static uint64_t on_settle(void *user)
{
	struct trial *trial = user;
	const struct budget *budget = adopt_budget(trial);

	if (!budget || loop_is_stopping(trial->session.loop))
		return TIME_NEVER;

	uint64_t now_us = dpsink_time_us(trial->session.sink);
	uint64_t idle_us = watchdog_idle_us(&trial->watchdog, &trial->session, budget->time_us);

	if (idle_us <= now_us)
		end(trial, ENDING_SESSION);
	else if (budget->time_us <= now_us)
		end(trial, ENDING_SINK_TIME);
	return min_u64(idle_us, budget->time_us);
}

static void on_sink_event(void *user, const struct dpsink_event *event)
{
	struct trial *trial = user;

	adopt_budget(trial);
	watchdog_note(&trial->watchdog, event);

	uint64_t limit = trial->result->budget.transactions;

	if (event->type == DPSINK_EVENT_AUX && ++trial->result->transactions > limit && limit)
		end(trial, ENDING_TRANSACTIONS);
	if (event->type != DPSINK_EVENT_SOURCE)
		return;
	if (event->source.connected)
		trial->result->has_connected = true;
	else if (trial->process.has_ended)
		end(trial, ENDING_EXIT);
}

/* A command that only prods a fixed source may finish. */
static bool source_has_ended(struct trial *trial)
{
	struct process *process = &trial->process;

	if (!trial->plan->command || !process_has_ended(process))
		return false;
	return !trial->plan->session.transport->has_fixed_source || process->signal ||
	       process->status != 0;
}

static void on_signal(evutil_socket_t fd, short what, void *user)
{
	struct trial *trial = user;
	struct signalfd_siginfo info;

	(void)what;
	if (read(fd, &info, sizeof(info)) <= 0)
		return;
	if (info.ssi_signo != SIGCHLD)
		end(trial, ENDING_SIGNAL);
	else if (!trial->process.has_ended && source_has_ended(trial))
		set_timer(trial, emulator_has_source(trial->session.sink) ? LAST_FRAMES_US : 0);
}

static void on_output(evutil_socket_t fd, short what, void *user)
{
	struct trial *trial = user;

	(void)fd;
	(void)what;
	if (process_read(&trial->process) < 0)
		event_del(trial->output);
}

static void on_timer(evutil_socket_t fd, short what, void *user)
{
	struct trial *trial = user;
	uint64_t now_us = dpsink_time_us(trial->session.sink);

	(void)fd;
	(void)what;
	if (source_has_ended(trial)) {
		end(trial, ENDING_EXIT);
	} else if (!trial->is_past_half_time) {
		trial->is_past_half_time = true;
		trial->half_time_us = now_us;
		set_timer(trial, trial->plan->timeout_us / 2);
	} else if (trial->plan->session.clock == LOOP_CLOCK_VIRTUAL &&
		   now_us == trial->half_time_us) {
		end(trial, ENDING_STALL);
	} else if (trial->plan->session.clock == LOOP_CLOCK_VIRTUAL && adopt_budget(trial) &&
		   trial->extensions++ < EXTENSIONS_MAX) {
		trial->half_time_us = now_us;
		set_timer(trial, trial->plan->timeout_us / 2);
	} else {
		end(trial, ENDING_TIMEOUT);
	}
}

static int serve(struct trial *trial, const sigset_t *signals)
{
	struct event_base *base = loop_base(trial->session.loop);
	int fd = signalfd(-1, signals, SFD_NONBLOCK | SFD_CLOEXEC);
	int result;

	trial->signals = event_new(base, fd, EV_READ | EV_PERSIST, on_signal, trial);
	trial->output =
		event_new(base, trial->process.output_fd, EV_READ | EV_PERSIST, on_output, trial);
	trial->timer = event_new(base, -1, 0, on_timer, trial);

	struct event *events[] = { trial->signals, trial->output, trial->timer };

	if (fd >= 0 && trial->signals && trial->output && trial->timer &&
	    event_add(trial->signals, NULL) == 0 &&
	    (!trial->plan->command || event_add(trial->output, NULL) == 0) &&
	    set_timer(trial, trial->plan->timeout_us / 2) == 0)
		result = loop_run(trial->session.loop);
	else
		result = fail_system("cannot watch the source");
	for (size_t i = 0; i < ARRAY_SIZE(events); i++) {
		if (events[i])
			event_free(events[i]);
	}
	if (fd >= 0)
		close(fd);
	return result;
}

static void judge(struct trial *trial)
{
	trial->result->sink_time_us = dpsink_time_us(trial->session.sink);
	trial->result->has_exited = trial->ending == ENDING_EXIT;
	if (trial->ending == ENDING_STALL)
		watchdog_name_last(&trial->watchdog, trial->result->request);
	else
		watchdog_name_loop(&trial->watchdog, trial->result->sink_time_us,
				   trial->result->request);
	judge_ending(trial->result, trial->plan, &trial->session, &trial->process, trial->ending);
}

static void try_source(struct trial *trial, const sigset_t *signals)
{
	struct trial_result *result = trial->result;

	if (trial->plan->command &&
	    process_start(&trial->process, trial->plan->command, trial->listen, trial->control,
			  &result->output) < 0) {
		judge_rule(result, VERDICT_UNSTARTED, "%s", dpsink_error_message());
		return;
	}
	if (serve(trial, signals) < 0)
		judge_rule(result, VERDICT_LOST, "%s", dpsink_error_message());
	else
		judge(trial);
	session_hang_up(&trial->session);
	if (!trial->plan->command)
		return;
	process_end(&trial->process, trial->ending == ENDING_SESSION ? LEAVING_PATIENCE_US : 0);
	judge_remains(result, &trial->process);
}

static void try_session(struct trial *trial, const sigset_t *signals)
{
	struct session *session = &trial->session;

	trial->watcher = (struct watcher){ .on_event = on_sink_event,
					   .wake_at_us = TIME_NEVER,
					   .user = trial };
	emulator_watch(session->sink, &trial->watcher);
	trial->hook = (struct loop_hook){ .on_settle = on_settle, .user = trial };
	loop_add_hook(session->loop, &trial->hook);
	session_start(session);
	if (loop_is_stopping(session->loop))
		judge(trial);
	else
		try_source(trial, signals);
	loop_remove_hook(session->loop, &trial->hook);
	emulator_unwatch(session->sink, &trial->watcher);
}

static int make_folder(struct trial *trial)
{
	static const char name[] = "/dpsink-test-XXXXXX";
	const char *parent = getenv("TMPDIR");

	if (!parent || parent[0] != '/' || strlen(parent) + sizeof(name) > FOLDER_MAX)
		parent = "/tmp";
	snprintf(trial->folder, sizeof(trial->folder), "%s%s", parent, name);
	if (!mkdtemp(trial->folder))
		return fail_system("cannot make a folder in %s", parent);
	snprintf(trial->listen, sizeof(trial->listen), "unix:%s/aux", trial->folder);
	snprintf(trial->control, sizeof(trial->control), "%s/control", trial->folder);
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

static void try_in_folder(struct trial *trial, const sigset_t *signals)
{
	struct session_plan plan = trial->plan->session;

	if (session_check_scenario(&plan) < 0) {
		judge_rule(trial->result, VERDICT_SKIPPED, "%s", dpsink_error_message());
		scenario_free(plan.scenario);
		return;
	}
	if (!plan.address)
		plan.address = trial->listen;
	plan.has_control = true;
	plan.control = trial->control;

	int opened = session_open(&trial->session, &plan);

	if (opened == DPSINK_OK)
		try_session(trial, signals);
	if (session_close(&trial->session) < 0 || opened < 0)
		judge_rule(trial->result, VERDICT_LOST, "%s", dpsink_error_message());
}

void trial_run(const struct trial_plan *plan, struct trial_result *result)
{
	struct trial trial = { .plan = plan, .result = result };
	uint64_t start_us = monotonic_us();
	sigset_t signals;
	sigset_t former;

	memset(result, 0, sizeof(*result));
	process_block_signals(&signals, &former);
	if (make_folder(&trial) == DPSINK_OK) {
		try_in_folder(&trial, &signals);
		nftw(trial.folder, remove_entry, OPEN_FOLDERS_MAX,
		     FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
	} else {
		judge_rule(result, VERDICT_LOST, "%s", dpsink_error_message());
		scenario_free(plan->session.scenario);
	}
	result->wall_us = monotonic_us() - start_us;
	sigprocmask(SIG_SETMASK, &former, NULL);
}
