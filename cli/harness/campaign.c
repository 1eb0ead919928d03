#include "cli/harness/campaign.h"

#include "cli/harness/folder.h"
#include "cli/harness/pool.h"
#include "cli/harness/stats.h"
#include "cli/quote.h"
#include "core/base/clock.h"
#include "core/base/error.h"

#include <inttypes.h>
#include <string.h>

/* What part of the budget of transactions shows that a run is in a loop that is already known. */
#define SHORT_RUN_DIVISOR 20U

/* Workers save and minimise their own findings, so nothing depends on their being collected. */
struct campaign_state {
	const struct campaign *campaign;
	struct stats *stats;
	bool has_begun;
	int result;
};

struct run {
	char error[ERROR_MESSAGE_MAX]; /* "" unless the campaign cannot go on */
	struct testcase_result result;
};

static int fail_as(const struct testcase_result *result, const char *cause)
{
	return fail(DPSINK_ERROR_INPUT, "%s%.*s", cause, (int)strcspn(result->message, "\n"),
		    result->message);
}

/* Returns, through `new_entry`, a finding that is yet to be minimised, or NULL. */
static int record(const struct campaign_state *state, const struct finding *finding,
		  const struct process_output *output, struct stats_entry **new_entry)
{
	bool is_first = false;
	struct stats_entry *entry = stats_add(state->stats, &finding->signature, &is_first);

	*new_entry = NULL;
	if (!entry)
		return fail(DPSINK_ERROR_INPUT, "a campaign stops at %u different findings",
			    STATS_FINDINGS_MAX);
	if (!is_first)
		return DPSINK_OK;
	entry->finding = *finding;
	if (finding_save(&state->campaign->setup, &entry->finding, output) < 0)
		return DPSINK_ERROR_SYSTEM;
	entry->is_saved = true;
	*new_entry = entry;
	stats_clear_progress();
	printf("%s: %s\n", finding->origin, finding->signature.text);
	fflush(stdout);
	return DPSINK_OK;
}

/* A GPU keeps its state, so once it is wedged, no later run would mean anything. */
static int check_recovery(const struct campaign_state *state, struct finding *finding,
			  struct testcase_result *result)
{
	struct stats_entry *entry;

	fuzz_replay(&state->campaign->setup, SOUND_SCENARIO, result);
	if (result->verdict == VERDICT_LOST)
		return fail_as(result, "");
	if (verdict_outcome(result->verdict) != OUTCOME_FAILURE)
		return DPSINK_OK;
	state->stats->is_over = true;

	/* Nothing tells two of these apart but where they came from. */
	char detail[128];

	snprintf(detail, sizeof(detail), "the GPU trains no sound sink after %s", finding->origin);
	signature_from_text(&finding->signature, WEDGED, detail);
	return record(state, finding, &result->output, &entry);
}

/* It has exited by itself, and not crashed, so it is hardly a source. */
static bool ignores_the_sink(const struct testcase_result *result)
{
	return result->verdict == VERDICT_UNCONNECTED && result->has_exited;
}

static void count(struct stats *stats, const struct finding *finding,
		  const struct testcase_result *result)
{
	stats->runs++;
	stats->transactions += result->transactions;
	if (result->verdict == VERDICT_PASSED ||
	    verdict_outcome(result->verdict) == OUTCOME_FAILURE)
		return;
	stats->unjudged++;
	stats_clear_progress();
	fprintf(stderr, "dpsink: warning: %s: %s\n", finding->origin, result->message);
}

/* A whole budget takes seconds to spend, so only a new loop is followed to its end. */
static void try_short_run_first(const struct campaign_state *state, const struct mutation *mutation,
				struct testcase_result *result)
{
	const struct fuzz_setup *setup = &state->campaign->setup;
	struct fuzz_setup short_run = *setup;
	struct signature signature;

	short_run.budget.transactions /= SHORT_RUN_DIVISOR;
	if (state->stats->has_runaway && short_run.budget.transactions) {
		fuzz_try(&short_run, mutation, result);
		if (verdict_outcome(result->verdict) != OUTCOME_FAILURE ||
		    (signature_of(&signature, result) && stats_has(state->stats, &signature)))
			return;
	}
	fuzz_try(setup, mutation, result);
	if (result->verdict == VERDICT_RUNAWAY)
		state->stats->has_runaway = true;
}

static int try_mutation(const struct campaign_state *state, struct finding *finding,
			struct testcase_result *result)
{
	const struct fuzz_setup *setup = &state->campaign->setup;
	struct stats *stats = state->stats;
	struct stats_entry *entry = NULL;

