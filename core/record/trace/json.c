#include "core/record/trace/json.h"

#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/model/event_fields.h"

#include <stdlib.h>
#include <string.h>

#define REPLACEMENT_CHARACTER "\xef\xbf\xbd"
#define UTF8_SIZE_MAX 4U

/* By Jansson's own idea of UTF-8. 0 if no character starts here. */
static size_t character_size(const char *text)
{
	for (size_t size = 1; size <= UTF8_SIZE_MAX && text[size - 1]; size++) {
		json_t *character = json_stringn(text, size);

		if (character) {
			json_decref(character);
			return size;
		}
	}
	return 0;
}

json_t *text_to_json(const char *text)
{
	json_t *string = json_string(text);

	if (string)
		return string;

	size_t capacity = strlen(text) * strlen(REPLACEMENT_CHARACTER) + 1;
	char *buffer = malloc(capacity);

	if (!buffer)
		return NULL;

	struct line mended = line_open(buffer, capacity);

	while (*text) {
		size_t size = character_size(text);

		if (size)
			line_add_span(&mended, text, size);
		else
			line_add(&mended, REPLACEMENT_CHARACTER);
		text += size ? size : 1;
	}
	string = json_string(buffer);
	free(buffer);
	return string;
}

json_t *bytes_to_json(const uint8_t *bytes, size_t size)
{
	size_t capacity = size * strlen("00 ") + 1;
	char *buffer = malloc(capacity);

	if (!buffer)
		return NULL;

	struct line hex = line_open(buffer, capacity);

	line_add_bytes(&hex, bytes, size);

	json_t *string = json_string(buffer);

	free(buffer);
	return string;
}

/* Each kind of field, read into an event's bytes. */

union number {
	uint8_t u8;
	uint16_t u16;
	uint32_t u32;
	uint64_t u64;
};

static bool store_number(const json_t *value, uint8_t *place, size_t size)
{
	json_int_t given = json_integer_value(value);
	union number number = { .u64 = (uint64_t)given };

	if (!json_is_integer(value) || given < 0 ||
	    (size < sizeof(given) && number.u64 >> size * 8))
		return false;
	if (size == sizeof(number.u8))
		number.u8 = (uint8_t)given;
	else if (size == sizeof(number.u16))
		number.u16 = (uint16_t)given;
	else if (size == sizeof(number.u32))
		number.u32 = (uint32_t)given;
	memcpy(place, &number, size);
	return true;
}

static bool read_number(const struct event_field *field, const json_t *value, uint8_t *event)
{
	return store_number(value, event + field->offset, field->size);
}

static bool read_flag(const struct event_field *field, const json_t *value, uint8_t *event)
{
	event[field->offset] = json_is_true(value);
	return json_is_boolean(value);
}

static bool read_name(const struct event_field *field, const json_t *value, uint8_t *event)
{
	const char *name = json_string_value(value);

	if (!name || strcmp(name, "unknown") == 0)
		return false;
	for (unsigned code = 0; code <= UINT8_MAX; code++) {
		if (strcmp(name, field->name_of(code)) == 0) {
			event[field->offset] = (uint8_t)code;
			return true;
		}
	}
	return false;
}

static bool read_lanes(const struct event_field *field, const json_t *value, uint8_t *event)
{
	for (size_t lane = 0; lane < field->size; lane++) {
		if (!store_number(json_array_get(value, lane), event + field->offset + lane, 1))
			return false;
	}
	return json_array_size(value) == field->size;
}

static bool read_bytes(const struct event_field *field, const json_t *value, uint8_t *event)
{
	const char *hex = json_string_value(value);
	size_t size = 0;

	if (!hex || (*hex && parse_hex_bytes(hex, event + field->offset, field->size, &size) < 0))
		return false;
	event[field->count_offset] = (uint8_t)size;
	return true;
}

static bool read_text(const struct event_field *field, const json_t *value, uint8_t *event)
{
	const char *text = json_string_value(value);

	memcpy(event + field->offset, &text, sizeof(text));
	return text != NULL;
}

static const struct {
	bool (*read)(const struct event_field *field, const json_t *value, uint8_t *event);
	const char *expected;
} kinds[FIELD_KIND_COUNT] = {
	[FIELD_NUMBER] = { read_number, "a whole number within its range" },
	[FIELD_FLAG] = { read_flag, "true or false" },
	[FIELD_NAME] = { read_name, "a known name" },
	[FIELD_LANES] = { read_lanes, "four numbers from 0 to 255" },
	[FIELD_BYTES] = { read_bytes, "the hex bytes of one AUX message" },
	[FIELD_TEXT] = { read_text, "a string" },
};

static json_t *field_to_json(const struct event_field *field, const struct dpsink_event *event)
{
	const uint8_t *bytes = (const uint8_t *)event + field->offset;

	_Static_assert(LANES_MAX == 4, "one number for each lane");
	switch (field->kind) {
	case FIELD_NUMBER:
		return json_integer((json_int_t)event_field_number(field, event));
	case FIELD_FLAG:
		return json_boolean(*bytes);
	case FIELD_LANES:
		return json_pack("[iiii]", bytes[0], bytes[1], bytes[2], bytes[3]);
	case FIELD_BYTES:
		return bytes_to_json(bytes, ((const uint8_t *)event)[field->count_offset]);
	default:
		return text_to_json(event_field_text(field, event));
	}
}

static bool write_fields(json_t *object, const struct event_field *field,
			 const struct dpsink_event *event)
{
	for (; field->key; field++) {
		if (!field->bit &&
		    json_object_set_new_nocheck(object, field->key, field_to_json(field, event)))
			return false;
	}
	return true;
}

static int read_fields(const json_t *object, const struct event_field *field,
		       struct dpsink_event *event)
{
	for (; field->key; field++) {
		const json_t *value = json_object_get(object, field->key);

		if (field->bit || (!value && field->is_optional))
			continue;
		if (!kinds[field->kind].read(field, value, (uint8_t *)event))
			return fail(DPSINK_ERROR_INPUT, "an event's \"%s\" must be %s", field->key,
				    kinds[field->kind].expected);
	}
	return DPSINK_OK;
}

static json_t *description_to_json(const struct description *description)
{
	return json_pack("{so so so}", "topic", text_to_json(description->topic), "summary",
			 text_to_json(description->summary.text), "details",
			 text_to_json(description->details.text));
}

json_t *event_to_json(const struct dpsink_event *event, const struct description *description)
{
	json_t *object = json_object();

	if (write_fields(object, common_event_fields, event) &&
	    write_fields(object, event_type_at(event->type)->fields, event) &&
	    (!description ||
	     json_object_set_new(object, "description", description_to_json(description)) == 0))
		return object;
	json_decref(object);
	return NULL;
}

int event_from_json(const json_t *object, struct dpsink_event *event)
{
	memset(event, 0, sizeof(*event));

	int result = read_fields(object, common_event_fields, event);

	return result < 0 ? result : read_fields(object, event_type_at(event->type)->fields, event);
}
