/* `dpsink run`: serves one session to its end, and says on standard error how it went. */
#ifndef CLI_DAEMON_DAEMON_H
#define CLI_DAEMON_DAEMON_H

#include "cli/daemon/session.h"
#include "cli/exit_status.h"

/* Takes the plan's scenario. */
enum exit_status daemon_run(const struct session_plan *plan);

#endif
