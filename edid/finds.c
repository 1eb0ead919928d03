#include "edid/finds.h"

#include "edid/check.h"
#include "edid/lines.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct finds *finds_search(const char *text)
{
	struct finds *finds = calloc(1, sizeof(*finds));

	if (!finds)
		return NULL;
	finds->open.bytes = finds->open_bytes;
	finds->stray.bytes = finds->stray_bytes;
	find_in_hex(finds, text);
	find_in_dumps(finds, text);
	find_in_base64(finds, text);
	return finds;
}

void finds_free(struct finds *finds)
{
	for (size_t i = 0; i < finds->count; i++)
		free(finds->list[i].bytes);
	free(finds);
}

void finds_append(struct finds *finds, const uint8_t *bytes, size_t size, size_t line)
{
	struct find *open = &finds->open;

	if (!open->first_line)
		open->first_line = line;
	open->last_line = line;
	for (size_t i = 0; i < size && open->size + i < EDID_SIZE_MAX; i++)
		open->bytes[open->size + i] = bytes[i];
	open->size += size;
}

void finds_fault(struct finds *finds, size_t line, const char *format, ...)
{
	va_list arguments;

	if (finds->open.fault[0])
		return;
	finds->open.fault_line = line;
	va_start(arguments, format);
	vsnprintf(finds->open.fault, sizeof(finds->open.fault), format, arguments);
	va_end(arguments);
}

bool edid_is_swapped(const uint8_t *bytes, size_t size)
{
	return size >= sizeof(edid_header) &&
	       (memcmp(bytes, "\xff\x00\xff\xff\xff\xff\x00\xff", sizeof(edid_header)) == 0 ||
		memcmp(bytes, "\xff\xff\xff\x00\x00\xff\xff\xff", sizeof(edid_header)) == 0);
}

bool edid_begins(const uint8_t *bytes, size_t size)
{
	return edid_has_header(bytes, size) || edid_is_swapped(bytes, size);
}

bool find_is_complete(const struct find *find)
{
	size_t blocks = find->size / EDID_BLOCK_SIZE;

	return blocks && find->size % EDID_BLOCK_SIZE == 0 &&
	       blocks >= edid_announced_blocks(find->bytes, blocks);
}

static void judge_open(struct finds *finds)
{
	const struct find *open = &finds->open;
	size_t blocks = open->size / EDID_BLOCK_SIZE;

	if (edid_is_swapped(open->bytes, open->size))
		finds_fault(finds, open->first_line,
			    "the EDID's words are byte-swapped; dump it again with hexdump -C");
	else if (open->size > EDID_SIZE_MAX)
		finds_fault(finds, open->first_line,
			    "an EDID has at most %u bytes, and this has %zu", EDID_SIZE_MAX,
			    open->size);
	else if (open->size % EDID_BLOCK_SIZE && !open->is_edid)
		finds_fault(
			finds, open->first_line,
			"not an EDID: it has no EDID header, and its %zu bytes are not whole blocks of 128",
			open->size);
	else if (open->size % EDID_BLOCK_SIZE)
		finds_fault(
			finds, open->last_line,
			"the EDID from line %zu ends with %zu of block %zu's 128 bytes; it is cut short, or a line is missing",
			open->first_line, open->size % EDID_BLOCK_SIZE, blocks);
	else if (open->unfinished && blocks && !find_is_complete(open))
		finds_fault(finds, open->last_line,
			    "the EDID is cut short after %zu of its %zu blocks", blocks,
			    edid_announced_blocks(open->bytes, blocks));
}

