/* 128b/132b, FEC and DSC from the source's side, and the checks on a source that uses them. */
#include "core/base/array.h"
#include "core/judge/checker/checker.h"
#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

#include <string.h>

#define UHBR "4x20000 4x13500 4x10000 "

static char found[256];

static void record(void *user, const struct dpsink_event *event)
{
	size_t length = strlen(found);

	(void)user;
	if (event->type == DPSINK_EVENT_FINDING)
		snprintf(found + length, sizeof(found) - length, "%s", event->finding.id);
}

static struct checker *start(const char *settings)
{
	source_rig_start("dp21-uhbr", settings);
	found[0] = '\0';
	dpsink_on_event(source_rig.sink, record, NULL);

	struct checker *checker = checker_open(source_rig.sink);

	emulator_announce(source_rig.sink);
	return checker;
}

/* Each bit of a pixel needs 1306 Mbit/s. With FEC, four lanes of HBR2 carry 16762. */
static const struct {
	const char *settings;
	const char *trainings;
	uint16_t h_active;
	uint8_t bits_per_pixel, dsc_bits_per_pixel;
} pictures[] = {
	{ "", "4x20000 ", 3840, 30, 0 },
	{ "uhbr.ffe-preset=15,0,7,9", "4x20000 ", 3840, 30, 0 },
	{ "link.uhbr-rates=uhbr10", "4x10000 ", 3840, 24, 0 },
	{ "channel.failing-rates=uhbr20", "4x20000 4x13500 ", 3840, 30, 0 },
	{ "uhbr.eq-time=300ms link.uhbr-read-interval=100ms", "4x20000 ", 3840, 30, 0 },
	{ "link.lanes=1", "1x20000 ", 3840, 30, 14 },
	{ "repeaters.count=2 repeaters.uhbr-rates=uhbr13.5 uhbr.cds-time=50ms", "4x13500 ", 3840,
	  30, 0 },
	{ "repeaters.count=2", "4x8100 ", 3840, 30, 16 },
	{ "uhbr.cds-time=1s", UHBR "4x8100 ", 3840, 30, 16 },
	{ "uhbr.eq-time=1s link.max-rate=hbr2", UHBR "4x5400 ", 3840, 30, 12 },
	{ "link.uhbr-rates=none dpcd.0x67=a000", "4x8100 ", 3840, 30, 10 },
	{ "link.uhbr-rates=none link.fec=false", "4x8100 ", 1920, 30, 0 },
	{ "link.uhbr-rates=none link.max-rate=hbr2 dpcd.0x64=03", "4x5400 ", 1920, 30, 0 },
};

START_TEST(shows_the_best_picture_and_raises_no_finding)
{
	struct checker *checker = start(pictures[_i].settings);
	const struct source_mode *mode = &source_rig.source.mode;

	source_rig_bring_up();

	ck_assert_str_eq(source_rig.trainings, pictures[_i].trainings);
	ck_assert_uint_eq(mode->h_active, pictures[_i].h_active);
	ck_assert_uint_eq(mode->bits_per_pixel, pictures[_i].bits_per_pixel);
	ck_assert_uint_eq(mode->dsc_bits_per_pixel, pictures[_i].dsc_bits_per_pixel);
	ck_assert_uint_eq(source_rig_peek(0x160), pictures[_i].dsc_bits_per_pixel != 0);
	ck_assert_str_eq(found, "");
	checker_close(checker);
}
END_TEST

static const char *mistake;

static bool errs(const char *id)
{
	return strcmp(mistake, id) == 0;
}

static void put(uint32_t address, uint8_t value)
{
	ck_assert_int_eq(source_write(&source_rig.source, address, &value, 1), DPSINK_OK);
}

static void get(uint32_t wait_us, uint32_t address, size_t size)
{
	uint8_t data[16];

	dpsink_client_sleep(source_rig.source.client, wait_us);
	ck_assert_int_eq(source_read(&source_rig.source, address, data, size), DPSINK_OK);
}

