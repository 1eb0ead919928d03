/* What is known of the display. Only core/record/clone/ sees this. */
#ifndef CORE_RECORD_CLONE_MODEL_H
#define CORE_RECORD_CLONE_MODEL_H

#include "core/base/error.h"
#include "core/import/dpcd_input.h"
#include "core/record/clone/clone.h"

struct remarks {
	char **lines; /* Printable, whatever they were made from */
	size_t count;
	bool out_of_memory;
};

struct clone {
	struct dpcd_sample sample;
	struct training_watch hops[HOPS_MAX];
	struct edid_reading edid;
	struct remarks origins, notes;
};

void remarks_add(struct remarks *remarks, const char *format, ...) PRINTF_LIKE(2);

/* Notes what the files, taken together, leave open. */
void clone_find_gaps(struct clone *clone);

/* The highest repeater that a log trains, or 0. */
static inline unsigned clone_trained_repeaters(const struct clone *clone)
{
	unsigned count = REPEATERS_MAX;

	while (count > 0 && clone->hops[count].best.reach == TRAINING_UNSEEN)
		count--;
	return count;
}

#endif
