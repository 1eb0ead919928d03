#include "cli/harness/folder.h"

#include "core/base/error.h"

#include <ctype.h>
#include <errno.h>
#include <ftw.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define OPEN_FOLDERS_MAX 16
#define FNV_BASIS 2166136261U
#define FNV_PRIME 16777619U

int folder_make(const char *folder)
{
	char path[PATH_MAX - 2 * STEM_MAX];

	if (!*folder || strlen(folder) + 2 > sizeof(path))
		return fail(DPSINK_ERROR_INPUT, "--out needs a folder's name, of under %zu bytes",
			    sizeof(path) - 1);
	snprintf(path, sizeof(path), "%s/", folder);
	for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		if (mkdir(path, 0777) != 0 && errno != EEXIST)
			return fail_system("cannot make the folder %s", path);
		*slash = '/';
	}
	return access(path, W_OK) == 0 ? DPSINK_OK : fail_system("cannot write in %s", folder);
}

void folder_make_stem(const char *name, char stem[STEM_MAX])
{
	const size_t room = STEM_MAX - sizeof("-01234567");
	const char *start = name + strspn(name, "./-");
	size_t length = strlen(start);
	uint32_t hash = FNV_BASIS;

	for (const char *at = start; *at; at++)
		hash = (hash ^ (uint8_t)*at) * FNV_PRIME;
	if (length > strlen(".lua") && strcmp(start + length - strlen(".lua"), ".lua") == 0)
		length -= strlen(".lua");

	bool is_lossy = length == 0 || length > room;

	if (length > room) {
		start += length - room;
		length = room;
	}
	for (size_t i = 0; i < length; i++) {
		bool is_kept = isalnum((unsigned char)start[i]) || strchr("_-", start[i]);

		stem[i] = start[i];
		if (!is_kept)
			stem[i] = start[i] == '/' ? '-' : '_';
		is_lossy |= !is_kept && start[i] != '/';
	}
	stem[length] = '\0';
	if (is_lossy)
		snprintf(stem + length, STEM_MAX - length, "-%08" PRIx32, hash);
}

int folder_save_output(const char *path, const struct process_output *output)
{
	FILE *file = fopen(path, "we");

	if (!file)
		return fail_system("cannot write %s", path);
	if (output->dropped)
		fprintf(file, "[%" PRIu64 " earlier bytes are left out]\n", output->dropped);

	bool is_whole = fwrite(output->bytes, 1, output->size, file) == output->size;

	return fclose(file) == 0 && is_whole ? DPSINK_OK : fail_system("cannot write %s", path);
}

int folder_make_temporary(char folder[TEMPORARY_FOLDER_MAX])
{
	static const char name[] = "/dpsink-test-XXXXXX";
	const char *parent = getenv("TMPDIR");

	if (!parent || parent[0] != '/' || strlen(parent) + sizeof(name) > TEMPORARY_FOLDER_MAX)
		parent = "/tmp";
	snprintf(folder, TEMPORARY_FOLDER_MAX, "%s%s", parent, name);
	return mkdtemp(folder) ? DPSINK_OK : fail_system("cannot make a folder in %s", parent);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
	(void)status;
	(void)kind;
	(void)place;
	remove(path);
	return 0;
}

void folder_remove(const char *folder)
{
	nftw(folder, remove_entry, OPEN_FOLDERS_MAX, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
