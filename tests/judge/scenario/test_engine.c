/* Scripts against a source that the test plays by hand. */
#include "core/emulator/emulator.h"
#include "core/judge/scenario/scenario.h"
#include "tests/support/rig.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct dpsink *sink;
static struct checker *checker;
static struct scenario *scenario;
static char path[32];
static int end_count;

static void count_end(void *user)
{
	(void)user;
	end_count++;
}

static struct scenario *load(const void *bytes, size_t size)
{
	(void)snprintf(path, sizeof(path), "/tmp/scenario-XXXXXX");

	int file = mkstemp(path);

	ck_assert_int_eq(write(file, bytes, size), (ssize_t)size);
	close(file);
	scenario = scenario_load(path);
	unlink(path);
	return scenario;
}

static void start(const char *text)
{
	struct dpsink_panel *panel = dpsink_panel_load("lm270wq1");

	sink = dpsink_create(panel);
	dpsink_panel_free(panel);
	emulator_disconnect(sink);
	checker = checker_open(sink);
	end_count = 0;
	ck_assert_msg(load(text, strlen(text)), "%s", dpsink_error_message());
	scenario_start(scenario, sink, checker, count_end, NULL);
}

static struct aux_reply read_byte(uint32_t address)
{
	struct aux_reply reply;

	emulator_transact(sink, BYTES(0x90, (uint8_t)(address >> 8), (uint8_t)address, 0), &reply);
	return reply;
}

/* Whatever the script did, the sink then gives its own DPCD_REV. */
static void finish(enum scenario_state state, const char *words)
{
	const char *message = scenario_message(scenario);

	ck_assert_msg(scenario_state(scenario) == state && strstr(message, words),
		      "state %d, \"%s\"; wanted \"%s\"", scenario_state(scenario), message, words);
	ck_assert(state == SCENARIO_PASSED || strncmp(message, path, strlen(path)) == 0);
	ck_assert_int_eq(end_count, 1);
	emulator_reset(sink);
	dpsink_advance(sink, 1000000);
	ck_assert_uint_eq(read_byte(0).bytes[1], 0x11);
	scenario_free(scenario);
	checker_close(checker);
	dpsink_destroy(sink);
}

#define PASSED SCENARIO_PASSED
#define FAILED SCENARIO_FAILED
#define BROKEN SCENARIO_BROKEN
#define ENDLESS ":1: the script ran 10 million"

