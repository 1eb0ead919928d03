/* The checks on an eDP panel, with a source that makes one mistake, and the reference source. */
#include "core/base/array.h"
#include "core/judge/checker/checker.h"
#include "tests/judge/checker/by_hand.h"
#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

#include <string.h>

enum mistake {
	NONE,
	EMPTY_ENTRY,
	STALE_LINK_BW,
	WRONG_TX_RATE,
	NEW_RATE_IN_TRAINING,
	WRONG_MODE,
	TOO_MANY_BITS,
	TOO_BRIGHT,
	LIT_BEFORE_VIDEO,
	LIT_TOO_SOON,
	PSR2,
	NO_PSR,
	DISABLED_IN_PSR,
	ERROR_LEFT,
	LEFT_LIT,
	STOPPED_TOO_SOON,
	MISTAKE_COUNT,
};

static const char *const findings[MISTAKE_COUNT] = {
	[NONE] = "",
	[EMPTY_ENTRY] = "unsupported-rate ",
	[STALE_LINK_BW] = "rate-set-ignored ",
	[WRONG_TX_RATE] = "tx-mismatch drive-unasked ",
	[NEW_RATE_IN_TRAINING] = "link-changed-in-training ",
	[WRONG_MODE] = "edp-unsupported ",
	[TOO_MANY_BITS] = "brightness-range ",
	[TOO_BRIGHT] = "brightness-range ",
	[LIT_BEFORE_VIDEO] = "backlight-without-video ",
	[LIT_TOO_SOON] = "backlight-too-early ",
	[PSR2] = "edp-unsupported ",
	[NO_PSR] = "video-off-too-early backlight-without-video ",
	[DISABLED_IN_PSR] = "backlight-without-video ",
	[ERROR_LEFT] = "psr-error-unserved ",
	[LEFT_LIT] = "video-off-too-early backlight-without-video ",
	[STOPPED_TOO_SOON] = "video-off-too-early ",
};

static char found[1024];
static struct checker *checker;
static struct source *source;
static int mistake;

static void record(void *user, const struct dpsink_event *event)
{
	size_t length = strlen(found);

	(void)user;
	if (event->type == DPSINK_EVENT_FINDING)
		snprintf(found + length, sizeof(found) - length, "%s ", event->finding.id);
}

static void start(const char *settings)
{
	source = source_rig_start("edp14", settings);
	dpsink_on_event(source_rig.sink, record, NULL);
	checker = checker_open(source_rig.sink);
	emulator_announce(source_rig.sink);
}

static const char *status(const char *key)
{
	steer("status");
	return dpsink_command_result(source_rig.sink, key);
}

static void wait_ms(uint32_t duration_ms)
{
	dpsink_client_sleep(source->client, duration_ms * 1000);
}

static void transmit(uint32_t rate_mbps, enum dpsink_pattern pattern)
{
	dpsink_client_report_tx(source->client, rate_mbps, 4, pattern, (uint8_t[]){ 9, 9, 9, 9 });
}

static void step(uint32_t rate_mbps, uint8_t pattern)
{
	transmit(rate_mbps, pattern);
	AUX(0x80, 0x01, 0x02, 4, 0x20 | pattern, 9, 9, 9, 9);
	wait_ms(1);
	get(0x202, 6);
}

static void train(void)
{
	get(0x010, 16);
	AUX(0x80, 0x01, 0x00, 1, mistake == STALE_LINK_BW ? 0x0a : 0, 0x84);
	put(0x115, mistake == EMPTY_ENTRY ? 7 : 5);
	put(0x102, 0x21);
	AUX(0x80, 0x01, 0x00, 2, 0, 0x84, 0);
	put(0x115, 5);
	step(mistake == WRONG_TX_RATE ? 5400 : 4320, 1);
	step(4320, 1);
	put(0x115, mistake == NEW_RATE_IN_TRAINING ? 4 : 5);
	put(0x115, 5);
	step(4320, 2);
	put(0x102, 0);
}

static void light(void)
{
	get(0x700, 3);
	get(0x725, 2);
	put(0x721, mistake == WRONG_MODE ? 0x03 : 0x0a);
	put(0x724, mistake == TOO_MANY_BITS ? 13 : 12);
	AUX(0x80, 0x07, 0x22, 1, mistake == TOO_BRIGHT ? 0x10 : 0x0f, 0xff);
	put(0x720, mistake == LIT_BEFORE_VIDEO);
	put(0x720, 0);
	transmit(4320, DPSINK_PATTERN_VIDEO);
	dpsink_client_report_video(source->client, 268500, 2560, 2720, 1600, 1646, 24);
	ck_assert(source_rig_video_on());
	wait_ms(mistake == LIT_TOO_SOON ? 49 : 50);
	put(0x720, 1);
}

