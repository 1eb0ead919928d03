/*
 * Tells what a source did wrong. It reads the event stream, and holds the source to what it has
 * read from the sink. On a live sink it also holds it to the capabilities that it left unread.
 */
#ifndef CORE_JUDGE_CHECKER_CHECKER_H
#define CORE_JUDGE_CHECKER_CHECKER_H

#include "core/model/event.h"

#include <stdio.h>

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

/* A check's row: all that a user is told about it. */
struct check {
	const char *id; /* Stable, such as "adjust-ignored" */
	enum severity severity;
	const char *what;
	const char *mend;
	unsigned needs; /* NEEDS() bits: it is left out for a recording that lacks any */
};

/* Family by family. NULL past the last. */
const struct check *check_at(size_t index);

/* NULL, with a message that names the nearest id. */
const struct check *check_find(const char *id);

/* Such as "Link training". */
const char *check_family_title(const struct check *check);

struct checker;

/* Watches the sink, and publishes the first few findings of each check as FINDING events. */
struct checker *checker_open(struct dpsink *sink);

/* NULL is allowed. */
void checker_close(struct checker *checker);

/* For a checker that is opened on a sink which has been announced already, or has a source. */
void checker_catch_up(struct checker *checker);

/* Counts the library user's handler and traces. While there are any, some checker runs. */
void checker_add_audience(struct dpsink *sink, int change);

/* Adds a second to every deadline, since a loaded machine can hold a correct source up. */
void checker_allow_for_real_clock(struct checker *checker);

/* A waived check is counted apart, and publishes nothing. */
int checker_waive(struct checker *checker, const char *id);

/* The checks that need what the events lack neither count nor publish. */
void checker_leave_out(struct checker *checker, enum lack lack);

/* Findings that were not waived, whether or not they were published. */
uint64_t checker_count(const struct checker *checker, enum severity severity);

/* A line for each check that found something, and the totals. */
void checker_print_summary(const struct checker *checker, FILE *stream);

/* How often events were lost. Nothing is judged across a gap. */
uint64_t checker_gap_count(const struct checker *checker);

#endif
