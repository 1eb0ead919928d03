/* Keeps what all families know of the source, and hands each event to their hooks. */
#include "core/emulator/remote.h"
#include "core/judge/checker/family.h"
#include "dpcd/hpd.h"
#include "dpcd/sideband_text.h"
#include "edid/eeprom.h"

#include <string.h>

static void forget_connection(struct checker *checker)
{
	if (checker->has_spoken)
		memset(&checker->shadow, 0, sizeof(checker->shadow));
	checker->has_spoken = checker->read_was_faulted = false;
	for (size_t i = 0; i < FAMILY_COUNT; i++) {
		if (checker->states[i] && !check_families[i]->keeps_state)
			memset(checker->states[i], 0, check_families[i]->state_size);
	}
	deadlines_stop_all(checker, true);
}

static enum transfer_kind kind_of(const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;

	if (request->kind != AUX_KIND_NATIVE_READ)
		return request->kind == AUX_KIND_NATIVE_WRITE ? ON_WRITE : ON_I2C;
	return transfer->is_acknowledged && !transfer->is_faulted &&
			       request->address >= DPCD_LANE0_1_STATUS &&
			       request->address + request->length <= DPCD_ADJUST_REQUEST_LANE2_3 + 1
		       ? ON_STATUS
		       : ON_READ;
}

/* Behind an MST branch, an EDID comes in sideband replies. */
static bool may_hold_edid(const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;

	if (request->kind == AUX_KIND_I2C_READ)
		return request->address == EEPROM_I2C_ADDRESS && transfer->size > 0;
	return aux_is_native(request) && sideband_window_of(request) == WINDOW_DOWN_REPLY;
}

#define TOUCHED_COUNT 32U

static void note_touched(struct checker *checker, const struct aux_request *request)
{
	for (uint32_t i = 0; i < request->length; i++) {
		uint32_t bit = request->address + i - DPCD_LINK_BW_SET;

		if (bit < TOUCHED_COUNT)
			checker->touched |= UINT32_C(1) << bit;
	}
}

bool is_untouched(const struct checker *checker, uint32_t address)
{
	uint32_t bit = address - DPCD_LINK_BW_SET;

	return bit < TOUCHED_COUNT && !(checker->touched >> bit & 1U) && checker->gap_count == 0 &&
	       !emulator_is_remote(checker->sink);
}

static void on_aux(struct checker *checker, const struct aux_event *aux)
{
	struct transfer transfer = { .aux = aux, .is_faulted = aux->faulted };
	const struct aux_request *request = &transfer.request;
	enum transfer_kind kind = ON_MALFORMED;
	int16_t before[AUX_DATA_MAX];

	transfer.malformed = aux_parse(aux->request, aux->request_size, &transfer.request);
	if (!transfer.malformed) {
		enum outcome outcome = reply_outcome(aux, request);

		transfer.data = request_is_read(request) ? aux->reply.bytes + 1 : request->data;
		transfer.size = reply_heard_size(aux, request, outcome);
		transfer.is_acknowledged = outcome == OUTCOME_DONE;
		transfer.is_deferred = outcome == OUTCOME_DEFERRED;
		kind = kind_of(&transfer);
		checker->has_spoken = true;
		if (kind == ON_READ || !checker->offer.is_settled)
			offer_follow_transfer(checker, &transfer);
	}
	if (kind == ON_READ)
		shadow_take_read(&checker->shadow, &transfer);
	else if (kind == ON_WRITE)
		shadow_take_write(&checker->shadow, &transfer, before);
	if (kind == ON_WRITE)
		note_touched(checker, request);
	if (transfer.is_faulted && kind != ON_MALFORMED) {
		checker->read_was_faulted |= kind == ON_READ;
		checker->edid_was_faulted |= may_hold_edid(&transfer);
	}
	for (transfer_hook **hook = checker->hooks[kind]; *hook; hook++) {
		(*hook)(checker, &transfer);
		checker->hop = 0;
	}
}

