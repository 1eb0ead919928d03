#include "edid/hexdump.h"

#include "edid/hex.h"
#include "edid/hexdump_row.h"

#include <stdio.h>
#include <string.h>

#define refuse(reader, at, ...)                                                                    \
	((reader)->error->line = (at),                                                             \
	 snprintf((reader)->error->message, sizeof((reader)->error->message), __VA_ARGS__), false)

/* Only od, with its seven digits, counts in any base but 16. */
#define OD_DIGITS 7U
#define NO_ADDRESS INT64_C(-1)
/* Bounds the work that a small file of `*` lines can ask for. */
#define REPEATED_BYTES_MAX ((size_t)32 << 20)

struct reader {
	hexdump_handler *handle;
	void *user;
	struct hexdump_error *error;
	int base;
	/* A row is held back until the next one shows whether it is padded or the last. */
	struct row held;
	bool holding;
	size_t repeat_line; /* Of a `*` after the held row, or 0 */
	size_t repeated_bytes;
};

static int64_t address_of(const struct row *row, int base)
{
	int64_t address = 0;

	for (size_t i = 0; i < row->digits; i++) {
		int digit = hex_digit_value(row->address[i]);

		if (digit >= base)
			return NO_ADDRESS;
		address = address * base + digit;
	}
	return address + (int64_t)row->skipped;
}

static bool starts_anew(const struct row *above, const struct row *row)
{
	return above->digits != row->digits || above->colon != row->colon ||
	       address_of(row, 16) <= address_of(above, 16);
}

/* How many of a dump's steps suit the base; -1 if one of its addresses cannot be in it. */
static long count_steps(struct pasted_line line, struct row above, int base)
{
	struct row row;
	bool repeats = false;
	long count = 0;

	while (address_of(&above, base) != NO_ADDRESS) {
		if (above.kind == ROW_LENGTH || !pasted_next(&line))
			return count;
		hexdump_parse_row(&line, &above, &row);
		repeats |= row.kind == ROW_REPEAT;
		if (row.kind != ROW_DATA && row.kind != ROW_LENGTH)
			continue;
		if (starts_anew(&above, &row))
			return count;

		int64_t step = address_of(&row, base) - address_of(&above, base);
		int64_t size = (int64_t)above.size;

		if (repeats ? step % size == 0
			    : step <= size && step > size - (int64_t)above.word_size)
			count++;
		repeats = false;
		above = row;
	}
	return -1;
}

static bool choose_base(struct reader *reader, const struct pasted_line *line,
			const struct row *first)
{
	reader->base = 16;
	if (first->colon || first->digits != OD_DIGITS)
		return true;

	long hex = count_steps(*line, *first, 16);
	long octal = count_steps(*line, *first, 8);
	long decimal = count_steps(*line, *first, 10);

	if (octal > hex && octal >= decimal)
		reader->base = 8;
	else if (decimal > hex)
		reader->base = 10;
	else if (octal == hex && (hex > 0 ? first->size >= 8 : address_of(first, 16) > 0))
		return refuse(reader, first->line,
			      "the addresses may be octal or hex; make the dump with hexdump -C");
	return true;
}

static bool hand_out(struct reader *reader, int64_t address, size_t size, size_t line,
		     bool unfinished)
{
	struct hexdump_run run = { (uint32_t)address, reader->held.bytes, size, line, unfinished };

	if (address + (int64_t)size - 1 > HEXDUMP_ADDRESS_MAX)
		return refuse(reader, line, "the bytes run past address %Xh", HEXDUMP_ADDRESS_MAX);
	reader->error->line = line;
	return reader->handle(reader->user, &run);
}

static bool repeat_held(struct reader *reader, int64_t address, const struct row *next)
{
	int64_t size = (int64_t)reader->held.size;
	int64_t end = address_of(next, reader->base);

	if (end < address || (end - address) % size)
		return refuse(reader, next->line,
			      "whole lines do not fill the gap that the * above stands for");
	reader->repeated_bytes += (size_t)(end - address);
	if (reader->repeated_bytes > REPEATED_BYTES_MAX)
		return refuse(reader, reader->repeat_line,
			      "the * lines stand for more than the limit of %zu MiB",
			      REPEATED_BYTES_MAX >> 20);
	for (; address < end; address += size)
		if (!hand_out(reader, address, reader->held.size, reader->repeat_line, false))
			return false;
	reader->repeat_line = 0;
	return true;
}

/* `next` is the same dump's next row, or NULL. */
static bool release_held(struct reader *reader, const struct row *next)
{
	const struct row *held = &reader->held;
	int64_t address = address_of(held, reader->base);
	int64_t end = address + (int64_t)held->size;
	bool is_last = next && next->kind == ROW_LENGTH && !reader->repeat_line;
	int64_t length = is_last ? address_of(next, reader->base) : end;
	size_t padding = length == end - 1 && held->word_size == 2;

	reader->holding = false;
	if (!hand_out(reader, address, held->size - padding, held->line, !next && !held->colon))
		return false;
	if (length != end && !padding)
		return refuse(
			reader, next->line,
			"the dump ends at %llXh, but its bytes at %llXh; a line is missing or cut",
			(unsigned long long)length, (unsigned long long)end);
	if (reader->repeat_line && !next)
		return refuse(reader, reader->repeat_line,
			      "the dump is cut short: no address says how far this * repeats");
	return !reader->repeat_line || repeat_held(reader, end, next);
}

static bool take_row(struct reader *reader, const struct pasted_line *line, const struct row *row)
{
	if (row->kind == ROW_REPEAT)
		reader->repeat_line = row->line;
	if (row->kind == ROW_REPEAT || row->kind == ROW_PROSE)
		return true;
	if (row->kind == ROW_DAMAGED) {
		if (reader->holding && !reader->repeat_line && !release_held(reader, NULL))
			return false;
		return refuse(reader, row->line, "%s", row->damage);
	}

	bool is_first = !reader->holding || starts_anew(&reader->held, row);

	if (reader->holding && !release_held(reader, is_first ? NULL : row))
		return false;
	if (row->kind == ROW_LENGTH)
		return true;
	reader->held = *row;
	reader->holding = true;
	return !is_first || choose_base(reader, line, row);
}

bool hexdump_read(const char *text, hexdump_handler *handle, void *user,
		  struct hexdump_error *error)
{
	struct reader reader = { .handle = handle, .user = user, .error = error };
	struct row row;

	*error = (struct hexdump_error){ 0 };
	for (struct pasted_line line = { .rest = text }; pasted_next(&line);) {
		hexdump_parse_row(&line, reader.holding ? &reader.held : NULL, &row);
		if (!take_row(&reader, &line, &row))
			return false;
	}
	return !reader.holding || release_held(&reader, NULL);
}
