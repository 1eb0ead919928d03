#include "edid/read.h"

#include "edid/check.h"
#include "edid/finds.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define refuse(reading, ...)                                                                       \
	(snprintf((reading)->message, sizeof((reading)->message), __VA_ARGS__), false)

#define append(reading, ...)                                                                       \
	snprintf((reading)->message + strlen((reading)->message),                                  \
		 sizeof((reading)->message) - strlen((reading)->message), __VA_ARGS__)

#define TEXT_PER_ODD_BYTE_MIN 64U
#define LISTED_MAX 8U

static bool is_first(const char *choice)
{
	return !choice || strcmp(choice, "1") == 0;
}

/* The line of the first control character in what is otherwise text, or 0. */
static size_t spoilt_line(const struct edid_file *file)
{
	size_t line = 1, odd_count = 0;

	for (size_t i = 0; i < file->size; i++) {
		line += file->bytes[i] == '\n' && odd_count == 0;
		odd_count += file->bytes[i] < ' ' && !isspace(file->bytes[i]);
	}
	return odd_count && odd_count < file->size / TEXT_PER_ODD_BYTE_MIN ? line : 0;
}

static bool read_raw(const struct edid_file *file, struct edid_reading *reading)
{
	reading->line = edid_has_header(file->bytes, file->size) ? 0 : spoilt_line(file);
	if (reading->line)
		return refuse(reading, "not an EDID, nor clean text: remove the control character");
	if (file->size > EDID_SIZE_MAX)
		return refuse(reading, "an EDID has at most %u bytes, and this has %zu",
			      EDID_SIZE_MAX, file->size);
	if (edid_is_swapped(file->bytes, file->size))
		return refuse(reading, "the EDID's words are byte-swapped; copy it again as it is");
	/* A broken EDID is a fair thing to serve, so either sign of one is enough. */
	if (!edid_has_header(file->bytes, file->size) && file->size % EDID_BLOCK_SIZE)
		return refuse(
			reading,
			"not an EDID: it has no EDID header, and its %zu bytes are not whole blocks of 128",
			file->size);
	if (!is_first(file->choice))
		return refuse(reading, "holds one display; leave out \"#%.40s\"", file->choice);
	reading->size = file->size;
	memcpy(reading->bytes, file->bytes, file->size);
	return true;
}

static void append_displays(struct edid_reading *reading, const struct finds *finds)
{
	char name[EDID_NAME_MAX + 1];
	size_t listed = 0;

	for (const struct find *find = finds->list; find < finds->list + finds->count; find++) {
		if (find->number <= listed)
			continue;
		if (listed == LISTED_MAX) {
			append(reading, ", and more");
			return;
		}
		append(reading, "%s#%zu%s%s (", listed ? ", " : "", find->number,
		       find->connector[0] ? " " : "", find->connector);
		if (find->fault[0])
			append(reading, "damaged, ");
		else if (find->size >= EDID_BLOCK_SIZE && edid_name(find->bytes, find->size, name))
			append(reading, "\"%s\", ", name);
		append(reading, "line %zu)", find->first_line);
		listed++;
	}
}

static bool is_chosen(const struct find *find, const char *choice)
{
	char number[24];

	snprintf(number, sizeof(number), "%zu", find->number);
	return !choice || strcmp(choice, number) == 0 || strcasecmp(choice, find->connector) == 0;
}

static const struct find *choose(const struct finds *finds, const char *choice,
				 struct edid_reading *reading)
{
	const struct find *chosen = NULL;
	bool several = false;

	for (const struct find *find = finds->list; find < finds->list + finds->count; find++) {
		if (is_chosen(find, choice)) {
			several |= chosen && chosen->number != find->number;
			chosen = find;
		}
	}
	if (chosen && !several)
		return chosen;
	if (!chosen)
		append(reading, "has no display \"%.40s\", only ", choice);
	else
		append(reading, "holds EDIDs that differ: ");
	append_displays(reading, finds);
	append(reading, "; choose one by adding its #NUMBER%s to the file's name",
	       finds->list[0].connector[0] && !(choice && several) ? " or #CONNECTOR" : "");
	return NULL;
}

static bool take(const struct find *find, struct edid_reading *reading)
{
	reading->line = find->fault_line;
	if (find->fault[0])
		return refuse(reading, "%s", find->fault);
	reading->size = find->size;
	memcpy(reading->bytes, find->bytes, find->size);
	return true;
}

static bool take_from(struct finds *finds, const struct edid_file *file,
		      struct edid_reading *reading)
{
	if (finds->failure)
		return refuse(reading, "%s", finds->failure);
	if (finds->count == 0 && (!finds->stray.first_line || !is_first(file->choice)))
		return refuse(reading,
			      "holds no EDID bytes: nothing in it begins 00 ff ff ff ff ff ff 00");
	if (finds->count == 0)
		return take(&finds->stray, reading);
	finds_identify(finds, file->text);

	const struct find *chosen = choose(finds, file->choice, reading);

	return chosen && take(chosen, reading);
}

bool edid_read(const struct edid_file *file, struct edid_reading *reading)
{
	reading->size = 0;
	reading->line = 0;
	reading->message[0] = '\0';
	if (!file->text)
		return file->size ? read_raw(file, reading)
				  : refuse(reading, "holds no EDID bytes");

	struct finds *finds = finds_search(file->text);

	if (!finds)
		return refuse(reading, "out of memory");

	bool found = take_from(finds, file, reading);

	finds_free(finds);
	return found;
}

bool edid_is_in(const struct edid_file *file)
{
	if (!file->text)
		return edid_begins(file->bytes, file->size);

	struct finds *finds = finds_search(file->text);

	/* Without memory, edid_read() is the one to say so. */
	if (!finds)
		return true;

	bool found = finds->count > 0 || finds->failure;

	finds_free(finds);
	return found;
}
