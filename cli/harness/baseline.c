#include "cli/harness/baseline.h"

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/parameters.h"
#include "core/base/parse.h"
#include "core/base/suggest.h"
#include "core/base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define MAGIC "dpsink-baseline"
#define VERSION "1"
/* A comment, so that any reader of version 1 takes it. */
#define OPTIONS_MARK "# options:"
#define FILE_SIZE_MAX (4 * MIB)
#define ENTRIES_MAX 20000U
#define NAME_WIDTH 40
#define TRAINING_MAX_US UINT64_C(86400000000)

static const struct parameter_info figures[FIGURE_COUNT + 1] = {
	[FIGURE_LINK] = { .key = "link" },
	[FIGURE_TRAINING] = { .key = "training" },
	[FIGURE_TRANSACTIONS] = { .key = "transactions" },
};

static const char *format_figure(enum figure figure, const struct measures *measures,
				 char text[VALUE_TEXT_MAX])
{
	if (figure == FIGURE_TRAINING)
		return format_time(measures->training_us, text);
	if (figure == FIGURE_TRANSACTIONS)
		snprintf(text, VALUE_TEXT_MAX, "%" PRIu64, measures->transactions);
	else if (measures->lane_count)
		snprintf(text, VALUE_TEXT_MAX, "%" PRIu32 "x%" PRIu32, measures->lane_count,
			 measures->rate_mbps);
	else
		return "none";
	return text;
}

static int parse_link(const char *text, struct measures *measures)
{
	const char *times = strchr(text, 'x');
	char lanes[VALUE_TEXT_MAX];

	snprintf(lanes, sizeof(lanes), "%.*s", (int)strcspn(text, "x"), text);
	if (strcmp(text, "none") == 0 ||
	    (times && parse_number(lanes, 1, LANES_MAX, &measures->lane_count) == DPSINK_OK &&
	     parse_number(times + 1, 0, UINT32_MAX, &measures->rate_mbps) == DPSINK_OK))
		return DPSINK_OK;
	return fail(DPSINK_ERROR_INPUT, "\"%s\" is not lanes and Mbit/s, such as 4x2700, or none",
		    text);
}

static int parse_figure(enum figure figure, const char *text, struct measures *measures)
{
	uint32_t count;

	if (figure == FIGURE_LINK)
		return parse_link(text, measures);
	if (figure == FIGURE_TRAINING)
		return parse_time(text, TRAINING_MAX_US, &measures->training_us);
	if (parse_number(text, 0, UINT32_MAX, &count) < 0)
		return DPSINK_ERROR_INPUT;
	measures->transactions = count;
	return DPSINK_OK;
}

const char *baseline_name(const char *name)
{
	while (strncmp(name, "./", 2) == 0 && name[2] && name[2] != '/')
		name += 2;
	return name;
}

const struct baseline_entry *baseline_find(const struct baseline *baseline, const char *name)
{
	name = baseline_name(name);
	for (size_t i = 0; i < baseline->count; i++) {
		if (strcmp(baseline->entries[i].name, name) == 0)
			return &baseline->entries[i];
	}
	return NULL;
}

int baseline_add(struct baseline *baseline, const char *name, enum verdict verdict,
		 const struct measures *measures)
{
	if (baseline_find(baseline, name))
		return fail(DPSINK_ERROR_INPUT, "\"%s\" comes twice; a baseline has it once", name);
	if (baseline->count == ENTRIES_MAX)
		return fail(DPSINK_ERROR_LIMIT, "a baseline holds %u scenarios at most",
			    ENTRIES_MAX);

	struct baseline_entry *grown =
		reallocarray(baseline->entries, baseline->count + 1, sizeof(*grown));

	if (!grown)
		return fail_memory();
	baseline->entries = grown;
	grown[baseline->count] = (struct baseline_entry){ strdup(baseline_name(name)), verdict,
							  *measures, (1U << FIGURE_COUNT) - 1 };
	if (!grown[baseline->count].name)
		return fail_memory();
	baseline->count++;
	return DPSINK_OK;
}

