/* Finds a scenario's text and compiles it. */
#include "core/base/embedded.h"
#include "core/base/text.h"
#include "core/judge/scenario/engine.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SCENARIO_FILE_MAX MIB

extern const struct embedded_file builtin_scenarios[];

const char *scenario_builtin(size_t index)
{
	const struct embedded_file *file = embedded_at(builtin_scenarios, index);

	return file ? file->name : NULL;
}

static char *read_file(const char *path)
{
	struct suggestion suggestion = { .given = path };

	if (strchr(path, '.') || strcmp(path, "-") == 0 || access(path, F_OK) == 0)
		return file_read_text(path, SCENARIO_FILE_MAX);
	for (size_t i = 0; scenario_builtin(i); i++) {
		const char *name = scenario_builtin(i);
		const char *slash = strchr(name, '/');

		if (slash && strcmp(slash + 1, path) == 0)
			suggestion = (struct suggestion){ .given = name };
		suggestion_offer(&suggestion, name);
	}
	if (suggestion_is_close(&suggestion))
		error_set("\"%s\" is neither a file nor a built-in scenario; did you mean \"%s\"?",
			  path, suggestion.nearest);
	else
		error_set("\"%s\" is neither a file nor a built-in scenario", path);
	return NULL;
}

static char *copy_title(const char *text)
{
	if (strncmp(text, "--", 2) != 0)
		return strdup("");
	text += strspn(text, "-");
	if (strncmp(text, "[[", 2) == 0)
		text += 2;

	size_t length = strcspn(text, "\n");
	const char *close = strstr(text, "]]");

	if (close && close < text + length)
		length = (size_t)(close - text);
	text = text_trim(text, &length);
	return strndup(text, length);
}

static int prepare(lua_State *lua)
{
	struct scenario *scenario = scenario_of(lua);

	sandbox_open(lua);
	scenario->script = lua_newthread(lua);
	scenario->side = lua_newthread(lua);
	return 2; /* On the main stack, the threads are safe from the collector. */
}

int scenario_compile(struct scenario *scenario)
{
	if (scenario->lua)
		return DPSINK_OK;
	scenario->queue = calloc(QUEUE_MAX, sizeof(*scenario->queue));
	scenario->lua = scenario->queue ? quota_new_state(scenario) : NULL;
	if (!scenario->lua)
		return fail_memory();
	lua_pushcfunction(scenario->lua, prepare);
	if (lua_pcall(scenario->lua, 0, 2, 0) != LUA_OK)
		return fail_memory();

	int status = luaL_loadbufferx(scenario->script, scenario->text, strlen(scenario->text),
				      "=" CHUNK_NAME, "t");

	if (status == LUA_OK)
		return DPSINK_OK;
	verdict_from_error(scenario, scenario->script, status);
	return fail(DPSINK_ERROR_INPUT, "%s", scenario->message);
}

static struct scenario *create(const char *name, const char *text, bool compiles)
{
	struct scenario *scenario = calloc(1, sizeof(*scenario));

	if (scenario) {
		scenario->name = strdup(name);
		scenario->text = strdup(text);
		scenario->title = copy_title(text);
	}
	if (!scenario || !scenario->name || !scenario->text || !scenario->title)
		(void)fail_memory();
	else if (!compiles || scenario_compile(scenario) == DPSINK_OK)
		return scenario;
	scenario_free(scenario);
	return NULL;
}

struct scenario *scenario_from_text(const char *name, const char *text)
{
	return create(name, text, true);
}

static struct scenario *load(const char *name_or_path, bool compiles)
{
	const struct embedded_file *builtin = embedded_find(builtin_scenarios, name_or_path);
	char *text = builtin ? text_decode(builtin->bytes, builtin->size, builtin->name)
			     : read_file(name_or_path);
	struct scenario *scenario = NULL;

