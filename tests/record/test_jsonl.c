#include "core/base/array.h"
#include "core/record/trace/json.h"
#include "tests/support/playback.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEADER "{\"format\":\"dpsink-trace\",\"version\":1}"
#define PINS "{\"time_us\":2,\"type\":\"pins\",\"incidental\":false,\"pins\":3}"
#define NOTE_START "{\"time_us\":2,\"type\":\"note\",\"incidental\":false,\"topic\":\"\",\"text\":"
#define WITH_TEXT_COUNT 2U

/* What version-1.jsonl holds. Static, so that padding is zero. */
static const struct dpsink_event events[] = {
	{ 1, DPSINK_EVENT_AUX, .aux = { { 300, 2, { 0, 0x77 } }, 1, 1, 4, { 0x90, 2, 2, 0 } } },
	{ 2, DPSINK_EVENT_PINS, 1, .pins = 3 },
	{ 3, DPSINK_EVENT_LINK,
	  .link = { 8100, 2, 4, 3, 1, { 1, 3, 7, 0 }, { 5, 6, 7, 8 }, { 9, 10, 11, 12 } } },
	{ 4, DPSINK_EVENT_POWER, .power = POWER_D3_AUX_ON },
	{ 5, DPSINK_EVENT_MILESTONE, .milestone = MILESTONE_VIDEO_OFF },
	{ 6, DPSINK_EVENT_PANEL, .panel = { { 100000, 200000, 300000 }, 3 } },
	{ 7, DPSINK_EVENT_SOURCE, .source = { 1, 7, 3200 } },
	{ 8, DPSINK_EVENT_TX, .tx = { 2700, 4, 2, { 5, 6, 7, 8 } } },
	{ 9, DPSINK_EVENT_VIDEO,
	  .video = { { { 241500, 2560, 2720, 1440, 1481 }, 24, 8, 1, 2 }, VIDEO_VALID } },
	{ 10, DPSINK_EVENT_RAILS, .rails = 5 },
	{ 1ULL << 40, DPSINK_EVENT_GAP, .lost_count = 70000 },
	{ (1ULL << 40) + 1, DPSINK_EVENT_FINDING,
	  .finding = { "an-id", "\"\n€", "\xe2", SEVERITY_ERROR } },
	{ (1ULL << 40) + 2, DPSINK_EVENT_NOTE, .note = { "scenario", "caf\xe9" } },
};

static const struct playback *play_text(const char *text)
{
	return play_back(&recording_jsonl, text, strlen(text), 7);
}

static void expect_events(const struct playback *playback)
{
	size_t plain_count = ARRAY_SIZE(events) - WITH_TEXT_COUNT;
	const struct dpsink_event *rest = playback->events + plain_count;

	ck_assert_msg(playback->result == DPSINK_OK, "%s", dpsink_error_message());
	ck_assert(!playback->was_cut_short);
	ck_assert_uint_eq(playback->count, ARRAY_SIZE(events));
	ck_assert_mem_eq(playback->events, events, plain_count * sizeof(*events));
	ck_assert_str_eq(rest[0].finding.id, "an-id");
	ck_assert_str_eq(rest[0].finding.text, "\"\n€");
	ck_assert_str_eq(rest[0].finding.mend, "\xe2");
	ck_assert_uint_eq(rest[0].finding.severity, SEVERITY_ERROR);
	ck_assert_str_eq(rest[1].note.topic, "scenario");
	ck_assert_str_eq(rest[1].note.text, "caf\xe9");
}

/* Users keep their traces, so that file is never edited. */
START_TEST(version_1_opens_for_ever)
{
	static uint8_t bytes[4096];
	FILE *file = fopen(SOURCE_DIR "/tests/record/version-1.jsonl", "re");
	size_t size = fread(bytes, 1, sizeof(bytes), file);

	fclose(file);
	ck_assert(recording_jsonl.recognises(bytes, size));
	ck_assert(!recording_pcap.recognises(bytes, size));
	expect_events(play_back(&recording_jsonl, bytes, size, size));
}
END_TEST

