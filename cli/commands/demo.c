/* dpsink demo */
#include "cli/daemon/demo.h"
#include "cli/commands/panel_options.h"
#include "core/record/trace/log.h"

#include <signal.h>

static enum exit_status run(const struct cli_arguments *arguments)
{
	struct dpsink_panel *panel = cli_load_panel(arguments);

	if (!panel)
		return cli_report(EXIT_USAGE);
	/* A reader that leaves early must not keep the demo from removing its folder. */
	signal(SIGPIPE, SIG_IGN);

	int result = demo_run(panel, stdout, log_wants_colour(stdout));

	dpsink_panel_free(panel);
	if (result < 0)
		return cli_report(result == DPSINK_ERROR_LINK ? EXIT_FAILED : EXIT_USAGE);
	puts("\nNext: \"dpsink run\" logs every request; \"dpsink source bringup\" drives it.");
	return EXIT_OK;
}

const struct cli_command cli_demo_command = {
	.name = "demo",
	.usage = "[OPTION...]",
	.summary = "Bring a panel up with the reference source, and show each step",
	.details =
		"Serves the panel on a socket in a temporary folder. The reference source\n"
		"powers it, trains the link, shows a picture for a second and puts it to sleep.\n"
		"Times are on the sink's virtual clock.\n",
	.examples = "  dpsink demo\n"
		    "  dpsink demo --panel dp14-4k --set channel.failing-rates=hbr3\n"
		    "  dpsink demo --set channel.dead-lanes=2,3\n",
	.options = { cli_panel_options },
	.run = run,
};
