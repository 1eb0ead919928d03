/* Hands each event to the checks that it concerns. */
#include "core/judge/checker/state.h"

#include <string.h>

void checker_forget_connection(struct checker *checker)
{
	checker->connection = (struct connection){ 0 };
	duty_end_all_on_link(checker);
}

static void read_outcome(const struct aux_event *aux, struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	const struct aux_reply *reply = &aux->reply;
	bool is_read = request->kind == AUX_KIND_NATIVE_READ || request->kind == AUX_KIND_I2C_READ;

	transfer->is_faulted = aux->faulted;
	if (reply->size == 0 || aux->late || reply->size > 1 + request->length)
		return;
	transfer->is_deferred = reply->bytes[0] == AUX_DEFER ||
				(reply->bytes[0] == AUX_I2C_DEFER && !aux_is_native(request));
	/* A byte after a write's ACK means that only a part was taken. */
	transfer->is_acknowledged = reply->bytes[0] == AUX_ACK && (is_read || reply->size == 1);
	if (!transfer->is_acknowledged)
		return;
	transfer->data = is_read ? reply->bytes + 1 : request->data;
	if (transfer->data)
		transfer->size = is_read ? (uint8_t)(reply->size - 1) : request->length;
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	bool sets_power = aux_overlaps(request, DPCD_SET_POWER, DPCD_SET_POWER);

	if (sets_power || aux_overlaps(request, DPCD_LINK_BW_SET, DPCD_TRAINING_LANE3_SET))
		power_note_act(checker);
	repeaters_check_write(checker, transfer);
	training_check_write(checker, transfer);
	/* A write that failed may or may not have landed. One to a capability changes nothing. */
	if (sets_power ||
	    aux_overlaps(request, DPCD_LINK_BW_SET, DPCD_MAIN_LINK_CHANNEL_CODING_SET))
		shadow_set(&checker->connection.shadow, request->address, transfer->data,
			   request->length);
	values_check_write(checker, transfer);
	uhbr_check_write(checker, transfer);
}

static void report_malformed(struct checker *checker, const struct aux_event *aux, const char *flaw)
{
	char bytes[3 * EVENT_REQUEST_MAX + 1] = "";

	for (size_t i = 0; i < aux->request_size && i < EVENT_REQUEST_MAX; i++)
		snprintf(&bytes[3 * i], sizeof(bytes) - 3 * i, " %02x", aux->request[i]);
	checker_report(checker, CHECK_AUX_MALFORMED, "request%s: %s", bytes, flaw);
}

/* The commonest transfer by far. It concerns no check of the other registers. */
static bool is_sound_status_read(const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;

	return request->kind == AUX_KIND_NATIVE_READ && transfer->is_acknowledged &&
	       !transfer->is_faulted && request->address >= DPCD_LANE0_1_STATUS &&
	       request->address + request->length <= DPCD_ADJUST_REQUEST_LANE2_3 + 1;
}

static void on_aux(struct checker *checker, const struct aux_event *aux)
{
	struct transfer transfer = { 0 };
	const struct aux_request *request = &transfer.request;
	const char *flaw = aux_parse(aux->request, aux->request_size, &transfer.request);

	if (flaw) {
		report_malformed(checker, aux, flaw);
		return;
	}
	read_outcome(aux, &transfer);
	checker->connection.has_spoken = true;
	hpd_check_request(checker, &transfer);
	aux_check_retries(checker, &transfer);
	if (is_sound_status_read(&transfer)) {
		training_check_read(checker, &transfer);
		uhbr_check_read(checker, &transfer);
		return;
	}
	branch_check_transfer(checker, &transfer);
	test_check_transfer(checker, &transfer);
	if (aux->late)
		repeaters_check_late_reply(checker, aux);
	if (request->kind == AUX_KIND_NATIVE_READ) {
		shadow_set(&checker->connection.shadow, request->address, transfer.data,
			   transfer.size);
		training_check_read(checker, &transfer);
		uhbr_check_read(checker, &transfer);
		if (request->address >= DPCD_REPEATER_REV)
			repeaters_check_read(checker, &transfer);
	} else if (request->kind == AUX_KIND_NATIVE_WRITE) {
		on_write(checker, &transfer);
	} else {
		aux_check_i2c(checker, &transfer);
	}
	if (aux_is_native(request)) {
		edp_check_transfer(checker, &transfer);
		sideband_check(checker, &transfer);
		payload_check(checker, &transfer);
	}
}

