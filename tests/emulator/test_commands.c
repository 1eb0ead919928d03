/* Commands as a user of the library gives them, judged by what a source then sees. */
#include "core/emulator/control/control.h"
#include "core/model/event.h"
#include "tests/support/rig.h"

#include <string.h>

static struct dpsink *sink;
static uint8_t reply[DPSINK_REPLY_MAX];
static char notes[1024], milestones[256], edges[256];

#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)
#define run(line) ck_assert_msg(dpsink_command(sink, line) == 0, "%s", dpsink_error_message())
#define assert_result(key, value) ck_assert_pstr_eq(dpsink_command_result(sink, key), value)

static void record(void *user, const struct dpsink_event *event)
{
	(void)user;
	if (event->type == DPSINK_EVENT_NOTE)
		APPEND(notes, "%s: %s\n", event->note.topic, event->note.text);
	if (event->type == DPSINK_EVENT_PINS)
		APPEND(edges, "%u@%u ", event->pins, (unsigned)event->time_us);
	if (dpsink_event_name(event))
		APPEND(milestones, "%s ", dpsink_event_name(event));
}

static void create(void)
{
	struct dpsink_panel *panel = dpsink_panel_load(NULL);

	sink = dpsink_create(panel);
	dpsink_panel_free(panel);
	notes[0] = milestones[0] = edges[0] = '\0';
	dpsink_on_event(sink, record, NULL);
}

static void destroy(void)
{
	dpsink_destroy(sink);
}

static size_t read_dpcd(uint16_t address)
{
	return dpsink_aux(sink, BYTES(0x90, (uint8_t)(address >> 8), (uint8_t)address, 0), reply);
}

/* Two lanes at HBR, with swing 2 and pre-emphasis 1. */
static void train(void)
{
	dpsink_aux(sink, BYTES(0x80, 0x01, 0x00, 1, 0x0a, 0x02), reply);
	dpsink_aux(sink, BYTES(0x80, 0x01, 0x02, 2, 0x21, 0x02, 0x02), reply);
	dpsink_aux(sink, BYTES(0x80, 0x01, 0x02, 2, 0x22, 0x0a, 0x0a), reply);
	dpsink_aux(sink, BYTES(0x80, 0x01, 0x02, 0, 0x00), reply);
}

START_TEST(status_shows_a_trained_link)
{
	assert_result("panel", NULL);
	train();
	run("status");
	assert_result("panel", "lm270wq1");
	assert_result("video_on", "true");
	assert_result("power", "D0");
	assert_result("link.rate_mbps", "2700");
	assert_result("link.trained", "true");
	assert_result("lanes.1.swing", "2");
	assert_result("lanes.1.pre_emphasis", "1");
	assert_result("lanes.1.locked", "true");
	assert_result("lanes.2.locked", NULL);
	ck_assert_str_eq(notes, "");
	ck_assert_str_eq(milestones, "training equalising trained video-on ");
}
END_TEST

START_TEST(an_unplugged_sink_is_silent)
{
	run("unplug");
	ck_assert_uint_eq(read_dpcd(0), 0);
	run("plug");
	ck_assert_uint_eq(read_dpcd(0), 2);
	ck_assert_str_eq(notes, "command: unplug\ncommand: plug\n");
}
END_TEST

static const char *const pulses[][2] = {
	{ "irq", "0@0 1@750 " },
	{ "irq width=0.5ms", "0@0 1@500 " },
	{ "hpd pulses=3ms", "0@0 1@3000 " },
	{ "hpd pulses=250us,1ms repeat=2", "0@0 1@250 0@1250 1@1500 " },
};

START_TEST(pulses_are_exact)
{
	run(pulses[_i][0]);
	dpsink_advance(sink, 1000000);
	ck_assert_str_eq(edges, pulses[_i][1]);
}
END_TEST

static const struct {
	const char *line;
	uint8_t lane_status;
	bool has_irq;
} drops[] = {
	{ "drop_link", 0x00, true },
	{ "drop_link lanes=1 irq=false", 0x07, false },
	{ "drop_link lanes=0 lose=symbols", 0x71, true },
	{ "drop_link lose=alignment", 0x77, true },
};

START_TEST(a_drop_loses_what_it_names)
{
	train();
	run(drops[_i].line);
	ck_assert_uint_eq(dpsink_pins(sink), drops[_i].has_irq ? 0 : DPSINK_PIN_HPD);
	read_dpcd(0x202);
	ck_assert_uint_eq(reply[1], drops[_i].lane_status);
}
END_TEST

