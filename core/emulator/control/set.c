/* The commands that change the panel. They work on a copy, so a failure changes nothing. */
#include "core/base/error.h"
#include "core/base/file_policy.h"
#include "core/base/text.h"
#include "core/emulator/control/commands.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/profile/ports.h"
#include "core/emulator/profile/settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* JSON objects and Lua tables have no order, so settings that undo others have a fixed stage. */
enum stage {
	STAGE_BASE,
	STAGE_OTHERS,
	STAGE_EDID_SOURCE = STAGE_OTHERS + PORT_DEPTH_MAX + 1, /* Ports come between, by depth */
	STAGE_COUNT
};

static unsigned stage_of(const char *key)
{
	if (strcasecmp(key, SETTING_BASE) == 0)
		return STAGE_BASE;
	if (strcasecmp(key, "edid.source") == 0)
		return STAGE_EDID_SOURCE;
	return STAGE_OTHERS + setting_port_depth(key);
}

static int apply(struct dpsink_panel *panel, const struct control_parameter *setting,
		 const char *beside)
{
	size_t length = strlen(setting->value);
	const char *start = text_trim(setting->value, &length);
	bool names_file =
		stage_of(setting->key) == STAGE_BASE || strcasecmp(setting->key, "edid.file") == 0;

	if (names_file && *start == '-' && (length == 1 || start[1] == '#'))
		return fail(DPSINK_ERROR_INPUT,
			    "a running sink does not read standard input; name a file");

	char *value = strndup(start, length);
	int result = value ? DPSINK_OK : fail_memory();

	/* A base's bare name is sought in the working folder, and not beside the scenario. */
	if (value && stage_of(setting->key) == STAGE_BASE && !strpbrk(value, "./") &&
	    !panel_builtin_profile(value) && access(value, F_OK) == 0)
		result = file_check_named(beside, value);
	if (result == DPSINK_OK)
		result = settings_apply(panel, &(struct assignment){ setting->key, value, beside });
	free(value);
	return result;
}

int control_change_panel(const struct invocation *invocation,
			 const struct control_parameter *settings, size_t count)
{
	struct dpsink_panel *panel = panel_copy(emulator_panel(invocation->sink));
	const char *beside = invocation->call->beside ? invocation->call->beside : "";
	int result = panel ? DPSINK_OK : DPSINK_ERROR_SYSTEM;

	for (unsigned stage = 0; stage < STAGE_COUNT; stage++)
		for (size_t i = 0; i < count && result == DPSINK_OK; i++)
			if (stage_of(settings[i].key) == stage)
				result = apply(panel, &settings[i], beside);
	if (result == DPSINK_OK)
		result = panel_compile(panel)
				 ? emulator_check_panel(invocation->sink, panel_compile(panel))
				 : DPSINK_ERROR_INPUT;
	if (result == DPSINK_OK)
		result = invocation_announce(invocation);
	if (result == DPSINK_OK)
		return emulator_change_panel(invocation->sink, panel);
	dpsink_panel_free(panel);
	return result;
}

int control_set(const struct invocation *invocation)
{
	if (invocation->call->count == 0)
		return fail(DPSINK_ERROR_INPUT, "give a setting, as in channel.swing=2");
	return control_change_panel(invocation, invocation->call->parameters,
				    invocation->call->count);
}

int control_edid(const struct invocation *invocation)
{
	if (invocation->call->count != 1)
		return fail(DPSINK_ERROR_INPUT, "give either file= or hex=");

	struct control_parameter setting = invocation->call->parameters[0];

	setting.key = strcmp(setting.key, "file") == 0 ? "edid.file" : "edid.hex";
	return control_change_panel(invocation, &setting, 1);
}
