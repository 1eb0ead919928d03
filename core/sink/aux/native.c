/* Native AUX: register access, its rules and its side effects. */
#include "core/base/array.h"
#include "core/model/caps.h"
#include "core/sink/automation/automation.h"
#include "core/sink/mst/parts.h"
#include "dpcd/map.h"

/* What follows from a write that touches a range, once all its bytes are stored. */
static const struct write_effect {
	uint32_t first, last;
	void (*follow)(struct sink *sink);
} write_effects[] = {
	{ DPCD_LINK_BW_SET, DPCD_MAIN_LINK_CHANNEL_CODING_SET, receiver_follow_registers },
	{ DPCD_LINK_RATE_SET, DPCD_LINK_RATE_SET, edp_follow_rate_set },
	{ DPCD_REPEATER_MODE, DPCD_REPEATER_BLOCKS_END, repeaters_follow_registers },
	{ DPCD_SET_POWER, DPCD_SET_POWER, power_follow_register },
	{ DPCD_FEC_CONFIGURATION, DPCD_FEC_CONFIGURATION, sink_settle },
	{ DPCD_DSC_ENABLE, DPCD_DSC_ENABLE, sink_settle },
	{ DPCD_TEST_RESPONSE, DPCD_TEST_RESPONSE, automation_follow_response },
};

static bool is_in_esi_block(uint32_t address)
{
	return address >= DPCD_SINK_COUNT_ESI && address <= DPCD_SINK_STATUS_ESI;
}

/* Where a byte is kept. */
static uint32_t home_of(const struct sink *sink, uint32_t address)
{
	return is_in_esi_block(address) && caps_have_esi(&sink->dpcd) ? dpcd_mirrored(address)
								      : address;
}

static bool touches_mirrors(const struct sink *sink, uint32_t address, size_t size)
{
	return address <= DPCD_SINK_STATUS_ESI && address + size > DPCD_SINK_COUNT_ESI &&
	       caps_have_esi(&sink->dpcd);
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

/* A page is looked up once, not for each byte: on the adapter, this is part of the turnaround. */
static void write_bytes(struct sink *sink, const struct aux_request *request, const uint8_t *access)
{
	uint8_t *page = NULL;

	for (uint32_t i = 0; i < request->length; i++) {
		uint32_t address = request->address + i;

		if (address % DPCD_PAGE_SIZE == 0)
			page = NULL;
		if (access[i] == DPCD_WRITE_1_CLEARS)
			dpcd_change_bits(sink, home_of(sink, address), request->data[i], false);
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
	for (size_t i = 0; i < ARRAY_SIZE(write_effects); i++) {
		if (aux_overlaps(request, write_effects[i].first, write_effects[i].last)) {
			write_effects[i].follow(sink);
			sink->unsettled = true;
		}
	}
	if (mst_is_capable(sink))
		mst_note_write(sink, request);
	sink->unsettled |= edp_is_in_play(sink);
	reply_with(reply, AUX_ACK);
}
