#include "cli/outputs.h"

#include "cli/harness/process.h"
#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/file_policy.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define CLAIMS_MAX MIB
#define LINKS_MAX 40U
/* No script or profile can load a larger file. */
#define INPUT_SIZE_MAX (8 * MIB)

struct claim {
	const char *option;
	char *path;
	/* The file; or, if it is yet to be made, its folder and its name there */
	dev_t device;
	ino_t inode;
	char *name;
	struct file_contents former;
};

static struct claim *claims;
static size_t claim_count;
static bool *found_inputs; /* One for each claim, in memory that forked processes share */

/* Follows symbolic links, even to a file that does not exist. */
static void follow_links(const char *path, char target[PATH_MAX])
{
	char link[PATH_MAX];
	ssize_t size;

	snprintf(target, PATH_MAX, "%s", path);
	for (unsigned i = 0; i < LINKS_MAX && (size = readlink(target, link, sizeof(link))) > 0;
	     i++) {
		const char *slash = link[0] == '/' ? NULL : strrchr(target, '/');
		size_t kept = slash ? (size_t)(slash + 1 - target) : 0;

		snprintf(target + kept, PATH_MAX - kept, "%.*s", (int)size, link);
	}
}

/* False for what holds no bytes to lose, such as /dev/null, and for what cannot be made. */
static bool identify(const char *path, struct claim *claim)
{
	struct stat status;

	if (stat(path, &status) != 0) {
		char target[PATH_MAX];

		follow_links(path, target);

		char *slash = strrchr(target, '/');
		char *name = slash ? slash + 1 : target;

		claim->name = strdup(name);
		*name = '\0';
		if (!claim->name || stat(slash ? target : ".", &status) != 0)
			return false;
	} else if (!S_ISREG(status.st_mode)) {
		return false;
	}
	claim->device = status.st_dev;
	claim->inode = status.st_ino;
	return true;
}

static bool is_behind(int fd, const struct claim *claim)
{
	struct stat status;

	return fstat(fd, &status) == 0 && status.st_dev == claim->device &&
	       status.st_ino == claim->inode;
}

static int refuse_input(const char *option, const char *path)
{
	return fail(DPSINK_ERROR_INPUT, "--%s %s would overwrite the input; choose another name",
		    option, path);
}

static int check(const struct claim *claim, const char *path)
{
	if (file_was_read(path))
		return refuse_input(claim->option, path);
	if (is_behind(STDOUT_FILENO, claim) || is_behind(STDERR_FILENO, claim))
		return fail(DPSINK_ERROR_INPUT,
			    "--%s %s is where standard output or error goes; choose another name",
			    claim->option, path);
	for (size_t i = 0; i < claim_count; i++) {
		const struct claim *other = &claims[i];

		if (other->device == claim->device && other->inode == claim->inode &&
		    (!other->name || !claim->name || strcmp(other->name, claim->name) == 0))
			return fail(DPSINK_ERROR_INPUT,
				    "--%s %s and --%s %s are the same file; choose another name",
				    other->option, other->path, claim->option, path);
	}
	return DPSINK_OK;
}

/* Not through file_open(), which would note the file as an input. */
static struct file_contents read_quietly(const char *path)
{
	struct file_contents contents = { 0 };
	FILE *stream = fopen(path, "rbe");

	if (!stream)
		return contents;
	if (file_read_start(stream, path, INPUT_SIZE_MAX, &contents) < 0 ||
	    contents.size > INPUT_SIZE_MAX) {
		free(contents.bytes);
		contents = (struct file_contents){ 0 };
	}
	fclose(stream);
	return contents;
}

static int keep(struct claim *claim, const char *path)
{
	if (!found_inputs) {
		void *shared = mmap(NULL, CLAIMS_MAX, PROT_READ | PROT_WRITE,
				    MAP_SHARED | MAP_ANONYMOUS, -1, 0);

		if (shared == MAP_FAILED)
			return fail_memory();
		found_inputs = shared;
	}

	struct claim *grown = claim_count < CLAIMS_MAX
				      ? reallocarray(claims, claim_count + 1, sizeof(*claims))
				      : NULL;

	if (!grown)
		return fail_memory();
	claims = grown;
	claim->path = strdup(path);
	if (!claim->path)
		return fail_memory();
	if (!claim->name)
		claim->former = read_quietly(path);
	claims[claim_count++] = *claim;
	claim->name = NULL;
	return DPSINK_OK;
}

