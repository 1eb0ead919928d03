#include "core/base/error.h"
#include "core/import/kernel_log.h"
#include "tests/support/suite.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define TAG "[drm:drm_dp_dpcd_read [drm_display_helper]] "
#define STAMP "[   12.000001] "
#define HEAD STAMP "i915 0000:00:02.0: " TAG "AUX B/DDI B/PHY B: "
#define CAPS "12 14 c4 81 01 1d 01 c4 6a 3f 04 00 00 00 84"
#define TWENTY CAPS " 10 11 12 13 14"
#define AMD STAMP "[HW_LINK_TRAINING]:dpcd_set\n"
#define TEXT_SIZE 16384U

static char story[TEXT_SIZE];
static struct log_record last;
static struct kernel_log *reader;

static void PRINTF_LIKE(1) tell(const char *format, ...)
{
	va_list arguments;
	size_t length = strlen(story);

	va_start(arguments, format);
	vsnprintf(story + length, sizeof(story) - length, format, arguments);
	va_end(arguments);
}

static int note(void *user, const struct log_record *record)
{
	last = *record;
	tell("%zu %c %x %d", record->channel, "RWS"[record->kind], record -> address,
	     record -> result);
	for (size_t i = 0; i < record->size; i++)
		tell(" %02x", record->data[i]);
	tell(";");
	return user ? DPSINK_ERROR_SYSTEM : 0;
}

static void close_reader(void)
{
	kernel_log_close(reader);
	reader = NULL;
}

static const char *read_pieces(const char *text, size_t size, size_t piece)
{
	uint64_t line;
	int result = 0;

	close_reader();
	reader = kernel_log_open(note, NULL);
	story[0] = '\0';
	for (size_t i = 0; i < size; i += piece)
		result |= kernel_log_feed(reader, (const uint8_t *)text + i,
					  size - i < piece ? size - i : piece);
	ck_assert_int_eq(result | kernel_log_finish(reader), 0);
	uint64_t damaged = kernel_log_damaged(reader, &line);

	if (damaged > 0)
		tell("%" PRIu64 " damaged from %" PRIu64, damaged, line);
	return story;
}

static const char *read_text(const char *text)
{
	return read_pieces(text, strlen(text), strlen(text));
}

struct example {
	const char *text;
	const char *story;
};

static const struct example messages[] = {
	{ HEAD "0x00100 AUX <- (ret=  2) 0a 84\n", "0 W 100 2 0a 84;" },
	{ HEAD "0x00000 AUX -> (ret= -6)\n" HEAD "0xf0000 AUX -> (ret=-110)\n",
	  "0 R 0 -6;0 R f0000 -110;" },
	{ HEAD "0x00000 AUX -> (ret=200) " TWENTY "\n", "0 R 0 200 " TWENTY ";" },
	{ HEAD "0x00202 AUX -> (ret=  0) 77 77\n" HEAD "0x00202 AUX -> (ret=  0)\n",
	  "0 R 202 2 77 77;0 R 202 0;" },
	{ HEAD "Base DPCD: " CAPS "\n" HEAD "DPCD: " CAPS "\n" HEAD "DPCD: " CAPS "\n",
	  "0 S 0 15 " CAPS ";0 S 2200 15 " CAPS ";0 S 0 15 " CAPS ";" },
	{ HEAD "DPCD DFP: 0b f0 1a 1e\n" STAMP
	       "[drm:intel_edp_init_dpcd [i915]] eDP DPCD: 03 9b 00\n",
	  "0 S 80 4 0b f0 1a 1e;0 S 700 3 03 9b 00;" },
	{ STAMP "[drm:f [i915]] [ENCODER:9:DDI B][DPRX] LTTPR common capabilities: "
		"20 1e 80 aa 04 00 01 03\n",
	  "0 S f0000 8 20 1e 80 aa 04 00 01 03;" },
	{ HEAD
	  "DP branch: OUI 90-cc-24 dev-ID SYNA\\001\\n HW-rev 1.2 SW-rev 5.200 quirks 0x0008\n",
	  "0 S 500 12 90 cc 24 53 59 4e 41 01 0a 12 05 c8;" },
	{ HEAD "DP sink: OUI 00-1c-f8 dev-ID  HW-rev 0.0 SW-rev 0.0 quirks 0x0000\n",
	  "0 S 400 12 00 1c f8 00 00 00 00 00 00 00 00 00;" },
	{ AMD " 0x202 Lane01Status = 11\n 0x203 Lane23Status = 7\n \n" AMD
	      " LTTPR Repeater ID: 1\n 0xF0033 Lane01AdjustRequest = 0\n"
	      " 0xF0034 Lane23AdjustRequest = cc\n",
	  "0 R 202 2 11 07;0 R f0033 2 00 cc;" },
	{ AMD " 100 rate = 1e\n 101 lane = 4 framing = 1\n 107 spread = 10\n" AMD
	      " 0x102 pattern = 1\n" AMD
	      " 0x102 VS set = 1  PE set = 2 max VS Reached = 0  max PE Reached = 1\n",
	  "0 W 100 1 1e;0 W 101 1 84;0 W 107 1 10;0 W 102 1 21;0 W 103 1 31;" },
};

