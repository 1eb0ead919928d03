#include "cli/harness/scenario_list.h"

#include "core/base/error.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static int add_one(struct scenario_list *list, const char *name)
{
	const char *filter = list->filter;

	if (filter && !strstr(name, filter) && fnmatch(filter, name, 0) != 0)
		return DPSINK_OK;

	struct scenario **grown =
		reallocarray(list->scenarios, list->count + 1, sizeof(struct scenario *));

	if (!grown)
		return fail_memory();
	list->scenarios = grown;
	grown[list->count] = scenario_load(name);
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
		return members < 0 ? members : DPSINK_OK;
	if (stat(name, &status) == 0 && S_ISDIR(status.st_mode))
		return add_folder(list, name);
	return add_one(list, name);
}

void scenario_list_free(struct scenario_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		scenario_free(list->scenarios[i]);
	free(list->scenarios);
}
