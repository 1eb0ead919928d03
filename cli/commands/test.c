/* dpsink test: runs scenarios against a source program. */
#include "cli/commands/panel_options.h"
#include "cli/commands/session_options.h"
#include "cli/harness/junit.h"
#include "cli/harness/testsuite.h"
#include "cli/quote.h"
#include "core/base/error.h"
#include "core/base/minmax.h"

#include <stdlib.h>
#include <string.h>

#define VIRTUAL_TIMEOUT_US 10000000U
#define REAL_TIMEOUT_US 120000000U
#define TIMEOUT_MAX_US UINT64_C(86400000000)

static enum exit_status print_scenario(const char *name)
{
	struct scenario *scenario = scenario_load(name);

	if (!scenario)
		return cli_report(EXIT_USAGE);
	fputs(scenario_text(scenario), stdout);
	scenario_free(scenario);
	return EXIT_OK;
}

static enum exit_status print_list(const struct scenario_list *list)
{
	size_t width = 0;

	for (size_t i = 0; i < list->count; i++)
		width = (size_t)max_u64(width, strlen(scenario_name(list->scenarios[i])));
	for (size_t i = 0; i < list->count; i++) {
		const char *name = scenario_name(list->scenarios[i]);
		const char *title = scenario_title(list->scenarios[i]);

		quote(stdout, QUOTE_PLAIN, name);
		printf("%*s", *title ? (int)(width - strlen(name)) + 2 : 0, "");
		quote(stdout, QUOTE_PLAIN, title);
		putchar('\n');
	}
	return EXIT_OK;
}

static int load_scenario_list(const struct cli_arguments *arguments, struct scenario_list *list)
{
	if (cli_get_nth(arguments, "exclude", SCENARIO_LIST_EXCLUDES_MAX))
		return fail(DPSINK_ERROR_INPUT, "--exclude may be given %u times at most",
			    SCENARIO_LIST_EXCLUDES_MAX);
	for (size_t i = 0; i < SCENARIO_LIST_EXCLUDES_MAX; i++)
		list->excludes[i] = cli_get_nth(arguments, "exclude", i);
	if (arguments->operand_count == 0 && scenario_list_add(list, SCENARIO_LIST_DEFAULT) < 0)
		return DPSINK_ERROR_INPUT;
	for (size_t i = 0; i < arguments->operand_count; i++) {
		if (scenario_list_add(list, arguments->operands[i]) < 0)
			return DPSINK_ERROR_INPUT;
	}
	for (size_t i = 0; i < SCENARIO_LIST_EXCLUDES_MAX && list->excludes[i]; i++) {
		if (!list->has_matched[i])
			fprintf(stderr,
				"dpsink: warning: no scenario's name matches --exclude \"%s\"\n",
				list->excludes[i]);
	}
	if (list->count == 0 && list->excluded > 0)
		return fail(DPSINK_ERROR_INPUT, "--exclude leaves no scenario to run");
	if (list->count == 0)
		return fail(DPSINK_ERROR_INPUT,
			    "no scenario's name matches --filter \"%s\"; --list shows them",
			    list->filter);
	return DPSINK_OK;
}

static int plan_testsuite(const struct cli_arguments *arguments, struct testsuite *suite)
{
	struct session_plan *session = &suite->testcase.session;

	if (cli_plan_session(arguments, session) < 0)
		return DPSINK_ERROR_INPUT;
	suite->testcase.timeout_us =
		session->clock == LOOP_CLOCK_REAL ? REAL_TIMEOUT_US : VIRTUAL_TIMEOUT_US;
	if (cli_get_jobs(arguments, "scenario", &suite->jobs) < 0 ||
	    cli_get_time(arguments, "timeout", TIMEOUT_MAX_US, &suite->testcase.timeout_us) < 0)
		return DPSINK_ERROR_INPUT;
	/* So that a missing device is one error, and not one for each scenario. */
	return session->transport->probe ? session->transport->probe(session->address) : DPSINK_OK;
}

/* Returns an enum exit_status, or an error if nothing was run. */
static int play(const struct cli_arguments *arguments, const struct scenario_list *list,
		struct baseline *baseline)
{
	const char *baseline_path = cli_get(arguments, "baseline");
	struct testsuite suite = {
		.list = list,
		.testcase = { .session.clock = LOOP_CLOCK_VIRTUAL, .command = arguments->program },
		.out = cli_get(arguments, "out"),
		.is_tap = cli_get(arguments, "tap") != NULL,
		.fails_fast = cli_get(arguments, "fail-fast") != NULL,
		.baseline = baseline_path ? baseline : NULL,
		.junit_path = cli_get(arguments, "junit"),
		.save_path = cli_get(arguments, "save-baseline"),
	};

	if (suite.fails_fast && suite.save_path)
		return fail(DPSINK_ERROR_INPUT,
			    "--save-baseline needs every verdict; leave out --fail-fast");
	if (plan_testsuite(arguments, &suite) < 0 ||
	    (baseline_path && baseline_read(baseline, baseline_path) < 0))
		return DPSINK_ERROR_INPUT;

