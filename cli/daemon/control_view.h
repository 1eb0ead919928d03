/* What comes over the control socket, shown to people. */
#ifndef CLI_DAEMON_CONTROL_VIEW_H
#define CLI_DAEMON_CONTROL_VIEW_H

#include "cli/daemon/control_client.h"

#include <stdbool.h>

/* A command with nothing to tell prints nothing, except as JSON. */
int control_view_result(FILE *file, const char *method, json_t *result, bool as_json);

/* After `watch`: prints the log's lines, or an object for each event, until the sink ends. */
int control_view_events(FILE *file, struct control_client *client, bool as_json);

#endif
