/* The fault rules and the settings of the panels on MST ports. */
#ifndef CORE_EMULATOR_PROFILE_PORT_FAULTS_H
#define CORE_EMULATOR_PROFILE_PORT_FAULTS_H

#include "core/emulator/profile/model.h"

/* Adds the ports' rules to config.faults, after the hub's own. */
void port_faults_compile(struct dpsink_panel *panel);

/* Visits the rules that are left out. */
typedef void idle_rule_handler(struct dpsink_panel *panel, uint32_t path, const char *name,
			       const char *reason);
void port_faults_visit_idle(struct dpsink_panel *panel, idle_rule_handler *on_idle);

/* Lists the keys that differ from their defaults, but need a link or an AUX channel to act. */
void port_list_idle_settings(const struct sink_settings *settings, char *list, size_t size);

#endif
