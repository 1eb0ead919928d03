/* What stands before a kernel message: its time, its device and its AUX channel's name. */
#include "core/import/kernel_log_forms.h"

#include "core/base/clock.h"
#include "core/import/kernel_log_scan.h"

#define US_DIGITS 6U
#define HEAD_LENGTH 32U

static bool take(const char **cursor, char wanted)
{
	const char *at = scan_breaks(*cursor);

	if (*at == wanted)
		*cursor = at + 1;
	return *at == wanted;
}

static void read_fraction(const char **at, uint64_t seconds, struct log_time *time)
{
	uint64_t fraction = 0;
	unsigned digits = take(at, '.') || take(at, ',') ? scan_number(at, 10, 9, &fraction) : 0;

	time->is_known = true;
	time->is_precise = digits >= US_DIGITS;
	for (; digits < US_DIGITS; digits++)
		fraction *= 10;
	for (; digits > US_DIGITS; digits--)
		fraction /= 10;
	time->us = seconds * US_PER_SECOND + fraction;
}

/* "[   12.000001]", "[  1 12.000007]" or, with the time since the last line, "[ 12.000001 <". */
static bool read_uptime(const char *at, struct log_time *time)
{
	struct log_time found = { 0 };
	uint64_t seconds;

	at++;
	if (scan_number(&at, 10, 12, &seconds) == 0)
		return false;
	if (*scan_breaks(at) != '.' && scan_number(&at, 10, 12, &seconds) == 0)
		return false;
	if (*scan_breaks(at) != '.')
		return false;
	read_fraction(&at, seconds, &found);
	at = scan_blanks(at);
	if (*at != ']' && *at != '<')
		return false;
	*time = found;
	return true;
}

/* "03:04:05.000006", given its first colon. A PCI address, "0000:00:02.0:", is very like it. */
static bool read_clock(const char *text, const char *colon, struct log_time *time)
{
	struct log_time found = { .is_time_of_day = true };
	const char *start = colon;
	uint64_t hours;
	uint64_t minutes;
	uint64_t seconds;

	for (unsigned digits = 0; digits < 2; digits += scan_is_digit(*start) ? 1 : 0)
		if (start == text || (!scan_is_digit(*--start) && !scan_is_break(*start)))
			return false;
	if (start > text && scan_is_digit(start[-1]))
		return false;
	const char *at = start;

	if (scan_number(&at, 10, 2, &hours) != 2 || !take(&at, ':') ||
	    scan_number(&at, 10, 2, &minutes) != 2 || !take(&at, ':') ||
	    scan_number(&at, 10, 2, &seconds) != 2 || hours > 23 || minutes > 59 || seconds > 60)
		return false;
	const char *fraction = at;

	if (take(&fraction, '.') && scan_number(&fraction, 10, 2, &found.us) < 2)
		return false;
	read_fraction(&at, (hours * 60 + minutes) * 60 + seconds, &found);
	*time = found;
	return true;
}

/* "7,1234,12000001,-;", as /dev/kmsg has it. */
static bool read_kmsg(const char *at, struct log_time *time)
{
	uint64_t value;

	for (int field = 0; field < 3; field++)
		if (scan_number(&at, 10, 18, &value) == 0 || !take(&at, ','))
			return false;
	if (!take(&at, '-') && !take(&at, 'c'))
		return false;
	*time = (struct log_time){ .is_known = true, .is_precise = true, .us = value };
	return true;
}

struct log_time log_prefix_time(const char *text, const char *end)
{
	struct log_time time = { 0 };

	for (const char *at = text; (at = memchr(at, '[', (size_t)(end - at))); at++)
		read_uptime(at, &time);
	if (time.is_known || read_kmsg(text, &time))
		return time;
	for (const char *at = text; (at = memchr(at, ':', (size_t)(end - at))); at++)
		read_clock(text, at, &time);
	return time;
}

bool log_prefix_begins_message(const char *line, size_t length)
{
	struct log_time time;

	for (size_t i = 0; i < length && i < HEAD_LENGTH; i++)
		if ((line[i] == '[' && read_uptime(line + i, &time)) ||
		    (line[i] == ':' && read_clock(line, line + i, &time)))
			return true;
	return read_kmsg(line, &time);
}

/* Goes back over tags such as "[drm:drm_dp_dpcd_read [drm_display_helper]]". */
static const char *skip_tags_back(const char *text, const char *at)
{
	for (at = scan_blanks_back(text, at); at > text && at[-1] == ']';) {
		int depth = 0;

		do {
			const char *open = memrchr(text, '[', (size_t)(at - text));

			if (!open)
				return text;
			for (const char *in = open; (in = memchr(in, ']', (size_t)(at - in))); in++)
				depth++;
			at = open;
		} while (--depth > 0);
		at = scan_blanks_back(text, at);
	}
	return at;
}

static void read_device(const char *text, const char *at, char *device)
{
	static const char shape[] = "xxxx:xx:xx.x:";

	at = skip_tags_back(text, at);
	for (size_t i = LOG_DEVICE_SIZE; i-- > 0;) {
		at = scan_blanks_back(text, at);
		if (at == text ||
		    (shape[i] == 'x' ? hex_digit_value(at[-1]) < 0 : at[-1] != shape[i])) {
			device[0] = '\0';
			return;
		}
		device[i] = *--at;
	}
	device[LOG_DEVICE_SIZE - 1] = '\0';
}

/* Whether a name that begins here may run over a line's end, and is not the line before. */
static bool name_may_wrap(const char *text, const char *name)
{
	const char *at = name;

	if (scan_words(&at, "AUX") || scan_words(&at, "AMDGPU DM"))
		return true;
	for (at = name; at > text; at--)
		if (scan_words_back(text, at, "drm_dp_"))
			return true;
	return false;
}

static const char *find_name(const char *text, const char *end)
{
	const char *name = end;

	while (name > text && name[-1] != ']' && name[-1] != ':' && name[-1] != ';')
		name--;
	if (name[0] == '<' && scan_is_digit(name[1]) && name[2] == '>')
		name += 3;
	for (;;) {
		name = scan_blanks(name);
		const char *wrap = memchr(name, '\n', (size_t)(end - name));

		if (!wrap || wrap[-1] == LOG_SOFT_BREAK || name_may_wrap(text, name))
			return name;
		name = wrap;
	}
}

void log_prefix_origin(const char *text, const char *end, bool named, struct log_origin *origin)
{
	origin->name = named ? find_name(text, end) : end;
	origin->name_length = (size_t)(scan_blanks_back(origin->name, end) - origin->name);
	read_device(text, origin->name, origin->device);
}
