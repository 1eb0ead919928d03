/* An adapter with the test as its board and its host. Each test has its own process. */
#ifndef TESTS_ADAPTER_ADAPTER_RIG_H
#define TESTS_ADAPTER_ADAPTER_RIG_H

#include "tests/support/rig.h"
#include "transports/usb/firmware/adapter.h"

struct adapter_rig {
	struct adapter adapter;
	struct usb_welcome welcome;
	unsigned pins; /* As last driven */
	uint64_t edge_us;
	/* Is given each event that adapter_rig_answer() passes over. May be NULL. */
	void (*on_event)(const struct dpsink_event *event);
	size_t unread_size;
	uint8_t unread[USB_FRAME_MAX + USB_PACKET_SIZE];
};

extern struct adapter_rig adapter_rig;

/* The default panel, before and after HELLO. */
void adapter_rig_power_up(void);
void adapter_rig_start(void);

/* Moves the clock on, and serves all that can be served. */
void adapter_rig_wait(uint64_t duration_us);

/* Sends bytes in packets. The adapter must have room. */
void adapter_rig_write(const uint8_t *bytes, size_t size);
void adapter_rig_send(enum usb_frame_type type, const void *payload, size_t size);

/* Returns false once the queue is empty. Anything but whole frames fails the test. */
bool adapter_rig_read(struct usb_frame *frame);

/* Reads past events to the next frame, which must be of that type. */
void adapter_rig_answer(enum usb_frame_type type, void *payload, size_t size);
uint32_t adapter_rig_result(void);
int adapter_rig_execute(const struct sink_command *command);

struct aux_reply adapter_rig_aux(const uint8_t *request, size_t size);

/* The same numbers in every run. */
uint32_t draw(uint32_t limit);

/* A request of any kind, mostly at registers and I2C addresses that matter. Returns its size. */
size_t draw_request(uint8_t request[AUX_REQUEST_MAX]);

#endif