/* The source connects, and reads 00000h and 0200Ch after 1 ms. */
static const struct {
	const char *text;
	enum scenario_state state;
	const char *words;
} stories[] = {
	{ "check(expect('read', {address = 0, data = '11'}):byte(0) == 0x11)", PASSED, "" },
	{ "expect('read', {address = 0x202})", PASSED, "" },
	{ "expect({'write', 'aux'}, {where = function(e) return e.address > 0 end})", PASSED, "" },
	{ "check(not await('write', {within = 2500})) check(now() == 2500)", PASSED, "" },
	{ "sink.irq{width = 600} local t = expect('hpd-low').time\n"
	  "check(expect('hpd-high').time - t == 600)",
	  PASSED, "" },
	{ "sink.poke{address = 0x300, data = {1, 200}}\n"
	  "check(sink.peek{address = 0x300, length = 2}.data[2] == 200) wait(1)",
	  PASSED, "" },
	{ "sink.fault{['do'] = 'delay', value = 500, count = 1} expect('read', {reply = 'silence'})",
	  PASSED, "" },
	{ "panel{['link.lanes'] = 2} check(sink.peek{address = 2}.data[1] & 31 == 2) wait(1)",
	  PASSED, "" },
	{ "n = 0 h = on('read', function() n = n + 1 h:remove() end) wait '1s' check(n == 1)",
	  PASSED, "" },
	{ "x = nil check(x == nil) check(not pcall(error)) check(pcall(wait, 1))", PASSED, "" },
	{ "check(('a.b'):find('.', 1, true) == 2) math.randomseed(4) table.sort{2, 1} wait(1)",
	  PASSED, "" },
	{ "\nexpect('hpd-high', {within = '2ms'})", FAILED,
	  ":2: expected hpd-high within 2 ms, but none came: HPD was already high\nThe last" },
	{ "expect_no('read', {address = 0})", FAILED,
	  "no read at 00000h for 5 s, but one came after 1 ms" },
	{ "wait '2ms' expect('read')", FAILED, "DPCD_REV" },
	{ "pcall(fail, 'no')", FAILED, ":1: no" },
	{ "hook(function() fail 'seen' end) wait '1s'", FAILED, "DPCD_REV" },
	{ "check(true)", SCENARIO_UNJUDGED, ": it ended without waiting for a source" },
	{ "sink.unplug() expect('unplug')", SCENARIO_UNJUDGED, "it tested nothing" },
	{ "local a, b, f = {}, {}, function() end\n"
	  "local t = {z = 5, a = 4, [3] = 3, [-1] = 1, [1.5] = 2, [true] = 6, [f] = 9, [b] = 8, [a] = 7}\n"
	  "local s = '' for _, v in pairs(t) do s = s .. v end for _, v in next, t do s = s .. v end\n"
	  "fail(s)",
	  FAILED, ":4: 123456789123456789" },
	{ "local t, n = {a = 1, b = 2, c = 3}, 0\n"
	  "for k in pairs(t) do t[k], t.b, n = nil, nil, n + 1 end check(n == 2 and not next(t))\n"
	  "for i = 1, 20000 do t['k' .. i] = i end for _ in pairs(t) do n = n + 1 end\n"
	  "check(n == 20002) wait(1)",
	  PASSED, "" },
	{ "variant 'lane 2' fail 'no'", FAILED, ":1: lane 2: no" },
	{ "expect('video-on')", FAILED, "none came: the source did not begin to train" },
	{ "skip 'not here'", SCENARIO_SKIPPED, ":1: not here" },
	{ "\nerror 'oops'", BROKEN, ":2: oops" },
	{ "expct('read')", BROKEN, "did you mean \"expect\"" },
	{ "expect('video_on')", BROKEN, "did you mean \"video-on\"" },
	{ "expect('sideband', {request = 'LINK_ADRESS'})", BROKEN,
	  "did you mean \"LINK_ADDRESS\"" },
	{ "expect('read', {adress = 0})", BROKEN, "did you mean \"address\"" },
	{ "sink.unplg()", BROKEN, "did you mean \"unplug\"" },
	{ "on('read', function() wait(1) end) wait '1s'", BROKEN, ":1: only the script" },
	{ "hook(function() return 'nak' end) wait '1s'", BROKEN, ":1: unknown reply" },
	{ "io.open 'x'", BROKEN, "cannot use io" },
	{ "setmetatable({}, {})", BROKEN, "cannot use setmetatable" },
	{ "('a'):rep(99):find 'a*a*a*b'", BROKEN, "cannot use patterns" },
	{ "while true do pcall(function() while true do end end) end", BROKEN, ENDLESS },
	{ "while true do wait(0) end", BROKEN, ENDLESS },
	{ "on('read', function() while true do end end) wait '1s'", BROKEN, ENDLESS },
	{ "string.rep('', 1 << 60)", BROKEN, ENDLESS },
	{ "table.move({}, 1, 1 << 60, 2)", BROKEN, ENDLESS },
	{ "pcall(string.rep, 'x', 1 << 20)", BROKEN, ":1: out of memory" },
	{ "local t while true do t = {t} end", BROKEN, ":1: out of memory" },
	{ "while true do sink.unplug() sink.plug() end", BROKEN, ":1: more than 1024 events" },
};

