/* The checks on branches and automated tests, with flawed sources and with the reference source. */
#include "core/base/array.h"
#include "core/judge/checker/checker.h"
#include "tests/judge/checker/by_hand.h"
#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

#include <string.h>

#define DONGLE "dp-hdmi-dongle"
/* As edid-decode prints it for the dongle's second block. */
#define CHECKSUM 0xdc

static char found[1024];
static struct checker *checker;
static struct source *source;

static void record(void *user, const struct dpsink_event *event)
{
	size_t length = strlen(found);

	(void)user;
	if (event->type == DPSINK_EVENT_FINDING)
		snprintf(found + length, sizeof(found) - length, "%s: %s\n", event->finding.id,
			 event->finding.text);
}

static void start(const char *panel, const char *settings)
{
	source = source_rig_start(panel, settings);
	dpsink_on_event(source_rig.sink, record, NULL);
	checker = checker_open(source_rig.sink);
	emulator_announce(source_rig.sink);
}

static void steer_and_read_status(const char *command)
{
	steer(command);
	dpsink_client_sleep(source->client, 5000);
	get(0x200, 6);
}

static void read_edid(unsigned blocks)
{
	AUX(0x40, 0, 0x50, 0, 0);
	for (unsigned i = 0; i < blocks * 8; i++)
		AUX(0x50, 0, 0x50, 15);
	AUX(0x10, 0, 0x50);
}

static void take_request(const char *command)
{
	steer_and_read_status(command);
	put(0x201, 0x02);
	get(0x218, 16);
	get(0x228, 13);
}

/* Each of these makes its mistake if it is given one that is not 0. */

static void deep_colour(int mistake)
{
	dpsink_client_report_video(source->client, 297000, 3840, 4400, 2160, 2250,
				   mistake ? 30 : 18);
}

static void new_display(int mistake)
{
	steer_and_read_status("unplug port=0");
	steer_and_read_status("plug port=0");
	if (!mistake)
		read_edid(2);
}

static void refusal(int mistake)
{
	steer_and_read_status("test_request type=training");
	if (mistake != 1)
		put(0x260, (const uint8_t[]){ 0x02, 0, 0x03, 0x01 }[mistake]);
}

static void edid_test(int mistake)
{
	steer("hpd pulses=3ms");
	dpsink_client_sleep(source->client, 5000);
	take_request("test_request type=edid");
	read_edid(mistake == 1 ? 1 : 2);
	if (mistake != 2)
		put(0x261, mistake == 3 ? 0x0f : CHECKSUM);
	put(0x260, mistake == 4 ? 0x01 : 0x05);
}

static void training_test(int mistake)
{
	if (mistake == 3) {
		steer_and_read_status("test_request type=training rate=hbr lanes=2");
		get(0x218, 1);
	} else {
		take_request("test_request type=training rate=hbr lanes=2");
	}
	put(0x260, 0x01);
	dpsink_client_report_video(source->client, 0, 0, 0, 0, 0, 0);
	put(0x100, mistake == 1 ? 0x06 : 0x0a);
	put(0x101, mistake == 2 ? 4 : 2);
	put(0x102, 0x21);
	put(0x102, 0x00);
}

static void pattern_test(int mistake)
{
	take_request("test_request type=pattern h=1920,88,44,148 v=1080,4,5,36 refresh=60Hz");
	put(0x260, 0x01);
	if (mistake != 1)
		dpsink_client_report_video(source->client, mistake == 2 ? 123750 : 148500, 1920,
					   mistake == 3 ? 2201 : 2200, 1080, 1125,
					   mistake == 4 ? 18 : 24);
}

static const struct {
	void (*play)(int mistake);
	const char *findings[4]; /* Part of the one finding for each mistake, from 1 */
} stories[] = {
	{ deep_colour, { "video-exceeds-port: 3840x2160" } },
	{ new_display, { "new-display-unread: " } },
	{ refusal,
	  { "test-unanswered: ", "test-bad-response: TEST_RESPONSE is 03h",
	    "test-bad-response: the test is accepted" } },
	{ edid_test,
	  { "test-edid-checksum: the EDID's last block, 1,", "00261h was not written",
	    "given 0Fh, but the last block, 1, ends in DCh", "the response lacks" } },
	{ training_test,
	  { "test-wrong-link: ", "rate 0Ah and lane count 2", "TEST_LANE_COUNT was not read" } },
	{ pattern_test,
	  { "asks for 1920x1080, and the video is 3840x2160", "test-wrong-video: ", "2201x1125",
	    "18 bits" } },
};

START_TEST(each_mistake_gets_one_finding)
{
	for (int mistake = 0; mistake <= 4; mistake++) {
		const char *finding = mistake ? stories[_i].findings[mistake - 1] : "";

		if (!finding)
			break;
		found[0] = '\0';
		start(DONGLE, "");
		source_rig_bring_up();
		stories[_i].play(mistake);
		dpsink_client_sleep(source->client, 6 * SECOND_US);
		ck_assert_msg(strstr(found, finding), "%d: %s", mistake, found);
		ck_assert_msg(checker_count(checker, SEVERITY_ERROR) +
					      checker_count(checker, SEVERITY_WARNING) ==
				      (mistake > 0),
			      "%d: %s", mistake, found);
		checker_close(checker);
	}
}
END_TEST

