/* The options of every command that judges a source: --strict and --waive, and its --clock. */
#ifndef CLI_COMMANDS_SESSION_OPTIONS_H
#define CLI_COMMANDS_SESSION_OPTIONS_H

#include "cli/commands/command.h"
#include "cli/daemon/session.h"

extern const struct cli_option cli_checker_options[];

/* --lacks, --max-rate and --max-lanes, and the help on the first. */
extern const struct cli_option cli_source_options[];
void cli_print_features(void);

/* Also reads those, --boot, --trace and the transport. Without --clock, the plan keeps its own. */
int cli_plan_session(const struct cli_arguments *arguments, struct session_plan *plan);

/* Hands the user's panel to the scenarios, and says so if some do not use --panel. */
void cli_pass_panel(const struct cli_arguments *arguments, const struct dpsink_panel *panel,
		    const struct panel_changes *changes, struct scenario *const *scenarios,
		    size_t count);

/* The options that shape verdicts, on one line and in a fixed order. The caller frees it. */
char *cli_describe_options(const struct cli_arguments *arguments, const struct session_plan *plan);

/* The transport that the options choose. */
const struct transport_type *cli_transport(const struct cli_arguments *arguments);

/* Reads --jobs, or gives 0 for one on each processor. `task` is what a job is called in errors. */
int cli_get_jobs(const struct cli_arguments *arguments, const char *task, uint32_t *jobs);

/* The values of --waive and of --trace, each checked. */
int cli_gather_waivers(const struct cli_arguments *arguments, const char **ids, size_t capacity);
int cli_gather_traces(const struct cli_arguments *arguments, const char **paths, size_t capacity);

#endif