START_TEST(a_script_gets_its_verdict)
{
	start(stories[_i].text);
	emulator_connect(sink, 0, 0);
	dpsink_advance(sink, 1000);
	read_byte(0);
	read_byte(0x200c);
	dpsink_advance(sink, 10000000);
	finish(stories[_i].state, stories[_i].words);
}
END_TEST

/* The source connects, and leaves after 1 ms. */
static const struct {
	const char *text;
	enum scenario_state state;
	const char *words;
} departures[] = {
	{ "expect_no('video-off')", FAILED,
	  ":1: expected no video-off for 5 s, but the source had left" },
	{ "wait '2ms'\nif await('aux') then fail() end", FAILED, ":2: the source had left" },
	{ "expect('disconnect') expect_no('aux')", PASSED, "" },
	{ "wait '2ms' expect_no('connect')", PASSED, "" },
};

START_TEST(silence_from_a_source_that_has_left_proves_nothing)
{
	start(departures[_i].text);
	emulator_connect(sink, 0, 0);
	dpsink_advance(sink, 1000);
	emulator_disconnect(sink);
	dpsink_advance(sink, 10000000);
	finish(departures[_i].state, departures[_i].words);
}
END_TEST

START_TEST(the_first_wait_counts_from_the_connection)
{
	start("wait '1ms' check(now() == 8000)");
	dpsink_advance(sink, 7000);
	ck_assert_ptr_nonnull(strstr(scenario_message(scenario), ":1: waiting 1 ms"));
	emulator_connect(sink, 0, 0);
	dpsink_advance(sink, 1000);
	finish(PASSED, "");
}
END_TEST

START_TEST(hooks_change_and_replace_replies)
{
	start("hook({address = 0}, function(r) local a = r:answer() a:set(0, 0x14) return a end)\n"
	      "hook({address = 1}, function() return 'defer' end)\n"
	      "hook({on = 'native-read', address = '0x0-0x2'}, function() return {raw = 'ff'} end)\n"
	      "expect('read', {address = 3, faulted = false})");
	emulator_connect(sink, 0, 0);
	ck_assert_uint_eq(read_byte(0).bytes[1], 0x14);
	ck_assert_uint_eq(read_byte(1).bytes[0], AUX_DEFER);
	ck_assert_uint_eq(read_byte(2).bytes[0], 0xff);
	ck_assert_uint_eq(read_byte(3).size, 2);
	finish(PASSED, "");
}
END_TEST

START_TEST(a_hook_changes_what_a_write_stores)
{
	struct aux_reply reply;

	start("hook({on = 'native-write'}, function(r) return r:answer {0x0a} end)\n"
	      "check(expect('write'):byte(0x100) == 0x06, 'the event lost the written byte')\n"
	      "check(sink.peek {address = 0x100, length = 1}.data[1] == 0x0a, 'not stored')");
	emulator_connect(sink, 0, 0);
	emulator_transact(sink, BYTES(0x80, 0x01, 0x00, 0x00, 0x06), &reply);
	finish(PASSED, "");
}
END_TEST

START_TEST(a_forbidden_finding_fails)
{
	char text[128];

	(void)snprintf(text, sizeof(text), "forbid '%s' wait '1s'", check_at(0)->id);
	start(text);
	emulator_publish(sink, &(struct dpsink_event){ .type = DPSINK_EVENT_FINDING,
						       .finding = { check_at(0)->id, "the mistake",
								    "", SEVERITY_ERROR } });
	dpsink_advance(sink, 1);
	finish(FAILED, "the mistake");
}
END_TEST

START_TEST(files_load_as_people_save_them)
{
	static const char utf16[] = "\xff\xfe-\0-\0 \0T\0\r\0\n\0";

	ck_assert_ptr_nonnull(load(utf16, sizeof(utf16) - 1));
	ck_assert_str_eq(scenario_title(scenario), "T");
	ck_assert_str_eq(scenario_text(scenario), "-- T\n");
	scenario_free(scenario);
	ck_assert_ptr_null(load("\r\n)", 3));
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), ":2: unexpected symbol"));
	ck_assert_ptr_null(load("\033LuaT", 5));
	ck_assert_ptr_null(load("", 0));
}
END_TEST

