/* The command test_request: its parameters become the registers at 00218h. */
#include "core/base/error.h"
#include "core/emulator/control/commands.h"
#include "core/emulator/profile/kinds.h"

#define AXIS_PARTS 4U

enum {
	TYPE,
	IRQ,
	RATE,
	LANES,
	PATTERN,
	DEPTH,
	HORIZONTAL,
	VERTICAL,
	REFRESH,
	POLARITY,
	PARAMETER_COUNT
};

/* clang-format off */
const struct parameter_info test_request_parameters[] = {
	[TYPE]       = { "type",     "TEST",    "training, edid or pattern" },
	[IRQ]        = { "irq",      "BOOL",    "Tell the source with IRQ_HPD (default true)" },
	[RATE]       = { "rate",     "RATE",    "training: the link rate (default rbr)" },
	[LANES]      = { "lanes",    "N",       "training: the lane count (default 1)" },
	[PATTERN]    = { "pattern",  "NAME",    "pattern: ramp (default), lines or squares" },
	[DEPTH]      = { "depth",    "BITS",    "pattern: bits per colour (default 8)" },
	[HORIZONTAL] = { "h",        "N,N,N,N", "pattern: active, front porch, sync, back porch (default 640,16,96,48)" },
	[VERTICAL]   = { "v",        "N,N,N,N", "pattern: the same in lines (default 480,10,2,33)" },
	[REFRESH]    = { "refresh",  "RATE",    "pattern: whole, or over 1.001 (default 59.94Hz)" },
	[POLARITY]   = { "polarity", "SIGN",    "pattern: of both sync pulses (default negative)" },
	{ 0 },
};

static const struct choice types[] = {
	{ "training", TEST_LINK_TRAINING }, { "edid", TEST_EDID_READ },
	{ "pattern", TEST_VIDEO_PATTERN }, { 0 },
};
static const struct kind kind_pattern = { CHOICES({ "ramp", 1 }, { "lines", 2 }, { "squares", 3 }) };
static const struct kind kind_depth = { CHOICES({ "6", 0 }, { "8", 1 }, { "10", 2 }, { "12", 3 }, { "16", 4 }) };
/* clang-format on */

/* Ors a value into one register, or with a size of 2 into a pair. */
static void put(uint8_t *block, uint32_t address, uint32_t value, size_t size)
{
	for (; size > 0; value >>= 8)
		block[IN_TEST_BLOCK(address) + --size] |= (uint8_t)value;
}

static int put_rate(const char *text, uint8_t *block)
{
	uint32_t rate_mbps = 0;
	int result = parse_rate(text, &rate_mbps);

	if (result == DPSINK_OK && (rate_mbps % LINK_RATE_UNIT_MBPS || rate_mbps >= UHBR_MIN_MBPS))
		return fail(
			DPSINK_ERROR_INPUT,
			"a test cannot ask for %s; use rbr, hbr, hbr2, hbr3 or an 8b/10b rate that is a multiple of %u Mbit/s",
			text, LINK_RATE_UNIT_MBPS);
	put(block, DPCD_TEST_LINK_RATE, rate_mbps / LINK_RATE_UNIT_MBPS, 1);
	return result;
}

static int parse_length(const void *context, const char *text, uint32_t *length)
{
	(void)context;
	return parse_number(text, 1, UINT16_MAX / AXIS_PARTS, length);
}

/* Each vertical register follows its horizontal one. */
static int put_axis(const char *text, uint8_t *block, uint32_t offset)
{
	uint32_t parts[AXIS_PARTS];
	size_t count = 0;
	int result = parse_list(text, parse_length, NULL, parts, AXIS_PARTS, &count);

	if (result < 0)
		return result;
	if (count != AXIS_PARTS)
		return fail(DPSINK_ERROR_INPUT,
			    "give active, front porch, sync and back porch, as in 640,16,96,48");
	put(block, DPCD_TEST_H_WIDTH + offset, parts[0], 2);
	put(block, DPCD_TEST_HSYNC + offset, parts[2], 2);
	put(block, DPCD_TEST_H_START + offset, parts[2] + parts[3], 2);
	put(block, DPCD_TEST_H_TOTAL + offset, parts[0] + parts[1] + parts[2] + parts[3], 2);
	return DPSINK_OK;
}

static int put_horizontal(const char *text, uint8_t *block)
{
	return put_axis(text, block, 0);
}

