/* The public calls on commands. A result is kept as strings: key, value, key, value, "". */
#include "core/base/error.h"
#include "core/emulator/control/commands.h"
#include "core/emulator/state.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define DEPTH_MAX 4U

struct flattener {
	FILE *stream;
	size_t depth;
	struct level {
		const char *key; /* NULL in a list, where the index stands for it */
		size_t index, items;
	} levels[DEPTH_MAX];
};

static void name_member(struct flattener *flattener, const char *key)
{
	struct level *level = &flattener->levels[flattener->depth];

	level->key = key;
	level->index = level->items++;
}

static FILE *write_key(struct flattener *flattener, const char *key)
{
	name_member(flattener, key);
	for (size_t i = 0; i <= flattener->depth; i++) {
		const struct level *level = &flattener->levels[i];

		if (level->key)
			fputs(level->key, flattener->stream);
		else
			fprintf(flattener->stream, "%zu", level->index);
		fputc(i < flattener->depth ? '.' : '\0', flattener->stream);
	}
	return flattener->stream;
}

static void write_text(void *user, const char *key, const char *value)
{
	fprintf(write_key(user, key), "%s%c", value, '\0');
}

static void write_number(void *user, const char *key, uint64_t value)
{
	fprintf(write_key(user, key), "%" PRIu64 "%c", value, '\0');
}

static void write_flag(void *user, const char *key, bool value)
{
	write_text(user, key, value ? "true" : "false");
}

static void write_bytes(void *user, const char *key, const uint8_t *data, size_t size)
{
	FILE *stream = write_key(user, key);

	for (size_t i = 0; i < size; i++)
		fprintf(stream, "%s%02x", i ? " " : "", data[i]);
	fputc('\0', stream);
}

static void open_member(void *user, const char *key, bool is_list)
{
	struct flattener *flattener = user;

	(void)is_list;
	name_member(flattener, key);
	flattener->levels[++flattener->depth].items = 0;
}

static void close_member(void *user)
{
	((struct flattener *)user)->depth--;
}

static int run_line(struct dpsink *sink, char *line, const struct result_writer *writer)
{
	struct control_parameter parameters[CONTROL_PARAMETERS_MAX + 1];
	struct control_call call = { .parameters = parameters };
	char *word;
	char *value;
	int result = parameter_next_word(&line, &word);

	if (result < 0)
		return result;
	if (!word)
		return fail(DPSINK_ERROR_INPUT, "no command given");
	call.name = word;
	/* One parameter too many is kept, for control_execute() to refuse. */
	while (call.count <= CONTROL_PARAMETERS_MAX) {
		result = parameter_next(&line, &word, &value);
		if (result < 0)
			return parameter_blame(result, call.name);
		if (!word)
			break;
		parameters[call.count++] = (struct control_parameter){ word, value, false };
	}
	return control_execute(sink, &call, writer);
}

int dpsink_command(struct dpsink *sink, const char *line)
{
	char *text = NULL;
	size_t size;
	char *copy = strdup(line ? line : "");
	struct flattener flattener = { .stream = open_memstream(&text, &size) };
	struct result_writer writer = { write_text,  write_number, write_flag, write_bytes,
					open_member, close_member, &flattener };
	int result = copy && flattener.stream ? run_line(sink, copy, &writer) : fail_memory();

	/* Closing the stream adds the empty key that ends the result. */
	if (flattener.stream && fclose(flattener.stream) != 0)
		result = fail_memory();
	if (result < 0) {
		free(text);
		text = NULL;
	}
	free(sink->result);
	sink->result = text;
	free(copy);
	return result;
}

const char *dpsink_command_result(const struct dpsink *sink, const char *key)
{
	const char *member = sink->result;

	while (key && member && *member) {
		const char *value = member + strlen(member) + 1;

		if (strcmp(member, key) == 0)
			return value;
		member = value + strlen(value) + 1;
	}
	return NULL;
}
