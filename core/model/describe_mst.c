#include "core/model/describe_mst.h"

#include "core/base/minmax.h"
#include "dpcd/sideband_tap.h"

static void add_slots(struct line *line, unsigned first, unsigned count)
{
	line_add(line, count == 1 ? "slot " : "slots ");
	line_add_number(line, first);
	if (count > 1) {
		line_add(line, "-");
		line_add_number(line, first + count - 1);
	}
}

static void describe_allocation(struct line *line, const uint8_t entry[3])
{
	unsigned payload = entry[0] & PAYLOAD_ID_MASK;

	line_add(line, "PAYLOAD_ALLOCATE_SET: ");
	if (payload == 0 && entry[1] == 0 && entry[2] == TIME_SLOTS - 1) {
		line_add(line, "clears the payload table\n");
		return;
	}
	line_add(line, "payload ");
	line_add_number(line, payload);
	line_add(line, entry[2] ? " takes " : " gives up its slots, from ");
	add_slots(line, entry[1], entry[2] ? entry[2] : 1U);
	line_add(line, "\n");
}

static void describe_table(struct line *line, unsigned first_slot, const uint8_t *ids, size_t size)
{
	line_add(line, "VC_PAYLOAD_ID_SLOT:");
	for (unsigned at = 0, run = 1; at < size; at += run, run = 1) {
		while (at + run < size && ids[at + run] == ids[at])
			run++;
		line_add(line, at ? ", " : " ");
		add_slots(line, first_slot + at, run);
		line_add(line, ids[at] ? " payload " : " free");
		if (ids[at])
			line_add_number(line, ids[at]);
	}
	line_add(line, "\n");
}

bool describe_mst_access(struct line *lines, const struct exchange *exchange)
{
	const struct aux_request *request = &exchange->request;
	size_t size = (size_t)min_u64(exchange->data_size, request->length);
	uint32_t slot = request->address - DPCD_PAYLOAD_TABLE_UPDATE_STATUS;

	if (request->data && request->address == DPCD_PAYLOAD_ALLOCATE_SET && size == 3)
		describe_allocation(lines, request->data);
	else if (!request->data && size > 0 && slot >= 1 && slot < TIME_SLOTS &&
		 slot + size <= TIME_SLOTS)
		describe_table(lines, slot, exchange->data, size);
	else /* A piece of a packet means nothing alone. The narrator tells the whole message. */
		return sideband_window_of(request) != WINDOW_COUNT;
	return true;
}
