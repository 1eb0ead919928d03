/* One command of the table, with JSON for its parameters and its result. */
#ifndef CLI_DAEMON_CONTROL_CALL_H
#define CLI_DAEMON_CONTROL_CALL_H

#include <dpsink/dpsink.h>

#include <jansson.h>

/* Relative paths start from the folder. It and the parameters may be NULL. Fills in `result`. */
int control_call_json(struct dpsink *sink, const char *name, json_t *parameters, const char *folder,
		      json_t *result);

#endif
