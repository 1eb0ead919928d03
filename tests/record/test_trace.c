#include "core/base/array.h"
#include "core/record/trace/trace.h"
#include "tests/support/playback.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* So a kill between two flushes leaves no half record. */
START_TEST(a_full_buffer_is_written_between_events)
{
	char path[] = "/tmp/dpsink-XXXXXX.jsonl";
	int file = mkstemps(path, (int)strlen(".jsonl"));
	struct trace *trace = trace_open(NULL, path, NULL);
	off_t header_size = lseek(file, 0, SEEK_END);

	unlink(path);
	for (uint64_t time_us = 0; time_us < 6000; time_us++) {
		struct dpsink_event event = { .time_us = time_us, .type = DPSINK_EVENT_PINS };
		char last = 0;

		ck_assert_int_eq(trace_write(trace, &event), DPSINK_OK);
		ck_assert_int_eq(pread(file, &last, 1, lseek(file, 0, SEEK_END) - 1), 1);
		ck_assert_int_eq(last, '\n');
	}
	ck_assert_int_gt(lseek(file, 0, SEEK_END), header_size);
	ck_assert_int_eq(trace_close(trace), DPSINK_OK);
	close(file);
}
END_TEST

START_TEST(a_dump_keeps_to_its_syntax_and_to_the_sinks_link)
{
	static const struct dpsink_event events[] = {
		{ 9, DPSINK_EVENT_PINS, .pins = DPSINK_PIN_HPD },
		{ 5, DPSINK_EVENT_PINS, .pins = 0 },
		{ 12, DPSINK_EVENT_LINK, .link = { .rate_mbps = 2700, .hop = 1 } },
	};
	size_t size;
	char *text = trace_bytes(".vcd", events, ARRAY_SIZE(events), &size);

	ck_assert_ptr_nonnull(strstr(text, "$comment a \"title\" ?end ? $end\n"));
	ck_assert_pstr_eq(strstr(text, "#9"), "#9\n1%\n0&\n0%\n#13\n");
	free(text);
}
END_TEST

/* Returns the size of a trace of that many notes, each of whose texts is gone at once. */
static off_t write_notes(unsigned count, bool defers, bool drops)
{
	char path[] = "/tmp/dpsink-XXXXXX.jsonl";
	int file = mkstemps(path, (int)strlen(".jsonl"));
	struct trace *trace = trace_open(NULL, path, NULL);
	char text[1000];

	unlink(path);
	if (defers)
		trace_defer(trace);
	for (unsigned i = 0; i < count; i++) {
		struct dpsink_event event = { i, DPSINK_EVENT_NOTE, .note = { "scenario", text } };

		snprintf(text, sizeof(text), "%900u", i);
		ck_assert_int_eq(trace_write(trace, &event), DPSINK_OK);
		text[0] = '\0';
	}
	if (drops)
		trace_drop_deferred(trace);
	ck_assert_int_eq(trace_close(trace), DPSINK_OK);

	off_t size = lseek(file, 0, SEEK_END);

	close(file);
	return size;
}

START_TEST(deferred_events_are_all_written_unless_dropped)
{
	ck_assert_int_eq(write_notes(10, true, false), write_notes(10, false, false));
	ck_assert_int_eq(write_notes(10, true, true), write_notes(0, false, false));
	/* These overflow the backlog, so that none is left to drop. */
	ck_assert_int_eq(write_notes(5000, true, true), write_notes(5000, false, false));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, deferred_events_are_all_written_unless_dropped);
	tcase_add_test(tests, a_full_buffer_is_written_between_events);
	tcase_add_test(tests, a_dump_keeps_to_its_syntax_and_to_the_sinks_link);
}
