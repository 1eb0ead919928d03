/*
 * Finds the packets in pcapng and classic pcap files, of either byte order. libpcap (1.10) cannot
 * stand in: it refuses a file that mixes link types or byte orders, and hides each packet's
 * interface, drop count and comments.
 */
#include "core/base/array.h"
#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/record/capture/pcap_packets.h"
#include "core/record/trace/pcapng.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define RECORD_MAX (1UL << 20)
#define INTERFACES_MAX 256U
#define SECONDS_MAX (1ULL << 40)

#define CLASSIC_MAGIC_US 0xa1b2c3d4U
#define CLASSIC_MAGIC_NS 0xa1b23c4dU
#define CLASSIC_VERSION 2U
#define CLASSIC_HEADER_SIZE 24U
#define CLASSIC_PACKET_HEADER_SIZE 16U

/* Enough of any record to tell its size. */
#define RECORD_START_SIZE 12U

#define BLOCK_END_SIZE 4U
#define SECTION_OPTIONS_AT 24U
#define INTERFACE_OPTIONS_AT 16U
#define PACKET_DATA_AT 28U
#define SIMPLE_PACKET_DATA_AT 12U
#define RESOLUTION_IS_BINARY 0x80U

struct interface {
	uint32_t link_type;
	uint64_t ticks_per_second;
};

struct reader {
	struct pairer pairer;
	size_t filled_size;
	size_t record_size; /* 0 until the record's start has come */
	uint64_t offset;    /* Of the record */
	bool is_classic, is_big_endian, has_aux;
	struct interface interfaces[INTERFACES_MAX];
	size_t interface_count;
	const struct interface *chosen; /* The one that has given AUX packets */
	uint8_t record[RECORD_MAX];
};

struct option {
	size_t at, size;
	unsigned code;
};

#define REFUSE(reader, ...)                                                                        \
	(error_set(__VA_ARGS__), error_prefix("offset %" PRIu64 ": ", (reader)->offset),           \
	 DPSINK_ERROR_INPUT)

static uint64_t number_in(const uint8_t *bytes, size_t size, bool is_big_endian)
{
	uint64_t number = 0;

	for (size_t i = 0; i < size; i++)
		number = number << 8 | bytes[is_big_endian ? i : size - 1 - i];
	return number;
}

static uint32_t field(const struct reader *reader, size_t at, size_t size)
{
	return (uint32_t)number_in(reader->record + at, size, reader->is_big_endian);
}

static bool is_classic_magic(const uint8_t *bytes, bool is_big_endian)
{
	uint64_t magic = number_in(bytes, 4, is_big_endian);

	return magic == CLASSIC_MAGIC_US || magic == CLASSIC_MAGIC_NS;
}

static bool recognises(const uint8_t *start, size_t size)
{
	return size >= 4 && (number_in(start, 4, true) == PCAPNG_SECTION ||
			     is_classic_magic(start, true) || is_classic_magic(start, false));
}

static int set_time(const struct reader *reader, struct packet *packet, uint64_t ticks,
		    uint64_t per_second)
{
	uint64_t seconds = ticks / per_second;
	uint64_t rest = ticks % per_second;

	if (seconds > SECONDS_MAX)
		return REFUSE(reader, "the packet's time is out of range");
	while (per_second > UINT64_MAX / US_PER_SECOND) {
		unsigned base = per_second % 10 ? 2 : 10;

		per_second /= base;
		rest /= base;
	}
	packet->time_us = seconds * US_PER_SECOND + rest * US_PER_SECOND / per_second;
	return DPSINK_OK;
}

static int take_packet(struct reader *reader, uint32_t index, uint64_t ticks, size_t sent_size,
		       struct packet *packet)
{
	if (index >= reader->interface_count)
		return REFUSE(reader, "a packet of interface %u, which is not described", index);

	const struct interface *interface = &reader->interfaces[index];

	if (interface->link_type != LINKTYPE_DISPLAYPORT_AUX)
		return DPSINK_OK;
	if (reader->chosen && reader->chosen != interface)
		return REFUSE(reader,
			      "a second AUX channel starts here; keep one with "
			      "tshark -r FILE -Y frame.interface_id==%u -w NEW",
			      index);
	reader->chosen = interface;
	if (packet->size < sent_size)
		return REFUSE(reader,
			      "only %zu of the packet's %zu bytes were kept; capture with no "
			      "snapshot length",
			      packet->size, sent_size);
	if (set_time(reader, packet, ticks, interface->ticks_per_second) < 0)
		return DPSINK_ERROR_INPUT;
	return packet->size ? pairer_take(&reader->pairer, packet) : DPSINK_OK;
}

