/* One sink with all that stands around it: loop, way in, checker, control, scenario and traces. */
#ifndef CLI_DAEMON_SESSION_H
#define CLI_DAEMON_SESSION_H

#include "core/judge/scenario/scenario.h"
#include "transports/loop.h"

#define SESSION_TRACES_MAX 8U
#define SESSION_WAIVERS_MAX 128U

/* What it points at must outlive the session. */
struct session_plan {
	const struct dpsink_panel *panel;
	enum loop_clock clock;
	const char *listen; /* NULL is the default address */
	const char
		*usb; /* An adapter's serial number, or "" for the only one, in place of `listen` */
	bool has_control;
	const char *control;       /* NULL is the default path */
	struct scenario *scenario; /* May be NULL. session_open() takes it, even if it fails */
	bool logs;                 /* To standard output */
	bool stops_on_signals;
	bool strict;
	const char *traces[SESSION_TRACES_MAX];   /* Up to the first NULL */
	const char *waivers[SESSION_WAIVERS_MAX]; /* Ids of checks, up to the first NULL */
};

/* Its users may read the first five members. */
struct session {
	struct dpsink *sink;
	struct loop *loop;
	struct checker *checker;
	struct scenario *scenario;
	struct usb_host *usb; /* NULL over a socket */

	struct server *server;
	struct control_server *control;
	FILE *output;
	struct log *log;
	struct trace *traces[SESSION_TRACES_MAX];
	struct loop_hook flush_hook;
	bool strict;
};

/* It listens once this returns. Close it even after a failure. */
int session_open(struct session *session, const struct session_plan *plan);

/* What a source connects to; over USB, the adapter's serial number. */
const char *session_address(const struct session *session);

/* Announces the sink and starts the scenario, whose end stops the loop. Then run the loop. */
void session_start(struct session *session);

/* Drops the source and takes no other. */
void session_hang_up(struct session *session);

/* Events were lost, so the checker has not seen everything. */
bool session_has_gap(const struct session *session);

/* It is strict, and there is a finding that was not waived. */
bool session_has_objection(const struct session *session);

/* Returns an error if the log or a trace could not be written. */
int session_close(struct session *session);

#endif
