/* The settings repeaterN.KEY, which any channel.KEY gives rise to. */
#include "core/base/error.h"
#include "core/base/suggest.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define CHANNEL_PREFIX "channel."
#define CHANNEL_OFFSET offsetof(struct panel_values, sink.channel)
#define HOPS_OFFSET offsetof(struct panel_values, sink.repeater_channels)

bool hop_setting_at(size_t index, struct hop_setting *found)
{
	const struct setting *row;

	for (size_t i = 0; (row = setting_at(i)); i++) {
		if (!row->kind || row->offset - CHANNEL_OFFSET >= sizeof(struct channel))
			continue;
		if (index >= REPEATERS_MAX) {
			index -= REPEATERS_MAX;
			continue;
		}
		found->hop = (unsigned)index + 1;
		snprintf(found->key, sizeof(found->key), "repeater%u.%s", found->hop,
			 row->key + strlen(CHANNEL_PREFIX));
		found->setting = *row;
		found->setting.key = found->key;
		found->setting.offset +=
			HOPS_OFFSET + index * sizeof(struct channel) - CHANNEL_OFFSET;
		return true;
	}
	return false;
}

bool hop_setting_is_given(const struct hop_setting *hop, const struct dpsink_panel *panel)
{
	uint32_t word;

	memcpy(&word, setting_field(&hop->setting, panel), sizeof(word));
	return word != CHANNEL_INHERITED;
}

static int refuse_key(const char *key)
{
	unsigned long number = strtoul(key + strlen(SETTING_HOP_PREFIX), NULL, 10);
	struct suggestion suggestion = { .given = strchr(key, '.') ? strchr(key, '.') + 1 : key };
	const struct setting *row;

	if (number < 1 || number > REPEATERS_MAX)
		return fail(DPSINK_ERROR_INPUT,
			    "repeaters are numbered from 1, next to the sink, to %u",
			    REPEATERS_MAX);
	for (size_t i = 0; (row = setting_at(i)); i++)
		if (strncmp(row->key, CHANNEL_PREFIX, strlen(CHANNEL_PREFIX)) == 0)
			suggestion_offer(&suggestion, row->key + strlen(CHANNEL_PREFIX));
	return fail(DPSINK_ERROR_INPUT,
		    "a repeater has only the keys of [channel]; the nearest is \"repeater%lu.%s\"",
		    number, suggestion.nearest);
}

int hop_section_set(struct dpsink_panel *panel, const struct assignment *assignment)
{
	struct hop_setting hop;

	for (size_t i = 0; hop_setting_at(i, &hop); i++) {
		if (strcasecmp(hop.key, assignment->key) != 0)
			continue;

		bool inherits = strcasecmp(assignment->value, SETTING_INHERIT) == 0;

		memset((char *)&panel->values + hop.setting.offset, inherits ? UINT8_MAX : 0,
		       hop.setting.size);
		return inherits ? DPSINK_OK
				: setting_read(&hop.setting, &panel->values, assignment->value);
	}
	return refuse_key(assignment->key);
}

void hop_sections_print(const struct dpsink_panel *panel, FILE *stream)
{
	struct hop_setting hop;

	for (size_t first = 0; first < REPEATERS_MAX; first++) {
		bool has_heading = false;

		for (size_t i = first; hop_setting_at(i, &hop); i += REPEATERS_MAX) {
			if (!hop_setting_is_given(&hop, panel))
				continue;
			if (!has_heading)
				fprintf(stream, "\n[repeater%u]\n", hop.hop);
			has_heading = true;
			fprintf(stream, "%s = ", strchr(hop.key, '.') + 1);
			setting_print(&hop.setting, setting_field(&hop.setting, panel), stream);
			fputc('\n', stream);
		}
	}
}
