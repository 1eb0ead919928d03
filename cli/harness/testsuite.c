#include "cli/harness/testsuite.h"

#include "cli/harness/folder.h"
#include "cli/harness/pool.h"
#include "cli/harness/report.h"
#include "cli/harness/verdict.h"
#include "cli/outputs.h"
#include "cli/quote.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum kept_file {
	KEPT_TRACE,
	KEPT_EVENTS,
	KEPT_OUTPUT,
	KEPT_COUNT,
};

static const char *const suffixes[KEPT_COUNT] = { TRACE_SUFFIX, EVENTS_SUFFIX, OUTPUT_SUFFIX };

struct stem {
	char text[STEM_MAX];
	size_t rank; /* How many scenarios up to this one have the same text */
};

struct run {
	const struct testsuite *suite;
	const char *out;
	struct stem *stems;
	struct report report;
	struct baseline results; /* For --save-baseline */
	size_t collected;
	bool has_failed_fast;
	char problem[ERROR_MESSAGE_MAX]; /* Why the run as a whole does not count, or "" */
};

static const char *name_at(const struct run *run, size_t index)
{
	return scenario_name(run->suite->list->scenarios[index]);
}

static void make_path(const struct run *run, size_t index, enum kept_file file, char path[PATH_MAX])
{
	const struct stem *stem = &run->stems[index];

	if (stem->rank > 1)
		snprintf(path, PATH_MAX, "%s/%s.%zu%s", run->out, stem->text, stem->rank,
			 suffixes[file]);
	else
		snprintf(path, PATH_MAX, "%s/%s%s", run->out, stem->text, suffixes[file]);
}

static const struct baseline_entry *entry_at(const struct run *run, size_t index)
{
	const struct baseline *baseline = run->suite->baseline;

	return baseline ? baseline_find(baseline, name_at(run, index)) : NULL;
}

/* A green run against a baseline must not fill $TMPDIR. */
static bool leaves_files(const struct run *run, const struct baseline_entry *entry,
			 enum verdict verdict)
{
	if (verdict_outcome(verdict) == OUTCOME_ERROR)
		return verdict == VERDICT_BROKEN || verdict == VERDICT_UNJUDGED;
	if (entry && entry->verdict != verdict)
		return true;
	return verdict_outcome(verdict) == OUTCOME_FAILURE && (!entry || run->suite->out);
}

struct job {
	const struct run *run;
	const struct baseline_entry *entry;
};

static bool wants_traces(const void *user, enum verdict verdict)
{
	const struct job *job = user;

	return leaves_files(job->run, job->entry, verdict);
}

static void work(void *user, size_t index, void *shared)
{
	const struct run *run = user;
	struct testcase_result *result = shared;
	struct testcase_plan plan = run->suite->testcase;
	char paths[KEPT_COUNT][PATH_MAX];

	/* The test case frees the scenario, and with it the name. */
	const struct job job = { run, entry_at(run, index) };

	plan.wants_traces = wants_traces;
	plan.user = &job;
	plan.session.scenario = run->suite->list->scenarios[index];
	for (enum kept_file i = 0; i < KEPT_COUNT; i++)
		make_path(run, index, i, paths[i]);
	plan.session.traces[0] = paths[KEPT_TRACE];
	plan.session.traces[1] = paths[KEPT_EVENTS];
	testcase_run(&plan, result);
	outputs_find_inputs();
	if (!wants_traces(&job, result->verdict)) {
		for (enum kept_file i = 0; i < KEPT_COUNT; i++)
			unlink(paths[i]);
	} else if (folder_save_output(paths[KEPT_OUTPUT], &result->output) < 0) {
		testcase_set_verdict(result, VERDICT_LOST, "%s", dpsink_error_message());
	}
}

/* The first one stands. */
static void note_problem(struct run *run, const char *problem)
{
	if (!*run->problem)
		snprintf(run->problem, sizeof(run->problem), "%s", problem);
}

/* A built-in scenario means the odd panel that it sets up. */
static void print_panel_warnings(const char *name, const char *warnings)
{
	for (size_t i = 0; *warnings && scenario_builtin(i); i++) {
		if (strcmp(scenario_builtin(i), name) == 0)
			return;
	}
	while (*warnings) {
		size_t length = strcspn(warnings, "\n");

		fputs("dpsink: warning: ", stderr);
		quote(stderr, QUOTE_PLAIN, name);
		quote_lines(stderr, ": ", warnings, length ? length : 1);
		warnings += length + (warnings[length] != '\0');
	}
}

