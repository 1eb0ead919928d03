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

/* A time that fits 32 bits. */
int parse_duration(const char *text, uint32_t *time_us);
const char *format_duration(uint32_t time_us, char text[VALUE_TEXT_MAX]);

/* The field that each shape takes: */
extern const struct shape shape_single; /* uint32_t */
extern const struct shape shape_mask;   /* uint32_t with bit N for item N */
extern const struct shape shape_range;  /* struct range */
extern const struct shape shape_pair;   /* Two uint32_t */
extern const struct shape shape_rates;  /* struct rate_list */
extern const struct shape shape_lanes;  /* A uint8_t for each lane */
extern const struct shape shape_text;   /* char[max + 1] */

extern const struct kind kind_format, kind_name, kind_description;
extern const struct kind kind_bool, kind_time, kind_turnaround, kind_hex_byte, kind_supplies;
extern const struct kind kind_revision, kind_max_rate, kind_lane_count, kind_read_interval;
extern const struct kind kind_sink_count, kind_levels, kind_lanes, kind_rates, kind_patterns;
extern const struct kind kind_uhbr_rates, kind_uhbr_interval, kind_ffe_presets;
extern const struct kind kind_repeater_count, kind_wake_timeout;
extern const struct kind kind_active, kind_porch, kind_polarity, kind_pixel_clock;
extern const struct kind kind_clock_range, kind_total_range, kind_refresh_range;
extern const struct kind kind_edid_source, kind_edid_name, kind_vendor, kind_product, kind_serial;
extern const struct kind kind_year, kind_millimetres, kind_depth, kind_gamma, kind_colour;
extern const struct kind kind_port_number;

#endif
