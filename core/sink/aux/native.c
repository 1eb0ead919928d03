#include "core/sink/aux/native.h"

#include "core/model/caps.h"
#include "core/sink/link/hop.h"
#include "core/sink/link/repeaters.h"
#include "core/sink/parts.h"

static inline bool touches_mirrors(const struct sink *sink, uint32_t address, size_t size)
{
	return dpcd_touches_esi(address, size) && caps_have_esi(&sink->dpcd);
}

void sink_peek(const struct sink *sink, uint32_t address, uint8_t *data, size_t size)
{
	dpcd_store_read(&sink->dpcd, address, data, size);
	if (!touches_mirrors(sink, address, size))
		return;
	for (uint32_t i = 0; i < size; i++) {
		uint32_t home = dpcd_mirrored(address + i);

		if (home != address + i)
			data[i] = sink->dpcd.bytes[home];
	}
}

bool sink_poke(struct sink *sink, uint32_t address, const uint8_t *data, size_t size)
{
	if (!dpcd_store_write(&sink->dpcd, address, data, size))
		return false;
	if (!touches_mirrors(sink, address, size))
		return true;
	for (uint32_t i = 0; i < size; i++) {
		uint32_t home = dpcd_mirrored(address + i);

		if (home != address + i)
			sink->dpcd.bytes[home] = data[i];
	}
	return true;
}

static bool covers(const struct aux_request *request, uint32_t address)
{
	return address - request->address < request->length;
}

void native_read(struct sink *sink, const struct aux_request *request, struct aux_reply *reply)
{
	if (sink->receiver.training_hops)
		hops_note_read(sink, request);
	reply->bytes[0] = AUX_ACK;
	reply->size = (uint8_t)(1U + request->length);
	sink_peek(sink, request->address, reply->bytes + 1, request->length);
	if (covers(request, DPCD_LANE_ALIGN_STATUS_UPDATED) ||
	    (covers(request, DPCD_LANE_ALIGN_STATUS_UPDATED_ESI) && caps_have_esi(&sink->dpcd)))
		sink->dpcd.bytes[DPCD_LANE_ALIGN_STATUS_UPDATED] &=
			(uint8_t) ~(LINK_STATUS_UPDATED | DOWNSTREAM_PORT_STATUS_CHANGED);
	if (request->address >= DPCD_REPEATER_REV)
		repeaters_note_read(sink, request);
}

static bool has_read_only(const uint8_t *access, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		if (access[i] == DPCD_READ_ONLY)
			return true;
	}
	return false;
}

static void clear_bits(struct sink *sink, uint32_t address, uint8_t bits)
{
	uint32_t home = touches_mirrors(sink, address, 1) ? dpcd_mirrored(address) : address;
	uint8_t before = dpcd_store_get(&sink->dpcd, home);

	dpcd_store_set(&sink->dpcd, home, dpcd_after_write(DPCD_WRITE_1_CLEARS, before, bits));
}

/* A page is looked up once, not for each byte: on the adapter, this is part of the turnaround. */
static void write_bytes(struct sink *sink, const struct aux_request *request, const uint8_t *access)
{
	uint8_t *page = NULL;

	for (uint32_t i = 0; i < request->length; i++) {
		uint32_t address = request->address + i;

		if (address % DPCD_PAGE_SIZE == 0)
			page = NULL;
		if (access[i] == DPCD_WRITE_1_CLEARS)
			clear_bits(sink, address, request->data[i]);
		if (access[i] != DPCD_READ_WRITE)
			continue;
		if (!page)
			page = dpcd_store_page(&sink->dpcd, address);
		if (page)
			page[address % DPCD_PAGE_SIZE] = request->data[i];
	}
}

void native_write(struct sink *sink, const struct aux_request *request, struct aux_reply *reply)
{
	uint8_t access[AUX_DATA_MAX];

	dpcd_access_of_range(request->address, access, request->length);
	if (sink->settings.aux.nack_read_only && has_read_only(access, request->length)) {
		reply_with(reply, AUX_NACK);
		reply->bytes[reply->size++] = 0; /* The count of bytes written */
		return;
	}
	if (aux_overlaps(request, DPCD_REPEATER_REV, DPCD_REPEATER_BLOCKS_END))
		repeaters_screen_write(sink, request, access);
	write_bytes(sink, request, access);
	parts_written(sink, request);
	reply_with(reply, AUX_ACK);
}
