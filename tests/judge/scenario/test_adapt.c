/* The built-in scenarios on a user's panel, and for a source that lacks things. */
#include "core/emulator/emulator.h"
#include "core/judge/scenario/traits.h"
#include "core/model/caps.h"
#include "core/source/reference/source.h"
#include "tests/support/rig.h"

#include <dpsink/scenario.h>
#include <stdio.h>
#include <string.h>

#define OPTIONS_MAX 4

/* A key with a dot is a setting of the panel, and any other is an option of the scenario. */
struct setup {
	const char *panel;
	const char *options[OPTIONS_MAX][2];
};

static char message[512];
static bool is_one_shot;
static void (*on_video)(const struct sink *sink);
static unsigned picture_count;

static void watch(void *user, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_MILESTONE && event->milestone == MILESTONE_VIDEO_ON) {
		picture_count++;
		on_video(emulator_sink(user));
	}
}

static void serve(void *user, struct dpsink *sink)
{
	static struct source source;
	struct dpsink_client *client =
		dpsink_client_attach(sink, SOURCE_REPORTS, SOURCE_TIMEOUT_US);

	(void)user;
	source_init(&source, client, NULL, NULL);
	if (is_one_shot)
		source_bring_up(&source, 10000000);
	else
		source_follow(&source, DPSINK_FOREVER);
	dpsink_client_close(client);
}

static enum dpsink_verdict judge(const char *name, const struct setup *setup)
{
	struct dpsink_panel *panel = setup->panel ? dpsink_panel_load(setup->panel) : NULL;
	const char *const(*end)[2] = setup->options + OPTIONS_MAX;

	for (const char *const(*option)[2] = setup->options; option < end && **option; option++) {
		if (strchr(**option, '.'))
			ck_assert_int_eq(dpsink_panel_set(panel, (*option)[0], (*option)[1]), 0);
	}

	struct dpsink_scenario *scenario = dpsink_scenario_load(name, panel);

	ck_assert_msg(scenario, "%s", dpsink_error_message());
	is_one_shot = false;
	for (const char *const(*option)[2] = setup->options; option < end && **option; option++) {
		is_one_shot |= strcmp(**option, "boot") == 0;
		if (!strchr(**option, '.'))
			ck_assert_int_eq(dpsink_scenario_set(scenario, **option, (*option)[1]), 0);
	}
	if (on_video)
		dpsink_on_event(dpsink_scenario_sink(scenario), watch,
				dpsink_scenario_sink(scenario));

	enum dpsink_verdict verdict = dpsink_scenario_run(scenario, serve, NULL);

	(void)snprintf(message, sizeof(message), "%s", dpsink_scenario_message(scenario));
	dpsink_scenario_free(scenario);
	dpsink_panel_free(panel);
	return verdict;
}

/* Returns how many of the suite pass. The others must skip. */
static unsigned sweep(const struct setup *setup)
{
	unsigned passed = 0;
	const char *name;

	for (size_t i = 0; (name = dpsink_scenario_builtin(i)); i++) {
		if (strncmp(name, "suite/", strlen("suite/")) != 0)
			continue;

		enum dpsink_verdict verdict = judge(name, setup);

		ck_assert_msg(verdict == DPSINK_VERDICT_PASSED || verdict == DPSINK_VERDICT_SKIPPED,
			      "on %s: %s", setup->panel ? setup->panel : "its own panel", message);
		passed += verdict == DPSINK_VERDICT_PASSED;
	}
	return passed;
}

START_TEST(the_reference_source_fails_nothing_on_a_built_in_panel)
{
	const char *panel = dpsink_panel_builtin((size_t)_i);

	ck_assert_uint_ge(sweep(&(struct setup){ panel }), 70);
	ck_assert_uint_ge(sweep(&(struct setup){ panel, { { "boot" } } }), 35);
}
END_TEST

