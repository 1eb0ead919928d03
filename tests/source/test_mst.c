/* The reference source behind MST hubs, with the checker listening. */
#include "core/base/array.h"
#include "core/judge/checker/checker.h"
#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

#include <string.h>

static struct source *source;
static struct checker *checker;
static uint8_t verdicts[256]; /* The sink's, by stream */
static unsigned verdict_changes[256];
static char finding[256];

static void record(void *user, const struct dpsink_event *event)
{
	(void)user;
	if (event->type == DPSINK_EVENT_FINDING)
		snprintf(finding, sizeof(finding), "%s", event->finding.text);
	if (event->type == DPSINK_EVENT_VIDEO) {
		verdicts[event->video.report.stream] = event->video.verdict;
		verdict_changes[event->video.report.stream]++;
	}
}

static void start(const char *settings)
{
	source = source_rig_start("mst-hub", settings);
	finding[0] = '\0';
	memset(verdicts, 0, sizeof(verdicts));
	dpsink_on_event(source_rig.sink, record, NULL);
	checker = checker_open(source_rig.sink);
	emulator_announce(source_rig.sink);
}

static void finish(void)
{
	checker_close(checker);
	ck_assert_str_eq(finding, "");
}

static void command(const char *line)
{
	ck_assert_msg(dpsink_command(source_rig.sink, line) >= 0, "%s", dpsink_error_message());
	source_rig_follow(2 * SECOND_US);
}

/* Each display whose stream the sink finds valid, as in "1=3840 3.2=2560 ". */
static const char *shown(void)
{
	static char text[256];
	size_t length = 0;

	text[0] = '\0';
	for (size_t i = 0; i < SOURCE_DISPLAYS_MAX; i++) {
		const struct source_display *display = &source->mst.displays[i];

		if (display->payload.id && verdicts[display->payload.id] == VIDEO_VALID)
			length += (size_t)snprintf(&text[length], sizeof(text) - length, "%s=%u ",
						   source_route_text(&display->route).text,
						   display->mode.h_active);
	}
	return text;
}

static const struct {
	const char *settings, *shown;
} topologies[] = {
	{ "", "1=3840 2=2560 " },
	{ "port.1=mst-hub port.1.1=mst-hub port.1.1.1=none port.1.2=lm240wu6",
	  "2=2560 1.2=1920 1.1.2=2560 " },
	/* Not all fit, so the first give up depth: 24, 11 and 24 slots leave four. */
	{ "port.3=mst-hub", "1=3840 2=2560 3.1=3840 3.2=1280 " },
	{ "link.uhbr-rates=uhbr20 port.3=mst-hub", "1=3840 2=2560 3.1=3840 3.2=2560 " },
	{ "mst.display-port=8", "1=3840 2=2560 8=1920 " },
	{ "mst.reply-time=200ms mst.act-time=900ms", "1=3840 2=2560 " },
	{ "mst.reply-lifetime=110ms", "1=3840 2=2560 " },
	/* Four lanes of HBR carry 8.64 Gbit/s, and 4K at 60 Hz needs 9.6 even at 18 bits. */
	{ "link.max-rate=hbr", "2=2560 " },
};

START_TEST(each_display_gets_its_stream)
{
	start(topologies[_i].settings);
	source_rig_bring_up();
	source_rig_follow(2 * SECOND_US);
	ck_assert_str_eq(shown(), topologies[_i].shown);
	finish();
}
END_TEST

/* drm_dp_mst_helper_test.c has 689 PBN for 154 MHz at 30 bits, and four fifths of that is 551. */
START_TEST(a_payload_has_the_pbn_and_slots_of_its_mode)
{
	start("port.1=lm240wu6 port.2=none link.max-rate=hbr2");
	source_rig_bring_up();
	ck_assert_uint_eq(source->mst.displays[0].mode.pixel_khz, 154000);
	ck_assert_uint_eq(source->mst.displays[0].payload.pbn, 551);
	ck_assert_uint_eq(source_rig_peek(0x2c0 + 14), 1);
	ck_assert_uint_eq(source_rig_peek(0x2c0 + 15), 0);
	finish();
}
END_TEST

START_TEST(ports_come_and_go_and_the_others_play_on)
{
	start("");
	source_rig_follow(2 * SECOND_US);
	verdict_changes[2] = 0;
	command("unplug port=1");
	ck_assert_str_eq(shown(), "2=2560 ");
	ck_assert_uint_eq(source_rig_peek(0x2c1), 2);
	command("plug port=3 panel=mst-hub");
	ck_assert_ptr_nonnull(strstr(shown(), "3.2=2560"));
	command("unplug port=3");
	ck_assert_str_eq(shown(), "2=2560 ");
	command("plug port=1 panel=lm240wu6");
	ck_assert_str_eq(shown(), "1=1920 2=2560 ");
	command("plug port=1 panel=lm215wf3-sdb1");
	ck_assert_uint_eq(source->mst.displays[0].mode.v_active, 1080);
	ck_assert_uint_eq(verdict_changes[2], 0);
	ck_assert_uint_eq(source_rig.step_counts[SOURCE_STEP_TRAINED], 1);
	finish();
}
END_TEST

