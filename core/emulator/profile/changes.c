#include "core/emulator/profile/changes.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/emulator/profile/model.h"

#include <stdlib.h>
#include <string.h>

struct panel_changes {
	struct dpsink_panel *files; /* Holds the EDID and the dump, and no other registers */
	bool has_edid;
	const char **assignments;
	size_t count;
};

struct panel_changes *panel_changes_create(const char *edid_path, const char *dpcd_path)
{
	struct panel_changes *changes = calloc(1, sizeof(*changes));

	if (!changes) {
		(void)fail_memory();
		return NULL;
	}
	if (!edid_path && !dpcd_path)
		return changes;
	changes->has_edid = edid_path != NULL;
	changes->files = dpsink_panel_load(NULL);
	if (changes->files)
		memset(changes->files->overlay.given.bytes, 0,
		       sizeof(changes->files->overlay.given.bytes));
	if (changes->files && (!edid_path || panel_read_edid(changes->files, edid_path) >= 0) &&
	    (!dpcd_path || panel_read_dpcd(changes->files, dpcd_path) >= 0))
		return changes;
	panel_changes_free(changes);
	return NULL;
}

int panel_changes_add(struct panel_changes *changes, const char *assignment)
{
	if (!strchr(assignment, '='))
		return fail(DPSINK_ERROR_INPUT,
			    "--set takes KEY=VALUE, as in channel.swing=2, not \"%s\"", assignment);

	const char **grown = reallocarray(changes->assignments, changes->count + 1, sizeof(*grown));

	if (!grown)
		return fail_memory();
	changes->assignments = grown;
	grown[changes->count++] = assignment;
	return DPSINK_OK;
}

static int apply_files(const struct panel_changes *changes, struct dpsink_panel *panel)
{
	const struct dpsink_panel *files = changes->files;
	int result = changes->has_edid ? dpsink_panel_set_edid(panel, files->edid, files->edid_size)
				       : DPSINK_OK;

	for (uint32_t at = 0; result == DPSINK_OK && overlay_next(&files->overlay, &at); at++) {
		uint8_t value = dpcd_store_get(&files->overlay.values, at);

		result = overlay_write(&panel->overlay, at, &value, 1);
	}
	panel->compiled = false;
	return result;
}

static int apply_assignment(const char *assignment, struct dpsink_panel *panel)
{
	const char *equals = strchr(assignment, '=');
	size_t length = (size_t)(equals - assignment);
	const char *start = text_trim(assignment, &length);
	char *key = strndup(start, length);
	int result = key ? dpsink_panel_set(panel, key, equals + 1) : fail_memory();

	if (result < 0)
		error_prefix("--set: ");
	free(key);
	return result;
}

int panel_changes_apply(const struct panel_changes *changes, struct dpsink_panel *panel)
{
	int result = changes && changes->files ? apply_files(changes, panel) : DPSINK_OK;

	for (size_t i = 0; changes && result == DPSINK_OK && i < changes->count; i++)
		result = apply_assignment(changes->assignments[i], panel);
	return result;
}

void panel_changes_free(struct panel_changes *changes)
{
	if (!changes)
		return;
	dpsink_panel_free(changes->files);
	free(changes->assignments);
	free(changes);
}
