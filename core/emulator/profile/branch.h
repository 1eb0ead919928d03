/* The branch settings, which only write the registers that describe a branch's ports. */
#ifndef CORE_EMULATOR_PROFILE_BRANCH_H
#define CORE_EMULATOR_PROFILE_BRANCH_H

#include "core/emulator/profile/kinds.h"
#include "dpcd/store.h"

struct branch_values {
	uint32_t port; /* A DS_PORT_TYPE plus 1, or 0 for a sink that is no branch */
	uint32_t port_count;
	uint32_t has_hpd;
	uint32_t max_clock_khz; /* 0 leaves the detailed capabilities out */
	uint32_t max_depth;     /* As in DS_MAX_BPC_MASK */
};

extern const struct kind kind_branch_port, kind_branch_port_count, kind_branch_clock;
extern const struct kind kind_branch_depth;

int branch_compile(struct dpcd_store *dpcd, const struct branch_values *branch);

#endif
