/* The settings port.N. A panel on a port is compiled as it is set, with all that hangs on it. */
#include "core/emulator/profile/ports.h"

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/file_policy.h"
#include "core/base/text.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/port_faults.h"
#include "core/emulator/profile/settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define NO_PANEL "none"

/* The profiles that are being loaded for ports, innermost first. */
struct port_loading {
	const char *source;
	const struct port_loading *outer;
	unsigned depth;
};

int parse_port(const char *text, uint32_t *path)
{
	const char *at = text;

	*path = 0;
	do {
		size_t digits = strspn(at, "0123456789");
		unsigned long port = digits >= 1 && digits <= 2 ? strtoul(at, NULL, 10) : 0;

		at += digits;
		if (port < 1 || port > PORT_NUMBER_MAX || (*at && *at != '.'))
			return fail(
				DPSINK_ERROR_INPUT,
				"\"%.40s\" is not a port; write 1 to %u, or 1.2 for port 2 of the branch on port 1",
				text, PORT_NUMBER_MAX);
		if (path_depth(*path) == PORT_DEPTH_MAX)
			return fail(DPSINK_ERROR_LIMIT, "a port lies at most %u branches deep",
				    PORT_DEPTH_MAX);
		*path = path_child(*path, (unsigned)port);
	} while (*at++);
	return DPSINK_OK;
}

const char *format_port(uint32_t path, char text[VALUE_TEXT_MAX])
{
	size_t used = 0;

	text[0] = '\0';
	for (unsigned left = path_depth(path); left-- > 0;)
		used += (size_t)snprintf(text + used, VALUE_TEXT_MAX - used, "%u%s",
					 path_port(path >> 4 * left), left ? "." : "");
	return text;
}

unsigned setting_port_depth(const char *key)
{
	unsigned depth = 0;

	if (strncasecmp(key, SETTING_PORT_PREFIX, strlen(SETTING_PORT_PREFIX)) != 0)
		return 0;
	for (; *key && depth < PORT_DEPTH_MAX; key++)
		depth += *key == '.';
	return depth;
}

static const struct port_entry *find_entry(const struct port_table *table, uint32_t path)
{
	for (size_t i = 0; i < table->count; i++) {
		if (table->entries[i].path == path)
			return &table->entries[i];
	}
	return NULL;
}

const char *panel_name_at_port(const struct dpsink_panel *panel, uint32_t path)
{
	const struct port_entry *entry = find_entry(&panel->ports, path);

	return entry ? entry->name : NULL;
}

/* The EDIDs lie end to end, in the order of the entries. */
static size_t edid_offset(const struct port_table *table, size_t index)
{
	size_t offset = 0;

	for (size_t i = 0; i < index; i++)
		offset += table->entries[i].config.edid_size;
	return offset;
}

/* One block, which `entries` owns. */
static int make_room(struct port_table *table)
{
	if (table->entries)
		return DPSINK_OK;
	table->entries = malloc(PORT_PANELS_MAX * sizeof(*table->entries) + EDID_SIZE_MAX);
	if (!table->entries)
		return fail_memory();
	table->edids = (uint8_t *)(table->entries + PORT_PANELS_MAX);
	return DPSINK_OK;
}

int ports_copy(struct port_table *to, const struct port_table *from)
{
	if (from->count == 0)
		return DPSINK_OK;
	if (make_room(to) < 0)
		return DPSINK_ERROR_SYSTEM;
	to->count = from->count;
	memcpy(to->entries, from->entries, from->count * sizeof(*from->entries));
	memcpy(to->edids, from->edids, edid_offset(from, from->count));
	return DPSINK_OK;
}

bool ports_are_same(const struct port_table *a, const struct port_table *b)
{
	if (a->count != b->count)
		return false;
	for (size_t i = 0; i < a->count; i++) {
		if (a->entries[i].path != b->entries[i].path ||
		    strcmp(a->entries[i].source, b->entries[i].source) != 0)
			return false;
	}
	return true;
}

static void remove_entries(struct port_table *table, uint32_t path)
{
	for (size_t i = table->count; i-- > 0;) {
		size_t next = edid_offset(table, i + 1);

		if (!path_is_within(table->entries[i].path, path))
			continue;
		memmove(table->edids + edid_offset(table, i), table->edids + next,
			edid_offset(table, table->count) - next);
		table->count--;
		memmove(&table->entries[i], &table->entries[i + 1],
			(table->count - i) * sizeof(*table->entries));
	}
}

