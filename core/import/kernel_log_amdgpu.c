/* amdgpu's [HW_LINK_TRAINING] log: rows of "ADDRESS name = value", in hex without padding. */
#include "core/import/kernel_log_forms.h"

#include "core/base/array.h"
#include "core/import/kernel_log_scan.h"
#include "dpcd/link.h"

#define REPEATERS_START 0xf0000U
#define FIELDS_MAX 4U

enum row_kind {
	ROW_PAIR, /* Two rows that are one read */
	ROW_FIELDS,
	ROW_RATE,
	ROW_PATTERN,
	ROW_DRIVE,
};

struct field {
	const char *name;
	unsigned shift;
	unsigned limit;
};

static const struct row {
	enum row_kind kind;
	uint32_t address; /* The sink's; a repeater's is in its own block */
	struct field fields[FIELDS_MAX];
} rows[] = {
	{ ROW_PAIR, 0x202, { { "Lane01Status", 0, 0xff }, { "Lane23Status", 8, 0xff } } },
	{ ROW_PAIR,
	  0x206,
	  { { "Lane01AdjustRequest", 0, 0xff }, { "Lane23AdjustRequest", 8, 0xff } } },
	{ ROW_RATE, 0x100, { { "rate", 0, 0xfff } } },
	{ ROW_FIELDS, 0x101, { { "lane", 0, 4 }, { "framing", 7, 1 } } },
	{ ROW_PATTERN, 0x102, { { "pattern", 0, 0xf } } },
	{ ROW_DRIVE,
	  0x103,
	  { { "VS set", 0, 3 },
	    { "PE set", 3, 3 },
	    { "max VS Reached", 2, 1 },
	    { "max PE Reached", 5, 1 } } },
	{ ROW_FIELDS, 0x107, { { "spread", 0, 0xff } } },
	{ ROW_FIELDS, 0x108, { { "MAIN_LINK_CHANNEL_CODING_SET", 0, 0xff } } },
	{ ROW_FIELDS, 0x115, { { "rate set", 0, 7 } } },
};

/* Reads the address before a row's name. Returns where it begins, or NULL. */
static const char *read_address(const char *text, const char *name, uint32_t *address)
{
	const char *at = scan_blanks_back(text, name);
	unsigned digits = 0;

	*address = 0;
	for (; at > text && digits < 5 && (hex_digit_value(at[-1]) >= 0 || scan_is_break(at[-1]));
	     at--)
		if (!scan_is_break(at[-1]))
			*address |= (uint32_t)hex_digit_value(at[-1]) << (4 * digits++);
	const char *prefix = scan_words_back(text, at, "0x");

	if (!prefix)
		*address &= 0xfff; /* Any more digits are the end of the row before */
	if (digits < 3)
		return NULL;
	return prefix ? prefix : scan_blanks(at);
}

static bool read_value(struct log_match *match, const struct field *field, uint32_t *bits)
{
	const char *at = scan_blanks(match->end);
	uint32_t value = 0;
	unsigned digits = 0;

	for (; hex_digit_value(*at) >= 0 && value <= field->limit; digits++) {
		const char *next = scan_breaks(at + 1);

		value = value << 4 | (uint32_t)hex_digit_value(*at++);
		/* A lone digit on the next line is the rest of this number. */
		if (value << 4 <= field->limit && hex_digit_value(*next) >= 0 &&
		    (next[1] == '\0' || scan_is_break(next[1])))
			at = next;
	}
	match->end = at;
	*bits |= value << field->shift;
	if (*scan_breaks(at) == '\0' && !match->is_final)
		return false;
	return digits > 0 && value <= field->limit && *at <= ' ';
}

static bool read_fields(struct log_match *match, const struct row *row, uint32_t *bits)
{
	for (size_t i = 0; i < FIELDS_MAX && row->fields[i].name; i++) {
		uint64_t address;

		if (i > 0 && row->kind == ROW_PAIR &&
		    (!scan_words(&match->end, "0x") ||
		     scan_number(&match->end, 16, 5, &address) == 0 ||
		     address != match->record.address + 1))
			return false;
		if (!scan_words(&match->end, row->fields[i].name) || !scan_equals(&match->end) ||
		    !read_value(match, &row->fields[i], bits))
			return false;
	}
	return true;
}

static enum log_outcome match_row(struct log_match *match, const struct row *row)
{
	struct log_record *record = &match->record;
	uint32_t bits = 0;

	match->form = LOG_FORM_AMDGPU;
	match->is_named = false;
	if (!read_fields(match, row, &bits))
		return log_match_stopped(match);
	/* The driver prints a UHBR rate in units of 10 Mbit/s, and any other as its code. */
	for (int code = 1; row->kind == ROW_RATE && bits > UINT8_MAX && code <= UINT8_MAX;
	     code <<= 1)
		if (bits * 10 == dpcd_uhbr_rate_mbps(code))
			bits = (uint32_t)code;
	/* Where it prints "0x", the driver also turns scrambling off for TPS1 to TPS3, unprinted.
	 */
	if (row->kind == ROW_PATTERN && bits >= 1 && bits <= 3 && *match->start == '0')
		bits |= SCRAMBLING_DISABLE;
	if (row->kind != ROW_PAIR && bits > UINT8_MAX)
		return LOG_DAMAGED;
	record->kind = row->kind == ROW_PAIR ? LOG_RECORD_READ : LOG_RECORD_WRITE;
	record->size = row->kind == ROW_PAIR ? 2 : 1;
	record->result = (int)record->size;
	record->data[0] = (uint8_t)bits;
	record->data[1] = (uint8_t)(bits >> 8);
	return LOG_FOUND;
}

enum log_outcome log_match_amdgpu(struct log_match *match, const char *equals)
{
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		const struct row *row = &rows[i];
		const char *name = scan_words_back(match->text, equals, row->fields[0].name);
		uint32_t address;

		match->start = name ? read_address(match->text, name, &address) : NULL;
		if (!match->start)
			continue;
		/* Written along with the pattern, the drive settings are shown at its address. */
		if (row->kind == ROW_DRIVE && (address == DPCD_TRAINING_PATTERN_SET ||
					       (address >= REPEATERS_START && address % 16 == 0)))
			address++;
		if (address != row->address && address < REPEATERS_START)
			continue;
		match->record.address = address;
		match->end = name;
		return match_row(match, row);
	}
	return LOG_NO_RECORD;
}
