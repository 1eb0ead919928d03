/* A panel written back as a profile. */
#include "core/emulator/profile/ini.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/settings.h"

#include <string.h>

#define BYTES_PER_LINE 16U

void profile_print_edid(const uint8_t *edid, size_t size, FILE *stream)
{
	fputs("hex =", stream);
	for (size_t i = 0; i < size; i++)
		fprintf(stream, "%s%02x", i % BYTES_PER_LINE ? " " : "\n    ", edid[i]);
	fputc('\n', stream);
}

static void print_overlay(const struct overlay *overlay, FILE *stream)
{
	uint32_t address = 0;

	if (!overlay_next(overlay, &address))
		return;
	fputs("\n[dpcd]\n", stream);
	do {
		fprintf(stream, "0x%05x =", address);
		do
			fprintf(stream, " %02x", dpcd_store_get(&overlay->values, address++));
		while (address % BYTES_PER_LINE && dpcd_store_get(&overlay->given, address));
		fputc('\n', stream);
	} while (overlay_next(overlay, &address));
}

static void print_port(const char *port, const char *value, FILE *stream)
{
	fprintf(stream, "%s = ", port);
	ini_print_value(value, stream);
	fputc('\n', stream);
}

void panel_print(const struct dpsink_panel *panel, FILE *stream)
{
	const struct setting *setting;
	const char *previous = "";

	for (size_t i = 0; (setting = setting_at(i)); i++) {
		size_t dot = strcspn(setting->key, ".");

		if (strcmp(setting->key, "edid.hex") == 0 && panel->edid_size > 0)
			profile_print_edid(panel->edid, panel->edid_size, stream);
		if (!setting->kind)
			continue;
		if (strncmp(previous, setting->key, dot + 1) != 0)
			fprintf(stream, "%s[%.*s]\n", *previous ? "\n" : "", (int)dot,
				setting->key);
		previous = setting->key;
		fprintf(stream, "%s = ", setting->key + dot + 1);
		setting_print(setting, setting_field(setting, panel), stream);
		fputc('\n', stream);
	}
	hop_sections_print(panel, stream);
	if (panel->ports.count > 0)
		fputs("\n[port]\n", stream);
	ports_visit(&panel->ports, NULL, print_port, stream);
	print_overlay(&panel->overlay, stream);
	fault_section_print(panel, stream);
}
