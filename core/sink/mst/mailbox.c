#include "core/sink/mst/mailbox.h"

#include "core/base/minmax.h"
#include "core/sink/mst/message_faults.h"
#include "core/sink/mst/peers.h"
#include "core/sink/mst/requests.h"

#include <string.h>

/* How long the next notice waits for the answer to the last: a source's own time-out. */
#define ANSWER_TIMEOUT_US 4000000U

static bool is_ready(const struct sink *sink, unsigned bit)
{
	return sink->dpcd.bytes[DPCD_DEVICE_SERVICE_IRQ_VECTOR] & bit;
}

static void offer(struct sink *sink, struct mst_outbox *outbox, uint32_t window, unsigned bit,
		  const uint8_t packet[SIDEBAND_PACKET_MAX])
{
	dpcd_store_write(&sink->dpcd, window, packet, SIDEBAND_PACKET_MAX);
	dpcd_change_bits(sink, DPCD_DEVICE_SERVICE_IRQ_VECTOR, bit, true);
	if (sink->settings.mst.irq)
		sink_queue_irq(sink, IRQ_WIDTH_US);
	*outbox = (struct mst_outbox){ .is_offered = true };
}

static void withdraw(struct sink *sink, struct mst_outbox *outbox, uint32_t window, unsigned bit)
{
	static const uint8_t zeros[SIDEBAND_PACKET_MAX];

	if (outbox->is_offered) {
		dpcd_store_write(&sink->dpcd, window, zeros, sizeof(zeros));
		dpcd_change_bits(sink, DPCD_DEVICE_SERVICE_IRQ_VECTOR, bit, false);
	}
	*outbox = (struct mst_outbox){ 0 };
}

/* Starts the branch's delay if need be, and says whether it is over. */
static bool has_waited(struct sink *sink, struct mst_outbox *outbox)
{
	if (!outbox->due_us)
		outbox->due_us = sink->now_us + sink->settings.mst.reply_time_us;
	return sink->now_us >= outbox->due_us;
}

/* Returns SIDEBAND_INCOMPLETE unless the source has just finished a packet, or spoiled one. */
static enum sideband_status take_packet(struct sink *sink, struct mst_inbox *inbox, uint32_t window,
					struct sideband_header *header,
					uint8_t packet[SIDEBAND_PACKET_MAX])
{
	if (!inbox->is_due)
		return SIDEBAND_INCOMPLETE;
	inbox->is_due = false;
	dpcd_store_read(&sink->dpcd, window, packet, SIDEBAND_PACKET_MAX);

	enum sideband_status status = sideband_parse_packet(packet, inbox->filled, header);

	if (status != SIDEBAND_INCOMPLETE)
		inbox->filled = 0;
	return status;
}

static bool continues(const struct sideband_message *message, const struct sideband_header *header)
{
	const struct sideband_header *first = &message->header;

	return message->open && first->sequence == header->sequence &&
	       first->links == header->links &&
	       memcmp(first->ports, header->ports, sizeof(first->ports)) == 0;
}

static enum fault_effect apply_faults_to_reply(struct sink *sink, struct sideband_message *reply,
					       const struct remote_access *access)
{
	struct peer branch = peer_at(sink, 0);
	struct message_origin origin = { .asked = access->is_made ? &access->asked : NULL };

	for (size_t i = 0; i + 1 < reply->header.links; i++) {
		struct peer next = peer_behind(&branch, reply->header.ports[i]);

		if (!peer_is_branch(&next))
			break;
		branch = next;
	}
	origin.branch = branch.path;
	peer_read(&branch, DPCD_GUID, origin.guid, GUID_SIZE);

	enum fault_effect effect = apply_faults_to_message(&sink->faults, sink->now_us, reply->body,
							   &reply->size, &origin);

	return effect == EFFECT_NONE && access->is_faulted ? EFFECT_CHANGED : effect;
}

/* A message that gives no sound address and type to answer to is dropped. */
static void answer(struct sink *sink, enum sideband_status status,
		   const struct sideband_header *header, const uint8_t *body, size_t size)
{
	struct mst *mst = &sink->mst;
	struct mst_session *session = &mst->session;
	unsigned place = (session->first_reply + session->reply_count) % QUEUED_REPLIES_MAX;
	struct sideband_message *reply = &mst->replies[place];
	struct remote_access access = { .is_made = false };

	if (size == 0 || session->reply_count == QUEUED_REPLIES_MAX)
		return;
	if (status == SIDEBAND_OK)
		request_serve(sink, &mst->request, reply, &access);
	else
		request_refuse(sink, header, body[0],
			       status == SIDEBAND_BAD_BODY_CRC ? NAK_CRC_FAILURE : NAK_BAD_PARAM,
			       reply);

	enum fault_effect effect =
		sink->faults.count ? apply_faults_to_reply(sink, reply, &access) : EFFECT_NONE;

	session->faulted_replies &= (uint8_t) ~(1U << place);
	if (effect == EFFECT_CHANGED)
		session->faulted_replies |= (uint8_t)(1U << place);
	if (effect != EFFECT_DROPPED)
		session->reply_count++;
}

