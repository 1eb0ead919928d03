/*
 * inih cuts long lines and names short without a word, takes an indented key for a continuation
 * and gives its handler no line number. Its build options differ between systems. So it is fed a
 * line at a time, unindented and only as far as the value, and the values are taken from the text.
 */
#include "core/emulator/profile/ini.h"

#include "core/base/error.h"
#include "core/base/text.h"

#include <ini.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t"
/* inih keeps 49 bytes of a section or a name. */
#define NAME_LENGTH_MAX 44U

struct parser {
	const char *next; /* The first unread line */
	size_t line;
	const char *value; /* On the present line */
	size_t indent;     /* Of the present line */
	bool awaits_entry; /* The present line holds a key, not a heading */
	char *out;         /* The end of the last value */
	struct ini_entries *entries;
	int result;
};

static bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static bool ends_line(const char *text)
{
	text += strspn(text, BLANKS);
	return strchr(";#\n", *text) != NULL;
}

/* A '#' needs a blank on both sides, so that "Panel #2" stays whole. */
static size_t length_before_comment(const char *text)
{
	size_t length = 0;

	for (; text[length] && text[length] != '\n'; length++) {
		bool after_blank = length == 0 || is_blank(text[length - 1]);

		if (after_blank && (text[length] == ';' ||
				    (text[length] == '#' && strchr(TEXT_BLANKS, text[length + 1]))))
			break;
	}
	return length;
}

static const char *take_line(struct parser *parser)
{
	const char *line = parser->next;

	parser->next += strcspn(line, "\n");
	parser->next += *parser->next == '\n';
	parser->line++;
	return line;
}

static int append_quoted(struct parser *parser, const char *text)
{
	for (text++; *text != '"' || text[1] == '"'; text += *text == '"' ? 2 : 1) {
		if (!*text || *text == '\n')
			return fail(DPSINK_ERROR_INPUT, "the closing quote is missing");
		*parser->out++ = *text;
	}
	if (!ends_line(text + 1))
		return fail(
			DPSINK_ERROR_INPUT,
			"text follows the closing quote; quote the whole value, and double each quote in it");
	return DPSINK_OK;
}

static int append_value(struct parser *parser, const char *text)
{
	size_t length = length_before_comment(text);
	const char *end = text + length;

	text = text_trim(text, &length);
	if (length && *text == '"')
		return append_quoted(parser, text);
	if (*end == ';' || *end == '#') {
		struct ini_entry *entry = &parser->entries->items[parser->entries->count - 1];

		entry->comment_mark = *end;
		entry->comment_is_plain = *end == ';' && is_blank(end[1]);
	}
	memcpy(parser->out, text, length);
	parser->out += length;
	return DPSINK_OK;
}

static bool continues_value(const struct parser *parser, const char *line)
{
	size_t indent = strspn(line, BLANKS);

	return indent > parser->indent && line[indent] != '[' &&
	       !memchr(line, '=', length_before_comment(line));
}

static int read_value(struct parser *parser)
{
	const char *start = parser->out;
	int result = append_value(parser, parser->value);

	while (result == DPSINK_OK && *parser->next) {
		if (ends_line(parser->next)) {
			take_line(parser);
			continue;
		}
		if (!continues_value(parser, parser->next))
			break;
		if (parser->out > start)
			*parser->out++ = ' ';
		result = append_value(parser, take_line(parser));
	}
	*parser->out++ = '\0';
	return result;
}

static int add_entry(struct parser *parser, const char *section, const char *name)
{
	struct ini_entries *entries = parser->entries;
	size_t section_length = strlen(section);

	if (entries->count == INI_ENTRIES_MAX)
		return fail(DPSINK_ERROR_LIMIT, "more than the limit of %u settings",
			    INI_ENTRIES_MAX);

	struct ini_entry *entry = &entries->items[entries->count++];

	section = text_trim(section, &section_length);
	snprintf(entry->key, sizeof(entry->key), "%.*s%s%s", (int)section_length, section,
		 section_length ? "." : "", name);
	entry->line = parser->line;
	entry->value = parser->out;
	return read_value(parser);
}

static int on_entry(void *user, const char *section, const char *name, const char *value)
{
	struct parser *parser = user;

	(void)value;
	if (parser->awaits_entry && name)
		parser->result = add_entry(parser, section, name);
	return parser->result == DPSINK_OK;
}

/* Finds the part of a line that inih is to see: a heading, or a name and its separator. */
static int measure_head(struct parser *parser, const char *line, size_t *length)
{
	bool is_heading = *line == '[';
	size_t end = strcspn(line, is_heading ? "];\n" : "=:;\n");
	size_t name_length = end;

	text_trim(line, &name_length);
	if (is_heading && (line[end] != ']' || !ends_line(line + end + 1)))
		return fail(DPSINK_ERROR_INPUT,
			    "a section's heading stands alone on its line, as in [channel]");
	if (!is_heading && (end == 0 || (line[end] != '=' && line[end] != ':')))
		return fail(
			DPSINK_ERROR_INPUT,
			"expected \"name = value\" or \"[section]\"; a value that goes on from the line above must be indented");
	if (name_length > NAME_LENGTH_MAX)
		return fail(DPSINK_ERROR_INPUT,
			    "\"%.20s...\" is too long to be a setting or a section", line);
	parser->awaits_entry = !is_heading;
	parser->value = line + end + 1;
	*length = name_length;
	return DPSINK_OK;
}

static char *feed_line(char *buffer, int size, void *user)
{
	struct parser *parser = user;
	size_t length = 0;

	while (parser->result == DPSINK_OK && *parser->next) {
		const char *line = take_line(parser);

		if (ends_line(line))
			continue;
		parser->indent = strspn(line, BLANKS);
		line += parser->indent;
		parser->result = measure_head(parser, line, &length);
		if (parser->result < 0)
			break;
		snprintf(buffer, (size_t)size, "%.*s%c\n", (int)length, line, parser->value[-1]);
		return buffer;
	}
	return NULL;
}

int ini_read(const char *text, const char *label, struct ini_entries *entries)
{
	/* The shortest entry, "a=" and a line end, takes three bytes. */
	size_t size = strlen(text) + 1;
	size_t capacity = size / 3 < INI_ENTRIES_MAX ? size / 3 + 1 : INI_ENTRIES_MAX;

	*entries =
		(struct ini_entries){ calloc(capacity, sizeof(struct ini_entry)), 0, malloc(size) };
	if (!entries->items || !entries->values)
		return fail_memory();

	struct parser parser = { .next = text, .out = entries->values, .entries = entries };

	if (ini_parse_stream(feed_line, &parser, on_entry, &parser) != 0 &&
	    parser.result == DPSINK_OK)
		return fail(DPSINK_ERROR_INPUT, "%s: not an INI file", label);
	if (parser.result < 0)
		error_prefix("%s:%zu: ", label, parser.line);
	return parser.result;
}

void ini_entries_free(struct ini_entries *entries)
{
	free(entries->items);
	free(entries->values);
}

void ini_print_value(const char *value, FILE *stream)
{
	size_t length = length_before_comment(value);

	text_trim(value, &length);
	if (length > 0 && length == strlen(value) && *value != '"') {
		fputs(value, stream);
		return;
	}
	fputc('"', stream);
	for (; *value; value++) {
		if (*value == '"')
			fputc('"', stream);
		fputc(*value, stream);
	}
	fputc('"', stream);
}
