/* A branch's port, the display behind it, and test requests. Registers are as in drm_dp.h. */
#include "core/sink/command.h"
#include "tests/support/rig.h"

#include <stdio.h>
#include <string.h>

#define DONGLE "dp-hdmi-dongle"
#define UHD_30                                                                                     \
	{                                                                                          \
		297000, 3840, 4400, 2160, 2250                                                     \
	}
#define FULL_HD                                                                                    \
	{                                                                                          \
		148500, 1920, 2200, 1080, 1125                                                     \
	}

static enum command_result steer(struct rig *rig, enum sink_command_type type, uint32_t port)
{
	return sink_execute(rig->sink, &(struct sink_command){ .type = type, .port = port });
}

static bool has_edid(struct rig *rig)
{
	return rig_i2c(rig, AUX_I2C_READ | AUX_I2C_MOT, 0x50, NULL, 1) == AUX_ACK;
}

static const struct port {
	const char *settings[2];
	uint8_t present, count, caps[8];
} ports[] = {
	{ { NULL }, 0x15, 1, { 0x0b, 120, 2 } },
	{ { "branch.port=vga", "branch.max-clock=165MHz" }, 0x13, 1, { 0x09, 20, 2 } },
	{ { "branch.port=dvi", "branch.hpd=false" }, 0x15, 1, { 0x02, 120, 2 } },
	{ { "branch.port=dp++", "branch.port-count=2" }, 0x11, 2, { 13, 120, 2, 0, 13, 120, 2 } },
	{ { "branch.max-clock=none", "branch.port-count=3" }, 0x05, 3, { 0x0b, 0x0b, 0x0b } },
	{ { "branch.port-count=0" }, 0x15, 0, { 0 } },
	{ { "branch.port=none" }, 0, 0, { 0 } },
};

START_TEST(settings_describe_the_ports)
{
	const struct port *port = &ports[_i];
	struct rig *rig = rig_new(DONGLE, port->settings[0], port->settings[1]);

	ck_assert_uint_eq(rig_read(rig, 0x005), port->present);
	ck_assert_uint_eq(rig_read(rig, 0x007), port->count);
	ck_assert_mem_eq(rig_read_bytes(rig, 0x080, 8), port->caps, 8);
}
END_TEST

static const struct stream {
	const char *setting;
	struct video_timing timing;
	uint8_t bits_per_pixel;
	bool passes;
} streams[] = {
	{ NULL, UHD_30, 24, true },
	{ NULL, UHD_30, 30, false }, /* 371.25 MHz */
	{ NULL, FULL_HD, 36, true }, /* 222.75 MHz */
	{ NULL, FULL_HD, 48, false },
	{ "branch.max-depth=10", FULL_HD, 36, false },
	{ "branch.max-clock=297.5MHz", UHD_30, 24, true },
	{ "branch.max-clock=295MHz", UHD_30, 24, false },
	{ "branch.max-clock=295MHz", UHD_30, 18, false },
	{ "dpcd.0x081=42 02 04", UHD_30, 12, true }, /* 165 MHz, and 4:2:0 passes through */
	{ "branch.max-clock=none", UHD_30, 36, true },
	{ "branch.port-count=0", UHD_30, 36, true },
	{ "branch.port=dp++", UHD_30, 30, false },
	{ "dpcd.0x080=09 26", UHD_30, 36, true }, /* VGA, 304 MHz */
	{ "dpcd.0x080=09 25", UHD_30, 24, false },
	{ "dpcd.0x081=00", UHD_30, 36, true },
	{ "dpcd.0x082=1a", UHD_30, 36, true }, /* FRL, 48 Gbit/s */
	{ "dpcd.0x080=ff 01", UHD_30, 36, true },
};

