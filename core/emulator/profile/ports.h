/* The ports of an MST branch as people write them, such as 1.2, and the panels that hang there. */
#ifndef CORE_EMULATOR_PROFILE_PORTS_H
#define CORE_EMULATOR_PROFILE_PORTS_H

#include "core/base/parse.h"
#include "core/model/config.h"

#include <dpsink/dpsink.h>

#define SETTING_PORT_PREFIX "port."

int parse_port(const char *text, uint32_t *path);
const char *format_port(uint32_t path, char text[VALUE_TEXT_MAX]);

/* How many hops a key's port lies behind the sink, or 0 for another key. Nearer ones go first. */
unsigned setting_port_depth(const char *key);

/* The name of the panel on a port, or NULL. */
const char *panel_name_at_port(const struct dpsink_panel *panel, uint32_t path);

#endif
