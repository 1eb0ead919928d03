#include "core/sink/mst/mst.h"

#include "core/base/minmax.h"
#include "core/sink/mst/mailbox.h"
#include "core/sink/mst/payload.h"

#include <string.h>

void mst_init(struct sink *sink)
{
	memset(&sink->mst, 0, offsetof(struct mst, display_written));
	sink->mst.deadline_us = TIME_NEVER;
}

void mst_restart(struct sink *sink)
{
	struct mst *mst = &sink->mst;

	/* No source can write these registers, so nothing else restores them. */
	if (has_payload_table(sink))
		dpcd_store_read(&sink->reset_values, DPCD_VC_PAYLOAD_ID_SLOT_1,
				sink->dpcd.bytes + DPCD_VC_PAYLOAD_ID_SLOT_1, TIME_SLOTS - 1);
	mst->session = (struct mst_session){ 0 };
	mst->request.open = false;
	mst->display_written.count = 0;
	ports_forget_source(sink, 0);
}

/* A packet starts at the window's first byte, and may come in any number of writes. */
static void note_filling(struct mst_inbox *inbox, uint32_t window,
			 const struct aux_request *request)
{
	uint32_t offset = request->address - window;

	if (offset > inbox->filled)
		return;
	inbox->filled = (uint8_t)min_u64(offset + request->length, SIDEBAND_PACKET_MAX);
	inbox->is_due = true;
}

void mst_note_write(struct sink *sink, const struct aux_request *request)
{
	struct mst_session *session = &sink->mst.session;

	note_filling(&session->down_request, DPCD_SIDEBAND_MSG_DOWN_REQ, request);
	note_filling(&session->up_reply, DPCD_SIDEBAND_MSG_UP_REP, request);
	if (aux_overlaps(request, DPCD_PAYLOAD_ALLOCATE_TIME_SLOT_COUNT,
			 DPCD_PAYLOAD_ALLOCATE_TIME_SLOT_COUNT))
		session->table_is_due = true;
	if (aux_overlaps(request, DPCD_PAYLOAD_TABLE_UPDATE_STATUS,
			 DPCD_PAYLOAD_TABLE_UPDATE_STATUS) &&
	    request->data[DPCD_PAYLOAD_TABLE_UPDATE_STATUS - request->address] &
		    PAYLOAD_TABLE_UPDATED)
		dpcd_change_bits(sink, DPCD_PAYLOAD_TABLE_UPDATE_STATUS, PAYLOAD_ACT_HANDLED,
				 false);
	sink->unsettled = true;
}

static void follow_control(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;
	uint8_t control = sink->dpcd.bytes[DPCD_MSTM_CTRL];
	unsigned cleared = session->control & ~(unsigned)control;

	session->control = control;
	if (cleared & UP_REQ_EN)
		mailbox_drop_notices(sink);
	if (cleared & MST_EN) {
		mailbox_drop_replies(sink);
		payload_clear_table(sink);
		payload_release(sink, 0);
	}
}

void mst_settle(struct sink *sink)
{
	sink->mst.deadline_us = TIME_NEVER;
	if (!mst_is_capable(sink)) {
		payload_update(sink);
		return;
	}
	follow_control(sink);
	mailbox_update(sink);
	payload_update(sink);
	streams_update(sink);
}