START_TEST(video_must_be_within_the_ports_limits)
{
	const struct stream *stream = &streams[_i];
	struct rig *rig = rig_trained(DONGLE, stream->setting);

	sink_report_video(rig->sink,
			  &(struct video_report){ .timing = stream->timing,
						  .bits_per_pixel = stream->bits_per_pixel });
	ck_assert_uint_eq(rig_event(rig, DPSINK_EVENT_VIDEO, 0)->video.verdict,
			  stream->passes ? VIDEO_VALID : VIDEO_EXCEEDS_PORT);
	ck_assert_uint_eq(rig_video_on(rig), stream->passes);
}
END_TEST

START_TEST(the_display_takes_its_edid_and_picture_with_it)
{
	struct rig *rig = rig_trained(DONGLE, _i ? "branch.port-count=0" : NULL);

	ck_assert(has_edid(rig) && rig_video_on(rig));
	ck_assert_int_eq(steer(rig, COMMAND_UNPLUG_PORT, 0), COMMAND_DONE);
	ck_assert(!rig_hpd(rig) && !rig_video_on(rig));
	rig_wait(rig, 750);
	ck_assert(rig_hpd(rig) && !has_edid(rig));
	ck_assert_uint_eq(rig_read(rig, 0x200), 0);
	ck_assert_uint_eq(rig_read(rig, 0x2002), 0);
	ck_assert_uint_eq(rig_read(rig, 0x204) & 0x41, 0x41);
	ck_assert_uint_eq(rig_read(rig, 0x204), 0x01);
	ck_assert_uint_eq(rig_lanes(rig), 0x7777);

	steer(rig, COMMAND_UNPLUG_PORT, 0);
	rig_wait(rig, 5000);
	ck_assert_uint_eq(rig_milestones(rig, MILESTONE_IRQ), 1);

	steer(rig, COMMAND_PLUG_PORT, 0);
	ck_assert_uint_eq(rig_milestones(rig, MILESTONE_IRQ), 2);
	ck_assert_uint_eq(rig_read(rig, 0x200), 1);
	ck_assert(has_edid(rig) && rig_video_on(rig));
}
END_TEST

START_TEST(a_port_without_hpd_says_nothing)
{
	struct rig *rig = rig_trained(DONGLE, "branch.hpd=false");

	steer(rig, COMMAND_UNPLUG_PORT, 0);
	ck_assert(rig_hpd(rig) && !has_edid(rig) && !rig_video_on(rig));
	ck_assert_uint_eq(rig_read(rig, 0x200), 1);
}
END_TEST

START_TEST(the_display_stays_away_until_a_plug_or_a_reset)
{
	struct rig *rig = rig_new(DONGLE, "dpcd.0x200=43");

	steer(rig, COMMAND_UNPLUG_PORT, 0);
	sink_unplug(rig->sink);
	sink_plug(rig->sink);
	ck_assert_uint_eq(rig_read(rig, 0x200), 0x42);
	ck_assert(!has_edid(rig));
	sink_reset(rig->sink);
	ck_assert_uint_eq(rig_read(rig, 0x200), 0x43);
	ck_assert(has_edid(rig));
}
END_TEST

START_TEST(only_a_branch_has_a_port)
{
	ck_assert_int_eq(steer(rig_new("lm270wq1"), COMMAND_UNPLUG_PORT, 0), COMMAND_INVALID);
	ck_assert_int_eq(steer(rig_new(DONGLE), COMMAND_UNPLUG_PORT, 9), COMMAND_INVALID);
	ck_assert_int_eq(steer(rig_new("lm270wq1", "dpcd.0x2205=01"), COMMAND_UNPLUG_PORT, 0),
			 COMMAND_DONE);
}
END_TEST

static struct dpsink *create(const char *name)
{
	struct dpsink_panel *panel = dpsink_panel_load(name);
	struct dpsink *sink = dpsink_create(panel);

	dpsink_panel_free(panel);
	return sink;
}

static void assert_peek(struct dpsink *sink, const char *command, const char *data)
{
	ck_assert_int_eq(dpsink_command(sink, command), DPSINK_OK);
	ck_assert_str_eq(dpsink_command_result(sink, "data"), data);
}

