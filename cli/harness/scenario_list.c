#include "cli/harness/scenario_list.h"

#include "core/base/error.h"

#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool matches(const char *pattern, const char *name)
{
	return strstr(name, pattern) || fnmatch(pattern, name, 0) == 0;
}

static bool is_chosen(const struct scenario_list *list, const char *name)
{
	for (size_t i = 0; i < SCENARIO_LIST_EXCLUDES_MAX && list->excludes[i]; i++) {
		if (matches(list->excludes[i], name))
			return false;
	}
	return !list->filter || matches(list->filter, name);
}

static int add_group(struct scenario_list *list, const char *name)
{
	char **grown = reallocarray(list->groups, list->group_count + 1, sizeof(char *));

	if (!grown)
		return fail_memory();
	list->groups = grown;
	if (asprintf(&grown[list->group_count], "%s%s", name,
		     name[strlen(name) - 1] == '/' ? "" : "/") < 0)
		return fail_memory();
	list->group_count++;
	return DPSINK_OK;
}

static int add_one(struct scenario_list *list, const char *name)
{
	for (size_t i = 0; i < SCENARIO_LIST_EXCLUDES_MAX && list->excludes[i]; i++)
		list->has_matched[i] |= matches(list->excludes[i], name);
	if (!is_chosen(list, name)) {
		list->excluded += !list->filter || matches(list->filter, name);
		return DPSINK_OK;
	}

	struct scenario **grown =
		reallocarray(list->scenarios, list->count + 1, sizeof(struct scenario *));

	if (!grown)
		return fail_memory();
	list->scenarios = grown;
	grown[list->count] = scenario_load_for_later(name);
	if (!grown[list->count])
		return DPSINK_ERROR_INPUT;
	list->count++;
	return DPSINK_OK;
}

/* Returns how many scenarios the built-in suite has, or an error. */
static int add_suite(struct scenario_list *list, const char *suite)
{
	size_t length = strlen(suite);
	const char *name;
	int count = 0;

	for (size_t i = 0; (name = scenario_builtin(i)); i++) {
		if (strncmp(name, suite, length) != 0 || name[length] != '/')
			continue;
		if (add_one(list, name) < 0)
			return DPSINK_ERROR_INPUT;
		count++;
	}
	return count;
}

static int is_scenario(const struct dirent *entry)
{
	return fnmatch("*.lua", entry->d_name, FNM_PERIOD | FNM_CASEFOLD) == 0;
}

static int add_entry(struct scenario_list *list, const char *folder, const char *name)
{
	char *path;

	if (asprintf(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name) <
	    0)
		return fail_memory();

	int result = add_one(list, path);

	free(path);
	return result;
}

static int add_folder(struct scenario_list *list, const char *folder)
{
	struct dirent **entries;
	int count = scandir(folder, &entries, is_scenario, versionsort);

	if (count < 0)
		return fail_system("cannot read %s", folder);

	int result = count ? DPSINK_OK
			   : fail(DPSINK_ERROR_INPUT, "%s holds no scenario (*.lua)", folder);

	for (int i = 0; i < count; i++) {
		if (result == DPSINK_OK)
			result = add_entry(list, folder, entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	return result;
}

int scenario_list_add(struct scenario_list *list, const char *name)
{
	int members = add_suite(list, name);
	struct stat status;

	if (members != 0)
		return members < 0 ? members : add_group(list, name);
	if (stat(name, &status) == 0 && S_ISDIR(status.st_mode))
		return add_group(list, name) < 0 ? DPSINK_ERROR_SYSTEM : add_folder(list, name);
	return add_one(list, name);
}

bool scenario_list_would_hold(const struct scenario_list *list, const char *name)
{
	for (size_t i = 0; i < list->group_count; i++) {
		const char *group = list->groups[i];
		char full[PATH_MAX];

		while (strncmp(group, "./", 2) == 0 && group[2] != '/')
			group += 2;
		if (strncmp(name, group, strlen(group)) != 0 || strchr(name + strlen(group), '/'))
			continue;
		snprintf(full, sizeof(full), "%s%s", list->groups[i], name + strlen(group));
		if (is_chosen(list, full))
			return true;
	}
	return false;
}

void scenario_list_free(struct scenario_list *list)
{
	for (size_t i = 0; i < list->group_count; i++)
		free(list->groups[i]);
	free(list->groups);
	for (size_t i = 0; i < list->count; i++)
		scenario_free(list->scenarios[i]);
	free(list->scenarios);
}