	char *options = cli_describe_options(arguments, &suite.testcase.session);
	struct panel_changes *changes = NULL;
	struct dpsink_panel *panel =
		options ? cli_load_panel_and_changes(arguments, &changes) : NULL;

	if (panel)
		cli_pass_panel(arguments, panel, changes, list->scenarios, list->count);
	suite.testcase.session.panel = panel;
	suite.options = options;
	/* If the report's reader goes, the sources must still be ended. */
	signal(SIGPIPE, SIG_IGN);

	int result = panel ? testsuite_run(&suite) : DPSINK_ERROR_INPUT;

	panel_changes_free(changes);
	dpsink_panel_free(panel);
	free(options);
	return result;
}

static enum exit_status run(const struct cli_arguments *arguments)
{
	struct scenario_list list = { .filter = cli_get(arguments, "filter") };
	struct baseline baseline = { 0 };
	bool lists = cli_get(arguments, "list") != NULL;
	int result;

	if (cli_get(arguments, "print"))
		return print_scenario(cli_get(arguments, "print"));
	if (!lists && !arguments->program && !cli_transport(arguments)->has_fixed_source)
		result = fail(DPSINK_ERROR_INPUT,
			      "test needs the source's command after \"--\", as in: "
			      "dpsink test -- dpsink source follow");
	else if (lists && (cli_get(arguments, "baseline") || cli_get(arguments, "save-baseline")))
		result = fail(DPSINK_ERROR_INPUT, "--list runs nothing, so it takes no baseline");
	else
		result = load_scenario_list(arguments, &list);
	if (result == DPSINK_OK)
		result = lists ? (int)print_list(&list) : play(arguments, &list, &baseline);
	baseline_free(&baseline);
	scenario_list_free(&list);
	if (result >= 0)
		return (enum exit_status)result;
	cli_report(EXIT_USAGE);
	if (cli_get(arguments, "junit"))
		junit_revoke(cli_get(arguments, "junit"), dpsink_error_message());
	return EXIT_USAGE;
}

/* CI must not pick up the last run's report. */
static void revoke_junit(char **words)
{
	for (; *words && strcmp(*words, "--") != 0; words++) {
		if (strcmp(*words, "--junit") == 0 && words[1])
			junit_revoke(words[1], dpsink_error_message());
		else if (strncmp(*words, "--junit=", strlen("--junit=")) == 0)
			junit_revoke(*words + strlen("--junit="), dpsink_error_message());
	}
}

static const struct cli_option options[] = {
	{ "clock", "CLOCK", "virtual (default), or real for a source that sleeps by itself" },
	{ "boot", NULL, "The source trains once and exits; start it at each plug" },
	{ "usb", "SERIAL", "Judge a real GPU through a USB adapter; COMMAND is optional",
	  .value_is_optional = true },
	{ "filter", "PATTERN", "Only names that hold this text or match this shell pattern" },
	{ "exclude", "PATTERN", "Leave out the names that match, in the same way",
	  .repeatable = true },
	{ "baseline", "FILE", "Pass known failures, and fail any verdict that changed" },
	{ "save-baseline", "FILE", "Write this run's verdicts and figures, for --baseline" },
	{ "fail-fast", NULL, "Stop at the first scenario that makes the run fail" },
	{ "jobs", "N", "How many run at once (default: one for each processor)" },
	{ "timeout", "TIME",
	  "Wall-clock limit for each scenario\n(default: 10s, or 2min with --clock real)" },
	{ "tap", NULL, "Print the results as TAP" },
	{ "junit", "FILE", "Also write them as JUnit XML" },
	{ "out", "FOLDER",
	  "Where each failure's trace and source output go\n(default: a new folder in $TMPDIR)" },
	{ "list", NULL, "List the scenarios, and run none" },
	{ "print", "NAME", "Print a built-in scenario's text" },
	{ NULL },
};

const struct cli_command cli_test_command = {
	.name = "test",
	.usage = "[OPTION...] [SCENARIO...] -- COMMAND...",
	.summary = "Run scenarios against a source program, and judge it",
	.details = "SCENARIO is a Lua file, a folder of them, a built-in scenario, or a built-in\n"
		   "suite: `suite` (the default) or `quirks`. Each gets a fresh sink and a fresh\n"
		   "COMMAND, which finds the sink in $DPSINK_SOCKET.",
	.print_details = cli_print_features,
	.examples = "  dpsink test -- dpsink source follow\n"
		    "  dpsink test --boot --lacks edid,fallback --max-rate hbr -- ./my-bootloader\n"
		    "  dpsink test --panel my-panel.ini -- ./my-source\n"
		    "  dpsink test --list suite quirks\n"
		    "  dpsink test --strict --junit results.xml --out failures -- ./my-source\n"
		    "  dpsink test --baseline baseline.txt suite quirks -- ./my-source\n"
		    "  dpsink test --usb\n"
		    "  dpsink test replug.lua --clock real -- ./my-source --verbose\n",
	.options = { options, cli_source_options, cli_checker_options, cli_panel_options,
		     cli_file_options },
	.operands_max = SIZE_MAX,
	.takes_program = true,
	.on_bad_usage = revoke_junit,
	.run = run,
};
