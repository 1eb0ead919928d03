/* A baseline. What loads must print as a baseline that loads the same. */
#include "cli/harness/baseline.h"
#include "tests/fuzz/support/fuzz.h"

#include <stdlib.h>
#include <string.h>

static void check_round_trip(const struct baseline *baseline)
{
	struct baseline copy = { 0 };
	char *text;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	baseline_print(baseline, stream);
	fclose(stream);
	fuzz_require(baseline_read(&copy, fuzz_as_file((uint8_t *)text, size)) == DPSINK_OK &&
			     copy.count == baseline->count,
		     "a printed baseline loads");
	for (size_t i = 0; i < copy.count; i++) {
		const struct baseline_entry *entry = &baseline->entries[i];
		char moves[BASELINE_MOVES_MAX];

		baseline_moves(entry, &copy.entries[i].measures, moves);
		fuzz_require(baseline_find(&copy, entry->name) == &copy.entries[i] &&
				     entry->verdict == copy.entries[i].verdict &&
				     entry->figures == copy.entries[i].figures && !*moves,
			     "a printed baseline loads back the same");
	}
	baseline_free(&copy);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct baseline baseline = { 0 };

	if (baseline_read(&baseline, fuzz_as_file(data, size)) == DPSINK_OK)
		check_round_trip(&baseline);
	baseline_free(&baseline);
	return 0;
}
