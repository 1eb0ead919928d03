/* A command on a running sink takes effect whole, as a profile would, or is refused whole. */
#include "core/emulator/control/control.h"
#include "core/emulator/emulator.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/profile/settings.h"
#include "tests/support/suite.h"

#include <string.h>

#define run(line) ck_assert_msg(dpsink_command(sink, line) == 0, "%s", dpsink_error_message())

static struct dpsink *start(const char *name)
{
	struct dpsink_panel *panel = dpsink_panel_load(name);
	struct dpsink *sink = dpsink_create(panel);

	dpsink_panel_free(panel);
	return sink;
}

/* The first address at which two sinks' registers differ, or -1. */
static long first_difference(const struct dpcd_store *a, const struct dpcd_store *b)
{
	const struct dpcd_store *both[] = { a, b };

	for (size_t i = 0; i < ARRAY_SIZE(both); i++) {
		for (uint32_t at = 0; at < both[i]->page_count * DPCD_PAGE_SIZE; at++) {
			uint32_t address =
				both[i]->page_numbers[at / DPCD_PAGE_SIZE] * DPCD_PAGE_SIZE +
				at % DPCD_PAGE_SIZE;

			if (dpcd_store_get(a, address) != dpcd_store_get(b, address))
				return address;
		}
	}
	return -1;
}

static bool are_alike(struct dpsink *one, struct dpsink *other)
{
	const struct sink *a = emulator_sink(one);
	const struct sink *b = emulator_sink(other);

	return first_difference(&a->dpcd, &b->dpcd) < 0 &&
	       first_difference(&a->reset_values, &b->reset_values) < 0 &&
	       memcmp(&a->settings, &b->settings, sizeof(a->settings)) == 0 &&
	       a->faults.count == b->faults.count && a->bus.eeprom.size == b->bus.eeprom.size &&
	       memcmp(a->bus.eeprom.bytes, b->bus.eeprom.bytes, a->bus.eeprom.size) == 0;
}

static const char *const candidates[] = {
	"2",        "3",        "true",          "false",     "none",      "hbr", "rbr",
	"4ms",      "100us",    "20ms",          "tps4",      "uhbr10",    "1.3", "hdmi",
	"10",       "200MHz",   "aux",           "psr2",      "4-12",      "5a",  "1000",
	"positive", "negative", "100MHz-600MHz", "1000-5000", "50Hz-70Hz", "ABC", "2010",
	"2.4",      "0.5,0.4",  "generated",     "100kHz",    "aligned",   "1",   "0",
};

/* A value for each setting that has no field. */
static const char *const actions[][3] = {
	{ "panel.base", "panel.base", "lm240wu6" },
	{ "repeaterN.KEY", "repeater1.swing", "2" },
	{ "edid.hex", "edid.hex", "00ffffff" },
	{ "edid.file", "edid.file", "/proc/self/no-such-file" },
	{ "port.N", "port.2", "none" },
	{ "dpcd.ADDRESS", "dpcd.0x30001", "5a" },
	{ "fault.NAME", "fault.slow", "do=defer" },
};

/* Returns whether a profile takes the value, and becomes another panel by it. */
static bool compare_with_profile(const char *name, const char *key, const char *value)
{
	struct dpsink_panel *panel = dpsink_panel_load(name);
	struct dpsink *old = dpsink_create(panel);
	struct dpsink *sink = dpsink_create(panel);
	bool loads = dpsink_panel_set(panel, key, value) == 0 && panel_compile(panel);
	struct dpsink *fresh = loads ? dpsink_create(panel) : NULL;
	bool differs = fresh && !are_alike(fresh, old);
	char line[200];

	snprintf(line, sizeof(line), "set %s='%s'", key, value);
	if (dpsink_command(sink, line) == 0) {
		ck_assert_msg(fresh && are_alike(sink, fresh), "%s on %s is not as in a profile",
			      line, name);
	} else {
		ck_assert_msg(!loads || strstr(dpsink_error_message(), "edid.source=generated"),
			      "%s", dpsink_error_message());
		ck_assert_msg(are_alike(sink, old), "%s on %s is refused, and yet acts", line,
			      name);
	}
	dpsink_destroy(fresh);
	dpsink_destroy(sink);
	dpsink_destroy(old);
	dpsink_panel_free(panel);
	return differs;
}

