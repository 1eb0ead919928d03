#include "cli/commands/panel_options.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/profile/settings.h"

#include <string.h>
#include <strings.h>

const struct cli_option cli_panel_options[] = {
	{ "panel", "NAME|FILE",
	  .help = "A built-in panel or a profile (default " PANEL_DEFAULT ")" },
	{ "edid", "FILE", .help = "Replace the panel's EDID; binary, hex, a dump or a log" },
	{ "dpcd", "FILE", .help = "Overlay the capabilities and identity in a DPCD dump or log" },
	{ "set", "KEY=VALUE", "Change a setting; `dpsink panels --settings` lists them",
	  .repeatable = true },
	{ 0 },
};

/* The panel that `--set panel.base=NAME` names, or NULL. */
static const char *base_in(const char *assignment)
{
	const char *equals = strchr(assignment, '=');
	size_t length = equals ? (size_t)(equals - assignment) : 0;
	const char *key = text_trim(assignment, &length);

	if (!equals || length != strlen(SETTING_BASE) ||
	    strncasecmp(key, SETTING_BASE, length) != 0)
		return NULL;
	return equals + 1 + strspn(equals + 1, TEXT_BLANKS);
}

static struct panel_changes *read_changes(const struct cli_arguments *arguments)
{
	struct panel_changes *changes =
		panel_changes_create(cli_get(arguments, "edid"), cli_get(arguments, "dpcd"));
	const char *assignment;

	for (size_t i = 0; changes && (assignment = cli_get_nth(arguments, "set", i)); i++) {
		if (!base_in(assignment) && panel_changes_add(changes, assignment) < 0) {
			panel_changes_free(changes);
			return NULL;
		}
	}
	return changes;
}

static struct dpsink_panel *load(const char *name, const struct cli_arguments *arguments,
				 struct panel_changes **changes)
{
	const char *text;

	/* A base would undo the options before it, so it is taken first, as in a profile. */
	for (size_t i = 0; (text = cli_get_nth(arguments, "set", i)); i++) {
		if (base_in(text) && name) {
			error_set("--set %s would replace the panel \"%s\"; give only one of them",
				  text, name);
			return NULL;
		}
		name = base_in(text) ? base_in(text) : name;
	}

	struct dpsink_panel *panel = dpsink_panel_load(name);

	*changes = panel ? read_changes(arguments) : NULL;
	if (!*changes || panel_changes_apply(*changes, panel) < 0 || !panel_compile(panel)) {
		dpsink_panel_free(panel);
		return NULL;
	}
	for (size_t i = 0; (text = dpsink_panel_warning(panel, i)); i++)
		fprintf(stderr, "dpsink: warning: %s\n", text);
	return panel;
}

struct dpsink_panel *cli_load_named_panel(const char *name, const struct cli_arguments *arguments)
{
	struct panel_changes *changes = NULL;
	struct dpsink_panel *panel = load(name, arguments, &changes);

	panel_changes_free(changes);
	return panel;
}

struct dpsink_panel *cli_load_panel_and_changes(const struct cli_arguments *arguments,
						struct panel_changes **changes)
{
	*changes = NULL;
	return load(cli_get(arguments, "panel"), arguments, changes);
}

struct dpsink_panel *cli_load_panel(const struct cli_arguments *arguments)
{
	return cli_load_named_panel(cli_get(arguments, "panel"), arguments);
}

bool cli_names_a_panel(const struct cli_arguments *arguments)
{
	for (const struct cli_option *option = cli_panel_options; option->name; option++) {
		if (cli_get(arguments, option->name))
			return true;
	}
	return false;
}