/* Extension blocks under a title of their own belong to an EDID above that lacks them. */
static void join_to_previous(struct finds *finds)
{
	struct find *open = &finds->open;
	struct find *previous = finds->count ? &finds->list[finds->count - 1] : NULL;

	if (!previous || previous->fault[0] || previous->last_line > open->first_line ||
	    find_is_complete(previous) || open->size < EDID_BLOCK_SIZE / 2 ||
	    previous->size + open->size > EDID_SIZE_MAX)
		return;
	if (open->size % EDID_BLOCK_SIZE || edid_checksum(open->bytes, open->size))
		finds_fault(
			finds, open->first_line,
			"these %zu bytes may belong to the EDID from line %zu, but are not sound blocks",
			open->size, previous->first_line);
	memmove(open->bytes + previous->size, open->bytes, open->size);
	memcpy(open->bytes, previous->bytes, previous->size);
	open->size += previous->size;
	open->first_line = previous->first_line;
	open->is_edid = true;
	free(previous->bytes);
	finds->count--;
}

static void copy_open(const struct finds *finds, struct find *to, uint8_t *bytes, size_t size)
{
	*to = finds->open;
	to->bytes = memcpy(bytes, finds->open.bytes, size);
}

void finds_close(struct finds *finds)
{
	struct find *open = &finds->open;

	if (!open->first_line) {
		*open = (struct find){ .bytes = finds->open_bytes };
		return;
	}
	if (edid_begins(open->bytes, open->size))
		open->is_edid = true;
	else
		join_to_previous(finds);
	judge_open(finds);

	size_t kept = open->size < EDID_SIZE_MAX ? open->size : EDID_SIZE_MAX;
	/* Prose and decoders quote the header by itself. */
	bool is_display = open->is_edid && open->size != sizeof(edid_header);
	uint8_t *bytes = is_display && finds->count < FINDS_MAX ? malloc(kept + 1) : NULL;

	if (bytes)
		copy_open(finds, &finds->list[finds->count++], bytes, kept);
	else if (is_display)
		finds->failure = finds->count < FINDS_MAX
					 ? "out of memory"
					 : "holds more than the limit of 1024 EDIDs";
	else if (open->size > finds->stray.size || !finds->stray.first_line)
		copy_open(finds, &finds->stray, finds->stray_bytes, kept);
	*open = (struct find){ .bytes = finds->open_bytes };
}

static void copy_name(char *name, const char *start, const char *end)
{
	const char *at = start;

	while (at < end && (isalnum((unsigned char)*at) || strchr("-_.", *at)))
		at++;
	snprintf(name, CONNECTOR_MAX, "%.*s", (int)(at - start), start);
}

/* Leaves the name alone if the line has none. */
static void read_connector(const struct pasted_line *line, char *name)
{
	const char *at;

	if ((at = pasted_after(line, "EDID for output ")) || /* Xorg */
	    (at = pasted_after(line, "\\DISPLAY\\"))) {      /* The registry's key */
		copy_name(name, at, line->end);
	} else if ((at = pasted_after(line, "card")) && isdigit((unsigned char)*at)) { /* sysfs */
		at += strspn(at, "0123456789");
		if (*at == '-')
			copy_name(name, at + 1, line->end);
	} else { /* xrandr */
		at = line->start + strcspn(line->start, " \n");
		if (strncmp(at, " connected", 10) == 0 || strncmp(at, " disconnected", 13) == 0)
			copy_name(name, line->start, at);
	}
}

static int by_line(const void *left, const void *right)
{
	const struct find *a = left, *b = right;

	return (a->first_line > b->first_line) - (a->first_line < b->first_line);
}

static bool are_copies(const struct find *a, const struct find *b)
{
	return !a->fault[0] && !b->fault[0] && a->size == b->size &&
	       memcmp(a->bytes, b->bytes, a->size) == 0;
}

void finds_identify(struct finds *finds, const char *text)
{
	struct pasted_line line = { .rest = text };
	size_t displays = 0;

	qsort(finds->list, finds->count, sizeof(*finds->list), by_line);
	for (size_t i = 0; i < finds->count; i++) {
		struct find *find = &finds->list[i];
		size_t first = 0;

		while (line.number < find->first_line && pasted_next(&line))
			read_connector(&line, find->connector);
		while (first < i && !are_copies(&finds->list[first], find))
			first++;
		find->number = first < i ? finds->list[first].number : ++displays;
	}
}
