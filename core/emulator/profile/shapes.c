#include "core/base/error.h"
#include "core/base/text.h"
#include "core/emulator/profile/ini.h"
#include "core/emulator/profile/kinds.h"
#include "core/model/config.h"

#include <string.h>
#include <strings.h>

#define MASK_BITS 32U

static const char *format_item(const struct kind *kind, uint32_t value, char text[VALUE_TEXT_MAX])
{
	for (const struct choice *choice = kind->choices; choice && choice->name; choice++)
		if (choice->value == value)
			return choice->name;
	return kind->format ? kind->format(value, text) : format_fixed(value, 1, text);
}

int parse_choice(const struct choice *choices, const char *text, uint32_t *value)
{
	char names[4 * VALUE_TEXT_MAX] = "";

	for (; choices->name; choices++) {
		size_t length = strlen(names);

		if (strcasecmp(choices->name, text) == 0) {
			*value = choices->value;
			return DPSINK_OK;
		}
		snprintf(names + length, sizeof(names) - length, "%s%s", length ? ", " : "",
			 choices->name);
	}
	return fail(DPSINK_ERROR_INPUT, "\"%.40s\" is not one of %s", text, names);
}

int parse_item(const void *context, const char *text, uint32_t *value)
{
	const struct kind *kind = context;
	char min[VALUE_TEXT_MAX];
	char max[VALUE_TEXT_MAX];

	if (kind->choices)
		return parse_choice(kind->choices, text, value);
	if (!kind->parse)
		return parse_number(text, kind->min, kind->max, value);

	int result = kind->parse(text, value);

	if (result == DPSINK_OK && kind->max && (*value < kind->min || *value > kind->max))
		return fail(DPSINK_ERROR_INPUT, "%s is outside the range from %s to %s", text,
			    format_item(kind, kind->min, min), format_item(kind, kind->max, max));
	return result;
}

static void print_items(const struct kind *kind, const uint32_t *values, size_t count,
			const char *separator, FILE *stream)
{
	char text[VALUE_TEXT_MAX];

	for (size_t i = 0; i < count; i++)
		fprintf(stream, "%s%s", i ? separator : "", format_item(kind, values[i], text));
}

static int read_single(const struct kind *kind, const char *text, void *field)
{
	return parse_item(kind, text, field);
}

static void print_single(const struct kind *kind, const void *field, FILE *stream)
{
	print_items(kind, field, 1, "", stream);
}

static int read_mask(const struct kind *kind, const char *text, void *field)
{
	uint32_t bits[MASK_BITS];
	uint32_t *mask = field;
	size_t count = 0;
	int result = parse_list(text, parse_item, kind, bits, MASK_BITS, &count);

	*mask = 0;
	for (size_t i = 0; i < count; i++)
		*mask |= 1U << bits[i];
	return result;
}

static void print_mask(const struct kind *kind, const void *field, FILE *stream)
{
	uint32_t bits[MASK_BITS];
	size_t count = 0;

	for (uint32_t bit = 0; bit < MASK_BITS; bit++)
		if (*(const uint32_t *)field & 1U << bit)
			bits[count++] = bit;
	print_items(kind, bits, count, ",", stream);
}

static int read_range(const struct kind *kind, const char *text, void *field)
{
	struct range *range = field;

	return parse_range(text, parse_item, kind, &range->min, &range->max);
}

static void print_range(const struct kind *kind, const void *field, FILE *stream)
{
	const struct range *range = field;

	print_items(kind, (uint32_t[]){ range->min, range->max }, 2, "-", stream);
}

static void print_span(const struct kind *kind, const void *field, FILE *stream)
{
	const struct range *range = field;

	(range->min == range->max ? print_single : print_range)(kind, field, stream);
}

static int read_pair(const struct kind *kind, const char *text, void *field)
{
	size_t count;
	int result = parse_list(text, parse_item, kind, field, 2, &count);

	if (result == DPSINK_OK && count != 2)
		return fail(DPSINK_ERROR_INPUT, "give two values with a comma between them");
	return result;
}

static void print_pair(const struct kind *kind, const void *field, FILE *stream)
{
	print_items(kind, field, 2, ",", stream);
}

static int read_rates(const struct kind *kind, const char *text, void *field)
{
	struct rate_list *rates = field;
	size_t count;

	*rates = (struct rate_list){ 0 };
	return parse_list(text, parse_item, kind, rates->mbps, RATE_LIST_MAX, &count);
}

static void print_rates(const struct kind *kind, const void *field, FILE *stream)
{
	const struct rate_list *rates = field;
	size_t count = 0;

	while (count < RATE_LIST_MAX && rates->mbps[count])
		count++;
	print_items(kind, rates->mbps, count, ",", stream);
}

static int read_lanes(const struct kind *kind, const char *text, void *field)
{
	uint32_t values[LANES_MAX];
	uint8_t *lanes = field;
	size_t count;
	int result = parse_list(text, parse_item, kind, values, LANES_MAX, &count);

	if (result < 0)
		return result;
	if (count != 1 && count != LANES_MAX)
		return fail(DPSINK_ERROR_INPUT,
			    "give one value for all lanes, or four separated by commas");
	for (size_t lane = 0; lane < LANES_MAX; lane++)
		lanes[lane] = (uint8_t)values[lane % count];
	return DPSINK_OK;
}

static void print_lanes(const struct kind *kind, const void *field, FILE *stream)
{
	const uint8_t *lanes = field;
	bool equal = memcmp(lanes, lanes + 1, LANES_MAX - 1) == 0;

	print_items(kind, (uint32_t[]){ lanes[0], lanes[1], lanes[2], lanes[3] },
		    equal ? 1 : LANES_MAX, ",", stream);
}

static int read_text(const struct kind *kind, const char *text, void *field)
{
	size_t length = strlen(text);

	if (!text_is_printable(text))
		return fail(DPSINK_ERROR_INPUT,
			    "the text must be UTF-8 with no control characters");
	if (kind->check && kind->check(text) < 0)
		return DPSINK_ERROR_INPUT;
	if (length < kind->min || length > kind->max)
		return fail(DPSINK_ERROR_INPUT,
			    "the text has %zu bytes, and must have from %u to %u", length,
			    kind->min, kind->max);
	memset(field, 0, kind->max + 1);
	memcpy(field, text, length + 1);
	return DPSINK_OK;
}

static void print_text(const struct kind *kind, const void *field, FILE *stream)
{
	(void)kind;
	ini_print_value(field, stream);
}

const struct shape shape_single = { read_single, print_single };
const struct shape shape_mask = { read_mask, print_mask };
const struct shape shape_range = { read_range, print_range };
const struct shape shape_span = { read_range, print_span };
const struct shape shape_pair = { read_pair, print_pair };
const struct shape shape_rates = { read_rates, print_rates };
const struct shape shape_lanes = { read_lanes, print_lanes };
const struct shape shape_text = { read_text, print_text };
