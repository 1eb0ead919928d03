/* Follows a source's requests, to tell when it has gone idle and where it is stuck. */
#ifndef CLI_HARNESS_WATCHDOG_H
#define CLI_HARNESS_WATCHDOG_H

#include "cli/daemon/session.h"

#define WATCHDOG_REQUEST_MAX 48U
#define WATCHDOG_HISTORY_MAX 512U

/* Starts as all zeros. */
struct watchdog {
	uint64_t count, last_request_us, last_activity_us;
	uint32_t history[WATCHDOG_HISTORY_MAX]; /* Each request's kind and address */
};

void watchdog_note(struct watchdog *watchdog, const struct dpsink_event *event);

/* The sink's time from which the source counts as idle if nothing happens, or TIME_NEVER. */
uint64_t watchdog_idle_us(const struct watchdog *watchdog, const struct session *session,
			  uint64_t budget_us);

/* These write text such as "read of 00202h", or "" if there is no such request. */
void watchdog_name_last(const struct watchdog *watchdog, char text[WATCHDOG_REQUEST_MAX]);
void watchdog_name_loop(const struct watchdog *watchdog, uint64_t now_us,
			char text[WATCHDOG_REQUEST_MAX]);

#endif
