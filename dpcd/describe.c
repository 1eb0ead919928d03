#include "dpcd/describe.h"

#include "dpcd/map.h"
#include "dpcd/map_tables.h"

#include <string.h>

/* The part of a transfer that lies in one register, or in one gap between registers. */
struct piece {
	const struct dpcd_register *in; /* NULL in a gap */
	uint32_t address;
	const uint8_t *bytes;
	size_t size;
	bool is_128b132b;
};

/* clang-format off */
/* 128b/132b gives the training registers other meanings. */
static const struct {
	const struct dpcd_field *usual, *instead;
} uhbr_meanings[] = {
	{ dpcd_table_status_fields, dpcd_uhbr_table_status_fields },
	{ dpcd_pattern_fields, FIELDS(
		CHOICE(TRAINING_PATTERN_MASK, NULL, { TRAINING_PATTERN_DISABLE, "training off" },
		       { TRAINING_PATTERN_1, "TPS1" }, { TRAINING_PATTERN_2, "TPS2" },
		       { TRAINING_PATTERN_2_CDS, "TPS2_CDS" })) },
	{ dpcd_drive_fields, FIELDS(NUMBER(0x0f, "preset")) },
	{ dpcd_adjust0_1_fields, FIELDS(NUMBER(0x0f, "lane0 preset"), NUMBER(0xf0, "lane1 preset")) },
	{ dpcd_adjust2_3_fields, FIELDS(NUMBER(0x0f, "lane2 preset"), NUMBER(0xf0, "lane3 preset")) },
};
/* clang-format on */

static const struct dpcd_field *fields_of(const struct piece *piece)
{
	for (size_t i = 0; i < sizeof(uhbr_meanings) / sizeof(*uhbr_meanings); i++) {
		if (piece->is_128b132b && piece->in->fields == uhbr_meanings[i].usual)
			return uhbr_meanings[i].instead;
	}
	return piece->in->fields;
}

static void add_name(struct line *line, const struct dpcd_register *in, uint32_t address)
{
	if (!in) {
		line_add_hex(line, address, 5);
		return;
	}
	line_add(line, in->name);
	if (address != in->address) {
		line_add(line, "+");
		line_add_number(line, address - in->address);
	}
}

void dpcd_describe_range(struct line *line, uint32_t address, size_t size)
{
	uint32_t end = address + (uint32_t)(size ? size - 1 : 0);
	const struct dpcd_register *first = dpcd_find(address);
	const struct dpcd_register *last = dpcd_find(end);

	add_name(line, first, address);
	if (last != first || (!last && end != address)) {
		line_add(line, "..");
		add_name(line, last, last ? last->address : end);
	}
}

static void add_label(struct line *line, const struct dpcd_field *field)
{
	line_add(line, " ");
	if (field->name) {
		line_add(line, field->name);
		line_add(line, "=");
	}
}

static void add_number(struct line *line, const struct dpcd_field *field, unsigned value)
{
	add_label(line, field);
	line_add_number(line, (uint64_t)value * field->scale);
	if (field->unit) {
		line_add(line, " ");
		line_add(line, field->unit);
	}
}

static void add_choice(struct line *line, const struct dpcd_field *field, unsigned value)
{
	const struct dpcd_choice *choice = field->choices;

	while (choice->name && choice->value != value)
		choice++;
	if (!choice->name && value == 0)
		return;
	add_label(line, field);
	if (choice->name) {
		line_add(line, choice->name);
	} else {
		line_add_hex(line, value, 2);
		line_add(line, " (reserved)");
	}
}

static void add_words(struct line *line, const struct dpcd_field *field, const struct piece *piece)
{
	for (size_t i = 0; i + 1 < piece->size; i += 2) {
		unsigned word =
			(piece->bytes[i] | (unsigned)piece->bytes[i + 1] << 8) & field->mask;

		if (word == 0)
			continue;
		if (i > 0)
			line_add(line, ",");
		add_number(line, field, word);
	}
}

static void add_oui(struct line *line, const struct piece *piece)
{
	for (size_t i = 0; i < piece->size; i++) {
		line_add(line, i == 0 ? " " : "-");
		line_add_bytes(line, piece->bytes + i, 1);
	}
}

static void add_quoted(struct line *line, const struct piece *piece)
{
	size_t size = piece->size;

	while (size && piece->bytes[size - 1] == 0)
		size--;
	line_add(line, " \"");
	for (const uint8_t *byte = piece->bytes; byte < piece->bytes + size; byte++) {
		if (*byte >= ' ' && *byte <= '~' && *byte != '"' && *byte != '\\') {
			line_add_span(line, (const char *)byte, 1);
		} else {
			line_add(line, "\\x");
			line_add_bytes(line, byte, 1);
		}
	}
	line_add(line, "\"");
}

