/* What a user's --edid, --dpcd and --set change, kept so that it can reach any panel. */
#ifndef CORE_EMULATOR_PROFILE_CHANGES_H
#define CORE_EMULATOR_PROFILE_CHANGES_H

#include <dpsink/dpsink.h>

struct panel_changes;

/* Reads each file once, since it may be a pipe. Either may be NULL. Returns NULL on failure. */
struct panel_changes *panel_changes_create(const char *edid_path, const char *dpcd_path);

/* Takes "KEY=VALUE", which must outlive the changes. */
int panel_changes_add(struct panel_changes *changes, const char *assignment);

/* A failure may leave some of them made. NULL is no changes. */
int panel_changes_apply(const struct panel_changes *changes, struct dpsink_panel *panel);

void panel_changes_free(struct panel_changes *changes);

#endif
