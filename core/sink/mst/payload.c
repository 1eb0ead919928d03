#include "core/sink/mst/payload.h"

#include "core/sink/link/link.h"

#include <string.h>

#define SLOT_MASK 0x3fU
#define SLOT_0_SHIFT 2U /* 128b/132b uses slot 0, whose ID lies above the two status bits */

struct mst_allocation *payload_find(struct sink *sink, uint8_t id)
{
	for (size_t i = 0; i < STREAMS_MAX; i++) {
		if (sink->mst.session.allocations[i].id == id)
			return &sink->mst.session.allocations[i];
	}
	return NULL;
}

void payload_release(struct sink *sink, uint32_t path)
{
	for (size_t i = 0; i < STREAMS_MAX; i++) {
		struct mst_allocation *allocation = &sink->mst.session.allocations[i];

		if (path_is_within(allocation->path, path))
			*allocation = (struct mst_allocation){ 0 };
	}
}

unsigned payload_slot_count(const struct sink *sink, uint8_t id)
{
	unsigned count = 0;

	for (size_t i = 0; i < TIME_SLOTS; i++)
		count += sink->mst.session.active_slots[i] == id;
	return count;
}

bool payload_slots_carry(const struct sink *sink, unsigned count, const struct video_report *video)
{
	return video_kbps(video) <= link_capacity_kbps(&sink->link.state) * count / TIME_SLOTS;
}

bool payload_carries_single_stream(const struct sink *sink)
{
	if (!rate_is_uhbr(sink->link.state.rate_mbps) || sink->mst.session.awaits_act)
		return true;

	unsigned count = TIME_SLOTS - payload_slot_count(sink, 0);

	return count == 0 || payload_slots_carry(sink, count, &sink->source.video);
}

static void publish_table(struct sink *sink)
{
	const uint8_t *slots = sink->mst.session.slots;
	uint8_t *status = &sink->dpcd.bytes[DPCD_PAYLOAD_TABLE_UPDATE_STATUS];

	*status = (uint8_t)((*status & (PAYLOAD_TABLE_UPDATED | PAYLOAD_ACT_HANDLED)) |
			    (unsigned)slots[0] << SLOT_0_SHIFT);
	memcpy(sink->dpcd.bytes + DPCD_VC_PAYLOAD_ID_SLOT_1, slots + 1, TIME_SLOTS - 1);
}

void payload_clear_table(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;

	memset(session->slots, 0, TIME_SLOTS);
	memset(session->active_slots, 0, TIME_SLOTS);
	session->awaits_act = false;
	publish_table(sink);
}

/* The payloads after it move down. */
static void remove_payload(uint8_t slots[TIME_SLOTS], uint8_t id)
{
	size_t kept = 0;

	for (size_t i = 0; i < TIME_SLOTS; i++) {
		if (slots[i] != id)
			slots[kept++] = slots[i];
	}
	memset(slots + kept, 0, TIME_SLOTS - kept);
}

/* Payloads that are in the way move up. It fails if one would be split or pushed out. */
static bool insert_payload(uint8_t slots[TIME_SLOTS], uint8_t id, size_t start, size_t count)
{
	size_t end = start + count;
	size_t first_taken = start;

	if (end > TIME_SLOTS || (start > 0 && slots[start] && slots[start] == slots[start - 1]))
		return false;
	while (first_taken < end && slots[first_taken] == 0)
		first_taken++;
	for (size_t i = TIME_SLOTS - (end - first_taken); i < TIME_SLOTS; i++) {
		if (slots[i])
			return false;
	}
	memmove(slots + end, slots + first_taken, TIME_SLOTS - end);
	memset(slots + start, id, count);
	return true;
}

static bool edit_table(struct sink *sink)
{
	const uint8_t *registers = sink->dpcd.bytes;
	uint8_t id = registers[DPCD_PAYLOAD_ALLOCATE_SET] & PAYLOAD_ID_MASK;
	size_t start = registers[DPCD_PAYLOAD_ALLOCATE_START_TIME_SLOT] & SLOT_MASK;
	size_t count = registers[DPCD_PAYLOAD_ALLOCATE_TIME_SLOT_COUNT];
	bool has_slot_0 = registers[DPCD_MAIN_LINK_CHANNEL_CODING_SET] & CODING_128B132B;
	uint8_t slots[TIME_SLOTS];

	if (id == 0 && start == 0 && count == SLOT_MASK) {
		payload_clear_table(sink);
		return true;
	}
	if (id == 0 || (count > 0 && start == 0 && !has_slot_0))
		return false;
	memcpy(slots, sink->mst.session.slots, TIME_SLOTS);
	remove_payload(slots, id);
	if (count > 0 && !insert_payload(slots, id, start, count))
		return false;
	memcpy(sink->mst.session.slots, slots, TIME_SLOTS);
	publish_table(sink);
	return true;
}

/* ACT travels on the main link, which no source reports: it is taken to follow each change. */
static void follow_act(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;

	if (!session->awaits_act || !link_is_trained(&sink->link)) {
		session->act_us = 0;
		return;
	}
	if (!session->act_us)
		session->act_us = sink->now_us + sink->settings.mst.act_time_us;
	mst_wake_at(&sink->mst, sink->now_us, session->act_us);
	if (sink->now_us < session->act_us)
		return;
	session->awaits_act = false;
	memcpy(session->active_slots, session->slots, TIME_SLOTS);
	dpcd_change_bits(sink, DPCD_PAYLOAD_TABLE_UPDATE_STATUS, PAYLOAD_ACT_HANDLED, true);
}

void payload_update(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;

	if (session->table_is_due && edit_table(sink)) {
		dpcd_change_bits(sink, DPCD_PAYLOAD_TABLE_UPDATE_STATUS, PAYLOAD_TABLE_UPDATED,
				 true);
		session->awaits_act = true;
		session->act_us = 0;
	}
	session->table_is_due = false;
	follow_act(sink);
}
