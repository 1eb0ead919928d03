#include "cli/harness/testsuite.h"

#include "cli/harness/folder.h"
#include "cli/harness/pool.h"
#include "cli/harness/verdict.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The scenario's name as a file's: "suite/irq-retrain" is "suite-irq-retrain". */
static void make_stem(const struct testsuite *suite, size_t index, char stem[STEM_MAX])
{
	const char *name = scenario_name(suite->list->scenarios[index]);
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

static void make_path(const struct testsuite *suite, size_t index, const char *suffix,
		      char path[PATH_MAX])
{
	char stem[STEM_MAX];
	char other[STEM_MAX];
	size_t rank = 1;

	make_stem(suite, index, stem);
	for (size_t i = 0; i < index; i++) {
		make_stem(suite, i, other);
		rank += strcmp(stem, other) == 0;
	}
	if (rank > 1)
		snprintf(path, PATH_MAX, "%s/%s.%zu%s", suite->out, stem, rank, suffix);
	else
		snprintf(path, PATH_MAX, "%s/%s%s", suite->out, stem, suffix);
}

static bool leaves_files(enum verdict verdict)
{
	return verdict_outcome(verdict) == OUTCOME_FAILURE || verdict == VERDICT_BROKEN ||
	       verdict == VERDICT_UNJUDGED;
}

static void work(void *user, size_t index, void *shared)
{
	const struct testsuite *suite = user;
	struct testcase_result *result = shared;
	struct testcase_plan plan = suite->testcase;
	char trace_path[PATH_MAX];
	char events_path[PATH_MAX];
	char output_path[PATH_MAX];

	plan.session.scenario = suite->list->scenarios[index];
	make_path(suite, index, TRACE_SUFFIX, trace_path);
	make_path(suite, index, EVENTS_SUFFIX, events_path);
	make_path(suite, index, OUTPUT_SUFFIX, output_path);
	plan.session.traces[0] = trace_path;
	plan.session.traces[1] = events_path;
	testcase_run(&plan, result);
	if (!leaves_files(result->verdict)) {
		unlink(trace_path);
		unlink(events_path);
		unlink(output_path);
	} else if (folder_save_output(output_path, &result->output) < 0) {
		testcase_set_verdict(result, VERDICT_LOST, "%s", dpsink_error_message());
	}
}

static bool collect(void *user, size_t index, const void *shared)
{
	static struct testcase_result lost;
	struct testsuite *suite = user;
	const struct testcase_result *result = shared ? shared : &lost;
	bool has_trace = leaves_files(result->verdict);
	char trace_path[PATH_MAX];

	if (!shared)
		testcase_set_verdict(&lost, VERDICT_LOST,
				     "dpsink's own process for this scenario died");
	if (has_trace)
		make_path(suite, index, TRACE_SUFFIX, trace_path);
	report_add(&suite->report, suite->list->scenarios[index], result,
		   has_trace ? trace_path : NULL);
	return result->verdict != VERDICT_UNSTARTED && !ferror(suite->report.stream);
}

static int run_into_folder(struct testsuite *suite)
{
	const struct pool_plan plan = {
		.task_count = suite->list->count,
		.jobs = suite->jobs,
		.result_size = sizeof(struct testcase_result),
		.work = work,
		.collect = collect,
		.user = suite,
	};

	suite->report.planned = plan.task_count;
	if (folder_make(suite->out) < 0 || report_open(&suite->report) < 0)
		return DPSINK_ERROR_INPUT;

	int result = pool_run(&plan);

	return report_close(&suite->report) < 0 ? DPSINK_ERROR_SYSTEM : result;
}

int testsuite_run(struct testsuite *suite)
{
	const char *parent = getenv("TMPDIR");
	char folder[PATH_MAX];

	if (suite->out)
		return run_into_folder(suite);
	snprintf(folder, sizeof(folder), "%s/dpsink-failures-XXXXXX",
		 parent && *parent ? parent : "/tmp");
	if (!mkdtemp(folder))
		return fail_system("cannot make %s; name another folder with --out", folder);
	suite->out = folder;

	int result = run_into_folder(suite);

	/* It stays if a failure left files in it. */
	rmdir(folder);
	suite->out = NULL;
	return result;
}