START_TEST(a_timed_drop_recovers)
{
	train();
	run("drop_link for=5ms");
	dpsink_advance(sink, 4999);
	ck_assert_uint_eq(dpsink_pins(sink), DPSINK_PIN_HPD);
	dpsink_advance(sink, 1);
	ck_assert_uint_eq(dpsink_pins(sink), DPSINK_PIN_HPD | DPSINK_PIN_VIDEO_ON);
}
END_TEST

START_TEST(a_poke_lasts_until_reset)
{
	run("poke address=00001h data='14 82'");
	run("peek address=0x1 length=2");
	assert_result("address", "1");
	assert_result("data", "14 82");
	run("reset");
	read_dpcd(1);
	ck_assert_uint_eq(reply[1], 0x0a);
	ck_assert_str_eq(notes, "command: poke address=00001h data=\"14 82\"\ncommand: reset\n");
}
END_TEST

START_TEST(numbers_keep_their_value_where_text_is_hex)
{
	const struct control_parameter poke[] = { { "address", "1024", true },
						  { "data", "18", true } };
	const struct control_parameter flip[] = { { "value", "16", true },
						  { "do", "flip", false } };

	ck_assert_int_eq(control_execute(sink, &(struct control_call){ "poke", poke, 2, 0 }, 0), 0);
	ck_assert_int_eq(control_execute(sink, &(struct control_call){ "fault", flip, 2, 0 }, 0),
			 0);
	read_dpcd(0x400);
	ck_assert_uint_eq(reply[1], 18 ^ 16);
}
END_TEST

START_TEST(a_new_edid_is_served_with_no_edge)
{
	run("edid hex=a5b6");
	dpsink_aux(sink, BYTES(0x10, 0x00, 0x50, 2), reply);
	ck_assert_mem_eq(reply, "\x00\xa5\xb6\xff", 4);
	ck_assert_str_eq(edges, "");
}
END_TEST

START_TEST(a_base_comes_before_the_other_settings)
{
	run("set link.max-rate=rbr panel.base=lm240wu6");
	run("peek address=1 length=2");
	ck_assert_mem_eq(dpsink_command_result(sink, "data"), "06", 2);
	ck_assert_int_eq(dpsink_command_result(sink, "data")[4], '2');
}
END_TEST

START_TEST(quoted_text_stays_text)
{
	run("set panel.name=\"a \\\"b\\\" 'c' \\\\\"");
	ck_assert_str_eq(notes, "command: set panel.name=\"a \\\"b\\\" 'c' \\\\\"\n");
	run("status");
	assert_result("panel", "a \"b\" 'c' \\");
}
END_TEST

START_TEST(a_fault_acts_as_often_as_told)
{
	static const uint8_t codes[] = { 0x00, 0x20, 0x00, 0x20, 0x00, 0x00 };

	run("fault on=native-read address=0x200-0x20f do=defer skip=1 every=2 count=2");
	for (size_t i = 0; i < ARRAY_SIZE(codes); i++) {
		read_dpcd(0x202);
		ck_assert_uint_eq(reply[0], codes[i]);
	}
}
END_TEST

START_TEST(i2c_write_covers_the_status_update)
{
	run("fault on=native-write,i2c-write do=i2c-defer");
	dpsink_aux(sink, BYTES(0x60, 0x00, 0x50), reply);
	ck_assert_uint_eq(reply[0], 0x80);
	ck_assert_uint_eq(read_dpcd(0), 2);
}
END_TEST

START_TEST(reset_brings_back_the_panels_rules_alone)
{
	run("set fault.mute='address=0 do=silence'");
	run("clear_faults");
	ck_assert_uint_eq(read_dpcd(0), 2);
	run("fault address=1 do=silence");
	run("reset");
	ck_assert_uint_eq(read_dpcd(0), 0);
	ck_assert_uint_eq(read_dpcd(1), 2);
}
END_TEST

START_TEST(a_seventeenth_rule_is_refused)
{
	for (int i = 0; i < 16; i++)
		run("fault do=nack");
	notes[0] = '\0';
	ck_assert_int_eq(dpsink_command(sink, "fault do=nack"), DPSINK_ERROR_LIMIT);
	ck_assert_str_eq(notes, "");
}
END_TEST

