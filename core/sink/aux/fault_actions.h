/* What each fault action does to a transaction. */
#ifndef CORE_SINK_AUX_FAULT_ACTIONS_H
#define CORE_SINK_AUX_FAULT_ACTIONS_H

#include "core/sink/state.h"

void aux_serve_with_fault(struct sink *sink, const struct fault_rule *rule,
			  const struct aux_request *request, struct aux_reply *reply);

#endif
