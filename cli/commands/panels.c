#include "cli/commands/panel_options.h"
#include "core/base/error.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/profile/settings.h"

#include <string.h>

static enum exit_status list_panels(void)
{
	const char *name;

	for (size_t i = 0; (name = dpsink_panel_builtin(i)); i++) {
		struct dpsink_panel *panel = dpsink_panel_load(name);

		if (!panel)
			return cli_report(EXIT_USAGE);
		printf("%-14s %s%s\n", name, panel_description(panel),
		       strcmp(name, PANEL_DEFAULT) == 0 ? " (default)" : "");
		dpsink_panel_free(panel);
	}
	return EXIT_OK;
}

static enum exit_status list_settings(void)
{
	const struct setting *setting;

	for (size_t i = 0; (setting = setting_at(i)); i++) {
		printf("%s", setting->key);
		if (setting->initial && *setting->initial)
			printf(" = %s", setting->initial);
		printf("\n    %s\n", setting->help);
	}
	return EXIT_OK;
}

static enum exit_status print_panel(const char *name, const struct cli_arguments *arguments)
{
	struct dpsink_panel *panel = cli_load_named_panel(name, arguments);

	if (!panel)
		return cli_report(EXIT_USAGE);
	panel_print(panel, stdout);
	dpsink_panel_free(panel);
	return EXIT_OK;
}

static enum exit_status run_panels(const struct cli_arguments *arguments)
{
	const char *name =
		arguments->operand_count ? arguments->operands[0] : cli_get(arguments, "panel");
	size_t given = arguments->operand_count + arguments->option_count -
		       (cli_get(arguments, "confine") != NULL);

	if (given == 0)
		return list_panels();
	if (cli_get(arguments, "settings"))
		return given == 1 ? list_settings()
				  : cli_refuse("--settings takes no panel and no other option");
	if (arguments->operand_count && cli_get(arguments, "panel"))
		return cli_refuse("name the panel once: with --panel or without");
	if (given > 1 || !name || !panel_builtin_profile(name))
		return print_panel(name, arguments);
	fputs(panel_builtin_profile(name), stdout);
	return EXIT_OK;
}

static const struct cli_option options[] = {
	{ "all", .help = "Print every setting, even those left at their defaults" },
	{ "settings", .help = "List the settings, with their defaults and meanings" },
	{ 0 },
};

const struct cli_command cli_panels_command = {
	.name = "panels",
	.usage = "[NAME|FILE] [OPTION...]",
	.summary = "List the built-in panels, or print one as a profile",
	.details = "A printed profile needs no other file, except the profiles on its MST ports.\n"
		   "A built-in panel comes with its comments; a file, or a panel that options\n"
		   "change, is checked and printed in full.",
	.examples = "  dpsink panels\n"
		    "  dpsink panels lm240wu6 > lab.ini\n"
		    "  dpsink panels dp14-4k --edid monitor.bin --set channel.dead-lanes=2,3\n"
		    "  dpsink panels --settings\n",
	.options = { options, cli_panel_options, cli_file_options },
	.operands_max = 1,
	.run = run_panels,
};
