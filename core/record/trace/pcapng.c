/* Writes AUX and HPD as link type 275, little-endian, in pcapng's default microseconds. */
#include "core/record/trace/pcapng.h"

#include "core/record/capture/recording.h"
#include "core/record/trace/format.h"
#include "core/record/trace/json.h"

#include <stdlib.h>
#include <string.h>

#define TITLE_MAX 256U
#define BLOCK_MAX 1024U /* A title that is not UTF-8 grows threefold */

struct block {
	size_t size;
	bool has_options;
	uint8_t bytes[BLOCK_MAX];
};

struct writer {
	FILE *file;
	struct block block;
	bool hpd_known, hpd;
	uint64_t lost_count; /* For the next packet to tell */
};

static void add_number(struct block *block, uint64_t number, size_t size)
{
	for (size_t i = 0; i < size; i++)
		block->bytes[block->size++] = (uint8_t)(number >> 8 * i);
}

static void add_padded(struct block *block, const void *bytes, size_t size)
{
	memcpy(block->bytes + block->size, bytes, size);
	block->size += size;
	add_number(block, 0, PCAPNG_PADDED(block->size) - block->size);
}

static void start_option(struct block *block, unsigned code, size_t size)
{
	add_number(block, code, 2);
	add_number(block, size, 2);
	block->has_options = true;
}

static void add_text(struct block *block, unsigned code, const char *text)
{
	start_option(block, code, strlen(text));
	add_padded(block, text, strlen(text));
}

static struct block *start_block(struct writer *writer, uint32_t type)
{
	writer->block.size = 0;
	writer->block.has_options = false;
	add_number(&writer->block, type, 4);
	add_number(&writer->block, 0, 4);
	return &writer->block;
}

static void put_block(struct writer *writer)
{
	struct block *block = &writer->block;

	if (block->has_options)
		start_option(block, PCAPNG_END_OF_OPTIONS, 0);
	/* The length stands at both ends. */
	add_number(block, block->size + 4, 4);
	memcpy(block->bytes + 4, block->bytes + block->size - 4, 4);
	fwrite(block->bytes, 1, block->size, writer->file);
}

static void start_packet(struct writer *writer, uint64_t time_us, uint8_t kind, uint8_t detail,
			 const uint8_t *data, size_t size)
{
	struct block *block = start_block(writer, PCAPNG_PACKET);

	add_number(block, 0, 4); /* The interface */
	add_number(block, time_us >> 32, 4);
	add_number(block, time_us, 4);
	add_number(block, PACKET_HEADER_SIZE + size, 4); /* As captured */
	add_number(block, PACKET_HEADER_SIZE + size, 4); /* As sent */
	add_number(block, kind, 1);
	add_number(block, detail, 1);
	add_padded(block, data, size);
	if (writer->lost_count) {
		start_option(block, PCAPNG_EPB_DROPCOUNT, 8);
		add_number(block, writer->lost_count, 8);
		writer->lost_count = 0;
	}
}

static void put_aux(struct writer *writer, uint64_t time_us, const struct aux_event *aux)
{
	start_packet(writer, time_us, PACKET_DATA, PACKET_FROM_SOURCE, aux->request,
		     aux->request_size);
	if (aux->late)
		add_text(&writer->block, PCAPNG_COMMENT, COMMENT_LATE);
	if (aux->faulted)
		add_text(&writer->block, PCAPNG_COMMENT, COMMENT_FAULTED);
	put_block(writer);
	if (!aux->reply.size)
		return;
	start_packet(writer, time_us + aux->reply.turnaround_us, PACKET_DATA, PACKET_FROM_SINK,
		     aux->reply.bytes, aux->reply.size);
	put_block(writer);
}

static void put_hpd(struct writer *writer, uint64_t time_us, bool hpd)
{
	if (writer->hpd_known && writer->hpd == hpd)
		return;
	writer->hpd_known = true;
	writer->hpd = hpd;
	start_packet(writer, time_us, PACKET_PINS, hpd ? PACKET_HPD : 0, (const uint8_t *)"", 0);
	put_block(writer);
}

static void write_pcapng(void *state, const struct dpsink_event *event)
{
	struct writer *writer = state;

	if (event->type == DPSINK_EVENT_AUX)
		put_aux(writer, event->time_us, &event->aux);
	else if (event->type == DPSINK_EVENT_PINS)
		put_hpd(writer, event->time_us, event->pins & DPSINK_PIN_HPD);
	else if (event->type == DPSINK_EVENT_GAP)
		writer->lost_count += event->lost_count ? event->lost_count : 1;
}

/* A comment must be UTF-8. */
static void add_title(struct block *block, const char *title)
{
	char start[TITLE_MAX];

	snprintf(start, sizeof(start), "%s", title);

	json_t *mended = text_to_json(start);

	if (json_string_length(mended))
		add_text(block, PCAPNG_COMMENT, json_string_value(mended));
	json_decref(mended);
}

static void *open_pcapng(FILE *file, const char *title)
{
	struct writer *writer = calloc(1, sizeof(*writer));

	if (!writer)
		return NULL;
	writer->file = file;

	struct block *block = start_block(writer, PCAPNG_SECTION);

	add_number(block, PCAPNG_BYTE_ORDER, 4);
	add_number(block, PCAPNG_VERSION, 2);
	add_number(block, 0, 2);          /* The minor version */
	add_number(block, UINT64_MAX, 8); /* The section's length is not known */
	add_title(block, title);
	add_text(block, PCAPNG_SHB_USERAPPL, "dpsink " DPSINK_VERSION);
	put_block(writer);

	block = start_block(writer, PCAPNG_INTERFACE);
	add_number(block, LINKTYPE_DISPLAYPORT_AUX, 4);
	add_number(block, 0, 4); /* No limit on a packet's size */
	add_text(block, PCAPNG_IF_NAME, "aux");
	put_block(writer);
	return writer;
}

const struct trace_format trace_format_pcapng = {
	.extensions = { ".pcapng" },
	.help = "AUX and HPD, for Wireshark; decode reads it",
	.reader = &recording_pcap,
	.open = open_pcapng,
	.write = write_pcapng,
	.close = free,
};
