#include "core/base/array.h"
#include "tests/support/playback.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <string.h>

#define REQUEST "\x00\x01\x90\x02\x02\x00"
#define REPLY "\x00\x00\x00\x77"
#define HPD_LOW "\x02\x0e"
#define PACKET(ticks, bytes) add_packet(0, ticks, bytes, sizeof(bytes) - 1)

/* A capture, laid out by hand from the formats' specifications. */
static struct {
	bool is_big_endian;
	uint64_t classic_per_second; /* 0 for pcapng */
	size_t size;
	uint8_t bytes[2048];
} file;

static void add(size_t size, uint64_t number)
{
	for (size_t i = 0; i < size; i++)
		file.bytes[file.size++] =
			(uint8_t)(number >> 8 * (file.is_big_endian ? size - 1 - i : i));
}

static void add_words(const uint64_t *words, size_t count)
{
	for (size_t i = 0; i < count; i++)
		add(4, words[i]);
}

#define WORDS(...)                                                                                 \
	add_words((const uint64_t[]){ __VA_ARGS__ },                                               \
		  sizeof((const uint64_t[]){ __VA_ARGS__ }) / sizeof(uint64_t))

static void add_interface(unsigned link_type, unsigned resolution)
{
	WORDS(1, 28);
	add(2, link_type);
	add(6, 0);
	add(2, 9);
	add(2, 1);
	add(1, resolution);
	add(3, 0);
	WORDS(28);
}

static void start_pcapng(bool is_big_endian, unsigned link_type, unsigned resolution)
{
	memset(&file, 0, sizeof(file));
	file.is_big_endian = is_big_endian;
	WORDS(0x0a0d0d0a, 28, 0x1a2b3c4d);
	add(2, 1);
	add(2, 0);
	WORDS(UINT32_MAX, UINT32_MAX, 28);
	add_interface(link_type, resolution);
}

static void start_classic(bool is_big_endian, uint32_t magic, uint64_t per_second)
{
	memset(&file, 0, sizeof(file));
	file.is_big_endian = is_big_endian;
	file.classic_per_second = per_second;
	WORDS(magic);
	add(2, 2);
	add(2, 4);
	WORDS(0, 0, 65535, 275);
}

static void add_packet(unsigned interface, uint64_t ticks, const char *bytes, size_t size)
{
	size_t padded = (size + 3) / 4 * 4;
	uint64_t per_second = file.classic_per_second;

	if (per_second)
		WORDS(ticks / per_second, ticks % per_second, size, size);
	else
		WORDS(6, 32 + padded, interface, ticks >> 32, ticks, size, size);
	memcpy(file.bytes + file.size, bytes, size);
	file.size += per_second ? size : padded;
	if (!per_second)
		WORDS(32 + padded);
}

static const struct playback *play(void)
{
	ck_assert(recording_pcap.recognises(file.bytes, file.size));
	return play_back(&recording_pcap, file.bytes, file.size, 5);
}

static const struct {
	uint32_t magic;
	unsigned resolution;
	uint64_t per_second;
} clocks[] = {
	{ 0xa1b2c3d4, 0, 1000000 }, { 0xa1b23c4d, 0, 1000000000 },  { 0, 6, 1000000 },
	{ 0, 9, 1000000000 },       { 0, 18, 1000000000000000000 }, { 0, 0x85, 32 },
	{ 0, 0xbc, 1ULL << 60 },
};

START_TEST(any_byte_order_and_clock_gives_the_same_event)
{
	uint64_t second = clocks[_i / 2].per_second;

	if (clocks[_i / 2].magic)
		start_classic(_i % 2, clocks[_i / 2].magic, second);
	else
		start_pcapng(_i % 2, 275, clocks[_i / 2].resolution);
	PACKET(second / 2 * 5, REQUEST);
	PACKET(second / 2 * 5 + second / 32, REPLY);

	const struct playback *playback = play();
	static const struct dpsink_event expected = {
		2500000, DPSINK_EVENT_AUX,
		.aux = { { 31250, 2, { 0, 0x77 } }, 0, 0, 4, { 0x90, 2, 2, 0 } }
	};

	ck_assert_uint_eq(playback->count, 1);
	ck_assert_mem_eq(playback->events, &expected, sizeof(expected));
}
END_TEST

