#include "cli/harness/finding.h"

#include "cli/harness/folder.h"
#include "cli/harness/verdict.h"
#include "core/base/file_policy.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* Each file is written under a hidden name and then renamed, so none is ever seen in part. */
enum part {
	PART_SCENARIO,
	PART_OUTPUT,
	PART_TRACE,
	PART_EVENTS,
	PART_COUNT,
};

static const char *const suffixes[PART_COUNT] = {
	[PART_SCENARIO] = SCENARIO_SUFFIX,
	[PART_OUTPUT] = OUTPUT_SUFFIX,
	[PART_TRACE] = TRACE_SUFFIX,
	[PART_EVENTS] = EVENTS_SUFFIX,
};

void finding_path(const struct fuzz_setup *setup, const struct finding *finding, const char *suffix,
		  char path[PATH_MAX])
{
	const char *name = finding->signature.name;

	if (finding->rank)
		snprintf(path, PATH_MAX, "%s/%s.%u%s", setup->out, name, finding->rank + 1, suffix);
	else
		snprintf(path, PATH_MAX, "%s/%s%s", setup->out, name, suffix);
}

/* The scenario's has no suffix, since `dpsink test FOLDER` must not meet it. */
static const char *draft_path(const struct fuzz_setup *setup, enum part part, char path[PATH_MAX])
{
	snprintf(path, PATH_MAX, "%s/.draft-%08" PRIx32 "-%ld%s", setup->out, setup->tag,
		 (long)getpid(), part == PART_SCENARIO ? "" : suffixes[part]);
	return path;
}

void fuzz_remove_drafts(const struct fuzz_setup *setup)
{
	char path[PATH_MAX];

	for (enum part part = 0; part < PART_COUNT; part++)
		unlink(draft_path(setup, part, path));
}

static void print_scenario(const struct fuzz_setup *setup, const struct finding *finding,
			   FILE *stream)
{
	fprintf(stream, "-- %s (%s)\n", finding->signature.text, finding->origin);
	mutator_print(setup->mutator, &finding->mutation, setup->budget, stream);
}

static void play(const struct testcase_plan *plan, struct testcase_result *result)
{
	if (plan->session.scenario)
		testcase_run(plan, result);
	else
		testcase_set_verdict(result, VERDICT_LOST, "%s", dpsink_error_message());
}

void fuzz_try(const struct fuzz_setup *setup, const struct mutation *mutation,
	      struct testcase_result *result)
{
	struct testcase_plan plan = setup->testcase;
	char trace_path[PATH_MAX];
	char events_path[PATH_MAX];
	char *text = NULL;
	size_t size = 0;
	FILE *stream = open_memstream(&text, &size);

	if (stream)
		print_scenario(setup, &(struct finding){ .mutation = *mutation }, stream);
	if (stream && fclose(stream) == 0)
		plan.session.scenario = scenario_from_text("mutation", text);
	else
		(void)fail_memory();
	free(text);
	plan.session.traces[0] = draft_path(setup, PART_TRACE, trace_path);
	plan.session.traces[1] = draft_path(setup, PART_EVENTS, events_path);
	play(&plan, result);
}

void fuzz_replay(const struct fuzz_setup *setup, const char *name, struct testcase_result *result)
{
	struct testcase_plan plan = setup->testcase;

	plan.session.scenario = scenario_load(name);
	play(&plan, result);
}

static int write_drafts(const struct fuzz_setup *setup, const struct finding *finding,
			const struct process_output *output)
{
	char path[PATH_MAX];
	FILE *file = fopen(draft_path(setup, PART_SCENARIO, path), "we");

	if (!file)
		return fail_system("cannot write in %s", setup->out);
	print_scenario(setup, finding, file);

	bool is_whole = fflush(file) == 0 && !ferror(file) && fsync(fileno(file)) == 0;

	if (fclose(file) != 0 || !is_whole)
		return fail_system("cannot write in %s", setup->out);
	return folder_save_output(draft_path(setup, PART_OUTPUT, path), output);
}

/* A try's traces go with its first finding, so a second, of a wedged GPU, has none. */
static int publish(const struct fuzz_setup *setup, const struct finding *finding, enum part first)
{
	char draft[PATH_MAX];
	char path[PATH_MAX];

	for (enum part part = first; part < PART_COUNT; part++) {
		finding_path(setup, finding, suffixes[part], path);
		if (rename(draft_path(setup, part, draft), path) != 0 &&
		    (errno != ENOENT || part < PART_TRACE))
			return fail_system("cannot write %s", path);
	}
	return DPSINK_OK;
}

/* Some file systems lack the one call, and some the other. */
static bool claim(const char *draft, const char *path)
{
	return renameat2(AT_FDCWD, draft, AT_FDCWD, path, RENAME_NOREPLACE) == 0 ||
	       (errno != EEXIST && link(draft, path) == 0 && unlink(draft) == 0);
}

