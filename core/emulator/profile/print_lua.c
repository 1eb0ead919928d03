/* A panel written as the lines of a scenario. */
#include "core/emulator/profile/fault_text.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/ports.h"
#include "core/emulator/profile/settings.h"

#include <string.h>

#define BYTES_PER_LINE 16U
/* A command takes only so many parameters. */
#define RUNS_PER_CALL 32U

void bytes_print_lua(const uint8_t *bytes, size_t size, const char *indent, FILE *stream)
{
	fputs("[[", stream);
	for (size_t i = 0; i < size; i++) {
		if (i % BYTES_PER_LINE == 0)
			fprintf(stream, "\n%s ", indent);
		fprintf(stream, " %02x", bytes[i]);
	}
	fprintf(stream, "\n%s]]", indent);
}

/* A text has no control characters. */
static void print_text(const char *text, FILE *stream)
{
	for (const char *at = text; *at; at++)
		fprintf(stream, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
}

static void print_port(const char *port, const char *value, FILE *stream)
{
	fprintf(stream, "  [\"" SETTING_PORT_PREFIX "%s\"] = \"", port);
	print_text(value, stream);
	fputs("\",\n", stream);
}

static void print_setting(const struct setting *setting, const void *field, FILE *stream)
{
	fprintf(stream, "[\"%s\"] = \"", setting->key);
	if (setting->kind->shape == &shape_text)
		print_text(field, stream);
	else
		setting_print(setting, field, stream);
	fputc('"', stream);
}

void sink_setting_print_lua(size_t offset, const void *value, FILE *stream)
{
	struct hop_setting found;

	if (sink_setting_at(offset, &found))
		print_setting(&found.setting, value, stream);
}

static bool differs(const struct setting *setting, const struct dpsink_panel *a,
		    const struct dpsink_panel *b)
{
	return setting->kind &&
	       memcmp(setting_field(setting, a), setting_field(setting, b), setting->size) != 0;
}

/* Whether the panel gives every register that the base gives. */
static bool covers_overlay(const struct overlay *overlay, const struct overlay *base)
{
	for (uint32_t address = 0; overlay_next(base, &address); address++) {
		if (!dpcd_store_get(&overlay->given, address))
			return false;
	}
	return true;
}

/* Settings can replace a base's registers and EDID, but not take them away. */
static struct dpsink_panel *load_base(const struct dpsink_panel *panel, const char *name)
{
	struct dpsink_panel *base = panel_builtin_profile(name) ? dpsink_panel_load(name) : NULL;

	if (base && base->fault_count == 0 && (base->edid_size == 0 || panel->edid_size > 0) &&
	    covers_overlay(&panel->overlay, &base->overlay))
		return base;
	dpsink_panel_free(base);
	return NULL;
}

static bool needs_byte(const struct overlay *overlay, const struct overlay *base, uint32_t address)
{
	return dpcd_store_get(&overlay->given, address) &&
	       !(dpcd_store_get(&base->given, address) &&
		 dpcd_store_get(&base->values, address) ==
			 dpcd_store_get(&overlay->values, address));
}

static void print_overlay(const struct overlay *overlay, const struct overlay *base, FILE *stream)
{
	size_t run_count = 0;

	for (uint32_t address = 0; overlay_next(overlay, &address); address++) {
		if (!needs_byte(overlay, base, address))
			continue;
		if (++run_count % RUNS_PER_CALL == 0)
			fputs("}\npanel {\n", stream);
		fprintf(stream, "  [\"dpcd.0x%05x\"] = \"%02x", address,
			dpcd_store_get(&overlay->values, address));
		while ((address + 1) % BYTES_PER_LINE && needs_byte(overlay, base, address + 1))
			fprintf(stream, " %02x", dpcd_store_get(&overlay->values, ++address));
		fputs("\",\n", stream);
	}
}

static void print_hops(const struct dpsink_panel *panel, const struct dpsink_panel *base,
		       FILE *stream)
{
	struct hop_setting hop;

	for (size_t i = 0; hop_setting_at(i, &hop); i++) {
		if (!differs(&hop.setting, panel, base))
			continue;
		fputs("  ", stream);
		if (hop_setting_is_given(&hop, panel))
			print_setting(&hop.setting, setting_field(&hop.setting, panel), stream);
		else
			fprintf(stream, "[\"%s\"] = \"" SETTING_INHERIT "\"", hop.key);
		fputs(",\n", stream);
	}
}

static void print_differences(const struct dpsink_panel *panel, const struct dpsink_panel *base,
			      FILE *stream)
{
	bool has_own_edid = panel->edid_size != base->edid_size ||
			    memcmp(panel->edid, base->edid, panel->edid_size) != 0;
	const struct setting *setting;

	for (size_t i = 0; (setting = setting_at(i)); i++) {
		/* Giving an EDID resets its source. */
		if (!differs(setting, panel, base) &&
		    !(has_own_edid && strcmp(setting->key, "edid.source") == 0))
			continue;
		fputs("  ", stream);
		print_setting(setting, setting_field(setting, panel), stream);
		fputs(",\n", stream);
	}
	print_hops(panel, base, stream);
	if (!ports_are_same(&panel->ports, &base->ports))
		ports_visit(&panel->ports, &base->ports, print_port, stream);
	if (has_own_edid) {
		fputs("  [\"edid.hex\"] = ", stream);
		bytes_print_lua(panel->edid, panel->edid_size, "  ", stream);
		fputs(",\n", stream);
	}
	/* A table's keys are taken in alphabetical order, and the order of rules matters. */
	for (size_t i = 0; i < panel->fault_count; i++) {
		fprintf(stream, "  [\"fault.%02zu-%.*s\"] = \"", i + 1, (int)FAULT_NAME_MAX - 3,
			panel->faults[i].name);
		fault_rule_print(&panel->faults[i].rule, stream);
		fputs("\",\n", stream);
	}
	print_overlay(&panel->overlay, &base->overlay, stream);
}

void panel_print_lua(const struct dpsink_panel *panel, FILE *stream)
{
	struct dpsink_panel *base = load_base(panel, panel_name(panel));

	for (size_t i = 0; !base && dpsink_panel_builtin(i); i++)
		base = load_base(panel, dpsink_panel_builtin(i));
	if (!base) {
		fputs("error(\"there was no memory to write the panel\")\n", stream);
	} else if (memcmp(panel, base, offsetof(struct dpsink_panel, compiled)) == 0 &&
		   ports_are_same(&panel->ports, &base->ports)) {
		fprintf(stream, "panel \"%s\"\n", panel_name(base));
	} else {
		fprintf(stream, "panel {\n  base = \"%s\",\n", panel_name(base));
		print_differences(panel, base, stream);
		fputs("}\n", stream);
	}
	dpsink_panel_free(base);
}
