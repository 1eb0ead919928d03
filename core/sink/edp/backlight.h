/* eDP's backlight, as the rails and the registers at 00700h drive it. */
#ifndef CORE_SINK_EDP_BACKLIGHT_H
#define CORE_SINK_EDP_BACKLIGHT_H

#include "core/sink/part.h"

void backlight_announce(struct sink *sink);
void backlight_settle(struct sink *sink);

static inline bool backlight_is_present(const struct sink *sink)
{
	return sink->dpcd.bytes[DPCD_EDP_GENERAL_CAP_1] | sink->announced.backlight.switched_by;
}

static const struct sink_part backlight_part = {
	.announce = backlight_announce,
	.is_present = backlight_is_present,
	.watches = { { 0, DPCD_ADDRESS_MAX } },
	.after_settle = backlight_settle,
};

#endif