static void self_refresh(void)
{
	get(0x070, 1);
	put(0x170, mistake == PSR2 ? 0x41 : mistake != NO_PSR);
	transmit(4320, DPSINK_PATTERN_OFF);
	put(0x170, mistake != DISABLED_IN_PSR && mistake != NO_PSR);
	get(0x202, 6);
	wait_ms(6000);
	for (int pattern = DPSINK_PATTERN_TPS1; pattern <= DPSINK_PATTERN_TPS2; pattern++)
		transmit(4320, (enum dpsink_pattern)pattern);
	transmit(4320, DPSINK_PATTERN_VIDEO);
	ck_assert(source_rig_video_on());
	steer("psr_error");
	wait_ms(5);
	get(0x200, 6);
	put(0x2006, mistake != ERROR_LEFT);
	wait_ms(2000);
	put(0x170, 0);
}

START_TEST(each_mistake_gets_its_finding)
{
	mistake = _i;
	start("");
	dpsink_client_report_rails(source->client, DPSINK_RAIL_VLCD);
	wait_ms(100);
	train();
	light();
	self_refresh();
	put(0x720, mistake == LEFT_LIT);
	wait_ms(mistake == STOPPED_TOO_SOON ? 49 : 50);
	transmit(4320, DPSINK_PATTERN_OFF);
	wait_ms(2000);
	ck_assert_str_eq(found, findings[_i]);
	checker_close(checker);
}
END_TEST

static const struct {
	const char *settings, *trainings, *brightness, *frequency_hz;
} panels[] = {
	{ "", "4x5400 ", "4095", "1098" },
	{ "channel.failing-rates=5400,4320", "4x5400 4x4320 4x3240 ", "4095", "1098" },
	{ "edp.rates=3240,2160 dpcd.0x1=00", "4x3240 ", "4095", "1098" },
	{ "dpcd.0x10=ffff01000000", "4x5400 ", "4095", "1098" },
	{ "edp.backlight=both edp.brightness-bits=8", "4x5400 ", "255", "1004" },
	{ "edp.backlight=pin edp.brightness-bits=16", "4x5400 ", "65535", "0" },
	{ "edp.brightness-bits=none", "4x5400 ", "0", "0" },
};

START_TEST(the_reference_source_lights_each_panel_and_darkens_it)
{
	start(panels[_i].settings);
	source_rig_follow(SECOND_US);
	ck_assert_str_eq(source_rig.trainings, panels[_i].trainings);
	ck_assert_str_eq(status("backlight.lit"), "true");
	ck_assert_str_eq(status("backlight.brightness"), panels[_i].brightness);
	ck_assert_str_eq(status("backlight.frequency_hz"), panels[_i].frequency_hz);
	ck_assert_str_eq(status("psr.state"), "inactive");
	ck_assert_int_eq(source_sleep(source), DPSINK_OK);
	ck_assert_str_eq(status("backlight.lit"), "false");
	ck_assert_str_eq(status("psr.state"), "disabled");
	ck_assert_str_eq(found, "");
	checker_close(checker);
}
END_TEST

/* A training with no handshake is not among the rig's trainings. */
static const struct {
	const char *commands[2], *trainings, *psr;
} upsets[] = {
	{ { "drop_link" }, "4x5400 ", "inactive" },
	{ { "set channel.swing=2", "drop_link" }, "4x5400 4x5400 ", "inactive" },
	{ { "set link.no-aux-handshake=false", "drop_link" }, "4x5400 4x5400 ", "inactive" },
	{ { "hpd pulses=50ms" }, "4x5400 ", "inactive" },
	{ { "psr_error" }, "4x5400 ", "disabled" },
	{ { "psr_error error=internal", "drop_link" }, "4x5400 ", "disabled" },
};

START_TEST(the_reference_source_outlasts_each_upset)
{
	start("");
	source_rig_follow(SECOND_US);
	for (size_t i = 0; i < ARRAY_SIZE(upsets[_i].commands) && upsets[_i].commands[i]; i++) {
		steer(upsets[_i].commands[i]);
		source_rig_follow(2 * SECOND_US);
	}
	ck_assert_str_eq(source_rig.trainings, upsets[_i].trainings);
	ck_assert(source_rig_video_on());
	ck_assert_str_eq(status("backlight.lit"), "true");
	ck_assert_str_eq(status("psr.state"), upsets[_i].psr);
	ck_assert_str_eq(status("psr.errors"), "0");
	ck_assert_str_eq(found, "");
	checker_close(checker);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, each_mistake_gets_its_finding, 0, MISTAKE_COUNT);
	tcase_add_loop_test(tests, the_reference_source_lights_each_panel_and_darkens_it, 0,
			    ARRAY_SIZE(panels));
	tcase_add_loop_test(tests, the_reference_source_outlasts_each_upset, 0, ARRAY_SIZE(upsets));
}
