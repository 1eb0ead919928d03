/* The options that choose and change a panel: --panel, --edid, --dpcd and --set. */
#ifndef CLI_COMMANDS_PANEL_OPTIONS_H
#define CLI_COMMANDS_PANEL_OPTIONS_H

#include "cli/commands/command.h"
#include "core/emulator/profile/changes.h"

#include <dpsink/dpsink.h>

extern const struct cli_option cli_panel_options[];

/*
 * The panel that the options describe, compiled, with its warnings printed. The caller frees it.
 * Returns NULL with the error set.
 */
struct dpsink_panel *cli_load_panel(const struct cli_arguments *arguments);

/* The same, for a command that names the panel by other means than --panel. */
struct dpsink_panel *cli_load_named_panel(const char *name, const struct cli_arguments *arguments);

/* The same, for a command with scenarios. The caller frees the changes too, even on failure. */
struct dpsink_panel *cli_load_panel_and_changes(const struct cli_arguments *arguments,
						struct panel_changes **changes);

/* Whether any of these options was given. */
bool cli_names_a_panel(const struct cli_arguments *arguments);

#endif
