#include "transports/socket/responder.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/source/client/backend.h"
#include "transports/socket/frame.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define KNOWN_REPORTS (DPSINK_REPORT_TX | DPSINK_REPORT_VIDEO | DPSINK_REPORT_RAILS)
#define KNOWN_RAILS (DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD | DPSINK_RAIL_BACKLIGHT)

/* Output */

static uint8_t *start_frame(struct responder *responder, enum frame_type type)
{
	uint8_t *frame = responder->output + responder->output_size;

	frame_start(frame, type);
	return frame;
}

static void send_pins(struct responder *responder, uint64_t time_us, unsigned pins)
{
	/* Room is kept for this frame and for the answer that may follow it. */
	if (sizeof(responder->output) - responder->output_size < (size_t)2 * FRAME_SIZE_MAX) {
		responder->state = RESPONDER_OVERRUN;
		return;
	}

	uint8_t *frame = start_frame(responder, FRAME_PINS);

	frame_put(frame, time_us, 8);
	frame_put(frame, pins, 1);
	responder->output_size += frame_size(frame);
	responder->edge_since_answer = true;
}

static void on_pins(void *user, const struct dpsink_event *event)
{
	send_pins(user, event->time_us, event->pins);
}

static void send_answer(struct responder *responder, const uint8_t *frame)
{
	responder->output_size += frame_size(frame);
	responder->edge_since_answer = false;
}

static void answer_done(struct responder *responder)
{
	uint8_t *frame = start_frame(responder, FRAME_DONE);

	frame_put(frame, dpsink_time_us(responder->sink), 8);
	send_answer(responder, frame);
}

static void answer_reply(struct responder *responder, const struct aux_reply *reply)
{
	uint8_t *frame = start_frame(responder, FRAME_REPLY);

	frame_put(frame, reply->turnaround_us, 2);
	frame_put_bytes(frame, reply->bytes, reply->size);
	send_answer(responder, frame);
}

static void leave(struct responder *responder, enum responder_state state)
{
	if (responder->state == RESPONDER_OPEN || responder->state == RESPONDER_OVERRUN) {
		emulator_unwatch(responder->sink, &responder->watcher);
		emulator_disconnect(responder->sink);
	}
	responder->state = state;
}

PRINTF_LIKE(3)
static void answer_error(struct responder *responder, enum frame_error code, const char *format,
			 ...)
{
	uint8_t *frame = start_frame(responder, FRAME_ERROR);
	char text[FRAME_PAYLOAD_MAX];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	frame_put(frame, code, 1);
	frame_put_bytes(frame, text, strlen(text));
	send_answer(responder, frame);
	if (code == FRAME_ERROR_BAD_HELLO || code == FRAME_ERROR_BUSY)
		leave(responder, RESPONDER_REFUSED);
}

/* Requests */

void responder_refuse_if_busy(struct responder *responder)
{
	if (responder->state == RESPONDER_NEW && emulator_has_source(responder->sink) &&
	    !emulator_sink(responder->sink)->source.has_left)
		answer_error(responder, FRAME_ERROR_BUSY,
			     "busy: another source is connected, and a sink takes one at a time");
}

static void welcome(struct responder *responder, unsigned reports, uint16_t timeout_us)
{
	emulator_connect(responder->sink, reports, timeout_us);
	emulator_watch(responder->sink, &responder->watcher);
	responder->state = RESPONDER_OPEN;
	send_pins(responder, dpsink_time_us(responder->sink), dpsink_pins(responder->sink));

	uint8_t *frame = start_frame(responder, FRAME_SINK_HELLO);

	frame_put_magic(frame);
	frame_put(frame, PROTOCOL_VERSION, 1);
	frame_put(frame, reports, 1);
	frame_put(frame, responder->clock, 1);
	send_answer(responder, frame);
}

