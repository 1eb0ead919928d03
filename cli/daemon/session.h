/* One sink with all that stands around it: loop, transport, checker, control, scenario and traces.
 */
#ifndef CLI_DAEMON_SESSION_H
#define CLI_DAEMON_SESSION_H

#include "core/emulator/emulator.h"
#include "core/judge/scenario/scenario.h"
#include "transports/transport.h"

#define SESSION_TRACES_MAX 8U
#define SESSION_WAIVERS_MAX 128U
#define SESSION_LOST_SOURCE "the source left before the scenario ended"

/* What it points at must outlive the session. */
struct session_plan {
	const struct dpsink_panel *panel;
	enum loop_clock clock;
	const struct transport_type *transport;
	const char *address; /* NULL is the default */
	bool has_control;
	const char *control;       /* NULL is the default path */
	struct scenario *scenario; /* May be NULL. session_open() takes it, even if it fails */
	bool logs;                 /* To standard output */
	bool stops_on_signals;
	bool buffers_traces; /* No one reads them before the session is closed */
	bool strict;
	struct source_traits source;
	const char *traces[SESSION_TRACES_MAX];   /* Up to the first NULL */
	const char *waivers[SESSION_WAIVERS_MAX]; /* Ids of checks, up to the first NULL */
};

/* Its users may read the members above the gap. */
struct session {
	struct dpsink *sink;
	struct loop *loop;
	struct checker *checker;
	struct scenario *scenario;
	struct transport *transport;
	bool has_had_source, has_had_request;
	bool has_lost_source; /* The scenario ended after its source had left */

	struct control_server *control;
	FILE *output;
	struct log *log;
	struct trace *traces[SESSION_TRACES_MAX];
	struct loop_hook flush_hook;
	struct watcher watcher;
	uint64_t left_us; /* When the source left, or TIME_NEVER while it is there or yet to come */
	struct source_traits source;
	bool buffers_traces;
	bool strict;
};

/* Fails if the plan's scenario needs what its transport lacks. */
int session_check_scenario(const struct session_plan *plan);

/* It listens once this returns. Close it even after a failure. */
int session_open(struct session *session, const struct session_plan *plan);

/* Announces the sink and starts the scenario, whose end stops the loop. Then run the loop. */
void session_start(struct session *session);

/* Drops the source and takes no other. */
void session_hang_up(struct session *session);

/* The scenario's message. That of a skip is the reason alone, without the file and the line. */
const char *session_message(const struct session *session);

/* It is strict, and there is a finding that was not waived. */
bool session_fails_strict(const struct session *session);

/* Returns an error if the log or a trace could not be written. */
int session_close(struct session *session);

#endif
