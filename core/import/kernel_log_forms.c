#include "core/import/kernel_log_forms.h"

#include "core/base/array.h"
#include "core/import/kernel_log_scan.h"

#define ADDRESS_DIGITS 5U
#define PRINTED_BYTES_MAX 20U
#define RADEON_CAPABILITY_SIZE 8U
#define IDENTITY_SIZE 12U
#define OUI_SIZE 3U
#define DEVICE_ID_SIZE 6U

/* A label comes before any other that ends it. */
static const struct summary {
	const char *label;
	uint32_t address;
	size_t size_min;
	size_t size_max;
	enum log_form form;
} summaries[] = {
	{ "Base DPCD", 0x00000, 15, 16, LOG_FORM_BASE_CAPABILITIES },
	{ "eDP DPCD", 0x00700, 3, 5, LOG_FORM_SUMMARY },
	{ "EDP DPCD", 0x00700, 3, 5, LOG_FORM_SUMMARY },
	{ "PCON ENCODER DSC DPCD", 0x00092, 13, 13, LOG_FORM_SUMMARY },
	{ "DSC DPCD", 0x00060, 15, 16, LOG_FORM_SUMMARY },
	{ "DPCD", 0x00000, 15, 16, LOG_FORM_CAPABILITIES },
	{ "DPCD DFP", 0x00080, 1, 16, LOG_FORM_SUMMARY },
	{ "LTTPR common capabilities", 0xf0000, 8, 8, LOG_FORM_SUMMARY },
};

enum log_outcome log_match_stopped(const struct log_match *match)
{
	return !match->is_final && *scan_blanks(match->end) == '\0' ? LOG_UNFINISHED : LOG_DAMAGED;
}

static bool crosses_line(const char *at, const char *end)
{
	while (at < end && *at != '\n')
		at++;
	return at < end;
}

static bool continues_bytes(const char *line)
{
	while (*line == ' ' || hex_digit_value(*line) >= 0)
		line++;
	return *line == '\0' || *line == '[' || scan_is_break(*line);
}

/* A message may follow on the same line where mail has filled a paragraph. */
static bool ends_bytes(char c)
{
	return c == '\0' || c == '[' || c == '#' || c == '"' || c == '<' || c == '`';
}

static enum log_outcome read_bytes(struct log_match *match, size_t size_min, size_t size_max)
{
	struct log_record *record = &match->record;

	for (;;) {
		const char *at = scan_blanks(match->end);
		bool wrapped = crosses_line(match->end, at);

		if (*at == '\0' && !match->is_final && record->size < size_max)
			return LOG_UNFINISHED;
		if (ends_bytes(*at) ||
		    (wrapped && (record->size == size_max || !continues_bytes(at))))
			return record->size >= size_min ? LOG_FOUND : LOG_DAMAGED;
		int high = hex_digit_value(*at);

		if (high < 0 || record->size == size_max)
			return LOG_DAMAGED;
		const char *second = scan_breaks(at + 1);
		int low = hex_digit_value(*second);

		match->end = at + 1;
		if (low < 0 || (second != at + 1 && !continues_bytes(second)))
			return log_match_stopped(match);
		match->end = second + 1;
		if (hex_digit_value(*match->end) >= 0)
			return LOG_DAMAGED;
		record->data[record->size++] = (uint8_t)(high << 4 | low);
	}
}

static bool read_direction(const char **at, enum log_record_kind *kind)
{
	*kind = LOG_RECORD_WRITE;
	if (!scan_words(at, "-"))
		return scan_words(at, "<-") || scan_words(at, "&lt;-");
	*kind = LOG_RECORD_READ;
	/* At the head of a line, the arrow's point is taken for quoting. */
	return scan_words(at, ">") || scan_words(at, "&gt;") || **at == '\n' ||
	       **at == LOG_SOFT_BREAK;
}

static bool read_result(const char **at, int *result)
{
	uint64_t value;

	if (!scan_words(at, "(ret") || !scan_equals(at))
		return false;
	bool negative = scan_words(at, "-");

	if (scan_number(at, 10, 7, &value) == 0)
		return false;
	*result = negative ? -(int)value : (int)value;
	return scan_words(at, ")");
}

