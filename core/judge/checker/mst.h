/* The state of the checks on multi-stream transport. All zeros is where each starts. */
#ifndef CORE_JUDGE_CHECKER_MST_H
#define CORE_JUDGE_CHECKER_MST_H

#include "dpcd/sideband_text.h"

/* "Ready" means that the source has read the packet's bit, and has not yet cleared it. */
struct sideband_checks {
	struct sideband_tap tap;
	bool has_asked, takes_up_requests;
	bool reply_is_ready, reply_is_unread;
	bool up_is_ready, up_is_answered;
};

struct payload_checks {
	bool is_enabled;
	bool is_in_doubt; /* Until the source next clears the table */
	uint8_t entry[3]; /* 001C0h-001C2h */
	uint8_t table[TIME_SLOTS];
	uint64_t awaits_act; /* Bit N for payload N */
};

#endif
