/* The reference source is held to the checker's rules, whatever the fuzzer makes of the sink. */
#include "core/judge/checker/checker.h"
#include "core/judge/fuzz/mutation.h"
#include "core/source/reference/source.h"
#include "tests/support/suite.h"

#define SEEDS 20000U
#define SEEDS_PER_TEST 500U
#define FOLLOW_US 5000000U

static struct source source;

static void print_finding(void *user, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_FINDING)
		fprintf(stderr, "seed %u: %s: %s\n", *(const unsigned *)user, event->finding.id,
			event->finding.text);
}

static bool has_finding(struct mutator *mutator, unsigned seed)
{
	struct mutation mutation;

	mutation_from_seed(&mutation, seed);

	struct dpsink *sink = dpsink_create(mutator_panel(mutator, &mutation));
	struct checker *checker = checker_open(sink);

	dpsink_on_event(sink, print_finding, &seed);
	ck_assert_int_eq(mutator_start(mutator, &mutation, sink), DPSINK_OK);

	struct dpsink_client *client =
		dpsink_client_attach(sink, SOURCE_REPORTS, SOURCE_TIMEOUT_US);

	source_init(&source, client, NULL, NULL);
	source_follow(&source, FOLLOW_US);

	bool found = checker_count(checker, SEVERITY_ERROR) > 0 ||
		     checker_count(checker, SEVERITY_WARNING) > 0;

	dpsink_client_close(client);
	checker_close(checker);
	mutator_stop(mutator);
	dpsink_destroy(sink);
	return found;
}

/* `dpsink fuzz --seed N --runs 1` meets the same sink. */
START_TEST(no_seed_earns_a_finding)
{
	struct mutator *mutator = mutator_create(NULL);
	unsigned blamed = 0;

	for (unsigned seed = 1; seed <= SEEDS_PER_TEST; seed++)
		blamed += has_finding(mutator, (unsigned)_i * SEEDS_PER_TEST + seed);
	mutator_destroy(mutator);
	ck_assert_uint_eq(blamed, 0);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, no_seed_earns_a_finding, 0, SEEDS / SEEDS_PER_TEST);
}
