/* Each check, against a source that makes its one mistake and the same source without it. */
#include "core/base/array.h"
#include "core/judge/checker/checker.h"
#include "tests/support/power_off.h"
#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

#include <string.h>

#define AUX(...) send((const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }))
#define SUPPLIES (DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD)
#define STEEP "channel.swing=3 channel.pre-emphasis=0"

static const char *mistake;
static char found[1024];
static struct dpsink_client *client;
static unsigned defers;

static bool errs(const char *id)
{
	return strcmp(mistake, id) == 0;
}

static void record(void *user, const struct dpsink_event *event)
{
	size_t length = strlen(found);

	(void)user;
	if (event->type == DPSINK_EVENT_FINDING && !strstr(found, event->finding.id))
		snprintf(found + length, sizeof(found) - length, "%s", event->finding.id);
}

static bool defer(void *user, const uint8_t *request, size_t size, struct aux_reply *reply)
{
	sink_answer(emulator_sink(user), request, size, reply);
	if (defers == 0)
		return false;
	defers--;
	*reply = (struct aux_reply){ .size = 1, .bytes = { AUX_DEFER } };
	return true;
}

static void send(const uint8_t *request, size_t size)
{
	uint8_t reply[DPSINK_REPLY_MAX];

	ck_assert_int_ge(dpsink_client_aux(client, request, size, reply), 0);
}

static void put(unsigned address, uint8_t value)
{
	AUX(0x80, (uint8_t)(address >> 8), (uint8_t)address, 0, value);
}

static void wait_ms(uint32_t duration_ms)
{
	dpsink_client_sleep(client, duration_ms * 1000);
}

static void read_status(void)
{
	AUX(0x90, 0x02, 0x02, 5);
}

static void step(uint8_t pattern, uint8_t drive)
{
	const uint8_t drives[4] = { drive, drive };
	bool lags = errs("tx-mismatch") && drive == 6;

	dpsink_client_report_tx(client, 2700, 2, pattern, lags ? NULL : drives);
	AUX(0x80, 0x01, 0x02, 2, (uint8_t)(pattern | (errs("scrambling") ? 0 : 0x20)), drive,
	    drive);
	wait_ms(errs("status-too-early") ? 0 : 1);
	read_status();
}

static void detect(void)
{
	AUX(0x90, 0, 0, 15);
	if (errs("aux-malformed"))
		AUX(0x90, 0, 0, 16);
	defers = 7;
	for (int i = errs("defer-gave-up") ? 6 : 7; i > 0; i--)
		AUX(0x90, 0x02, 0, 0);
	defers = 0;
	AUX(errs("segment-without-mot") ? 0x00 : 0x40, 0, 0x30, 0, 1);
	AUX(0x40, 0, 0x30, 0, 0);
	AUX(0x50, 0, 0x50, 15);
	if (!errs("i2c-left-open"))
		AUX(0x10, 0, 0x50);
	put(errs("write-read-only") ? 0x202 : 0x201, 0);
	put(0x600, errs("reserved-value") ? 3 : errs("training-asleep") ? 2 : 1);
	put(0x102, errs("unsupported-pattern") ? 0x23 : 0x21);
	put(0x102, 0);
	put(0x100, errs("unsupported-rate") ? 0x14 : 0x06);
	put(0x101, errs("unsupported-lanes") ? 4 : 1);
	put(0x103, errs("drive-too-high") ? 0x12 : errs("max-reached-flags") ? 0x03 : 0x07);
	put(0x600, 1);
}

static void train(void)
{
	AUX(0x80, 0x01, 0x00, 1, 0x0a, 0x82);
	step(1, 0);
	if (errs("adjust-ignored"))
		step(1, 0);
	for (int i = errs("training-loop") ? 11 : 5; i > 0; i--)
		step(1, 6);
	step(1, 7);
	if (errs("link-changed-in-training")) {
		put(0x100, 0x06);
		put(0x100, 0x0a);
	}
	step(2, 7);
	dpsink_client_report_tx(client, 2700, 2, DPSINK_PATTERN_VIDEO, (uint8_t[4]){ 7, 7 });
	if (errs("pattern-left-on"))
		wait_ms(1100);
	put(0x102, 0);
}