static void serve_hello(struct responder *responder, struct frame *request)
{
	if (responder->state != RESPONDER_NEW) {
		answer_error(responder, FRAME_ERROR_BAD_HELLO, "HELLO came twice");
		return;
	}
	if (request->size < HELLO_SIZE || !frame_take_magic(request) || !frame_take(request, 1)) {
		answer_error(responder, FRAME_ERROR_BAD_HELLO,
			     "HELLO needs \"DPSK\", a version of 1 or more, and flags");
		return;
	}

	unsigned reports = (unsigned)frame_take(request, 1) & KNOWN_REPORTS;

	responder_refuse_if_busy(responder);
	if (responder->state == RESPONDER_NEW)
		welcome(responder, reports, (uint16_t)frame_take(request, 2));
}

static void serve_aux(struct responder *responder, struct frame *request)
{
	struct aux_reply reply;

	if (responder->clock == LOOP_CLOCK_VIRTUAL) {
		emulator_transact_on_wire(responder->sink, request->payload, request->size, &reply);
		answer_reply(responder, &reply);
		return;
	}
	emulator_transact(responder->sink, request->payload, request->size, &reply);
	if (reply.size > 0)
		answer_reply(responder, &reply);
	else
		responder->held = (struct held_answer){
			.kind = HELD_SILENCE,
			.until_us = dpsink_time_us(responder->sink) + reply.turnaround_us,
			.turnaround_us = reply.turnaround_us,
		};
}

static void serve_wait(struct responder *responder, struct frame *request)
{
	uint64_t until_us = dpsink_time_us(responder->sink) + frame_take(request, 4);
	uint64_t flags = frame_take(request, 1);
	bool until_edge = flags & WAIT_UNTIL_EDGE;

	responder->held = (struct held_answer){
		.kind = HELD_DONE,
		.until_us = until_edge && (flags & WAIT_WITHOUT_LIMIT) ? TIME_NEVER : until_us,
		.until_edge = until_edge,
	};
}

static void serve_tx(struct responder *responder, struct frame *request)
{
	struct tx_report tx = { 0 };

	frame_take_tx(request, &tx);
	if (tx.lane_count > LANES_MAX || tx.pattern > DPSINK_PATTERN_VIDEO) {
		answer_error(responder, FRAME_ERROR_BAD_PAYLOAD,
			     "TX has %u lanes and pattern %u, and the limits are %u and %d",
			     tx.lane_count, tx.pattern, LANES_MAX, DPSINK_PATTERN_VIDEO);
		return;
	}
	emulator_report_tx(responder->sink, &tx);
	answer_done(responder);
}

static void serve_video(struct responder *responder, struct frame *request)
{
	struct video_report video = { 0 };

	frame_take_video(request, &video);
	emulator_report_video(responder->sink, &video);
	answer_done(responder);
}

static void serve_rails(struct responder *responder, struct frame *request)
{
	emulator_report_rails(responder->sink, (unsigned)frame_take(request, 1) & KNOWN_RAILS);
	answer_done(responder);
}

static const struct request_type {
	const char *name;
	void (*serve)(struct responder *responder, struct frame *request);
	size_t least_size;
	bool may_be_empty;
} request_types[] = {
	[FRAME_HELLO] = { "HELLO", serve_hello },
	[FRAME_AUX] = { "AUX", serve_aux },
	[FRAME_WAIT] = { "WAIT", serve_wait, WAIT_SIZE },
	[FRAME_TX] = { "TX", serve_tx, TX_SIZE },
	[FRAME_VIDEO] = { "VIDEO", serve_video, VIDEO_SIZE, true },
	[FRAME_RAILS] = { "RAILS", serve_rails, RAILS_SIZE },
};

static void serve(struct responder *responder, struct frame *request)
{
	if (request->type >= ARRAY_SIZE(request_types) || !request_types[request->type].serve) {
		answer_error(responder, FRAME_ERROR_UNKNOWN_TYPE, "unknown frame type %02xh",
			     request->type);
		return;
	}

	const struct request_type *type = &request_types[request->type];

	if (request->size < type->least_size && !(type->may_be_empty && request->size == 0))
		answer_error(responder, FRAME_ERROR_BAD_PAYLOAD,
			     "%s has a payload of %zu bytes, and needs %zu", type->name,
			     request->size, type->least_size);
	else
		type->serve(responder, request);
}