static bool collect(void *user, size_t index, const void *shared)
{
	static struct testcase_result lost;
	struct run *run = user;
	const struct testcase_result *result = shared ? shared : &lost;
	const char *name = name_at(run, index);
	char trace_path[PATH_MAX];

	if (!shared)
		testcase_set_verdict(&lost, VERDICT_LOST,
				     "dpsink's own process for this scenario died");
	make_path(run, index, KEPT_TRACE, trace_path);
	run->collected++;
	print_panel_warnings(name, result->panel_warnings);

	enum outcome standing = report_add(
		&run->report, name, result,
		leaves_files(run, entry_at(run, index), result->verdict) ? trace_path : NULL);

	if (run->suite->save_path &&
	    baseline_add(&run->results, name, result->verdict, &result->measures) < 0)
		note_problem(run, dpsink_error_message());
	if (ferror(stdout))
		note_problem(run, "cannot write to standard output");
	run->has_failed_fast = run->suite->fails_fast && standing >= OUTCOME_FAILURE;
	return result->verdict != VERDICT_UNSTARTED && !*run->problem && !run->has_failed_fast;
}

static bool is_missing(const struct run *run, const struct baseline_entry *entry)
{
	if (!scenario_list_would_hold(run->suite->list, entry->name))
		return false;
	for (size_t i = 0; i < run->suite->list->count; i++) {
		if (strcmp(baseline_name(name_at(run, i)), entry->name) == 0)
			return false;
	}
	return true;
}

/* So that a long run does not end on a slip in a name. */
static int check_save_path(const char *path)
{
	char copy[PATH_MAX];
	struct stat status;
	bool exists = stat(path, &status) == 0;

	snprintf(copy, sizeof(copy), "%s", path);
	if (exists && S_ISDIR(status.st_mode))
		return fail(DPSINK_ERROR_INPUT, "--save-baseline %s is a folder", path);
	return access(exists ? path : dirname(copy), W_OK) == 0
		       ? DPSINK_OK
		       : fail_system("cannot write %s", path);
}

static int claim_outputs(struct run *run)
{
	const struct testsuite *suite = run->suite;
	char path[PATH_MAX];

	if (outputs_spare_command(suite->testcase.command) < 0 || folder_make(run->out) < 0 ||
	    outputs_claim("junit", suite->junit_path) < 0 ||
	    outputs_claim("save-baseline", suite->save_path) < 0 ||
	    (suite->save_path && check_save_path(suite->save_path) < 0))
		return DPSINK_ERROR_INPUT;
	for (size_t i = 0; i < suite->list->count; i++) {
		folder_make_stem(name_at(run, i), run->stems[i].text);
		for (size_t j = 0; j <= i; j++) {
			run->stems[i].rank +=
				strcasecmp(run->stems[i].text, run->stems[j].text) == 0;
			if (j < i && (suite->baseline || suite->save_path) &&
			    strcmp(baseline_name(name_at(run, i)),
				   baseline_name(name_at(run, j))) == 0)
				return fail(DPSINK_ERROR_INPUT,
					    "%s is named twice; a baseline has each scenario once",
					    name_at(run, i));
		}
		for (enum kept_file file = 0; suite->out && file < KEPT_COUNT; file++) {
			make_path(run, i, file, path);
			if (outputs_claim("out", path) < 0)
				return DPSINK_ERROR_INPUT;
		}
	}
	return DPSINK_OK;
}

static void print_results(const void *results, FILE *stream)
{
	baseline_print(results, stream);
}

static void save_baseline(struct run *run)
{
	const char *path = run->suite->save_path;

	run->results.options = strdup(run->suite->options);
	if (!run->results.options)
		note_problem(run, "out of memory");
	if (*run->problem || run->report.outcomes[OUTCOME_ERROR] || !run->report.tested) {
		fprintf(stderr, "dpsink: %s is not saved, since the run was not judged in full\n",
			path);
	} else if (outputs_replace(path, print_results, &run->results) < 0) {
		note_problem(run, dpsink_error_message());
	}
}

static enum exit_status finish(struct run *run)
{
	const struct testsuite *suite = run->suite;
	struct report *report = &run->report;