static const struct example oddities[] = {
	{ "# A title\nW 0x00600 02\nR 0x00202 77 77 # locked\nR 0xf0000 20",
	  "0 W 600 1 02;0 R 202 2 77 77;0 R f0000 1 20;" },
	{ "My log:\nDPDDC-B: 0x00021 AUX -> (ret= 1) 00\nDPDDC-B: 0x00021 AUX -> (ret= 1) 01\nbad\n",
	  "0 R 21 1 00;0 R 21 1 01;" },
	{ "> > " HEAD "0x00100 AUX <- (ret=3D  2) 0=\na=C2=A084=20\n", "0 W 100 2 0a 84;" },
	{ "\033[32m" STAMP "\033[0m" TAG "a: 0x00100 AUX <- (ret=  1) 0a\r", "0 W 100 1 0a;" },
	{ HEAD "0x00100 AUX <- (ret= 1) 0a " HEAD "0x00101 AUX <- (ret= 1) 84\n",
	  "0 W 100 1 0a;0 W 101 1 84;" },
	{ STAMP "[drm:radeon_dp_getdpcd], DPCD: \n" STAMP "[drm:radeon_dp_getdpcd], 11 \n" STAMP
		"0a \n84\n01\n01\n00\n01\n" STAMP "[drm:radeon_dp_getdpcd], 80\n" STAMP "\n",
	  "0 S 0 8 11 0a 84 01 01 00 01 80;" },
	{ HEAD "Failed to read DPCD: 12\n" HEAD "native defer\n" HEAD "DPCD: unreadable\n", "" },
	{ HEAD "0x00202 AUX -> (ret=  1) 11\n" AMD " 0x102 pattern = 1\n", "0 R 202 1 11;" },
	{ "\n" HEAD "0x00100 AUX <- (ret=  2) 0a\n" HEAD "0x00101 AUX <- (ret=  1) 84\n",
	  "0 W 101 1 84;1 damaged from 2" },
	{ HEAD "0x00100 AUX <- (ret=  2) 0a\nDec 02 is when it broke\n", "1 damaged from 1" },
	{ HEAD "0x00100 AUX <- (ret=  1) 0a 84\n", "1 damaged from 1" },
	{ HEAD "0x00100 AUX <- (ret=  2) 0a 8g\n", "1 damaged from 1" },
	{ HEAD "0x0010 AUX <- (ret=  1) 0a\n", "1 damaged from 1" },
	{ HEAD "0x001", "1 damaged from 1" },
	{ "100 AUX <- (ret=  1) 0a\n", "1 damaged from 1" },
	{ HEAD "Base DPCD: 12 14\n" HEAD "DPCD: " CAPS, "0 S 2200 15 " CAPS ";1 damaged from 1" },
	{ AMD " 0x202 Lane01Status = 11\n", "1 damaged from 2" },
	{ "R 0x00202 7\nW 0x00102\n", "2 damaged from 1" },
};

START_TEST(reads_each_message_in_any_pieces)
{
	const struct example *example = &messages[_i];

	ck_assert_str_eq(read_text(example->text), example->story);
	ck_assert_str_eq(read_pieces(example->text, strlen(example->text), 1), example->story);
}
END_TEST

