#include "core/emulator/profile/fault_text.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/emulator/profile/kinds.h"
#include "core/model/describe.h"
#include "dpcd/sideband.h"

#include <stdlib.h>
#include <string.h>

#define I2C_ADDRESS_MAX 0x7fU

/* In the order of reading: what value= means depends on do=. */
enum {
	ON,
	ADDRESS,
	REMOTE,
	LENGTH,
	AFTER,
	FOR,
	SKIP,
	EVERY,
	CHANCE,
	SEED,
	COUNT,
	DO,
	VALUE
};

const struct parameter_info fault_parameters[FAULT_PARAMETER_COUNT + 1] = {
	[ON] = { "on", "KIND,...",
		 "any (default), native-read, native-write, i2c-read, i2c-write; from an MST hub, "
		 "message, link-address and so on, down-packet, up-packet" },
	[ADDRESS] = { "address", "RANGE", "Only requests that overlap it, such as 0x200-0x20f" },
	[REMOTE] = { "remote", "RANGE", "Only remote requests for that DPCD or I2C address" },
	[LENGTH] = { "length", "RANGE", "Only requests for so many bytes, such as 2-16" },
	[AFTER] = { "after", "EVENT,...", "Armed anew by each such event, such as wake" },
	[FOR] = { "for", "TIME", "Armed for that long" },
	[SKIP] = { "skip", "N", "Spare the first N requests that match" },
	[EVERY] = { "every", "N", "Then act on one in N, starting with the first" },
	[CHANCE] = { "chance", "SHARE", "Act by this chance, such as 0.25 or 25%" },
	[SEED] = { "seed", "N", "Chooses the draws of chance= (default 0)" },
	[COUNT] = { "count", "N", "Act at most N times" },
	[DO] = { "do", "ACTION",
		 "nack, defer, i2c-nack, i2c-defer, silence, delay, short, fill, flip, raw, "
		 "resize, repeat" },
	[VALUE] = { "value", "VALUE", "The delay, byte count, fill byte, mask or raw reply" },
};

static const struct choice request_kinds[] = {
	{ "any", FAULT_ANY_KIND },
	{ "native-read", 1U << AUX_KIND_NATIVE_READ },
	{ "native-write", 1U << AUX_KIND_NATIVE_WRITE },
	{ "i2c-read", 1U << AUX_KIND_I2C_READ },
	{ "i2c-write", 1U << AUX_KIND_I2C_WRITE | 1U << AUX_KIND_I2C_STATUS },
	{ "message", FAULT_ANY_MESSAGE },
	{ "link-address", 1U << FAULT_ON_LINK_ADDRESS },
	{ "connection-status-notify", 1U << FAULT_ON_CONNECTION_STATUS },
	{ "enum-path-resources", 1U << FAULT_ON_ENUM_PATH },
	{ "allocate-payload", 1U << FAULT_ON_ALLOCATE_PAYLOAD },
	{ "query-payload", 1U << FAULT_ON_QUERY_PAYLOAD },
	{ "clear-payload-id-table", 1U << FAULT_ON_CLEAR_PAYLOADS },
	{ "remote-dpcd-read", 1U << FAULT_ON_REMOTE_DPCD_READ },
	{ "remote-dpcd-write", 1U << FAULT_ON_REMOTE_DPCD_WRITE },
	{ "remote-i2c-read", 1U << FAULT_ON_REMOTE_I2C_READ },
	{ "remote-i2c-write", 1U << FAULT_ON_REMOTE_I2C_WRITE },
	{ "power-up-phy", 1U << FAULT_ON_POWER_UP },
	{ "power-down-phy", 1U << FAULT_ON_POWER_DOWN },
	{ "down-packet", 1U << FAULT_ON_DOWN_PACKET },
	{ "up-packet", 1U << FAULT_ON_UP_PACKET },
	{ NULL, 0 },
};

static const struct choice actions[] = {
	{ "nack", FAULT_NACK },
	{ "defer", FAULT_DEFER },
	{ "i2c-nack", FAULT_I2C_NACK },
	{ "i2c-defer", FAULT_I2C_DEFER },
	{ "silence", FAULT_SILENCE },
	{ "delay", FAULT_DELAY },
	{ "short", FAULT_SHORT },
	{ "fill", FAULT_FILL },
	{ "flip", FAULT_FLIP },
	{ "raw", FAULT_RAW },
	{ "resize", FAULT_RESIZE },
	{ "repeat", FAULT_REPEAT },
	{ NULL, 0 },
};