static int add_interface(struct reader *reader, uint32_t link_type, uint64_t ticks_per_second)
{
	if (reader->interface_count == INTERFACES_MAX)
		return REFUSE(reader, "more interfaces than the limit of %u", INTERFACES_MAX);
	reader->interfaces[reader->interface_count++] =
		(struct interface){ link_type, ticks_per_second };
	reader->has_aux |= link_type == LINKTYPE_DISPLAYPORT_AUX;
	return DPSINK_OK;
}

static int check_version(const struct reader *reader, size_t at, unsigned known)
{
	if (field(reader, at, 2) == known)
		return DPSINK_OK;
	return REFUSE(reader,
		      "the capture has version %u, and this dpsink reads version %u; convert it "
		      "with editcap",
		      field(reader, at, 2), known);
}

static int take_classic(struct reader *reader)
{
	if (reader->offset == 0) {
		bool is_ns = field(reader, 0, 4) == CLASSIC_MAGIC_NS;

		if (check_version(reader, 4, CLASSIC_VERSION) < 0)
			return DPSINK_ERROR_INPUT;
		return add_interface(reader, field(reader, 20, 4) & UINT16_MAX,
				     is_ns ? 1000 * US_PER_SECOND : US_PER_SECOND);
	}

	uint64_t ticks =
		field(reader, 0, 4) * reader->interfaces[0].ticks_per_second + field(reader, 4, 4);
	struct packet packet = { .bytes = reader->record + CLASSIC_PACKET_HEADER_SIZE,
				 .size = field(reader, 8, 4) };

	return take_packet(reader, 0, ticks, field(reader, 12, 4), &packet);
}

/* Steps to the option after this one, if it lies inside the block. */
static bool next_option(const struct reader *reader, struct option *option)
{
	size_t start = option->at + PCAPNG_PADDED(option->size);
	size_t end = reader->record_size - BLOCK_END_SIZE;

	if (start + 4 > end)
		return false;
	*option =
		(struct option){ start + 4, field(reader, start + 2, 2), field(reader, start, 2) };
	return option->code != PCAPNG_END_OF_OPTIONS && option->at + option->size <= end;
}

static int take_interface(struct reader *reader)
{
	uint64_t per_second = US_PER_SECOND;

	for (struct option option = { .at = INTERFACE_OPTIONS_AT }; next_option(reader, &option);) {
		if (option.code != PCAPNG_IF_TSRESOL || option.size != 1)
			continue;

		unsigned resolution = field(reader, option.at, 1);
		unsigned base = resolution & RESOLUTION_IS_BINARY ? 2 : 10;

		per_second = 1;
		for (unsigned power = resolution & ~RESOLUTION_IS_BINARY; power; power--) {
			if (per_second > UINT64_MAX / base)
				return REFUSE(reader, "the time resolution is too fine to count "
						      "one second in 64 bits");
			per_second *= base;
		}
	}
	return add_interface(reader, field(reader, 8, 2), per_second);
}

static bool is_comment(const struct reader *reader, const struct option *option, const char *text)
{
	return option->code == PCAPNG_COMMENT && option->size == strlen(text) &&
	       memcmp(reader->record + option->at, text, option->size) == 0;
}

static int take_timed_packet(struct reader *reader)
{
	struct packet packet = { .bytes = reader->record + PACKET_DATA_AT,
				 .size = field(reader, 20, 4) };
	uint64_t ticks = (uint64_t)field(reader, 12, 4) << 32 | field(reader, 16, 4);
	uint32_t index = field(reader, 8, field(reader, 0, 4) == PCAPNG_OLD_PACKET ? 2 : 4);

	if (packet.size > reader->record_size - PACKET_DATA_AT - BLOCK_END_SIZE)
		return REFUSE(reader, "damaged: the packet is longer than its block");
	for (struct option option = { .at = PACKET_DATA_AT, .size = packet.size };
	     next_option(reader, &option);) {
		packet.late |= is_comment(reader, &option, COMMENT_LATE);
		packet.faulted |= is_comment(reader, &option, COMMENT_FAULTED);
		if (option.code == PCAPNG_EPB_DROPCOUNT && option.size == 8)
			packet.lost_count =
				number_in(reader->record + option.at, 8, reader->is_big_endian);
	}
	return take_packet(reader, index, ticks, field(reader, 24, 4), &packet);
}

/* It has no time, so it gets that of the event before it. */
static int take_simple_packet(struct reader *reader)
{
	size_t room = reader->record_size - SIMPLE_PACKET_DATA_AT - BLOCK_END_SIZE;
	struct packet packet = { .bytes = reader->record + SIMPLE_PACKET_DATA_AT,
				 .size = (size_t)min_u64(field(reader, 8, 4), room) };

	return take_packet(reader, 0, 0, field(reader, 8, 4), &packet);
}

