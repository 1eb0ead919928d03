/* MST sideband messages: requests to a branch, its replies, and its notices of a changed port. */
#include "core/source/reference/steps.h"
#include "dpcd/aux.h"
#include "dpcd/sideband_text.h"

#include <string.h>

#define TRIES 3
#define RETRY_INTERVAL_US 10000U
#define REPLY_TIMEOUT_US 1000000U
/* Some hubs lose an IRQ_HPD now and then, so a wait for a reply also polls. */
#define POLL_INTERVAL_US 50000U
#define READS_PER_PACKET 3
#define ROUNDS_MAX 4
/* A request that fails takes as long as many that do not. */
#define FAILURE_EFFORT 128U
#define EFFORT_MAX 1024U

#define READY_BITS (DOWN_REP_MSG_RDY | UP_REQ_MSG_RDY)

/* The header's last byte but one, and its last. */
#define IS_BROADCAST 0x80U
#define IS_PATH 0x40U
#define BODY_SIZE_MASK 0x3fU
#define STARTS_MESSAGE 0x80U
#define ENDS_MESSAGE 0x40U
#define SEQUENCE_SHIFT 4U

/* Both CRCs start from zero, and take the highest bit first. */
static unsigned crc(const uint8_t *bytes, size_t bit_count, unsigned width, unsigned taps)
{
	unsigned value = 0;

	for (size_t i = 0; i < bit_count; i++) {
		unsigned feedback =
			(value >> (width - 1) ^ (unsigned)bytes[i / 8] >> (7 - i % 8)) & 1U;

		value = (value << 1 ^ (feedback ? taps : 0)) & ((1U << width) - 1);
	}
	return value;
}

static unsigned header_crc(const uint8_t *header, size_t size)
{
	return crc(header, 8 * size - 4, 4, 0x3);
}

static unsigned body_crc(const uint8_t *body, size_t size)
{
	return crc(body, 8 * size, 8, 0xd5);
}

static size_t header_size(const uint8_t *packet)
{
	return 3U + (packet[0] >> 4) / 2U;
}

/* Every branch on the way acts on these, and not only the last. */
static bool is_path_message(unsigned type)
{
	return type == SIDEBAND_ENUM_PATH_RESOURCES || type == SIDEBAND_ALLOCATE_PAYLOAD ||
	       type == SIDEBAND_CLEAR_PAYLOAD_ID_TABLE || type == SIDEBAND_POWER_UP_PHY;
}

/* No message of this source is longer than one packet. */
static int send_message(struct source *source, uint32_t window, const struct source_route *branch,
			unsigned sequence, const uint8_t *body, size_t size)
{
	bool is_broadcast = body[0] == SIDEBAND_CLEAR_PAYLOAD_ID_TABLE;
	uint8_t packet[SIDEBAND_PACKET_MAX] = {
		(uint8_t)((branch->length + 1U) << 4 |
			  (is_broadcast ? SIDEBAND_BROADCAST_LINKS : branch->length)),
	};
	size_t start = header_size(packet);

	for (size_t i = 0; i < branch->length; i++)
		packet[1 + i / 2] |= (uint8_t)(branch->ports[i] << (i % 2 ? 0 : 4));
	packet[start - 2] = (uint8_t)((is_broadcast ? IS_BROADCAST : 0) |
				      (is_path_message(body[0]) ? IS_PATH : 0) | (size + 1));
	packet[start - 1] = (uint8_t)(STARTS_MESSAGE | ENDS_MESSAGE | sequence << SEQUENCE_SHIFT);
	packet[start - 1] |= (uint8_t)header_crc(packet, start);
	memcpy(&packet[start], body, size);
	packet[start + size] = (uint8_t)body_crc(body, size);
	return source_write(source, window, packet, start + size + 1);
}

/* Returns the size of the packet's part of the message, 0 if it is damaged, or an error. */
static int read_packet(struct source *source, uint32_t window, uint8_t packet[SIDEBAND_PACKET_MAX])
{
	int result = source_read(source, window, packet, AUX_DATA_MAX);

	if (result < 0)
		return result;

	size_t start = header_size(packet);
	size_t end = start + (packet[start - 2] & BODY_SIZE_MASK);

	if (header_crc(packet, start) != (packet[start - 1] & 0x0fU) || end < start + 2 ||
	    end > SIDEBAND_PACKET_MAX)
		return 0;
	if (end > AUX_DATA_MAX)
		result = source_read(source, window + AUX_DATA_MAX, &packet[AUX_DATA_MAX],
				     end - AUX_DATA_MAX);
	if (result < 0)
		return result;
	return body_crc(&packet[start], end - start - 1) == packet[end - 1] ? (int)(end - start - 1)
									    : 0;
}

/* A damaged packet spoils its message. */
static int collect_packet(struct source *source, uint32_t window, struct source_messages *messages)
{
	uint8_t packet[SIDEBAND_PACKET_MAX];
	int size = 0;

	for (int reads = 0; reads < READS_PER_PACKET && size == 0; reads++)
		size = read_packet(source, window, packet);
	if (size < 0)
		return size;

	size_t start = header_size(packet);
	unsigned flags = packet[start - 1];

	if (size > 0 && (flags & STARTS_MESSAGE))
		*messages = (struct source_messages){ .is_open = true,
						      .sequence = flags >> SEQUENCE_SHIFT & 1U };
	messages->is_open &= size > 0 && messages->size + (size_t)size <= sizeof(messages->body);
	if (!messages->is_open)
		return DPSINK_OK;
	memcpy(&messages->body[messages->size], &packet[start], (size_t)size);
	messages->size += (size_t)size;
	messages->is_whole = flags & ENDS_MESSAGE;
	messages->is_open = !messages->is_whole;
	return DPSINK_OK;
}

