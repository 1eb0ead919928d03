/* Nothing allocates after creation. The linker sends the project's allocations through here. */
#include "core/source/reference/source.h"
#include "tests/support/power_off.h"
#include "tests/support/suite.h"

#include <dpsink/fuzz.h>

static size_t allocations;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *old, size_t size);

void *__wrap_malloc(size_t size)
{
	allocations++;
	return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
	allocations++;
	return __real_calloc(count, size);
}

void *__wrap_realloc(void *old, size_t size)
{
	allocations++;
	return __real_realloc(old, size);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void describe(void *user, const struct dpsink_event *event)
{
	char text[256];

	(void)user;
	dpsink_event_describe(event, text, sizeof(text));
}

START_TEST(a_whole_bring_up_allocates_nothing)
{
	static struct source source;
	struct dpsink_panel *panel = dpsink_panel_load(NULL);
	struct dpsink *sink = dpsink_create(panel);
	struct dpsink_client *client = dpsink_client_attach(sink, SOURCE_REPORTS, 0);

	dpsink_on_event(sink, describe, NULL);

	size_t at_creation = allocations;

	source_init(&source, client, NULL, NULL);

	/* Check's assertions allocate, so they come last. */
	bool done =
		source_bring_up(&source, 1000000) == DPSINK_OK && power_off(&source) == DPSINK_OK;
	size_t since_creation = allocations - at_creation;

	ck_assert(done);
	ck_assert_uint_gt(at_creation, 0);
	ck_assert_uint_eq(since_creation, 0);

	dpsink_client_close(client);
	dpsink_destroy(sink);
	dpsink_panel_free(panel);
}
END_TEST

START_TEST(a_fuzzers_inputs_allocate_nothing)
{
	struct dpsink_fuzzer *fuzzer = dpsink_fuzzer_create(NULL);
	size_t at_creation = allocations;
	uint8_t input[64];

	for (size_t run = 0; run < 256; run++) {
		for (size_t i = 0; i < sizeof(input); i++)
			input[i] = (uint8_t)(run * (i + 1));
		dpsink_client_close(
			dpsink_fuzzer_start(fuzzer, input, sizeof(input), SOURCE_REPORTS));
	}

	size_t since_creation = allocations - at_creation;

	ck_assert_uint_eq(since_creation, 0);
	dpsink_fuzzer_destroy(fuzzer);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, a_fuzzers_inputs_allocate_nothing);
	tcase_add_test(tests, a_whole_bring_up_allocates_nothing);
}