	/* It would pass, and so hide a file that was never written. */
	if (text && !text[strspn(text, TEXT_BLANKS)])
		error_set("%s: the scenario is empty", file_label(name_or_path));
	else if (text)
		scenario = create(builtin ? builtin->name : name_or_path, text, compiles);
	if (scenario)
		scenario->is_builtin = builtin != NULL;
	free(text);
	return scenario;
}

struct scenario *scenario_load(const char *name_or_path)
{
	return load(name_or_path, true);
}

struct scenario *scenario_load_for_later(const char *name_or_path)
{
	/* A mistake in a user's file is told before anything runs. */
	bool is_checked = !embedded_find(builtin_scenarios, name_or_path);
	struct scenario *scenario = load(name_or_path, is_checked);

	if (!scenario || !is_checked)
		return scenario;

	struct scenario *idle = create(scenario->name, scenario->text, false);

	scenario_free(scenario);
	return idle;
}

/* 1, 0 or a failure. Lua's compiler tells: a function captures only the locals that it uses. */
static int uses_global(const char *text, const char *global)
{
	lua_State *lua = luaL_newstate();
	const char *name;
	bool is_used = false;

	if (!lua)
		return fail_memory();
	if (luaL_loadstring(lua, lua_pushfstring(lua, "local %s return function(...) %s\nend",
						 global, text)) == LUA_OK &&
	    lua_pcall(lua, 0, 1, 0) == LUA_OK) {
		for (int i = 1; (name = lua_getupvalue(lua, -1, i)); i++) {
			is_used |= strcmp(name, global) == 0;
			lua_pop(lua, 1);
		}
	}
	lua_close(lua);
	return is_used;
}

bool scenario_declares_panel(const struct scenario *scenario)
{
	return uses_global(scenario->text, "panel");
}

bool load_brings_panel(const struct scenario *scenario)
{
	return strstr(scenario->text, "panel") || strstr(scenario->text, "suite")
		       ? scenario_declares_panel(scenario) || uses_global(scenario->text, "suite")
		       : false;
}

bool scenario_is_builtin(const struct scenario *scenario)
{
	return scenario->is_builtin;
}

bool scenario_allows_exit(const struct scenario *scenario)
{
	if (scenario->wait.kind == WAIT_SURVIVE || scenario->wait.kind == WAIT_EXPECT)
		return scenario->wait.kind == WAIT_SURVIVE;
	return uses_global(scenario->text, "survive") > 0;
}

/* The first line that seems to call it, for the message only; or 0. */
static int hook_line(const char *text)
{
	int line = 1;

	for (const char *at = text; *at; at++) {
		if (strncmp(at, "--", 2) == 0)
			at += strcspn(at, "\n") - 1;
		else if (*at == '\n')
			line++;
		else if (strncmp(at, "hook(", 5) == 0 || strncmp(at, "hook (", 6) == 0)
			return line;
	}
	return 0;
}

int scenario_check_for_remote(const struct scenario *scenario)
{
	int result = uses_global(scenario->text, "hook");

	if (result <= 0)
		return result;

	int line = hook_line(scenario->text);

	if (line)
		return fail(DPSINK_ERROR_INPUT, "%s:%d: " NO_REMOTE_HOOKS, scenario->name, line);
	return fail(DPSINK_ERROR_INPUT, "%s: " NO_REMOTE_HOOKS, scenario->name);
}

void scenario_free(struct scenario *scenario)
{
	if (!scenario)
		return;
	run_detach(scenario);
	if (scenario->lua)
		lua_close(scenario->lua);
	dpsink_panel_free(scenario->user_panel);
	dpsink_panel_free(scenario->draft);
	free(scenario->queue);
	free(scenario->name);
	free(scenario->title);
	free(scenario->text);
	free(scenario);
}

const char *scenario_name(const struct scenario *scenario)
{
	return scenario->name;
}

const char *scenario_title(const struct scenario *scenario)
{
	return scenario->title;
}

const char *scenario_text(const struct scenario *scenario)
{
	return scenario->text;
}
