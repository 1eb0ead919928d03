/* `dpsink run`: one session until a signal or its scenario's end, and then the summary. */
#ifndef CLI_DAEMON_DAEMON_H
#define CLI_DAEMON_DAEMON_H

#include "cli/daemon/session.h"
#include "cli/exit_status.h"

/* Takes the plan's scenario. */
enum exit_status daemon_run(const struct session_plan *plan);

#endif