/* Even a notice that cannot be read is a reason to look at the topology again. */
static int serve_up_request(struct source *source)
{
	static const struct source_route first_branch;
	struct source_messages *notice = &source->mst.notice;
	int result = collect_packet(source, DPCD_SIDEBAND_MSG_UP_REQ, notice);

	if (result < 0 || notice->is_open)
		return result;
	source->mst.has_news = true;
	if (!notice->is_whole)
		return DPSINK_OK;
	notice->is_whole = false;

	uint8_t type = notice->body[0] & SIDEBAND_TYPE_MASK;

	if (type == SIDEBAND_CONNECTION_STATUS_NOTIFY && notice->size >= 2 + GUID_SIZE)
		source_note_port_change(source, &notice->body[2], notice->body[1] >> 4);
	return send_message(source, DPCD_SIDEBAND_MSG_UP_REP, &first_branch, notice->sequence,
			    &type, 1);
}

int source_collect_messages(struct source *source, bool *was_only_messages)
{
	*was_only_messages = false;
	for (int round = 0; round < ROUNDS_MAX; round++) {
		uint8_t vectors[3];
		int result = source_read(source, DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0, vectors,
					 sizeof(vectors));

		if (result < 0)
			return result;

		uint8_t ready = vectors[0] & READY_BITS;
		bool has_more = (vectors[0] & ~READY_BITS) || vectors[1] || vectors[2];

		/* A reply's next packet may be taken before its own pulse is seen. */
		*was_only_messages = !has_more && (ready || round > 0 || source->mst.awaits_reply);
		if (!ready)
			break;
		if (ready & DOWN_REP_MSG_RDY)
			result = collect_packet(source, DPCD_SIDEBAND_MSG_DOWN_REP,
						&source->mst.reply);
		if (result == DPSINK_OK && (ready & UP_REQ_MSG_RDY))
			result = serve_up_request(source);
		if (result == DPSINK_OK)
			result = source_write_byte(source, DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0,
						   ready);
		if (result < 0)
			return result;
	}
	return DPSINK_OK;
}

static int await_reply(struct source *source, unsigned type)
{
	const struct source_messages *reply = &source->mst.reply;
	int result = source_watch_pins(source, 0);
	uint64_t end_us = source_time_us(source) + REPLY_TIMEOUT_US;
	uint64_t patient_until_us = source_time_us(source) + POLL_INTERVAL_US;

	while (result == DPSINK_OK) {
		if (reply->is_whole && reply->sequence == source->mst.sequence &&
		    (reply->body[0] & SIDEBAND_TYPE_MASK) == type)
			return DPSINK_OK;
		if (source_time_us(source) >= end_us)
			return fail(SOURCE_FAILURE_AUX, "%s got no sound reply",
				    sideband_type_name(type));
		/* A retraining cannot wait for a hub that is slow to answer. */
		if (source_time_us(source) >= patient_until_us && source->link.is_trained &&
		    !source_link_is_locked(&source->link))
			return fail(SOURCE_FAILURE_LINK_LOST, "the link lost lock during %s",
				    sideband_type_name(type));
		result = source_watch_pins(source, source->hpd.irq_unread ? 0 : POLL_INTERVAL_US);
		source->hpd.irq_unread = true;
		if (result == DPSINK_OK)
			result = source_acknowledge_irq(source);
	}
	return result;
}

int source_check_request_limit(const struct source *source)
{
	if (source->sideband_effort > EFFORT_MAX)
		return fail(SOURCE_FAILURE_REFUSED, "the MST branch never comes to rest");
	return DPSINK_OK;
}

static int ask_once(struct source *source, const struct source_route *branch,
		    const uint8_t *request, size_t size)
{
	struct source_mst *mst = &source->mst;

	/* So that a late reply to the last request is not taken for this one's. */
	mst->sequence ^= 1U;
	mst->reply = (struct source_messages){ 0 };
	mst->awaits_reply = true;

	int result = send_message(source, DPCD_SIDEBAND_MSG_DOWN_REQ, branch, mst->sequence,
				  request, size);

	if (result == DPSINK_OK)
		result = await_reply(source, request[0]);
	mst->awaits_reply = false;
	source->sideband_effort += result == SOURCE_FAILURE_AUX ? FAILURE_EFFORT : 1;
	if (result == DPSINK_OK && (mst->reply.body[0] & SIDEBAND_NAK))
		return fail(SOURCE_FAILURE_REFUSED, "%s got NAK: %s",
			    sideband_type_name(request[0]),
			    sideband_nak_name(mst->reply.body[1 + GUID_SIZE]));
	return result;
}

int source_ask(struct source *source, const struct source_route *branch, const uint8_t *request,
	       size_t size)
{
	for (int tries = 1;; tries++) {
		int result = ask_once(source, branch, request, size);

		if (tries == TRIES ||
		    (result != SOURCE_FAILURE_AUX && result != SOURCE_FAILURE_REFUSED))
			return result;
		result = source_delay(source, RETRY_INTERVAL_US);
		if (result < 0)
			return result;
	}
}

int source_ask_port(struct source *source, const struct source_route *device, uint8_t *request,
		    size_t size)
{
	struct source_route branch = *device;

	request[1] |= (uint8_t)(branch.ports[--branch.length] << 4);
	return source_ask(source, &branch, request, size);
}