/* Steps */

static bool serve_next_frame(struct responder *responder)
{
	const uint8_t *bytes = responder->input + responder->input_start;
	size_t size = responder->input_end - responder->input_start;
	struct frame request;

	/* Another protocol is known by its first byte, and may never complete a frame. */
	if (responder->state == RESPONDER_NEW && size > 0 && bytes[0] != FRAME_HELLO) {
		answer_error(responder, FRAME_ERROR_BAD_HELLO,
			     "the first frame must be HELLO (01h), not %02xh", bytes[0]);
		return true;
	}
	size = frame_parse(bytes, size, &request);
	if (size == 0)
		return false;
	responder->input_start += size;
	serve(responder, &request);
	return true;
}

static bool advance_virtual_clock(struct responder *responder)
{
	uint64_t next_us = min_u64(emulator_deadline(responder->sink), responder->held.until_us);

	if (next_us == TIME_NEVER)
		return false;
	emulator_advance_to(responder->sink, next_us);
	return true;
}

static bool release_held_answer(struct responder *responder)
{
	struct held_answer *held = &responder->held;
	bool is_due = dpsink_time_us(responder->sink) >= held->until_us ||
		      (held->until_edge && responder->edge_since_answer);

	if (!is_due) {
		if (responder->clock == LOOP_CLOCK_VIRTUAL && advance_virtual_clock(responder))
			return true;
		/* A TCP source that has sent its last byte may be gone: never wait for ever. */
		if (held->until_us != TIME_NEVER || !responder->source_is_finished)
			return false;
	}
	if (held->kind == HELD_SILENCE)
		answer_reply(responder,
			     &(struct aux_reply){ .turnaround_us = held->turnaround_us });
	else
		answer_done(responder);
	held->kind = HELD_NOTHING;
	return true;
}

static bool can_step(const struct responder *responder)
{
	return (responder->state == RESPONDER_NEW || responder->state == RESPONDER_OPEN) &&
	       responder->output_size < RESPONDER_OUTPUT_PAUSE;
}

bool responder_is_holding(const struct responder *responder)
{
	return responder->held.kind != HELD_NOTHING;
}

bool responder_step(struct responder *responder)
{
	if (!can_step(responder))
		return false;
	return responder_is_holding(responder) ? release_held_answer(responder)
					       : serve_next_frame(responder);
}

uint64_t responder_deadline(const struct responder *responder)
{
	return responder_is_holding(responder) && can_step(responder) ? responder->held.until_us
								      : TIME_NEVER;
}

/* Buffers */

struct responder *responder_create(struct dpsink *sink, enum loop_clock clock)
{
	struct responder *responder = malloc(sizeof(*responder));

	if (!responder)
		return NULL;
	/* The buffers stay untouched, and so take no memory until they are needed. */
	memset(responder, 0, offsetof(struct responder, input));
	responder->sink = sink;
	responder->clock = clock;
	responder->watcher = (struct watcher){ .on_event = on_pins,
					       .muted_events = ~EVENT_BIT(DPSINK_EVENT_PINS),
					       .wake_at_us = TIME_NEVER,
					       .user = responder };
	return responder;
}

void responder_destroy(struct responder *responder)
{
	if (responder)
		leave(responder, RESPONDER_NEW);
	free(responder);
}

uint8_t *responder_input_space(struct responder *responder, size_t *size)
{
	responder->input_end -= responder->input_start;
	memmove(responder->input, responder->input + responder->input_start, responder->input_end);
	responder->input_start = 0;
	*size = sizeof(responder->input) - responder->input_end;
	return responder->input + responder->input_end;
}

void responder_received(struct responder *responder, size_t size)
{
	responder->input_end += size;
}

bool responder_input_is_full(const struct responder *responder)
{
	return responder->input_end - responder->input_start == sizeof(responder->input);
}

void responder_sent(struct responder *responder, size_t size)
{
	responder->output_size -= size;
	memmove(responder->output, responder->output + size, responder->output_size);
}
