/* dpsink fuzz: misbehaves at a source program or a GPU, and keeps what breaks it. */
#include "cli/commands/panel_options.h"
#include "cli/commands/session_options.h"
#include "cli/harness/campaign.h"
#include "cli/outputs.h"
#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/parse.h"

#include <stdlib.h>
#include <string.h>

#define RUNS_DEFAULT 1000U
#define OUT_DEFAULT "findings"
#define VIRTUAL_TIMEOUT_US 5000000U
#define REAL_TIMEOUT_US 120000000U
#define REAL_BUDGET_US 30000000U
#define DAY_US UINT64_C(86400000000)
#define REPLAY_WORDS_MAX 6U

static int parse_shard(const char *text, uint32_t *index, uint32_t *count)
{
	const char *slash = strchr(text, '/');
	char first[VALUE_TEXT_MAX];

	snprintf(first, sizeof(first), "%.*s", (int)strcspn(text, "/"), text);
	if (slash && parse_number(slash + 1, 1, UINT32_MAX, count) == DPSINK_OK &&
	    parse_number(first, 1, *count, index) == DPSINK_OK)
		return DPSINK_OK;
	return fail(DPSINK_ERROR_INPUT,
		    "--shard is I/N with I from 1 to N, such as 2/4, not \"%s\"", text);
}

static int plan_seeds(const struct cli_arguments *arguments, struct campaign *campaign)
{
	const char *shard = cli_get(arguments, "shard");
	uint32_t seed = 1;
	uint32_t runs = cli_get(arguments, "time") ? UINT32_MAX : RUNS_DEFAULT;
	uint32_t index = 1;
	uint32_t count = 1;

	if (cli_get_number(arguments, "seed", 0, UINT32_MAX, &seed) < 0 ||
	    cli_get_number(arguments, "runs", 1, UINT32_MAX, &runs) < 0 ||
	    cli_get_time(arguments, "time", 365 * DAY_US, &campaign->time_us) < 0 ||
	    (shard && parse_shard(shard, &index, &count) < 0))
		return DPSINK_ERROR_INPUT;
	if (runs < index)
		return fail(DPSINK_ERROR_INPUT, "--shard %s would get no run; raise --runs", shard);
	campaign->first_seed = (uint64_t)seed + index - 1;
	campaign->seed_step = count;
	campaign->runs = (runs - index) / count + 1;
	return DPSINK_OK;
}

static int plan_limits(const struct cli_arguments *arguments, struct campaign *campaign)
{
	struct fuzz_setup *setup = &campaign->setup;
	bool is_real = setup->testcase.session.clock == LOOP_CLOCK_REAL;

	setup->budget = BUDGET_DEFAULT;
	if (is_real)
		setup->budget.time_us = REAL_BUDGET_US;
	setup->testcase.timeout_us = is_real ? REAL_TIMEOUT_US : VIRTUAL_TIMEOUT_US;
	if (cli_get_jobs(arguments, "run", &campaign->jobs) < 0 ||
	    cli_get_time(arguments, "timeout", DAY_US, &setup->testcase.timeout_us) < 0 ||
	    cli_get_number(arguments, "max-transactions", 1, UINT32_MAX,
			   &setup->budget.transactions) < 0 ||
	    cli_get_time(arguments, "max-sink-time", DAY_US, &setup->budget.time_us) < 0)
		return DPSINK_ERROR_INPUT;
	return DPSINK_OK;
}

static int read_input(const struct cli_arguments *arguments, struct mutation *mutation)
{
	static const char *const others[] = { "seed", "runs", "time", "shard", NULL };
	struct file_contents contents;

	for (const char *const *name = others; *name; name++) {
		if (cli_get(arguments, *name))
			return fail(DPSINK_ERROR_INPUT, "--convert takes one input; leave out --%s",
				    *name);
	}
	if (file_read(cli_get(arguments, "convert"), MIB, &contents) < 0)
		return DPSINK_ERROR_INPUT;
	mutation_from_bytes(mutation, contents.bytes, contents.size);
	free(contents.bytes);
	return DPSINK_OK;
}

static enum exit_status play(const struct cli_arguments *arguments, struct campaign campaign)
{
	const struct session_plan *session = &campaign.setup.testcase.session;
	const char *words[REPLAY_WORDS_MAX] = { NULL };
	char transport[2 * VALUE_TEXT_MAX];
	size_t count = 0;

	if (session->address) {
		snprintf(transport, sizeof(transport), "--%s%s%s", session->transport->option,
			 *session->address ? "=" : "", session->address);
		words[count++] = transport;
	}
	if (session->clock == LOOP_CLOCK_REAL && !session->transport->is_remote)
		words[count++] = "--clock=real";
	if (cli_get(arguments, "boot"))
		words[count++] = "--boot";
	if (cli_get(arguments, "timeout")) {
		words[count++] = "--timeout";
		words[count] = cli_get(arguments, "timeout");
	}
	campaign.replay_options = words;
	/* If the summary's reader goes, the sources must still be ended. */
	signal(SIGPIPE, SIG_IGN);

