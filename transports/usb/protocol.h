/*
 * The frames that host and adapter exchange over the bulk endpoints. Freestanding; both ends
 * link it.
 */
#ifndef TRANSPORTS_USB_PROTOCOL_H
#define TRANSPORTS_USB_PROTOCOL_H

#include "core/sink/command.h"

/* pid.codes' test ID: for private testing only, never for a device that is passed on. */
#ifndef USB_VENDOR_ID
#define USB_VENDOR_ID 0x1209U
#endif
#ifndef USB_PRODUCT_ID
#define USB_PRODUCT_ID 0x0001U
#endif
#define USB_PRODUCT_NAME "dpsink AUX adapter"
#define USB_INTERFACE 0
#define USB_ENDPOINT_OUT 0x01U
#define USB_ENDPOINT_IN 0x81U
#define USB_PACKET_SIZE 64U

#define USB_PROTOCOL_VERSION 1U
#define USB_MAGIC 0x55535044U /* "DPSU" */

/* A frame is the mark, the type, the payload's size, the payload and a CRC-16 of all those. */
#define USB_FRAME_MARK 0xd5U
#define USB_PAYLOAD_MAX 120U
#define USB_FRAME_OVERHEAD 5U
#define USB_FRAME_MAX (USB_PAYLOAD_MAX + USB_FRAME_OVERHEAD)

enum usb_frame_type {
	/* From the host. Each gets one answer, in order, after any events that it causes. */
	USB_HELLO = 0x01,    /* usb_hello; drops what is queued, and starts the event stream */
	USB_COMMAND = 0x02,  /* See layout.h */
	USB_PEEK = 0x03,     /* usb_peek */
	USB_ANNOUNCE = 0x04, /* Empty; asks for the present state as events */
	USB_ALARM = 0x05,    /* A u64 time at which to send TICK, in place of any earlier one */
	/* From the adapter. */
	USB_WELCOME = 0x81, /* usb_welcome; answers HELLO */
	USB_RESULT = 0x82,  /* usb_result; answers the others, and a corrupt frame */
	USB_EVENT = 0x83,   /* See usb_encode_event() */
	USB_TICK = 0x84,    /* usb_tick: every event up to that time has been sent or dropped */
};

/* Payloads are little-endian and have no padding. Zeros at their end may be left out. */

struct usb_hello {
	uint32_t magic, version;
	uint32_t nonce; /* Tells this host's WELCOME from what an earlier one left unread */
};

/* How much of layout.c's tables a firmware knows. */
struct usb_layout_sizes {
	uint32_t settings, port_config; /* Bytes */
	uint32_t parameters;            /* Rows */
};

struct usb_welcome {
	struct usb_hello hello; /* With the adapter's own version */
	uint32_t edid_capacity;
	uint64_t time_us;
	uint32_t port_capacity, port_edid_capacity; /* Panels on MST ports, and bytes for each */
	struct usb_layout_sizes known;
	uint32_t reserved; /* In place of padding */
};

struct usb_peek {
	uint32_t address, size; /* Up to COMMAND_BYTES_MAX */
};

#define USB_RESULT_CORRUPT 0xfeU
#define USB_RESULT_UNKNOWN 0xffU

struct usb_result {
	uint32_t result; /* enum command_result, or one of the two above */
	uint8_t data[COMMAND_BYTES_MAX];
};

struct usb_tick {
	uint64_t time_us;
	uint32_t sequence; /* The next event's, so that a loss at the end of a burst shows */
	uint32_t dropped;  /* Events that found the queue full, since HELLO */
};

struct usb_frame {
	uint8_t type;
	uint8_t size;
	_Alignas(4) uint8_t payload[USB_PAYLOAD_MAX]; /* So that it is copied by words */
};

/* Returns the frame's size on the wire. The payload is at most USB_PAYLOAD_MAX bytes. */
size_t usb_encode(enum usb_frame_type type, const void *payload, size_t size,
		  uint8_t wire[USB_FRAME_MAX]);

/* Fills a payload's struct, with zeros for what the frame left out. */
void usb_unpack(const struct usb_frame *frame, void *payload, size_t size);

enum usb_decoded {
	USB_DECODED_FRAME,
	USB_DECODED_PART,    /* More bytes are needed */
	USB_DECODED_CORRUPT, /* The bytes up to the next mark are no frame */
};

/* Looks at the start of the bytes, and says how many of them to drop. */
enum usb_decoded usb_decode(const uint8_t *wire, size_t size, struct usb_frame *frame,
			    size_t *used);

/* Events count from 0 at HELLO, dropped ones included. Returns the size on the wire. */
size_t usb_encode_event(const struct dpsink_event *event, uint32_t sequence,
			uint8_t wire[USB_FRAME_MAX]);

/* Returns false for an event that no sink makes. */
bool usb_decode_event(const struct usb_frame *frame, struct dpsink_event *event,
		      uint32_t *sequence);

#endif
