#include "core/base/array.h"
#include "core/base/line_reader.h"
#include "tests/support/suite.h"

#include <iconv.h>
#include <stdlib.h>

#define BYTES(literal) (const uint8_t *)(literal), sizeof(literal) - 1

struct sample {
	const uint8_t *bytes;
	size_t size;
};

static const struct sample saved[] = {
	{ BYTES("x \xc3\xa9\n") },
	{ BYTES("\xef\xbb\xbfx \xc3\xa9\r\n") },
	{ BYTES("x\xc2\xa0\xc3\xa9\r") },
	{ BYTES("\xff\xfex\0 \0\xe9\0\r\0\n\0") },
	{ BYTES("\xfe\xff\0x\0 \0\xe9\0\n") },
	{ BYTES("\xff\xfe\0\0x\0\0\0 \0\0\0\xe9\0\0\0\n\0\0\0") },
};

static const struct sample broken[] = {
	{ BYTES("x\xe9y") },             /* Latin-1 */
	{ BYTES("x\xe2\x82") },          /* Cut short */
	{ BYTES("x\xc0\x80") },          /* Overlong */
	{ BYTES("\xff\xfex\0\0\xd8") },  /* Half a surrogate pair */
	{ BYTES("\xff\xfex\0y") },       /* Half a unit */
	{ BYTES("one line\0and more") }, /* Would end the string early */
};

START_TEST(every_way_of_saving_gives_the_same_text)
{
	char *text = text_decode(saved[_i].bytes, saved[_i].size, "file");

	ck_assert_pstr_eq(text, "x \xc3\xa9\n");
	ck_assert(!text_is_binary(saved[_i].bytes, saved[_i].size));
	free(text);
}
END_TEST

START_TEST(broken_text_is_refused)
{
	ck_assert_ptr_null(text_decode(broken[_i].bytes, broken[_i].size, "file"));
}
END_TEST

static int add_line(void *lines, const char *text, size_t length)
{
	strncat(lines, text ? text : "(long)", text ? length : 6);
	strncat(lines, "|", 2);
	return 0;
}

/* Returns whether the last character was cut. */
static bool read_lines(const void *file, size_t size, size_t piece_size, void *lines)
{
	char buffer[16];
	struct line_reader reader = {
		.handler = add_line, .user = lines, .buffer = buffer, .limit = sizeof(buffer)
	};

	for (size_t at = 0; at < size; at += piece_size)
		ck_assert_int_eq(line_reader_feed(&reader, (const uint8_t *)file + at,
						  size - at < piece_size ? size - at : piece_size),
				 0);
	ck_assert_int_eq(line_reader_finish(&reader), 0);
	return reader.stream.held_size > 0;
}

static const char *const encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE" };

START_TEST(lines_are_the_same_in_any_encoding_and_any_pieces)
{
	char text[] = "sixteen letters.\r\nseventeen letters\r\r\xc3\xa9\xf0\x9f\x96\xa5\nend";
	char file[4 * sizeof(text)];
	char *in = text;
	char *out = file;
	iconv_t converter = iconv_open(encodings[_i], "UTF-8");

	ck_assert_uint_eq(
		iconv(converter, &in, &(size_t){ strlen(text) }, &out, &(size_t){ sizeof(file) }),
		0);
	iconv_close(converter);
	for (size_t piece_size = 1; piece_size <= sizeof(file); piece_size++) {
		char lines[128] = "";

		ck_assert(!read_lines(file, (size_t)(out - file), piece_size, lines));
		ck_assert_str_eq(lines, "sixteen letters.|(long)||\xc3\xa9\xf0\x9f\x96\xa5|end|");
	}
}
END_TEST

START_TEST(half_a_character_spoils_only_its_own_line)
{
	static const char file[] = "\xfe\xff\xd8\0\0\n\0x\0";
	char lines[32] = "";

	ck_assert(read_lines(file, sizeof(file) - 1, 1, lines));
	ck_assert_str_eq(lines, "\xef\xbb\xbf\xff|x|");
}
END_TEST

START_TEST(control_characters_are_not_printable)
{
	ck_assert(text_is_printable("B\xc3\xbcro 2"));
	ck_assert(!text_is_printable("\x1b[31m"));
	ck_assert(!text_is_printable("two\nlines"));
	ck_assert(!text_is_printable("\xc2\x9b"));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, every_way_of_saving_gives_the_same_text, 0, ARRAY_SIZE(saved));
	tcase_add_loop_test(tests, broken_text_is_refused, 0, ARRAY_SIZE(broken));
	tcase_add_loop_test(tests, lines_are_the_same_in_any_encoding_and_any_pieces, 0,
			    ARRAY_SIZE(encodings));
	tcase_add_test(tests, half_a_character_spoils_only_its_own_line);
	tcase_add_test(tests, control_characters_are_not_printable);
}