static void transmit(enum dpsink_pattern pattern, uint8_t preset)
{
	dpsink_client_report_tx(source_rig.source.client, 10000, 1, pattern,
				(uint8_t[4]){ preset });
}

static void step(uint8_t preset, uint32_t wait_us)
{
	transmit(DPSINK_PATTERN_TPS2, errs("tx-mismatch") ? 0 : preset);
	put(0x103, preset);
	put(0x102, 0x02);
	get(wait_us, 0x202, 6);
}

/* Two trainings that are given up. */
static void stumble(void)
{
	get(0, 0x2215, 2);
	put(0x108, errs("coding-mismatch") ? 0x01 : 0x02);
	put(0x100, errs("unsupported-rate") ? 0x02 : 0x01);
	put(0x101, 1);
	put(0x102, errs("coding-mismatch") ? 0x21 : 0x01);
	put(0x102, 0);
	put(0x108, 0x02);
	put(0x100, 0x01);
	put(0x102, 0x01);
	get(0, 0x202, 6);
	for (int i = errs("adjust-ignored") ? 5 : 2; i > 0; i--)
		step(1, errs("status-too-early") ? 1000 : 2000);
	for (int i = errs("training-loop") ? 41 : 18; i > 0; i--)
		step(4, 2000);
	if (errs("cds-too-early"))
		put(0x102, 0x03);
	else
		get(450000, 0x202, 6);
	if (errs("lt-failed-ignored"))
		put(0x103, 4);
	put(0x102, 0);
}

static void train_and_show(void)
{
	struct dpsink_client *client = source_rig.source.client;

	emulator_sink(source_rig.sink)->settings.uhbr.eq_time_us = 0;
	transmit(DPSINK_PATTERN_TPS1, 4);
	put(0x102, 0x01);
	transmit(DPSINK_PATTERN_TPS2, 4);
	put(0x103, 4);
	put(0x102, 0x02);
	get(2000, 0x202, 6);
	put(0x102, 0x03);
	get(3000, 0x202, 6);
	transmit(DPSINK_PATTERN_VIDEO, 4);
	if (errs("pattern-left-on"))
		get(1100000, 0, 1);
	put(0x102, 0);
	put(0x160, !errs("video-bad-dsc"));
	dpsink_client_report_stream(client, 0, 1306206, 3840, 3920, 2160, 2314, 7 * 16, true);
	ck_assert(source_rig_video_on() != errs("video-bad-dsc"));
	sink_drop_link(emulator_sink(source_rig.sink), 0, (struct lane_progress){ 1 }, false, 0);
	get(0, 0x202, 6);
	get(errs("link-not-retrained") ? 1100000 : 900000, 0, 1);
}

static const char *const mistakes[] = {
	"",
	"coding-mismatch",
	"unsupported-rate",
	"adjust-ignored",
	"status-too-early",
	"training-loop",
	"tx-mismatch",
	"cds-too-early",
	"lt-failed-ignored",
	"pattern-left-on",
	"video-bad-dsc",
	"link-not-retrained",
};

START_TEST(each_mistake_trips_its_check_alone)
{
	struct checker *checker = start("link.uhbr-rates=uhbr10 uhbr.eq-time=1s");

	mistake = mistakes[_i];
	dpsink_client_report_rails(source_rig.source.client, DPSINK_RAIL_VLCD);
	ck_assert_int_eq(source_await_plug(&source_rig.source, SECOND_US), DPSINK_OK);
	stumble();
	train_and_show();
	ck_assert_str_eq(found, mistake);
	checker_close(checker);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, shows_the_best_picture_and_raises_no_finding, 0,
			    ARRAY_SIZE(pictures));
	tcase_add_loop_test(tests, each_mistake_trips_its_check_alone, 0, ARRAY_SIZE(mistakes));
}
