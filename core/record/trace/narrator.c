#include "core/record/trace/narrator.h"

#include "core/model/describe_aux.h"
#include "dpcd/hpd.h"
#include "dpcd/sideband_text.h"
#include "edid/eeprom.h"

#include <string.h>

static void tell_hpd_rise(const struct narrator *narrator, uint64_t now_us, struct line *line)
{
	uint64_t low_us = now_us - narrator->hpd_fell_us;

	line_add(line, "HPD rises");
	if (!narrator->hpd_fall_known || now_us < narrator->hpd_fell_us)
		return;
	line_add(line, " after ");
	describe_duration(line, low_us);
	if (low_us < HPD_IRQ_MIN_US)
		line_add(line, " low: a glitch");
	else if (low_us <= HPD_IRQ_MAX_US)
		line_add(line, " low: IRQ_HPD");
	else
		line_add(line, " low: a new plug");
}

static void tell_pins(struct narrator *narrator, const struct dpsink_event *event,
		      struct description *description)
{
	unsigned moved = narrator->pins_known ? narrator->pins ^ event->pins : 0;
	struct line *summary = &description->summary;

	narrator->pins = event->pins;
	narrator->pins_known = true;
	if (moved & (DPSINK_PIN_HPD | DPSINK_PIN_VIDEO_ON))
		line_cut(summary, 0);
	if (moved & event->pins & DPSINK_PIN_HPD) {
		tell_hpd_rise(narrator, event->time_us, summary);
	} else if (moved & DPSINK_PIN_HPD) {
		line_add(summary, "HPD falls");
		narrator->hpd_fell_us = event->time_us;
		narrator->hpd_fall_known = true;
	}
	if (moved & DPSINK_PIN_VIDEO_ON) {
		bool rises = event->pins & DPSINK_PIN_VIDEO_ON;

		line_add(summary, summary->length ? "; " : "");
		line_add(summary, rises ? "VIDEO_ON rises" : "VIDEO_ON falls");
		description->tone = rises ? TONE_GOOD : TONE_WARNING;
		if (!rises && narrator->occasion == OCCASION_SOURCE_LEFT) {
			line_add(summary, " (the source took its signal with it)");
			description->tone = TONE_STATE;
		}
	}
}

static void add_edid_place(struct line *line, const struct edid_cursor *cursor)
{
	uint32_t position = cursor->segment * EEPROM_SEGMENT_SIZE + cursor->offset;

	if (!cursor->offset_known) {
		line_add(line, "EDID, from where the last access ended");
		return;
	}
	line_add(line, "EDID block ");
	line_add_number(line, position / EDID_BLOCK_SIZE);
	line_add(line, " +");
	line_add_hex(line, position % EDID_BLOCK_SIZE, 2);
}

static void tell_edid_write(struct edid_cursor *cursor, const struct exchange *exchange,
			    struct line *line)
{
	size_t stored_size = exchange->done_size;

	if (!cursor->writing) {
		cursor->offset = exchange->data[0];
		cursor->offset_known = true;
		cursor->writing = true;
		stored_size--;
	}
	line_add(line, stored_size ? "  writes to " : "  seeks to ");
	add_edid_place(line, cursor);
	/* A write wraps within a page, whose size the bus does not show. */
	if (stored_size)
		cursor->offset_known = false;
}

static void tell_i2c(struct edid_cursor *cursor, const struct exchange *exchange, struct line *line)
{
	const struct aux_request *request = &exchange->request;
	bool is_edid = request->address == EEPROM_I2C_ADDRESS;
	bool wrote = request->kind == AUX_KIND_I2C_WRITE && exchange->done_size;

	if (wrote && request->address == EEPROM_SEGMENT_I2C_ADDRESS) {
		cursor->segment = exchange->data[exchange->done_size - 1];
		line_add(line, "  selects EDID segment ");
		line_add_number(line, cursor->segment);
	} else if (wrote && is_edid) {
		tell_edid_write(cursor, exchange, line);
	} else if (request->kind == AUX_KIND_I2C_READ && is_edid && exchange->done_size) {
		line_add(line, "  ");
		add_edid_place(line, cursor);
		cursor->offset = (uint8_t)(cursor->offset + exchange->done_size);
	}
	if (!is_edid || request->kind == AUX_KIND_I2C_READ || !request->middle_of_transaction)
		cursor->writing = false;
	if (!request->middle_of_transaction)
		cursor->segment = 0;
}

/* The line of the access that completes a message tells of the message. */
static void tell_sideband(struct sideband_tap *tap, const struct exchange *exchange,
			  struct description *description)
{
	struct sideband_news news =
		sideband_tap_take(tap, &exchange->request, exchange->data, exchange->heard_size);

