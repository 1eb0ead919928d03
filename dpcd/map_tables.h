/* The notation of the map's tables. Freestanding. */
#ifndef DPCD_MAP_TABLES_H
#define DPCD_MAP_TABLES_H

#include "dpcd/map.h"

/* What the bits of a register mean. */
enum dpcd_format {
	DPCD_FORMAT_END, /* Closes a register's list of fields */
	/* Bits of one byte: */
	DPCD_FORMAT_FLAG,
	DPCD_FORMAT_NUMBER,
	DPCD_FORMAT_CHOICE,  /* A value of 0 that has no name means "none" */
	DPCD_FORMAT_VERSION, /* Major and minor in the high and the low nibble */
	/* The whole register: */
	DPCD_FORMAT_WORDS, /* Little-endian, 16 bits each */
	DPCD_FORMAT_PAIR,  /* 16 bits, the high byte first */
	DPCD_FORMAT_OUI,
	DPCD_FORMAT_TEXT,
};

/* A list of these ends with a NULL name. */
struct dpcd_choice {
	uint8_t value; /* Shifted down to bit 0 */
	const char *name;
};

struct dpcd_field {
	enum dpcd_format format;
	uint16_t mask;
	uint16_t scale; /* Of a number or a word: how many units one step is */
	const char *name;
	const char *unit;
	const struct dpcd_choice *choices;
};

/* A run of registers in address order. */
struct dpcd_area {
	const struct dpcd_register *registers;
	size_t count;
};

extern const struct dpcd_area dpcd_capability_area;
extern const struct dpcd_area dpcd_configuration_area;
extern const struct dpcd_area dpcd_status_area;
extern const struct dpcd_area dpcd_device_area;
extern const struct dpcd_area dpcd_esi_area;
extern const struct dpcd_area dpcd_extended_capability_area;
extern const struct dpcd_area dpcd_extension_area;
extern const struct dpcd_area dpcd_repeater_area;

/* Fields that registers of several areas share. */
extern const struct dpcd_field dpcd_version_fields[];
extern const struct dpcd_field dpcd_oui_fields[];
extern const struct dpcd_field dpcd_text_fields[];
extern const struct dpcd_field dpcd_link_rate_fields[];
extern const struct dpcd_field dpcd_lane_count_fields[];
extern const struct dpcd_field dpcd_coding_fields[];
extern const struct dpcd_field dpcd_i2c_speed_fields[];
extern const struct dpcd_field dpcd_read_interval_fields[];
extern const struct dpcd_field dpcd_uhbr_rate_fields[];
extern const struct dpcd_field dpcd_uhbr_interval_fields[];
extern const struct dpcd_field dpcd_pattern_fields[];
extern const struct dpcd_field dpcd_drive_fields[];
extern const struct dpcd_field dpcd_lane0_1_fields[];
extern const struct dpcd_field dpcd_lane2_3_fields[];
extern const struct dpcd_field dpcd_align_fields[];
extern const struct dpcd_field dpcd_adjust0_1_fields[];
extern const struct dpcd_field dpcd_adjust2_3_fields[];
extern const struct dpcd_field dpcd_error_count_fields[];
extern const struct dpcd_field dpcd_fec_capability_fields[];
extern const struct dpcd_field dpcd_fec_status_fields[];
extern const struct dpcd_field dpcd_table_status_fields[];
extern const struct dpcd_field dpcd_uhbr_table_status_fields[];

/* clang-format off */
#define AREA(table) { table, sizeof(table) / sizeof((table)[0]) }

/* Registers: read-only, read-write, and write-1-clears. */
#define RO(address, size, name, fields)  { address, name, DPCD_READ_ONLY, size, 0, fields }
#define RW(address, size, name, fields)  { address, name, DPCD_READ_WRITE, size, 0, fields }
#define W1C(address, size, name, fields) { address, name, DPCD_WRITE_1_CLEARS, size, 0, fields }

#define FIELD_LIST(...) { __VA_ARGS__, { .format = DPCD_FORMAT_END } }
#define FIELDS(...)     (const struct dpcd_field[])FIELD_LIST(__VA_ARGS__)

#define FLAG(mask, name)                 { DPCD_FORMAT_FLAG, mask, 1, name, NULL, NULL }
#define NUMBER(mask, name)               { DPCD_FORMAT_NUMBER, mask, 1, name, NULL, NULL }
#define MEASURE(mask, name, scale, unit) { DPCD_FORMAT_NUMBER, mask, scale, name, unit, NULL }
#define WORDS(mask, name, scale, unit)   { DPCD_FORMAT_WORDS, mask, scale, name, unit, NULL }
#define PAIR(mask, name, unit)           { DPCD_FORMAT_PAIR, mask, 1, name, unit, NULL }
#define WHOLE(format)                    { format, 0xff, 1, NULL, NULL, NULL }
#define CHOICE_OF(mask, name, choices)   { DPCD_FORMAT_CHOICE, mask, 1, name, NULL, choices }
#define CHOICE(mask, name, ...) \
	CHOICE_OF(mask, name, ((const struct dpcd_choice[]){ __VA_ARGS__, { 0, NULL } }))
/* clang-format on */

#endif
