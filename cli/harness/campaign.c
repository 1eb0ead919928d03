#include "cli/harness/campaign.h"

#include "cli/harness/folder.h"
#include "cli/harness/pool.h"
#include "cli/harness/tally.h"
#include "cli/quote.h"
#include "core/base/clock.h"
#include "core/base/error.h"

#include <inttypes.h>
#include <string.h>

/* What part of the budget of transactions shows that a run is in a loop that is already known. */
#define GLANCE_DIVISOR 20U

/* Workers save and minimise their own findings, so nothing depends on their being collected. */
struct drive {
	const struct campaign *campaign;
	struct tally *tally;
	bool has_begun;
	int result;
};

struct run {
	char error[ERROR_MESSAGE_MAX]; /* "" unless the campaign cannot go on */
	struct trial_result result;
};

static int fail_as(const struct trial_result *result, const char *cause)
{
	return fail(DPSINK_ERROR_INPUT, "%s%.*s", cause, (int)strcspn(result->message, "\n"),
		    result->message);
}

/* Returns, through `new_entry`, a finding that is yet to be minimised, or NULL. */
static int record(const struct drive *drive, const struct finding *finding,
		  const struct process_output *output, struct tally_entry **new_entry)
{
	bool is_first = false;
	struct tally_entry *entry = tally_add(drive->tally, &finding->signature, &is_first);

	*new_entry = NULL;
	if (!entry)
		return fail(DPSINK_ERROR_INPUT, "a campaign stops at %u different findings",
			    TALLY_FINDINGS_MAX);
	if (!is_first)
		return DPSINK_OK;
	entry->finding = *finding;
	if (finding_save(&drive->campaign->bench, &entry->finding, output) < 0)
		return DPSINK_ERROR_SYSTEM;
	entry->is_saved = true;
	*new_entry = entry;
	tally_clear_progress();
	printf("%s: %s\n", finding->origin, finding->signature.text);
	fflush(stdout);
	return DPSINK_OK;
}

/* A GPU keeps its state, so once it is wedged, no later run would mean anything. */
static int check_recovery(const struct drive *drive, struct finding *finding,
			  struct trial_result *result)
{
	struct tally_entry *entry;

	bench_replay(&drive->campaign->bench, SOUND_SCENARIO, result);
	if (result->verdict == VERDICT_LOST)
		return fail_as(result, "");
	if (verdict_outcome(result->verdict) != OUTCOME_FAILURE)
		return DPSINK_OK;
	drive->tally->is_over = true;

	/* Nothing tells two of these apart but where they came from. */
	char detail[128];

	snprintf(detail, sizeof(detail), "the GPU trains no sound sink after %s", finding->origin);
	signature_from_text(&finding->signature, WEDGED, detail);
	return record(drive, finding, &result->output, &entry);
}

/* It has exited by itself, and not crashed, so it is hardly a source. */
static bool ignores_the_sink(const struct trial_result *result)
{
	return result->verdict == VERDICT_UNCONNECTED && result->has_exited;
}

static void count(struct tally *tally, const struct finding *finding,
		  const struct trial_result *result)
{
	tally->runs++;
	tally->transactions += result->transactions;
	if (result->verdict == VERDICT_PASSED ||
	    verdict_outcome(result->verdict) == OUTCOME_FAILURE)
		return;
	tally->unjudged++;
	tally_clear_progress();
	fprintf(stderr, "dpsink: warning: %s: %s\n", finding->origin, result->message);
}

/* A whole budget takes seconds to spend, so only a new loop is followed to its end. */
static void try_thriftily(const struct drive *drive, const struct mutation *mutation,
			  struct trial_result *result)
{
	const struct bench *bench = &drive->campaign->bench;
	struct bench glance = *bench;
	struct signature signature;

	glance.budget.transactions /= GLANCE_DIVISOR;
	if (drive->tally->has_runaway && glance.budget.transactions) {
		bench_try(&glance, mutation, result);
		if (verdict_outcome(result->verdict) != OUTCOME_FAILURE ||
		    (signature_of(&signature, result) && tally_has(drive->tally, &signature)))
			return;
	}
	bench_try(bench, mutation, result);
	if (result->verdict == VERDICT_RUNAWAY)
		drive->tally->has_runaway = true;
}

static int try_mutation(const struct drive *drive, struct finding *finding,
			struct trial_result *result)
{
	const struct bench *bench = &drive->campaign->bench;
	struct tally *tally = drive->tally;
	struct tally_entry *entry = NULL;

