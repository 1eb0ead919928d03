/* Whether a change to a running sink's panel does what its user expects. */
#include "core/emulator/profile/effects.h"

#include "core/emulator/profile/model.h"
#include "core/emulator/profile/settings.h"

#include <string.h>
#include <strings.h>

#define LIES_IN(setting, member)                                                                   \
	((setting)->offset - offsetof(struct panel_values, member) <                               \
	 sizeof(((struct panel_values *)NULL)->member))

/* NULL unless the key has a field, and that differs between the panels. */
static const struct setting *find_changed(const struct dpsink_panel *before,
					  const struct dpsink_panel *after, const char *key)
{
	const struct setting *setting;

	for (size_t i = 0; (setting = setting_at(i)); i++) {
		if (setting->kind && strcasecmp(setting->key, key) == 0 &&
		    memcmp(setting_field(setting, before), setting_field(setting, after),
			   setting->size) != 0)
			return setting;
	}
	return NULL;
}

bool change_misses_edid(const struct dpsink_panel *before, const struct dpsink_panel *after,
			const char *key)
{
	const struct setting *setting = find_changed(before, after, key);

	return setting && panel_serves_given_edid(after) &&
	       (LIES_IN(setting, mode) || LIES_IN(setting, display));
}

static bool are_alike(const struct sink_config *a, const struct sink_config *b)
{
	return memcmp(&a->settings, &b->settings, sizeof(a->settings)) == 0 &&
	       a->edid_size == b->edid_size && memcmp(a->edid, b->edid, a->edid_size) == 0 &&
	       a->dpcd.page_count == b->dpcd.page_count &&
	       memcmp(a->dpcd.bytes, b->dpcd.bytes, (size_t)a->dpcd.page_count * DPCD_PAGE_SIZE) ==
		       0;
}

bool change_is_idle(const struct dpsink_panel *before, struct dpsink_panel *after, const char *key)
{
	const struct setting *setting = find_changed(before, after, key);

	if (!setting || LIES_IN(setting, name) || LIES_IN(setting, description) ||
	    LIES_IN(setting, sink) || LIES_IN(setting, edid_source))
		return false;

	struct dpsink_panel *without = panel_copy(after);

	if (!without)
		return false;
	memcpy((char *)&without->values + setting->offset, setting_field(setting, before),
	       setting->size);

	const struct sink_config *config = panel_compile(without);
	bool is_idle = config && are_alike(config, panel_compile(after));

	dpsink_panel_free(without);
	return is_idle;
}
