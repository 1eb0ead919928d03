#include "cli/harness/folder.h"

#include "core/base/error.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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
