/* Fault rules as text, alone and in a profile. */
#include "core/base/array.h"
#include "core/emulator/profile/fault_text.h"
#include "core/emulator/profile/panel.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define RAW_16 "000102030405060708090a0b0c0d0e0f"
#define LONGEST                                                                                    \
	"on=native-read,native-write,i2c-write address=0x10000-0xffffe length=2-16 "               \
	"after=sleep,wake,equalising,link-lost,video-off for=1.5s skip=4294967295 every=3 "        \
	"chance=0.000001 seed=7 count=9 do=raw value=" RAW_16 RAW_16

static const char *const spellings[][2] = {
	{ "do=nack on=any chance=1", "do=nack" },
	{ "count=3 do=defer on=native-read", "on=native-read count=3 do=defer" },
	{ "do=silence chance=2.5% address=00202h", "address=0x202 chance=0.025 do=silence" },
	{ "do=delay value=0.45ms length=16", "length=16 do=delay value=450us" },
	{ "do=short value=10", "do=short value=10" },
	{ "do=fill value=ff", "do=fill value=0xff" },
	{ "do=flip value=1", "do=flip value=0x01" },
	{ "do=raw value=\"30 ff\"", "do=raw value=30ff" },
	{ "on=remote-dpcd-read address=0x2 do=nack", "on=remote-dpcd-read remote=0x02 do=nack" },
	{ LONGEST, LONGEST },
};

START_TEST(a_rule_prints_in_one_spelling)
{
	char text[512] = "";
	struct fault_rule rule;
	FILE *stream = fmemopen(text, sizeof(text), "w");

	ck_assert_msg(fault_rule_parse(spellings[_i][0], &rule) == 0, "%s", dpsink_error_message());
	fault_rule_print(&rule, stream);
	ck_assert_int_eq(fclose(stream), 0);
	ck_assert_str_eq(text, spellings[_i][1]);
}
END_TEST

START_TEST(a_printed_profile_has_the_same_rules)
{
	char path[] = "/tmp/dpsink-faults-XXXXXX";
	FILE *stream = fdopen(mkstemp(path), "w");
	struct dpsink_panel *panel = dpsink_panel_load(NULL);

	ck_assert_int_eq(dpsink_panel_set(panel, "fault.gone", "do=nack"), 0);
	ck_assert_int_eq(dpsink_panel_set(panel, "fault.first", "do=nack"), 0);
	ck_assert_int_eq(dpsink_panel_set(panel, "fault.second", LONGEST), 0);
	ck_assert_int_eq(dpsink_panel_set(panel, "fault.first", "do=defer"), 0);
	ck_assert_int_eq(dpsink_panel_set(panel, "fault.gone", "none"), 0);
	panel_print(panel, stream);
	ck_assert_int_eq(fclose(stream), 0);

	struct dpsink_panel *loaded = dpsink_panel_load(path);

	unlink(path);
	ck_assert_msg(loaded, "%s", dpsink_error_message());

	const struct sink_config *config = panel_compile(loaded);

	ck_assert_uint_eq(config->fault_count, 2);
	ck_assert_uint_eq(config->faults[0].action, FAULT_DEFER);
	ck_assert_mem_eq(config->faults, panel_compile(panel)->faults, 2 * sizeof(*config->faults));
	dpsink_panel_free(loaded);
	dpsink_panel_free(panel);
}
END_TEST

START_TEST(a_sink_starts_with_its_panels_sixteen_rules)
{
	struct dpsink_panel *panel = dpsink_panel_load(NULL);
	uint8_t reply[DPSINK_REPLY_MAX];
	char key[] = "fault.a";

	for (; key[6] < 'a' + 16; key[6]++)
		ck_assert_int_eq(dpsink_panel_set(panel, key, "do=defer"), 0);
	ck_assert_int_eq(dpsink_panel_set(panel, key, "do=defer"), DPSINK_ERROR_LIMIT);

	struct dpsink *sink = dpsink_create(panel);

	ck_assert_uint_eq(dpsink_aux(sink, (const uint8_t[]){ 0x90, 0, 0, 0 }, 4, reply), 1);
	ck_assert_uint_eq(reply[0], 0x20);
	dpsink_destroy(sink);
	dpsink_panel_free(panel);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_rule_prints_in_one_spelling, 0, ARRAY_SIZE(spellings));
	tcase_add_test(tests, a_printed_profile_has_the_same_rules);
	tcase_add_test(tests, a_sink_starts_with_its_panels_sixteen_rules);
}
