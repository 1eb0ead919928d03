/* The checks on MST sideband messages: their form, and the handshakes around them. */
#include "core/judge/checker/state.h"
#include "dpcd/sideband_text.h"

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

	checker->connection.sideband.has_asked = true;
	if (flaw)
		checker_report(checker, CHECK_SIDEBAND_MALFORMED, "%s at %05Xh: %s",
			       sideband_type_name((unsigned)fields.type),
			       DPCD_SIDEBAND_MSG_DOWN_REQ, flaw);
	else
		payload_check_request(checker, &fields);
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
	struct sideband_checks *sideband = &checker->connection.sideband;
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
		checker_report(checker, CHECK_SIDEBAND_MALFORMED, "the write of %05Xh: %s",
			       transfer->request.address, news->flaw);
	if (news->window == WINDOW_DOWN_REPLY) {
		checker->connection.sideband.reply_is_unread = false;
		checker->video.edid_was_forged |= transfer->is_faulted;
	} else if (news->window != WINDOW_DOWN_REQUEST) {
		on_up_access(checker, news);
	} else if (news->message) {
		on_request(checker, news->message);
	}
}

static int vector_byte(const struct transfer *transfer)
{
	int vector = transfer_byte(transfer, DPCD_DEVICE_SERVICE_IRQ_VECTOR);

	return vector != UNKNOWN ? vector
				 : transfer_byte(transfer, DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0);
}

static void on_vector_read(struct checker *checker, unsigned vector)
{
	struct sideband_checks *sideband = &checker->connection.sideband;

	if (!(vector & DOWN_REP_MSG_RDY)) {
		sideband->reply_is_ready = sideband->reply_is_unread = false;
		duty_end(checker, DUTY_TAKE_REPLY);
	} else if (sideband->has_asked && !sideband->reply_is_ready) {
		sideband->reply_is_ready = sideband->reply_is_unread = true;
		duty_begin(checker, DUTY_TAKE_REPLY);
	}
	if ((vector & UP_REQ_MSG_RDY) && sideband->takes_up_requests && !sideband->up_is_ready) {
		sideband->up_is_ready = true;
		sideband->up_is_answered = false;
		duty_begin(checker, DUTY_ANSWER_UP_REQUEST);
	}
	sideband->up_is_ready &= (vector & UP_REQ_MSG_RDY) != 0;
}

static void on_vector_write(struct checker *checker, unsigned vector)
{
	struct sideband_checks *sideband = &checker->connection.sideband;

	if (vector & UP_REQ_MSG_RDY)
		sideband->up_is_ready = false;
	if (!(vector & DOWN_REP_MSG_RDY))
		return;
	if (sideband->reply_is_unread)
		checker_report(checker, CHECK_SIDEBAND_REPLY_IGNORED,
			       "DOWN_REP_MSG_RDY was cleared with no read of the reply at %05Xh",
			       DPCD_SIDEBAND_MSG_DOWN_REP);
	sideband->reply_is_ready = sideband->reply_is_unread = false;
	duty_end(checker, DUTY_TAKE_REPLY);
}

static void excuse_all(struct checker *checker)
{
	struct sideband_checks *sideband = &checker->connection.sideband;

	sideband->reply_is_ready = sideband->reply_is_unread = sideband->up_is_ready = false;
	duty_end(checker, DUTY_TAKE_REPLY);
	duty_end(checker, DUTY_ANSWER_UP_REQUEST);
}

static void on_control(struct checker *checker, int control)
{
	struct sideband_checks *sideband = &checker->connection.sideband;

	sideband->takes_up_requests = control != UNKNOWN && ((unsigned)control & UP_REQ_EN);
	if (sideband->takes_up_requests)
		return;
	excuse_all(checker);
	*sideband = (struct sideband_checks){ 0 };
}

void sideband_check(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct sideband_checks *sideband = &checker->connection.sideband;
	bool is_written = request->kind == AUX_KIND_NATIVE_WRITE;
	struct sideband_news news =
		sideband_tap_take(&sideband->tap, request, transfer->data, transfer->size);
	int vector = vector_byte(transfer);

	if (!transfer->is_acknowledged || transfer->is_faulted ||
	    (is_written && shadow_is_asleep(&checker->connection.shadow)))
		excuse_all(checker);
	if (news.window != WINDOW_COUNT)
		on_window(checker, transfer, &news);
	else if (is_written && aux_overlaps(request, DPCD_MSTM_CTRL, DPCD_MSTM_CTRL))
		on_control(checker, transfer_byte(transfer, DPCD_MSTM_CTRL));
	else if (vector != UNKNOWN && is_written)
		on_vector_write(checker, (unsigned)vector);
	else if (vector != UNKNOWN && !transfer->is_faulted)
		on_vector_read(checker, (unsigned)vector);
	if (sideband->up_is_answered && !sideband->up_is_ready)
		duty_end(checker, DUTY_ANSWER_UP_REQUEST);
}
