/* Findings, traces and scenarios through the public calls, with no daemon. */
#include "core/source/reference/source.h"
#include "tests/support/rig.h"

#include <dpsink/scenario.h>
#include <dpsink/trace.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* 3 is no lane count. The sink takes it all the same. */
#define WRITE_THREE_LANES BYTES(0x80, 0x01, 0x00, 0x02, 0x0a, 0x03, 0x21)

static char findings[1024];
static int calls;

static void note_finding(void *user, const struct dpsink_event *event)
{
	size_t used = strlen(findings);

	(void)user;
	if (dpsink_event_type(event) != DPSINK_EVENT_FINDING) {
		ck_assert(!dpsink_event_finding_id(event) && !dpsink_event_finding_text(event));
		ck_assert_int_eq(dpsink_event_finding_severity(event), DPSINK_SEVERITY_NONE);
		return;
	}
	(void)snprintf(findings + used, sizeof(findings) - used, "%s/%d: %s\n",
		       dpsink_event_finding_id(event), dpsink_event_finding_severity(event),
		       dpsink_event_finding_text(event));
}

static struct dpsink *make_sink(void)
{
	struct dpsink_panel *panel = dpsink_panel_load("lm270wq1");
	struct dpsink *sink = dpsink_create(panel);

	dpsink_panel_free(panel);
	return sink;
}

static void serve(struct dpsink *sink, bool follows)
{
	static struct source source;
	struct dpsink_client *client =
		dpsink_client_attach(sink, SOURCE_REPORTS, SOURCE_TIMEOUT_US);

	calls++;
	source_init(&source, client, NULL, NULL);
	if (follows)
		source_follow(&source, DPSINK_FOREVER);
	else
		source_bring_up(&source, 10000000);
	dpsink_client_close(client);
}

static void follow(void *user, struct dpsink *sink)
{
	(void)user;
	serve(sink, true);
}

static void bring_up(void *user, struct dpsink *sink)
{
	(void)user;
	serve(sink, false);
}

static void never_attach(void *user, struct dpsink *sink)
{
	(void)user;
	(void)sink;
}

static void set_three_lanes_for_ever(void *user, struct dpsink *sink)
{
	struct dpsink_client *client = dpsink_client_attach(sink, 0, 0);
	uint8_t reply[DPSINK_REPLY_MAX];

	(void)user;
	while (dpsink_client_aux(client, WRITE_THREE_LANES, reply) >= 0)
		calls++;
	dpsink_client_close(client);
}

static void poll_slowly_for_ever(void *user, struct dpsink *sink)
{
	struct dpsink_client *client = dpsink_client_attach(sink, 0, 0);
	uint8_t reply[DPSINK_REPLY_MAX];

	(void)user;
	while (dpsink_client_aux(client, BYTES(0x90, 0x02, 0x02, 0x00), reply) >= 0)
		dpsink_client_sleep(client, 500000);
	dpsink_client_close(client);
}

static void do_nothing(void *user, struct dpsink *sink)
{
	(void)user;
	calls++;
	dpsink_client_close(dpsink_client_attach(sink, 0, 0));
}

START_TEST(a_handler_gets_findings_with_id_severity_and_text)
{
	struct dpsink *sink = make_sink();
	uint8_t reply[DPSINK_REPLY_MAX];

	findings[0] = 0;
	dpsink_on_event(sink, note_finding, NULL);
	dpsink_aux(sink, BYTES(0x80, 0x00, 0x00, 0x00, 0x14), reply);
	dpsink_aux(sink, WRITE_THREE_LANES, reply);
	ck_assert_msg(strstr(findings, "write-read-only/1: ") && strstr(findings, "00000h") &&
			      strstr(findings, "unsupported-lanes/2: "),
		      "%s", findings);
	dpsink_destroy(sink);
}
END_TEST