START_TEST(reads_or_counts_each_oddity)
{
	ck_assert_str_eq(read_text(oddities[_i].text), oddities[_i].story);
}
END_TEST

static void wrap(char *out, const char *text, size_t width, const char *mark, bool eats_space)
{
	size_t column = 0;

	for (; *text; text++) {
		if (column == width && *text != '\n') {
			out += snprintf(out, strlen(mark) + 1, "%s", mark);
			column = 0;
			if (eats_space && *text == ' ')
				continue;
		}
		*out++ = *text;
		column = *text == '\n' ? 0 : column + 1;
	}
	*out = '\0';
}

START_TEST(wrapping_at_any_width_changes_nothing)
{
	static const char *const marks[] = { "\n", "\n> ", "=\r\n" };
	char text[TEXT_SIZE];

	for (size_t width = 16; width < 200; width++)
		for (int i = 0; i < COUNT(marks); i++) {
			wrap(text, messages[_i].text, width, marks[i], i == 1);
			ck_assert_msg(strcmp(read_text(text), messages[_i].story) == 0,
				      "%s\ngave %s", text, story);
			ck_assert_msg(last.time_us == 12000001, "wrong time in %s", text);
		}
}
END_TEST

START_TEST(wide_encodings_change_nothing)
{
	const char *text = HEAD "0x00100 AUX <- (ret=  2) 0a\xa0"
				"84\r\n";
	size_t unit = _i & 1 ? 4 : 2;
	size_t low = _i & 2 ? unit - 1 : 0;
	char wide[TEXT_SIZE] = { 0 };
	size_t size = 0;

	if (_i & 4) {
		wide[low] = '\xff';
		wide[low ? low - 1 : 1] = '\xfe';
		size = unit;
	}
	for (; *text; text++, size += unit)
		wide[size + low] = *text;
	ck_assert_str_eq(read_pieces(wide, size, 3), "0 W 100 2 0a 84;");
	ck_assert_uint_eq(last.time_us, 12000001);
}
END_TEST

static const struct {
	const char *prefix;
	uint64_t time_us;
	bool is_precise;
} prefixes[] = {
	{ "", 0, false },
	{ "kernel: i915 0000:00:02.0: " TAG, 0, false },
	{ "\xef\xbb\xbf<7>" STAMP TAG, 12000001, true },
	{ "[  1 12.000007] [drm_dp_dpcd_read] ", 12000007, true },
	{ "Jan 02 03:04:05.000006 host kernel: i915 0000:00:02.0: " TAG, 11045000006, true },
	{ "d\xc3\xa9\x63. 02 03:04:05 host kernel: " TAG, 11045000000, false },
	{ "Jan  2 03:04:05 host kernel: " STAMP TAG, 12000001, true },
	{ "2024-01-02T03:04:05,000006+01:00 " TAG, 11045000006, true },
	{ "[Tue Jan  2 03:04:05 2024] " TAG, 11045000000, false },
	{ "01-02 03:04:05.678     0     0 D         : " TAG, 11045678000, false },
	{ "7,1234,12000001,-;" TAG, 12000001, true },
};

START_TEST(reads_each_prefix)
{
	char text[TEXT_SIZE];

	snprintf(text, sizeof(text), "%sfde50000.dp: 0x00021 AUX -> (ret=  1) 00\n",
		 prefixes[_i].prefix);
	ck_assert_str_eq(read_text(text), "0 R 21 1 00;");
	ck_assert_str_eq(kernel_log_channel(reader, 0)->name, "fde50000.dp");
	ck_assert(last.has_time == (prefixes[_i].time_us != 0));
	ck_assert_uint_eq(last.time_us, prefixes[_i].time_us);
	ck_assert(last.time_is_precise == prefixes[_i].is_precise);
}
END_TEST

START_TEST(time_goes_on_past_midnight)
{
	read_text("Jan 02 23:59:59 h kernel: a: 0x00021 AUX -> (ret=  1) 00\r\n"
		  "Jan 03 00:00:01 h kernel: a: 0x00021 AUX -> (ret=  1) 00\r\n");
	ck_assert_uint_eq(last.time_us, 86401000000);
	ck_assert_uint_eq(last.line, 2);
}
END_TEST