	try_thriftily(drive, &finding->mutation, result);
	/* One slow start on a busy machine must not end a long campaign. */
	if (result->verdict == VERDICT_UNCONNECTED && tally->has_met_source)
		bench_try(bench, &finding->mutation, result);
	if (result->verdict == VERDICT_INTERRUPTED)
		return DPSINK_OK;
	if (result->verdict == VERDICT_LOST || result->verdict == VERDICT_UNSTARTED ||
	    ignores_the_sink(result))
		return fail_as(result, "");
	count(tally, finding, result);
	if (signature_of(&finding->signature, result) &&
	    record(drive, finding, &result->output, &entry) < 0)
		return DPSINK_ERROR_SYSTEM;
	if (result->has_connected)
		tally->has_met_source = true;
	else if (entry && !tally->has_met_source)
		tally->is_over = true; /* No other seed would fare better */
	if (bench->trial.session.transport->has_fixed_source) {
		if (check_recovery(drive, finding, result) < 0)
			return DPSINK_ERROR_SYSTEM;
		if (tally->is_over)
			return DPSINK_OK;
	}
	return entry ? finding_minimise(bench, &entry->finding, result) : DPSINK_OK;
}

static bool may_start(void *user)
{
	struct drive *drive = user;
	uint64_t time_us = drive->campaign->time_us;
	bool is_first = !drive->has_begun;

	drive->has_begun = true;
	return !drive->tally->is_over &&
	       (is_first || !time_us || monotonic_us() - drive->tally->start_us < time_us);
}

static void work(void *user, size_t task, void *shared)
{
	const struct drive *drive = user;
	const struct campaign *campaign = drive->campaign;
	uint64_t seed = campaign->first_seed + task * campaign->seed_step;
	struct finding finding = { .origin = "a converted input" };
	struct run *run = shared;

	if (campaign->input) {
		finding.mutation = *campaign->input;
	} else {
		mutation_from_seed(&finding.mutation, seed);
		snprintf(finding.origin, sizeof(finding.origin), "seed %" PRIu64, seed);
	}
	if (try_mutation(drive, &finding, &run->result) < 0)
		snprintf(run->error, sizeof(run->error), "%s", dpsink_error_message());
	bench_tidy(&campaign->bench);
}

static bool collect(void *user, size_t task, const void *shared)
{
	struct drive *drive = user;
	const struct run *run = shared;

	(void)task;
	if (!run) {
		drive->result = fail(DPSINK_ERROR_SYSTEM, "dpsink's own process for a run died");
		return false;
	}
	if (!*run->error) {
		tally_show_progress(drive->tally);
		return true;
	}
	tally_clear_progress();
	if (ignores_the_sink(&run->result))
		quote_lines(stderr, "| ", run->result.output.bytes, run->result.output.size);
	drive->result = fail(DPSINK_ERROR_INPUT, "%s", run->error);
	return false;
}

/* Returns 0, an error, or a signal. */
static int check_gpu(const struct bench *bench)
{
	static struct trial_result result;

	bench_replay(bench, SOUND_SCENARIO, &result);
	if (result.verdict == VERDICT_INTERRUPTED)
		return SIGINT;
	if (verdict_outcome(result.verdict) == OUTCOME_FAILURE)
		return fail_as(&result, "the GPU must train a sound sink before it is fuzzed: ");
	return result.verdict == VERDICT_PASSED ? DPSINK_OK : fail_as(&result, "");
}

static int drive_pool(struct campaign *campaign)
{
	struct drive drive = { .campaign = campaign, .tally = tally_create() };
	const struct pool_plan plan = {
		.task_count = campaign->input ? 1 : campaign->runs,
		.jobs = campaign->jobs,
		.result_size = sizeof(struct run),
		.is_unordered = true,
		.may_start = may_start,
		.work = work,
		.collect = collect,
		.user = &drive,
	};

	if (!drive.tally)
		return fail_memory();

	int result = pool_run(&plan);

	tally_clear_progress();
	if (drive.tally->runs > 0)
		tally_print(drive.tally, &campaign->bench, campaign->replay_options);
	if (result == 0 && drive.tally->runs > 0 && drive.tally->unjudged == drive.tally->runs)
		result = fail(DPSINK_ERROR_INPUT, "no run could be judged");
	campaign->finding_count = tally_finding_count(drive.tally);
	tally_destroy(drive.tally);
	return result ? result : drive.result;
}

int campaign_run(struct campaign *campaign)
{
	const struct bench *bench = &campaign->bench;
	int result =
		bench->trial.session.transport->has_fixed_source ? check_gpu(bench) : DPSINK_OK;

	if (result != 0)
		return result;
	campaign->bench.tag = (uint32_t)monotonic_us();
	return folder_make(bench->out) < 0 ? DPSINK_ERROR_INPUT : drive_pool(campaign);
}