/* NULL at the line's end, or at a comment. */
static char *next_word(char **line)
{
	char *word = *line + strspn(*line, TEXT_BLANKS);

	if (!*word || *word == '#')
		return NULL;
	*line = word + strcspn(word, TEXT_BLANKS);
	if (**line)
		*(*line)++ = '\0';
	return word;
}

static int parse_verdict(const char *word, enum verdict *verdict)
{
	struct suggestion suggestion = { .given = word };

	for (*verdict = 0; *verdict < VERDICT_COUNT; (*verdict)++) {
		if (verdict_outcome(*verdict) == OUTCOME_ERROR)
			continue;
		if (strcasecmp(word, verdict_name(*verdict)) == 0)
			return DPSINK_OK;
		suggestion_offer(&suggestion, verdict_name(*verdict));
	}
	return fail(DPSINK_ERROR_INPUT, "\"%s\" is not a verdict on a source, such as \"%s\"", word,
		    suggestion_is_close(&suggestion) ? suggestion.nearest : "passed");
}

static int unescape(char *name)
{
	char *out = name;

	for (const char *in = name; *in; out++) {
		*out = *in++;
		if (*out != '\\')
			continue;
		if (in[0] != 'x' || !isxdigit((unsigned char)in[1]) ||
		    !isxdigit((unsigned char)in[2]) || strncmp(in, "x00", 3) == 0)
			return fail(DPSINK_ERROR_INPUT,
				    "a backslash in a name starts a byte from \\x01 to \\xff");
		*out = (char)strtoul((char[]){ in[1], in[2], '\0' }, NULL, 16);
		in += 3;
	}
	*out = '\0';
	return DPSINK_OK;
}

static int parse_figures(char *line, struct baseline_entry *entry)
{
	const char *values[FIGURE_COUNT] = { NULL };

	for (char *word; (word = next_word(&line));) {
		char *equals = strchr(word, '=');

		if (!equals)
			return fail(DPSINK_ERROR_INPUT,
				    "\"%s\" is not KEY=VALUE; a comment starts with #, and a "
				    "space in a name is \\x20",
				    word);
		*equals = '\0';
		if (parameter_place(figures, values, word, equals + 1) < 0)
			return DPSINK_ERROR_INPUT;
	}
	for (enum figure i = 0; i < FIGURE_COUNT; i++) {
		if (!values[i])
			continue;
		if (parameter_blame(parse_figure(i, values[i], &entry->measures), figures[i].key) <
		    0)
			return DPSINK_ERROR_INPUT;
		entry->figures |= 1U << i;
	}
	return DPSINK_OK;
}

static int parse_entry(struct baseline *baseline, const char *verdict, char *rest)
{
	struct baseline_entry entry = { .name = next_word(&rest) };

	if (parse_verdict(verdict, &entry.verdict) < 0)
		return DPSINK_ERROR_INPUT;
	if (!entry.name)
		return fail(DPSINK_ERROR_INPUT, "a scenario's name must follow \"%s\"", verdict);
	if (unescape(entry.name) < 0 || parse_figures(rest, &entry) < 0 ||
	    baseline_add(baseline, entry.name, entry.verdict, &entry.measures) < 0)
		return DPSINK_ERROR_INPUT;
	baseline->entries[baseline->count - 1].figures = entry.figures;
	return DPSINK_OK;
}

static int parse_header(const char *magic, char *rest)
{
	const char *version = next_word(&rest);

	if (strcmp(magic, MAGIC) != 0 || !version || next_word(&rest))
		return fail(DPSINK_ERROR_INPUT, "a baseline starts with \"" MAGIC " " VERSION
						"\"; --save-baseline writes one");
	if (strcmp(version, VERSION) != 0)
		return fail(DPSINK_ERROR_INPUT,
			    "this baseline has version %s, and this dpsink reads version " VERSION,
			    version);
	return DPSINK_OK;
}

