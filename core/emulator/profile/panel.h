/* struct dpsink_panel from the inside: settings as people write them, compiled for the sink. */
#ifndef CORE_EMULATOR_PROFILE_PANEL_H
#define CORE_EMULATOR_PROFILE_PANEL_H

#include "core/model/config.h"

#include <dpsink/dpsink.h>
#include <stdio.h>

#define PANEL_DEFAULT "lm270wq1"

/* A deep copy, or NULL. */
struct dpsink_panel *panel_copy(const struct dpsink_panel *panel);

/* The compiled panel, valid until the panel changes. NULL if its settings contradict each other. */
const struct sink_config *panel_compile(struct dpsink_panel *panel);

const char *panel_name(const struct dpsink_panel *panel);
const char *panel_description(const struct dpsink_panel *panel);

/* Replaces the EDID with a file's. A failure leaves the panel as it was. */
int panel_read_edid(struct dpsink_panel *panel, const char *path);

/* Overlays a dump's capability and identity registers. A failure leaves the panel as it was. */
int panel_read_dpcd(struct dpsink_panel *panel, const char *path);

/* A built-in panel's profile as it was written, with its comments, or NULL. */
const char *panel_builtin_profile(const char *name);

/* Writes every setting, as a profile that needs no other file and loads back the same. */
void panel_print(const struct dpsink_panel *panel, FILE *stream);

/* Writes the key edid.hex, for a profile's [edid] section. */
void profile_print_edid(const uint8_t *edid, size_t size, FILE *stream);

/* The same as a scenario's call of `panel`: a built-in panel, and what differs from it. */
void panel_print_lua(const struct dpsink_panel *panel, FILE *stream);

/* Writes `["KEY"] = "VALUE"` for the setting at that offset in struct sink_settings. */
void sink_setting_print_lua(size_t offset, const void *value, FILE *stream);

/* Writes hex bytes as a Lua string of several lines. */
void bytes_print_lua(const uint8_t *bytes, size_t size, const char *indent, FILE *stream);

#endif
