/* What an input does not show, and the checks that are left out for that reason. */
#ifndef CORE_RECORD_DECODE_EVIDENCE_H
#define CORE_RECORD_DECODE_EVIDENCE_H

#include "core/judge/checker/checker.h"

/*
 * A lack is told as a NOTE. It thus reaches the story and the traces, and holds again when a
 * converted file is decoded.
 */
struct dpsink_event lack_as_event(enum lack lack, uint64_t time_us);

/* If the event tells of a lack, leaves its checks out and sets its bit in `lacks`. */
void lack_follow(const struct dpsink_event *event, struct checker *checker, unsigned *lacks);

void lack_print(unsigned lacks, FILE *stream);

#endif
