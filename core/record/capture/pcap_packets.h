/* Turns the packets of link type 275 into events: it pairs each request with its reply. */
#ifndef CORE_RECORD_CAPTURE_PCAP_PACKETS_H
#define CORE_RECORD_CAPTURE_PCAP_PACKETS_H

#include "core/record/capture/recording.h"

#define PAIRER_HELD_MAX 16U

struct packet {
	uint64_t time_us;
	const uint8_t *bytes;
	size_t size;         /* At least 1 */
	uint64_t lost_count; /* Before this one */
	bool late, faulted;
};

/* Starts as zeros, but for the first two members. */
struct pairer {
	recorded_event_handler *handler;
	void *user;
	bool has_begun, has_request, hpd_known, hpd;
	uint64_t origin_us, latest_us;
	/* A request that awaits its reply, and then the edges that have come meanwhile */
	struct dpsink_event held[PAIRER_HELD_MAX];
	size_t held_count;
};

/* These return only the handler's errors. */
int pairer_take(struct pairer *pairer, const struct packet *packet);

/* If the file was cut, a last request is left out: its reply may be what is missing. */
int pairer_finish(struct pairer *pairer, bool was_cut_short);

#endif
