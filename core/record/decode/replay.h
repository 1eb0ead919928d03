/* Plays events to the story, the checker, the traces and the summary. */
#ifndef CORE_RECORD_DECODE_REPLAY_H
#define CORE_RECORD_DECODE_REPLAY_H

#include "core/judge/checker/checker.h"
#include "core/model/event.h"
#include "core/record/decode/decode.h"

struct replay;

/*
 * If the input is a whole trace, the plan's traces get exactly its events, with the findings that
 * it recorded. The story always has today's findings instead. Returns NULL on failure.
 */
struct replay *replay_open(const struct decode_plan *plan, bool is_whole_trace);

/* A dpsink_event_handler. */
void replay_event(void *user, const struct dpsink_event *event);

/* Fails once going on is of no use. A story that cannot be written does not stop the traces. */
int replay_flush(struct replay *replay);

/* Completes the traces, and prints the summary. */
int replay_finish(struct replay *replay, struct decode_verdict *verdict);

/* NULL is allowed. The last failure's message stays. */
void replay_close(struct replay *replay);

/*
 * A lack is told as a NOTE. It thus reaches the story and the traces, and holds again when a
 * converted file is decoded.
 */
struct dpsink_event lack_as_event(enum lack lack, uint64_t time_us);

#endif
