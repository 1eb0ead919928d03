/* The adapter's side of the two byte streams. */
#include "tests/adapter/adapter_rig.h"

#include <string.h>

#define READ_REVISION BYTES(0x90, 0x00, 0x00, 0x00)
#define PART_TIMEOUT_US 250000U

static struct adapter *const adapter = &adapter_rig.adapter;
static const struct sink_command plug = { .type = COMMAND_PLUG };

static void expect_nothing(void)
{
	struct usb_frame frame;

	ck_assert(!adapter_rig_read(&frame));
}

static void flood(unsigned count)
{
	while (count--)
		ck_assert_uint_eq(adapter_rig_aux(READ_REVISION).size, 2);
}

START_TEST(with_no_host_it_is_a_panel_that_queues_nothing)
{
	adapter_rig_power_up();
	ck_assert_uint_eq(adapter_rig.pins, DPSINK_PIN_HPD);
	ck_assert_uint_eq(adapter_rig_aux(READ_REVISION).bytes[1], 0x11);
	expect_nothing();
}
END_TEST

START_TEST(hello_drops_the_queue_and_counts_anew)
{
	struct usb_welcome welcome = { .hello = { USB_MAGIC, 99, 0xfeedU } };
	struct usb_tick tick;

	adapter_rig_start();
	flood(5000);
	adapter_rig_send(USB_HELLO, &welcome.hello, sizeof(welcome.hello));
	adapter_rig_answer(USB_WELCOME, &welcome, sizeof(welcome));
	ck_assert_uint_eq(welcome.hello.version, 1);
	ck_assert_uint_eq(welcome.hello.nonce, 0xfeed);
	ck_assert_uint_eq(welcome.edid_capacity, 32768);

	adapter_rig_send(USB_ALARM, NULL, 0);
	ck_assert_uint_eq(adapter_rig_result(), COMMAND_DONE);
	adapter_rig_answer(USB_TICK, &tick, sizeof(tick));
	ck_assert_uint_eq(tick.sequence, 0);
	ck_assert_uint_eq(tick.dropped, 0);

	adapter_forget_host(adapter);
	flood(1);
	expect_nothing();
}
END_TEST

START_TEST(a_run_of_noise_gets_one_answer)
{
	adapter_rig_start();
	adapter_rig_write(BYTES(1, 2, USB_FRAME_MARK, 2, 200, USB_FRAME_MARK, 2, 0, 0, 0, 9));
	ck_assert_uint_eq(adapter_rig_result(), USB_RESULT_CORRUPT);
	ck_assert_int_eq(adapter_rig_execute(&plug), COMMAND_DONE);
	adapter_rig_send(USB_TICK, NULL, 0);
	ck_assert_uint_eq(adapter_rig_result(), USB_RESULT_UNKNOWN);
	expect_nothing();
}
END_TEST

START_TEST(a_frame_may_come_a_byte_at_a_time)
{
	uint8_t wire[USB_FRAME_MAX];
	size_t size = usb_encode(USB_PEEK, &(struct usb_peek){ 0, 2 }, 8, wire);
	struct usb_result answer;

	adapter_rig_start();
	for (size_t i = 0; i < size; i++) {
		adapter_rig_wait(PART_TIMEOUT_US - 1);
		expect_nothing();
		adapter_rig_write(wire + i, 1);
	}
	adapter_rig_answer(USB_RESULT, &answer, sizeof(answer));
	ck_assert_mem_eq(answer.data, "\x11\x0a\0", 3);
}
END_TEST

START_TEST(a_frame_that_was_cut_short_does_not_swallow_the_next)
{
	adapter_rig_start();
	adapter_rig_write(BYTES(USB_FRAME_MARK, USB_COMMAND, 100, 1));
	adapter_rig_send(USB_COMMAND, &plug, sizeof(plug));
	expect_nothing();
	adapter_rig_wait(PART_TIMEOUT_US);
	ck_assert_uint_eq(adapter_rig_result(), USB_RESULT_CORRUPT);
	ck_assert_uint_eq(adapter_rig_result(), COMMAND_DONE);
}
END_TEST

START_TEST(a_full_queue_drops_events_and_says_how_many)
{
	struct usb_frame frame;
	struct dpsink_event event;
	struct usb_tick tick;
	uint32_t sequence;
	uint32_t count = 0;

	adapter_rig_start();
	flood(5000);
	adapter_rig_send(USB_COMMAND, &plug, sizeof(plug));
	while (adapter_rig_read(&frame) && frame.type == USB_EVENT) {
		ck_assert(usb_decode_event(&frame, &event, &sequence));
		ck_assert_uint_eq(sequence, count++);
	}
	ck_assert_uint_gt(count, 1000);
	ck_assert_uint_eq(frame.type, USB_RESULT);
	adapter_rig_answer(USB_TICK, &tick, sizeof(tick));
	ck_assert_uint_eq(tick.sequence, 5000);
	ck_assert_uint_eq(tick.dropped, 5000 - count);
	expect_nothing();
}
END_TEST

