/* Register bytes as text. What the bits mean is as in Linux's drm_dp.h. */
#include "core/base/array.h"
#include "dpcd/describe.h"
#include "dpcd/map.h"
#include "tests/support/registers.h"
#include "tests/support/suite.h"

#include <string.h>

#define BYTES(text) (const uint8_t *)(text), sizeof(text) - 1

static const struct example {
	uint32_t address;
	bool written;
	const uint8_t *bytes;
	size_t size;
	const char *text;
} examples[] = {
	{ 0x000, false, BYTES("\x14"), "DPCD_REV: 1.4\n" },
	{ 0x001, false, BYTES("\x1e"), "MAX_LINK_RATE: HBR3 (8.1 Gbit/s)\n" },
	{ 0x100, true, BYTES("\x06\x82"),
	  "LINK_BW_SET: RBR (1.62 Gbit/s)\nLANE_COUNT_SET: lanes=2 ENHANCED_FRAME_EN\n" },
	{ 0x100, true, BYTES("\x77"), "LINK_BW_SET: 77h (reserved)\n" },
	{ 0x102, true, BYTES("\x23"), "TRAINING_PATTERN_SET: TPS3 SCRAMBLING_DISABLE\n" },
	{ 0x102, true, BYTES("\x07"), "TRAINING_PATTERN_SET: TPS4\n" },
	{ 0x103, true, BYTES("\x0a\x0a\x11"),
	  "TRAINING_LANE0_SET..TRAINING_LANE1_SET: swing=2 pre-emphasis=1\n"
	  "TRAINING_LANE2_SET: swing=1 pre-emphasis=2\n" },
	{ 0x201, true, BYTES("\x04"), "DEVICE_SERVICE_IRQ_VECTOR: CP_IRQ (cleared)\n" },
	{ 0x201, false, BYTES("\x82"),
	  "DEVICE_SERVICE_IRQ_VECTOR: AUTOMATED_TEST_REQUEST other bits=80h\n" },
	{ 0x202, false, BYTES("\x17"), "LANE0_1_STATUS: lane0=CR+EQ+LOCKED lane1=CR\n" },
	{ 0x204, false, BYTES("\x01\x00"), "LANE_ALIGN_STATUS_UPDATED: INTERLANE_ALIGN_DONE\n" },
	{ 0x205, false, BYTES("\x00"), "SINK_STATUS: 0\n" },
	{ 0x207, false, BYTES("\x96"),
	  "ADJUST_REQUEST_LANE2_3: lane2=swing 2/pre-emphasis 1 lane3=swing 1/pre-emphasis 2\n" },
	{ 0x22c, false, BYTES("\x80\x02\x02\x80"),
	  "TEST_VSYNC: 2 lines NEGATIVE\nTEST_H_WIDTH: 640 pixels\n" },
	{ 0x22f, false, BYTES("\x80\x01"), "TEST_H_WIDTH+1: 80h\nTEST_V_HEIGHT: 01h\n" },
	{ 0x000, true, BYTES("\x12"), "DPCD_REV: 1.2 (read-only)\n" },
	{ 0x034, false, BYTES("\x01\x02"), "GUID+4: 01 02\n" },
	{ 0x400, false, BYTES("\x00\x10\xfa"), "SINK_OUI: 00-10-fa\n" },
	{ 0x50000, true, BYTES("\x01\x02"), "50000h..50001h: 01 02 (no known register)\n" },
};

START_TEST(bytes_are_decoded)
{
	const struct example *example = &examples[_i];
	char text[512];
	struct line line = line_open(text, sizeof(text));

	dpcd_describe(&line, example->address, example->bytes, example->size, example->written);
	ck_assert_str_eq(text, example->text);
}
END_TEST

static bool is_plain(const char *text)
{
	while (*text == '\n' || (*text >= ' ' && *text <= '~'))
		text++;
	return *text == '\0';
}

START_TEST(any_byte_in_any_register_gives_whole_lines_of_plain_text)
{
	for (size_t i = 0; dpcd_register_at(i); i++) {
		for (int value = 0; value <= UINT8_MAX; value++) {
			char text[2048];
			struct line line = line_open(text, sizeof(text));
			uint8_t bytes[16];

			memset(bytes, value, sizeof(bytes));
			dpcd_describe(&line, dpcd_register_at(i)->address, bytes, sizeof(bytes),
				      true);
			if (!is_plain(text) || line.length == 0 || line.length == line.length_max)
				ck_abort_msg("%02xh gives \"%s\"", value, text);
		}
	}
}
END_TEST

START_TEST(what_does_not_fit_is_cut_off)
{
	char text[8];
	struct line line = line_open(text, sizeof(text));

	dpcd_describe(&line, 0x000, BYTES("\x14\x1e\xc4"), false);
	ck_assert_str_eq(text, "DPCD_RE");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, bytes_are_decoded, 0, ARRAY_SIZE(examples));
	tcase_add_test(tests, any_byte_in_any_register_gives_whole_lines_of_plain_text);
	tcase_add_test(tests, what_does_not_fit_is_cut_off);
}