START_TEST(a_sound_source_gets_no_finding_whenever_the_handler_comes)
{
	static struct source source;
	struct dpsink *sink = make_sink();
	struct dpsink_client *client = dpsink_client_attach(sink, SOURCE_REPORTS, 0);

	findings[0] = 0;
	source_init(&source, client, NULL, NULL);
	dpsink_on_event(sink, _i ? NULL : note_finding, NULL);
	ck_assert_int_eq(source_bring_up(&source, 1000000), DPSINK_OK);
	dpsink_on_event(sink, note_finding, NULL);
	ck_assert_int_eq(dpsink_command(sink, "drop_link lanes=1"), DPSINK_OK);
	ck_assert_int_eq(source_follow(&source, 3000000), DPSINK_OK);
	ck_assert_str_eq(findings, "");
	dpsink_client_close(client);
	dpsink_destroy(sink);
}
END_TEST

static const char *const formats[][2] = {
	{ "txt", "[unsupported-lanes]" }, { "jsonl", "\"unsupported-lanes\"" },
	{ "html", "unsupported-lanes" },  { "vcd", "$enddefinitions" },
	{ "pcapng", "\x80\x01" },
};

START_TEST(a_trace_is_written_in_each_format)
{
	static char text[1 << 18];
	char folder[] = "/tmp/trace-XXXXXX";
	char path[64];
	struct dpsink *sink = make_sink();
	uint8_t reply[DPSINK_REPLY_MAX];

	(void)snprintf(path, sizeof(path), "%s/t.%s", mkdtemp(folder), formats[_i][0]);

	struct dpsink_trace *trace = dpsink_trace_open(sink, path);

	dpsink_aux(sink, WRITE_THREE_LANES, reply);
	ck_assert_int_eq(dpsink_trace_close(trace), DPSINK_OK);

	FILE *file = fopen(path, "re");
	size_t size = fread(text, 1, sizeof(text), file);

	ck_assert_ptr_nonnull(memmem(text, size, formats[_i][1], strlen(formats[_i][1])));
	fclose(file);
	unlink(path);
	rmdir(folder);
	ck_assert_ptr_null(dpsink_trace_open(sink, "t.doc"));
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), ".pcapng"));
	dpsink_destroy(sink);
}
END_TEST

/* clang-format off */
static const struct {
	const char *name, *setting[2], *option[2];
	dpsink_source_function *source;
	enum dpsink_verdict verdict;
	const char *words;
	int calls; /* 0 for any number */
} runs[] = {
	{ "suite/retrain-clock", { 0 }, { 0 }, follow, DPSINK_VERDICT_PASSED, "", 1 },
	{ "suite/retrain-clock", { 0 }, { "lacks", "irq" }, follow, DPSINK_VERDICT_SKIPPED, "irq" },
	{ "suite/retrain-clock", { 0 }, { 0 }, bring_up, DPSINK_VERDICT_FAILED, "set \"boot\"" },
	{ "suite/replug-slow", { 0 }, { "boot" }, bring_up, DPSINK_VERDICT_PASSED, "", 4 },
	{ "suite/train-on-plug", { "channel.dead-lanes", "all" }, { 0 }, follow, DPSINK_VERDICT_FAILED, "clock recovery" },
	{ "suite/more-swing", { 0 }, { 0 }, set_three_lanes_for_ever, DPSINK_VERDICT_FAILED, "unsupported-lanes" },
	{ "suite/more-swing", { 0 }, { 0 }, never_attach, DPSINK_VERDICT_UNJUDGED, "attached" },
	{ "suite/more-swing", { 0 }, { "boot" }, never_attach, DPSINK_VERDICT_UNJUDGED, "attached" },
	{ SOURCE_DIR "/tests/judge/fuzz/version-1/00.lua", { 0 }, { 0 }, follow, DPSINK_VERDICT_PASSED, "" },
	{ SOURCE_DIR "/tests/judge/fuzz/version-1/00.lua", { 0 }, { 0 }, set_three_lanes_for_ever, DPSINK_VERDICT_FAILED, "budget" },
	{ "suite/train-on-plug", { 0 }, { "boot" }, do_nothing, DPSINK_VERDICT_FAILED, "returned, and left no picture" },
	{ SOURCE_DIR "/tests/api/survive.lua", { 0 }, { "boot" }, poll_slowly_for_ever, DPSINK_VERDICT_FAILED, "budget" },
	{ SOURCE_DIR "/tests/api/survive.lua", { 0 }, { "boot" }, bring_up, DPSINK_VERDICT_PASSED, "", 16 },
	{ SOURCE_DIR "/tests/api/endless-replugs.lua", { 0 }, { "boot" }, do_nothing, DPSINK_VERDICT_UNJUDGED, "without end", 1000 },
};
/* clang-format on */

