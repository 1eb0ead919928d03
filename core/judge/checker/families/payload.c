/* The checks on MST's payload table, which they follow from the source's own writes. */
#include "core/judge/checker/families/payload.h"

#include <string.h>

/* PBN counts in 54/64 MB/s, so a slot of one 8b/10b lane has half a PBN for each 270 Mbit/s. */
#define RATE_UNITS_PER_PBN 2U

static const struct check checks[] = {
	{ "payload-overlap", SEVERITY_WARNING, "A payload is given time slots that another has",
	  "Start each payload at the first free slot, and remember that a removal moves the"
	  " later ones down" },
	{ "payload-oversized", SEVERITY_ERROR,
	  "A payload does not fit the table, or its PBN does not fit its time slots",
	  "Keep within slots 1 to 63, and round the count of slots up from the PBN on the "
	  "trained link" },
	{ "video-unallocated", SEVERITY_ERROR, "Video is sent in MST mode with no time slots",
	  "Write the stream's payload to 001C0h-001C2h before it starts", NEEDS(REPORTS) },
	{ "video-before-act", SEVERITY_WARNING,
	  "A stream starts before the branch has confirmed the new payload table",
	  "Send ACT, and poll 002C0h for ACT_HANDLED before the stream starts", NEEDS(REPORTS) },
	{ "payload-status-stale", SEVERITY_WARNING,
	  "The source polls a PAYLOAD_TABLE_UPDATED that is left from an earlier change",
	  "Write 01h to 002C0h before each change of the payload table" },
	{ 0 },
};

struct payload_state {
	bool is_enabled;
	bool is_in_doubt;     /* Until the source next clears the table */
	bool saw_updated;     /* PAYLOAD_TABLE_UPDATED was read as set, and has not been cleared */
	bool status_is_stale; /* The table has changed again since */
	uint8_t entry[3];     /* 001C0h-001C2h */
	uint8_t table[TIME_SLOTS];
	uint64_t awaits_act; /* Bit N for payload N */
};

static unsigned count_slots(const struct payload_state *payload, unsigned id)
{
	unsigned count = 0;

	for (unsigned slot = 0; slot < TIME_SLOTS; slot++)
		count += payload->table[slot] == id;
	return count;
}

/* The later payloads move down. */
static void remove_payload(struct payload_state *payload, unsigned id)
{
	unsigned kept = 0;

	for (unsigned slot = 0; slot < TIME_SLOTS; slot++) {
		if (payload->table[slot] != id)
			payload->table[kept++] = payload->table[slot];
	}
	memset(&payload->table[kept], 0, TIME_SLOTS - kept);
}

static void clear_table(struct payload_state *payload)
{
	*payload = (struct payload_state){ .is_enabled = payload->is_enabled,
					   .saw_updated = payload->saw_updated };
}

static void lose_track(struct payload_state *payload)
{
	*payload = (struct payload_state){ .is_enabled = payload->is_enabled, .is_in_doubt = true };
}

static bool is_8b10b(const struct checker *checker)
{
	return known(checker, DPCD_LINK_BW_SET, 0xff) >= (int)LINK_RATE_RBR;
}

static void allocate(struct checker *checker, unsigned id, unsigned first, unsigned count)
{
	struct payload_state *payload = STATE(checker, payload);

	/* A single stream over 128b/132b starts at slot 0, and may say so before its rate is set.
	 */
	bool lacks_slot_0 = payload->is_enabled && is_8b10b(checker);

	if (first + count > TIME_SLOTS || (first == 0 && lacks_slot_0)) {
		checker_report(checker, "payload-oversized",
			       "payload %u takes slots %u-%u, and the table has slots %u-%u", id,
			       first, first + count - 1, lacks_slot_0, TIME_SLOTS - 1);
		lose_track(payload);
		return;
	}
	if (!payload->is_enabled)
		return;
	/* A payload that is written again changes its size, and the later ones make way. */
	if (count_slots(payload, id)) {
		lose_track(payload);
		return;
	}
	for (unsigned slot = first; slot < first + count; slot++) {
		if (!payload->table[slot])
			continue;
		checker_report(checker, "payload-overlap",
			       "payload %u takes slots %u-%u, and slot %u belongs to payload %u",
			       id, first, first + count - 1, slot, payload->table[slot]);
		lose_track(payload);
		return;
	}
	memset(&payload->table[first], (int)id, count);
	payload->awaits_act |= 1ULL << id % 64;
}

