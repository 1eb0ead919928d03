/* What a sink asked for while it was trained, from the accesses in a log. */
#ifndef CORE_IMPORT_DPCD_TRAINING_H
#define CORE_IMPORT_DPCD_TRAINING_H

#include "core/import/kernel_log.h"
#include "dpcd/link.h"

/* In the order of how much a training tells. */
enum training_reach {
	TRAINING_UNSEEN,
	TRAINING_CLOCK_RECOVERY, /* It tells the swing only */
	TRAINING_EQUALISATION,
	TRAINING_PASSED,
};

struct training_demands {
	enum training_reach reach;
	uint64_t line; /* Where the training began */
	unsigned lane_count;
	uint8_t swing[LANES_MAX], pre_emphasis[LANES_MAX];
};

/* Starts as zeros, but for `hop`. */
struct training_watch {
	struct training_demands best; /* The last of those that got furthest */
	uint64_t failed_count;
	unsigned hop; /* The repeater that it watches, or 0 for the sink */
	bool has_presets;
	uint8_t presets[LANES_MAX]; /* The last that 128b/132b equalisation asked for */

	bool has_coding;
	uint8_t link_bw, lane_count, pattern, coding;
	uint8_t drive[LANES_MAX];
	unsigned driven_lanes;
	struct {
		struct training_demands demands;
		unsigned asking_lanes, live_lanes, locked_lanes;
		uint8_t drive_at_lock[LANES_MAX];
	} attempt;
};

void training_watch_see(struct training_watch *watch, const struct log_record *record);

/* Counts a training that the log ends in. */
void training_watch_finish(struct training_watch *watch);

#endif