static enum log_outcome match_access(struct log_match *match)
{
	struct log_record *record = &match->record;
	uint64_t address;
	unsigned digits = scan_number(&match->end, 16, ADDRESS_DIGITS, &address);

	match->form = LOG_FORM_ACCESS;
	match->is_named = true;
	/* If the text stops within the address, only the function's tag tells what it was to be. */
	if (!scan_words(&match->end, "AUX"))
		return *match->end == '\0' && strstr(match->text, "drm_dp_dpcd_")
			       ? log_match_stopped(match)
			       : LOG_NO_RECORD;
	if (!read_direction(&match->end, &record->kind) ||
	    !read_result(&match->end, &record->result))
		return log_match_stopped(match);
	if (digits != ADDRESS_DIGITS)
		return LOG_DAMAGED;
	record->address = (uint32_t)address;
	if (record->result == 0) {
		enum log_outcome outcome = read_bytes(match, 0, PRINTED_BYTES_MAX);

		record->result = (int)record->size;
		return outcome;
	}
	size_t size = record->result < 0 ? 0 : (size_t)record->result;

	size = size < PRINTED_BYTES_MAX ? size : PRINTED_BYTES_MAX;
	return read_bytes(match, size, size);
}

/* A label counts only at the head of a message: "Failed to read DPCD:" is none. */
static bool begins_summary(struct log_match *match, const char *label)
{
	const char *before = scan_blanks_back(match->text, label);
	const char *wrap = memchr(before, '\n', (size_t)(label - before));

	match->is_named = before > match->text && before[-1] == ':' &&
			  !scan_words_back(match->text, before, "kernel:");
	match->start = match->is_named ? before - 1 : label;
	match->record.kind = LOG_RECORD_SUMMARY;
	return before == match->text || wrap || strchr(":],;>", before[-1]);
}

static enum log_outcome match_summary(struct log_match *match, const struct summary *summary)
{
	struct log_record *record = &match->record;
	const char *first = scan_blanks(match->end);

	if (*first != '\0' && !continues_bytes(first) &&
	    (hex_digit_value(first[0]) < 0 || hex_digit_value(first[1]) < 0 || first[2] != ' '))
		return LOG_NO_RECORD;
	match->form = summary->form;
	record->address = summary->address;
	enum log_outcome outcome = read_bytes(match, 1, summary->size_max);
	bool is_old = summary->form == LOG_FORM_CAPABILITIES && !match->is_named &&
		      record->size == RADEON_CAPABILITY_SIZE;

	record->result = (int)record->size;
	return outcome == LOG_FOUND && record->size < summary->size_min && !is_old ? LOG_DAMAGED
										   : outcome;
}

/* One character as the kernel's %pE prints it. */
static bool read_escaped(const char **cursor, uint8_t *byte)
{
	static const char letters[] = "fnrtvae\\\"";
	static const char meanings[] = "\f\n\r\t\v\a\033\\\"";
	const char *at = *cursor;
	uint64_t value = (uint8_t)*at++;

	if (value == '\\') {
		at = scan_breaks(at);
		const char *letter = *at ? strchr(letters, *at) : NULL;

		if (letter) {
			value = (uint8_t)meanings[letter - letters];
			at++;
		} else if (scan_number(&at, 8, 3, &value) != 3 || value > UINT8_MAX) {
			*cursor = at;
			return false;
		}
	}
	*byte = (uint8_t)value;
	*cursor = at;
	return true;
}

static bool read_device_id(const char **at, uint8_t *id)
{
	*at = scan_breaks(*at);
	*at += **at == ' ' ? 1 : 0;
	for (size_t size = 0;; size++) {
		const char *next = *at = scan_breaks(*at);
		const char *word = scan_breaks(next + (*next == ' ' ? 1 : 0));

		if (*word != ' ' && scan_words(&next, "HW-rev")) {
			*at = next;
			return true;
		}
		if (*next == '\0')
			*at = next;
		if (**at == '\0' || size == DEVICE_ID_SIZE || !read_escaped(at, &id[size]))
			return false;
	}
}

