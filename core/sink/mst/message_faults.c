#include "core/sink/mst/message_faults.h"

#include <string.h>

#define BODY_SIZE_MASK 0x3fU
#define READ_DATA_OFFSET 3U /* After the type, the port and the count */

static enum fault_kind message_kind(uint8_t first_byte)
{
	static const uint8_t types[FAULT_ON_OTHER_MESSAGE] = {
		[FAULT_ON_LINK_ADDRESS] = SIDEBAND_LINK_ADDRESS,
		[FAULT_ON_CONNECTION_STATUS] = SIDEBAND_CONNECTION_STATUS_NOTIFY,
		[FAULT_ON_ENUM_PATH] = SIDEBAND_ENUM_PATH_RESOURCES,
		[FAULT_ON_ALLOCATE_PAYLOAD] = SIDEBAND_ALLOCATE_PAYLOAD,
		[FAULT_ON_QUERY_PAYLOAD] = SIDEBAND_QUERY_PAYLOAD,
		[FAULT_ON_CLEAR_PAYLOADS] = SIDEBAND_CLEAR_PAYLOAD_ID_TABLE,
		[FAULT_ON_REMOTE_DPCD_READ] = SIDEBAND_REMOTE_DPCD_READ,
		[FAULT_ON_REMOTE_DPCD_WRITE] = SIDEBAND_REMOTE_DPCD_WRITE,
		[FAULT_ON_REMOTE_I2C_READ] = SIDEBAND_REMOTE_I2C_READ,
		[FAULT_ON_REMOTE_I2C_WRITE] = SIDEBAND_REMOTE_I2C_WRITE,
		[FAULT_ON_POWER_UP] = SIDEBAND_POWER_UP_PHY,
		[FAULT_ON_POWER_DOWN] = SIDEBAND_POWER_DOWN_PHY,
	};
	unsigned kind = FAULT_ON_LINK_ADDRESS;

	while (kind < FAULT_ON_OTHER_MESSAGE && types[kind] != (first_byte & SIDEBAND_TYPE_MASK))
		kind++;
	return (enum fault_kind)kind;
}

static void corrupt_bytes(const struct fault_rule *rule, uint8_t *bytes, uint32_t from,
			  uint32_t end)
{
	for (uint32_t at = from; at < end; at++)
		bytes[at] = fault_change_byte(rule, at, bytes[at]);
}

void apply_fault_to_data(const struct fault_rule *rule, const struct aux_request *asked,
			 uint8_t *data, size_t size)
{
	for (uint32_t i = 0; i < size; i++)
		data[i] = fault_change_byte(rule, asked->address + (aux_is_native(asked) ? i : 0),
					    data[i]);
}

static bool is_for_message(const struct fault_rule *rule, enum fault_kind kind,
			   const struct message_origin *origin)
{
	if (!(rule->kinds >> kind & 1U) || (rule->port && rule->port != origin->branch))
		return false;
	return !rule->is_remote ||
	       (origin->asked && aux_overlaps(origin->asked, rule->address.min, rule->address.max));
}

static void change_message(const struct fault_rule *rule, uint8_t *body, uint16_t *size,
			   const struct message_origin *origin)
{
	if (rule->action == FAULT_NACK || rule->action == FAULT_DEFER) {
		body[0] |= SIDEBAND_NAK;
		memcpy(body + 1, origin->guid, GUID_SIZE);
		body[1 + GUID_SIZE] = rule->action == FAULT_DEFER ? NAK_DEFER : NAK_BAD_PARAM;
		body[2 + GUID_SIZE] = 0;
		*size = SIDEBAND_NAK_SIZE;
	} else if (rule->action == FAULT_RESIZE) {
		if (rule->value > *size)
			memset(body + *size, 0, rule->value - *size);
		*size = (uint16_t)rule->value;
	} else if (rule->action == FAULT_RAW) {
		memcpy(body, rule->raw, rule->value);
		*size = (uint16_t)rule->value;
	} else if (!rule->is_remote) {
		corrupt_bytes(rule, body, 0, *size);
	} else if (!(body[0] & SIDEBAND_NAK) && *size > READ_DATA_OFFSET) {
		apply_fault_to_data(rule, origin->asked, body + READ_DATA_OFFSET,
				    *size - READ_DATA_OFFSET);
	}
}

