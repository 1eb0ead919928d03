/* Follows each link training through the events, hop by hop, and sums them up. */
#ifndef CORE_JUDGE_TRAININGS_H
#define CORE_JUDGE_TRAININGS_H

#include "core/model/event.h"
#include "dpcd/line.h"
#include "dpcd/link.h"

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

/* Ends the training that is under way, and returns the last one, or NULL. */
const struct training *trainings_end(struct trainings *trainings);

void trainings_forget(struct trainings *trainings);

/* Its link, and each hop's step and lanes, in several lines. */
void training_print(const struct training *training, FILE *stream);

/* Where one that did not pass went wrong, in a few words. */
void training_summarise(const struct training *training, struct line *line);

/* The hop whose lane status a transaction read, or -1. */
int hop_of_status_read(const struct aux_event *aux);

/* Bit N is set if lane N is in use and lacks any of these status bits. */
unsigned lanes_lacking(const struct link_state *link, unsigned status);

bool link_has_lock(const struct link_state *link);

#endif