static void take_request(struct sink *sink)
{
	struct sideband_message *request = &sink->mst.request;
	struct sideband_header header;
	uint8_t packet[SIDEBAND_PACKET_MAX];
	enum sideband_status status = take_packet(sink, &sink->mst.session.down_request,
						  DPCD_SIDEBAND_MSG_DOWN_REQ, &header, packet);

	if (status == SIDEBAND_INCOMPLETE)
		return;
	if ((status != SIDEBAND_OK && status != SIDEBAND_BAD_BODY_CRC) ||
	    (!header.first && !continues(request, &header))) {
		request->open = false;
		return;
	}
	if (status == SIDEBAND_OK)
		status = sideband_assemble(request, &header, packet);
	if (status == SIDEBAND_INCOMPLETE)
		return;
	request->open = false;
	if (header.first)
		answer(sink, status, &header, packet + sideband_header_size(&header),
		       header.body_size - 1U);
	else
		answer(sink, status, &request->header, request->body, request->size);
}

static void finish_reply(struct mst_session *session)
{
	session->first_reply = (uint8_t)((session->first_reply + 1U) % QUEUED_REPLIES_MAX);
	session->reply_count--;
	session->reply_sent = 0;
}

static void offer_reply(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;
	struct mst_outbox *outbox = &session->down_reply;
	const struct sideband_message *reply = &sink->mst.replies[session->first_reply];
	uint32_t lifetime_us = sink->settings.mst.reply_lifetime_us;
	uint8_t packet[SIDEBAND_PACKET_MAX] = { 0 };
	size_t sent = session->reply_sent;

	sideband_build_packet(&reply->header, reply->body, reply->size, &sent, packet);

	enum fault_effect effect =
		apply_faults_to_packet(&sink->faults, sink->now_us, FAULT_ON_DOWN_PACKET, packet);

	if (effect != EFFECT_REPEATED)
		session->reply_sent = sent;
	if (effect == EFFECT_DROPPED) {
		outbox->due_us = 0;
		if (sent == reply->size)
			finish_reply(session);
		return;
	}
	offer(sink, outbox, DPCD_SIDEBAND_MSG_DOWN_REP, DOWN_REP_MSG_RDY, packet);
	outbox->is_faulted = effect || (session->faulted_replies >> session->first_reply & 1);
	outbox->due_us = lifetime_us ? sink->now_us + lifetime_us : 0;
}

static void send_reply(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;
	struct mst_outbox *outbox = &session->down_reply;

	if (outbox->is_offered && !is_ready(sink, DOWN_REP_MSG_RDY)) {
		*outbox = (struct mst_outbox){ 0 };
		if (session->reply_sent == sink->mst.replies[session->first_reply].size)
			finish_reply(session);
	} else if (outbox->is_offered && outbox->due_us && sink->now_us >= outbox->due_us) {
		withdraw(sink, outbox, DPCD_SIDEBAND_MSG_DOWN_REP, DOWN_REP_MSG_RDY);
		finish_reply(session);
	}
	while (!outbox->is_offered && session->reply_count > 0 && has_waited(sink, outbox))
		offer_reply(sink);
}

void mailbox_drop_replies(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;

	withdraw(sink, &session->down_reply, DPCD_SIDEBAND_MSG_DOWN_REP, DOWN_REP_MSG_RDY);
	session->reply_count = 0;
	session->reply_sent = 0;
	sink->mst.request.open = false;
}

static void remove_notice(struct mst *mst, size_t index)
{
	mst->session.notice_count--;
	memmove(&mst->notices[index], &mst->notices[index + 1],
		(mst->session.notice_count - index) * sizeof(*mst->notices));
}

/* A port that flaps keeps only its last two changes, so that it crowds no other out. */
void mailbox_notify(struct sink *sink, struct mst_notice notice)
{
	struct mst *mst = &sink->mst;

	if (!mst_is_capable(sink) || !(sink->dpcd.bytes[DPCD_MSTM_CTRL] & UP_REQ_EN))
		return;
	for (size_t i = mst->session.notice_count; i-- > 0;) {
		if (mst->notices[i].path == notice.path &&
		    !((mst->notices[i].status ^ notice.status) & NOTIFY_PLUGGED))
			remove_notice(mst, i);
	}
	if (mst->session.notice_count == QUEUED_NOTICES_MAX)
		remove_notice(mst, 0);
	mst->notices[mst->session.notice_count++] = notice;
}

