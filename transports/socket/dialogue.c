#include "transports/socket/dialogue.h"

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

static uint8_t *start_frame(struct dialogue *dialogue, enum frame_type type)
{
	uint8_t *frame = dialogue->output + dialogue->output_size;

	frame_start(frame, type);
	return frame;
}

static void send_pins(struct dialogue *dialogue, uint64_t time_us, unsigned pins)
{
	/* Room is kept for this frame and for the answer that may follow it. */
	if (sizeof(dialogue->output) - dialogue->output_size < (size_t)2 * FRAME_SIZE_MAX) {
		dialogue->state = DIALOGUE_OVERRUN;
		return;
	}

	uint8_t *frame = start_frame(dialogue, FRAME_PINS);

	frame_put(frame, time_us, 8);
	frame_put(frame, pins, 1);
	dialogue->output_size += frame_size(frame);
	dialogue->edge_since_answer = true;
}

static void on_pins(void *user, const struct dpsink_event *event)
{
	send_pins(user, event->time_us, event->pins);
}

static void send_answer(struct dialogue *dialogue, const uint8_t *frame)
{
	dialogue->output_size += frame_size(frame);
	dialogue->edge_since_answer = false;
}

static void answer_done(struct dialogue *dialogue)
{
	uint8_t *frame = start_frame(dialogue, FRAME_DONE);

	frame_put(frame, dpsink_time_us(dialogue->sink), 8);
	send_answer(dialogue, frame);
}

static void answer_reply(struct dialogue *dialogue, const struct aux_reply *reply)
{
	uint8_t *frame = start_frame(dialogue, FRAME_REPLY);

	frame_put(frame, reply->turnaround_us, 2);
	frame_put_bytes(frame, reply->bytes, reply->size);
	send_answer(dialogue, frame);
}

static void leave(struct dialogue *dialogue, enum dialogue_state state)
{
	if (dialogue->state == DIALOGUE_OPEN || dialogue->state == DIALOGUE_OVERRUN) {
		emulator_unwatch(dialogue->sink, &dialogue->watcher);
		emulator_disconnect(dialogue->sink);
	}
	dialogue->state = state;
}

PRINTF_LIKE(3)
static void answer_error(struct dialogue *dialogue, enum frame_error code, const char *format, ...)
{
	uint8_t *frame = start_frame(dialogue, FRAME_ERROR);
	char text[FRAME_PAYLOAD_MAX];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	frame_put(frame, code, 1);
	frame_put_bytes(frame, text, strlen(text));
	send_answer(dialogue, frame);
	if (code == FRAME_ERROR_BAD_HELLO || code == FRAME_ERROR_BUSY)
		leave(dialogue, DIALOGUE_REFUSED);
}

/* Requests */

void dialogue_refuse_if_busy(struct dialogue *dialogue)
{
	if (dialogue->state == DIALOGUE_NEW && emulator_has_source(dialogue->sink))
		answer_error(dialogue, FRAME_ERROR_BUSY,
			     "busy: another source is connected, and a sink takes one at a time");
}

static void welcome(struct dialogue *dialogue, unsigned reports, uint16_t timeout_us)
{
	emulator_connect(dialogue->sink, reports, timeout_us);
	emulator_watch(dialogue->sink, &dialogue->watcher);
	dialogue->state = DIALOGUE_OPEN;
	send_pins(dialogue, dpsink_time_us(dialogue->sink), dpsink_pins(dialogue->sink));

	uint8_t *frame = start_frame(dialogue, FRAME_SINK_HELLO);

	frame_put_magic(frame);
	frame_put(frame, PROTOCOL_VERSION, 1);
	frame_put(frame, reports, 1);
	frame_put(frame, dialogue->clock, 1);
	send_answer(dialogue, frame);
}

