/* Where each member of an event's JSON form lives in struct dpsink_event. */
#ifndef CORE_MODEL_JSON_FIELDS_H
#define CORE_MODEL_JSON_FIELDS_H

#include <stdbool.h>
#include <stddef.h>

enum field_kind {
	FIELD_NUMBER,
	FIELD_FLAG,
	FIELD_NAME,  /* A value of an enum */
	FIELD_LANES, /* A number for each lane */
	FIELD_BYTES, /* Wire bytes, whose count is another member */
	FIELD_TEXT,
	FIELD_KIND_COUNT,
};

struct event_field {
	const char *key; /* NULL ends a table */
	enum field_kind kind;
	size_t offset, size;
	size_t count_offset;
	const char *(*name_of)(unsigned value);
	bool is_optional; /* Older traces lack it, and it then reads as 0 */
};

/* What every event has, its type included. */
extern const struct event_field common_event_fields[];

/* The rest. The table is empty for an unknown type. */
const struct event_field *event_fields_of(unsigned type);

#endif