static void on_table_write(struct checker *checker, const struct transfer *transfer)
{
	struct payload_state *payload = STATE(checker, payload);

	for (unsigned i = 0; i < sizeof(payload->entry); i++) {
		int byte = transfer_byte(transfer, DPCD_PAYLOAD_ALLOCATE_SET + i);

		if (byte != UNKNOWN)
			payload->entry[i] = (uint8_t)byte;
	}

	unsigned id = payload->entry[0] & PAYLOAD_ID_MASK;

	if (transfer->is_deferred)
		return;
	if (!transfer->is_acknowledged) {
		lose_track(payload);
		return;
	}
	if (!transfer_covers(transfer, DPCD_PAYLOAD_ALLOCATE_TIME_SLOT_COUNT))
		return;
	if (id == 0)
		clear_table(payload);
	else if (payload->entry[2] == 0)
		remove_payload(payload, id);
	else if (!payload->is_in_doubt)
		allocate(checker, id, payload->entry[1], payload->entry[2]);
	payload->status_is_stale = payload->saw_updated;
}

static void on_status_read(struct checker *checker, unsigned status)
{
	struct payload_state *payload = STATE(checker, payload);

	if (payload->status_is_stale && (status & PAYLOAD_TABLE_UPDATED))
		checker_report(
			checker, "payload-status-stale",
			"%05Xh is read, and was not cleared since the change before this one",
			DPCD_PAYLOAD_TABLE_UPDATE_STATUS);
	payload->status_is_stale = false;
	payload->saw_updated = status & PAYLOAD_TABLE_UPDATED;
	if (status & PAYLOAD_ACT_HANDLED)
		payload->awaits_act = 0;
}

static void on_transfer(struct checker *checker, const struct transfer *transfer)
{
	struct payload_state *payload = STATE(checker, payload);
	const struct aux_request *request = &transfer->request;
	int status = transfer_byte(transfer, DPCD_PAYLOAD_TABLE_UPDATE_STATUS);
	int control = transfer_byte(transfer, DPCD_MSTM_CTRL);

	if (request->kind == AUX_KIND_NATIVE_READ) {
		bool is_spoilt = transfer->is_faulted &&
				 transfer_covers(transfer, DPCD_PAYLOAD_TABLE_UPDATE_STATUS);

		if (is_spoilt)
			payload->awaits_act = 0;
		else if (status != UNKNOWN)
			on_status_read(checker, (unsigned)status);
	} else if (transfer_covers(transfer, DPCD_PAYLOAD_TABLE_UPDATE_STATUS)) {
		payload->saw_updated = payload->status_is_stale = false;
	} else if (transfer_covers(transfer, DPCD_MSTM_CTRL)) {
		payload->is_enabled = control != UNKNOWN && ((unsigned)control & MST_EN);
		if (!payload->is_enabled)
			*payload = (struct payload_state){ 0 };
	} else if (aux_overlaps(request, DPCD_PAYLOAD_ALLOCATE_SET,
				DPCD_PAYLOAD_ALLOCATE_TIME_SLOT_COUNT)) {
		on_table_write(checker, transfer);
	} else if (shadow_is_asleep(&checker->shadow)) {
		lose_track(payload);
	}
}

void payload_on_request(struct checker *checker, const struct sideband_fields *request)
{
	struct payload_state *payload = STATE(checker, payload);
	int rate = known(checker, DPCD_LINK_BW_SET, 0xff);
	int lanes = known(checker, DPCD_LANE_COUNT_SET, LANE_COUNT_MASK);

	if (request->type == SIDEBAND_CLEAR_PAYLOAD_ID_TABLE)
		clear_table(payload);
	if (request->type != SIDEBAND_ALLOCATE_PAYLOAD || request->payload == 0 ||
	    !is_8b10b(checker) || lanes <= 0)
		return;

	unsigned slots = count_slots(payload, (unsigned)request->payload);
	unsigned pbn = slots * (unsigned)(rate * lanes) / RATE_UNITS_PER_PBN;

	if (slots > 0 && (unsigned)request->pbn > pbn)
		checker_report(
			checker, "payload-oversized",
			"ALLOCATE_PAYLOAD asks for %d PBN, and payload %d's %u slots carry %u",
			request->pbn, request->payload, slots, pbn);
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	const struct video_report *video = &checker->video;
	struct payload_state *payload = STATE(checker, payload);

	if (!checker->video_is_new || event->video.verdict == VIDEO_NONE || !payload->is_enabled ||
	    payload->is_in_doubt)
		return;
	if (video->stream == 0)
		checker_report(checker, "video-unallocated",
			       "video is sent as a single stream while MST_EN is set");
	else if (count_slots(payload, video->stream) == 0)
		checker_report(checker, "video-unallocated",
			       "stream %u is sent, and the payload table has no slots for it",
			       video->stream);
	else if (payload->awaits_act >> video->stream % 64 & 1U)
		checker_report(checker, "video-before-act",
			       "stream %u is sent before a read of %05Xh showed ACT_HANDLED",
			       video->stream, DPCD_PAYLOAD_TABLE_UPDATE_STATUS);
}

const struct family payload_family = {
	.title = "MST payloads",
	.checks = checks,
	.state_size = sizeof(struct payload_state),
	.on_transfer = { [ON_READ] = on_transfer, [ON_WRITE] = on_transfer },
	.on_event = on_event,
};
