#include "core/base/file.h"

#include "core/base/error.h"
#include "core/base/file_policy.h"
#include "core/base/text.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_standard_input(const char *path)
{
	return strcmp(path, "-") == 0;
}

const char *file_label(const char *path)
{
	return is_standard_input(path) ? "standard input" : path;
}

FILE *file_open(const char *path)
{
	FILE *stream = is_standard_input(path) ? stdin : fopen(path, "rbe");
	struct stat status;

	if (!stream) {
		error_set_system("cannot open \"%s\"", path);
		return NULL;
	}
	/* Some of the kernel's files pass for regular ones, and yet wait for data. */
	if (stream != stdin && fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode))
		(void)fcntl(fileno(stream), F_SETFL, O_NONBLOCK);
	if (file_note_read(fileno(stream)) == DPSINK_OK)
		return stream;
	file_close(stream);
	return NULL;
}

void file_close(FILE *stream)
{
	if (stream != stdin)
		(void)fclose(stream);
}

int file_read_start(FILE *stream, const char *label, size_t size_max,
		    struct file_contents *contents)
{
	for (size_t capacity = 4 * KIB;; capacity *= 2) {
		if (capacity > size_max)
			capacity = size_max + 1;

		uint8_t *bytes = realloc(contents->bytes, capacity);

		if (!bytes)
			return fail_memory();
		contents->bytes = bytes;
		contents->size +=
			fread(bytes + contents->size, 1, capacity - contents->size, stream);
		if (ferror(stream))
			return fail_system("cannot read %s", label);
		if (contents->size > size_max || feof(stream))
			return DPSINK_OK;
	}
}

int file_read(const char *path, size_t size_max, struct file_contents *contents)
{
	FILE *stream = file_open(path);

	*contents = (struct file_contents){ 0 };
	if (!stream)
		return DPSINK_ERROR_SYSTEM;

	int result = file_read_start(stream, file_label(path), size_max, contents);

	file_close(stream);
	if (contents->size > size_max)
		result = fail(DPSINK_ERROR_LIMIT, "%s: larger than the limit of %zu KiB",
			      file_label(path), size_max / KIB);
	if (result < 0) {
		free(contents->bytes);
		*contents = (struct file_contents){ 0 };
	}
	return result;
}

char *file_read_text(const char *path, size_t size_max)
{
	struct file_contents contents;

	if (file_read(path, size_max, &contents) < 0)
		return NULL;

	char *text = text_decode(contents.bytes, contents.size, file_label(path));

	free(contents.bytes);
	return text;
}

int file_read_either(const char *path, size_t size_max, struct file_contents *contents, char **text)
{
	int result = file_read(path, size_max, contents);

	*text = NULL;
	if (result < 0 || text_is_binary(contents->bytes, contents->size))
		return result;
	*text = text_decode(contents->bytes, contents->size, file_label(path));
	if (*text)
		return DPSINK_OK;
	free(contents->bytes);
	*contents = (struct file_contents){ 0 };
	return DPSINK_ERROR_INPUT;
}

char *file_split_choice(const char *name, const char **choice)
{
	const char *mark = strrchr(name, '#');

	if (mark && (mark == name || !mark[1] || strchr(mark, '/') || access(name, F_OK) == 0))
		mark = NULL;
	*choice = mark ? mark + 1 : NULL;

	char *path = strndup(name, mark ? (size_t)(mark - name) : strlen(name));

	if (!path)
		(void)fail_memory();
	return path;
}

char *file_path_beside(const char *file, const char *path)
{
	const char *slash = file && path[0] != '/' ? strrchr(file, '/') : NULL;
	char *joined;

	if (asprintf(&joined, "%.*s%s", slash ? (int)(slash - file + 1) : 0, slash ? file : "",
		     path) < 0) {
		(void)fail_memory();
		return NULL;
	}
	if (file_check_named(file, joined) == DPSINK_OK)
		return joined;
	free(joined);
	return NULL;
}
