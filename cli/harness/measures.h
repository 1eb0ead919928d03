/* The figures of one scenario's run that a baseline notes beside its verdict. */
#ifndef CLI_HARNESS_MEASURES_H
#define CLI_HARNESS_MEASURES_H

#include "core/model/event.h"

struct measures {
	uint32_t lane_count, rate_mbps; /* The last link that was trained; zeros for none */
	uint64_t training_us; /* From the first TPS1 to the trained link, summed over trainings */
	uint64_t transactions;
};

/* Starts as all zeros. */
struct meter {
	struct measures measures;
	struct link_state link;
	bool is_training;
	uint64_t start_us;
};

void meter_note(struct meter *meter, const struct dpsink_event *event);

#endif
