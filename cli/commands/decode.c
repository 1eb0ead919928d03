/* dpsink decode: explains, checks and converts a trace, a capture or a kernel log. */
#include "core/record/decode/decode.h"

#include "cli/commands/session_options.h"
#include "cli/outputs.h"
#include "core/base/error.h"
#include "core/record/trace/trace.h"

#include <signal.h>
#include <unistd.h>

static int make_plan(const struct cli_arguments *arguments, struct decode_plan *plan)
{
	if (arguments->operand_count == 0)
		return fail(DPSINK_ERROR_INPUT, "name a file to decode, or - for standard input");
	plan->path = arguments->operands[0];
	plan->channel = cli_get(arguments, "channel");
	plan->is_quiet = cli_get(arguments, "quiet") != NULL;
	/* A story on the terminal is its own sign of progress. */
	if (isatty(STDERR_FILENO) && (plan->is_quiet || !isatty(STDOUT_FILENO)))
		plan->progress = stderr;
	if (cli_gather_waivers(arguments, plan->waivers, DECODE_WAIVERS_MAX) < 0)
		return DPSINK_ERROR_INPUT;
	if (cli_gather_traces(arguments, plan->traces, DECODE_TRACES_MAX) < 0)
		return DPSINK_ERROR_INPUT;
	/* decode() itself keeps them from its input. */
	return outputs_claim_all("trace", plan->traces, DECODE_TRACES_MAX);
}

static enum exit_status run_decode(const struct cli_arguments *arguments)
{
	static char buffer[1 << 16];
	struct decode_plan plan = { .output = stdout, .warnings = stderr };
	struct decode_verdict verdict;

	if (make_plan(arguments, &plan) < 0)
		return cli_report(EXIT_USAGE);
	setvbuf(stdout, buffer, _IOFBF, sizeof(buffer));
	/* If the story's reader goes, the traces must still be completed. */
	if (plan.traces[0])
		signal(SIGPIPE, SIG_IGN);
	if (decode(&plan, &verdict) < 0)
		return cli_report(EXIT_USAGE);
	if (!cli_get(arguments, "strict"))
		return EXIT_OK;
	if (verdict.finding_count > 0)
		return EXIT_FAILED;
	if (!verdict.has_gap)
		return EXIT_OK;
	return cli_refuse("--strict cannot vouch for an input with parts missing");
}

static const struct cli_option options[] = {
	{ "trace", "FILE", "Convert to a trace, in one of the formats above", .repeatable = true },
	{ "channel", "CHANNEL", "A kernel log's AUX channel: its number, or a part of its name" },
	{ "quiet", NULL, "Print only the summary" },
	{ NULL },
};

const struct cli_command cli_decode_command = {
	.name = "decode",
	.usage = "FILE|- [OPTION...]",
	.summary = "Explain, check and convert a trace, a capture or a kernel log",
	.details = "It reads .jsonl traces, pcap and pcapng with link type 275, and Linux logs\n"
		   "taken with drm.debug=0x100. It ends with a summary of each link training.",
	.print_details = trace_print_formats,
	.examples = "  dpsink decode dmesg.txt\n"
		    "  sudo dmesg | dpsink decode - --channel 'AUX B' --quiet\n"
		    "  dpsink decode run.jsonl --trace run.html --trace run.vcd\n",
	.options = { options, cli_checker_options },
	.operands_max = 1,
	.run = run_decode,
};
