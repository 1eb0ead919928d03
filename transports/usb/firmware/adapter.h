/*
 * The firmware's portable part: a sink, and the host's frames on their way in and out. It knows no
 * hardware and takes no locks, so no two of these calls may overlap.
 *
 * The board answers AUX with sink_advance(), sink_answer() and sink_conclude() on `sink`.
 */
#ifndef TRANSPORTS_USB_FIRMWARE_ADAPTER_H
#define TRANSPORTS_USB_FIRMWARE_ADAPTER_H

#include "transports/usb/protocol.h"

/* About 150 ms of back-to-back AUX traffic. */
#define ADAPTER_OUTPUT_SIZE 32768U
#define ADAPTER_INPUT_SIZE (USB_FRAME_MAX + USB_PACKET_SIZE)
#define ADAPTER_PORTS 6U
#define ADAPTER_PORT_EDID_SIZE 1024U

/* Told of each edge with its scheduled time, which may be a little past. */
typedef void adapter_pin_driver(void *user, uint64_t time_us, unsigned pins);

struct adapter {
	adapter_pin_driver *drive_pins;
	void *user;

	bool has_host;
	bool owes_tick;
	bool is_skipping; /* Corrupt input has been answered, and no sound frame has followed */
	uint32_t sequence, dropped;
	uint64_t alarm_us;
	uint64_t input_at_us;

	size_t input_size;
	uint8_t input[ADAPTER_INPUT_SIZE];
	uint32_t output_head, output_tail; /* They run freely, and index the ring by remainder */
	uint8_t output[ADAPTER_OUTPUT_SIZE];

	struct sink sink;
	uint8_t edid[EDID_SIZE_MAX];
	struct port_device ports[ADAPTER_PORTS];
	uint8_t port_edids[ADAPTER_PORTS * ADAPTER_PORT_EDID_SIZE];
};

/* Starts as the given panel, at time 0, and drives the pins. */
void adapter_init(struct adapter *adapter, const struct sink_config *config,
		  adapter_pin_driver *drive_pins, void *user);

/* A bus reset or a lost configuration. The sink goes on as it is. */
void adapter_forget_host(struct adapter *adapter);

/* Whether a whole packet fits. Until it does, the board makes the host wait. */
bool adapter_can_receive(const struct adapter *adapter);
void adapter_receive(struct adapter *adapter, const uint8_t *packet, size_t size);

/* Moves the clock on, and serves at most one frame. Returns whether more may be waiting. */
bool adapter_step(struct adapter *adapter, uint64_t now_us);

/* Takes up to `capacity` bytes for the host, and returns their count. */
size_t adapter_send(struct adapter *adapter, uint8_t *packet, size_t capacity);

#endif