START_TEST(a_host_that_stops_reading_is_held_back_and_loses_no_answer)
{
	static uint8_t wire[ADAPTER_OUTPUT_SIZE * 4];
	size_t size = 0;
	size_t sent = 0;
	size_t frame_size = 0;

	adapter_rig_start();
	while (size + USB_FRAME_MAX < sizeof(wire))
		size += frame_size =
			usb_encode(USB_PEEK, &(struct usb_peek){ 0, 3 }, 8, wire + size);
	for (; adapter_can_receive(adapter); sent += USB_PACKET_SIZE)
		adapter_rig_write(wire + sent, USB_PACKET_SIZE);
	if (sent % frame_size == 0)
		ck_abort_msg("the test needs a frame to be held back by half");

	adapter_rig_wait(4 * (uint64_t)PART_TIMEOUT_US);
	for (size_t i = 0; i < sent / frame_size; i++)
		ck_assert_uint_eq(adapter_rig_result(), COMMAND_DONE);
	adapter_rig_write(wire + sent, frame_size - sent % frame_size);
	ck_assert_uint_eq(adapter_rig_result(), COMMAND_DONE);
	expect_nothing();
}
END_TEST

START_TEST(an_alarm_follows_the_events_before_it)
{
	struct usb_tick tick;

	adapter_rig_start();
	adapter_rig_execute(&(struct sink_command){ .type = COMMAND_IRQ, .irq_width_us = 600 });
	ck_assert_uint_eq(adapter_rig.pins, 0);
	adapter_rig_send(USB_ALARM, &(uint64_t){ 900 }, 8);
	ck_assert_uint_eq(adapter_rig_result(), COMMAND_DONE);

	adapter_rig_wait(950);
	ck_assert_uint_eq(adapter_rig.pins, DPSINK_PIN_HPD);
	ck_assert_uint_eq(adapter_rig.edge_us, 600);
	adapter_rig_answer(USB_TICK, &tick, sizeof(tick));
	ck_assert_uint_eq(tick.time_us, 950);
	ck_assert_uint_eq(tick.sequence, 3); /* Two edges and the milestone */
}
END_TEST

/* Mostly small words, since a large one is nearly always refused. */
static struct sink_command draw_command(void)
{
	static const uint32_t limits[] = { 2, 17, 65, 300, 0x100010, UINT32_MAX };
	uint32_t words[sizeof(struct sink_command) / 4];
	struct sink_command command;

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		words[i] = draw(limits[draw(ARRAY_SIZE(limits))]);
		if (draw(16) == 0)
			words[i] = ~words[i];
	}
	memcpy(&command, words, sizeof(command));
	command.type = draw(COMMAND_COUNT + 1);
	return command;
}

START_TEST(any_bytes_are_safe_as_a_command_and_a_refusal_changes_nothing)
{
	static uint8_t before[sizeof(struct sink)];
	unsigned counts[COMMAND_NO_ROOM + 1] = { 0 };
	uint8_t request[AUX_REQUEST_MAX];

	adapter_rig_start();
	for (unsigned i = 0; i < 8000; i++) {
		struct sink_command command = draw_command();

		memcpy(before, &adapter->sink, sizeof(before));

		adapter_rig_send(USB_COMMAND, &command, sizeof(command));

		uint32_t result = adapter_rig_result();

		ck_assert_uint_le(result, COMMAND_NO_ROOM);
		counts[result]++;
		if (result != COMMAND_DONE)
			ck_assert(memcmp(before, (const uint8_t *)&adapter->sink, sizeof(before)) ==
				  0);
		adapter_rig_aux(request, draw_request(request));
		adapter_rig_wait(draw(100));
	}
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		ck_assert_uint_gt(counts[i], 50);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, with_no_host_it_is_a_panel_that_queues_nothing);
	tcase_add_test(tests, hello_drops_the_queue_and_counts_anew);
	tcase_add_test(tests, a_run_of_noise_gets_one_answer);
	tcase_add_test(tests, a_frame_may_come_a_byte_at_a_time);
	tcase_add_test(tests, a_frame_that_was_cut_short_does_not_swallow_the_next);
	tcase_add_test(tests, a_full_queue_drops_events_and_says_how_many);
	tcase_add_test(tests, a_host_that_stops_reading_is_held_back_and_loses_no_answer);
	tcase_add_test(tests, an_alarm_follows_the_events_before_it);
	tcase_add_test(tests, any_bytes_are_safe_as_a_command_and_a_refusal_changes_nothing);
}
