/* dpsink run: serves one sink over a socket or a USB adapter. */
#include "cli/commands/panel_options.h"
#include "cli/commands/session_options.h"
#include "cli/daemon/daemon.h"
#include "core/record/trace/trace.h"

#include <signal.h>

static enum exit_status run_sink(const struct cli_arguments *arguments)
{
	const char *scenario = cli_get(arguments, "scenario");
	struct session_plan plan = {
		.clock = LOOP_CLOCK_REAL,
		.control = cli_get(arguments, "control"),
		.logs = !cli_get(arguments, "quiet"),
		.stops_on_signals = true,
	};

	/* The default control path belongs to the daemon at the default address. */
	plan.has_control = plan.control || !cli_get(arguments, "listen");
	/* If the log's reader goes, the socket file must still be removed. */
	signal(SIGPIPE, SIG_IGN);

	if (cli_plan_session(arguments, &plan) < 0)
		return cli_report(EXIT_USAGE);
	if (!scenario && (plan.source.max_rate_mbps || plan.source.max_lanes))
		return cli_refuse(
			"--max-rate and --max-lanes only adapt a scenario; add --scenario");

	struct panel_changes *changes = NULL;
	struct dpsink_panel *panel = cli_load_panel_and_changes(arguments, &changes);

	plan.panel = panel;
	plan.scenario = panel && scenario ? scenario_load(scenario) : NULL;
	if (plan.scenario)
		cli_pass_panel(arguments, panel, changes, &plan.scenario, 1);

	enum exit_status status =
		!panel || (scenario && !plan.scenario) ? cli_report(EXIT_USAGE) : daemon_run(&plan);

	panel_changes_free(changes);
	dpsink_panel_free(panel);
	return status;
}

static const struct cli_option options[] = {
	{ "listen", "ADDRESS",
	  "unix:PATH or tcp:[HOST:]PORT; port 0 takes a free one\n"
	  "(default: unix:$XDG_RUNTIME_DIR/dpsink.sock)" },
	{ "usb", "SERIAL",
	  "Serve a real GPU through a USB adapter, not a socket\n(default: the only one that `dpsink adapters` lists)",
	  .value_is_optional = true },
	{ "control", "PATH",
	  "The socket for `dpsink ctl` (default: the one that ctl\n"
	  "looks for; with --listen, none)" },
	{ "clock", "CLOCK", "real (default), or virtual: only the source moves it" },
	{ "scenario", "NAME|FILE", "Play a Lua scenario, and end with it" },
	{ "trace", "FILE", "Record the run, in one of the formats above", .repeatable = true },
	{ "quiet", NULL, "Print no log" },
	{ NULL },
};

const struct cli_command cli_run_command = {
	.name = "run",
	.usage = "[OPTION...]",
	.summary = "Serve one sink over a socket or USB, and log what its source does",
	.details = "It runs until SIGINT, SIGTERM or its scenario's end, and keeps its state\n"
		   "between sources. At the end it sums up what the checker found.\n"
		   "HOST is 127.0.0.1 unless given. Anyone who can reach a TCP port can use it.",
	.print_details = trace_print_formats,
	.examples =
		"  dpsink run                  # then, in another terminal: dpsink source bringup\n"
		"  dpsink run --panel dp14-4k --set channel.failing-rates=hbr3\n"
		"  dpsink run --edid monitor.bin --listen tcp:7400 --clock virtual\n"
		"  dpsink run --usb --panel dp14-4k\n"
		"  dpsink run --scenario replug.lua --strict --trace replug.txt\n",
	.options = { cli_panel_options, options, cli_source_options, cli_checker_options,
		     cli_file_options },
	.run = run_sink,
};