static void show(void)
{
	if (errs("video-exceeds-link"))
		dpsink_client_report_video(client, 400000, 1920, 2080, 1080, 1111, 24);
	if (errs("video-bad-timing"))
		dpsink_client_report_video(client, 50000, 1000, 1100, 700, 750, 24);
	if (errs("backlight-without-video")) {
		dpsink_client_report_rails(client, SUPPLIES | DPSINK_RAIL_BACKLIGHT);
		dpsink_client_report_rails(client, SUPPLIES);
	}
	dpsink_client_report_video(client, 144000, 1920, 2176, 1080, 1100, 24);
	ck_assert(source_rig_video_on());
	wait_ms(errs("backlight-too-early") ? 499 : 500);
	dpsink_client_report_rails(client, SUPPLIES | DPSINK_RAIL_BACKLIGHT);
	wait_ms(1000);
	dpsink_client_report_rails(client, SUPPLIES);
	wait_ms(errs("video-off-too-early") ? 199 : 200);
	dpsink_client_report_video(client, 0, 0, 0, 0, 0, 0);
}

static uint32_t block_of(unsigned hop)
{
	return hop ? 0xf0010 + (hop - 1) * 0x50 : 0x102;
}

static void put_far(uint32_t address, uint8_t value)
{
	AUX((uint8_t)(0x80 | address >> 16), (uint8_t)(address >> 8), (uint8_t)address, 0, value);
}

static void get_far(uint32_t address, uint8_t size)
{
	AUX((uint8_t)(0x90 | address >> 16), (uint8_t)(address >> 8), (uint8_t)address,
	    (uint8_t)(size - 1));
}

/* One lane of RBR. Only repeater 2, which the transmitter drives, sees mistakes. */
static void step_hop(unsigned hop, uint8_t pattern, uint8_t drive)
{
	bool is_first = hop == 2;

	if (is_first)
		dpsink_client_report_tx(client, 1620, 1, pattern,
					(uint8_t[4]){ errs("tx-mismatch") ? 7 : drive });
	put_far(block_of(hop), pattern | (is_first && errs("scrambling") ? 0 : 0x20));
	put_far(block_of(hop) + 1, drive);
	wait_ms(pattern == 1 || (is_first && errs("status-too-early")) ? 1 : 4);
	get_far(hop ? block_of(hop) + 0x20 : 0x202, hop ? 5 : 6);
}

static void train_first_hop(void)
{
	step_hop(2, 1, 0);
	if (errs("adjust-ignored"))
		step_hop(2, 1, 0);
	for (int i = errs("training-loop") ? 11 : 5; i > 0; i--)
		step_hop(2, 1, 6);
	if (errs("drive-too-high") || errs("max-reached-flags"))
		put_far(block_of(2) + 1, errs("drive-too-high") ? 0x12 : 0x03);
	step_hop(2, 1, 7);
	if (errs("link-changed-in-training")) {
		put(0x101, 2);
		put(0x101, 0x81);
	}
	step_hop(2, 2, 7);
	if (errs("pattern-left-on"))
		wait_ms(1100);
	put_far(block_of(2), 0);
}

static void train_through_repeaters(const char *id)
{
	mistake = id;
	dpsink_client_report_rails(client, SUPPLIES);
	wait_ms(100);
	get_far(0xf0000, 8);
	get_far(0xf0020, 1);
	get_far(0xf0070, 1);
	put(0x100, errs("unsupported-rate") ? 0x1e : 0x06);
	put(0x101, errs("unsupported-lanes") ? 4 : 1);
	AUX(0x80, 0x01, 0x00, 1, 0x06, 0x81);
	if (errs("repeater-transparent"))
		put_far(block_of(1), 0x21);
	put_far(block_of(1), 0);
	put_far(0xf0003, errs("reserved-value") ? 0x01 : 0x55);
	put_far(0xf0003, 0xaa);
	if (errs("repeater-order"))
		put_far(block_of(1), 0x21);
	train_first_hop();
	for (unsigned hop = 2; hop-- > 0;) {
		step_hop(hop, 1, 7);
		step_hop(hop, 2, 7);
		put_far(block_of(hop), 0);
	}
}