/* Unlike in shape_mask, a choice may stand for several bits. */
static int read_union(const struct kind *kind, const char *text, void *field)
{
	uint32_t masks[ARRAY_SIZE(request_kinds)];
	uint32_t *mask = field;
	size_t count = 0;
	int result = parse_list(text, parse_item, kind, masks, ARRAY_SIZE(masks), &count);

	if (result == DPSINK_OK && count == 0)
		return fail(DPSINK_ERROR_INPUT, "name a kind of request, such as native-read");
	*mask = 0;
	for (size_t i = 0; i < count; i++)
		*mask |= masks[i];
	return result;
}

static void print_union(const struct kind *kind, const void *field, FILE *stream)
{
	uint32_t left = *(const uint32_t *)field;
	const char *separator = "";

	for (const struct choice *choice = kind->choices; choice->name; choice++) {
		if ((left & choice->value) == choice->value) {
			fprintf(stream, "%s%s", separator, choice->name);
			separator = ",";
			left &= ~choice->value;
		}
	}
}

static int parse_milestone(const char *text, uint32_t *milestone)
{
	struct choice choices[MILESTONE_COUNT + 1] = { 0 };

	for (unsigned i = 0; i < MILESTONE_COUNT; i++)
		choices[i] = (struct choice){ milestone_name(i), i };
	return parse_choice(choices, text, milestone);
}

static const char *format_milestone(uint32_t milestone, char text[VALUE_TEXT_MAX])
{
	(void)snprintf(text, VALUE_TEXT_MAX, "%s", milestone_name(milestone));
	return text;
}

static const char *format_hex(uint32_t value, char text[VALUE_TEXT_MAX])
{
	(void)snprintf(text, VALUE_TEXT_MAX, "0x%02x", value);
	return text;
}

static int parse_chance(const char *text, uint32_t *ppm)
{
	char number[VALUE_TEXT_MAX];
	size_t length = strlen(text);
	bool percent = length > 0 && text[length - 1] == '%';

	(void)snprintf(number, sizeof(number), "%.*s", (int)(length - percent), text);
	if (length >= sizeof(number) ||
	    parse_fixed(number, percent ? FAULT_CERTAIN / 100 : FAULT_CERTAIN, ppm) < 0 ||
	    *ppm > FAULT_CERTAIN)
		return fail(
			DPSINK_ERROR_INPUT,
			"\"%.40s\" is not a chance; give 0 to 1 in millionths, as in 0.25 or 25%%",
			text);
	return DPSINK_OK;
}

static const char *format_chance(uint32_t ppm, char text[VALUE_TEXT_MAX])
{
	return format_fixed(ppm, FAULT_CERTAIN, text);
}

/* Two digits are hex, as bytes are everywhere else. */
static int parse_byte(const char *text, uint32_t *value)
{
	uint8_t byte;
	size_t size;

	if (parse_hex_bytes(text, &byte, 1, &size) == DPSINK_OK)
		*value = byte;
	else if (parse_number(text, 0, UINT8_MAX, value) < 0)
		return fail(DPSINK_ERROR_INPUT, "\"%.40s\" is not one byte, such as 0xff", text);
	return DPSINK_OK;
}

static const struct shape shape_union = { read_union, print_union };

#define FIELD(member) offsetof(struct fault_rule, member), sizeof(((struct fault_rule *)0)->member)

/* clang-format off */
static const struct field {
	size_t offset, size;
	struct kind kind;
} fields[VALUE] = {
	[ON]      = { FIELD(kinds),      { &shape_union, .choices = request_kinds } },
	[ADDRESS] = { FIELD(address),    { &shape_span, .parse = parse_address, .format = format_hex } },
	[REMOTE]  = { FIELD(address),    { &shape_span, .parse = parse_address, .format = format_hex } },
	[LENGTH]  = { FIELD(length),     { &shape_span, .max = AUX_DATA_MAX } },
	[AFTER]   = { FIELD(after),      { &shape_mask, .parse = parse_milestone, .format = format_milestone } },
	[FOR]     = { FIELD(for_us),     { &shape_single, .parse = parse_duration, .format = format_duration,
					   .min = 1, .max = UINT32_MAX } },
	[SKIP]    = { FIELD(skip),       { &shape_single, .max = UINT32_MAX } },
	[EVERY]   = { FIELD(every),      { &shape_single, .min = 1, .max = UINT32_MAX } },
	[CHANCE]  = { FIELD(chance_ppm), { &shape_single, .parse = parse_chance, .format = format_chance } },
	[SEED]    = { FIELD(seed),       { &shape_single, .max = UINT32_MAX } },
	[COUNT]   = { FIELD(count),      { &shape_single, .min = 1, .max = UINT32_MAX } },
	[DO]      = { FIELD(action),     { &shape_single, .choices = actions } },
};

