/* Reads recorded events back from a file, as a stream. */
#ifndef CORE_RECORD_CAPTURE_RECORDING_H
#define CORE_RECORD_CAPTURE_RECORDING_H

#include "core/model/event.h"

/* An error ends the reading, and is passed on. */
typedef int recorded_event_handler(void *user, const struct dpsink_event *event);

struct recording_format {
	/* Whether a file that starts with these bytes, up to 4 KiB, is of this format. */
	bool (*recognises)(const uint8_t *start, size_t size);
	/* Returns the reader's state, or NULL. */
	void *(*open)(recorded_event_handler *handler, void *user);
	/* Takes pieces of any size. An error's message names the line or the offset. */
	int (*feed)(void *reader, const uint8_t *bytes, size_t size);
	/* Tells that the file has ended, and learns whether that was in mid-record. */
	int (*finish)(void *reader, bool *was_cut_short);
	void (*close)(void *reader);
};

extern const struct recording_format recording_jsonl;
/* pcapng or pcap with link type 275. It gives AUX, PINS and GAP events. */
extern const struct recording_format recording_pcap;

#endif