START_TEST(every_setting_acts_as_in_a_profile)
{
	static const char *const panels[] = { "lm270wq1", "dock-lttpr",     "dp21-uhbr",
					      "edp14",    "dp-hdmi-dongle", "mst-hub" };
	const struct setting *setting = setting_at((size_t)_i);
	size_t tried = 0;

	for (size_t p = 0; p < ARRAY_SIZE(panels); p++) {
		for (size_t i = 0; !setting->kind && i < ARRAY_SIZE(actions); i++) {
			if (strcmp(actions[i][0], setting->key) != 0)
				continue;
			compare_with_profile(panels[p], actions[i][1], actions[i][2]);
			tried++;
		}

		struct dpsink_panel *probe = dpsink_panel_load(panels[p]);

		for (size_t i = 0, taken = 0;
		     setting->kind && i < ARRAY_SIZE(candidates) && taken < 2; i++) {
			if (dpsink_panel_set(probe, setting->key, candidates[i]) < 0)
				continue;
			taken++;
			tried += compare_with_profile(panels[p], setting->key, candidates[i]) ||
				 strncmp(setting->key, "panel.", 6) == 0;
		}
		dpsink_panel_free(probe);
	}
	ck_assert_msg(tried > 0, "no value here changes a panel through %s; add one", setting->key);
}
END_TEST

START_TEST(a_timing_that_no_source_could_learn_is_refused)
{
	struct dpsink *sink = start("lm270wq1");
	const struct sink *state = emulator_sink(sink);
	const uint8_t *timing = state->bus.eeprom.bytes + 54;

	ck_assert_int_lt(dpsink_command(sink, "set timing.h-active=1920"), 0);
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "timing.h-active would not reach"));
	ck_assert_int_lt(dpsink_command(sink, "set edid.name=other"), 0);
	run("set timing.h-active=1280 edid.source=auto");
	ck_assert_ptr_nonnull(
		strstr(dpsink_command_result(sink, "warnings.0"), "does not list 1280x1440"));
	run("set timing.h-active=1920 edid.source=generated");
	ck_assert_int_eq(timing[2] | (timing[4] >> 4) << 8, 1920);
	dpsink_destroy(sink);
}
END_TEST

START_TEST(a_setting_that_registers_override_is_named)
{
	struct dpsink *sink = start("lm270wq1");

	run("set dpcd.0x001=0a");
	ck_assert_ptr_null(dpsink_command_result(sink, "warnings.0"));
	run("set link.max-rate=rbr link.lanes=2");
	ck_assert_ptr_nonnull(
		strstr(dpsink_command_result(sink, "warnings.0"), "link.max-rate changes nothing"));
	ck_assert_ptr_null(dpsink_command_result(sink, "warnings.1"));
	dpsink_destroy(sink);
}
END_TEST

static const char *const too_large[] = {
	"poke address=0x500c0 data=",
	"set link.max-rate=rbr dpcd.0x500c0=",
};

START_TEST(running_out_of_pages_changes_nothing)
{
	struct dpsink *sink = start("lm270wq1");
	struct dpsink *old = start("lm270wq1");
	char line[400];

	/* One page stays free, and the command needs two. */
	for (unsigned at = 0x40000; emulator_sink(sink)->dpcd.page_count < DPCD_PAGES_MAX - 1;
	     at += 0x100) {
		snprintf(line, sizeof(line), "poke address=0x%x data=01", at);
		run(line);
		ck_assert_int_eq(dpsink_command(old, line), 0);
	}
	memset(line, '1', sizeof(line));
	memcpy(line, too_large[_i], strlen(too_large[_i]));
	line[strlen(too_large[_i]) + 2 * 65] = '\0';
	ck_assert_int_eq(dpsink_command(sink, line), DPSINK_ERROR_LIMIT);
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "no room at 50100h"));
	ck_assert(are_alike(sink, old));
	run("poke address=0x60000 data=01");
	dpsink_destroy(sink);
	dpsink_destroy(old);
}
END_TEST

void add_tests(TCase *tests)
{
	int count = 0;

	while (setting_at((size_t)count))
		count++;
	tcase_add_loop_test(tests, every_setting_acts_as_in_a_profile, 0, count);
	tcase_add_test(tests, a_timing_that_no_source_could_learn_is_refused);
	tcase_add_test(tests, a_setting_that_registers_override_is_named);
	tcase_add_loop_test(tests, running_out_of_pages_changes_nothing, 0, ARRAY_SIZE(too_large));
}
