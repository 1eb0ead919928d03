/* AUX requests, reports and commands, against the sink, the checker and the narrator. */
#include "core/judge/checker/checker.h"
#include "core/record/trace/narrator.h"
#include "tests/fuzz/support/fuzz.h"
#include "tests/fuzz/support/play.h"

/* A train of short HPD pulses may rightly go on for hours. */
#define EVENTS_MAX 2000U

struct listeners {
	struct narrator narrator;
	uint64_t time_us;
	size_t count;
};

static void on_event(void *user, const struct dpsink_event *event)
{
	struct listeners *audience = user;
	struct description description;

	fuzz_require(event->time_us >= audience->time_us, "events are in time order");
	audience->time_us = event->time_us;
	if (audience->count++ < EVENTS_MAX)
		narrate(&audience->narrator, event, &description);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };
	struct listeners audience = { 0 };
	struct dpsink *sink = play_sink(take_byte(&input));
	struct checker *checker = checker_open(sink);

	dpsink_on_event(sink, on_event, &audience);
	emulator_announce(sink);
	while (input.size && audience.count < EVENTS_MAX)
		play_next(sink, &input);
	checker_close(checker);
	dpsink_destroy(sink);
	return 0;
}