static const char *const refusals[][2] = {
	{ " ", "no command" },
	{ "unplg", "did you mean \"unplug\"?" },
	{ "reset now=1", "reset: unknown parameter \"now\"; it takes none" },
	{ "irq widht=1ms", "did you mean \"width\"?" },
	{ "irq 1ms", "not KEY=VALUE" },
	{ "irq width=0", "irq: width: the time must be at least 1us" },
	{ "irq width=1ms width=2ms", "given twice" },
	{ "irq width='1ms", "the closing ' is missing" },
	{ "hpd", "pulses=250us,1ms" },
	{ "hpd pulses=1ms repeat=2", "must end with a high time" },
	{ "peek", "give an address" },
	{ "peek address=202", "write it in hex" },
	{ "poke address=0xfffff data=0000", "past the last address" },
	{ "drop_link lanes=4", "not a lane" },
	{ "psr_error error=crc", "link-crc" },
	{ "edid", "either file= or hex=" },
	{ "edid file=-", "standard input" },
	{ "edid file=no-such.bin", "no-such.bin" },
	{ "set", "give a setting" },
	{ "set link.max-rate=rbr channel.swign=2", "did you mean \"channel.swing\"?" },
	{ "set link.max-rate=rbr timing.h-active=none", "needs both" },
	{ "fault on=any", "needs do=" },
	{ "fault do=delay", "as in value=500us" },
	{ "fault do=delay value=1s", "outside the range" },
	{ "fault do=nack value=1", "takes no value=" },
	{ "fault do=nack count=0", "count: " },
	{ "fault do=nack chance=25", "not a chance" },
	{ "fault do=nack seed=1", "seed= is only for chance=" },
	{ "fault do=nack on=link-address address=0x11", "only do=fill and do=flip" },
	{ "fault do=fill value=0 on=down-packet address=0x30", "the last is 0x2f" },
	{ "fault do=nack on=native-read remote=0x202", "remote= is only for" },
	{ "fault do=nack on=remote-dpcd-read remote=0x2 address=0x2",
	  "either address= or remote=" },
	{ "fault do=nack on=i2c-read address=0xa0", "seven bits" },
	{ "fault do=nack on=native-read length=0", "only an I2C request" },
	{ "fault do=fill value=0 on=native-write", "reads none" },
	{ "fault do=nack on=none", "name a kind" },
	{ "fault do=nack after=waking", "sleep, wake" },
	{ "fault do=123456789012345678901234567890123456\u00e9\u20ac", "6\u00e9..\" is not" },
	{ "set fault.a.b=do=nack", "a rule's name" },
};

START_TEST(a_refusal_names_its_cause_and_changes_nothing)
{
	run("status");
	ck_assert_int_lt(dpsink_command(sink, refusals[_i][0]), 0);
	ck_assert_msg(strstr(dpsink_error_message(), refusals[_i][1]), "%s",
		      dpsink_error_message());
	assert_result("panel", NULL);
	ck_assert_str_eq(notes, "");
	ck_assert_uint_eq(read_dpcd(1), 2);
	ck_assert_uint_eq(reply[1], 0x0a);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, create, destroy);
	tcase_add_test(tests, status_shows_a_trained_link);
	tcase_add_test(tests, an_unplugged_sink_is_silent);
	tcase_add_loop_test(tests, pulses_are_exact, 0, ARRAY_SIZE(pulses));
	tcase_add_loop_test(tests, a_drop_loses_what_it_names, 0, ARRAY_SIZE(drops));
	tcase_add_test(tests, a_timed_drop_recovers);
	tcase_add_test(tests, a_poke_lasts_until_reset);
	tcase_add_test(tests, numbers_keep_their_value_where_text_is_hex);
	tcase_add_test(tests, a_new_edid_is_served_with_no_edge);
	tcase_add_test(tests, a_base_comes_before_the_other_settings);
	tcase_add_test(tests, quoted_text_stays_text);
	tcase_add_test(tests, a_fault_acts_as_often_as_told);
	tcase_add_test(tests, i2c_write_covers_the_status_update);
	tcase_add_test(tests, reset_brings_back_the_panels_rules_alone);
	tcase_add_test(tests, a_seventeenth_rule_is_refused);
	tcase_add_loop_test(tests, a_refusal_names_its_cause_and_changes_nothing, 0,
			    ARRAY_SIZE(refusals));
}
