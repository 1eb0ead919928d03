/* An eDP panel's backlight and self refresh, in words. */
#ifndef CORE_MODEL_DESCRIBE_EDP_H
#define CORE_MODEL_DESCRIBE_EDP_H

#include "core/model/describe.h"

const char *psr_error_name(unsigned error);

void describe_backlight(const struct dpsink_event *event, struct description *description);
void describe_psr(const struct dpsink_event *event, struct description *description);

#endif