START_TEST(two_cards_may_share_a_name)
{
	size_t index;

	ck_assert_str_eq(read_text(HEAD "0x00021 AUX -> (ret=  1) 00\n"
					"i915 0000:03:00.0: " TAG
					"AUX B/DDI B/PHY B: 0x00021 AUX -> (ret=  1) 01\n"
					"i915 0000:00:02.0: " TAG "eDP DPCD: 03 9b 00\n"),
			 "0 R 21 1 00;1 R 21 1 01;0 S 700 3 03 9b 00;");
	ck_assert_int_eq(kernel_log_choose(reader, NULL, &index), DPSINK_ERROR_INPUT);
	ck_assert_str_eq(
		dpsink_error_message(),
		"the log has 2 AUX channels; choose one with --channel, by number or by name:\n"
		"  1: AUX B/DDI B/PHY B on 0000:00:02.0 (2 records)\n"
		"  2: AUX B/DDI B/PHY B on 0000:03:00.0 (1 record)");
	ck_assert_int_eq(kernel_log_choose(reader, "ddi b", &index), DPSINK_ERROR_INPUT);
	ck_assert_int_eq(kernel_log_choose(reader, "3", &index), DPSINK_ERROR_INPUT);
	ck_assert_int_eq(kernel_log_choose(reader, "03:00", &index), 0);
	ck_assert_uint_eq(index, 1);
	ck_assert_int_eq(kernel_log_choose(reader, "1", &index), 0);
	ck_assert_uint_eq(index, 0);
}
END_TEST

START_TEST(a_line_past_the_limit_is_counted)
{
	char text[TEXT_SIZE];

	snprintf(text, sizeof(text), "%4096s\n%4097s\nW 0x00600 03\n", "W 0x00600 01",
		 "W 0x00600 02");
	ck_assert_str_eq(read_text(text), "0 W 600 1 01;0 W 600 1 03;1 damaged from 2");
}
END_TEST

START_TEST(too_many_channels_are_an_error)
{
	reader = kernel_log_open(note, NULL);
	for (unsigned i = 0; i <= LOG_CHANNELS_MAX; i++) {
		char text[64];

		snprintf(text, sizeof(text), "aux%u: 0x00021 AUX -> (ret=  1) 00\n", i);
		ck_assert_int_eq(kernel_log_feed(reader, (const uint8_t *)text, strlen(text)),
				 i < LOG_CHANNELS_MAX ? 0 : DPSINK_ERROR_INPUT);
	}
}
END_TEST

START_TEST(the_handler_can_end_the_reading)
{
	static const uint8_t text[] = "W 0x00600 01\nW 0x00600 02\nW 0x00600 03\n";

	story[0] = '\0';
	reader = kernel_log_open(note, story);
	ck_assert_int_eq(kernel_log_feed(reader, text, sizeof(text) - 1), DPSINK_ERROR_SYSTEM);
	ck_assert_int_eq(kernel_log_finish(reader), DPSINK_ERROR_SYSTEM);
	ck_assert_str_eq(story, "0 W 600 1 01;");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, NULL, close_reader);
	tcase_add_loop_test(tests, reads_each_message_in_any_pieces, 0, COUNT(messages));
	tcase_add_loop_test(tests, reads_or_counts_each_oddity, 0, COUNT(oddities));
	tcase_add_loop_test(tests, wrapping_at_any_width_changes_nothing, 0, COUNT(messages));
	tcase_add_loop_test(tests, wide_encodings_change_nothing, 0, 8);
	tcase_add_loop_test(tests, reads_each_prefix, 0, COUNT(prefixes));
	tcase_add_test(tests, time_goes_on_past_midnight);
	tcase_add_test(tests, two_cards_may_share_a_name);
	tcase_add_test(tests, a_line_past_the_limit_is_counted);
	tcase_add_test(tests, too_many_channels_are_an_error);
	tcase_add_test(tests, the_handler_can_end_the_reading);
}