enum fault_effect apply_faults_to_message(struct fault_table *faults, uint64_t now_us,
					  uint8_t body[SIDEBAND_MESSAGE_MAX], uint16_t *size,
					  const struct message_origin *origin)
{
	enum fault_kind kind = message_kind(body[0]);
	enum fault_effect result = EFFECT_NONE;

	for (struct fault *fault = faults->faults; fault < faults->faults + faults->count;
	     fault++) {
		if (!is_for_message(&fault->rule, kind, origin) || !fault_acts(fault, now_us))
			continue;
		if (fault->rule.action == FAULT_SILENCE)
			return EFFECT_DROPPED;
		change_message(&fault->rule, body, size, origin);
		result = EFFECT_CHANGED;
	}
	return result;
}

static size_t header_size(const uint8_t *packet)
{
	return sideband_header_size(&(struct sideband_header){ .links = packet[0] >> 4 });
}

/*
 * Turns each CRC into its error, or an error back into a CRC. So a change in between spoils a CRC
 * only if it is aimed at one.
 */
static void toggle_header_crc(uint8_t *packet)
{
	size_t end = header_size(packet);

	packet[end - 1] ^= sideband_header_crc(packet, 2 * end - 1);
}

static void toggle_body_crc(uint8_t *packet)
{
	size_t start = header_size(packet);
	size_t size = packet[start - 2] & BODY_SIZE_MASK;

	if (size > 0 && start + size <= SIDEBAND_PACKET_MAX)
		packet[start + size - 1] ^= sideband_body_crc(packet + start, size - 1);
}

/* A new link count makes the relative address longer or shorter, and the rest moves along. */
static void change_link_count(const struct fault_rule *rule, uint8_t *packet)
{
	size_t from = header_size(packet) - 2;

	corrupt_bytes(rule, packet, 0, 1);

	size_t to = header_size(packet) - 2;

	memmove(packet + to, packet + from, SIDEBAND_PACKET_MAX - (to > from ? to : from));
	if (to > from)
		memset(packet + from, 0, to - from);
}

static void change_packet(const struct fault_rule *rule, uint8_t *packet)
{
	toggle_header_crc(packet);
	toggle_body_crc(packet);
	change_link_count(rule, packet);

	size_t start = header_size(packet);
	size_t old_size = packet[start - 2] & BODY_SIZE_MASK;

	corrupt_bytes(rule, packet, 1, SIDEBAND_PACKET_MAX);

	size_t size = packet[start - 2] & BODY_SIZE_MASK;

	/* A new length puts the body's CRC in another place. */
	if (size != old_size && size > 0 && start + size <= SIDEBAND_PACKET_MAX)
		packet[start + size - 1] = 0;
	toggle_header_crc(packet);
	toggle_body_crc(packet);
}

enum fault_effect apply_faults_to_packet(struct fault_table *faults, uint64_t now_us,
					 enum fault_kind kind, uint8_t packet[SIDEBAND_PACKET_MAX])
{
	enum fault_effect result = EFFECT_NONE;

	for (struct fault *fault = faults->faults; fault < faults->faults + faults->count;
	     fault++) {
		if (!(fault->rule.kinds >> kind & 1U) || !fault_acts(fault, now_us))
			continue;
		if (fault->rule.action == FAULT_SILENCE)
			return EFFECT_DROPPED;
		if (fault->rule.action == FAULT_REPEAT) {
			result = EFFECT_REPEATED;
			continue;
		}
		change_packet(&fault->rule, packet);
		if (result == EFFECT_NONE)
			result = EFFECT_CHANGED;
	}
	return result;
}