static void on_source(struct checker *checker, const struct source_event *source)
{
	checker_forget_connection(checker);
	duty_end_all(checker);
	power_forget_source(checker);
	checker->has_tx = source->reports & DPSINK_REPORT_TX;
	checker->has_video = source->reports & DPSINK_REPORT_VIDEO;
	checker->tx = (struct tx_report){ 0 };
	checker->video = (struct video_checks){ 0 };
	/* A source that finds HPD low has no link to tear down. */
	checker->hpd.quiet_from_us = checker->hpd.is_low ? checker->now_us : TIME_NEVER;
}

static void on_gap(struct checker *checker)
{
	checker->gap_count++;
	checker->power.is_lit = checker->power.self_refreshes = false;
	checker_forget_connection(checker);
	duty_end_all(checker);
	power_forget_source(checker);
	checker->hpd = (struct hpd_checks){ .quiet_from_us = TIME_NEVER };
	checker->video = (struct video_checks){ .edid_is_in_doubt = true };
}

static void on_milestone(struct checker *checker, enum milestone milestone)
{
	if (milestone == MILESTONE_IRQ)
		edp_note_irq(checker);
	if (milestone == MILESTONE_UNPLUG)
		checker_forget_connection(checker);
	if (milestone == MILESTONE_DISPLAY_PLUG || milestone == MILESTONE_DISPLAY_UNPLUG)
		branch_note_display(checker, milestone == MILESTONE_DISPLAY_PLUG);
	if (milestone == MILESTONE_TEST_REQUEST)
		test_note_request(checker);
	if (milestone == MILESTONE_LINK_LOST || milestone == MILESTONE_DISPLAY_UNPLUG)
		checker->power.acted_us = TIME_NEVER;
}

/* Whoever steers the sink may have changed its EDID, or be the cause of what follows. */
static void on_steering(struct checker *checker)
{
	checker->video.edid_is_in_doubt = true;
	checker->power.acted_us = TIME_NEVER;
}

static void on_other(struct checker *checker, const struct dpsink_event *event)
{
	switch (event->type) {
	case DPSINK_EVENT_SOURCE:
		on_source(checker, &event->source);
		break;
	case DPSINK_EVENT_GAP:
		on_gap(checker);
		break;
	case DPSINK_EVENT_PINS:
		hpd_check_pins(checker, event);
		power_check_pins(checker, event);
		break;
	case DPSINK_EVENT_MILESTONE:
		on_milestone(checker, event->milestone);
		break;
	case DPSINK_EVENT_PANEL:
		checker->power.limits = event->panel.sequence;
		if (!event->incidental)
			on_steering(checker);
		break;
	case DPSINK_EVENT_TX:
		checker->has_tx = true;
		checker->tx = event->tx;
		power_note_act(checker);
		training_check_tx(checker);
		break;
	case DPSINK_EVENT_VIDEO:
		checker->has_video = true;
		video_check(checker, event);
		test_check_video(checker);
		break;
	case DPSINK_EVENT_LINK:
		test_check_link(checker, &event->link);
		break;
	case DPSINK_EVENT_RAILS:
		power_check_rails(checker, event->rails);
		break;
	case DPSINK_EVENT_BACKLIGHT:
		power_check_backlight(checker, event);
		break;
	case DPSINK_EVENT_PSR:
		edp_note_psr(checker, &event->psr);
		power_check_psr(checker, event);
		break;
	case DPSINK_EVENT_NOTE:
		if (strcmp(event->note.topic, "command") == 0)
			on_steering(checker);
		break;
	default:
		break;
	}
}

void checker_on_event(void *user, const struct dpsink_event *event)
{
	struct checker *checker = user;

	checker->now_us = event->time_us;
	if (event->incidental) {
		checker_forget_connection(checker);
		duty_end_all(checker);
	}
	if (event->type != DPSINK_EVENT_AUX)
		on_other(checker, event);
	else if (!event->incidental)
		on_aux(checker, &event->aux);
}
