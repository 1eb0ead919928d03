/* Follows each link training through the events, hop by hop, and sums them up. */
#ifndef CORE_RECORD_DECODE_TRAININGS_H
#define CORE_RECORD_DECODE_TRAININGS_H

#include "core/record/decode/infer.h"

#include <stdio.h>

/* The summary has this many trainings, as many later ones that did not pass, and the last. */
#define TRAININGS_SHOWN 50U

enum training_outcome {
	TRAINING_IS_PASSED,
	TRAINING_IS_FAILED,
	TRAINING_IS_UNFINISHED,
	TRAINING_OUTCOMES,
};

/* One receiver's part in a training. */
struct attempt {
	struct link_state link;  /* The last under a pattern */
	uint64_t read_count;     /* Of the status, in the last step */
	uint8_t recovered_lanes; /* Bit N: lane N had its clock at some time */
	uint8_t outcome;
};

struct training {
	uint64_t number, start_us;
	struct attempt attempts[HOPS_MAX];
	unsigned attempt_count;
	uint8_t outcome;
};

/* Starts as all zeros. */
struct trainings {
	struct training present;
	bool is_open, attempt_is_open;
	struct training kept[2 * TRAININGS_SHOWN + 1];
	size_t kept_count;
	uint64_t count, outcome_counts[TRAINING_OUTCOMES];
};

void trainings_follow(struct trainings *trainings, const struct dpsink_event *event);

/* Tells that the input has ended, and prints the summary. */
void trainings_finish(struct trainings *trainings, FILE *stream);

#endif
