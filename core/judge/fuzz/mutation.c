/* A mutation as bytes: one for the panel, then the actions, each in a place of its own. */
#include "core/judge/fuzz/mutation.h"

#include "core/base/array.h"
#include "core/base/minmax.h"

#include <string.h>

void mutation_from_bytes(struct mutation *mutation, const uint8_t *data, size_t size)
{
	*mutation = (struct mutation){ 0 };
	if (size == 0)
		return;

	size_t used = (size_t)min_u64(size - 1, sizeof(mutation->actions));

	mutation->panel = data[0];
	/* Zeros complete a cut action, so that each further byte is a small step for a fuzzer. */
	mutation->count = (uint8_t)((used + sizeof(struct action) - 1) / sizeof(struct action));
	memcpy(mutation->actions, data + 1, used);
}

/* SplitMix64. */
static uint64_t next_random(uint64_t *state)
{
	uint64_t bits = *state += 0x9e3779b97f4a7c15U;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
	return bits ^ bits >> 31;
}

void mutation_from_seed(struct mutation *mutation, uint64_t seed)
{
	/* Each further action makes it likelier that the source gives up early. */
	static const uint8_t counts[] = { 1, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 6, 8, 12 };
	uint64_t bits = next_random(&seed);

	*mutation = (struct mutation){ .panel = (uint8_t)bits,
				       .count = counts[(bits >> 8) % ARRAY_SIZE(counts)] };
	for (size_t i = 0; i < mutation->count; i++) {
		for (size_t at = 0; at < sizeof(struct action); at++) {
			bits = at % sizeof(bits) ? bits >> 8 : next_random(&seed);
			mutation->actions[i].bytes[at] = (uint8_t)bits;
		}
	}
}

void mutation_remove(struct mutation *mutation, size_t index)
{
	if (index >= mutation->count)
		return;
	mutation->count--;
	memmove(&mutation->actions[index], &mutation->actions[index + 1],
		(mutation->count - index) * sizeof(struct action));
	mutation->actions[mutation->count] = (struct action){ 0 };
}
