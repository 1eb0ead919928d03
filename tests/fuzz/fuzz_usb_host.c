/* An adapter's bytes against the host's stream, and its events against the checker and narrator. */
#include "core/judge/checker/checker.h"
#include "core/record/trace/narrator.h"
#include "tests/fuzz/support/fuzz.h"
#include "tests/fuzz/support/play.h"
#include "tests/fuzz/support/usb.h"
#include "transports/usb/stream.h"

static struct usb_stream stream;

static void read_events(struct dpsink *sink, struct narrator *narrator)
{
	struct dpsink_event event;
	struct description description;

	while (usb_stream_take(&stream, &event)) {
		if (event.type == USB_STREAM_TICK)
			continue;
		narrate(narrator, &event, &description);
		emulator_advance_to(sink, event.time_us);
		emulator_publish(sink, &event);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };
	size_t piece_size = 1U + take_byte(&input);
	struct narrator narrator = { 0 };
	struct dpsink *sink = play_sink(0);
	struct checker *checker = checker_open(sink);

	memset(&stream, 0, offsetof(struct usb_stream, queue));
	usb_stream_await_welcome(&stream, 1);
	while (input.size) {
		uint8_t wire[USB_FRAME_MAX];
		struct input bytes = { wire, take_usb_bytes(&input, wire) };
		uint64_t before_us = stream.time_us;

		if (!bytes.size)
			usb_stream_note_damage(&stream);
		while (bytes.size) {
			struct input piece = take_part(&bytes, piece_size);

			usb_stream_feed(&stream, piece.data, piece.size);
		}
		fuzz_require(stream.time_us >= before_us, "the clock never goes back");
		read_events(sink, &narrator);
	}
	checker_close(checker);
	dpsink_destroy(sink);
	return 0;
}
