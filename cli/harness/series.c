#include "cli/harness/series.h"

#include "cli/harness/folder.h"
#include "cli/harness/judge.h"
#include "cli/harness/pool.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The scenario's name as a file's: "suite/irq-retrain" is "suite-irq-retrain". */
static void make_stem(const struct series *series, size_t index, char stem[STEM_MAX])
{
	const char *name = scenario_name(series->playlist->scenarios[index]);
	size_t length = strlen(name);

	if (length >= STEM_MAX)
		name += length - (STEM_MAX - 1);
	snprintf(stem, STEM_MAX, "%s", name + strspn(name, "./-"));
	for (char *at = stem; *at; at++) {
		if (at > stem && strcmp(at, ".lua") == 0) {
			*at = '\0';
			break;
		}
		if (!isalnum((unsigned char)*at) && *at != '_')
			*at = '-';
	}
}

static void make_path(const struct series *series, size_t index, const char *suffix,
		      char path[PATH_MAX])
{
	char stem[STEM_MAX];
	char other[STEM_MAX];
	size_t rank = 1;

	make_stem(series, index, stem);
	for (size_t i = 0; i < index; i++) {
		make_stem(series, i, other);
		rank += strcmp(stem, other) == 0;
	}
	if (rank > 1)
		snprintf(path, PATH_MAX, "%s/%s.%zu%s", series->out, stem, rank, suffix);
	else
		snprintf(path, PATH_MAX, "%s/%s%s", series->out, stem, suffix);
}

static bool leaves_files(enum verdict verdict)
{
	return verdict_outcome(verdict) == OUTCOME_FAILURE || verdict == VERDICT_BROKEN ||
	       verdict == VERDICT_UNJUDGED;
}

static void work(void *user, size_t index, void *shared)
{
	const struct series *series = user;
	struct trial_result *result = shared;
	struct trial_plan plan = series->trial;
	char trace_path[PATH_MAX];
	char events_path[PATH_MAX];
	char output_path[PATH_MAX];

	plan.session.scenario = series->playlist->scenarios[index];
	make_path(series, index, TRACE_SUFFIX, trace_path);
	make_path(series, index, EVENTS_SUFFIX, events_path);
	make_path(series, index, OUTPUT_SUFFIX, output_path);
	plan.session.traces[0] = trace_path;
	plan.session.traces[1] = events_path;
	trial_run(&plan, result);
	if (!leaves_files(result->verdict)) {
		unlink(trace_path);
		unlink(events_path);
		unlink(output_path);
	} else if (folder_save_output(output_path, &result->output) < 0) {
		judge_rule(result, VERDICT_LOST, "%s", dpsink_error_message());
	}
}

static bool collect(void *user, size_t index, const void *shared)
{
	static struct trial_result lost;
	struct series *series = user;
	const struct trial_result *result = shared ? shared : &lost;
	bool has_trace = leaves_files(result->verdict);
	char trace_path[PATH_MAX];

	if (!shared)
		judge_rule(&lost, VERDICT_LOST, "dpsink's own process for this scenario died");
	if (has_trace)
		make_path(series, index, TRACE_SUFFIX, trace_path);
	report_add(&series->report, series->playlist->scenarios[index], result,
		   has_trace ? trace_path : NULL);
	return result->verdict != VERDICT_UNSTARTED && !ferror(series->report.stream);
}

static int run_into_folder(struct series *series)
{
	const struct pool_plan plan = {
		.task_count = series->playlist->count,
		.jobs = series->jobs,
		.result_size = sizeof(struct trial_result),
		.work = work,
		.collect = collect,
		.user = series,
	};

	series->report.planned = plan.task_count;
	if (folder_make(series->out) < 0 || report_open(&series->report) < 0)
		return DPSINK_ERROR_INPUT;

	int result = pool_run(&plan);

	return report_close(&series->report) < 0 ? DPSINK_ERROR_SYSTEM : result;
}

int series_run(struct series *series)
{
	const char *parent = getenv("TMPDIR");
	char folder[PATH_MAX];

	if (series->out)
		return run_into_folder(series);
	snprintf(folder, sizeof(folder), "%s/dpsink-failures-XXXXXX",
		 parent && *parent ? parent : "/tmp");
	if (!mkdtemp(folder))
		return fail_system("cannot make %s; name another folder with --out", folder);
	series->out = folder;

	int result = run_into_folder(series);

	/* It stays if a failure left files in it. */
	rmdir(folder);
	series->out = NULL;
	return result;
}