static const struct reaction {
	const char *panel, *settings, *commands[3];
	unsigned response, checksum;
	unsigned rate_mbps, lane_count;
	unsigned width, bits_per_pixel; /* Of a picture that is shown */
} reactions[] = {
	/* clang-format off */
	{ DONGLE, "", { NULL }, 0, 0, 5400, 4, 3840, 24 },
	{ DONGLE, "branch.max-clock=165MHz", { NULL }, 0, 0, 5400, 4, 1920, 24 },
	{ DONGLE, "branch.max-clock=165MHz branch.port=vga", { NULL }, 0, 0, 5400, 4, 1920, 24 },
	{ DONGLE, "edid.source=generated edid.depth=12", { NULL }, 0, 0, 5400, 4, 3840, 24 },
	{ DONGLE, "edid.source=generated edid.depth=12 branch.max-clock=600MHz branch.max-depth=10", { NULL }, 0, 0, 5400, 4, 3840, 30 },
	{ DONGLE, "edid.source=generated edid.depth=12 branch.port=dp++", { NULL }, 0, 0, 5400, 4, 3840, 36 },
	{ DONGLE, "", { "unplug port=0" }, 0, 0, 0, 0, 0, 0 },
	{ DONGLE, "", { "unplug port=0", "plug port=0" }, 0, 0, 5400, 4, 3840, 24 },
	{ DONGLE, "branch.port-count=0", { "unplug port=0", "plug port=0" }, 0, 0, 5400, 4, 3840, 24 },
	{ DONGLE, "", { "test_request type=edid" }, 5, CHECKSUM, 5400, 4, 3840, 24 },
	{ "lm240wu6", "", { "unplug", "test_request type=edid irq=false", "plug" }, 5, 0x03, 2700, 2, 1920, 24 },
	{ DONGLE, "", { "test_request type=training rate=hbr lanes=2" }, 1, 0, 2700, 2, 1920, 24 },
	{ DONGLE, "", { "test_request type=training rate=hbr3" }, 2, 0, 5400, 4, 3840, 24 },
	{ DONGLE, "channel.failing-rates=hbr", { "test_request type=training rate=hbr" }, 1, 0, 5400, 4, 3840, 24 },
	{ "lm240wu6", "", { "test_request type=training" }, 1, 0, 1620, 1, 0, 0 },
	{ "lm240wu6", "", { "test_request type=training", "test_request type=pattern depth=6" }, 1, 0, 1620, 1, 640, 18 },
	{ DONGLE, "", { "test_request type=pattern depth=12" }, 1, 0, 5400, 4, 640, 36 },
	{ DONGLE, "", { "test_request type=pattern depth=16" }, 2, 0, 5400, 4, 3840, 24 },
	{ DONGLE, "", { "test_request type=pattern", "unplug", "plug" }, 0, 0, 5400, 4, 3840, 24 },
	{ "dock-lttpr", "", { "test_request type=training rate=hbr2 lanes=4" }, 1, 0, 5400, 4, 3840, 30 },
	{ "dp21-uhbr", "", { "test_request type=training rate=hbr lanes=2", "test_request type=pattern" }, 1, 0, 2700, 2, 640, 24 },
	/* clang-format on */
};

START_TEST(the_reference_source_reacts_with_no_finding)
{
	const struct reaction *reaction = &reactions[_i];

	start(reaction->panel, reaction->settings);
	source_rig_follow(2 * SECOND_US);
	for (size_t i = 0; i < ARRAY_SIZE(reaction->commands) && reaction->commands[i]; i++) {
		steer(reaction->commands[i]);
		source_rig_follow(7 * SECOND_US);
	}
	ck_assert_str_eq(found, "");
	ck_assert_uint_eq(source_rig_peek(0x260), reaction->response);
	ck_assert_uint_eq(source_rig_peek(0x261), reaction->checksum);
	ck_assert_uint_eq(source->link.rate_mbps, reaction->rate_mbps);
	ck_assert_uint_eq(source->link.lane_count, reaction->lane_count);
	ck_assert_uint_eq(source_rig_video_on(), reaction->width > 0);
	ck_assert_uint_eq(source->mode.h_active, reaction->width);
	ck_assert_uint_eq(source->mode.bits_per_pixel, reaction->bits_per_pixel);
	checker_close(checker);
}
END_TEST

START_TEST(with_mst_the_reference_source_takes_only_a_training_test)
{
	start("mst-hub", "");
	source_rig_follow(3 * SECOND_US);
	steer(_i ? "test_request type=training rate=hbr lanes=4" : "test_request type=pattern");
	source_rig_follow(7 * SECOND_US);
	ck_assert_str_eq(found, "");
	ck_assert_uint_eq(source_rig_peek(0x260), _i ? 1 : 2);
	ck_assert_int_eq(source->link.rate_mbps == 2700, _i);
	checker_close(checker);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, with_mst_the_reference_source_takes_only_a_training_test, 0, 2);
	tcase_add_loop_test(tests, each_mistake_gets_one_finding, 0, ARRAY_SIZE(stories));
	tcase_add_loop_test(tests, the_reference_source_reacts_with_no_finding, 0,
			    ARRAY_SIZE(reactions));
}
