#include "dpcd/sideband.h"

#define HEADER_POLYNOMIAL 0x13U /* x^4 + x + 1 */
#define BODY_POLYNOMIAL 0x1d5U  /* x^8 + x^7 + x^6 + x^4 + x^2 + 1 */

#define BROADCAST 0x80U
#define PATH 0x40U
#define BODY_SIZE_MASK 0x3fU
#define FIRST 0x80U
#define LAST 0x40U
#define SEQUENCE 0x10U

static uint8_t nibble(const uint8_t *bytes, size_t index)
{
	return (uint8_t)(index % 2 ? bytes[index / 2] & 0x0f : bytes[index / 2] >> 4);
}

/* Divides a remainder of `width` bits, followed by as many zeros. */
static unsigned divide(unsigned remainder, unsigned width, unsigned polynomial)
{
	for (unsigned bit = 0; bit < width; bit++) {
		remainder <<= 1;
		if (remainder >> width)
			remainder ^= polynomial;
	}
	return remainder;
}

uint8_t sideband_header_crc(const uint8_t *bytes, size_t nibbles)
{
	unsigned crc = 0;

	for (size_t i = 0; i < nibbles; i++)
		crc = divide(crc ^ nibble(bytes, i), 4, HEADER_POLYNOMIAL);
	return (uint8_t)crc;
}

uint8_t sideband_body_crc(const uint8_t *bytes, size_t size)
{
	unsigned crc = 0;

	for (size_t i = 0; i < size; i++)
		crc = divide(crc ^ bytes[i], 8, BODY_POLYNOMIAL);
	return (uint8_t)crc;
}

static enum sideband_status parse_header(const uint8_t *bytes, size_t size,
					 struct sideband_header *header)
{
	if (size == 0)
		return SIDEBAND_INCOMPLETE;
	*header = (struct sideband_header){ .links = nibble(bytes, 0),
					    .links_remaining = nibble(bytes, 1) };

	size_t end = sideband_header_size(header);

	if (size < end)
		return SIDEBAND_INCOMPLETE;
	if (sideband_header_crc(bytes, 2 * end - 1) != nibble(bytes, 2 * end - 1))
		return SIDEBAND_BAD_HEADER_CRC;
	if (header->links == 0)
		return SIDEBAND_BAD_LINK_COUNT;
	for (size_t i = 0; i + 1 < header->links; i++)
		header->ports[i] = nibble(bytes + 1, i);
	header->broadcast = bytes[end - 2] & BROADCAST;
	header->path = bytes[end - 2] & PATH;
	header->body_size = bytes[end - 2] & BODY_SIZE_MASK;
	header->first = bytes[end - 1] & FIRST;
	header->last = bytes[end - 1] & LAST;
	header->sequence = (bytes[end - 1] & SEQUENCE) != 0;
	if (header->body_size == 0 || sideband_packet_size(header) > SIDEBAND_PACKET_MAX)
		return SIDEBAND_BAD_LENGTH;
	return SIDEBAND_OK;
}

enum sideband_status sideband_parse_packet(const uint8_t *bytes, size_t size,
					   struct sideband_header *header)
{
	enum sideband_status status = parse_header(bytes, size, header);

	if (status != SIDEBAND_OK)
		return status;
	if (size < sideband_packet_size(header))
		return SIDEBAND_INCOMPLETE;

	const uint8_t *body = bytes + sideband_header_size(header);
	size_t length = header->body_size - 1U;

	return sideband_body_crc(body, length) == body[length] ? SIDEBAND_OK
							       : SIDEBAND_BAD_BODY_CRC;
}

size_t sideband_build_header(const struct sideband_header *header, uint8_t *bytes)
{
	size_t end = sideband_header_size(header);

	bytes[0] = (uint8_t)(header->links << 4 | (header->links_remaining & 0x0f));
	for (size_t i = 0; i + 1 < header->links; i++) {
		if (i % 2)
			bytes[1 + i / 2] |= header->ports[i] & 0x0f;
		else
			bytes[1 + i / 2] = (uint8_t)(header->ports[i] << 4);
	}
	bytes[end - 2] = (uint8_t)((header->broadcast ? BROADCAST : 0) | (header->path ? PATH : 0) |
				   (header->body_size & BODY_SIZE_MASK));
	bytes[end - 1] = (uint8_t)((header->first ? FIRST : 0) | (header->last ? LAST : 0) |
				   (header->sequence ? SEQUENCE : 0));
	bytes[end - 1] |= sideband_header_crc(bytes, 2 * end - 1);
	return end;
}

size_t sideband_build_packet(const struct sideband_header *header, const uint8_t *body, size_t size,
			     size_t *sent, uint8_t packet[SIDEBAND_PACKET_MAX])
{
	struct sideband_header own = *header;
	size_t room = SIDEBAND_PACKET_MAX - sideband_header_size(header) - 1;
	size_t length = size - *sent < room ? size - *sent : room;

	own.first = *sent == 0;
	own.last = *sent + length == size;
	own.body_size = (uint8_t)(length + 1);

	uint8_t *part = packet + sideband_build_header(&own, packet);

	for (size_t i = 0; i < length; i++)
		part[i] = body[*sent + i];
	part[length] = sideband_body_crc(part, length);
	*sent += length;
	return sideband_packet_size(&own);
}

enum sideband_status sideband_assemble(struct sideband_message *message,
				       const struct sideband_header *header, const uint8_t *packet)
{
	const uint8_t *part = packet + sideband_header_size(header);
	size_t length = header->body_size - 1U;

	if (header->first) {
		message->header = *header;
		message->size = 0;
	} else if (!message->open) {
		return SIDEBAND_NO_FIRST_PACKET;
	}
	message->open = false;
	if (message->size + length > SIDEBAND_MESSAGE_MAX)
		return SIDEBAND_TOO_LONG;
	for (size_t i = 0; i < length; i++)
		message->body[message->size++] = part[i];
	message->open = !header->last;
	return header->last ? SIDEBAND_OK : SIDEBAND_INCOMPLETE;
}
