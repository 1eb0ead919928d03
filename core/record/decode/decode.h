/* Explains a recording or a kernel log, checks it and converts it, as a stream. */
#ifndef CORE_RECORD_DECODE_DECODE_H
#define CORE_RECORD_DECODE_DECODE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define DECODE_TRACES_MAX 8U
#define DECODE_WAIVERS_MAX 32U

struct decode_plan {
	const char *path;    /* "-" is standard input */
	const char *channel; /* Of a kernel log; NULL means its only one */
	/* Each list ends at its first NULL. */
	const char *traces[DECODE_TRACES_MAX + 1];
	const char *waivers[DECODE_WAIVERS_MAX + 1];
	bool is_quiet; /* The summary without the story */
	FILE *output;  /* For the story and the summary */
	FILE *warnings;
	FILE *progress; /* A terminal, or NULL */
};

struct decode_verdict {
	uint64_t finding_count;
	bool has_gap; /* A part of the input was lost, and so was not judged */
};

int decode(const struct decode_plan *plan, struct decode_verdict *verdict);

#endif
