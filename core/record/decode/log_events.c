#include "core/record/decode/log_events.h"

#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/record/decode/replay.h"

#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <string.h>

/* Accesses with no time of their own are set this far apart, so that a viewer can show them. */
#define UNTIMED_STEP_US 100U
/* Processors' clocks differ a little. More than this is a new boot. */
#define CLOCK_SKEW_MAX_US 1000U

static void tell(struct log_events *events, struct dpsink_event *event)
{
	event->time_us = events->now_us;
	infer(events->inference, event);
}

/* The checker forgets what it knew at an incidental note. */
PRINTF_LIKE(3)
static void note(struct log_events *events, bool is_incidental, const char *format, ...)
{
	char text[160];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	tell(events, &(struct dpsink_event){ .type = DPSINK_EVENT_NOTE,
					     .incidental = is_incidental,
					     .note = { "log", text } });
}

static void tell_lack(struct log_events *events, enum lack lack)
{
	if (events->told_lacks >> lack & 1U)
		return;

	struct dpsink_event event = lack_as_event(lack, events->now_us);

	events->told_lacks |= 1U << lack;
	tell(events, &event);
}

static void follow_time(struct log_events *events, const struct log_record *record)
{
	uint64_t time_us = record->has_time ? record->time_us + events->shift_us : 0;

	if (!record->has_time || !record->time_is_precise || record->time_is_of_day) {
		uint64_t next_us = events->now_us + UNTIMED_STEP_US;

		/* Before the clock leaps, which could make a duty overdue. */
		if (events->told_lacks)
			tell_lack(events, LACK_TIMES);
		events->now_us = max_u64(time_us, next_us);
		tell_lack(events, LACK_TIMES);
	} else if (time_us >= events->now_us) {
		events->now_us = time_us;
	} else if (events->now_us - time_us > CLOCK_SKEW_MAX_US) {
		events->shift_us += events->now_us - time_us;
		note(events, true,
		     "the clock goes back at line %" PRIu64 "; later times are shifted",
		     record->line);
	}
}

/* Some kernels wake the sink with a read of 00202h, which looks like a hasty read of the status. */
static void follow_probes(struct log_events *events, const struct log_record *record)
{
	bool is_read = record->kind == LOG_RECORD_READ;

	if (events->follows_short_status_read && is_read &&
	    record->address - DPCD_LANE0_1_STATUS >= LINK_STATUS_SIZE)
		tell_lack(events, LACK_CLEAN_READS);
	events->follows_short_status_read =
		is_read && record->address == DPCD_LANE0_1_STATUS && record->size == 1;
}

static void tell_transactions(struct log_events *events, const struct log_record *record)
{
	bool is_write = record->kind == LOG_RECORD_WRITE;

	for (size_t at = 0; at < record->size; at += AUX_DATA_MAX) {
		struct dpsink_event event = { .type = DPSINK_EVENT_AUX };
		struct aux_request request = {
			.kind = is_write ? AUX_KIND_NATIVE_WRITE : AUX_KIND_NATIVE_READ,
			.address = (uint32_t)(record->address + at) & DPCD_ADDRESS_MAX,
			.length = (uint8_t)min_u64(record->size - at, AUX_DATA_MAX),
			.data = is_write ? record->data + at : NULL,
		};

		event.aux.request_size = (uint8_t)aux_encode(&request, event.aux.request);
		event.aux.reply.size = (uint8_t)(is_write ? 1 : 1 + request.length);
		memcpy(event.aux.reply.bytes + 1, record->data + at, event.aux.reply.size - 1U);
		tell(events, &event);
	}
}

/* A log gives neither the length nor the data of what failed, so that is no AUX event. */
static void tell_access(struct log_events *events, const struct log_record *record)
{
	bool is_write = record->kind == LOG_RECORD_WRITE;
	const char *access = is_write ? "write" : "read";

	events->has_access = true;
	follow_probes(events, record);
	tell_transactions(events, record);
	if (record->result < 0)
		note(events, is_write, "the %s of %05Xh failed with %d (%s)", access,
		     record->address, record->result,
		     strerror(record->result == INT_MIN ? INT_MAX : -record->result));
	else if ((size_t)record->result > record->size)
		note(events, false, "the %s of %05Xh moved %d bytes, of which the log shows %zu",
		     access, record->address, record->result, record->size);
	else if (record->size == 0)
		note(events, false, "the %s of %05Xh moved no bytes", access, record->address);
}

void log_events_take(struct log_events *events, const struct log_record *record,
		     uint64_t damaged_count)
{
	/* Where accesses are logged, a driver's own lines only repeat them. */
	if (record->kind == LOG_RECORD_SUMMARY && events->has_access)
		return;
	if (damaged_count > events->damaged_count && events->has_access)
		tell(events,
		     &(struct dpsink_event){
			     .type = DPSINK_EVENT_GAP,
			     .lost_count = (uint32_t)(damaged_count - events->damaged_count) });
	events->damaged_count = damaged_count;
	follow_time(events, record);
	tell_lack(events, LACK_REPORTS);
	tell_lack(events, LACK_WIRE);
	tell_lack(events, LACK_HPD);
	if (record->kind != LOG_RECORD_SUMMARY) {
		tell_access(events, record);
		return;
	}
	if (!events->has_summary)
		note(events, false, "bytes that the driver printed are shown as reads");
	events->has_summary = true;
	tell_transactions(events, record);
}