/* An action with no example takes no value. */
static const struct action_value {
	const char *example;
	struct kind kind;
} action_values[FAULT_ACTION_COUNT] = {
	[FAULT_DELAY] = { "500us", { .parse = parse_duration, .format = format_duration, .max = UINT16_MAX } },
	[FAULT_SHORT] = { "1",     { .max = AUX_DATA_MAX } },
	[FAULT_FILL]  = { "0xff",  { .parse = parse_byte, .format = format_hex } },
	[FAULT_FLIP]  = { "0x01",  { .parse = parse_byte, .format = format_hex } },
	[FAULT_RAW]   = { .example = "00ff" },
	[FAULT_RESIZE] = { "18",   { .min = 1, .max = SIDEBAND_MESSAGE_MAX } },
};
/* clang-format on */

static int read_value(const char *action, const char *text, struct fault_rule *rule)
{
	const struct action_value *value = &action_values[rule->action];
	size_t size = 0;

	if (!value->example)
		return text ? fail(DPSINK_ERROR_INPUT, "do=%s takes no value=", action) : DPSINK_OK;
	if (!text)
		return fail(DPSINK_ERROR_INPUT, "do=%s needs a value, as in value=%s", action,
			    value->example);
	if (rule->action != FAULT_RAW)
		return parameter_blame(parse_item(&value->kind, text, &rule->value), "value");

	int result = parse_hex_bytes(text, rule->raw, sizeof(rule->raw), &size);

	rule->value = (uint32_t)size;
	return parameter_blame(result, "value");
}

/* In a message, address= is a range of offsets wherever it can be one. */
static int read_message_address(const char *const *values, struct fault_rule *rule)
{
	uint32_t kinds = rule->kinds & ~FAULT_ANY_KIND;
	uint32_t size = kinds & FAULT_ANY_MESSAGE ? SIDEBAND_MESSAGE_MAX : SIDEBAND_PACKET_MAX;
	bool is_whole = rule->address.min == 0 && rule->address.max == DPCD_ADDRESS_MAX;

	if (values[REMOTE] && values[ADDRESS])
		return fail(DPSINK_ERROR_INPUT, "give either address= or remote=");
	if (values[REMOTE] && rule->kinds & ~FAULT_ANY_REMOTE)
		return fail(
			DPSINK_ERROR_INPUT,
			"remote= is only for on=remote-dpcd-read and the other remote requests");
	if (!values[REMOTE] &&
	    (!kinds || is_whole || (fault_changes_bytes(rule) && rule->address.min < size)))
		return DPSINK_OK;
	rule->is_remote = !(kinds & ~FAULT_ANY_REMOTE);
	if (rule->is_remote)
		return DPSINK_OK;
	if (fault_changes_bytes(rule))
		return fail(DPSINK_ERROR_INPUT, "address= is an offset here, and the last is 0x%x",
			    size - 1);
	return fail(DPSINK_ERROR_INPUT,
		    "with on=%.80s, address= is an offset, which only do=fill and do=flip use",
		    values[ON]);
}

/* Objects to a rule that could never act, or that would ignore a parameter. */
static int check_use(const char *const *values, const struct fault_rule *rule)
{
	const uint32_t native = 1U << AUX_KIND_NATIVE_READ | 1U << AUX_KIND_NATIVE_WRITE;
	const uint32_t dpcd =
		native | 1U << FAULT_ON_REMOTE_DPCD_READ | 1U << FAULT_ON_REMOTE_DPCD_WRITE;
	const uint32_t aux_writes =
		1U << AUX_KIND_NATIVE_WRITE | 1U << AUX_KIND_I2C_WRITE | 1U << AUX_KIND_I2C_STATUS;
	const uint32_t remote_writes =
		1U << FAULT_ON_REMOTE_DPCD_WRITE | 1U << FAULT_ON_REMOTE_I2C_WRITE;
	bool is_offset = rule->kinds & ~FAULT_ANY_KIND && !rule->is_remote;

	if (values[SEED] && !values[CHANCE])
		return fail(DPSINK_ERROR_INPUT, "seed= is only for chance=");
	if (rule->length.max == 0 && !(rule->kinds & ~native))
		return fail(DPSINK_ERROR_INPUT, "only an I2C request can have length=0");
	if (!is_offset && !(rule->kinds & dpcd) && rule->address.min > I2C_ADDRESS_MAX)
		return fail(
			DPSINK_ERROR_INPUT,
			"an I2C address has seven bits, as in 0x50 for the EDID, so 0x%x is none",
			rule->address.min);
	if (fault_changes_bytes(rule) &&
	    !(rule->kinds & ~(aux_writes | (rule->is_remote ? remote_writes : 0))))
		return fail(DPSINK_ERROR_INPUT,
			    "do=%s changes the data read, and on=%.80s reads none", values[DO],
			    values[ON]);
	return DPSINK_OK;
}

