#include "cli/commands/session_options.h"

#include "cli/commands/panel_options.h"
#include "cli/harness/pool.h"
#include "cli/quote.h"
#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/judge/lacks.h"
#include "core/record/trace/trace.h"

#include <stdlib.h>
#include <string.h>

const struct cli_option cli_checker_options[] = {
	{ "strict", NULL, "Fail if the checker finds anything" },
	{ "waive", "ID", "Ignore the findings of one check", .repeatable = true },
	{ 0 },
};

const struct cli_option cli_source_options[] = {
	{ "lacks", "LIST", "Features that the source does not have, with commas",
	  .repeatable = true },
	{ "max-rate", "RATE", "The source's highest link rate, such as hbr2" },
	{ "max-lanes", "N", "The source's most lanes" },
	{ 0 },
};

void cli_print_features(void)
{
	const struct feature *feature;

	puts("\nThe features for --lacks, and what a source that has one does:");
	for (size_t i = 0; (feature = feature_at(i)); i++)
		printf("  %-14s %s\n", feature->name, feature->help);
}

static int read_traits(const struct cli_arguments *arguments, struct source_traits *traits)
{
	static const struct {
		const char *option;
		int (*read)(struct source_traits *traits, const char *text);
	} readers[] = {
		{ "lacks", source_traits_add_lacks },
		{ "max-rate", source_traits_set_rate },
		{ "max-lanes", source_traits_set_lanes },
	};
	const char *text;

	traits->is_one_shot = cli_get(arguments, "boot") != NULL;
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		for (size_t j = 0; (text = cli_get_nth(arguments, readers[i].option, j)); j++) {
			if (readers[i].read(traits, text) < 0) {
				error_prefix("--%s: ", readers[i].option);
				return DPSINK_ERROR_INPUT;
			}
		}
	}
	return source_traits_check(traits);
}

static int check_id(const char *id)
{
	return check_find(id) ? DPSINK_OK : DPSINK_ERROR_INPUT;
}

static int gather(const struct cli_arguments *arguments, const char *option,
		  int (*check)(const char *text), const char **values, size_t capacity)
{
	const char *text;

	for (size_t i = 0; (text = cli_get_nth(arguments, option, i)); i++) {
		if (i == capacity)
			return fail(DPSINK_ERROR_INPUT, "--%s may be given %zu times at most",
				    option, capacity);
		if (check(text) < 0) {
			error_prefix("--%s: ", option);
			return DPSINK_ERROR_INPUT;
		}
		values[i] = text;
	}
	return DPSINK_OK;
}

int cli_gather_waivers(const struct cli_arguments *arguments, const char **ids, size_t capacity)
{
	return gather(arguments, "waive", check_id, ids, capacity);
}

int cli_gather_traces(const struct cli_arguments *arguments, const char **paths, size_t capacity)
{
	return gather(arguments, "trace", trace_check_path, paths, capacity);
}

void cli_pass_panel(const struct cli_arguments *arguments, const struct dpsink_panel *panel,
		    const struct panel_changes *changes, struct scenario *const *scenarios,
		    size_t count)
{
	/* Making no changes would still show in the trace, as a new panel. */
	bool has_changes = cli_get(arguments, "edid") || cli_get(arguments, "dpcd") ||
			   cli_get(arguments, "set");
	size_t declaring = 0;

	for (size_t i = 0; i < count; i++) {
		scenario_set_changes(scenarios[i], has_changes ? changes : NULL);
		if (cli_names_a_panel(arguments))
			scenario_set_panel(scenarios[i], panel);
		declaring +=
			!scenario_is_builtin(scenarios[i]) && scenario_declares_panel(scenarios[i]);
	}
	/* Or a pass would seem to be about that panel. */
	if (declaring > 0 && cli_get(arguments, "panel"))
		fprintf(stderr,
			"dpsink: note: --panel does not reach a script of yours that declares its own "
			"(%zu of %zu here)\n",
			declaring, count);
}

const struct transport_type *cli_transport(const struct cli_arguments *arguments)
{
	for (const struct transport_type *const *type = transport_types; *type; type++) {
		if (cli_get(arguments, (*type)->option))
			return *type;
	}
	return &socket_transport;
}

