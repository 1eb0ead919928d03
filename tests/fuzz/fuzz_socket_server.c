/* A source's bytes, cut anywhere, against the sink's side of the socket protocol. */
#include "tests/fuzz/support/fuzz.h"
#include "tests/fuzz/support/play.h"
#include "transports/socket/frame.h"
#include "transports/socket/responder.h"

static void read_output(struct responder *responder)
{
	struct frame frame;

	for (size_t at = 0; at < responder->output_size;) {
		size_t size =
			frame_parse(responder->output + at, responder->output_size - at, &frame);

		fuzz_require(size > 0 && frame.type >= FRAME_SINK_HELLO,
			     "the output is whole frames of a sink's types");
		at += size;
	}
	responder_sent(responder, responder->output_size);
}

static void serve(struct responder *responder)
{
	for (;;) {
		while (responder_step(responder))
			read_output(responder);
		read_output(responder);

		uint64_t deadline_us = responder_deadline(responder);

		if (responder->clock == LOOP_CLOCK_VIRTUAL || deadline_us == TIME_NEVER ||
		    deadline_us <= dpsink_time_us(responder->sink))
			return;
		emulator_advance_to(responder->sink, deadline_us);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };
	uint8_t choice = take_byte(&input);
	size_t piece_size = 1U + take_byte(&input);
	struct dpsink *sink = play_sink(choice / 2U);
	struct responder *responder = responder_create(sink, (enum loop_clock)(choice % 2U));

	while (input.size && responder->state <= RESPONDER_OPEN &&
	       !responder_input_is_full(responder)) {
		size_t room;
		uint8_t *space = responder_input_space(responder, &room);
		struct input piece = take_part(&input, room < piece_size ? room : piece_size);

		memcpy(space, piece.data, piece.size);
		responder_received(responder, piece.size);
		serve(responder);
	}
	responder->source_is_finished = true;
	serve(responder);
	responder_destroy(responder);
	fuzz_require(!emulator_has_source(sink), "the sink is free for the next source");
	dpsink_destroy(sink);
	return 0;
}
