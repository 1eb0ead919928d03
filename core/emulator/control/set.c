/* The commands that change the panel. They work on a copy, so a failure changes nothing. */
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/emulator/control/commands.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/profile/ports.h"
#include "core/emulator/profile/settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* JSON objects and Lua tables have no order, so settings that undo others have a fixed turn. */
enum turn {
	TURN_BASE,
	TURN_OTHERS,
	TURN_EDID_SOURCE = TURN_OTHERS + PORT_DEPTH_MAX + 1, /* Ports come between, by depth */
	TURN_COUNT
};

static unsigned turn_of(const char *key)
{
	if (strcasecmp(key, SETTING_BASE) == 0)
		return TURN_BASE;
	if (strcasecmp(key, "edid.source") == 0)
		return TURN_EDID_SOURCE;
	return TURN_OTHERS + setting_port_depth(key);
}

static int apply(struct dpsink_panel *panel, const struct control_parameter *setting,
		 const char *beside)
{
	size_t length = strlen(setting->value);
	const char *start = text_trim(setting->value, &length);
	bool names_file =
		turn_of(setting->key) == TURN_BASE || strcasecmp(setting->key, "edid.file") == 0;

	if (names_file && *start == '-' && (length == 1 || start[1] == '#'))
		return fail(DPSINK_ERROR_INPUT,
			    "a running sink does not read standard input; name a file");

	char *value = strndup(start, length);
	int result =
		value ? settings_apply(panel, &(struct assignment){ setting->key, value, beside })
		      : fail_memory();

	free(value);
	return result;
}

int control_change_panel(const struct order *order, const struct control_parameter *settings,
			 size_t count)
{
	struct dpsink_panel *panel = panel_copy(emulator_panel(order->sink));
	int result = panel ? DPSINK_OK : DPSINK_ERROR_SYSTEM;

	for (unsigned turn = 0; turn < TURN_COUNT; turn++)
		for (size_t i = 0; i < count && result == DPSINK_OK; i++)
			if (turn_of(settings[i].key) == turn)
				result = apply(panel, &settings[i], order->call->beside);
	if (result == DPSINK_OK)
		result = panel_compile(panel)
				 ? emulator_check_ports(order->sink, panel_compile(panel))
				 : DPSINK_ERROR_INPUT;
	if (result == DPSINK_OK)
		result = order_announce(order);
	if (result == DPSINK_OK)
		return emulator_change_panel(order->sink, panel);
	dpsink_panel_free(panel);
	return result;
}

int control_set(const struct order *order)
{
	if (order->call->count == 0)
		return fail(DPSINK_ERROR_INPUT, "give a setting, as in channel.swing=2");
	return control_change_panel(order, order->call->parameters, order->call->count);
}

int control_edid(const struct order *order)
{
	if (order->call->count != 1)
		return fail(DPSINK_ERROR_INPUT, "give either file= or hex=");

	struct control_parameter setting = order->call->parameters[0];

	setting.key = strcmp(setting.key, "file") == 0 ? "edid.file" : "edid.hex";
	return control_change_panel(order, &setting, 1);
}