static const struct setup limited[] = {
	{ NULL, { { "max-rate", "hbr" } } },
	{ NULL, { { "max-rate", "rbr" }, { "lacks", "irq,fallback" } } },
	{ NULL, { { "lacks", "edid" } } },
	{ "dp14-4k", { { "channel.dead-lanes", "2,3" } } },
	{ "dock-lttpr", { { "repeater1.swing", "3" }, { "repeater1.pre-emphasis", "0" } } },
};

START_TEST(the_reference_source_fails_nothing_within_limits)
{
	ck_assert_uint_ge(sweep(&limited[_i]), 35);
}
END_TEST

static const struct {
	const char *name;
	struct setup setup;
	const char *reason;
} skips[] = {
	{ "suite/fallback-dead-lanes", { NULL, { { "lacks", "fallback" } } }, "lacks fallback" },
	{ "suite/edid-read", { NULL, { { "lacks", "mst, edid" } } }, "the source lacks edid" },
	{ "suite/test-edid", { NULL, { { "lacks", "irq" } } }, "the source lacks" },
	{ "suite/train-each-level", { NULL, { { "lacks", "hotplug" } } }, "lacks hotplug" },
	{ "suite/retrain-clock", { NULL, { { "boot" } } }, "trains once and exits" },
	{ "suite/uhbr-preset", { NULL, { { "max-rate", "hbr3" } } }, "the source lacks uhbr" },
	{ "suite/caps-extended", { NULL, { { "max-rate", "hbr2" } } }, "source does not reach" },
	{ "suite/fallback-dead-lanes", { NULL, { { "max-lanes", "2" } } }, "source has fewer" },
	{ "suite/fallback-dead-lanes", { "lm240wu6" }, "the panel has fewer than 4 lanes" },
	{ "suite/uhbr-preset", { "dp14-4k" }, "the panel lacks 128b/132b" },
	{ "suite/mst-topology", { "dp14-4k" }, "the panel lacks MST" },
	{ "suite/edp-first-try", { "dp14-4k" }, "the panel lacks eDP" },
	{ "suite/repeater-limits", { "edp14" }, "the panel lacks room for repeaters" },
	{ "suite/repeater-limits",
	  { "dp14-4k", { { "link.max-rate", "hbr2" } } },
	  "the panel does not reach" },
	{ "suite/read-interval-1-4", { "lm270wq1" }, "the panel is older than DPCD 1.4" },
	{ "suite/more-swing", { "lm270wq1", { { "channel.max-swing", "1" } } }, "so high a drive" },
};

START_TEST(a_skip_says_why)
{
	ck_assert_int_eq(judge(skips[_i].name, &skips[_i].setup), DPSINK_VERDICT_SKIPPED);
	ck_assert_msg(strstr(message, skips[_i].reason), "%s", message);
}
END_TEST

/* The fallbacks among them name dead lanes or failing rates of their own. */
static const char *const need_a_link[] = {
	"suite/train-on-plug",       "suite/more-swing",         "suite/train-each-level",
	"suite/fallback-dead-lanes", "suite/fallback-each-lane", "suite/fallback-same-request",
};

START_TEST(a_panel_keeps_its_flaws)
{
	struct setup dead = { "lm270wq1", { { "channel.dead-lanes", "all" } } };
	struct setup failing = { "lm270wq1", { { "channel.failing-rates", "rbr,hbr" } } };

	ck_assert_msg(judge(need_a_link[_i], &dead) == DPSINK_VERDICT_FAILED, "%s", message);
	ck_assert_msg(judge(need_a_link[_i], &failing) != DPSINK_VERDICT_PASSED, "it passed");
}
END_TEST

static unsigned seen;

static void note_lanes(const struct sink *sink)
{
	seen |= caps_get(&sink->dpcd, DPCD_MAX_LANE_COUNT, LANE_COUNT_MASK);
	/* The rest of that byte, its neighbour and the EDID are still the user's. */
	ck_assert_uint_eq(sink->dpcd.bytes[DPCD_MAX_LANE_COUNT] & ~LANE_COUNT_MASK, 0xc0);
	ck_assert_uint_eq(sink->dpcd.bytes[DPCD_MAX_LINK_RATE], LINK_RATE_HBR2);
	ck_assert_mem_eq(sink->bus.eeprom.bytes + 8, "\x06\x10\xb5\x9c\0\0\0\0", 8);
}

