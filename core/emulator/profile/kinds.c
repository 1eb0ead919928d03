#include "core/emulator/profile/kinds.h"

#include "core/base/error.h"
#include "core/emulator/profile/model.h"

#include <string.h>

#define MILLIHERTZ_PER_KHZ 1000000U
#define TIME_MAX_US 3600000000U

static int parse_format(const char *text, uint32_t *format)
{
	int result = parse_number(text, 1, UINT16_MAX, format);

	if (result == DPSINK_OK && *format > PROFILE_FORMAT)
		return fail(
			DPSINK_ERROR_INPUT,
			"the profile has format %u, but this dpsink reads only up to %u; upgrade dpsink",
			*format, PROFILE_FORMAT);
	return result;
}

static int parse_flag(const char *text, uint32_t *flag)
{
	bool value = false;
	int result = parse_bool(text, &value);

	*flag = value;
	return result;
}

static const char *format_flag(uint32_t flag, char text[VALUE_TEXT_MAX])
{
	snprintf(text, VALUE_TEXT_MAX, "%s", flag ? "true" : "false");
	return text;
}

int parse_duration(const char *text, uint32_t *time_us)
{
	uint64_t value = 0;
	int result = parse_time(text, TIME_MAX_US, &value);

	*time_us = (uint32_t)value;
	return result;
}

const char *format_duration(uint32_t time_us, char text[VALUE_TEXT_MAX])
{
	return format_time(time_us, text);
}

static int parse_wake_timeout(const char *text, uint32_t *time_us)
{
	int result = parse_duration(text, time_us);

	if (result == DPSINK_OK && *time_us % EXTENDED_WAKE_TIMEOUT_UNIT_US)
		return fail(DPSINK_ERROR_INPUT, "F0005h cannot hold %s; use a multiple of 10ms",
			    text);
	return result;
}

static int parse_uhbr_interval(const char *text, uint32_t *interval_us)
{
	int result = parse_duration(text, interval_us);

	if (result == DPSINK_OK &&
	    *interval_us % (*interval_us > UHBR_SHORT_INTERVAL_MAX_US ? 2000 : 1000))
		return fail(
			DPSINK_ERROR_INPUT,
			"02216h cannot hold %s; use whole milliseconds, and even ones above 128ms",
			text);
	return result;
}

static int parse_byte(const char *text, uint32_t *value)
{
	uint8_t byte = 0;
	size_t size;
	int result = parse_hex_bytes(text, &byte, 1, &size);

	*value = byte;
	return result;
}

static const char *format_byte(uint32_t value, char text[VALUE_TEXT_MAX])
{
	snprintf(text, VALUE_TEXT_MAX, "%02x", value);
	return text;
}

static int parse_max_rate(const char *text, uint32_t *rate_mbps)
{
	int result = parse_rate(text, rate_mbps);

	if (result == DPSINK_OK && *rate_mbps % LINK_RATE_UNIT_MBPS)
		return fail(
			DPSINK_ERROR_INPUT,
			"MAX_LINK_RATE cannot hold %s; use rbr, hbr, hbr2, hbr3 or a multiple of %u Mbit/s",
			text, LINK_RATE_UNIT_MBPS);
	return result;
}

/* One too large for the field becomes its largest value, which the kind's limits refuse. */
static int parse_scaled_frequency(const char *text, uint64_t unit_millihertz, uint32_t *value)
{
	uint64_t millihertz = 0;
	int result = parse_frequency(text, &millihertz);
	uint64_t units = (millihertz + unit_millihertz / 2) / unit_millihertz;

	*value = units < UINT32_MAX ? (uint32_t)units : UINT32_MAX;
	return result;
}

static int parse_clock(const char *text, uint32_t *khz)
{
	return parse_scaled_frequency(text, MILLIHERTZ_PER_KHZ, khz);
}

static const char *format_clock(uint32_t khz, char text[VALUE_TEXT_MAX])
{
	return format_frequency((uint64_t)khz * MILLIHERTZ_PER_KHZ, text);
}

static int parse_refresh(const char *text, uint32_t *millihertz)
{
	return parse_scaled_frequency(text, 1, millihertz);
}

static const char *format_refresh(uint32_t millihertz, char text[VALUE_TEXT_MAX])
{
	return format_frequency(millihertz, text);
}

static int parse_hertz(const char *text, uint32_t *hz)
{
	return parse_scaled_frequency(text, 1000, hz);
}

static const char *format_hertz(uint32_t hz, char text[VALUE_TEXT_MAX])
{
	return format_frequency(hz * UINT64_C(1000), text);
}

static int parse_gamma(const char *text, uint32_t *gamma)
{
	return parse_fixed(text, EDID_GAMMA_SCALE, gamma);
}

static const char *format_gamma(uint32_t gamma, char text[VALUE_TEXT_MAX])
{
	return format_fixed(gamma, EDID_GAMMA_SCALE, text);
}

static int parse_coordinate(const char *text, uint32_t *coordinate)
{
	return parse_fixed(text, EDID_COLOUR_SCALE, coordinate);
}

static const char *format_coordinate(uint32_t coordinate, char text[VALUE_TEXT_MAX])
{
	return format_fixed(coordinate, EDID_COLOUR_SCALE, text);
}