START_TEST(a_cut_anywhere_keeps_the_whole_events_before_it)
{
	size_t size;
	size_t line_count = 0;
	char *text = trace_bytes(".jsonl", events, ARRAY_SIZE(events), &size);

	expect_events(play_back(&recording_jsonl, text, size, 1));
	for (size_t cut = 1; cut < size; cut++) {
		const struct playback *playback = play_back(&recording_jsonl, text, cut, cut);

		line_count += text[cut] == '\n';
		if (!line_count) {
			expect_refusal(playback, "ends before its header");
			continue;
		}
		ck_assert_int_eq(playback->result, DPSINK_OK);
		ck_assert_uint_eq(playback->count, line_count - 1);
		ck_assert(playback->was_cut_short == (text[cut] != '\n' && text[cut - 1] != '\n'));
	}
	free(text);
}
END_TEST

START_TEST(utf16_reads_the_same)
{
	static const uint16_t units[] = u"\ufeff" HEADER "\r\n" NOTE_START "\"€😀\"}\r\n";
	bool is_big_endian = _i & 1;
	uint8_t bytes[sizeof(units)];
	size_t size = 0;

	for (const uint16_t *unit = units + _i / 2; *unit; unit++, size += 2) {
		bytes[size + is_big_endian] = (uint8_t)*unit;
		bytes[size + !is_big_endian] = (uint8_t)(*unit >> 8);
	}
	ck_assert(recording_jsonl.recognises(bytes, size));

	const struct playback *playback = play_back(&recording_jsonl, bytes, size, 3);

	ck_assert_uint_eq(playback->count, 1);
	ck_assert_str_eq(playback->events[0].note.text, "€😀");
}
END_TEST

static const char *const refusals[][2] = {
	{ "{\"format\":\"dpsink-trace\",\"version\":2}\n" PINS, "line 1: the trace has version 2" },
	{ HEADER "\n" NOTE_START "\"caf\xe9\"}\n", "line 2: not UTF-8" },
	{ PINS "\n", "line 1: a trace must start with" },
	{ "\xef\xbb\xbf" HEADER "\r\n\r\n" PINS "\r\n{\x1b\r\n", "line 4: broken JSON" },
	{ HEADER "\n" PINS "\n" HEADER "\n", "line 3: a second trace" },
	{ HEADER "\r{\"time_us\":-1}\r", "line 2: an event's \"time_us\"" },
	{ HEADER "\n" NOTE_START "\"\",\"text_bytes\":\"41 00\"}",
	  "line 2: an event's \"text_bytes" },
};

START_TEST(bad_input_is_refused_by_line)
{
	expect_refusal(play_text(refusals[_i][0]), refusals[_i][1]);
}
END_TEST

START_TEST(a_line_has_a_limit_that_the_writer_keeps)
{
	char *text = calloc(JSONL_LINE_MAX + 2, 1);
	struct dpsink_event event = { .type = DPSINK_EVENT_FINDING,
				      .finding = { text, text, text } };
	size_t size;

	memset(text, '{', JSONL_LINE_MAX + 1);
	expect_refusal(play_text(text), "line 1: longer than the limit of 2 MiB");
	text[JSONL_TEXT_MAX + 1] = '\0';
	memset(text, 0xff, JSONL_TEXT_MAX);

	char *trace = trace_bytes(".jsonl", &event, 1, &size);
	const struct playback *playback = play_back(&recording_jsonl, trace, size, size);

	ck_assert_uint_eq(playback->count, 1);
	ck_assert_uint_eq(strspn(playback->events[0].finding.mend, "\xff"), JSONL_TEXT_MAX);
	ck_assert_ptr_nonnull(strstr(trace, "\"mend_cut\":true"));
	free(trace);
	free(text);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, version_1_opens_for_ever);
	tcase_add_test(tests, a_cut_anywhere_keeps_the_whole_events_before_it);
	tcase_add_loop_test(tests, utf16_reads_the_same, 0, 4);
	tcase_add_loop_test(tests, bad_input_is_refused_by_line, 0, ARRAY_SIZE(refusals));
	tcase_add_test(tests, a_line_has_a_limit_that_the_writer_keeps);
}