static void serve_hello(struct dialogue *dialogue, struct frame *request)
{
	if (dialogue->state != DIALOGUE_NEW) {
		answer_error(dialogue, FRAME_ERROR_BAD_HELLO, "HELLO came twice");
		return;
	}
	if (request->size < HELLO_SIZE || !frame_take_magic(request) || !frame_take(request, 1)) {
		answer_error(dialogue, FRAME_ERROR_BAD_HELLO,
			     "HELLO needs \"DPSK\", a version of 1 or more, and flags");
		return;
	}

	unsigned reports = (unsigned)frame_take(request, 1) & KNOWN_REPORTS;

	dialogue_refuse_if_busy(dialogue);
	if (dialogue->state == DIALOGUE_NEW)
		welcome(dialogue, reports, (uint16_t)frame_take(request, 2));
}

static void serve_aux(struct dialogue *dialogue, struct frame *request)
{
	struct aux_reply reply;

	if (dialogue->clock == LOOP_CLOCK_VIRTUAL) {
		emulator_transact_on_wire(dialogue->sink, request->payload, request->size, &reply);
		answer_reply(dialogue, &reply);
		return;
	}
	emulator_transact(dialogue->sink, request->payload, request->size, &reply);
	if (reply.size > 0)
		answer_reply(dialogue, &reply);
	else
		dialogue->held = (struct held_answer){
			.kind = HELD_SILENCE,
			.until_us = dpsink_time_us(dialogue->sink) + reply.turnaround_us,
			.turnaround_us = reply.turnaround_us,
		};
}

static void serve_wait(struct dialogue *dialogue, struct frame *request)
{
	uint64_t until_us = dpsink_time_us(dialogue->sink) + frame_take(request, 4);
	uint64_t flags = frame_take(request, 1);
	bool until_edge = flags & WAIT_UNTIL_EDGE;

	dialogue->held = (struct held_answer){
		.kind = HELD_DONE,
		.until_us = until_edge && (flags & WAIT_WITHOUT_LIMIT) ? TIME_NEVER : until_us,
		.until_edge = until_edge,
	};
}

static void serve_tx(struct dialogue *dialogue, struct frame *request)
{
	struct tx_report tx = { 0 };

	frame_take_tx(request, &tx);
	if (tx.lane_count > LANES_MAX || tx.pattern > DPSINK_PATTERN_VIDEO) {
		answer_error(dialogue, FRAME_ERROR_BAD_PAYLOAD,
			     "TX has %u lanes and pattern %u, and the limits are %u and %d",
			     tx.lane_count, tx.pattern, LANES_MAX, DPSINK_PATTERN_VIDEO);
		return;
	}
	emulator_report_tx(dialogue->sink, &tx);
	answer_done(dialogue);
}

static void serve_video(struct dialogue *dialogue, struct frame *request)
{
	struct video_report video = { 0 };

	frame_take_video(request, &video);
	emulator_report_video(dialogue->sink, &video);
	answer_done(dialogue);
}

static void serve_rails(struct dialogue *dialogue, struct frame *request)
{
	emulator_report_rails(dialogue->sink, (unsigned)frame_take(request, 1) & KNOWN_RAILS);
	answer_done(dialogue);
}

