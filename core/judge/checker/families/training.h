/* What the families that take a part in a training use of training.c. */
#ifndef CORE_JUDGE_CHECKER_FAMILIES_TRAINING_H
#define CORE_JUDGE_CHECKER_FAMILIES_TRAINING_H

#include "core/judge/checker/family.h"

extern const struct deadline training_end_pattern;

/* The 8b/10b pattern that a hop is being trained with, or 0. */
uint8_t training_pattern(const struct checker *checker, unsigned hop);

/* Whether the last status that the source read in a hop's training showed a failure. */
bool training_has_failed(const struct checker *checker, unsigned hop);

/* A 128b/132b training has passed and ended. */
void training_note_trained(struct checker *checker);

#endif
