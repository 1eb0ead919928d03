/* Tells the checker, the trace and a scenario what a source has said of itself. */
#ifndef CORE_JUDGE_LACKS_H
#define CORE_JUDGE_LACKS_H

#include "core/judge/scenario/scenario.h"

#define LACKS_TEXT_MAX 256U

/* The names of some features, with commas. */
const char *lacks_name(uint32_t features, char text[LACKS_TEXT_MAX]);

/* Call it with the checker open, and before the scenario starts. That may be NULL. */
void lacks_announce(struct dpsink *sink, struct scenario *scenario, struct source_traits traits);

#endif
