/* Registers dumped as text: dpcd_reg, i915_dpcd, hex dumps, or bare hex from address 0. */
#include "core/import/dpcd_input.h"

#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/base/text.h"
#include "edid/hexdump.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define EDID_START "00 ff ff"

struct dump {
	struct dpcd_sample *sample;
	bool beside_edid, skipping, found;
	size_t bad_line;
	const char *rest; /* What follows the lines that have been passed */
	size_t lines_passed;
};

/* Whether the line below holds bytes with no address, as when a mailer has wrapped this one. */
static bool is_wrapped(struct dump *dump, size_t line)
{
	for (; dump->lines_passed < line; dump->lines_passed++) {
		dump->rest += strcspn(dump->rest, "\n");
		dump->rest += *dump->rest != '\0';
	}

	const char *at = dump->rest + strspn(dump->rest, "> \t");
	const char *start = at;

	if (strncasecmp(at, EDID_START, strlen(EDID_START)) == 0)
		return false;
	while (isxdigit((unsigned char)at[0]) && isxdigit((unsigned char)at[1]) &&
	       strchr(TEXT_BLANKS, at[2]))
		at += 2 + strspn(at + 2, " \t");
	return at > start && (*at == '\n' || *at == '\0');
}

static bool take_run(void *user, const struct hexdump_run *run)
{
	struct dump *dump = user;

	if (run->address == DPCD_REV && run->size > 0) {
		dump->skipping = dump->beside_edid && !dpcd_is_revision(run->bytes[0]);
		if (!dump->skipping && !dpcd_is_revision(run->bytes[0])) {
			error_set(
				"not a display's DPCD: it starts with %02Xh, which is no revision",
				run->bytes[0]);
			dump->bad_line = run->line;
			return false;
		}
	}
	if (dump->skipping)
		return true;
	if (is_wrapped(dump, run->line)) {
		error_set(
			"these bytes have no address; join them to the line above, or give them one");
		dump->bad_line = run->line + 1;
		return false;
	}
	dump->found = true;
	dpcd_sample_add(dump->sample, run->address, run->bytes, run->size, run->line);

	const struct dpcd_change *change = &dump->sample->change;

	if (run->address + run->size > DPCD_ADDRESS_MAX + 1)
		error_set("the bytes run past the last address, FFFFFh");
	else if (change->happened)
		error_set("%05Xh is %02Xh here but %02Xh above; keep one display's dump in a file",
			  change->address, change->later, change->first);
	else
		return true;
	dump->bad_line = run->line;
	return false;
}

/* How much of the line is neither a comment nor i915_dpcd's "0070: ERROR -5" for a failed read. */
static size_t length_before_remark(const char *line, size_t length)
{
	size_t mark = strcspn(line, "#;|\n");

	if (memmem(line, length, ": ERROR ", strlen(": ERROR ")))
		return 0;
	/* An ASCII column may hold the same marks. */
	return line[mark] != '|' && (mark == 0 || isblank((unsigned char)line[mark - 1])) ? mark
											  : length;
}

static void blank_remarks(char *text)
{
	while (*text) {
		size_t length = strcspn(text, "\n");
		size_t kept = length_before_remark(text, length);

		memset(text + kept, ' ', length - kept);
		text += length + (text[length] != '\0');
	}
}

static bool read_bare_hex(const char *text, struct dpcd_sample *sample)
{
	size_t capacity = strlen(text) / 2 + 1;
	uint8_t *bytes = strchr(text, ':') ? NULL : malloc(capacity);
	size_t size = 0;
	bool found = bytes && parse_hex_bytes(text, bytes, capacity, &size) == DPSINK_OK &&
		     size > DPCD_MAX_LANE_COUNT && dpcd_is_revision(bytes[0]);

	if (found)
		dpcd_sample_add(sample, DPCD_REV, bytes, size, 1);
	free(bytes);
	return found;
}

int dpcd_read_dump(const char *text, const char *label, bool beside_edid,
		   struct dpcd_sample *sample, bool *found)
{
	struct dump dump = { sample, .beside_edid = beside_edid, .skipping = beside_edid };
	struct hexdump_error error = { 0 };
	char *plain = strdup(text);
	bool read = true;

	if (!plain)
		return fail_memory();
	blank_remarks(plain);
	dump.rest = plain;
	dump.found = !beside_edid && read_bare_hex(plain, sample);
	if (!dump.found)
		read = hexdump_read(plain, take_run, &dump, &error);
	free(plain);
	*found = dump.found;
	if (dump.bad_line) {
		error_prefix("%s:%zu: ", label, dump.bad_line);
		return DPSINK_ERROR_INPUT;
	}
	if (!read && !dump.skipping)
		return fail(DPSINK_ERROR_INPUT, "%s:%zu: %s", label, error.line, error.message);
	return DPSINK_OK;
}
