/* MST sideband messages as a script's events. */
#ifndef CORE_JUDGE_SCENARIO_SIDEBAND_H
#define CORE_JUDGE_SCENARIO_SIDEBAND_H

#include "core/model/event.h"
#include "dpcd/sideband_tap.h"

#include <lua.h>

struct sideband_event {
	enum sideband_window window;
	struct sideband_message message;
};

/* Takes every event, and gives the message that it completes, if any. */
struct sideband_news sideband_follow(struct sideband_tap *tap, const struct dpsink_event *event);

/* Sets fields of the table on top of the stack. */
void sideband_set_fields(lua_State *lua, const struct sideband_event *seen);

#endif