int cli_get_jobs(const struct cli_arguments *arguments, const char *task, uint32_t *jobs)
{
	const struct transport_type *transport = cli_transport(arguments);

	*jobs = transport->has_fixed_source ? 1 : 0;
	if (cli_get_number(arguments, "jobs", 1, POOL_JOBS_MAX, jobs) < 0)
		return DPSINK_ERROR_INPUT;
	if (transport->has_fixed_source && *jobs > 1)
		return fail(DPSINK_ERROR_INPUT,
			    "an adapter plays one %s at a time; leave out --jobs with --%s", task,
			    transport->option);
	return DPSINK_OK;
}

int cli_plan_session(const struct cli_arguments *arguments, struct session_plan *plan)
{
	const char *clock = cli_get(arguments, "clock");
	bool is_virtual = clock && strcmp(clock, "virtual") == 0;
	const struct transport_type *transport = cli_transport(arguments);

	plan->transport = transport;
	plan->address = cli_get(arguments, transport->option);
	for (const struct transport_type *const *other = transport_types; *other; other++) {
		if (strcmp((*other)->option, transport->option) != 0 &&
		    cli_get(arguments, (*other)->option))
			return fail(DPSINK_ERROR_INPUT, "--%s and --%s are two ways in; give one",
				    transport->option, (*other)->option);
	}
	if (clock && !is_virtual && strcmp(clock, "real") != 0)
		return fail(DPSINK_ERROR_INPUT, "--clock is \"real\" or \"virtual\", not \"%s\"",
			    clock);
	if (transport->is_remote && is_virtual)
		return fail(DPSINK_ERROR_INPUT,
			    "a GPU runs in real time; leave out --clock with --%s",
			    transport->option);
	if (clock || transport->is_remote)
		plan->clock = is_virtual ? LOOP_CLOCK_VIRTUAL : LOOP_CLOCK_REAL;
	if (read_traits(arguments, &plan->source) < 0)
		return DPSINK_ERROR_INPUT;
	if (plan->source.is_one_shot && !arguments->program)
		return fail(
			DPSINK_ERROR_INPUT,
			"--boot starts the source at each plug, so it needs a command after \"--\"");
	plan->strict = cli_get(arguments, "strict") != NULL;
	if (cli_gather_waivers(arguments, plan->waivers, SESSION_WAIVERS_MAX) < 0)
		return DPSINK_ERROR_INPUT;
	return cli_gather_traces(arguments, plan->traces, SESSION_TRACES_MAX);
}

static void print_values(const struct cli_arguments *arguments, const char *option, FILE *stream)
{
	const char *text;

	for (size_t i = 0; (text = cli_get_nth(arguments, option, i)); i++) {
		fprintf(stream, " --%s \"", option);
		quote(stream, QUOTE_PLAIN, text);
		fputc('"', stream);
	}
}

static void print_traits(const struct source_traits *traits, FILE *stream)
{
	char text[LACKS_TEXT_MAX];

	if (traits->is_one_shot)
		fputs(" --boot", stream);
	if (traits->lacks)
		fprintf(stream, " --lacks %s", lacks_name(traits->lacks, text));
	if (traits->max_rate_mbps)
		fprintf(stream, " --max-rate %s", format_rate(traits->max_rate_mbps, text));
	if (traits->max_lanes)
		fprintf(stream, " --max-lanes %u", (unsigned)traits->max_lanes);
}

static void print_waivers(const struct session_plan *plan, FILE *stream)
{
	const struct check *check;

	for (size_t i = 0; (check = check_at(i)); i++) {
		for (size_t j = 0; j < SESSION_WAIVERS_MAX && plan->waivers[j]; j++) {
			if (strcmp(plan->waivers[j], check->id) == 0) {
				fprintf(stream, " --waive %s", check->id);
				break;
			}
		}
	}
}

char *cli_describe_options(const struct cli_arguments *arguments, const struct session_plan *plan)
{
	char *text = NULL;
	size_t size = 0;
	FILE *stream = open_memstream(&text, &size);

	if (stream) {
		print_traits(&plan->source, stream);
		for (const struct cli_option *option = cli_panel_options; option->name; option++)
			print_values(arguments, option->name, stream);
		if (plan->transport->is_remote)
			fprintf(stream, " --%s", plan->transport->option);
		else if (plan->clock == LOOP_CLOCK_REAL)
			fputs(" --clock real", stream);
		fputs(plan->strict ? " --strict" : "", stream);
		print_waivers(plan, stream);
	}
	if (!stream || fclose(stream) != 0) {
		free(text);
		(void)fail_memory();
		return NULL;
	}
	return size ? memmove(text, text + 1, size) : text;
}
