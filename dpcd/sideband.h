/* The syntax of MST sideband messages, which travel as packets through four DPCD windows.
 * Freestanding. */
#ifndef DPCD_SIDEBAND_H
#define DPCD_SIDEBAND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dpcd/registers.h"

/* Room for the longest reply: LINK_ADDRESS with fifteen ports. */
#define SIDEBAND_MESSAGE_MAX 320U
#define SIDEBAND_LINKS_MAX 15U
#define SIDEBAND_BROADCAST_LINKS 6U /* A broadcast's `links_remaining` as it sets out */

/* A message's first byte: its type and, in a reply, whether it is a NAK. */
#define SIDEBAND_TYPE_MASK 0x7fU
#define SIDEBAND_NAK 0x80U

enum sideband_type {
	SIDEBAND_GET_MESSAGE_TRANSACTION_VERSION = 0x00,
	SIDEBAND_LINK_ADDRESS = 0x01,
	SIDEBAND_CONNECTION_STATUS_NOTIFY = 0x02,
	SIDEBAND_ENUM_PATH_RESOURCES = 0x10,
	SIDEBAND_ALLOCATE_PAYLOAD = 0x11,
	SIDEBAND_QUERY_PAYLOAD = 0x12,
	SIDEBAND_RESOURCE_STATUS_NOTIFY = 0x13,
	SIDEBAND_CLEAR_PAYLOAD_ID_TABLE = 0x14,
	SIDEBAND_REMOTE_DPCD_READ = 0x20,
	SIDEBAND_REMOTE_DPCD_WRITE = 0x21,
	SIDEBAND_REMOTE_I2C_READ = 0x22,
	SIDEBAND_REMOTE_I2C_WRITE = 0x23,
	SIDEBAND_POWER_UP_PHY = 0x24,
	SIDEBAND_POWER_DOWN_PHY = 0x25,
	SIDEBAND_SINK_EVENT_NOTIFY = 0x30,
	SIDEBAND_QUERY_STREAM_ENC_STATUS = 0x38,
};

/* A NAK is the type, the branch's GUID, one of these reasons and a byte of detail. */
#define SIDEBAND_NAK_SIZE (1U + GUID_SIZE + 2U)

enum sideband_nak_reason {
	NAK_WRITE_FAILURE = 0x01,
	NAK_INVALID_READ = 0x02,
	NAK_CRC_FAILURE = 0x03,
	NAK_BAD_PARAM = 0x04,
	NAK_DEFER = 0x05,
	NAK_LINK_FAILURE = 0x06,
	NAK_NO_RESOURCES = 0x07,
	NAK_DPCD_FAIL = 0x08,
	NAK_I2C_NAK = 0x09,
	NAK_ALLOCATE_FAIL = 0x0a,
};

enum sideband_peer {
	PEER_NONE,
	PEER_SOURCE_OR_SST_BRANCH,
	PEER_MST_BRANCH,
	PEER_SST_SINK,
	PEER_LEGACY_CONVERTER,
};

/* LINK_ADDRESS's two bytes for a port. The first also holds the peer << 4 and the port's number. */
#define PORT_IS_INPUT 0x80U
#define PORT_TAKES_MESSAGES 0x80U
#define PORT_PLUGGED 0x40U
#define PORT_LEGACY_PLUGGED 0x20U

/* CONNECTION_STATUS_NOTIFY's last byte, which also holds the peer. */
#define NOTIFY_LEGACY_PLUGGED 0x40U
#define NOTIFY_PLUGGED 0x20U
#define NOTIFY_TAKES_MESSAGES 0x10U
#define PEER_MASK 0x07U

/* The byte that ends each write of a REMOTE_I2C_READ. */
#define REMOTE_I2C_NO_STOP 0x10U

struct sideband_header {
	uint8_t links; /* LCT: 1 for the first branch */
	uint8_t links_remaining;
	uint8_t ports[SIDEBAND_LINKS_MAX - 1]; /* The relative address: `links - 1` output ports */
	bool broadcast;
	bool path;
	bool first; /* Of its message */
	bool last;
	uint8_t sequence;  /* 0 or 1 */
	uint8_t body_size; /* With the body's CRC */
};

enum sideband_status {
	SIDEBAND_OK,
	SIDEBAND_INCOMPLETE, /* More bytes, or more packets, must follow */
	SIDEBAND_BAD_HEADER_CRC,
	SIDEBAND_BAD_LINK_COUNT,
	SIDEBAND_BAD_LENGTH, /* No room for the body's CRC, or more than the window holds */
	SIDEBAND_BAD_BODY_CRC,
	SIDEBAND_NO_FIRST_PACKET,
	SIDEBAND_TOO_LONG,
};

/* A zeroed one is ready for a first packet. */
struct sideband_message {
	struct sideband_header header; /* The first packet's */
	bool open;                     /* More packets must follow */
	uint16_t size;
	uint8_t body[SIDEBAND_MESSAGE_MAX];
};

uint8_t sideband_header_crc(const uint8_t *bytes, size_t nibbles);
uint8_t sideband_body_crc(const uint8_t *bytes, size_t size);

static inline size_t sideband_header_size(const struct sideband_header *header)
{
	return 3U + header->links / 2U;
}

static inline size_t sideband_packet_size(const struct sideband_header *header)
{
	return sideband_header_size(header) + header->body_size;
}

/* Reads the packet at the start of a window. With a bad body CRC, `header` is still valid. */
enum sideband_status sideband_parse_packet(const uint8_t *bytes, size_t size,
					   struct sideband_header *header);

/* Returns the header's size. */
size_t sideband_build_header(const struct sideband_header *header, uint8_t *bytes);

/*
 * Builds the packet that carries `body` on from `*sent`, advances that, and returns the packet's
 * size. It works out `first`, `last` and `body_size` itself.
 */
size_t sideband_build_packet(const struct sideband_header *header, const uint8_t *body, size_t size,
			     size_t *sent, uint8_t packet[SIDEBAND_PACKET_MAX]);

/*
 * Adds a parsed packet, and returns SIDEBAND_OK once the message is whole. A first packet
 * abandons an open message, and so does a fault.
 */
enum sideband_status sideband_assemble(struct sideband_message *message,
				       const struct sideband_header *header, const uint8_t *packet);

#endif