static bool read_revision(const char **at, uint64_t limit, uint8_t *parts)
{
	uint64_t major;
	uint64_t minor;

	if (scan_number(at, 10, 3, &major) == 0 || !scan_words(at, ".") ||
	    scan_number(at, 10, 3, &minor) == 0)
		return false;
	parts[0] = (uint8_t)major;
	parts[1] = (uint8_t)minor;
	return major <= limit && minor <= limit;
}

static enum log_outcome match_identity(struct log_match *match, uint32_t address)
{
	uint8_t *data = match->record.data;
	const char **at = &match->end;
	uint8_t hardware[2];
	uint64_t value;

	match->form = LOG_FORM_SUMMARY;
	for (size_t i = 0; i < OUI_SIZE; i++) {
		if (!scan_words(at, i == 0 ? "OUI" : "-") || scan_number(at, 16, 2, &value) != 2)
			return log_match_stopped(match);
		data[i] = (uint8_t)value;
	}
	scan_words(at, "(NS)");
	if (!scan_words(at, "dev-ID") || !read_device_id(at, data + OUI_SIZE) ||
	    !read_revision(at, 0xf, hardware) || !scan_words(at, "SW-rev") ||
	    !read_revision(at, UINT8_MAX, data + IDENTITY_SIZE - 2) || !scan_words(at, "quirks"))
		return log_match_stopped(match);
	data[OUI_SIZE + DEVICE_ID_SIZE] = (uint8_t)(hardware[0] << 4 | hardware[1]);
	match->record.address = address;
	match->record.size = IDENTITY_SIZE;
	match->record.result = IDENTITY_SIZE;
	return LOG_FOUND;
}

static enum log_outcome match_labelled(struct log_match *match, const char *colon)
{
	const char *text = match->text;
	const char *sink = scan_words_back(text, colon, "DP sink");
	const char *label = sink ? sink : scan_words_back(text, colon, "DP branch");
	const char *next = match->end;

	if (label && scan_words(&next, "OUI") && begins_summary(match, label))
		return match_identity(match, sink ? 0x00400 : 0x00500);
	for (size_t i = 0; i < ARRAY_SIZE(summaries); i++) {
		label = scan_words_back(text, colon, summaries[i].label);
		if (label)
			return begins_summary(match, label) ? match_summary(match, &summaries[i])
							    : LOG_NO_RECORD;
	}
	return LOG_NO_RECORD;
}

enum log_outcome log_match_colon(struct log_match *match, const char *colon)
{
	const char *before = scan_blanks_back(match->text, colon);
	const char *at = colon + 1;

	match->start = colon;
	if (scan_words(&at, "0x")) {
		match->end = at;
		return match_access(match);
	}
	match->end = colon + 1;
	/* Most colons are a prefix's: pass over those that follow no label's last letter. */
	switch (before == match->text ? '\0' : before[-1]) {
	case 'D':
	case 'P':
	case 's':
	case 'k':
	case 'h':
		return match_labelled(match, colon);
	default:
		return LOG_NO_RECORD;
	}
}

bool log_is_transcript(const char *line)
{
	line = scan_blanks(line);
	return (line[0] == 'R' || line[0] == 'W') && line[1] == ' ' &&
	       strncmp(scan_blanks(line + 1), "0x", 2) == 0;
}

enum log_outcome log_match_transcript(struct log_match *match)
{
	struct log_record *record = &match->record;
	uint64_t address;

	match->form = LOG_FORM_ACCESS;
	match->is_named = false;
	match->start = scan_blanks(match->text);
	match->end = match->start + 1;
	record->kind = *match->start == 'R' ? LOG_RECORD_READ : LOG_RECORD_WRITE;
	if (!scan_words(&match->end, "0x") ||
	    scan_number(&match->end, 16, ADDRESS_DIGITS, &address) == 0 || *match->end > ' ')
		return LOG_DAMAGED;
	enum log_outcome outcome = read_bytes(match, 1, LOG_RECORD_DATA_MAX);

	record->address = (uint32_t)address;
	record->result = (int)record->size;
	return outcome;
}