void mailbox_drop_notices(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;

	withdraw(sink, &session->up_request, DPCD_SIDEBAND_MSG_UP_REQ, UP_REQ_MSG_RDY);
	session->notice_count = 0;
	session->answer_owed_until_us = 0;
}

static void take_answer(struct sink *sink)
{
	struct sideband_header header;
	uint8_t packet[SIDEBAND_PACKET_MAX];

	if (take_packet(sink, &sink->mst.session.up_reply, DPCD_SIDEBAND_MSG_UP_REP, &header,
			packet) == SIDEBAND_OK &&
	    header.body_size > 1 &&
	    (packet[sideband_header_size(&header)] & SIDEBAND_TYPE_MASK) ==
		    SIDEBAND_CONNECTION_STATUS_NOTIFY)
		sink->mst.session.answer_owed_until_us = 0;
}

/* A broadcast has no address, so the source knows the branch by its GUID. */
static enum fault_effect offer_notice(struct sink *sink, const struct peer *branch,
				      struct mst_notice notice)
{
	unsigned hops = (unsigned)min_u64(path_depth(branch->path), SIDEBAND_BROADCAST_LINKS);
	struct sideband_header header = {
		.links = 1,
		.links_remaining = (uint8_t)(SIDEBAND_BROADCAST_LINKS - hops),
		.broadcast = true,
	};
	uint8_t body[SIDEBAND_MESSAGE_MAX] = { SIDEBAND_CONNECTION_STATUS_NOTIFY,
					       (uint8_t)(path_port(notice.path) << 4) };
	uint8_t packet[SIDEBAND_PACKET_MAX] = { 0 };
	struct message_origin origin = { .branch = branch->path };
	uint16_t size = 2 + GUID_SIZE + 1;
	size_t sent = 0;

	peer_read(branch, DPCD_GUID, origin.guid, GUID_SIZE);
	memcpy(body + 2, origin.guid, GUID_SIZE);
	body[2 + GUID_SIZE] = notice.status;

	enum fault_effect whole =
		apply_faults_to_message(&sink->faults, sink->now_us, body, &size, &origin);

	if (whole == EFFECT_DROPPED)
		return whole;
	sideband_build_packet(&header, body, size, &sent, packet);

	enum fault_effect part =
		apply_faults_to_packet(&sink->faults, sink->now_us, FAULT_ON_UP_PACKET, packet);

	if (part == EFFECT_DROPPED)
		return part;
	offer(sink, &sink->mst.session.up_request, DPCD_SIDEBAND_MSG_UP_REQ, UP_REQ_MSG_RDY,
	      packet);
	sink->mst.session.answer_owed_until_us = sink->now_us + ANSWER_TIMEOUT_US;
	sink->mst.session.up_request.is_faulted = whole || part;
	return part;
}

static void send_notice(struct sink *sink)
{
	struct mst_session *session = &sink->mst.session;
	struct mst_outbox *outbox = &session->up_request;

	if (!is_ready(sink, UP_REQ_MSG_RDY))
		outbox->is_offered = false;
	if (outbox->is_offered || session->notice_count == 0)
		return;
	if (sink->now_us < session->answer_owed_until_us) {
		mst_wake_at(&sink->mst, sink->now_us, session->answer_owed_until_us);
		return;
	}
	if (!has_waited(sink, outbox))
		return;
	outbox->due_us = 0;
	while (session->notice_count > 0 && !outbox->is_offered) {
		struct mst_notice notice = sink->mst.notices[0];
		struct peer branch = peer_at(sink, path_parent(notice.path));

		if (!peer_is_branch(&branch) ||
		    offer_notice(sink, &branch, notice) != EFFECT_REPEATED)
			remove_notice(&sink->mst, 0);
	}
}

static bool reads_faulted(const struct mst_outbox *outbox, uint32_t window,
			  const struct aux_request *request)
{
	return outbox->is_faulted && request->kind == AUX_KIND_NATIVE_READ &&
	       aux_overlaps(request, window, window + SIDEBAND_PACKET_MAX - 1);
}

bool mailbox_is_faulted(const struct sink *sink, const struct aux_request *request)
{
	const struct mst_session *session = &sink->mst.session;

	return reads_faulted(&session->down_reply, DPCD_SIDEBAND_MSG_DOWN_REP, request) ||
	       reads_faulted(&session->up_request, DPCD_SIDEBAND_MSG_UP_REQ, request);
}

void mailbox_update(struct sink *sink)
{
	take_request(sink);
	send_reply(sink);
	take_answer(sink);
	send_notice(sink);
	mst_wake_at(&sink->mst, sink->now_us, sink->mst.session.down_reply.due_us);
	mst_wake_at(&sink->mst, sink->now_us, sink->mst.session.up_request.due_us);
}
