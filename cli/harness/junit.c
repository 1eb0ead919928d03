#include "cli/harness/junit.h"

#include "cli/quote.h"
#include "core/base/error.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define HEAD_SIZE 256U

static const char *const elements[OUTCOME_COUNT] = {
	[OUTCOME_SKIP] = "skipped",
	[OUTCOME_FAILURE] = "failure",
	[OUTCOME_ERROR] = "error",
};

struct junit {
	const char *path;
	FILE *file;
	FILE *cases; /* They wait in memory for the totals that precede them */
	char *cases_text;
	size_t cases_size;
	size_t count, outcomes[OUTCOME_COUNT];
};

static struct junit *create(const char *path)
{
	struct junit *junit = calloc(1, sizeof(*junit));
	int fd = junit ? open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666) : -1;

	if (fd >= 0 && (junit->file = fdopen(fd, "w")) &&
	    (junit->cases = open_memstream(&junit->cases_text, &junit->cases_size))) {
		junit->path = path;
		return junit;
	}
	error_set_system("cannot write %s", path);
	if (fd >= 0 && !junit->file)
		close(fd);
	junit_close(junit);
	return NULL;
}

/* No input of a run looks like this, so it is safe to replace before the inputs are known. */
static bool is_report(const char *path)
{
	char head[HEAD_SIZE] = "";
	struct stat status;
	int fd = stat(path, &status) == 0 && S_ISREG(status.st_mode)
			 ? open(path, O_RDONLY | O_CLOEXEC)
			 : -1;

	if (fd < 0)
		return false;

	bool has_head = read(fd, head, sizeof(head) - 1) > 0;

	close(fd);
	return has_head && head[0] == '<' && strstr(head, "<testsuite");
}

static void write_error(const char *path, const char *reason)
{
	struct junit *junit = create(path);

	if (!junit) {
		unlink(path);
		return;
	}
	junit_add(junit, &(struct junit_case){ "dpsink", OUTCOME_ERROR, "error", reason, NULL });
	junit_write(junit, 0);
	junit_close(junit);
}

void junit_revoke(const char *path, const char *reason)
{
	if (is_report(path))
		write_error(path, reason);
}

struct junit *junit_open(const char *path)
{
	bool is_new = access(path, F_OK) != 0;
	struct junit *junit = create(path);

	if (junit && (is_new || is_report(path)))
		write_error(path, "the run did not reach its end");
	return junit;
}

static void add_element(FILE *xml, const char *element, const char *bytes, size_t size)
{
	if (size == 0)
		return;
	fprintf(xml, "      <%s>", element);
	quote_bytes(xml, QUOTE_XML, bytes, size);
	fprintf(xml, "</%s>\n", element);
}

void junit_add(struct junit *junit, const struct junit_case *entry)
{
	const struct testcase_result *result = entry->result;
	const char *element = elements[entry->outcome];
	FILE *xml = junit->cases;

	junit->count++;
	junit->outcomes[entry->outcome]++;
	fputs("    <testcase classname=\"dpsink\" name=\"", xml);
	quote(xml, QUOTE_XML, entry->name);
	fprintf(xml, "\" time=\"%.3f\">\n", result ? (double)result->wall_us / 1e6 : 0);
	if (element) {
		fprintf(xml, "      <%s ", element);
		if (entry->outcome != OUTCOME_SKIP)
			fprintf(xml, "type=\"%s\" ", entry->type);
		fputs("message=\"", xml);
		quote_bytes(xml, QUOTE_XML, entry->message, strcspn(entry->message, "\n"));
		fputs("\">", xml);
		quote(xml, QUOTE_XML, entry->message);
		fprintf(xml, "</%s>\n", element);
	} else {
		add_element(xml, "system-out", entry->message, strlen(entry->message));
	}
	if (result && entry->outcome >= OUTCOME_FAILURE)
		add_element(xml, "system-out", result->output.bytes, result->output.size);
	if (result)
		add_element(xml, "system-err", result->findings, strlen(result->findings));
	fputs("    </testcase>\n", xml);
}

int junit_write(struct junit *junit, uint64_t wall_us)
{
	struct stat status;
	int fd = fileno(junit->file);

	if (fstat(fd, &status) != 0 || (S_ISREG(status.st_mode) && ftruncate(fd, 0) != 0) ||
	    fflush(junit->cases) != 0 || ferror(junit->cases))
		return fail_system("cannot write %s", junit->path);
	fprintf(junit->file,
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
		"  <testsuite name=\"dpsink\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\""
		" skipped=\"%zu\" time=\"%.3f\">\n%s  </testsuite>\n</testsuites>\n",
		junit->count, junit->outcomes[OUTCOME_FAILURE], junit->outcomes[OUTCOME_ERROR],
		junit->outcomes[OUTCOME_SKIP], (double)wall_us / 1e6, junit->cases_text);
	if (fflush(junit->file) != 0 || ferror(junit->file))
		return fail_system("cannot write %s", junit->path);
	return DPSINK_OK;
}

void junit_close(struct junit *junit)
{
	if (!junit)
		return;

	bool is_cut = junit->file && ferror(junit->file);

	if (junit->file)
		fclose(junit->file);
	/* The start of a report would show totals for a run that ended in an error. */
	if (is_cut && is_report(junit->path))
		unlink(junit->path);
	if (junit->cases)
		fclose(junit->cases);
	free(junit->cases_text);
	free(junit);
}