START_TEST(every_built_in_scenario_compiles)
{
	ck_assert_ptr_nonnull(scenario_builtin(0));
	for (size_t i = 0; scenario_builtin(i); i++) {
		scenario = scenario_load(scenario_builtin(i));
		ck_assert_msg(scenario, "%s", dpsink_error_message());
		ck_assert_ptr_nonnull(strchr(scenario_name(scenario), '/'));
		scenario_free(scenario);
	}
}
END_TEST

/* Each field that a script sees, with a value that no neighbour shares. */
/* clang-format off */
static const struct {
	struct dpsink_event event;
	const char *name, *fields;
} sights[] = {
	{ { .type = DPSINK_EVENT_LINK, .link = { .rate_mbps = 5400, .hop = 1, .lane_count = 2,
		.pattern = 3, .aligned = 1, .status = { 7, 1 }, .drive = { 0x0a, 0x11 },
		.request = { 5, 6 } } }, "link",
	  "rate = 5400, rate_mbps = 5400, hop = 1, lanes = 2, pattern = 3, aligned = true,"
	  "status = {7, 1, 0, 0}, drive = {10, 17, 0, 0}, request = {5, 6, 0, 0}, uhbr_status = 0,"
	  "failed = false, fec = false, swing = {2, 1}, pre_emphasis = {1, 2}, preset = {0, 0},"
	  "clock = {true, true}, locked = {true, false}" },
	{ { .type = DPSINK_EVENT_LINK, .link = { .rate_mbps = 10000, .lane_count = 1,
		.drive = { 9 }, .uhbr_status = 0x10 } }, "link",
	  "rate = 10000, rate_mbps = 10000, hop = 0, lanes = 1, pattern = 0, aligned = false,"
	  "status = {0, 0, 0, 0}, drive = {9, 0, 0, 0}, request = {0, 0, 0, 0}, uhbr_status = 16,"
	  "failed = true, fec = false, swing = {0}, pre_emphasis = {0}, preset = {9},"
	  "clock = {false}, locked = {false}" },
	{ { .type = DPSINK_EVENT_TX, .tx = { 2700, 1, 2, { 0x0b } } }, "tx",
	  "rate = 2700, rate_mbps = 2700, lanes = 1, pattern = 2, drive = {11, 0, 0, 0},"
	  "swing = {3}, pre_emphasis = {1}, preset = {0}" },
	{ { .type = DPSINK_EVENT_VIDEO, .video = { { { .pixel_khz = 241500, .h_active = 2560,
		.h_total = 2720, .v_active = 1440, .v_total = 1481 }, .bits_per_pixel = 12,
		.bit_sixteenths = 8, .compressed = 1, .stream = 2 }, VIDEO_DSC_OFF } }, "video",
	  "pixel_khz = 241500, width = 2560, h_active = 2560, height = 1440, v_active = 1440,"
	  "h_total = 2720, v_total = 1481, bits_per_pixel = 12, bit_sixteenths = 8, dsc = true,"
	  "compressed = true, stream = 2, verdict = 'dsc-off'" },
	{ { .type = DPSINK_EVENT_RAILS, .rails = DPSINK_RAIL_LOGIC }, "rails",
	  "rails = 1, logic = true, vlcd = false, backlight = false" },
	{ { .type = DPSINK_EVENT_RAILS, .rails = DPSINK_RAIL_BACKLIGHT }, "rails",
	  "rails = 4, logic = false, vlcd = false, backlight = true" },
	{ { .type = DPSINK_EVENT_RAILS, .rails = DPSINK_RAIL_VLCD }, "rails",
	  "rails = 2, logic = false, vlcd = true, backlight = false" },
	{ { .type = DPSINK_EVENT_SOURCE, .source = { 1, DPSINK_REPORT_TX | DPSINK_REPORT_VIDEO, 400 } },
	  "connect", "connected = true, reports = 3, timeout_us = 400,"
	  "reports_tx = true, reports_video = true, reports_rails = false" },
	{ { .type = DPSINK_EVENT_SOURCE, .source = { 0, DPSINK_REPORT_VIDEO | DPSINK_REPORT_RAILS, 3 } },
	  "disconnect", "connected = false, reports = 6, timeout_us = 3,"
	  "reports_tx = false, reports_video = true, reports_rails = true" },
	{ { .type = DPSINK_EVENT_BACKLIGHT, .backlight = { .frequency_hz = 200, .brightness = 9,
		.max_brightness = 255, .switched_by = BACKLIGHT_SWITCH_PIN, .lit = 1, .mode = 2,
		.bit_count = 8 } }, "backlight",
	  "switch = 'pin', lit = true, mode = 'aux', brightness = 9, max_brightness = 255,"
	  "bit_count = 8, frequency_hz = 200" },
	{ { .type = DPSINK_EVENT_PSR, .psr = { PSR_ACTIVE, 5 } }, "psr",
	  "state = 'active', errors = 5" },
	{ { .type = DPSINK_EVENT_FINDING, .finding = { "CHECK", "what", "how", SEVERITY_ERROR } },
	  "finding", "id = 'CHECK', severity = 'error', text = 'what', mend = 'how'" },
	{ { .type = DPSINK_EVENT_AUX, .aux = { .reply = { 20, 3, { 0, 7, 8 } }, .faulted = 1,
		.request_size = 4, .request = { 0x50, 0, 0x50, 1 } } }, "i2c-read",
	  "address = 0x50, length = 2, mot = true, data = {7, 8}, reply = 'ack', faulted = true" },
	{ { .type = DPSINK_EVENT_AUX, .aux = { .reply = { 20, 1, { 0x20 } }, .request_size = 5,
		.request = { 0x80, 3, 2, 0, 9 } } }, "write",
	  "address = 0x302, length = 1, mot = false, data = {9}, reply = 'defer', faulted = false" },
};
/* clang-format on */

