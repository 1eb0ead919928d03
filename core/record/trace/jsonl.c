/* Writes a header line, then one event a line. */

#include "core/model/event_fields.h"
#include "core/record/capture/recording.h"
#include "core/record/trace/format.h"
#include "core/record/trace/json.h"

#include <stdlib.h>
#include <string.h>

/* ASCII survives any editor's idea of an encoding. */
#define DUMP_FLAGS (JSON_COMPACT | JSON_ENSURE_ASCII)
#define USUAL_LINE_MAX 1024U

/* Takes the object, which may be NULL. */
static bool put_line(FILE *file, json_t *object)
{
	char line[USUAL_LINE_MAX];
	size_t size = json_dumpb(object, line, sizeof(line), DUMP_FLAGS);

	if (size > sizeof(line))
		json_dumpf(object, file, DUMP_FLAGS);
	else
		fwrite(line, 1, size, file);
	if (size)
		fputc('\n', file);
	json_decref(object);
	return size > 0;
}

static bool set_beside(json_t *object, const char *key, const char *suffix, json_t *value)
{
	char name[JSONL_KEY_MAX];

	snprintf(name, sizeof(name), "%s%s", key, suffix);
	return json_object_set_new(object, name, value) == 0;
}

static bool keep_bytes(json_t *object, const char *key, const char *text)
{
	return strcmp(json_string_value(json_object_get(object, key)), text) == 0 ||
	       set_beside(object, key, JSONL_BYTES_SUFFIX,
			  bytes_to_json((const uint8_t *)text, strlen(text)));
}

static bool keep_text(json_t *object, const char *key, const char *text)
{
	if (strlen(text) <= JSONL_TEXT_MAX)
		return keep_bytes(object, key, text);

	char *start = strndup(text, JSONL_TEXT_MAX);
	bool is_kept = start && json_object_set_new(object, key, text_to_json(start)) == 0 &&
		       keep_bytes(object, key, start) &&
		       set_beside(object, key, "_cut", json_true());

	free(start);
	return is_kept;
}

static json_t *event_line(const struct dpsink_event *event)
{
	json_t *object = event_to_json(event, NULL);

	for (const struct event_field *field = event_type_at(event->type)->fields;
	     object && field->key; field++) {
		if (field->kind == FIELD_TEXT &&
		    !keep_text(object, field->key, event_field_text(field, event))) {
			json_decref(object);
			return NULL;
		}
	}
	return object;
}

static void *open_jsonl(FILE *file, const char *title)
{
	json_t *header =
		json_pack("{ss si ss so}", "format", JSONL_FORMAT, "version", JSONL_VERSION,
			  "writer", "dpsink " DPSINK_VERSION, "title", text_to_json(title));

	return put_line(file, header) ? file : NULL;
}

static void write_jsonl(void *file, const struct dpsink_event *event)
{
	/* Even with no memory, the trace admits that it lacks an event. */
	if (!put_line(file, event_line(event)))
		fprintf(file,
			"{\"time_us\":%llu,\"type\":\"gap\",\"incidental\":false,"
			"\"lost_count\":1}\n",
			(unsigned long long)event->time_us);
}

const struct trace_format trace_format_jsonl = {
	.extensions = { ".jsonl" },
	.help = "Every event, as JSON Lines; decode reads it",
	.reader = &recording_jsonl,
	.keeps_every_event = true,
	.open = open_jsonl,
	.write = write_jsonl,
};
