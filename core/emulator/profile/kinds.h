/* The kinds of value that settings take: how each is read into a field and written back. */
#ifndef CORE_EMULATOR_PROFILE_KINDS_H
#define CORE_EMULATOR_PROFILE_KINDS_H

#include "core/base/parse.h"

#include <stdio.h>

struct kind;

/* How a field is laid out: one item, a range of them, a list. */
struct shape {
	/* A failure may spoil the field. */
	int (*read)(const struct kind *kind, const char *text, void *field);
	void (*print)(const struct kind *kind, const void *field, FILE *stream);
};

struct choice {
	const char *name; /* NULL ends a table */
	uint32_t value;
};

struct kind {
	const struct shape *shape;
	int (*parse)(const char *text, uint32_t *value); /* An item; NULL takes a whole number */
	const char *(*format)(uint32_t value, char text[VALUE_TEXT_MAX]);
	uint32_t min, max;              /* Of an item unless both are 0, or of a text's length */
	const char *unset;              /* The word for a field of zeros, if they have a meaning */
	const struct choice *choices;   /* The only items, if they are few */
	int (*check)(const char *text); /* A further rule for a text */
};

/* clang-format off */
#define CHOICES(...) .choices = (const struct choice[]){ __VA_ARGS__, { NULL, 0 } }
/* clang-format on */

/* One item of a struct kind, in the form that parse_list() takes. */
int parse_item(const void *context, const char *text, uint32_t *value);
int parse_choice(const struct choice *choices, const char *text, uint32_t *value);

/* A time that fits 32 bits. */
int parse_duration(const char *text, uint32_t *time_us);
const char *format_duration(uint32_t time_us, char text[VALUE_TEXT_MAX]);

/* The field that each shape takes: */
extern const struct shape shape_single; /* uint32_t */
extern const struct shape shape_mask;   /* uint32_t with bit N for item N */
extern const struct shape shape_range;  /* struct range */
extern const struct shape shape_span;   /* The same, but equal ends are written once */
extern const struct shape shape_pair;   /* Two uint32_t */
extern const struct shape shape_rates;  /* struct rate_list */
extern const struct shape shape_lanes;  /* A uint8_t for each lane */
extern const struct shape shape_text;   /* char[max + 1] */

extern const struct kind kind_edid_name, kind_vendor, kind_format, kind_bool, kind_hex_byte;
extern const struct kind kind_lanes, kind_time, kind_turnaround, kind_max_rate, kind_gamma;
extern const struct kind kind_pixel_clock, kind_branch_clock, kind_port_number, kind_active;
extern const struct kind kind_porch, kind_millimetres, kind_uhbr_interval, kind_wake_timeout;
extern const struct kind kind_clock_range, kind_refresh_range, kind_total_range, kind_levels;
extern const struct kind kind_rates, kind_colour, kind_patterns, kind_uhbr_rates, kind_lane_count;
extern const struct kind kind_read_interval, kind_polarity, kind_tries, kind_late_bits;
extern const struct kind kind_i2c_speed;

#endif