	if (news.flaw) {
		description->tone = TONE_BAD;
		line_add(&description->details, "bad sideband packet: ");
		line_add(&description->details, news.flaw);
		line_add(&description->details, "\n");
	}
	if (!news.message)
		return;
	if (sideband_fields_of(news.message, news.window).nak_reason != SIDEBAND_ABSENT)
		description->tone = TONE_WARNING;
	sideband_describe(&description->details, news.message, news.window);
}

static const char *reason_for_silence(const struct narrator *narrator)
{
	if (narrator->power_known && narrator->power == POWER_OFF)
		return " (the sink has no power)";
	if (narrator->unplugged)
		return " (the sink is unplugged)";
	if (narrator->pins_known && !(narrator->pins & DPSINK_PIN_HPD))
		return " (HPD is low)";
	if (narrator->power_known && narrator->power == POWER_D3)
		return " (the sink is asleep)";
	return "";
}

static bool is_repeat(const struct aux_event *aux, const struct aux_event *last)
{
	return aux->request_size == last->request_size && aux->reply.size == last->reply.size &&
	       aux->request_size <= EVENT_REQUEST_MAX && aux->reply.size <= AUX_REPLY_MAX &&
	       memcmp(aux->request, last->request, aux->request_size) == 0 &&
	       memcmp(aux->reply.bytes, last->reply.bytes, aux->reply.size) == 0;
}

static void tell_aux(struct narrator *narrator, const struct aux_event *aux,
		     struct description *description)
{
	struct exchange exchange = exchange_of(aux);
	bool reached_bus =
		exchange.acknowledged || (aux->reply.size && aux->reply.bytes[0] == AUX_I2C_NACK);
	struct aux_event *last = exchange.request.kind == AUX_KIND_NATIVE_READ
					 ? &narrator->last_read
					 : &narrator->last_other;

	if (exchange.malformed)
		return;
	if (aux->reply.size == 0 && !aux->faulted)
		line_add(&description->summary, reason_for_silence(narrator));
	if (!aux_is_native(&exchange.request) && reached_bus)
		tell_i2c(&narrator->edid, &exchange, &description->summary);
	/* A source that polls, even with writes in between, would otherwise flood the log. */
	if (description->details.length && is_repeat(aux, last)) {
		line_cut(&description->details, 0);
		line_add(&description->summary, "  (as before)");
	}
	*last = *aux;
	if (aux_is_native(&exchange.request))
		tell_sideband(&narrator->sideband, &exchange, description);
}

static bool tell_milestone(struct narrator *narrator, unsigned milestone)
{
	if (milestone == MILESTONE_PLUG || milestone == MILESTONE_UNPLUG) {
		narrator->unplugged = milestone == MILESTONE_UNPLUG;
		narrator->edid = (struct edid_cursor){ 0 };
		narrator->sideband = (struct sideband_tap){ 0 };
	}
	/* No cable was pulled: the POWER event has given the reason. */
	if (milestone == MILESTONE_UNPLUG && narrator->occasion == OCCASION_SOURCE_CAME)
		return false;
	/* POWER and PINS events tell of these. */
	return milestone != MILESTONE_SLEEP && milestone != MILESTONE_WAKE &&
	       milestone != MILESTONE_VIDEO_ON && milestone != MILESTONE_VIDEO_OFF;
}

static void tell_power(struct narrator *narrator, unsigned power, struct line *line)
{
	narrator->power = (uint8_t)power;
	narrator->power_known = true;
	if (narrator->occasion == OCCASION_SOURCE_CAME && power == POWER_OFF)
		line_add(line, ", until the source reports its rails on");
	else if (narrator->occasion == OCCASION_SOURCE_LEFT && power != POWER_OFF)
		line_add(line, " (with no source, the rails count as on)");
}

static void note_occasion(struct narrator *narrator, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_SOURCE)
		narrator->occasion =
			event->source.connected ? OCCASION_SOURCE_CAME : OCCASION_SOURCE_LEFT;
	else if (!event->incidental || event->type == DPSINK_EVENT_PANEL)
		narrator->occasion = OCCASION_NONE;
}

bool narrate(struct narrator *narrator, const struct dpsink_event *event,
	     struct description *description)
{
	note_occasion(narrator, event);
	describe_coded_event(event, narrator->is_128b132b, description);
	if (event->type == DPSINK_EVENT_AUX)
		tell_aux(narrator, &event->aux, description);
	else if (event->type == DPSINK_EVENT_PINS)
		tell_pins(narrator, event, description);
	else if (event->type == DPSINK_EVENT_LINK)
		narrator->is_128b132b = rate_is_uhbr(event->link.rate_mbps);
	else if (event->type == DPSINK_EVENT_POWER)
		tell_power(narrator, event->power, &description->summary);
	return event->type != DPSINK_EVENT_MILESTONE || tell_milestone(narrator, event->milestone);
}
