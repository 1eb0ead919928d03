/* Questions about one key of a change from one panel to another. Both panels compile. */
#ifndef CORE_EMULATOR_PROFILE_EFFECTS_H
#define CORE_EMULATOR_PROFILE_EFFECTS_H

#include <dpsink/dpsink.h>
#include <stdbool.h>

/* It would change a generated EDID, but the one that is served was given as bytes. */
bool change_misses_edid(const struct dpsink_panel *before, const struct dpsink_panel *after,
			const char *key);

/* It has a new value, and yet the sink would be the same with the old one. */
bool change_is_idle(const struct dpsink_panel *before, struct dpsink_panel *after, const char *key);

#endif