static bool would_replace_input(const struct fuzz_setup *setup, const struct finding *finding)
{
	char path[PATH_MAX];

	for (enum part part = PART_OUTPUT; part < PART_COUNT; part++) {
		finding_path(setup, finding, suffixes[part], path);
		if (file_was_read(path))
			return true;
	}
	return false;
}

int finding_save(const struct fuzz_setup *setup, struct finding *finding,
		 const struct process_output *output)
{
	char draft[PATH_MAX];
	char path[PATH_MAX];

	if (write_drafts(setup, finding, output) < 0)
		return DPSINK_ERROR_SYSTEM;
	for (finding->rank = 0;; finding->rank++) {
		if (would_replace_input(setup, finding))
			continue;
		finding_path(setup, finding, SCENARIO_SUFFIX, path);
		if (claim(draft_path(setup, PART_SCENARIO, draft), path))
			return publish(setup, finding, PART_OUTPUT);
		if (errno != EEXIST)
			return fail_system("cannot write %s", path);
	}
}

static bool fails_alike(const struct finding *finding, const struct testcase_result *result)
{
	struct signature signature;

	return signature_of(&signature, result) && signature.hash == finding->signature.hash;
}

/* An older file of this name may be of a flaw that is mended, so only its replay tells. */
static void drop_if_duplicate(const struct fuzz_setup *setup, struct finding *finding,
			      struct testcase_result *result)
{
	struct finding older = *finding;
	char path[PATH_MAX];

	while (older.rank-- > 0 && result->verdict != VERDICT_INTERRUPTED) {
		finding_path(setup, &older, SCENARIO_SUFFIX, path);
		fuzz_replay(setup, path, result);
		if (!fails_alike(finding, result))
			continue;
		for (enum part part = PART_COUNT; part-- > 0;) {
			finding_path(setup, finding, suffixes[part], path);
			unlink(path);
		}
		finding->rank = older.rank;
		finding->state = FINDING_KNOWN;
		return;
	}
}

struct search {
	const struct fuzz_setup *setup;
	struct finding *finding;
	struct testcase_result *result;
	bool has_repeated;
	int status;
};

static bool is_cut_short(const struct search *search)
{
	return search->status < 0 || search->result->verdict == VERDICT_INTERRUPTED;
}

/* The mutation takes the finding's place if it fails in the same way. */
static bool adopt(struct search *search, const struct mutation *mutation)
{
	struct testcase_result *result = search->result;
	struct finding candidate = *search->finding;

	if (is_cut_short(search))
		return false;
	candidate.mutation = *mutation;
	fuzz_try(search->setup, mutation, result);
	if (result->verdict == VERDICT_LOST)
		search->status = fail(DPSINK_ERROR_SYSTEM, "%s", result->message);
	if (!fails_alike(&candidate, result))
		return false;
	if (write_drafts(search->setup, &candidate, &result->output) < 0 ||
	    publish(search->setup, &candidate, PART_SCENARIO) < 0) {
		search->status = DPSINK_ERROR_SYSTEM;
		return false;
	}
	*search->finding = candidate;
	search->has_repeated = true;
	return true;
}

/* Most flaws need one action or none, and a try that passes is quicker than one that hangs. */
static bool try_single_actions(struct search *search)
{
	const struct mutation whole = search->finding->mutation;
	struct mutation part = { .panel = whole.panel };

	if (adopt(search, &part))
		return true;
	part.count = 1;
	for (size_t i = 0; i < whole.count; i++) {
		part.actions[0] = whole.actions[i];
		if (adopt(search, &part))
			return true;
	}
	return false;
}

static void drop_actions(struct search *search)
{
	const struct mutation *best = &search->finding->mutation;
	size_t needed = 0; /* Actions in a row that could not go */

	for (size_t index = 0; needed < best->count;) {
		struct mutation rest = *best;

		index %= best->count;
		mutation_remove(&rest, index);
		needed = adopt(search, &rest) ? 0 : needed + 1;
		index += needed > 0;
	}
}

int finding_minimise(const struct fuzz_setup *setup, struct finding *finding,
		     struct testcase_result *result)
{
	struct search search = { .setup = setup, .finding = finding, .result = result };

	drop_if_duplicate(setup, finding, result);
	if (finding->state == FINDING_KNOWN)
		return DPSINK_OK;
	if (!try_single_actions(&search))
		drop_actions(&search);
	if (!search.has_repeated)
		adopt(&search, &finding->mutation);
	if (!is_cut_short(&search))
		finding->state = search.has_repeated ? FINDING_MINIMAL : FINDING_FLAKY;
	return search.status;
}
