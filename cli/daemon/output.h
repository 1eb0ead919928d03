/* A stream for what a daemon prints. A slow reader slows the daemon, but cannot outlast a signal.
 */
#ifndef CLI_DAEMON_OUTPUT_H
#define CLI_DAEMON_OUTPUT_H

#include "transports/loop.h"

#include <stdio.h>

/*
 * Writes block until a stop signal has come; then a reader that takes nothing for a second makes
 * them fail. Close the stream before the loop; the descriptor stays open. NULL on failure.
 */
FILE *output_open(const struct loop *loop, int fd);

#endif