	for (size_t i = run->collected; i < suite->list->count; i++)
		report_add_not_run(report, name_at(run, i),
				   run->has_failed_fast ? OUTCOME_SKIP : OUTCOME_ERROR);
	if (outputs_restore_inputs() < 0)
		note_problem(run, dpsink_error_message());
	if (report->junit && outputs_is_input(suite->junit_path))
		report->junit = NULL;
	if (!report->tested && !report->standings[OUTCOME_FAILURE] &&
	    !report->standings[OUTCOME_ERROR])
		note_problem(run, report->known ? "nothing was tested: the source made no request"
						: "nothing was tested: every scenario was skipped");
	if (suite->save_path)
		save_baseline(run);
	if (report_close(report, *run->problem ? run->problem : NULL) < 0)
		note_problem(run, dpsink_error_message());
	if (*run->problem)
		return cli_refuse("%s", run->problem);
	if (report->standings[OUTCOME_ERROR])
		return EXIT_USAGE;
	return report->standings[OUTCOME_FAILURE] ? EXIT_FAILED : EXIT_OK;
}

/* Only a warning: to try other options against known verdicts is a fair thing to do. */
static void compare_options(const struct testsuite *suite)
{
	const char *saved = suite->baseline ? suite->baseline->options : NULL;

	if (!suite->baseline || strcmp(saved ? saved : "", suite->options) == 0)
		return;
	fputs("dpsink: warning: the baseline notes ", stderr);
	quote(stderr, QUOTE_PLAIN, saved && *saved ? saved : "no options");
	fprintf(stderr, ", and this run has %s; verdicts may differ for that alone\n",
		*suite->options ? suite->options : "none");
}

/* Returns the number of the signal that stopped it, or 0. */
static int play(struct run *run)
{
	const struct testsuite *suite = run->suite;
	const struct baseline *baseline = suite->baseline;
	size_t entry_count = baseline ? baseline->count : 0;
	const struct pool_plan plan = {
		.task_count = suite->list->count,
		.jobs = suite->jobs,
		.result_size = sizeof(struct testcase_result),
		.work = work,
		.collect = collect,
		.user = run,
	};

	run->report.planned = plan.task_count;
	for (size_t i = 0; i < entry_count; i++)
		run->report.planned += is_missing(run, &baseline->entries[i]);
	compare_options(suite);
	report_open(&run->report);
	for (size_t i = 0; i < entry_count; i++) {
		if (is_missing(run, &baseline->entries[i]))
			report_add_missing(&run->report, &baseline->entries[i]);
	}

	int result = pool_run(&plan);

	if (result != 0)
		note_problem(run, result < 0 ? dpsink_error_message() : "a signal ended the run");
	return result > 0 ? result : 0;
}

static int run_into_folder(const struct testsuite *suite, const char *out, int *signal_number)
{
	struct run run = {
		.suite = suite,
		.out = out,
		.stems = calloc(suite->list->count, sizeof(struct stem)),
		.report = { .stream = stdout,
			    .is_tap = suite->is_tap,
			    .baseline = suite->baseline },
	};
	int result = run.stems ? claim_outputs(&run) : fail_memory();
	struct junit *junit =
		result == DPSINK_OK && suite->junit_path ? junit_open(suite->junit_path) : NULL;

	if (suite->junit_path && !junit)
		result = DPSINK_ERROR_INPUT;
	if (result == DPSINK_OK) {
		run.report.junit = junit;
		*signal_number = play(&run);
		result = (int)finish(&run);
	}
	junit_close(junit);
	baseline_free(&run.results);
	free(run.stems);
	return result;
}

int testsuite_run(const struct testsuite *suite)
{
	const char *parent = getenv("TMPDIR");
	char folder[PATH_MAX];
	int signal_number = 0;

	snprintf(folder, sizeof(folder), "%s/dpsink-failures-XXXXXX",
		 parent && *parent ? parent : "/tmp");
	if (!suite->out && !mkdtemp(folder))
		return fail_system("cannot make %s; name another folder with --out", folder);

	int result = run_into_folder(suite, suite->out ? suite->out : folder, &signal_number);

	/* It stays if a failure left files in it. */
	if (!suite->out)
		rmdir(folder);
	if (signal_number)
		cli_die_of_signal(signal_number);
	return result;
}