static const struct request_type {
	const char *name;
	void (*serve)(struct dialogue *dialogue, struct frame *request);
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

static void serve(struct dialogue *dialogue, struct frame *request)
{
	if (request->type >= ARRAY_SIZE(request_types) || !request_types[request->type].serve) {
		answer_error(dialogue, FRAME_ERROR_UNKNOWN_TYPE, "unknown frame type %02xh",
			     request->type);
		return;
	}

	const struct request_type *type = &request_types[request->type];

	if (request->size < type->least_size && !(type->may_be_empty && request->size == 0))
		answer_error(dialogue, FRAME_ERROR_BAD_PAYLOAD,
			     "%s has a payload of %zu bytes, and needs %zu", type->name,
			     request->size, type->least_size);
	else
		type->serve(dialogue, request);
}

/* Steps */

static bool serve_next_frame(struct dialogue *dialogue)
{
	const uint8_t *bytes = dialogue->input + dialogue->input_start;
	size_t size = dialogue->input_end - dialogue->input_start;
	struct frame request;

	/* Another protocol is known by its first byte, and may never complete a frame. */
	if (dialogue->state == DIALOGUE_NEW && size > 0 && bytes[0] != FRAME_HELLO) {
		answer_error(dialogue, FRAME_ERROR_BAD_HELLO,
			     "the first frame must be HELLO (01h), not %02xh", bytes[0]);
		return true;
	}
	size = frame_parse(bytes, size, &request);
	if (size == 0)
		return false;
	dialogue->input_start += size;
	serve(dialogue, &request);
	return true;
}

static bool advance_virtual_clock(struct dialogue *dialogue)
{
	uint64_t next_us = min_u64(emulator_deadline(dialogue->sink), dialogue->held.until_us);

	if (next_us == TIME_NEVER)
		return false;
	emulator_advance_to(dialogue->sink, next_us);
	return true;
}

static bool release_held_answer(struct dialogue *dialogue)
{
	struct held_answer *held = &dialogue->held;
	bool is_due = dpsink_time_us(dialogue->sink) >= held->until_us ||
		      (held->until_edge && dialogue->edge_since_answer);

	if (!is_due) {
		if (dialogue->clock == LOOP_CLOCK_VIRTUAL && advance_virtual_clock(dialogue))
			return true;
		/* A TCP source that has sent its last byte may be gone: never wait for ever. */
		if (held->until_us != TIME_NEVER || !dialogue->source_is_finished)
			return false;
	}
	if (held->kind == HELD_SILENCE)
		answer_reply(dialogue, &(struct aux_reply){ .turnaround_us = held->turnaround_us });
	else
		answer_done(dialogue);
	held->kind = HELD_NOTHING;
	return true;
}

static bool can_step(const struct dialogue *dialogue)
{
	return (dialogue->state == DIALOGUE_NEW || dialogue->state == DIALOGUE_OPEN) &&
	       dialogue->output_size < DIALOGUE_OUTPUT_PAUSE;
}

bool dialogue_is_holding(const struct dialogue *dialogue)
{
	return dialogue->held.kind != HELD_NOTHING;
}

bool dialogue_step(struct dialogue *dialogue)
{
	if (!can_step(dialogue))
		return false;
	return dialogue_is_holding(dialogue) ? release_held_answer(dialogue)
					     : serve_next_frame(dialogue);
}

uint64_t dialogue_deadline(const struct dialogue *dialogue)
{
	return dialogue_is_holding(dialogue) && can_step(dialogue) ? dialogue->held.until_us
								   : TIME_NEVER;
}

/* Buffers */

struct dialogue *dialogue_create(struct dpsink *sink, enum loop_clock clock)
{
	struct dialogue *dialogue = malloc(sizeof(*dialogue));

	if (!dialogue)
		return NULL;
	/* The buffers stay untouched, and so take no memory until they are needed. */
	memset(dialogue, 0, offsetof(struct dialogue, input));
	dialogue->sink = sink;
	dialogue->clock = clock;
	dialogue->watcher = (struct watcher){ .on_event = on_pins,
					      .muted_events = ~EVENT_BIT(DPSINK_EVENT_PINS),
					      .wake_at_us = TIME_NEVER,
					      .user = dialogue };
	return dialogue;
}

void dialogue_destroy(struct dialogue *dialogue)
{
	if (dialogue)
		leave(dialogue, DIALOGUE_NEW);
	free(dialogue);
}

uint8_t *dialogue_input_space(struct dialogue *dialogue, size_t *size)
{
	dialogue->input_end -= dialogue->input_start;
	memmove(dialogue->input, dialogue->input + dialogue->input_start, dialogue->input_end);
	dialogue->input_start = 0;
	*size = sizeof(dialogue->input) - dialogue->input_end;
	return dialogue->input + dialogue->input_end;
}

void dialogue_received(struct dialogue *dialogue, size_t size)
{
	dialogue->input_end += size;
}

bool dialogue_input_is_full(const struct dialogue *dialogue)
{
	return dialogue->input_end - dialogue->input_start == sizeof(dialogue->input);
}

void dialogue_sent(struct dialogue *dialogue, size_t size)
{
	dialogue->output_size -= size;
	memmove(dialogue->output, dialogue->output + size, dialogue->output_size);
}