START_TEST(a_scenario_changes_its_subject_in_a_clones_registers_and_nothing_else)
{
	struct setup clone = { "lm270wq1",
			       { { "dpcd.0x000", "12 14 c4 01 00 00 01 00 00 00 00 00 00 00 80" },
				 { "dpcd.0x2200",
				   "14 14 c4 01 00 00 01 00 00 00 00 00 00 00 80" } } };

	seen = 0;
	on_video = note_lanes;
	ck_assert_msg(judge("suite/train-slow-lane", &clone) == DPSINK_VERDICT_PASSED, "%s",
		      message);
	ck_assert_uint_eq(seen, 4 | 2 | 1);
	on_video = NULL;
}
END_TEST

static void check_rate(const struct sink *sink)
{
	ck_assert_uint_le(caps_get(&sink->dpcd, DPCD_MAX_LINK_RATE, UINT8_MAX), LINK_RATE_HBR);
	ck_assert(!caps_get(&sink->dpcd, DPCD_MAIN_LINK_CHANNEL_CODING, CODING_128B132B));
	ck_assert(!caps_have_rate(&sink->dpcd, 3240));
}

START_TEST(no_sink_offers_more_than_the_stated_rate)
{
	static const char *const names[] = { "suite/caps-read", "suite/training-step-refused",
					     "suite/edp-first-try" };

	picture_count = 0;
	on_video = check_rate;
	ck_assert_int_eq(judge(names[_i], &limited[0]), DPSINK_VERDICT_PASSED);
	ck_assert_uint_gt(picture_count, 0);
	on_video = NULL;
}
END_TEST

START_TEST(bad_traits_are_refused)
{
	struct source_traits traits = { 0 };

	ck_assert_int_lt(source_traits_add_lacks(&traits, "irq,edit"), 0);
	ck_assert_uint_eq(traits.lacks, 0);
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "\"edit\""));
	for (size_t i = 0; feature_at(i); i++)
		ck_assert_ptr_nonnull(strstr(dpsink_error_message(), feature_at(i)->name));
	ck_assert_int_lt(source_traits_add_lacks(&traits, "irq,"), 0);
	ck_assert_int_lt(source_traits_set_rate(&traits, "9000"), 0);
	ck_assert_int_lt(source_traits_set_lanes(&traits, "3"), 0);
	ck_assert_int_eq(source_traits_set_rate(&traits, "uhbr10"), 0);
	ck_assert_int_eq(source_traits_check(&traits), 0);
	ck_assert_int_eq(source_traits_add_lacks(&traits, "uhbr"), 0);
	ck_assert_int_lt(source_traits_check(&traits), 0);
}
END_TEST

void add_tests(TCase *tests)
{
	int panel_count = 0;

	while (dpsink_panel_builtin((size_t)panel_count))
		panel_count++;
	tcase_add_loop_test(tests, the_reference_source_fails_nothing_on_a_built_in_panel, 0,
			    panel_count);
	tcase_add_loop_test(tests, the_reference_source_fails_nothing_within_limits, 0,
			    ARRAY_SIZE(limited));
	tcase_add_loop_test(tests, a_skip_says_why, 0, ARRAY_SIZE(skips));
	tcase_add_loop_test(tests, a_panel_keeps_its_flaws, 0, ARRAY_SIZE(need_a_link));
	tcase_add_test(tests,
		       a_scenario_changes_its_subject_in_a_clones_registers_and_nothing_else);
	tcase_add_loop_test(tests, no_sink_offers_more_than_the_stated_rate, 0, 3);
	tcase_add_test(tests, bad_traits_are_refused);
}