static int take_section(struct reader *reader)
{
	reader->interface_count = 0;
	reader->chosen = NULL;
	return check_version(reader, 12, PCAPNG_VERSION);
}

static int take_block(struct reader *reader)
{
	static const struct {
		uint32_t type;
		size_t fixed_size;
		int (*take)(struct reader *reader);
	} blocks[] = {
		{ PCAPNG_PACKET, PACKET_DATA_AT, take_timed_packet },
		{ PCAPNG_OLD_PACKET, PACKET_DATA_AT, take_timed_packet },
		{ PCAPNG_SIMPLE_PACKET, SIMPLE_PACKET_DATA_AT, take_simple_packet },
		{ PCAPNG_INTERFACE, INTERFACE_OPTIONS_AT, take_interface },
		{ PCAPNG_SECTION, SECTION_OPTIONS_AT, take_section },
	};

	if (field(reader, reader->record_size - BLOCK_END_SIZE, 4) != reader->record_size)
		return REFUSE(reader, "damaged: the block's two lengths differ");
	for (size_t i = 0; i < ARRAY_SIZE(blocks); i++) {
		if (blocks[i].type != field(reader, 0, 4))
			continue;
		if (reader->record_size < blocks[i].fixed_size + BLOCK_END_SIZE)
			return REFUSE(reader, "damaged: the block is too short for its type");
		return blocks[i].take(reader);
	}
	return DPSINK_OK;
}

static int measure_record(struct reader *reader)
{
	const uint8_t *start = reader->record;
	uint64_t size;

	if (reader->offset == 0 && !recognises(start, RECORD_START_SIZE))
		return REFUSE(reader, "neither pcapng nor pcap");
	if (reader->offset == 0 && field(reader, 0, 4) != PCAPNG_SECTION) {
		reader->is_classic = true;
		reader->is_big_endian = is_classic_magic(start, true);
		size = CLASSIC_HEADER_SIZE;
	} else if (reader->is_classic) {
		size = (uint64_t)CLASSIC_PACKET_HEADER_SIZE + field(reader, 8, 4);
	} else {
		if (field(reader, 0, 4) == PCAPNG_SECTION) {
			reader->is_big_endian = number_in(start + 8, 4, true) == PCAPNG_BYTE_ORDER;
			if (field(reader, 8, 4) != PCAPNG_BYTE_ORDER)
				return REFUSE(reader, "damaged: the section has no byte order");
		}
		size = field(reader, 4, 4);
		if (size < RECORD_START_SIZE || size % 4)
			return REFUSE(reader, "damaged: no block has %" PRIu64 " bytes", size);
	}
	if (size > RECORD_MAX)
		return REFUSE(reader, "a record of %" PRIu64 " bytes is over the limit of %lu MiB",
			      size, RECORD_MAX >> 20);
	reader->record_size = (size_t)size;
	return DPSINK_OK;
}

static int feed(void *state, const uint8_t *bytes, size_t size)
{
	struct reader *reader = state;
	int result = DPSINK_OK;

	while (size && result >= 0) {
		size_t wanted = reader->record_size ? reader->record_size : RECORD_START_SIZE;
		size_t taken = (size_t)min_u64(size, wanted - reader->filled_size);

		memcpy(reader->record + reader->filled_size, bytes, taken);
		reader->filled_size += taken;
		bytes += taken;
		size -= taken;
		if (!reader->record_size && reader->filled_size == wanted)
			result = measure_record(reader);
		if (result >= 0 && reader->filled_size == reader->record_size) {
			result = reader->is_classic ? take_classic(reader) : take_block(reader);
			reader->offset += reader->record_size;
			reader->filled_size = reader->record_size = 0;
		}
	}
	return result;
}

static int finish(void *state, bool *was_cut_short)
{
	struct reader *reader = state;

	*was_cut_short = reader->filled_size > 0;
	if (reader->has_aux)
		return pairer_finish(&reader->pairer, *was_cut_short);
	if (!reader->interface_count)
		return REFUSE(reader, "the file ends before it describes an interface");
	return fail(DPSINK_ERROR_INPUT, "the capture has link type %u, not %u (DisplayPort AUX)",
		    reader->interfaces[0].link_type, LINKTYPE_DISPLAYPORT_AUX);
}

static void *open_reader(recorded_event_handler *handler, void *user)
{
	struct reader *reader = calloc(1, sizeof(*reader));

	if (reader)
		reader->pairer = (struct pairer){ .handler = handler, .user = user };
	else
		(void)fail_memory();
	return reader;
}

const struct recording_format recording_pcap = { recognises, open_reader, feed, finish, free };
