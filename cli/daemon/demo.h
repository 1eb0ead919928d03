/* The demo: the reference source and a sink in one process, with a real socket between them. */
#ifndef CLI_DAEMON_DEMO_H
#define CLI_DAEMON_DEMO_H

#include <dpsink/dpsink.h>

#include <stdbool.h>
#include <stdio.h>

/*
 * Brings the panel up and puts it to sleep, telling each step as it happens. Returns
 * DPSINK_ERROR_LINK if the source did not get to the end.
 */
int demo_run(const struct dpsink_panel *panel, FILE *stream, bool colour);

#endif
