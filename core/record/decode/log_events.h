/* Turns one channel's records in a kernel log into events. */
#ifndef CORE_RECORD_DECODE_LOG_EVENTS_H
#define CORE_RECORD_DECODE_LOG_EVENTS_H

#include "core/import/kernel_log.h"
#include "core/record/decode/infer.h"

/* All zeros but for the inference is its starting state. */
struct log_events {
	struct inference *inference;
	uint64_t now_us;
	uint64_t shift_us; /* Added to the log's times, so that they never go back */
	uint64_t damaged_count;
	unsigned told_lacks;
	bool has_access, has_summary;
	bool follows_short_status_read;
};

/* `damaged_count` is of all the log's lines so far. */
void log_events_take(struct log_events *events, const struct log_record *record,
		     uint64_t damaged_count);

#endif