/* The entries stay in order of path, so each comes after the branch that it hangs on. */
static int add_entry(struct port_table *table, const struct port_entry *entry, const uint8_t *edid)
{
	size_t size = entry->config.edid_size;
	size_t end = edid_offset(table, table->count);
	size_t index = 0;

	if (table->count == PORT_PANELS_MAX)
		return fail(DPSINK_ERROR_LIMIT, "at most %u panels hang on a branch's ports in all",
			    PORT_PANELS_MAX);
	if (size > EDID_SIZE_MAX - end)
		return fail(DPSINK_ERROR_LIMIT,
			    "the EDIDs on a branch's ports have at most %zu bytes in all",
			    (size_t)EDID_SIZE_MAX);
	if (make_room(table) < 0)
		return DPSINK_ERROR_SYSTEM;
	while (index < table->count && table->entries[index].path < entry->path)
		index++;

	size_t at = edid_offset(table, index);

	memmove(table->edids + at + size, table->edids + at, end - at);
	memcpy(table->edids + at, edid, size);
	memmove(&table->entries[index + 1], &table->entries[index],
		(table->count++ - index) * sizeof(*entry));
	table->entries[index] = *entry;
	return DPSINK_OK;
}

static int pack_registers(struct port_config *config, const struct dpcd_store *dpcd)
{
	static const uint8_t zeros[ROW_SIZE];

	for (uint32_t at = 0; at < dpcd->page_count * DPCD_PAGE_SIZE; at += ROW_SIZE) {
		if (memcmp(dpcd->bytes + at, zeros, ROW_SIZE) == 0)
			continue;
		if (config->row_count == PORT_ROWS_MAX)
			return fail(
				DPSINK_ERROR_LIMIT,
				"a panel on a port holds at most %u rows of %u registers that are not all zero",
				PORT_ROWS_MAX, ROW_SIZE);

		struct register_row *row = &config->rows[config->row_count++];

		row->address = dpcd->page_numbers[at / DPCD_PAGE_SIZE] * DPCD_PAGE_SIZE +
			       at % DPCD_PAGE_SIZE;
		memcpy(row->bytes, dpcd->bytes + at, ROW_SIZE);
	}
	return DPSINK_OK;
}

static int add_descendants(struct port_table *table, uint32_t path, const struct port_table *inner)
{
	int result = DPSINK_OK;

	for (size_t i = 0; i < inner->count && result == DPSINK_OK; i++) {
		struct port_entry entry = inner->entries[i];

		if (path_depth(path) + path_depth(entry.path) > PORT_DEPTH_MAX)
			return fail(DPSINK_ERROR_LIMIT, "a port lies at most %u branches deep",
				    PORT_DEPTH_MAX);
		entry.path |= path << 4 * path_depth(entry.path);
		result = add_entry(table, &entry, inner->edids + edid_offset(inner, i));
	}
	return result;
}

static uint32_t first_ports_of(const struct port_table *table)
{
	uint32_t ports = 0;

	for (size_t i = 0; i < table->count && table->entries[i].path <= PORT_NUMBER_MAX; i++)
		ports |= 1U << table->entries[i].path;
	return ports;
}

static int hang(struct port_table *table, uint32_t path, const char *source,
		struct dpsink_panel *panel)
{
	const struct sink_config *config = panel_compile(panel);

	if (!config) {
		error_prefix("%s: ", source);
		return DPSINK_ERROR_INPUT;
	}

	struct port_entry entry = {
		.path = path,
		.is_branch = dpcd_store_get(&config->dpcd, DPCD_MSTM_CAP) & MST_CAP,
		.fault_count = panel->fault_count,
		.own_ports = first_ports_of(&panel->ports),
		.config = { .timing = config->settings.timing,
			    .eeprom = config->settings.eeprom,
			    .display_port = config->settings.mst.display_port,
			    .edid_size = config->edid_size },
	};
	int result = pack_registers(&entry.config, &config->dpcd);

	snprintf(entry.source, sizeof(entry.source), "%s", source);
	memcpy(entry.name, panel->values.name, sizeof(entry.name));
	memcpy(entry.faults, panel->faults, panel->fault_count * sizeof(*panel->faults));
	if (!panel_builtin_profile(source))
		port_list_idle_settings(&config->settings, entry.idle_settings,
					sizeof(entry.idle_settings));
	if (result == DPSINK_OK)
		result = add_entry(table, &entry, config->edid);
	return result < 0 ? result : add_descendants(table, path, &panel->ports);
}

