/*
 * What fault rules do to the sideband messages that a hub sends, and to their packets. Every rule
 * that matches acts, so that several can each change a field of one message.
 */
#ifndef CORE_SINK_MST_MESSAGE_FAULTS_H
#define CORE_SINK_MST_MESSAGE_FAULTS_H

#include "core/sink/faults/faults.h"
#include "dpcd/sideband.h"

enum fault_effect {
	EFFECT_NONE,
	EFFECT_CHANGED,
	EFFECT_REPEATED, /* Send it, and then send it again */
	EFFECT_DROPPED,
};

struct message_origin {
	uint32_t branch;                 /* The path of the hub that sends it */
	uint8_t guid[GUID_SIZE];         /* That hub's, for a NAK */
	const struct aux_request *asked; /* What a remote request asked of the port, or NULL */
};

/* Before the message is split. The size stays at least 1. */
enum fault_effect apply_faults_to_message(struct fault_table *faults, uint64_t now_us,
					  uint8_t body[SIDEBAND_MESSAGE_MAX], uint16_t *size,
					  const struct message_origin *origin);

/* Does FAULT_FILL or FAULT_FLIP to the data that a remote request has read. */
void apply_fault_to_data(const struct fault_rule *rule, const struct aux_request *asked,
			 uint8_t *data, size_t size);

/* `kind` is FAULT_ON_DOWN_PACKET or FAULT_ON_UP_PACKET. The packet is sound, and zeros follow it.
 */
enum fault_effect apply_faults_to_packet(struct fault_table *faults, uint64_t now_us,
					 enum fault_kind kind, uint8_t packet[SIDEBAND_PACKET_MAX]);

#endif