START_TEST(requests_pair_with_replies)
{
	uint64_t date_us = 1700000000000000;

	start_pcapng(false, 1, 6);
	add_interface(275, 6);
	add_packet(1, date_us, REPLY, 4);
	add_packet(1, date_us + 100, REQUEST, 6);
	add_packet(0, date_us + 120, REPLY, 4);
	add_packet(1, date_us + 600, REQUEST, 6);
	add_packet(1, date_us + 610, HPD_LOW, 2);
	add_packet(1, date_us + 620, REPLY, 4);
	add_packet(1, date_us + 900, REPLY, 4);
	add_packet(1, date_us + 800, REQUEST, 6);

	const struct playback *playback = play();
	static const struct dpsink_event expected[] = {
		{ 100, DPSINK_EVENT_AUX, .aux = { .request_size = 4, .request = { 0x90, 2, 2 } } },
		{ 600, DPSINK_EVENT_AUX,
		  .aux = { { 20, 2, { 0, 0x77 } }, 0, 0, 4, { 0x90, 2, 2 } } },
		{ 610, DPSINK_EVENT_PINS, .pins = 0 },
		{ 900, DPSINK_EVENT_GAP, .lost_count = 1 },
		{ 900, DPSINK_EVENT_AUX, .aux = { .request_size = 4, .request = { 0x90, 2, 2 } } },
	};

	ck_assert_uint_eq(playback->count, ARRAY_SIZE(expected));
	ck_assert_mem_eq(playback->events, expected, sizeof(expected));
}
END_TEST

START_TEST(our_capture_comes_back_and_a_cut_invents_no_silence)
{
	static const struct dpsink_event events[] = {
		{ 0, DPSINK_EVENT_PINS, .pins = DPSINK_PIN_HPD },
		{ 5, DPSINK_EVENT_AUX,
		  .aux = { .faulted = 1, .request_size = 3, .request = { 0x40 } } },
		{ 1ULL << 40, DPSINK_EVENT_GAP, .lost_count = 9 },
		{ 1ULL << 40, DPSINK_EVENT_AUX, .aux = { { 900, 32, { 1 } }, 1, 1, 32, { 0x80 } } },
	};
	size_t size;
	char *bytes = trace_bytes(".pcapng", events, ARRAY_SIZE(events), &size);
	const struct playback *playback = play_back(&recording_pcap, bytes, size, 1);

	ck_assert(!playback->was_cut_short);
	ck_assert_uint_eq(playback->count, ARRAY_SIZE(events));
	ck_assert_mem_eq(playback->events, events, sizeof(events));
	playback = play_back(&recording_pcap, bytes, size - 1, size);
	ck_assert(playback->result == DPSINK_OK && playback->was_cut_short);
	ck_assert_uint_eq(playback->count, ARRAY_SIZE(events) - 1);
	free(bytes);
}
END_TEST

/* One byte of a sound little-endian file, whose packet starts at 56. */
static const struct {
	size_t offset;
	uint8_t value;
	const char *message;
} damages[] = {
	{ 8, 0, "offset 0: damaged: the section has no byte order" },
	{ 12, 2, "offset 0: the capture has version 2" },
	{ 37, 0, "link type 19, not 275" },
	{ 48, 20, "offset 28: the time resolution" },
	{ 60, 41, "offset 56: damaged: no block has 41 bytes" },
	{ 62, 0x10, "offset 56: a record of 1048616 bytes is over the limit of 1 MiB" },
	{ 64, 1, "offset 56: a packet of interface 1" },
	{ 71, 0xff, "offset 56: the packet's time" },
	{ 76, 9, "offset 56: damaged: the packet is longer" },
	{ 80, 7, "offset 56: only 6 of the packet's 7 bytes" },
	{ 92, 0, "offset 56: damaged: the block's two lengths" },
};

START_TEST(damage_is_refused_by_offset)
{
	start_pcapng(false, 275, 6);
	PACKET(0, REQUEST);
	file.bytes[damages[_i].offset] = damages[_i].value;
	expect_refusal(play(), damages[_i].message);
}
END_TEST

START_TEST(two_channels_are_not_mixed)
{
	start_pcapng(false, 275, 6);
	add_interface(275, 6);
	PACKET(0, REQUEST);
	add_packet(1, 20, REPLY, 4);
	expect_refusal(play(), "frame.interface_id==1");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, any_byte_order_and_clock_gives_the_same_event, 0,
			    2 * ARRAY_SIZE(clocks));
	tcase_add_test(tests, requests_pair_with_replies);
	tcase_add_test(tests, our_capture_comes_back_and_a_cut_invents_no_silence);
	tcase_add_loop_test(tests, damage_is_refused_by_offset, 0, ARRAY_SIZE(damages));
	tcase_add_test(tests, two_channels_are_not_mixed);
}