static void drop_link(struct sink *sink)
{
	sink_drop_link(sink, 0, (struct lane_progress){ .symbols = 1 }, true, 0);
}

static void follow(void)
{
	drop_link(emulator_sink(source_rig.sink));
	wait_ms(errs("irq-unserved") ? 102 : 99);
	read_status();
	wait_ms(errs("link-not-retrained") ? 1100 : 900);
	put(0x102, 0x21);
	dpsink_client_report_rails(client, 0);
	wait_ms(errs("aux-while-unplugged") ? 600 : 100);
	read_status();
	wait_ms(errs("power-off-time") ? 899 : 900);
	dpsink_client_report_rails(client, SUPPLIES);
}

static struct checker *start(const char *panel, const char *settings)
{
	client = source_rig_start(panel, settings)->client;
	found[0] = '\0';
	dpsink_on_event(source_rig.sink, record, NULL);

	struct checker *checker = checker_open(source_rig.sink);

	emulator_announce(source_rig.sink);
	return checker;
}

static void run(const char *id)
{
	mistake = id;
	emulator_set_hook(source_rig.sink, defer, source_rig.sink);
	dpsink_client_report_rails(client, SUPPLIES);
	wait_ms(100);
	detect();
	train();
	show();
	follow();
}

/* Other checks need more than a plain panel, so their features' own tests trip them. */
/* clang-format off */
static const char *const mistakes[] = {
	"", "aux-malformed", "write-read-only", "defer-gave-up", "i2c-left-open",
	"segment-without-mot", "aux-while-unplugged", "irq-unserved", "reserved-value",
	"unsupported-rate", "unsupported-lanes", "unsupported-pattern", "training-asleep",
	"scrambling", "drive-too-high", "max-reached-flags", "status-too-early", "adjust-ignored",
	"training-loop", "pattern-left-on", "link-changed-in-training", "tx-mismatch",
	"link-not-retrained", "video-exceeds-link", "video-bad-timing", "backlight-without-video",
	"backlight-too-early", "video-off-too-early", "power-off-time",
};
/* clang-format on */

START_TEST(each_mistake_trips_its_check_alone)
{
	const char *id = mistakes[_i];
	struct checker *checker = start("lm215wf3-slk1", STEEP);

	run(id);
	ck_assert_str_eq(found, id);
	checker_close(checker);
}
END_TEST

/* clang-format off */
static const char *const hop_mistakes[] = {
	"", "repeater-order", "repeater-transparent", "repeater-timeout", "reserved-value",
	"unsupported-rate", "unsupported-lanes", "scrambling", "status-too-early", "adjust-ignored",
	"drive-too-high", "max-reached-flags", "training-loop", "pattern-left-on",
	"link-changed-in-training", "tx-mismatch",
};
/* clang-format on */

#define DOCK STEEP " repeaters.max-rate=hbr2 repeaters.lanes=2 repeaters.read-interval=4ms"

START_TEST(each_mistake_at_a_repeater_trips_its_check_alone)
{
	const char *id = hop_mistakes[_i];
	struct checker *checker =
		start("dock-lttpr",
		      strcmp(id, "repeater-timeout") ? DOCK : DOCK " repeaters.aux-delay=200us");

	train_through_repeaters(id);
	ck_assert_str_eq(found, id);
	checker_close(checker);
}
END_TEST

