/* The checks on MST sideband messages: their form, and the handshakes around them. */
#include "core/judge/checker/families/payload.h"

static const struct check checks[] = {
	{ "sideband-malformed", SEVERITY_ERROR,
	  "An MST sideband message has a bad CRC, length or route",
	  "Give each packet both CRCs, a length that counts the body's CRC, and LCR equal "
	  "to LCT less one" },
	{ "sideband-reply-ignored", SEVERITY_ERROR,
	  "A sideband reply is ready, and is not collected or not acknowledged",
	  "On DOWN_REP_MSG_RDY, read the packet at 01400h and then write the bit back" },
	{ "up-request-unanswered", SEVERITY_ERROR,
	  "A branch's up-request gets no reply, or is not acknowledged",
	  "On UP_REQ_MSG_RDY, read the packet at 01600h, reply at 01200h and write the bit back" },
	{ 0 },
};

static const struct deadline take_reply = { "sideband-reply-ignored", AMPLE_US,
					    "no clearing of the bit",
					    "the read that showed DOWN_REP_MSG_RDY" };
static const struct deadline answer_up_request = { "up-request-unanswered", AMPLE_US,
						   "no reply, or no clearing of the bit,",
						   "the read that showed UP_REQ_MSG_RDY" };

/* "Ready" means that the source has read the packet's bit, and has not yet cleared it. */
struct sideband_state {
	struct sideband_tap tap;
	bool has_asked, takes_up_requests;
	bool reply_is_ready, reply_is_unread;
	bool up_is_ready, up_is_answered;
	uint64_t up_overdue_us; /* Or TIME_NEVER once reported */
};

static const char *route_flaw(const struct sideband_header *header)
{
	if (header->broadcast)
		return header->links == 1 ? NULL : "a broadcast must have a link count of 1";
	return header->links_remaining == header->links - 1
		       ? NULL
		       : "the route's count of links remaining is not its link count less one";
}

static void on_request(struct checker *checker, const struct sideband_message *message)
{
	struct sideband_fields fields = sideband_fields_of(message, WINDOW_DOWN_REQUEST);
	const char *flaw = fields.is_cut_short ? "the body is too short for the request"
					       : route_flaw(&message->header);

	STATE(checker, sideband)->has_asked = true;
	if (flaw)
		checker_report(checker, "sideband-malformed", "%s at %05Xh: %s",
			       sideband_type_name((unsigned)fields.type),
			       DPCD_SIDEBAND_MSG_DOWN_REQ, flaw);
	else
		payload_on_request(checker, &fields);
}

static bool is_notice(const struct sideband_message *message)
{
	struct sideband_fields fields = sideband_fields_of(message, WINDOW_UP_REQUEST);

	return !fields.is_cut_short && (fields.type == SIDEBAND_CONNECTION_STATUS_NOTIFY ||
					fields.type == SIDEBAND_RESOURCE_STATUS_NOTIFY);
}

/* No answer is owed to an up-request that is not whole, or that the source could not make out. */
static void on_up_access(struct checker *checker, const struct sideband_news *news)
{
	struct sideband_state *sideband = STATE(checker, sideband);
	const struct window_tap *window = &sideband->tap.windows[news->window];
	bool is_excused = news->flaw || window->message.open;

	if (is_excused ||
	    (news->message && (news->window == WINDOW_UP_REPLY || !is_notice(news->message))))
		sideband->up_is_answered = true;
}

static void on_window(struct checker *checker, const struct transfer *transfer,
		      const struct sideband_news *news)
{
	if (news->flaw && news->window < WINDOW_DOWN_REPLY)
		checker_report(checker, "sideband-malformed", "the write of %05Xh: %s",
			       transfer->request.address, news->flaw);
	if (news->window == WINDOW_DOWN_REPLY) {
		STATE(checker, sideband)->reply_is_unread = false;
	} else if (news->window != WINDOW_DOWN_REQUEST) {
		on_up_access(checker, news);
	} else if (news->message) {
		on_request(checker, news->message);
	}
}

