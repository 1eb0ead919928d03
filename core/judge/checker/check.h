/* A check's row: all that a user is told about it. */
#ifndef CORE_JUDGE_CHECKER_CHECK_H
#define CORE_JUDGE_CHECKER_CHECK_H

#include "core/model/event.h"

/* What a recording may not show. */
enum lack {
	LACK_REPORTS, /* The source's transmitter, video and rails */
	LACK_WIRE,    /* I2C, DEFER and raw requests */
	LACK_HPD,
	LACK_TIMES,       /* Times to the microsecond */
	LACK_CLEAN_READS, /* Which status reads are only probes */
	LACK_COUNT,
};

#define NEEDS(what) (1U << LACK_##what)

struct check {
	const char *id; /* Stable, such as "adjust-ignored" */
	enum severity severity;
	const char *what;
	const char *mend;
	unsigned needs; /* NEEDS() bits: it is left out for a recording that lacks any */
};

#endif