int outputs_claim(const char *option, const char *path)
{
	struct claim claim = { .option = option };
	int result = DPSINK_OK;

	if (path && identify(path, &claim))
		result = check(&claim, path) < 0 ? DPSINK_ERROR_INPUT : keep(&claim, path);
	free(claim.name);
	return result;
}

int outputs_claim_all(const char *option, const char *const *paths, size_t capacity)
{
	for (size_t i = 0; i < capacity && paths[i]; i++) {
		if (outputs_claim(option, paths[i]) < 0)
			return DPSINK_ERROR_INPUT;
	}
	return DPSINK_OK;
}

static int spare(const char *path)
{
	int fd = open(path, O_PATH | O_CLOEXEC);

	if (fd < 0)
		return DPSINK_OK;

	int result = file_note_read(fd);

	close(fd);
	return result;
}

int outputs_spare_command(char *const *command)
{
	char program[PATH_MAX];

	if (command && process_locate(command[0], program) == DPSINK_OK && spare(program) < 0)
		return DPSINK_ERROR_SYSTEM;
	for (; command && *command; command++) {
		const char *equals = strchr(*command, '=');

		if (spare(*command) < 0 || (equals && spare(equals + 1) < 0))
			return DPSINK_ERROR_SYSTEM;
	}
	return DPSINK_OK;
}

void outputs_find_inputs(void)
{
	for (size_t i = 0; i < claim_count; i++) {
		if (claims[i].former.bytes && file_was_read(claims[i].path))
			found_inputs[i] = true;
	}
}

bool outputs_is_input(const char *path)
{
	for (size_t i = 0; i < claim_count; i++) {
		if (found_inputs[i] && strcmp(claims[i].path, path) == 0)
			return true;
	}
	return false;
}

static int restore(const struct claim *claim)
{
	const struct file_contents *former = &claim->former;
	struct file_contents now = read_quietly(claim->path);
	bool is_whole = now.bytes && now.size == former->size &&
			memcmp(now.bytes, former->bytes, now.size) == 0;
	FILE *file = is_whole ? NULL : fopen(claim->path, "we");

	free(now.bytes);
	if (file) {
		is_whole = fwrite(former->bytes, 1, former->size, file) == former->size;
		is_whole &= fclose(file) == 0;
	}
	return is_whole ? refuse_input(claim->option, claim->path)
			: fail_system("--%s overwrote the input %s, and cannot put it back",
				      claim->option, claim->path);
}

int outputs_restore_inputs(void)
{
	int result = DPSINK_OK;

	outputs_find_inputs();
	for (size_t i = 0; i < claim_count; i++) {
		if (found_inputs[i])
			result = restore(&claims[i]);
	}
	return result;
}

int outputs_replace(const char *path, void (*print)(const void *user, FILE *stream),
		    const void *user)
{
	char target[PATH_MAX];
	char draft[PATH_MAX + sizeof(".4294967295.draft")];
	struct stat status;
	bool exists = stat(path, &status) == 0;
	/* A device or a pipe is written to, and never replaced. */
	bool is_stream = exists && !S_ISREG(status.st_mode);

	follow_links(path, target);
	snprintf(draft, sizeof(draft), "%s.%u.draft", target, (unsigned)getpid());

	FILE *file = is_stream ? fopen(path, "we") : fopen(draft, "wxe");

	if (!file)
		return fail_system("cannot write %s", path);
	print(user, file);

	bool is_whole = fflush(file) == 0 && !ferror(file);

	if (is_whole && !is_stream)
		is_whole = (!exists || fchmod(fileno(file), status.st_mode & 0777) == 0) &&
			   fsync(fileno(file)) == 0;
	if (fclose(file) == 0 && is_whole && (is_stream || rename(draft, target) == 0))
		return DPSINK_OK;
	error_set_system("cannot write %s", path);
	if (!is_stream)
		unlink(draft);
	return DPSINK_ERROR_SYSTEM;
}