static void on_vector_read(struct checker *checker, unsigned vector)
{
	struct sideband_state *sideband = STATE(checker, sideband);

	if (!(vector & DOWN_REP_MSG_RDY)) {
		sideband->reply_is_ready = sideband->reply_is_unread = false;
		deadline_stop(checker, &take_reply);
	} else if (sideband->has_asked && !sideband->reply_is_ready) {
		sideband->reply_is_ready = sideband->reply_is_unread = true;
	}
	if ((vector & UP_REQ_MSG_RDY) && sideband->takes_up_requests && !sideband->up_is_ready) {
		sideband->up_is_ready = true;
		sideband->up_is_answered = false;
		sideband->up_overdue_us = checker->now_us + AMPLE_US + checker->slack_us;
	}
	sideband->up_is_ready &= (vector & UP_REQ_MSG_RDY) != 0;
	/* Each IRQ_HPD stops the deadlines, so a bit that still stands starts its own again. */
	if (sideband->reply_is_ready)
		deadline_start(checker, &take_reply);
	if (sideband->up_is_ready && checker->now_us <= sideband->up_overdue_us) {
		if (sideband->up_overdue_us != TIME_NEVER)
			deadline_start(checker, &answer_up_request);
	} else if (sideband->up_is_ready && sideband->up_is_answered) {
		sideband->up_overdue_us = TIME_NEVER;
		deadline_stop(checker, &answer_up_request);
		checker_report(
			checker, "up-request-unanswered",
			"UP_REQ_MSG_RDY is read again, and its answered request was never cleared");
	}
}

static void on_vector_write(struct checker *checker, unsigned vector)
{
	struct sideband_state *sideband = STATE(checker, sideband);

	if (vector & UP_REQ_MSG_RDY)
		sideband->up_is_ready = false;
	if (!(vector & DOWN_REP_MSG_RDY))
		return;
	if (sideband->reply_is_unread)
		checker_report(checker, "sideband-reply-ignored",
			       "DOWN_REP_MSG_RDY was cleared with no read of the reply at %05Xh",
			       DPCD_SIDEBAND_MSG_DOWN_REP);
	sideband->reply_is_ready = sideband->reply_is_unread = false;
	deadline_stop(checker, &take_reply);
}

static void excuse_all(struct checker *checker)
{
	struct sideband_state *sideband = STATE(checker, sideband);

	sideband->reply_is_ready = sideband->reply_is_unread = sideband->up_is_ready = false;
	deadline_stop(checker, &take_reply);
	deadline_stop(checker, &answer_up_request);
}

static void on_control(struct checker *checker, int control)
{
	struct sideband_state *sideband = STATE(checker, sideband);

	sideband->takes_up_requests = control != UNKNOWN && ((unsigned)control & UP_REQ_EN);
	if (sideband->takes_up_requests)
		return;
	excuse_all(checker);
	*sideband = (struct sideband_state){ 0 };
}

static void on_transfer(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct sideband_state *sideband = STATE(checker, sideband);
	bool is_written = request->kind == AUX_KIND_NATIVE_WRITE;
	struct sideband_news news =
		sideband_tap_take(&sideband->tap, request, transfer->data, transfer->size);
	int vector = transfer_either(transfer, DPCD_DEVICE_SERVICE_IRQ_VECTOR,
				     DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0);

	if (!transfer->is_acknowledged || transfer->is_faulted ||
	    (is_written && shadow_is_asleep(&checker->shadow)))
		excuse_all(checker);
	if (news.window != WINDOW_COUNT)
		on_window(checker, transfer, &news);
	else if (is_written && transfer_covers(transfer, DPCD_MSTM_CTRL))
		on_control(checker, transfer_byte(transfer, DPCD_MSTM_CTRL));
	else if (vector != UNKNOWN && is_written)
		on_vector_write(checker, (unsigned)vector);
	else if (vector != UNKNOWN && !transfer->is_faulted)
		on_vector_read(checker, (unsigned)vector);
	if (sideband->up_is_answered && !sideband->up_is_ready)
		deadline_stop(checker, &answer_up_request);
}

const struct family sideband_family = {
	.title = "MST sideband messages",
	.checks = checks,
	.state_size = sizeof(struct sideband_state),
	.on_transfer = { [ON_READ] = on_transfer, [ON_WRITE] = on_transfer },
};
