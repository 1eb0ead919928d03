#include "cli/harness/signature.h"

#include "core/base/array.h"
#include "dpcd/line.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#define FRAMES_MAX 3U
#define FNV_BASIS 2166136261U
#define FNV_PRIME 16777619U

/* The same fault passes through different ones of these. */
static const char *const runtime_prefixes[] = {
	"__asan", "__interceptor", "__sanitizer", "__ubsan", "__msan", "__tsan", "__libc", "__GI_",
};

static bool starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Copies the output's next line, cut to fit, and moves on. */
static bool take_line(const struct process_output *output, size_t *at, char line[PROCESS_LINE_MAX])
{
	if (*at >= output->size)
		return false;

	const char *start = output->bytes + *at;
	const char *end = memchr(start, '\n', output->size - *at);
	size_t length = end ? (size_t)(end - start) : output->size - *at;

	process_copy_plain(line, PROCESS_LINE_MAX, start, length);
	*at += length + 1;
	return true;
}

/* A path without its folders, which differ between machines. */
static void add_file(struct line *line, const char *path, size_t length)
{
	const char *slash = memrchr(path, '/', length);
	const char *name = slash ? slash + 1 : path;

	line_add_span(line, name, length - (size_t)(name - path));
}

/* From "#1 0x55d in read_edid a.c:7", or with no symbols, "#1 0x55d (/bin/a+0x1f)". */
static bool add_frame(struct line *line, const char *frame, const char *separator)
{
	frame += strcspn(frame, " ");
	frame += strspn(frame, " ");
	if (starts_with(frame, "0x"))
		frame += strcspn(frame, " ");
	frame += starts_with(frame, " in ") ? strlen(" in ") : strspn(frame, " (");
	for (size_t i = 0; i < ARRAY_SIZE(runtime_prefixes); i++) {
		if (starts_with(frame, runtime_prefixes[i]))
			return false;
	}
	line_add(line, separator);
	add_file(line, frame, strcspn(frame, " ()"));
	return true;
}

static void add_top_frames(struct line *line, const struct process_output *output)
{
	char text[PROCESS_LINE_MAX];
	bool is_in_report = false;
	bool is_in_stack = false;
	unsigned count = 0;

	for (size_t at = 0; count < FRAMES_MAX && take_line(output, &at, text);) {
		const char *start = text + strspn(text, " ");
		bool is_frame = start[0] == '#' && isdigit((unsigned char)start[1]);

		if (is_in_stack && !is_frame)
			return;
		is_in_report = is_in_report || strstr(text, output->sanitizer_line);
		is_in_stack = is_in_report && is_frame;
		if (is_in_stack)
			count += add_frame(line, start, count ? " < " : " in ");
	}
}

/* UBSan's text holds values, so its place stands for it. The others name a kind. */
static void add_sanitizer(struct line *line, const struct process_output *output)
{
	const char *report = output->sanitizer_line;
	const char *undefined = strstr(report, ": runtime error: ");
	const char *kind = strstr(report, "Sanitizer: ");

	if (undefined) {
		line_add(line, "undefined behaviour at ");
		add_file(line, report, (size_t)(undefined - report));
		return;
	}
	kind = kind ? kind + strlen("Sanitizer: ") : "a sanitizer's report";

	const char *place = strstr(kind, " on ");
	size_t length = strcspn(kind, ":(0123456789");

	if (place && (size_t)(place - kind) < length)
		length = (size_t)(place - kind);
	while (length && kind[length - 1] == ' ')
		length--;
	line_add_span(line, kind, length);
	add_top_frames(line, output);
}

static void add_signal(struct line *line, const struct testcase_result *result)
{
	char text[PROCESS_LINE_MAX];

	line_add(line, "signal ");
	line_add_number(line, (uint64_t)result->signal);
	line_add(line, " (");
	line_add(line, strsignal(result->signal));
	line_add(line, ")");
	for (size_t at = 0; result->signal == SIGABRT && take_line(&result->output, &at, text);) {
		const char *assertion = strstr(text, "Assertion ");

		if (assertion) {
			line_add(line, ", ");
			line_add(line, assertion);
			return;
		}
	}
}

void signature_from_text(struct signature *signature, const char *kind, const char *detail)
{
	uint32_t hash = FNV_BASIS;

	snprintf(signature->text, sizeof(signature->text), "%s: %s", kind, detail);
	for (char *at = signature->text; *at; at++) {
		if (*at < ' ' || *at > '~')
			*at = '?';
		hash = (hash ^ (uint8_t)*at) * FNV_PRIME;
	}
	signature->hash = hash ? hash : 1;
	snprintf(signature->name, sizeof(signature->name), "%s-%08" PRIx32, kind, signature->hash);
}

bool signature_of(struct signature *signature, const struct testcase_result *result)
{
	char detail[SIGNATURE_TEXT_MAX - 32];
	struct line line = line_open(detail, sizeof(detail));

	if (verdict_outcome(result->verdict) != OUTCOME_FAILURE)
		return false;
	if (result->verdict == VERDICT_CRASHED && *result->output.sanitizer_line) {
		add_sanitizer(&line, &result->output);
	} else if (result->verdict == VERDICT_CRASHED) {
		add_signal(&line, result);
	} else if (!result->has_connected) {
		line_add(&line, "says no HELLO within the time-out");
	} else if (*result->request) {
		line_add(&line, result->verdict == VERDICT_STALLED ? "after a " : "repeats a ");
		line_add(&line, result->request);
	} else {
		line_add(&line, "makes no request");
	}
	signature_from_text(signature, verdict_name(result->verdict), detail);
	return true;
}