static enum hpd_edge follow_hpd(struct checker *checker, bool is_low)
{
	uint64_t width_us = checker->now_us - checker->hpd_fell_us;

	if (is_low == checker->hpd_is_low)
		return HPD_NO_EDGE;
	checker->hpd_is_low = is_low;
	if (is_low) {
		checker->hpd_fell_us = checker->now_us;
		/* It may be an unplug, which excuses all that was owed on AUX. */
		deadlines_stop_all(checker, true);
		return HPD_FELL;
	}
	if (width_us > HPD_IRQ_MAX_US)
		forget_connection(checker);
	return width_us >= HPD_IRQ_MIN_US && width_us <= HPD_IRQ_MAX_US ? HPD_IRQ_ENDED : HPD_ROSE;
}

static bool is_same(const struct video_report *a, const struct video_report *b)
{
	return a->stream == b->stream && a->timing.pixel_khz == b->timing.pixel_khz &&
	       a->timing.h_active == b->timing.h_active && a->timing.h_total == b->timing.h_total &&
	       a->timing.v_active == b->timing.v_active && a->timing.v_total == b->timing.v_total &&
	       a->bits_per_pixel == b->bits_per_pixel && a->bit_sixteenths == b->bit_sixteenths &&
	       a->compressed == b->compressed;
}

static void follow(struct checker *checker, const struct dpsink_event *event)
{
	checker->hpd_edge = HPD_NO_EDGE;
	checker->video_is_new = false;
	if (event->type == DPSINK_EVENT_PINS) {
		checker->hpd_edge = follow_hpd(checker, !(event->pins & DPSINK_PIN_HPD));
	} else if (event->type == DPSINK_EVENT_TX) {
		checker->has_tx = true;
		checker->tx = event->tx;
	} else if (event->type == DPSINK_EVENT_VIDEO) {
		struct video_report *stream =
			&checker->streams[event->video.report.stream % STREAM_IDS];

		checker->has_video = true;
		checker->video_is_new =
			!event->incidental && !is_same(stream, &event->video.report);
		checker->video = *stream = event->video.report;
	} else if (event->type == DPSINK_EVENT_SOURCE) {
		checker->has_tx = event->source.reports & DPSINK_REPORT_TX;
		checker->has_video = event->source.reports & DPSINK_REPORT_VIDEO;
		checker->tx = (struct tx_report){ 0 };
	} else if (event->type == DPSINK_EVENT_GAP) {
		checker->gap_count++;
		checker->hpd_is_low = false;
	} else if (event->type == DPSINK_EVENT_NOTE) {
		excuses_follow_note(checker, event);
	} else if (is_milestone(event, MILESTONE_UNPLUG)) {
		forget_connection(checker);
	}
}

bool is_command(const struct dpsink_event *event)
{
	return (event->type == DPSINK_EVENT_PANEL && !event->incidental) ||
	       (event->type == DPSINK_EVENT_NOTE && strcmp(event->note.topic, "command") == 0);
}

void checker_on_event(void *user, const struct dpsink_event *event)
{
	struct checker *checker = user;

	checker->now_us = event->time_us;
	if (event->type == DPSINK_EVENT_AUX && !event->incidental) {
		on_aux(checker, &event->aux);
		return;
	}
	if (is_new_start(event)) {
		memset(checker->streams, 0, sizeof(checker->streams));
		checker->video = (struct video_report){ 0 };
		checker->edid_was_faulted = false;
	}
	if (is_new_start(event) || event->incidental) {
		forget_connection(checker);
		deadlines_stop_all(checker, false);
	}
	if (event->type == DPSINK_EVENT_AUX) {
		checker->touched = UINT32_MAX;
		return;
	}
	follow(checker, event);
	offer_follow_event(checker, event);
	for (size_t i = 0; i < FAMILY_COUNT; i++) {
		if (check_families[i]->on_event)
			check_families[i]->on_event(checker, event);
	}
}