static int put_vertical(const char *text, uint8_t *block)
{
	return put_axis(text, block, DPCD_TEST_V_TOTAL - DPCD_TEST_H_TOTAL);
}

static int put_refresh(const char *text, uint8_t *block)
{
	uint64_t millihertz = 0;
	int result = parse_frequency(text, &millihertz);

	if (result < 0)
		return result;
	for (uint32_t hertz = 1; hertz <= UINT8_MAX; hertz++) {
		uint64_t whole = hertz * UINT64_C(1000);
		uint64_t fractional = whole * 1000 / 1001;

		/* People round such a rate to two places. */
		if (millihertz == whole ||
		    (millihertz + 5 >= fractional && millihertz <= fractional + 5)) {
			put(block, DPCD_TEST_REFRESH_RATE_NUMERATOR, hertz, 1);
			put(block, DPCD_TEST_MISC1,
			    millihertz == whole ? 0 : TEST_REFRESH_DENOMINATOR, 1);
			return DPSINK_OK;
		}
	}
	return fail(DPSINK_ERROR_INPUT,
		    "a test cannot ask for %s; use 1Hz to 255Hz, whole or over 1.001 as in 59.94Hz",
		    text);
}

static int put_polarity(const char *text, uint8_t *block)
{
	uint32_t is_positive = 0;
	int result = parse_item(&kind_polarity, text, &is_positive);

	put(block, DPCD_TEST_HSYNC, is_positive ? 0 : TEST_SYNC_NEGATIVE, 2);
	put(block, DPCD_TEST_VSYNC, is_positive ? 0 : TEST_SYNC_NEGATIVE, 2);
	return result;
}

static const struct detail {
	uint32_t type;
	const char *initial;
	int (*put)(const char *text, uint8_t *block);
	/* Without `put`, the value is one field of a register. */
	const struct kind *kind;
	uint32_t address, shift;
} details[PARAMETER_COUNT] = {
	[RATE] = { TEST_LINK_TRAINING, "rbr", put_rate },
	[LANES] = { TEST_LINK_TRAINING, "1", NULL, &kind_lane_count, DPCD_TEST_LANE_COUNT },
	[PATTERN] = { TEST_VIDEO_PATTERN, "ramp", NULL, &kind_pattern, DPCD_TEST_PATTERN },
	[DEPTH] = { TEST_VIDEO_PATTERN, "8", NULL, &kind_depth, DPCD_TEST_MISC0,
		    TEST_BIT_DEPTH_SHIFT },
	[HORIZONTAL] = { TEST_VIDEO_PATTERN, "640,16,96,48", put_horizontal },
	[VERTICAL] = { TEST_VIDEO_PATTERN, "480,10,2,33", put_vertical },
	[REFRESH] = { TEST_VIDEO_PATTERN, "59.94Hz", put_refresh },
	[POLARITY] = { TEST_VIDEO_PATTERN, "negative", put_polarity },
};

static int put_detail(const struct detail *detail, const char *given, uint8_t *block)
{
	const char *text = given ? given : detail->initial;
	uint32_t code = 0;
	int result = detail->put ? detail->put(text, block) : parse_item(detail->kind, text, &code);

	if (!detail->put)
		put(block, detail->address, code << detail->shift, 1);
	return result;
}

int control_test_request(const struct invocation *invocation)
{
	const char *const *values = invocation->values;
	struct sink_command command = { .type = COMMAND_TEST_REQUEST, .test = { .irq = true } };
	uint32_t type = 0;

	if (!values[TYPE])
		return fail(DPSINK_ERROR_INPUT, "give type=training, type=edid or type=pattern");
	if (parse_choice(types, values[TYPE], &type) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "type");
	if (values[IRQ] && parse_item(&kind_bool, values[IRQ], &command.test.irq) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "irq");
	for (size_t i = RATE; i < PARAMETER_COUNT; i++) {
		const char *key = test_request_parameters[i].key;

		if (details[i].type != type && values[i])
			return fail(DPSINK_ERROR_INPUT, "%s= has no meaning with type=%s", key,
				    values[TYPE]);
		if (details[i].type == type &&
		    put_detail(&details[i], values[i], command.test.block) < 0)
			return parameter_blame(DPSINK_ERROR_INPUT, key);
	}
	put(command.test.block, DPCD_TEST_REQUEST, type, 1);
	return invocation_submit(invocation, &command);
}