static int parse_options(struct baseline *baseline, const char *line)
{
	if (strncmp(line, OPTIONS_MARK, strlen(OPTIONS_MARK)) != 0 || baseline->options)
		return DPSINK_OK;

	size_t length = strlen(line) - strlen(OPTIONS_MARK);
	const char *options = text_trim(line + strlen(OPTIONS_MARK), &length);

	baseline->options = strndup(options, length);
	return baseline->options ? DPSINK_OK : fail_memory();
}

static int parse(struct baseline *baseline, char *text, const char *label)
{
	bool has_header = false;

	for (size_t number = 1; text; number++) {
		char *line = strsep(&text, "\n");

		if (parse_options(baseline, line) < 0)
			return DPSINK_ERROR_SYSTEM;

		const char *first = next_word(&line);

		if (!first)
			continue;
		if ((has_header ? parse_entry(baseline, first, line) : parse_header(first, line)) <
		    0) {
			error_prefix("%s:%zu: ", label, number);
			return DPSINK_ERROR_INPUT;
		}
		has_header = true;
	}
	if (baseline->count == 0)
		return fail(DPSINK_ERROR_INPUT,
			    "%s holds no scenario; --save-baseline writes a baseline", label);
	return DPSINK_OK;
}

int baseline_read(struct baseline *baseline, const char *path)
{
	char *text = file_read_text(path, FILE_SIZE_MAX);
	int result = text ? parse(baseline, text, file_label(path)) : DPSINK_ERROR_INPUT;

	free(text);
	return result;
}

void baseline_moves(const struct baseline_entry *entry, const struct measures *now,
		    char text[BASELINE_MOVES_MAX])
{
	size_t length = 0;

	*text = '\0';
	for (enum figure i = 0; i < FIGURE_COUNT; i++) {
		char buffers[2][VALUE_TEXT_MAX];
		const char *was = format_figure(i, &entry->measures, buffers[0]);
		const char *is = format_figure(i, now, buffers[1]);

		if ((entry->figures & 1U << i) && strcmp(was, is) != 0)
			length += (size_t)snprintf(text + length, BASELINE_MOVES_MAX - length,
						   "%s%s %s -> %s", length ? ", " : "",
						   figures[i].key, was, is);
	}
}

/* Returns its width. Letters beyond ASCII stay as they are if reading gives them back. */
static int print_name(const char *name, FILE *stream)
{
	char *decoded = text_decode((const uint8_t *)name, strlen(name), "");
	bool is_text = decoded && strcmp(decoded, name) == 0 && text_is_printable(name);
	int width = 0;

	free(decoded);
	for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
		bool is_plain = *at > 0x7f ? is_text : isgraph(*at) && !strchr("#\\", *at);

		width += fprintf(stream, is_plain ? "%c" : "\\x%02x", *at);
	}
	return width;
}

void baseline_print(const struct baseline *baseline, FILE *stream)
{
	fputs(MAGIC " " VERSION "\n", stream);
	if (baseline->options && *baseline->options)
		fprintf(stream, OPTIONS_MARK " %s\n", baseline->options);
	for (size_t i = 0; i < baseline->count; i++) {
		const struct baseline_entry *entry = &baseline->entries[i];
		char text[VALUE_TEXT_MAX];

		fprintf(stream, "%-8s ", verdict_name(entry->verdict));

		int width = print_name(entry->name, stream);

		fprintf(stream, "%*s",
			entry->figures && width < NAME_WIDTH ? NAME_WIDTH - width : 0, "");
		for (enum figure j = 0; j < FIGURE_COUNT; j++) {
			if (entry->figures & 1U << j)
				fprintf(stream, " %s=%s", figures[j].key,
					format_figure(j, &entry->measures, text));
		}
		fputc('\n', stream);
	}
}

void baseline_free(struct baseline *baseline)
{
	for (size_t i = 0; i < baseline->count; i++)
		free(baseline->entries[i].name);
	free(baseline->entries);
	free(baseline->options);
}
