/* What of a panel acts on an MST port: most of its fault rules, and few of its settings. */
#include "core/emulator/profile/port_faults.h"

#include "core/emulator/profile/settings.h"

#include <string.h>

#define SINK_FIELD(member)                                                                         \
	offsetof(struct sink_settings, member), sizeof(((struct sink_settings *)NULL)->member)

/* Why the rule cannot act, or NULL. */
static const char *obstacle(const struct port_entry *entry, const struct fault_rule *rule)
{
	bool is_for_aux = rule->kinds & FAULT_ANY_KIND;

	if (rule->after)
		return "a port has no events for after=";
	if (rule->kinds & FAULT_ANY_PACKET)
		return "the source sees only the first hub's packets";
	if (rule->kinds & FAULT_ANY_MESSAGE && !entry->is_branch)
		return "only a hub sends messages";
	if (is_for_aux && (rule->action == FAULT_DELAY || rule->action == FAULT_SHORT ||
			   rule->action == FAULT_RAW))
		return "a hub passes on no delay, short or raw reply";
	return NULL;
}

/* Visits the rules in turn. Those that act take the hub's free places, if `rules` is given. */
static uint32_t place_rules(struct dpsink_panel *panel, struct fault_rule *rules,
			    idle_rule_handler *on_idle)
{
	uint32_t count = panel->fault_count;

	for (size_t port = 0; port < panel->ports.count; port++) {
		const struct port_entry *entry = &panel->ports.entries[port];

		for (size_t i = 0; i < entry->fault_count; i++) {
			const char *reason = obstacle(entry, &entry->faults[i].rule);

			if (!reason && count == FAULTS_MAX)
				reason = "the hub and its ports have too many rules";
			if (reason && on_idle)
				on_idle(panel, entry->path, entry->faults[i].name, reason);
			if (!reason && rules) {
				rules[count] = entry->faults[i].rule;
				rules[count].port = entry->path;
			}
			count += !reason;
		}
	}
	return count;
}

void port_faults_compile(struct dpsink_panel *panel)
{
	panel->config.fault_count = place_rules(panel, panel->config.faults, NULL);
}

void port_faults_visit_idle(struct dpsink_panel *panel, idle_rule_handler *on_idle)
{
	place_rules(panel, NULL, on_idle);
}

/* The supplies and their sequence describe a panel, and ask for no behaviour. */
static bool is_at_home_on_port(size_t offset)
{
	static const struct {
		size_t offset, size;
	} fields[] = {
		{ SINK_FIELD(timing) },           { SINK_FIELD(eeprom) },
		{ SINK_FIELD(mst.display_port) }, { SINK_FIELD(sequence) },
		{ SINK_FIELD(power.supplies) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		if (offset - fields[i].offset < fields[i].size)
			return true;
	}
	return false;
}

void port_list_idle_settings(const struct sink_settings *settings, char *list, size_t size)
{
	static const char more[] = ", ...";
	char key[SETTING_KEY_MAX];
	struct hop_setting found;
	size_t used = 0;

	list[0] = '\0';
	for (size_t at = 0, step; at < sizeof(*settings); at += step) {
		step = sink_setting_at(at, &found) ? found.setting.size : 1;
		if (is_at_home_on_port(at) ||
		    !sink_setting_is_changed(at, (const uint8_t *)settings + at, step, key))
			continue;
		if (used + strlen(key) + 2 + sizeof(more) > size) {
			memcpy(list + used, more, sizeof(more));
			return;
		}
		used += (size_t)snprintf(list + used, size - used, "%s%s", used ? ", " : "", key);
	}
}
