/* The commands that change the panel. They work on a copy, so a failure changes nothing. */
#include "core/base/error.h"
#include "core/base/file_policy.h"
#include "core/base/text.h"
#include "core/emulator/control/commands.h"
#include "core/emulator/profile/effects.h"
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

static bool has_key(const struct control_parameter *settings, size_t count, const char *key)
{
	for (size_t i = 0; i < count; i++) {
		if (strcasecmp(settings[i].key, key) == 0)
			return true;
	}
	return false;
}

/* A scenario describes its panel as a profile does, so there this is only a warning. */
static int check_edid(const struct invocation *invocation, const struct dpsink_panel *panel,
		      const struct control_parameter *settings, size_t count)
{
	bool has_file = has_key(settings, count, "edid.file");
	bool has_hex = has_key(settings, count, "edid.hex");
	const char *beside = invocation->call->beside;

	if (has_file && has_hex)
		return fail(DPSINK_ERROR_INPUT,
			    "edid.file and edid.hex both give the EDID; keep one of them");
	if (has_file || has_hex || has_key(settings, count, "edid.source") ||
	    (beside && !file_is_folder_name(beside)))
		return DPSINK_OK;
	for (size_t i = 0; i < count; i++) {
		if (change_misses_edid(emulator_panel(invocation->sink), panel, settings[i].key))
			return fail(
				DPSINK_ERROR_INPUT,
				"%s would not reach the source, because this panel's EDID is given as bytes; add edid.source=generated to make a new EDID, or edid.source=auto to keep this one",
				settings[i].key);
	}
	return DPSINK_OK;
}

static void warn(const struct invocation *invocation, size_t *count, const char *text)
{
	const struct result_writer *writer = invocation->writer;

	emulator_note(invocation->sink, "warning", text);
	if (writer && (*count)++ == 0)
		writer->open(writer->user, "warnings", true);
	if (writer)
		writer->text(writer->user, NULL, text);
}

static bool has_warning(struct dpsink_panel *panel, const char *text)
{
	const char *other;

	for (size_t i = 0; (other = dpsink_panel_warning(panel, i)); i++) {
		if (strcmp(other, text) == 0)
			return true;
	}
	return false;
}

/* What loading the new panel as a profile would say and the old one did not, and idle keys. */
static void give_warnings(const struct invocation *invocation, struct dpsink_panel *panel,
			  const struct control_parameter *settings, size_t count)
{
	struct dpsink_panel *before = emulator_panel(invocation->sink);
	char message[ERROR_MESSAGE_MAX];
	const char *text;
	size_t given = 0;

	for (size_t i = 0; (text = dpsink_panel_warning(panel, i)); i++) {
		if (!has_warning(before, text))
			warn(invocation, &given, text);
	}
	for (size_t i = 0; i < count; i++) {
		if (!change_is_idle(before, panel, settings[i].key))
			continue;
		snprintf(message, sizeof(message),
			 "%s changes nothing yet: other settings override it, or leave it unused",
			 settings[i].key);
		warn(invocation, &given, message);
	}
	if (given)
		invocation->writer->close(invocation->writer->user);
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
		result = check_edid(invocation, panel, settings, count);
	if (result == DPSINK_OK)
		result = invocation_announce(invocation);
	if (result < 0) {
		dpsink_panel_free(panel);
		return result;
	}
	give_warnings(invocation, panel, settings, count);
	return emulator_change_panel(invocation->sink, panel);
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
