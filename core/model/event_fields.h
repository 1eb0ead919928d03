/*
 * The fields of each type of event: their names in JSON and in scripts, and their places in the
 * struct and in a USB frame. Freestanding; the firmware links it.
 */
#ifndef CORE_MODEL_EVENT_FIELDS_H
#define CORE_MODEL_EVENT_FIELDS_H

#include "core/model/event.h"

/* Sets of types are masks of EVENT_BIT(). */
#define EVENT_TYPES_MAX 32U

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
	uint8_t kind;    /* enum field_kind */
	uint8_t offset, size;
	uint8_t count_offset; /* Of FIELD_BYTES */
	const char *(*name_of)(unsigned value);
	const char *alias; /* A second name, for scripts */
	uint8_t usb_at;    /* In the body of a USB event */
	uint8_t valid;     /* Bit N: a sink can give the value N. With 0, any */
	uint8_t bit;       /* Not 0 for a flag that shows scripts one bit of another field */
	bool is_optional;  /* Older traces and firmware lack it, and it then reads as 0 */
};

struct event_type {
	const char *name;
	const struct event_field *fields;
	bool is_on_usb;
	/*
	 * It is a part's whole state, in numbers, flags and names, which `status` shows. A first
	 * field of 0 means that the sink has no such part.
	 */
	bool is_status;
};

/* What every event has, its type included. */
extern const struct event_field common_event_fields[];

/* For a number that is no type, one named "unknown" that has no fields. */
const struct event_type *event_type_at(unsigned type);

/* The value of a FIELD_NUMBER, FIELD_FLAG or FIELD_NAME. */
uint64_t event_field_number(const struct event_field *field, const struct dpsink_event *event);

/* The value of a FIELD_NAME or FIELD_TEXT. Never NULL. */
const char *event_field_text(const struct event_field *field, const struct dpsink_event *event);

/* Names, which are "unknown" for a value outside the enum. */
const char *milestone_name(unsigned milestone); /* Such as "video-on" */
const char *power_state_name(unsigned power);   /* Such as "D0" */
const char *video_verdict_name(unsigned verdict);

#define NAME_IN(names, value)                                                                      \
	((value) < sizeof(names) / sizeof(*(names)) ? (names)[value] : "unknown")

#endif