START_TEST(a_source_function_gets_its_verdict)
{
	struct dpsink_panel *panel = runs[_i].setting[0] ? dpsink_panel_load(NULL) : NULL;

	if (panel)
		dpsink_panel_set(panel, runs[_i].setting[0], runs[_i].setting[1]);

	struct dpsink_scenario *scenario = dpsink_scenario_load(runs[_i].name, panel);

	dpsink_panel_free(panel);
	calls = 0;
	if (runs[_i].option[0])
		ck_assert_int_eq(
			dpsink_scenario_set(scenario, runs[_i].option[0], runs[_i].option[1]), 0);

	enum dpsink_verdict verdict = dpsink_scenario_run(scenario, runs[_i].source, NULL);
	const char *message = dpsink_scenario_message(scenario);

	ck_assert_msg(verdict == runs[_i].verdict && strcasestr(message, runs[_i].words), "%d: %s",
		      verdict, message);
	ck_assert(!runs[_i].calls || calls == runs[_i].calls);
	ck_assert_int_eq(dpsink_scenario_run(scenario, follow, NULL), DPSINK_VERDICT_UNJUDGED);
	dpsink_scenario_free(scenario);
}
END_TEST

START_TEST(the_reference_source_fails_no_built_in_scenario)
{
	const char *name;
	unsigned passed = 0;

	for (size_t i = 0; (name = dpsink_scenario_builtin(i)); i++) {
		struct dpsink_scenario *scenario = dpsink_scenario_load(name, NULL);

		if (_i)
			dpsink_scenario_set(scenario, "boot", NULL);

		enum dpsink_verdict verdict =
			dpsink_scenario_run(scenario, _i ? bring_up : follow, NULL);

		ck_assert_msg(verdict == DPSINK_VERDICT_PASSED || verdict == DPSINK_VERDICT_SKIPPED,
			      "%s: %s", name, dpsink_scenario_message(scenario));
		passed += verdict == DPSINK_VERDICT_PASSED;
		dpsink_scenario_free(scenario);
	}
	ck_assert_uint_ge(passed, _i ? 100 : 150);
}
END_TEST

START_TEST(bad_names_and_options_are_refused)
{
	struct dpsink_scenario *scenario = dpsink_scenario_load("suite/more-swing", NULL);

	ck_assert_ptr_null(dpsink_scenario_load("suite/more-swign", NULL));
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "suite/more-swing"));
	ck_assert_int_eq(dpsink_scenario_set(scenario, "lacks", "iqr"), DPSINK_ERROR_INPUT);
	ck_assert_int_eq(dpsink_scenario_set(scenario, "waive", "nothing"), DPSINK_ERROR_INPUT);
	ck_assert_int_eq(dpsink_scenario_set(scenario, "boot", "yes"), DPSINK_ERROR_INPUT);
	ck_assert_int_eq(dpsink_scenario_set(scenario, "max-rate", "uhbr20"), DPSINK_OK);
	ck_assert_int_eq(dpsink_scenario_set(scenario, "lacks", "uhbr"), DPSINK_ERROR_INPUT);
	dpsink_scenario_free(scenario);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_set_timeout(tests, 300);
	tcase_add_test(tests, a_handler_gets_findings_with_id_severity_and_text);
	tcase_add_loop_test(tests, a_sound_source_gets_no_finding_whenever_the_handler_comes, 0, 2);
	tcase_add_loop_test(tests, a_trace_is_written_in_each_format, 0, ARRAY_SIZE(formats));
	tcase_add_loop_test(tests, a_source_function_gets_its_verdict, 0, ARRAY_SIZE(runs));
	tcase_add_loop_test(tests, the_reference_source_fails_no_built_in_scenario, 0, 2);
	tcase_add_test(tests, bad_names_and_options_are_refused);
}
