#include "transports/usb/protocol.h"

#include "core/model/event_fields.h"

#include <string.h>

#define HEADER_SIZE 3U
#define CRC_START 0xffffU

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "payloads are structs as they lie");

struct event_payload {
	uint64_t time_us;
	uint32_t sequence;
	uint8_t type, incidental;
	uint8_t body[USB_PAYLOAD_MAX - 14];
};

/* An AUX event's body. Most requests and replies are far shorter than their buffers. */
struct aux_body {
	uint16_t turnaround_us;
	uint8_t late, faulted;
	uint8_t request_size, reply_size;
	uint8_t bytes[EVENT_REQUEST_MAX + AUX_REPLY_MAX];
};

/* NOLINTBEGIN(clang-analyzer-core.*): it takes the bytes within a set integer for garbage */

/*
 * CRC-16/IBM-3740: polynomial 1021h, from FFFFh. The shifts do eight steps at once. It copies the
 * bytes too, since a second pass over them would delay the firmware's next AUX reply.
 */
static unsigned copy_with_crc(unsigned crc, uint8_t *to, const uint8_t *from, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		uint8_t byte = from[i];
		unsigned top = (crc >> 8 ^ byte) & 0xffU;

		to[i] = byte;
		top ^= top >> 4;
		crc = crc << 8 ^ top << 12 ^ top << 5 ^ top;
	}
	return crc & 0xffffU;
}

size_t usb_encode(enum usb_frame_type type, const void *payload, size_t size,
		  uint8_t wire[USB_FRAME_MAX])
{
	while (size > 0 && ((const uint8_t *)payload)[size - 1] == 0)
		size--;

	const uint8_t header[HEADER_SIZE] = { USB_FRAME_MARK, (uint8_t)type, (uint8_t)size };
	unsigned crc = copy_with_crc(CRC_START, wire, header, HEADER_SIZE);

	crc = copy_with_crc(crc, wire + HEADER_SIZE, payload, size);
	wire[HEADER_SIZE + size] = (uint8_t)crc;
	wire[HEADER_SIZE + size + 1] = (uint8_t)(crc >> 8);
	return size + USB_FRAME_OVERHEAD;
}

/* NOLINTEND(clang-analyzer-core.*) */

void usb_unpack(const struct usb_frame *frame, void *payload, size_t size)
{
	memset(payload, 0, size);
	memcpy(payload, frame->payload, frame->size < size ? frame->size : size);
}

static enum usb_decoded skip_to_mark(const uint8_t *wire, size_t size, size_t *used)
{
	*used = 1;
	while (*used < size && wire[*used] != USB_FRAME_MARK)
		++*used;
	return USB_DECODED_CORRUPT;
}

enum usb_decoded usb_decode(const uint8_t *wire, size_t size, struct usb_frame *frame, size_t *used)
{
	uint8_t header[HEADER_SIZE];

	*used = 0;
	if ((size > 0 && wire[0] != USB_FRAME_MARK) ||
	    (size >= HEADER_SIZE && wire[2] > USB_PAYLOAD_MAX))
		return skip_to_mark(wire, size, used);
	if (size < HEADER_SIZE || size < wire[2] + USB_FRAME_OVERHEAD)
		return USB_DECODED_PART;

	const uint8_t *end = wire + HEADER_SIZE + wire[2];
	unsigned crc = copy_with_crc(CRC_START, header, wire, HEADER_SIZE);

	if (copy_with_crc(crc, frame->payload, wire + HEADER_SIZE, wire[2]) !=
	    end[0] + 256U * end[1])
		return skip_to_mark(wire, size, used);
	frame->type = wire[1];
	frame->size = wire[2];
	*used = frame->size + USB_FRAME_OVERHEAD;
	return USB_DECODED_FRAME;
}

static size_t pack_aux(const struct aux_event *aux, uint8_t *packed)
{
	struct aux_body body;
	size_t size = offsetof(struct aux_body, bytes) + aux->request_size + aux->reply.size;

	body.turnaround_us = aux->reply.turnaround_us;
	body.late = aux->late;
	body.faulted = aux->faulted;
	body.request_size = aux->request_size;
	body.reply_size = aux->reply.size;
	memcpy(body.bytes, aux->request, aux->request_size);
	memcpy(body.bytes + aux->request_size, aux->reply.bytes, aux->reply.size);
	memcpy(packed, &body, size);
	return size;
}

static size_t pack_fields(const struct dpsink_event *event, uint8_t *body)
{
	const struct event_type *type = event_type_at(event->type);
	size_t size = 0;

	for (const struct event_field *field = type->fields; type->is_on_usb && field->key;
	     field++) {
		const uint8_t *from = (const uint8_t *)event + field->offset;
		uint8_t *to = body + field->usb_at;
		size_t left = field->bit ? 0 : field->size;

		size += left;
		/* A call of memcpy() costs the firmware more than these few bytes do. */
		while (left-- > 0)
			*to++ = *from++;
	}
	return size;
}

size_t usb_encode_event(const struct dpsink_event *event, uint32_t sequence,
			uint8_t wire[USB_FRAME_MAX])
{
	struct event_payload payload = { event->time_us, sequence, event->type, event->incidental };
	size_t size = event->type == DPSINK_EVENT_AUX ? pack_aux(&event->aux, payload.body)
						      : pack_fields(event, payload.body);

	return usb_encode(USB_EVENT, &payload, offsetof(struct event_payload, body) + size, wire);
}

static bool unpack_aux(const uint8_t *packed, struct aux_event *aux)
{
	struct aux_body body;

	memcpy(&body, packed, sizeof(body));
	if (body.request_size > EVENT_REQUEST_MAX || body.reply_size > AUX_REPLY_MAX)
		return false;
	*aux = (struct aux_event){
		.reply = { .turnaround_us = body.turnaround_us, .size = body.reply_size },
		.late = body.late,
		.faulted = body.faulted,
		.request_size = body.request_size,
	};
	memcpy(aux->request, body.bytes, body.request_size);
	memcpy(aux->reply.bytes, body.bytes + body.request_size, body.reply_size);
	return true;
}

/* A value that no sink gives is refused, since some index tables on the host. */
static bool unpack_fields(const uint8_t *body, struct dpsink_event *event)
{
	const struct event_type *type = event_type_at(event->type);

	for (const struct event_field *field = type->fields; type->is_on_usb && field->key;
	     field++) {
		unsigned value = body[field->usb_at];

		if (field->bit)
			continue;
		if ((field->valid && (value >= 8 || !(field->valid >> value & 1U))) ||
		    (field->name_of && strcmp(field->name_of(value), "unknown") == 0))
			return false;
		memcpy((uint8_t *)event + field->offset, body + field->usb_at, field->size);
	}
	return type->is_on_usb;
}

bool usb_decode_event(const struct usb_frame *frame, struct dpsink_event *event, uint32_t *sequence)
{
	struct event_payload payload;

	usb_unpack(frame, &payload, sizeof(payload));
	*sequence = payload.sequence;
	*event = (struct dpsink_event){ .time_us = payload.time_us,
					.type = payload.type,
					.incidental = payload.incidental };
	return payload.type == DPSINK_EVENT_AUX ? unpack_aux(payload.body, &event->aux)
						: unpack_fields(payload.body, event);
}