START_TEST(a_waiver_and_the_real_clock_silence_a_late_source)
{
	struct checker *checker = start("lm215wf3-slk1", STEEP);

	if (_i)
		checker_allow_for_real_clock(checker);
	else
		ck_assert_int_eq(checker_waive(checker, "irq-unserved"), DPSINK_OK);
	run("irq-unserved");
	ck_assert_str_eq(found, "");
	ck_assert_uint_eq(checker_count(checker, SEVERITY_ERROR), 0);
	ck_assert_int_lt(checker_waive(checker, "irq-unservd"), 0);
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "\"irq-unserved\""));
	checker_close(checker);
}
END_TEST

START_TEST(a_check_is_left_out_only_for_what_it_needs)
{
	struct checker *checker = start("lm215wf3-slk1", STEEP);

	checker_leave_out(checker, (enum lack)_i);
	run("irq-unserved");
	ck_assert_str_eq(found, _i == LACK_HPD ? "" : "irq-unserved");
	checker_close(checker);
}
END_TEST

START_TEST(a_lack_excuses_its_own_mistake_and_no_other)
{
	static const char *const pairs[][2] = {
		{ "irq", "irq-unserved" },          { "hotplug", "aux-while-unplugged" },
		{ "edid", "video-bad-timing" },     { "aux-retries", "defer-gave-up" },
		{ "mst,power", "training-asleep" },
	};
	size_t lack = (size_t)_i / ARRAY_SIZE(pairs);
	const char *id = pairs[(size_t)_i % ARRAY_SIZE(pairs)][1];
	struct checker *checker = start("lm215wf3-slk1", STEEP);

	emulator_note(source_rig.sink, "lacks", pairs[lack][0]);
	run(id);
	ck_assert_str_eq(found, id == pairs[lack][1] ? "" : id);
	checker_close(checker);
}
END_TEST

START_TEST(a_check_knows_its_family)
{
	ck_assert_str_eq(check_family_title(check_find("aux-malformed")), "AUX and I2C");
	ck_assert_str_eq(check_family_title(check_find("power-off-time")), "Power sequence");
}
END_TEST

START_TEST(the_reference_source_is_clean)
{
	static const char *const channels[] = { "", "channel.swing=2 channel.pre-emphasis=1",
						"channel.failing-rates=hbr", "channel.dead-lanes=1",
						"channel.swing=3 channel.pre-emphasis=2" };
	void (*const upsets[])(struct sink *) = { drop_link, sink_unplug, sink_plug };

	for (size_t i = 0; dpsink_panel_builtin(i); i++) {
		for (size_t j = 0; j < ARRAY_SIZE(channels); j++) {
			struct checker *checker = start(dpsink_panel_builtin(i), channels[j]);

			for (size_t k = 0; k < ARRAY_SIZE(upsets); k++) {
				source_rig_after(SECOND_US, upsets[k]);
				source_rig_follow(3 * SECOND_US);
			}
			ck_assert(emulator_deadline(source_rig.sink) == TIME_NEVER);
			power_off(&source_rig.source);
			source_rig_follow(3 * SECOND_US);
			ck_assert_msg(!*found, "%s %s: %s", dpsink_panel_builtin(i), channels[j],
				      found);
			checker_close(checker);
		}
	}
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, each_mistake_trips_its_check_alone, 0, ARRAY_SIZE(mistakes));
	tcase_add_loop_test(tests, each_mistake_at_a_repeater_trips_its_check_alone, 0,
			    ARRAY_SIZE(hop_mistakes));
	tcase_add_loop_test(tests, a_waiver_and_the_real_clock_silence_a_late_source, 0, 2);
	tcase_add_loop_test(tests, a_check_is_left_out_only_for_what_it_needs, 0, LACK_COUNT);
	tcase_add_loop_test(tests, a_lack_excuses_its_own_mistake_and_no_other, 0, 5 * 5);
	tcase_add_test(tests, a_check_knows_its_family);
	tcase_add_test(tests, the_reference_source_is_clean);
}
