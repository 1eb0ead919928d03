/* A source's end of the sideband, for the tests of the MST branch. */
#ifndef TESTS_SINK_HUB_H
#define TESTS_SINK_HUB_H

#include "core/base/minmax.h"
#include "core/sink/command.h"
#include "tests/support/rig.h"

#include <string.h>

#define HUB "mst-hub"
#define NESTED "port.3=mst-hub"
#define REPLY_TIME_US 1000U
#define ACT_TIME_US 1000U
#define NO_REPLY (-1)
#define ACK 0
#define PORT_RECORD 20U

static struct sideband_message reply;
static uint8_t *const body = reply.body;

static inline struct sideband_header header_for(uint32_t branch)
{
	unsigned depth = path_depth(branch);
	struct sideband_header header = { (uint8_t)(depth + 1), (uint8_t)depth };

	for (unsigned hop = 0; hop < depth; hop++)
		header.ports[hop] = path_port(branch >> 4 * (depth - 1 - hop));
	return header;
}

static inline void write_window(struct rig *rig, uint32_t window, const uint8_t *packet,
				size_t size)
{
	for (uint32_t at = 0; at < size; at += AUX_DATA_MAX)
		rig_write_bytes(rig, window + at, packet + at, min_u64(size - at, AUX_DATA_MAX));
}

static inline void send(struct rig *rig, struct sideband_header header, const uint8_t *data,
			size_t size)
{
	uint8_t packet[SIDEBAND_PACKET_MAX];
	size_t sent = 0;

	do
		write_window(rig, 0x1000, packet,
			     sideband_build_packet(&header, data, size, &sent, packet));
	while (sent < size);
}

static inline bool receive(struct rig *rig, uint32_t window, uint8_t ready_bit)
{
	struct sideband_header header;
	uint8_t packet[SIDEBAND_PACKET_MAX];

	do {
		rig_wait(rig, REPLY_TIME_US);
		if (!(rig_read(rig, 0x2003) & ready_bit))
			return false;
		sink_peek(rig->sink, window, packet, sizeof(packet));
		rig_write(rig, 0x2003, ready_bit);
		ck_assert_int_eq(sideband_parse_packet(packet, sizeof(packet), &header),
				 SIDEBAND_OK);
	} while (sideband_assemble(&reply, &header, packet) == SIDEBAND_INCOMPLETE);
	return true;
}

/* ACK, a NAK's reason or NO_REPLY. */
static inline int collect(struct rig *rig)
{
	if (!receive(rig, 0x1400, 0x10))
		return NO_REPLY;
	if (!(body[0] & 0x80))
		return ACK;
	ck_assert_uint_eq(reply.size, 19);
	return body[17];
}

static inline int ask(struct rig *rig, uint32_t branch, const uint8_t *data, size_t size)
{
	send(rig, header_for(branch), data, size);
	return collect(rig);
}

static inline void assert_reply(const uint8_t *expected, size_t size)
{
	ck_assert_uint_eq(reply.size, size);
	ck_assert_mem_eq(body, expected, size);
}

/* LINK_ADDRESS's record of the output port with that index. */
static inline const uint8_t *output(size_t index)
{
	return body + 20 + index * PORT_RECORD;
}

static inline void steer(struct rig *rig, enum sink_command_type type, uint32_t port)
{
	ck_assert_int_eq(
		sink_execute(rig->sink, &(struct sink_command){ .type = type, .port = port }),
		COMMAND_DONE);
}

static inline int allocate(struct rig *rig, uint32_t port, uint8_t id, uint16_t pbn)
{
	return ask(rig, path_parent(port),
		   BYTES(0x11, (uint8_t)(path_port(port) << 4 | 1), id, (uint8_t)(pbn >> 8),
			 (uint8_t)pbn, 0));
}

static inline struct rig *enabled(struct rig *rig)
{
	rig_write(rig, 0x111, 0x07);
	return rig;
}

static inline bool set_slots(struct rig *rig, uint8_t id, uint8_t start, uint8_t count)
{
	rig_write(rig, 0x2c0, 1);
	rig_write_bytes(rig, 0x1c0, BYTES(id, start, count));
	return rig_read(rig, 0x2c0) & 1;
}

static inline struct rig *streaming_hub(void)
{
	struct rig *rig = rig_new(HUB, NESTED);

	rig_train_at(enabled(rig), LINK_RATE_HBR3, 4);
	return rig;
}

#endif
