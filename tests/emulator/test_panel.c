/* What the sink is given for a panel. The figures are the datasheets' and the standard's. */
#include "core/base/array.h"
#include "core/emulator/profile/model.h"
#include "tests/support/suite.h"

#include <string.h>

struct datasheet {
	const char *name;
	uint8_t lanes;
	uint32_t supplies;
	struct edid_mode mode;
	struct sequence_limits sequence;
};

/* clang-format off */
static const struct datasheet datasheets[] = {
	{ "lm270wq1",      4, 2, { 241500, { 2560, 48, 32, 80, 1 },  { 1440, 3, 5, 33, 0 } }, { 0, 0, 0 } },
	{ "lm215wf3-sdb1", 4, 1, { 138500, { 1920, 48, 32, 80, 1 },  { 1080, 3, 5, 23, 0 } }, { 250000, 0, 0 } },
	{ "lm240wu6",      2, 2, { 154000, { 1920, 48, 32, 80, 1 },  { 1200, 3, 6, 26, 0 } }, { 250000, 0, 0 } },
	{ "lm215wf3-slk1", 2, 1, { 144000, { 1920, 96, 64, 96, 1 },  { 1080, 8, 4, 8, 0 } },  { 1000000, 500000, 200000 } },
	{ "lp154w02",      2, 1, { 122000, { 1680, 32, 64, 128, 0 }, { 1050, 1, 3, 12, 0 } }, { 400000, 200000, 200000 } },
};

static const struct {
	const char *name;
	struct timing_limits limits;
} ranges[] = {
	{ "lm270wq1",      { 2560, 1440, { 241500, 241500 }, { 2720, 2720 }, { 1481, 1481 }, { 0, UINT32_MAX } } },
	{ "lm215wf3-sdb1", { 1920, 1080, { 138500, 138500 }, { 2080, 2080 }, { 1111, 1111 }, { 0, UINT32_MAX } } },
	{ "lm240wu6",      { 1920, 1200, { 152000, 156000 }, { 2072, 2088 }, { 1233, 1237 }, { 58850, 61000 } } },
	{ "lm215wf3-slk1", { 1920, 1080, { 120000, 165000 }, { 2048, 2240 }, { 1090, 1160 }, { 50000, 75000 } } },
	{ "lp154w02",      { 1680, 1050, { 110000, 138000 }, { 1728, 2576 }, { 1057, 1082 }, { 0, UINT32_MAX } } },
};
/* clang-format on */

static struct dpsink_panel *panel;

static const struct sink_config *load(const char *name)
{
	panel = dpsink_panel_load(name);
	ck_assert_ptr_nonnull(panel);
	return panel_compile(panel);
}

static void unload(void)
{
	dpsink_panel_free(panel);
}

static uint8_t reset_value(uint32_t address)
{
	return dpcd_store_get(&panel_compile(panel)->dpcd, address);
}

static bool take_first(void *user, const struct video_timing *timing)
{
	*(struct video_timing *)user = *timing;
	return true;
}

START_TEST(a_panel_has_its_datasheets_figures)
{
	const struct datasheet *sheet = &datasheets[_i];
	const struct sink_settings *settings = &load(sheet->name)->settings;
	struct edid_mode mode = panel_mode(panel);

	ck_assert_mem_eq(&mode, &sheet->mode, sizeof(mode));
	ck_assert_mem_eq(&settings->sequence, &sheet->sequence, sizeof(sheet->sequence));
	ck_assert_uint_eq(settings->power.supplies, sheet->supplies);
	ck_assert_uint_le(settings->power.hpd_delay_us, 50000);
	ck_assert_mem_eq(settings->channel.swing, "\1\1\1\1", 4);
	ck_assert_mem_eq(settings->channel.pre_emphasis, "\1\1\1\1", 4);
	ck_assert_uint_eq(reset_value(0x000), 0x11);
	ck_assert_uint_eq(reset_value(0x001), 0x0a);
	ck_assert_uint_eq(reset_value(0x002), 0x80U | sheet->lanes);
}
END_TEST

START_TEST(a_panel_takes_its_datasheets_ranges)
{
	ck_assert_mem_eq(&load(ranges[_i].name)->settings.timing, &ranges[_i].limits,
			 sizeof(struct timing_limits));
}
END_TEST

START_TEST(the_edid_prefers_the_nominal_timing)
{
	const struct edid_mode *mode = &datasheets[_i].mode;
	const struct sink_config *config = load(datasheets[_i].name);
	struct video_timing first = { 0 };

	ck_assert(edid_visit_timings(config->edid, config->edid_size, take_first, &first));
	ck_assert_uint_eq(first.pixel_khz, mode->pixel_khz);
	ck_assert_uint_eq(first.h_total, edid_axis_total(&mode->h));
	ck_assert_uint_eq(first.v_total, edid_axis_total(&mode->v));
}
END_TEST

START_TEST(hbr3_shows_only_in_the_extended_capabilities)
{
	load("dp14-4k");
	ck_assert_uint_eq(reset_value(0x0000), 0x12);
	ck_assert_uint_eq(reset_value(0x0001), 0x14);
	ck_assert_uint_eq(reset_value(0x000e), 0x80);
	ck_assert_uint_eq(reset_value(0x2200), 0x14);
	ck_assert_uint_eq(reset_value(0x2201), 0x1e);
	ck_assert_uint_eq(reset_value(0x2202), 0xc4);
	ck_assert_uint_eq(reset_value(0x2203), 0x81);
}
END_TEST

START_TEST(register_bytes_win_over_later_link_settings)
{
	load("lm270wq1");
	ck_assert_int_eq(dpsink_panel_set(panel, "dpcd.00001h", "00"), DPSINK_OK);
	ck_assert_int_eq(dpsink_panel_set(panel, "link.max-rate", "rbr"), DPSINK_OK);
	ck_assert_uint_eq(reset_value(0x001), 0x00);
}
END_TEST

START_TEST(a_refused_setting_changes_nothing)
{
	load("lm270wq1");
	ck_assert_int_lt(dpsink_panel_set(panel, "edid.hex", "11 22 zz"), 0);
	ck_assert_int_lt(dpsink_panel_set(panel, "panel.base", "no-such-panel"), 0);
	ck_assert_int_lt(dpsink_panel_set(panel, "eeprom.write-protect", "maybe"), 0);
	ck_assert_str_eq(panel_name(panel), "lm270wq1");
	ck_assert_mem_eq(panel_compile(panel)->edid, "\x00\xff", 2);
	ck_assert(panel_compile(panel)->settings.eeprom.write_protect);
}
END_TEST

START_TEST(a_copy_outlives_its_original)
{
	load("dp14-4k");

	struct dpsink_panel *copy = panel_copy(panel);

	unload();
	panel = copy;
	ck_assert_ptr_eq(panel_compile(copy)->edid, copy->generated_edid);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, NULL, unload);
	tcase_add_loop_test(tests, a_panel_has_its_datasheets_figures, 0, ARRAY_SIZE(datasheets));
	tcase_add_loop_test(tests, a_panel_takes_its_datasheets_ranges, 0, ARRAY_SIZE(ranges));
	tcase_add_loop_test(tests, the_edid_prefers_the_nominal_timing, 0, ARRAY_SIZE(datasheets));
	tcase_add_test(tests, hbr3_shows_only_in_the_extended_capabilities);
	tcase_add_test(tests, register_bytes_win_over_later_link_settings);
	tcase_add_test(tests, a_refused_setting_changes_nothing);
	tcase_add_test(tests, a_copy_outlives_its_original);
}
