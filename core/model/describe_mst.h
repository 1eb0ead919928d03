/* MST's registers as text, where a list of their values would say little. */
#ifndef CORE_MODEL_DESCRIBE_MST_H
#define CORE_MODEL_DESCRIBE_MST_H

#include "core/model/describe_aux.h"

/* Adds lines as dpcd_describe() does. Returns false, and adds none, for any other access. */
bool describe_mst_access(struct line *lines, const struct exchange *exchange);

#endif
