#include "cli/harness/watchdog.h"

#include "core/base/minmax.h"
#include "core/emulator/emulator.h"

#include <stdio.h>

/* A GPU cannot say that it is idle. This outlasts the second after which i915 retries a hotplug. */
#define QUIET_US 2000000U
/* Virtual time is cheap, so a source's own time-outs get to run out first. */
#define VIRTUAL_QUIET_US 60000000U
#define ADDRESS_BITS 20U

enum request_kind {
	REQUEST_READ,
	REQUEST_WRITE,
	REQUEST_I2C,
	REQUEST_MALFORMED,
};

static uint32_t key_of(const struct dpsink_event *event)
{
	struct aux_request request;
	uint32_t kind = REQUEST_I2C;

	if (aux_parse(event->aux.request, event->aux.request_size, &request))
		return (uint32_t)REQUEST_MALFORMED << ADDRESS_BITS;
	if (aux_is_native(&request))
		kind = request.kind == AUX_KIND_NATIVE_READ ? REQUEST_READ : REQUEST_WRITE;
	return kind << ADDRESS_BITS | request.address;
}

static void name(uint32_t key, char text[WATCHDOG_REQUEST_MAX])
{
	uint32_t kind = key >> ADDRESS_BITS;
	unsigned address = key & ((1U << ADDRESS_BITS) - 1);

	if (kind == REQUEST_MALFORMED)
		snprintf(text, WATCHDOG_REQUEST_MAX, "malformed request");
	else if (kind == REQUEST_I2C)
		snprintf(text, WATCHDOG_REQUEST_MAX, "request to I2C address %02xh", address);
	else
		snprintf(text, WATCHDOG_REQUEST_MAX, "%s %05xh",
			 kind == REQUEST_READ ? "read of" : "write to", address);
}

void watchdog_note(struct watchdog *watchdog, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_AUX) {
		watchdog->history[watchdog->count++ % WATCHDOG_HISTORY_MAX] = key_of(event);
		watchdog->last_request_us = event->time_us;
	}
	if (event->type == DPSINK_EVENT_AUX || event->type == DPSINK_EVENT_PINS)
		watchdog->last_activity_us = event->time_us;
}

uint64_t watchdog_idle_us(const struct watchdog *watchdog, const struct session *session,
			  uint64_t budget_us)
{
	bool is_virtual = loop_clock(session->loop) == LOOP_CLOCK_VIRTUAL;
	const struct transport *transport = session->transport;
	enum source_activity activity = transport->type->source_activity
						? transport->type->source_activity(transport)
						: SOURCE_ACTIVITY_UNKNOWN;

	if (activity == SOURCE_ACTIVITY_UNKNOWN)
		return watchdog->last_activity_us + QUIET_US;
	if (activity == SOURCE_ACTIVITY_BUSY || emulator_deadline(session->sink) != TIME_NEVER)
		return TIME_NEVER;
	if (activity == SOURCE_ACTIVITY_IDLE)
		return 0;
	return watchdog->last_activity_us +
	       min_u64(is_virtual ? VIRTUAL_QUIET_US : QUIET_US, budget_us / 2);
}

void watchdog_name_last(const struct watchdog *watchdog, char text[WATCHDOG_REQUEST_MAX])
{
	*text = '\0';
	if (watchdog->count)
		name(watchdog->history[(watchdog->count - 1) % WATCHDOG_HISTORY_MAX], text);
}

/* Of the commonest requests the lowest, so that it matters little where a loop was cut off. */
void watchdog_name_loop(const struct watchdog *watchdog, uint64_t now_us,
			char text[WATCHDOG_REQUEST_MAX])
{
	size_t size = (size_t)min_u64(watchdog->count, WATCHDOG_HISTORY_MAX);
	unsigned counts[WATCHDOG_HISTORY_MAX] = { 0 };
	unsigned most = 0;
	uint32_t lowest = UINT32_MAX;

	*text = '\0';
	if (size == 0 || watchdog->last_request_us < now_us / 2)
		return;
	for (size_t i = 0; i < size; i++) {
		for (size_t j = 0; j < size; j++)
			counts[i] += watchdog->history[i] == watchdog->history[j];
		most = (unsigned)max_u64(most, counts[i]);
	}
	for (size_t i = 0; i < size; i++) {
		if (counts[i] * 10 >= most * 7 && watchdog->history[i] < lowest)
			lowest = watchdog->history[i];
	}
	name(lowest, text);
}
