/* The sink's side of the protocol with no socket: what only a watcher or exact bytes can show. */
#include "core/source/client/backend.h"
#include "tests/support/suite.h"
#include "transports/socket/frame.h"
#include "transports/socket/responder.h"

#include <string.h>

#define HELLO(reports) 0x01, 6, 'D', 'P', 'S', 'K', 1, (reports)
#define IDLE 0x03, 5, 0, 0, 0, 0, WAIT_UNTIL_EDGE | WAIT_WITHOUT_LIMIT
#define FEED(...) feed((const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }))

static struct dpsink *sink;
static struct responder *responder;
static struct watcher watcher;
static struct dpsink_event last_video;

static void start(enum loop_clock clock)
{
	struct dpsink_panel *panel = dpsink_panel_load(NULL);

	ck_assert_ptr_nonnull(panel);
	sink = dpsink_create(panel);
	dpsink_panel_free(panel);
	responder = responder_create(sink, clock);
	ck_assert_ptr_nonnull(responder);
}

static void finish(void)
{
	responder_destroy(responder);
	dpsink_destroy(sink);
}

static void feed(const uint8_t *bytes, size_t size)
{
	size_t room;

	memcpy(responder_input_space(responder, &room), bytes, size);
	responder_received(responder, size);
	while (responder_step(responder))
		continue;
}

static void greet(enum loop_clock clock, uint8_t reports)
{
	start(clock);
	FEED(HELLO(reports));
	responder_sent(responder, responder->output_size);
}

/* Makes HPD fall and rise. */
static void cycle_power(void)
{
	emulator_report_rails(sink, 0);
	emulator_report_rails(sink, DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD);
	dpsink_advance(sink, 50000);
}

START_TEST(frames_may_arrive_a_byte_at_a_time)
{
	static const uint8_t requests[] = { HELLO(0), 0x03, 5, 0x34, 0x12, 0, 0, 0 };
	static const char answers[] = "\x90\x09\0\0\0\0\0\0\0\0\x01"
				      "\x81\x07"
				      "DPSK\x01\0\x01"
				      "\x83\x08\x34\x12\0\0\0\0\0\0";

	start(LOOP_CLOCK_VIRTUAL);
	for (size_t i = 0; i < sizeof(requests); i++)
		feed(&requests[i], 1);
	ck_assert_uint_eq(responder->output_size, sizeof(answers) - 1);
	ck_assert_mem_eq(responder->output, answers, sizeof(answers) - 1);
}
END_TEST

START_TEST(an_outside_change_releases_an_idle_source)
{
	greet(LOOP_CLOCK_VIRTUAL, 0);
	FEED(IDLE);
	ck_assert_uint_eq(responder->output_size, 0);
	ck_assert_uint_eq(responder_deadline(responder), TIME_NEVER);

	emulator_report_rails(sink, 0);

	ck_assert(responder_step(responder));
	ck_assert_uint_eq(responder->output[0], FRAME_PINS);
	ck_assert_uint_eq(responder->output[frame_size(responder->output)], FRAME_DONE);
}
END_TEST

static void wake_each_second(void *user)
{
	(void)user;
	watcher.wake_at_us = dpsink_time_us(sink) + 1000000;
}

START_TEST(a_virtual_wait_can_be_left_at_any_deadline)
{
	static const uint8_t idle[] = { IDLE };
	size_t room;

	greet(LOOP_CLOCK_VIRTUAL, 0);
	watcher = (struct watcher){ .on_wake = wake_each_second, .wake_at_us = 1000000 };
	emulator_watch(sink, &watcher);
	memcpy(responder_input_space(responder, &room), idle, sizeof(idle));
	responder_received(responder, sizeof(idle));
	for (uint64_t seconds = 0; seconds < 5; seconds++) {
		ck_assert(responder_step(responder));
		ck_assert_uint_eq(dpsink_time_us(sink), seconds * 1000000);
	}
}
END_TEST

START_TEST(a_source_that_leaves_edges_unread_is_dropped)
{
	greet(LOOP_CLOCK_REAL, 0);
	for (size_t i = 0; i < RESPONDER_OUTPUT_SIZE / PINS_SIZE; i++)
		cycle_power();
	ck_assert_int_eq(responder->state, RESPONDER_OVERRUN);
	ck_assert_uint_le(responder->output_size, RESPONDER_OUTPUT_SIZE);

	responder_destroy(responder);
	responder = NULL;
	ck_assert(!emulator_has_source(sink));
}
END_TEST

static void keep_video(void *user, const struct dpsink_event *event)
{
	(void)user;
	if (event->type == DPSINK_EVENT_VIDEO)
		last_video = *event;
}

START_TEST(video_has_optional_fields_and_may_be_empty)
{
	const struct video_report *video = &last_video.video.report;

	greet(LOOP_CLOCK_VIRTUAL, DPSINK_REPORT_VIDEO);
	dpsink_on_event(sink, keep_video, NULL);
	FEED(0x05, 14, 0x14, 0x44, 0x02, 0, 0x80, 0x07, 0x98, 0x08, 0x38, 0x04, 0x65, 0x04, 24, 8);
	ck_assert_uint_eq(video->timing.pixel_khz, 148500);
	ck_assert_uint_eq(video->timing.h_active, 1920);
	ck_assert_uint_eq(video->timing.h_total, 2200);
	ck_assert_uint_eq(video->timing.v_active, 1080);
	ck_assert_uint_eq(video->timing.v_total, 1125);
	ck_assert_uint_eq(video->bits_per_pixel, 24);
	ck_assert_uint_eq(video->bit_sixteenths, 8);
	ck_assert_uint_eq(video->compressed, 0);

	FEED(0x05, 0);
	ck_assert_uint_eq(video->timing.pixel_khz, 0);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, NULL, finish);
	tcase_add_test(tests, frames_may_arrive_a_byte_at_a_time);
	tcase_add_test(tests, an_outside_change_releases_an_idle_source);
	tcase_add_test(tests, a_virtual_wait_can_be_left_at_any_deadline);
	tcase_add_test(tests, a_source_that_leaves_edges_unread_is_dropped);
	tcase_add_test(tests, video_has_optional_fields_and_may_be_empty);
}
