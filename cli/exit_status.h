#ifndef CLI_EXIT_STATUS_H
#define CLI_EXIT_STATUS_H

#include "core/base/error.h"

#include <signal.h>
#include <stdio.h>

enum exit_status {
	EXIT_OK = 0,
	EXIT_FAILED = 1, /* The source or an expectation failed */
	EXIT_USAGE = 2,  /* Bad usage, bad input, or nothing judged */
};

/* Prints the last failure's message and returns the status. */
static inline enum exit_status cli_report(enum exit_status status)
{
	fprintf(stderr, "dpsink: %s\n", dpsink_error_message());
	return status;
}

#define cli_refuse(...) (error_set(__VA_ARGS__), cli_report(EXIT_USAGE))

/* A shell stops its script only if the command died of the signal. */
static inline void cli_die_of_signal(int number)
{
	signal(number, SIG_DFL);
	raise(number);
}

#endif
