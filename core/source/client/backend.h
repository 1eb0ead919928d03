/* What a transport supplies to make a struct dpsink_client. */
#ifndef CORE_SOURCE_CLIENT_BACKEND_H
#define CORE_SOURCE_CLIENT_BACKEND_H

#include "core/model/event.h"

enum wait_flag {
	/* End at the next pin edge, or at once if one was told since the last answer. */
	WAIT_UNTIL_EDGE = 1 << 0,
	/* With WAIT_UNTIL_EDGE: the source is idle, and the duration does not limit the wait. */
	WAIT_WITHOUT_LIMIT = 1 << 1,
};

/* Each returns as the public call does. Waits and reports also set the client's time_us. */
struct client_backend {
	int (*aux)(struct dpsink_client *client, const uint8_t *request, size_t size,
		   uint8_t reply[DPSINK_REPLY_MAX]);
	int (*wait)(struct dpsink_client *client, uint32_t duration_us, unsigned flags);
	int (*report_tx)(struct dpsink_client *client, const struct tx_report *tx);
	int (*report_video)(struct dpsink_client *client, const struct video_report *video);
	int (*report_rails)(struct dpsink_client *client, unsigned rails);
	void (*close)(struct dpsink_client *client); /* Also frees it */
};

/* A backend makes this the first member of its own zeroed struct, and sets `backend`. */
struct dpsink_client {
	const struct client_backend *backend;
	uint64_t time_us;
	unsigned pins;
	bool connected; /* The HPD filter's view: high, or low for no longer than a pulse */
	uint64_t low_since_us;
	unsigned latched; /* Bit N: enum dpsink_hpd N awaits its reader */
	uint64_t tries;   /* Of each request, or 0 for the default */
	uint64_t spun_us; /* On dpsink_client_timer_us(), since the last request or sleep */
};

/* HPD is low, and it is too early to tell an IRQ from an unplug. */
static inline bool client_is_in_pulse(const struct dpsink_client *client)
{
	return client->connected && !(client->pins & DPSINK_PIN_HPD);
}

/* HPD never rose, or has been low for longer than a pulse. */
bool client_is_unplugged(struct dpsink_client *client);

/* Tells the client of each pin edge, and of the levels on connecting. */
void client_note_pins(struct dpsink_client *client, uint64_t time_us, unsigned pins);

/* Makes a client from dpsink_client_attach() new again, after emulator_restart() of its sink. */
void client_attach_again(struct dpsink_client *client, unsigned reports, uint16_t timeout_us);

#endif
