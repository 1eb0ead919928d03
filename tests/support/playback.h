/* Writes events to a trace, and reads recordings back. */
#ifndef TESTS_SUPPORT_PLAYBACK_H
#define TESTS_SUPPORT_PLAYBACK_H

#include "core/record/capture/recording.h"

#define PLAYBACK_EVENTS_MAX 64U

struct playback {
	int result;
	bool was_cut_short;
	size_t count;
	struct dpsink_event events[PLAYBACK_EVENTS_MAX];
};

/* Feeds pieces of the given size. The result, with its events' texts, lasts until the next call. */
const struct playback *play_back(const struct recording_format *format, const void *bytes,
				 size_t size, size_t piece_size);

/* The bytes of a trace with this extension, and a NUL after them. The caller frees them. */
char *trace_bytes(const char *extension, const struct dpsink_event *events, size_t count,
		  size_t *size);

void expect_refusal(const struct playback *playback, const char *fragment);

#endif