/* The timings are those of CTA-861's VICs 1 and 16. */
static const struct {
	const char *command, *registers;
} requests[] = {
	{ "test_request type=training rate=hbr2 lanes=2",
	  "01 14 00 00 00 00 00 00 02 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00" },
	{ "test_request type=edid",
	  "04 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00" },
	{ "test_request type=pattern depth=6",
	  "02 00 00 00 00 00 00 00 00 01 03 20 02 0d 00 90 00 23 80 60 80 02 02 80 01 e0 00 01 3c" },
	{ "test_request type=pattern pattern=squares depth=10 h=1920,88,44,148 v=1080,4,5,36 refresh=60Hz polarity=positive",
	  "02 00 00 00 00 00 00 00 00 03 08 98 04 65 00 c0 00 29 00 2c 00 05 07 80 04 38 40 00 3c" },
};

START_TEST(a_request_stands_until_its_response_or_an_unplug)
{
	struct dpsink *sink = create("lm270wq1");
	uint8_t reply[DPSINK_REPLY_MAX];
	char answered[128];

	ck_assert_int_eq(dpsink_command(sink, requests[_i].command), DPSINK_OK);
	ck_assert_uint_eq(dpsink_pins(sink), 0);
	assert_peek(sink, "peek address=0x201", "02");
	dpsink_aux(sink, BYTES(0x80, 0x02, 0x60, 0, 0x00), reply);
	assert_peek(sink, "peek address=0x218 length=29", requests[_i].registers);
	dpsink_aux(sink, BYTES(0x80, 0x02, 0x60, 0, (uint8_t)(1U << _i % 3)), reply);
	snprintf(answered, sizeof(answered), "00%s", requests[_i].registers + 2);
	assert_peek(sink, "peek address=0x218 length=29", answered);
	dpsink_command(sink, requests[_i].command);
	dpsink_command(sink, "unplug");
	assert_peek(sink, "peek address=0x218 length=2", "00 00");
	assert_peek(sink, "peek address=0x201", "00");
	dpsink_destroy(sink);
}
END_TEST

static const char *const refusals[][3] = {
	{ "lm270wq1", "unplug port=0", "no branch" },
	{ DONGLE, "plug port=1", "port=0" },
	{ DONGLE, "plug port=hdmi", "port: " },
	{ DONGLE, "set branch.max-clock=640MHz", "637.5 MHz" },
	{ DONGLE, "test_request", "type=training" },
	{ DONGLE, "test_request type=phy", "type: " },
	{ DONGLE, "test_request type=edid lanes=2", "lanes= has no meaning" },
	{ DONGLE, "test_request type=training lanes=3", "1, 2, 4" },
	{ DONGLE, "test_request type=training rate=uhbr13.5", "8b/10b" },
	{ DONGLE, "test_request type=pattern h=640", "front porch" },
	{ DONGLE, "test_request type=pattern refresh=59.5Hz", "1.001" },
};

START_TEST(bad_commands_name_their_fault)
{
	struct dpsink *sink = create(refusals[_i][0]);

	ck_assert_int_lt(dpsink_command(sink, refusals[_i][1]), 0);
	ck_assert_msg(strstr(dpsink_error_message(), refusals[_i][2]), "%s",
		      dpsink_error_message());
	ck_assert_uint_eq(dpsink_pins(sink), DPSINK_PIN_HPD);
	dpsink_destroy(sink);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, settings_describe_the_ports, 0, ARRAY_SIZE(ports));
	tcase_add_loop_test(tests, video_must_be_within_the_ports_limits, 0, ARRAY_SIZE(streams));
	tcase_add_loop_test(tests, the_display_takes_its_edid_and_picture_with_it, 0, 2);
	tcase_add_test(tests, a_port_without_hpd_says_nothing);
	tcase_add_test(tests, the_display_stays_away_until_a_plug_or_a_reset);
	tcase_add_test(tests, only_a_branch_has_a_port);
	tcase_add_loop_test(tests, a_request_stands_until_its_response_or_an_unplug, 0,
			    ARRAY_SIZE(requests));
	tcase_add_loop_test(tests, bad_commands_name_their_fault, 0, ARRAY_SIZE(refusals));
}
