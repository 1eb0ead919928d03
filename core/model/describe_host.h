/* The events that the host makes, whose text may come from anyone. */
#ifndef CORE_MODEL_DESCRIBE_HOST_H
#define CORE_MODEL_DESCRIBE_HOST_H

#include "core/model/describe.h"

void describe_finding(const struct dpsink_event *event, struct description *description);
void describe_note(const struct dpsink_event *event, struct description *description);
void describe_gap(const struct dpsink_event *event, struct description *description);

#endif
