#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/text.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/settings.h"

#include <stdlib.h>
#include <string.h>

struct dpsink_panel *panel_allocate(void)
{
	struct dpsink_panel *panel = malloc(sizeof(*panel));

	if (panel)
		panel->ports = (struct port_table){ 0 };
	else
		(void)fail_memory();
	return panel;
}

struct dpsink_panel *dpsink_panel_load(const char *name_or_path)
{
	const char *name = name_or_path ? name_or_path : PANEL_DEFAULT;
	struct dpsink_panel *panel = panel_allocate();

	if (panel && panel_start_from(panel, name) == DPSINK_OK) {
		if (panel_compile(panel))
			return panel;
		error_prefix("%s: ", file_label(name));
	}
	dpsink_panel_free(panel);
	return NULL;
}

struct dpsink_panel *panel_copy(const struct dpsink_panel *panel)
{
	struct dpsink_panel *copy = panel_allocate();

	if (!copy || ports_copy(&copy->ports, &panel->ports) < 0) {
		dpsink_panel_free(copy);
		return NULL;
	}
	memcpy(copy, panel, offsetof(struct dpsink_panel, ports));
	copy->compiled = false;
	return copy;
}

void dpsink_panel_free(struct dpsink_panel *panel)
{
	if (panel)
		free(panel->ports.entries);
	free(panel);
}

int dpsink_panel_set(struct dpsink_panel *panel, const char *key, const char *value)
{
	if (!key || !value)
		return fail(DPSINK_ERROR_INPUT, "a setting needs a key and a value");

	size_t length = strlen(value);
	const char *start = text_trim(value, &length);
	char *trimmed = strndup(start, length);
	struct dpsink_panel *trial = panel_copy(panel);
	int result = trimmed && trial
			     ? settings_apply(trial, &(struct assignment){ key, trimmed, NULL })
			     : fail_memory();

	if (result == DPSINK_OK) {
		struct port_table old_ports = panel->ports;

		*panel = *trial;
		trial->ports = old_ports;
	}
	dpsink_panel_free(trial);
	free(trimmed);
	return result;
}

int dpsink_panel_set_edid(struct dpsink_panel *panel, const uint8_t *edid, size_t size)
{
	if (size > sizeof(panel->edid))
		return fail(DPSINK_ERROR_LIMIT, "an EDID has at most %zu bytes, and this has %zu",
			    sizeof(panel->edid), size);
	if (size > 0)
		memmove(panel->edid, edid, size);
	panel->edid_size = (uint32_t)size;
	panel->values.edid_source = size > 0 ? EDID_SOURCE_AUTO : EDID_SOURCE_NONE;
	panel->mode_set_after_edid = false;
	panel->display_set_after_edid = false;
	panel->compiled = false;
	return DPSINK_OK;
}

const char *dpsink_panel_warning(struct dpsink_panel *panel, size_t index)
{
	return panel_compile(panel) && index < panel->warning_count ? panel->warnings[index] : NULL;
}

const char *panel_name(const struct dpsink_panel *panel)
{
	return panel->values.name;
}

const char *panel_description(const struct dpsink_panel *panel)
{
	return panel->values.description;
}
