#include "cli/harness/playlist.h"

#include "core/base/error.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static int add_one(struct playlist *playlist, const char *name)
{
	const char *filter = playlist->filter;

	if (filter && !strstr(name, filter) && fnmatch(filter, name, 0) != 0)
		return DPSINK_OK;

	struct scenario **grown =
		reallocarray(playlist->scenarios, playlist->count + 1, sizeof(struct scenario *));

	if (!grown)
		return fail_memory();
	playlist->scenarios = grown;
	grown[playlist->count] = scenario_load(name);
	if (!grown[playlist->count])
		return DPSINK_ERROR_INPUT;
	playlist->count++;
	return DPSINK_OK;
}

/* Returns how many scenarios the built-in suite has, or an error. */
static int add_suite(struct playlist *playlist, const char *suite)
{
	size_t length = strlen(suite);
	const char *name;
	int count = 0;

	for (size_t i = 0; (name = scenario_builtin(i)); i++) {
		if (strncmp(name, suite, length) != 0 || name[length] != '/')
			continue;
		if (add_one(playlist, name) < 0)
			return DPSINK_ERROR_INPUT;
		count++;
	}
	return count;
}

static int is_scenario(const struct dirent *entry)
{
	return fnmatch("*.lua", entry->d_name, FNM_PERIOD | FNM_CASEFOLD) == 0;
}

static int add_entry(struct playlist *playlist, const char *folder, const char *name)
{
	char *path;

	if (asprintf(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name) <
	    0)
		return fail_memory();

	int result = add_one(playlist, path);

	free(path);
	return result;
}

static int add_folder(struct playlist *playlist, const char *folder)
{
	struct dirent **entries;
	int count = scandir(folder, &entries, is_scenario, versionsort);

	if (count < 0)
		return fail_system("cannot read %s", folder);

	int result = count ? DPSINK_OK
			   : fail(DPSINK_ERROR_INPUT, "%s holds no scenario (*.lua)", folder);

	for (int i = 0; i < count; i++) {
		if (result == DPSINK_OK)
			result = add_entry(playlist, folder, entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	return result;
}

int playlist_add(struct playlist *playlist, const char *name)
{
	int members = add_suite(playlist, name);
	struct stat status;

	if (members != 0)
		return members < 0 ? members : DPSINK_OK;
	if (stat(name, &status) == 0 && S_ISDIR(status.st_mode))
		return add_folder(playlist, name);
	return add_one(playlist, name);
}

void playlist_free(struct playlist *playlist)
{
	for (size_t i = 0; i < playlist->count; i++)
		scenario_free(playlist->scenarios[i]);
	free(playlist->scenarios);
}