static void add_field(struct line *line, const struct dpcd_field *field, const struct piece *piece)
{
	unsigned lowest_bit = field->mask & (0U - field->mask);
	unsigned bits = piece->bytes[0] & field->mask;

	switch (field->format) {
	case DPCD_FORMAT_FLAG:
		if (bits) {
			line_add(line, " ");
			line_add(line, field->name);
		}
		break;
	case DPCD_FORMAT_NUMBER:
		add_number(line, field, bits / lowest_bit);
		break;
	case DPCD_FORMAT_CHOICE:
		add_choice(line, field, bits / lowest_bit);
		break;
	case DPCD_FORMAT_VERSION:
		add_label(line, field);
		line_add_number(line, bits >> 4);
		line_add(line, ".");
		line_add_number(line, bits & 0xfU);
		break;
	case DPCD_FORMAT_WORDS:
		add_words(line, field, piece);
		break;
	case DPCD_FORMAT_PAIR:
		add_number(line, field,
			   ((unsigned)piece->bytes[0] << 8 | piece->bytes[1]) & field->mask);
		break;
	case DPCD_FORMAT_OUI:
		add_oui(line, piece);
		break;
	case DPCD_FORMAT_TEXT:
		add_quoted(line, piece);
		break;
	case DPCD_FORMAT_END:
		break;
	}
}

static void add_fields(struct line *line, const struct piece *piece)
{
	unsigned unnamed = piece->size == 1 ? piece->bytes[0] : 0;

	for (const struct dpcd_field *field = fields_of(piece); field->format; field++) {
		add_field(line, field, piece);
		unnamed &= ~(unsigned)field->mask;
	}
	if (unnamed) {
		line_add(line, " other bits=");
		line_add_hex(line, unnamed, 2);
	}
}

static bool is_zero(const struct piece *piece)
{
	for (size_t i = 0; i < piece->size; i++) {
		if (piece->bytes[i])
			return false;
	}
	return true;
}

/* Returns whether there was more to say than "zero". */
static bool add_value(struct line *line, const struct piece *piece)
{
	size_t start = line->length;

	if (piece->in && piece->in->fields && piece->size == piece->in->size)
		add_fields(line, piece);
	if (line->length > start)
		return true;
	line_add(line, " ");
	if (is_zero(piece)) {
		line_add(line, "0");
		return false;
	}
	if (piece->size == 1)
		line_add_hex(line, piece->bytes[0], 2);
	else
		line_add_bytes(line, piece->bytes, piece->size);
	return true;
}

static struct piece first_piece(uint32_t address, const uint8_t *bytes, size_t size)
{
	struct piece piece = { dpcd_find(address), address, bytes, 1, false };

	if (piece.in) {
		size_t left = piece.in->address + piece.in->size - address;

		piece.size = left < size ? left : size;
	} else {
		while (piece.size < size && !dpcd_find(address + (uint32_t)piece.size))
			piece.size++;
	}
	return piece;
}

/* How many bytes from a piece's start repeat it, as the four lanes' drive settings often do. */
static size_t run_size(const struct piece *piece, size_t size)
{
	size_t run = piece->size;

	while (piece->in && piece->in->fields && size - run >= piece->size &&
	       memcmp(piece->bytes, piece->bytes + run, piece->size) == 0) {
		const struct dpcd_register *next = dpcd_find(piece->address + (uint32_t)run);

		if (!next || next->fields != piece->in->fields || next->size != piece->size)
			break;
		run += piece->size;
	}
	return run;
}

static const char *remark(const struct piece *piece, bool written)
{
	if (!piece->in)
		return " (no known register)";
	if (written && piece->in->access == DPCD_READ_ONLY)
		return " (read-only)";
	if (written && piece->in->access == DPCD_WRITE_1_CLEARS && !is_zero(piece))
		return " (cleared)";
	return "";
}

void dpcd_describe_coded(struct line *lines, uint32_t address, const uint8_t *bytes, size_t size,
			 bool written, bool is_128b132b)
{
	for (size_t at = 0; at < size;) {
		struct piece piece = first_piece(address + (uint32_t)at, bytes + at, size - at);
		size_t run = run_size(&piece, size - at);
		size_t start = lines->length;

		piece.is_128b132b = is_128b132b;
		dpcd_describe_range(lines, piece.address, run);
		line_add(lines, ":");
		if (add_value(lines, &piece) || written || run == size) {
			line_add(lines, remark(&piece, written));
			line_add(lines, "\n");
		} else {
			line_cut(lines, start);
		}
		at += run;
	}
}