START_TEST(a_script_sees_each_field_and_can_filter_by_it)
{
	struct dpsink_event event = sights[_i].event;
	char text[2048];

	/* A filter takes only the id of a real check. */
	if (event.type == DPSINK_EVENT_FINDING)
		event.finding.id = check_at(0)->id;
	(void)snprintf(text, sizeof(text),
		       "local wanted = {%s} wanted.id = wanted.id and '%s'\n"
		       "wanted.name, wanted.time = '%s', 0\n"
		       "for key in pairs(expect(wanted.name, wanted)) do\n"
		       "  check(wanted[key] ~= nil, key .. ' is not tested') end wait(1)",
		       sights[_i].fields, check_at(0)->id, sights[_i].name);
	start(text);
	emulator_publish(sink, &event);
	dpsink_advance(sink, 0);
	emulator_connect(sink, 0, 0);
	dpsink_advance(sink, 1);
	finish(PASSED, "");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_script_sees_each_field_and_can_filter_by_it, 0,
			    ARRAY_SIZE(sights));
	tcase_add_loop_test(tests, a_script_gets_its_verdict, 0, (int)ARRAY_SIZE(stories));
	tcase_add_loop_test(tests, silence_from_a_source_that_has_left_proves_nothing, 0,
			    ARRAY_SIZE(departures));
	tcase_add_test(tests, the_first_wait_counts_from_the_connection);
	tcase_add_test(tests, hooks_change_and_replace_replies);
	tcase_add_test(tests, a_hook_changes_what_a_write_stores);
	tcase_add_test(tests, a_forbidden_finding_fails);
	tcase_add_test(tests, files_load_as_people_save_them);
	tcase_add_test(tests, every_built_in_scenario_compiles);
}