	try_short_run_first(state, &finding->mutation, result);
	/* One slow start on a busy machine must not end a long campaign. */
	if (result->verdict == VERDICT_UNCONNECTED && stats->has_met_source)
		fuzz_try(setup, &finding->mutation, result);
	if (result->verdict == VERDICT_INTERRUPTED)
		return DPSINK_OK;
	if (result->verdict == VERDICT_LOST || result->verdict == VERDICT_UNSTARTED ||
	    ignores_the_sink(result))
		return fail_as(result, "");
	count(stats, finding, result);
	if (signature_of(&finding->signature, result) &&
	    record(state, finding, &result->output, &entry) < 0)
		return DPSINK_ERROR_SYSTEM;
	if (result->has_connected)
		stats->has_met_source = true;
	else if (entry && !stats->has_met_source)
		stats->is_over = true; /* No other seed would fare better */
	if (setup->testcase.session.transport->has_fixed_source) {
		if (check_recovery(state, finding, result) < 0)
			return DPSINK_ERROR_SYSTEM;
		if (stats->is_over)
			return DPSINK_OK;
	}
	return entry ? finding_minimise(setup, &entry->finding, result) : DPSINK_OK;
}

static bool may_start(void *user)
{
	struct campaign_state *state = user;
	uint64_t time_us = state->campaign->time_us;
	bool is_first = !state->has_begun;

	state->has_begun = true;
	return !state->stats->is_over &&
	       (is_first || !time_us || monotonic_us() - state->stats->start_us < time_us);
}

static void work(void *user, size_t task, void *shared)
{
	const struct campaign_state *state = user;
	const struct campaign *campaign = state->campaign;
	uint64_t seed = campaign->first_seed + task * campaign->seed_step;
	struct finding finding = { .origin = "a converted input" };
	struct run *run = shared;

	if (campaign->input) {
		finding.mutation = *campaign->input;
	} else {
		mutation_from_seed(&finding.mutation, seed);
		snprintf(finding.origin, sizeof(finding.origin), "seed %" PRIu64, seed);
	}
	if (try_mutation(state, &finding, &run->result) < 0)
		snprintf(run->error, sizeof(run->error), "%s", dpsink_error_message());
	fuzz_remove_drafts(&campaign->setup);
}

static bool collect(void *user, size_t task, const void *shared)
{
	struct campaign_state *state = user;
	const struct run *run = shared;

	(void)task;
	if (!run) {
		state->result = fail(DPSINK_ERROR_SYSTEM, "dpsink's own process for a run died");
		return false;
	}
	if (!*run->error) {
		stats_show_progress(state->stats);
		return true;
	}
	stats_clear_progress();
	if (ignores_the_sink(&run->result))
		quote_lines(stderr, "| ", run->result.output.bytes, run->result.output.size);
	state->result = fail(DPSINK_ERROR_INPUT, "%s", run->error);
	return false;
}

/* Returns 0, an error, or a signal. */
static int check_gpu(const struct fuzz_setup *setup)
{
	static struct testcase_result result;

	fuzz_replay(setup, SOUND_SCENARIO, &result);
	if (result.verdict == VERDICT_INTERRUPTED)
		return SIGINT;
	if (verdict_outcome(result.verdict) == OUTCOME_FAILURE)
		return fail_as(&result, "the GPU must train a sound sink before it is fuzzed: ");
	return result.verdict == VERDICT_PASSED ? DPSINK_OK : fail_as(&result, "");
}

int campaign_run(struct campaign *campaign)
{
	struct fuzz_setup *setup = &campaign->setup;
	int result =
		setup->testcase.session.transport->has_fixed_source ? check_gpu(setup) : DPSINK_OK;

	if (result != 0)
		return result;
	setup->tag = (uint32_t)monotonic_us();
	if (folder_make(setup->out) < 0)
		return DPSINK_ERROR_INPUT;

	struct campaign_state state = { .campaign = campaign, .stats = stats_create() };
	const struct pool_plan plan = {
		.task_count = campaign->input ? 1 : campaign->runs,
		.jobs = campaign->jobs,
		.result_size = sizeof(struct run),
		.is_unordered = true,
		.may_start = may_start,
		.work = work,
		.collect = collect,
		.user = &state,
	};

	if (!state.stats)
		return fail_memory();
	result = pool_run(&plan);
	stats_clear_progress();
	if (state.stats->runs > 0)
		stats_print(state.stats, setup, campaign->replay_options);
	if (result == 0 && state.stats->runs > 0 && state.stats->unjudged == state.stats->runs)
		result = fail(DPSINK_ERROR_INPUT, "no run could be judged");
	campaign->finding_count = stats_finding_count(state.stats);
	if (result == 0 && state.result == 0 && state.stats->runs > 0 &&
	    state.stats->transactions == 0 && campaign->finding_count == 0)
		result = fail(DPSINK_ERROR_INPUT, "nothing was tested: the source made no request");
	stats_destroy(state.stats);
	return result ? result : state.result;
}