static int load_and_hang(struct port_table *table, uint32_t path, const char *source)
{
	const struct port_loading *outer = table->loading;
	struct port_loading loading = { source, outer, outer ? outer->depth + 1 : 1 };

	if (strlen(source) > PORT_SOURCE_MAX || !text_is_printable(source))
		return fail(DPSINK_ERROR_LIMIT,
			    "the full path of a port's profile has at most %u printable bytes",
			    PORT_SOURCE_MAX);
	if (loading.depth > PORT_DEPTH_MAX)
		return fail(DPSINK_ERROR_LIMIT, "a port lies at most %u branches deep",
			    PORT_DEPTH_MAX);
	for (; outer; outer = outer->outer) {
		if (strcmp(outer->source, source) == 0)
			return fail(DPSINK_ERROR_INPUT,
				    "the ports form a cycle: the profile hangs behind itself");
	}

	struct dpsink_panel *panel = panel_allocate();

	if (!panel)
		return DPSINK_ERROR_SYSTEM;
	panel->ports.loading = &loading;

	int result = panel_start_from(panel, source);

	if (result == DPSINK_OK)
		result = hang(table, path, source, panel);
	dpsink_panel_free(panel);
	return result;
}

/* A file is known by its full path, so that the panel prints the same from any folder. */
static int hang_named(struct port_table *table, uint32_t path, const struct assignment *assignment)
{
	const char *name = assignment->value;

	if (panel_builtin_profile(name))
		return load_and_hang(table, path, name);
	if (!*name || strcmp(name, "-") == 0)
		return fail(DPSINK_ERROR_INPUT, "give a built-in panel, a profile's file or none");

	char *beside = file_path_beside(assignment->profile, name);

	if (!beside)
		return DPSINK_ERROR_SYSTEM;

	char *full = realpath(beside, NULL);
	const char *missing = strpbrk(name, "./") ? beside : name;
	/* A bare name that is not beside the profile is sought in the working folder. */
	int result = full || access(missing, F_OK) < 0
			     ? DPSINK_OK
			     : file_check_named(assignment->profile, missing);

	if (result == DPSINK_OK)
		result = load_and_hang(table, path, full ? full : missing);
	free(full);
	free(beside);
	return result;
}

int port_section_set(struct dpsink_panel *panel, const struct assignment *assignment)
{
	struct port_table *table = &panel->ports;
	char text[VALUE_TEXT_MAX];
	uint32_t path;
	int result = parse_port(assignment->key + strlen(SETTING_PORT_PREFIX), &path);

	if (result < 0)
		return result;
	remove_entries(table, path);
	if (strcasecmp(assignment->value, NO_PANEL) == 0)
		return DPSINK_OK;

	const struct port_entry *branch = find_entry(table, path_parent(path));

	if (path_parent(path) && (!branch || !branch->is_branch))
		return fail(DPSINK_ERROR_INPUT,
			    "no MST branch hangs on port %s; put one there first, such as mst-hub",
			    format_port(path_parent(path), text));
	return hang_named(table, path, assignment);
}

static void visit_emptied(const struct port_table *table, uint32_t branch, uint32_t ports,
			  port_visitor *visit, FILE *stream)
{
	char text[VALUE_TEXT_MAX];

	for (unsigned port = 1; port <= PORT_NUMBER_MAX; port++) {
		if (ports >> port & 1U && !find_entry(table, path_child(branch, port)))
			visit(format_port(path_child(branch, port), text), NO_PANEL, stream);
	}
}

void ports_visit(const struct port_table *table, const struct port_table *base, port_visitor *visit,
		 FILE *stream)
{
	char text[VALUE_TEXT_MAX];

	if (base)
		visit_emptied(table, 0, first_ports_of(base), visit, stream);
	for (size_t i = 0; i < table->count; i++) {
		const struct port_entry *entry = &table->entries[i];

		visit(format_port(entry->path, text), entry->source, stream);
		visit_emptied(table, entry->path, entry->own_ports, visit, stream);
	}
}

void ports_compile(struct dpsink_panel *panel)
{
	const struct port_table *table = &panel->ports;

	port_faults_compile(panel);
	panel->config.port_count = (uint32_t)table->count;
	for (size_t i = 0; i < table->count; i++)
		panel->config.ports[i] =
			(struct port_panel){ table->entries[i].path, &table->entries[i].config,
					     table->edids + edid_offset(table, i) };
}
