#include "core/base/file_policy.h"

#include "core/base/error.h"
#include "core/base/file.h"

#include <libgen.h>
#include <limits.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define IDENTITY_SIZE 48U

static struct {
	bool is_set, confine;
	file_warning_handler *warn;
	void *files_read, *warnings; /* Trees of strings */
} policy;

void file_set_policy(bool confine, file_warning_handler *warn)
{
	policy.is_set = true;
	policy.confine = confine;
	policy.warn = warn;
}

static int compare(const void *a, const void *b)
{
	return strcmp(a, b);
}

/* Returns 1 if the text is new, 0 if it is not, or an error. */
static int remember(void **tree, const char *text)
{
	if (tfind(text, tree, compare))
		return 0;

	char *copy = strdup(text);

	if (copy && tsearch(copy, tree, compare))
		return 1;
	free(copy);
	return fail_memory();
}

static const char *identity(const struct stat *status, char text[IDENTITY_SIZE])
{
	snprintf(text, IDENTITY_SIZE, "%jx:%jx", (uintmax_t)status->st_dev,
		 (uintmax_t)status->st_ino);
	return text;
}

int file_note_read(int descriptor)
{
	char text[IDENTITY_SIZE];
	struct stat status;

	if (!policy.is_set || fstat(descriptor, &status) < 0 || !S_ISREG(status.st_mode))
		return DPSINK_OK;
	return remember(&policy.files_read, identity(&status, text)) < 0 ? DPSINK_ERROR_SYSTEM
									 : DPSINK_OK;
}

bool file_was_read(const char *path)
{
	char text[IDENTITY_SIZE];
	struct stat status;

	return stat(path, &status) == 0 &&
	       tfind(identity(&status, text), &policy.files_read, compare);
}

/* Resolves as much of the path as exists. False if that cannot be told. */
static bool resolve(const char *path, char real[PATH_MAX])
{
	char copy[PATH_MAX];
	char *part = copy;

	if (snprintf(copy, sizeof(copy), "%s", path) >= (int)sizeof(copy))
		return false;
	while (!realpath(part, real)) {
		/* It is there, so reading it may work though its full name is too long. */
		if (access(part, F_OK) == 0 || strcmp(part, ".") == 0)
			return false;
		part = dirname(part);
	}
	return true;
}

static bool lies_beside(const char *by, const char *path)
{
	char copy[PATH_MAX];
	char folder[PATH_MAX];
	char real[PATH_MAX];

	snprintf(copy, sizeof(copy), "%s", by);
	if (!realpath(dirname(copy), folder) || !resolve(path, real))
		return false;

	size_t length = strcmp(folder, "/") == 0 ? 0 : strlen(folder);

	return strncmp(real, folder, length) == 0 && (real[length] == '/' || !real[length]);
}

static int warn_of(const char *by, const char *path)
{
	char real[PATH_MAX];
	char *message;

	if (asprintf(&message, "%s reads %s, which is outside its folder; --confine refuses that",
		     file_label(by), realpath(path, real) ? real : path) < 0)
		return fail_memory();

	int is_new = remember(&policy.warnings, message);

	if (is_new > 0)
		policy.warn(message);
	free(message);
	return is_new < 0 ? is_new : DPSINK_OK;
}

bool file_is_folder_name(const char *by)
{
	return !*by || by[strlen(by) - 1] == '/';
}

static int check(const char *by, const char *path)
{
	bool is_outside = policy.is_set && !file_is_folder_name(by) && !lies_beside(by, path);
	struct stat status;

	if (strcmp(path, "-") == 0)
		return fail(DPSINK_ERROR_INPUT,
			    "only the command line can name standard input; name a file");
	/* The answer must not tell whether the file exists. */
	if (is_outside && policy.confine)
		return fail(DPSINK_ERROR_INPUT,
			    "\"%s\" is outside the folder of %s, and --confine refuses that", path,
			    file_label(by));
	/* Opening it will say what is wrong. */
	if (stat(path, &status) < 0 || S_ISDIR(status.st_mode))
		return DPSINK_OK;
	if (!S_ISREG(status.st_mode))
		return fail(
			DPSINK_ERROR_INPUT,
			"\"%s\" is %s, which could keep the sink waiting; copy it to a regular file",
			path,
			S_ISFIFO(status.st_mode)   ? "a pipe"
			: S_ISSOCK(status.st_mode) ? "a socket"
						   : "a device");
	return is_outside && policy.warn ? warn_of(by, path) : DPSINK_OK;
}

int file_check_named(const char *by, const char *path)
{
	const char *choice;

	if (!by)
		return DPSINK_OK;

	char *file = file_split_choice(path, &choice);
	int result = file ? check(by, file) : DPSINK_ERROR_SYSTEM;

	free(file);
	return result;
}