	int result = campaign_run(&campaign);

	fflush(stdout);
	if (result < 0)
		return cli_report(EXIT_USAGE);
	if (campaign.finding_count)
		return EXIT_FAILED;
	if (result > 0)
		cli_die_of_signal(result);
	return EXIT_OK;
}

static enum exit_status run(const struct cli_arguments *arguments)
{
	const char *out = cli_get(arguments, "out");
	bool has_source = arguments->program || cli_transport(arguments)->has_fixed_source;
	struct mutation input;
	struct campaign campaign = {
		.setup = { .testcase = { .session.clock = LOOP_CLOCK_VIRTUAL,
					 .command = arguments->program },
			   .out = out ? out : OUT_DEFAULT },
		.input = cli_get(arguments, "convert") ? &input : NULL,
	};

	if (!campaign.input && !has_source)
		return cli_refuse("fuzz needs the source's command after \"--\", as in: "
				  "dpsink fuzz -- dpsink source follow");
	if (cli_plan_session(arguments, &campaign.setup.testcase.session) < 0 ||
	    plan_seeds(arguments, &campaign) < 0 || plan_limits(arguments, &campaign) < 0 ||
	    outputs_spare_command(arguments->program) < 0 ||
	    (campaign.input && read_input(arguments, &input) < 0))
		return cli_report(EXIT_USAGE);

	struct dpsink_panel *panel = cli_load_panel(arguments);

	if (!panel)
		return cli_report(EXIT_USAGE);

	struct fuzz_setup *setup = &campaign.setup;
	enum exit_status status = EXIT_OK;

	setup->testcase.session.panel = panel;
	setup->mutator = mutator_create(cli_names_a_panel(arguments) ? panel : NULL);
	if (!setup->mutator) {
		status = cli_report(EXIT_USAGE);
	} else if (has_source) {
		status = play(arguments, campaign);
	} else {
		puts("-- A converted input");
		mutator_print(setup->mutator, campaign.input, setup->budget, stdout);
	}
	mutator_destroy(setup->mutator);
	dpsink_panel_free(panel);
	return status;
}

static const struct cli_option options[] = {
	{ "seed", "N", "The first run's seed; the others count up (default 1)" },
	{ "runs", "N", "How many seeds (default 1000, or no limit with --time)" },
	{ "time", "TIME", "Start no run after this long" },
	{ "shard", "I/N", "Take every Nth of those seeds, from the Ith" },
	{ "out", "FOLDER", "Where findings go (default: " OUT_DEFAULT ")" },
	{ "jobs", "N", "How many run at once (default: one for each processor)" },
	{ "timeout", "TIME",
	  "Wall-clock time after which a source has hung\n(default: 5s, or 2min with a real clock)" },
	{ "max-transactions", "N", "A run's budget of requests (default 200000)" },
	{ "max-sink-time", "TIME",
	  "A run's budget of the sink's time\n(default: 10min, or 30s with a real clock)" },
	{ "clock", "CLOCK", "virtual (default), or real for a source that sleeps by itself" },
	{ "boot", NULL, "The source trains once and exits; start it at each plug" },
	{ "usb", "SERIAL", "Fuzz a real GPU through a USB adapter; COMMAND is optional",
	  .value_is_optional = true },
	{ "convert", "FILE",
	  "Print an in-process fuzzer's input as a scenario;\nwith COMMAND, run and minimise it" },
	{ NULL },
};

const struct cli_command cli_fuzz_command = {
	.name = "fuzz",
	.usage = "[OPTION...] -- COMMAND...",
	.summary = "Misbehave at a source program, and keep what breaks it",
	.details = "Each run gets a fresh COMMAND and a sink that misbehaves as its seed says. A\n"
		   "crash, a sanitizer's report, a hang and a spent budget are findings; an error\n"
		   "exit is not. Each is minimised and saved as a scenario for `dpsink test`.\n"
		   "Over USB, findings are a spent budget and a GPU that trains no sound sink\n"
		   "afterwards. With no panel option, the seed also picks a built-in panel.",
	.examples = "  dpsink fuzz -- dpsink source follow\n"
		    "  dpsink fuzz --time 10min --out findings -- ./my-source\n"
		    "  dpsink fuzz --runs 100000 --shard 2/4 -- ./my-source\n"
		    "  dpsink fuzz --convert crash-5ba93c9d > crash.lua\n"
		    "  dpsink fuzz --usb --time 1h\n",
	.options = { options, cli_panel_options, cli_file_options },
	.takes_program = true,
	.run = run,
};
