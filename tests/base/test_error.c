/* A message may quote only the start of a user's text. It must not end in half a character. */
#include "core/base/array.h"
#include "core/base/error.h"
#include "tests/support/suite.h"

#include <string.h>

/* Lead bytes at both ends of each length: 110xxxxx, 1110xxxx and 11110xxx. */
static const char *const characters[] = {
	"\xc0\x80",     "\xc2\xa9",         "\xdf\xbf",         "\xe0\xa0\x80",
	"\xef\xbf\xbd", "\xf0\x9f\x98\x80", "\xf4\x8f\xbf\xbf",
};

START_TEST(a_cut_character_becomes_dots)
{
	const char *character = characters[_i];
	int size = (int)strlen(character);

	for (int kept = 1; kept < size; kept++) {
		error_set("<%.*s>", kept, character);
		ck_assert_uint_eq(strspn(dpsink_error_message() + 1, "."), (size_t)kept);
		ck_assert_str_eq(dpsink_error_message() + 1 + kept, ">");
	}
	error_set("%s", character);
	ck_assert_str_eq(dpsink_error_message(), character);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_cut_character_becomes_dots, 0, ARRAY_SIZE(characters));
}
