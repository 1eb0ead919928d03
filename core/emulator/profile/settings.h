/* The one table of settings, which profiles, --set and running sinks all go through. */
#ifndef CORE_EMULATOR_PROFILE_SETTINGS_H
#define CORE_EMULATOR_PROFILE_SETTINGS_H

#include "core/emulator/profile/kinds.h"

#include <dpsink/dpsink.h>

#define SETTING_BASE "panel.base"
#define SETTING_FORMAT "panel.format"
#define SETTING_DPCD_PREFIX "dpcd."
#define SETTING_FAULT_PREFIX "fault."
#define SETTING_HOP_PREFIX "repeater"
#define SETTING_INHERIT "inherit"
#define SETTING_KEY_MAX 64U

struct panel_values;

struct assignment {
	const char *key, *value;
	const char *profile; /* The file that relative paths start from, or NULL */
};

struct setting {
	const char *key;
	const struct kind *kind;
	size_t offset, size; /* Of the field in struct panel_values */
	const char *initial;
	const char *help;
	/* For a setting that has no field, and so no kind. */
	int (*act)(struct dpsink_panel *panel, const struct assignment *assignment);
};

/* The settings, section by section, or NULL past the last. */
const struct setting *setting_at(size_t index);

/* Makes the panel that a profile with no base starts from. */
int settings_reset(struct dpsink_panel *panel);

/* A failure may spoil the panel. Its message names the key. */
int settings_apply(struct dpsink_panel *panel, const struct assignment *assignment);

/* These read and write the value of a setting that has a field. */
int setting_read(const struct setting *setting, struct panel_values *values, const char *text);
const void *setting_field(const struct setting *setting, const struct dpsink_panel *panel);
void setting_print(const struct setting *setting, const void *field, FILE *stream);

/* A setting channel.KEY, moved to one repeater's channel. */
struct hop_setting {
	struct setting setting;
	unsigned hop;
	char key[SETTING_KEY_MAX];
};

/* The settings repeaterN.KEY: each key for repeaters 1 to 8 in turn. False past the last. */
bool hop_setting_at(size_t index, struct hop_setting *found);
bool hop_setting_is_given(const struct hop_setting *hop, const struct dpsink_panel *panel);
int hop_section_set(struct dpsink_panel *panel, const struct assignment *assignment);
void hop_sections_print(const struct dpsink_panel *panel, FILE *stream);

/* The setting that holds the byte at that offset in struct sink_settings. False if none does. */
bool sink_setting_at(size_t offset, struct hop_setting *found);

/* Whether such bytes differ from their defaults. If so, `key` names the first that does. */
bool sink_setting_is_changed(size_t offset, const uint8_t *bytes, size_t size,
			     char key[SETTING_KEY_MAX]);

int port_section_set(struct dpsink_panel *panel, const struct assignment *assignment);

/* The settings fault.NAME. */
int fault_section_set(struct dpsink_panel *panel, const struct assignment *assignment);
void fault_section_print(const struct dpsink_panel *panel, FILE *stream);

#endif