static void change_the_display_on_port_2(struct sink *sink)
{
	(void)sink;
	ck_assert_int_ge(dpsink_command(source_rig.sink, "plug port=2 panel=lm240wu6"), 0);
}

/* The second change comes at each point of the walk that the first began. */
START_TEST(a_display_that_changes_during_a_walk_gets_a_new_stream)
{
	start("port.1=mst-hub port.1.1=lm240wu6");
	source_rig_follow(2 * SECOND_US);
	source_rig_after(1 + (uint32_t)_i * 3000, change_the_display_on_port_2);
	command("unplug port=1.1");
	ck_assert_str_eq(shown(), "2=1920 1.2=2560 ");
	finish();
}
END_TEST

START_TEST(an_empty_hub_waits_for_a_display)
{
	start("port.1=none port.2=none");
	source_rig_expect_failure(SOURCE_FAILURE_NO_DISPLAY, "no display is plugged");
	command("plug port=3 panel=lm270wq1");
	ck_assert_str_eq(shown(), "3=2560 ");
	command("unplug port=3");
	ck_assert_uint_eq(source->link.rate_mbps, 0);
	command("plug port=3");
	ck_assert(source_rig_video_on());
	finish();
}
END_TEST

START_TEST(streams_return_after_a_lost_link_a_replug_and_a_sleep)
{
	start("");
	source_rig_follow(2 * SECOND_US);
	command("drop_link");
	ck_assert_str_eq(shown(), "1=3840 2=2560 ");
	command("unplug");
	ck_assert_str_eq(shown(), "");
	command("plug");
	ck_assert_str_eq(shown(), "1=3840 2=2560 ");
	ck_assert_int_eq(source_sleep(source), DPSINK_OK);
	ck_assert(!source_rig_video_on());
	source_rig_follow(2 * SECOND_US);
	ck_assert_str_eq(shown(), "1=3840 2=2560 ");
	finish();
}
END_TEST

static const struct {
	const char *fault;
	bool stays_in_mst;
} upsets[] = {
	{ "fault on=native-read address=0x1410 count=4 do=flip value=0x01", true },
	{ "fault on=native-read address=0x1400 skip=5 count=3 do=fill value=0xff", true },
	{ "fault on=native-read address=0x1400 do=fill value=0x00", false },
	{ "fault on=native-read address=0x2003 do=fill value=0x30", false },
	{ "fault on=native-read address=0x2003 count=50 do=fill value=0x30", true },
	{ "fault on=native-write address=0x1000 do=nack", false },
};

START_TEST(damaged_replies_are_asked_for_again_or_end_in_a_single_stream)
{
	start("");
	command(upsets[_i].fault);
	source_rig_follow(20 * SECOND_US);
	ck_assert(source_rig_video_on());
	ck_assert_int_eq(source->mst.is_enabled, upsets[_i].stays_in_mst);
	finish();
}
END_TEST

static unsigned requests;

static void pulse_long(struct sink *sink)
{
	sink_irq(sink, 3000);
}

static void watch_restless_hub(void *user, const struct dpsink_event *event)
{
	bool replugs = *(const int *)user == 2;

	requests += event->type == DPSINK_EVENT_AUX;
	if (replugs && event->type == DPSINK_EVENT_MILESTONE &&
	    event->milestone == MILESTONE_TRAINED)
		source_rig_after(1000, pulse_long);
}

/* In each, what the source does about the trouble brings the trouble back. */
START_TEST(a_hub_that_never_rests_does_not_keep_the_source_busy)
{
	source = source_rig_start("mst-hub", "port.3=mst-hub link.max-rate=hbr2");
	dpsink_on_event(source_rig.sink, watch_restless_hub, &_i);
	if (_i == 0)
		command("fault address=0x201-0x2ff after=equalising skip=1 do=defer");
	else if (_i == 1)
		command("fault on=native-read address=0x2003 do=fill value=0x30");
	else if (_i == 4)
		command("fault after=irq do=raw value=00e3");
	else if (_i == 3)
		command("fault on=native-read address=0x200-0x202 skip=1 do=fill value=0x02");
	source_rig_follow(100 * SECOND_US);
	ck_assert_uint_lt(requests, 100000);
	requests = 0;
	source_rig_follow(10 * SECOND_US);
	dpsink_on_event(source_rig.sink, NULL, NULL);
	ck_assert_uint_eq(requests, 0);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, each_display_gets_its_stream, 0, ARRAY_SIZE(topologies));
	tcase_add_test(tests, a_payload_has_the_pbn_and_slots_of_its_mode);
	tcase_add_test(tests, ports_come_and_go_and_the_others_play_on);
	tcase_add_loop_test(tests, a_hub_that_never_rests_does_not_keep_the_source_busy, 0, 5);
	tcase_add_loop_test(tests, a_display_that_changes_during_a_walk_gets_a_new_stream, 0, 16);
	tcase_add_test(tests, an_empty_hub_waits_for_a_display);
	tcase_add_test(tests, streams_return_after_a_lost_link_a_replug_and_a_sleep);
	tcase_add_loop_test(tests, damaged_replies_are_asked_for_again_or_end_in_a_single_stream, 0,
			    ARRAY_SIZE(upsets));
}
