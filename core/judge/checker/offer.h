/*
 * The capabilities that a source could have read from a live sink, whether or not it did. Families
 * ask through offered() and capability(), in family.h.
 */
#ifndef CORE_JUDGE_CHECKER_OFFER_H
#define CORE_JUDGE_CHECKER_OFFER_H

#include "core/judge/checker/shadow.h"

/* 00000h-000FFh, 00700h-0073Fh, 02200h-022FFh and F0000h-F028Fh. */
#define OFFER_SIZE (0x100U + 0x40U + 0x100U + 0x290U)

/* All zeros is the state before a source's first request. */
struct offer {
	uint8_t bytes[OFFER_SIZE];  /* As they were when the source last had cause to read them */
	uint8_t faults[OFFER_SIZE]; /* What has befallen the reads of each since the last plug */
	bool is_taken;
	bool is_settled;     /* No hot plug waits for the source to notice it */
	bool has_old_faults; /* The source may still go by a spoilt read from before the plug */
	bool is_untracked;   /* A remote sink was poked, and so differs from its panel */
	uint64_t plugged_us;
};

struct checker;

/* Needed only for a native read other than of the status, or while the offer is not settled. */
void offer_follow_transfer(struct checker *checker, const struct transfer *transfer);
void offer_follow_event(struct checker *checker, const struct dpsink_event *event);

#endif
