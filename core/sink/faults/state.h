/* The fault rules in force, and how often each has acted. */
#ifndef CORE_SINK_FAULTS_STATE_H
#define CORE_SINK_FAULTS_STATE_H

#include "core/model/fault.h"

struct fault {
	struct fault_rule rule;
	uint64_t armed_until_us;
	uint32_t matched, acted; /* Since it was last armed */
	uint32_t random;
};

struct fault_table {
	uint32_t count;
	struct fault faults[FAULTS_MAX];
};

#endif