static int check_edid_name(const char *text)
{
	for (const char *c = text; *c; c++)
		if (*c < ' ' || *c > '~' || (*c == ' ' && !c[1]))
			return fail(DPSINK_ERROR_INPUT,
				    "an EDID holds only ASCII, with no blank at the end");
	return DPSINK_OK;
}

static int check_vendor(const char *text)
{
	if (strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != 3)
		return fail(DPSINK_ERROR_INPUT, "\"%s\" is not three capitals, such as LGD", text);
	return DPSINK_OK;
}

/* clang-format off */
const struct kind kind_edid_name   = { &shape_text, .min = 1, .max = EDID_NAME_MAX, .check = check_edid_name };
const struct kind kind_vendor      = { &shape_text, .max = 3, .check = check_vendor };

const struct kind kind_format      = { &shape_single, .parse = parse_format };
const struct kind kind_bool        = { &shape_single, parse_flag, .format = format_flag };
const struct kind kind_hex_byte    = { &shape_single, parse_byte, .format = format_byte };
const struct kind kind_lanes       = { &shape_single, parse_lanes, .format = format_lanes };
const struct kind kind_time        = { &shape_single, parse_duration, .format = format_duration };
const struct kind kind_turnaround  = { &shape_single, parse_duration, format_duration, .max = UINT16_MAX };
const struct kind kind_max_rate    = { &shape_single, parse_max_rate, format_rate, 1620, .max = 8100 };
const struct kind kind_gamma       = { &shape_single, parse_gamma, format_gamma, 100, .max = 354 };
const struct kind kind_pixel_clock = { &shape_single, parse_clock, format_clock, PANEL_CLOCK_MIN_KHZ, PANEL_CLOCK_MAX_KHZ, .unset = "auto" };
const struct kind kind_branch_clock = { &shape_single, parse_clock, format_clock, 25000, 2040000, .unset = "none" };
const struct kind kind_i2c_speed   = { &shape_single, parse_hertz, format_hertz, 1000, 1000000, .unset = "none" };

const struct kind kind_port_number = { &shape_single, .min = 1, .max = PORT_NUMBER_MAX, .unset = "none" };
const struct kind kind_active      = { &shape_single, .min = 1, .max = 16384, .unset = "none" };
const struct kind kind_porch       = { &shape_single, .min = 1, .max = 16383 };
const struct kind kind_millimetres = { &shape_single, .min = 10, .max = 2550, .unset = "auto" };

const struct kind kind_uhbr_interval = { &shape_single, parse_uhbr_interval, format_duration, 1000, .max = 2 * UHBR_SHORT_INTERVAL_MAX_US };
const struct kind kind_wake_timeout   = { &shape_single, parse_wake_timeout, format_duration, .max = 1270000 };

const struct kind kind_clock_range   = { &shape_range, parse_clock, format_clock, PANEL_CLOCK_MIN_KHZ, PANEL_CLOCK_MAX_KHZ, .unset = "auto" };
const struct kind kind_refresh_range = { &shape_range, parse_refresh, format_refresh, 1000, 1000000, .unset = "auto" };
const struct kind kind_total_range   = { &shape_range, .min = 1, .max = UINT16_MAX, .unset = "auto" };

const struct kind kind_levels = { &shape_lanes, .max = DRIVE_LEVEL_MAX };
const struct kind kind_tries  = { &shape_lanes, .min = 1, .max = CHANNEL_TRIES_MAX };
const struct kind kind_rates  = { &shape_rates, parse_rate, format_rate, .unset = "none" };
const struct kind kind_colour = { &shape_pair, parse_coordinate, format_coordinate, .max = EDID_COLOUR_SCALE - 1 };

const struct kind kind_patterns = { &shape_mask, .unset = "none",
	CHOICES({ "tps1", 1 }, { "tps2", 2 }, { "tps3", 3 }, { "tps4", 4 }) };
const struct kind kind_late_bits = { &shape_mask, .unset = "none",
	CHOICES({ "cr-done", LATE_CR_DONE }, { "eq-done", LATE_EQ_DONE }, { "symbol-locked", LATE_SYMBOL_LOCKED },
		{ "aligned", LATE_ALIGNED }, { "eq-aligned", LATE_EQ_ALIGNED }, { "cds-aligned", LATE_CDS_ALIGNED }) };
/* Each value is the number of a bit in 02215h. */
const struct kind kind_uhbr_rates = { &shape_mask, .unset = "none",
	CHOICES({ "uhbr10", 0 }, { "uhbr13.5", 2 }, { "uhbr20", 1 }) };
const struct kind kind_lane_count = { &shape_single,
	CHOICES({ "1", 1 }, { "2", 2 }, { "4", 4 }) };
const struct kind kind_read_interval = { &shape_single,
	CHOICES({ "400us", 0 }, { "4ms", 1 }, { "8ms", 2 }, { "12ms", 3 }, { "16ms", 4 }) };
const struct kind kind_polarity = { &shape_single,
	CHOICES({ "positive", 1 }, { "negative", 0 }) };
/* clang-format on */