int fault_rule_read(const char *const values[FAULT_PARAMETER_COUNT], struct fault_rule *rule)
{
	*rule = fault_rule_make(FAULT_NACK, 0);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		const struct kind *kind = &fields[i].kind;
		char *field = (char *)rule + fields[i].offset;
		int result = values[i] ? kind->shape->read(kind, values[i], field) : DPSINK_OK;

		if (result < 0)
			return parameter_blame(result, fault_parameters[i].key);
	}
	if (!values[DO])
		return fail(DPSINK_ERROR_INPUT, "a rule needs do=, with one of %s",
			    fault_parameters[DO].help);
	if (!fault_action_fits(rule))
		return fail(DPSINK_ERROR_INPUT, "do=%s cannot be done on=%.80s", values[DO],
			    values[ON] ? values[ON] : "any");
	if (values[LENGTH] && rule->kinds & ~FAULT_ANY_KIND)
		return fail(DPSINK_ERROR_INPUT, "length= is only for AUX requests");

	int result = read_value(values[DO], values[VALUE], rule);

	if (result == DPSINK_OK &&
	    (read_message_address(values, rule) < 0 || check_use(values, rule) < 0))
		return values[REMOTE] ? DPSINK_ERROR_INPUT : FAULT_RULE_IS_IDLE;
	return result;
}

int fault_rule_parse(const char *text, struct fault_rule *rule)
{
	const char *values[FAULT_PARAMETER_COUNT] = { 0 };
	char *copy = strdup(text);
	char *rest = copy;
	int result = copy ? DPSINK_OK : fail_memory();

	while (result == DPSINK_OK) {
		char *key;
		char *value;

		result = parameter_next(&rest, &key, &value);
		if (result < 0 || !key)
			break;
		result = parameter_place(fault_parameters, values, key, value);
	}
	if (result == DPSINK_OK)
		result = fault_rule_read(values, rule);
	free(copy);
	return result;
}

static void print_key(size_t index, bool is_first, bool as_lua, FILE *stream)
{
	const char *key = fault_parameters[index].key;

	if (!is_first)
		fputs(as_lua ? "\", " : " ", stream);
	if (!as_lua)
		fprintf(stream, "%s=", key);
	else if (index == DO || index == FOR) /* Words of Lua's own */
		fprintf(stream, "[\"%s\"] = \"", key);
	else
		fprintf(stream, "%s = \"", key);
}

/* In Lua, the last value's closing quote is left to the caller. */
static void print_rule(const struct fault_rule *rule, bool as_lua, FILE *stream)
{
	const struct fault_rule plain = fault_rule_make(FAULT_ACTION_COUNT, 0);
	const struct action_value *value = &action_values[rule->action];
	bool is_first = true;

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		const char *field = (const char *)rule + fields[i].offset;

		if ((i == ADDRESS && rule->is_remote) ||
		    (i == SEED && rule->chance_ppm == FAULT_CERTAIN))
			continue;
		if (i == REMOTE ? !rule->is_remote
				: memcmp(field, (const char *)&plain + fields[i].offset,
					 fields[i].size) == 0)
			continue;
		print_key(i, is_first, as_lua, stream);
		fields[i].kind.shape->print(&fields[i].kind, field, stream);
		is_first = false;
	}
	if (!value->example)
		return;
	print_key(VALUE, false, as_lua, stream);
	if (rule->action != FAULT_RAW)
		shape_single.print(&value->kind, &rule->value, stream);
	for (size_t i = 0; rule->action == FAULT_RAW && i < rule->value; i++)
		fprintf(stream, "%02x", rule->raw[i]);
}

void fault_rule_print(const struct fault_rule *rule, FILE *stream)
{
	print_rule(rule, false, stream);
}

void fault_rule_print_lua(const struct fault_rule *rule, FILE *stream)
{
	print_rule(rule, true, stream);
	fputc('"', stream);
}
