/* The table of commands, and those that become one command to the sink. */
#include "core/emulator/control/commands.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/file_policy.h"
#include "core/emulator/profile/fault_text.h"
#include "core/emulator/profile/kinds.h"
#include "core/model/describe_edp.h"

#define TRANSFER_MAX 4096U

_Static_assert(FAULT_PARAMETER_COUNT <= COMMAND_VALUES_MAX,
	       "an invocation holds a rule's parameters");

int invocation_submit(const struct invocation *invocation, const struct sink_command *command)
{
	int result = invocation_announce(invocation);

	return result < 0 ? result : emulator_execute(invocation->sink, command);
}

static int clear_faults(const struct invocation *invocation)
{
	return invocation_submit(invocation,
				 &(struct sink_command){ .type = COMMAND_CLEAR_FAULTS });
}

static int reset(const struct invocation *invocation)
{
	int result = invocation_announce(invocation);

	return result < 0 ? result : emulator_reset(invocation->sink);
}

static int parse_width(const void *context, const char *text, uint32_t *width_us)
{
	int result = parse_duration(text, width_us);

	(void)context;
	if (result == DPSINK_OK && *width_us == 0)
		return fail(DPSINK_ERROR_INPUT, "the time must be at least 1us");
	return result;
}

static const struct parameter_info irq_parameters[] = {
	{ "width", "TIME", "How long HPD is low (default 750us)" },
	{ 0 },
};

static int irq(const struct invocation *invocation)
{
	struct sink_command command = { .type = COMMAND_IRQ, .irq_width_us = IRQ_WIDTH_US };
	const char *width = invocation->values[0];
	int result = width ? parse_width(NULL, width, &command.irq_width_us) : DPSINK_OK;

	return result < 0 ? parameter_blame(result, "width")
			  : invocation_submit(invocation, &command);
}

static const struct parameter_info hpd_parameters[] = {
	{ "pulses", "TIME,...", "Alternating low and high times, such as 250us,1ms" },
	{ "repeat", "N", "How many times in all (default 1)" },
	{ 0 },
};

static int hpd(const struct invocation *invocation)
{
	struct sink_command command = { .type = COMMAND_HPD, .hpd.repeat = 1 };
	const char *pulses = invocation->values[0] ? invocation->values[0] : "";
	const char *repeat = invocation->values[1];
	size_t count = 0;
	int result =
		parse_list(pulses, parse_width, NULL, command.hpd.times_us, HPD_PULSES_MAX, &count);

	if (result < 0)
		return parameter_blame(result, "pulses");
	if (count == 0)
		return fail(DPSINK_ERROR_INPUT, "give low and high times, as in pulses=250us,1ms");
	if (repeat && parse_number(repeat, 1, UINT32_MAX, &command.hpd.repeat) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "repeat");
	if (command.hpd.repeat > 1 && count % 2)
		return fail(DPSINK_ERROR_INPUT,
			    "pulses that repeat must end with a high time, as in pulses=250us,1ms");
	command.hpd.count = (uint32_t)count;
	return invocation_submit(invocation, &command);
}

static int read_address(const char *text, size_t size, uint32_t *address)
{
	if (!text)
		return fail(DPSINK_ERROR_INPUT, "give an address, as in address=0x202");

	int result = parameter_blame(parse_address(text, address), "address");

	if (result == DPSINK_OK && size > DPCD_ADDRESS_MAX + 1 - *address)
		return fail(DPSINK_ERROR_LIMIT,
			    "%zu bytes from %05Xh run past the last address, FFFFFh", size,
			    *address);
	return result;
}

static const struct parameter_info peek_parameters[] = {
	{ "address", "ADDRESS", "The first register" },
	{ "length", "N", "How many bytes, up to 4096 (default 1)" },
	{ 0 },
};

static int peek(const struct invocation *invocation)
{
	const struct result_writer *writer = invocation->writer;
	uint8_t data[TRANSFER_MAX];
	uint32_t address = 0;
	uint32_t length = 1;

	if (invocation->values[1] &&
	    parse_number(invocation->values[1], 1, TRANSFER_MAX, &length) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "length");

	int result = read_address(invocation->values[0], length, &address);

	if (result == DPSINK_OK)
		result = emulator_peek(invocation->sink, address, data, length);
	if (result == DPSINK_OK && writer) {
		writer->number(writer->user, "address", address);
		writer->bytes(writer->user, "data", data, length);
	}
	return result;
}

static const struct parameter_info poke_parameters[] = {
	{ "address", "ADDRESS", "The first register" },
	{ "data", "BYTES", "Up to 4096 bytes in hex, such as 120a" },
	{ 0 },
};

static int poke(const struct invocation *invocation)
{
	uint8_t data[TRANSFER_MAX];
	uint32_t address = 0;
	size_t size = 0;
	const char *text = invocation->values[1] ? invocation->values[1] : "";
	int result = parameter_blame(parse_hex_bytes(text, data, sizeof(data), &size), "data");

	if (result == DPSINK_OK)
		result = read_address(invocation->values[0], size, &address);
	if (result == DPSINK_OK)
		result = emulator_check_poke(invocation->sink, address, size);
	if (result == DPSINK_OK)
		result = invocation_announce(invocation);
	return result < 0
		       ? result
		       : emulator_send_bytes(invocation->sink, COMMAND_POKE, address, data, size);
}

enum {
	DROP_LANES,
	DROP_LOSE,
	DROP_IRQ,
	DROP_FOR,
	DROP_HOP
};

static const struct parameter_info drop_parameters[] = {
	[DROP_LANES] = { "lanes", "LANES", "Such as 1 or 2,3 (default all)" },
	[DROP_LOSE] = { "lose", "WHAT", "clock (default), symbols or alignment" },
	[DROP_IRQ] = { "irq", "BOOL", "Tell the source with IRQ_HPD (default true)" },
	[DROP_FOR] = { "for", "TIME", "Recover unaided after that long" },
	[DROP_HOP] = { "hop", "N", "The repeater that loses it (default 0, the sink)" },
	{ 0 },
};

static int parse_hop(const struct invocation *invocation, const char *text, uint32_t *hop)
{
	uint8_t coded = 0;
	int result = parse_number(text, 0, REPEATERS_MAX, hop);

	if (result == DPSINK_OK)
		result = emulator_peek(invocation->sink, DPCD_REPEATER_COUNT, &coded, 1);
	if (result == DPSINK_OK && *hop > repeater_count_of(coded))
		return fail(DPSINK_ERROR_INPUT, "there is no repeater %u: the sink has %u", *hop,
			    repeater_count_of(coded));
	return result;
}

static int drop_link(const struct invocation *invocation)
{
	static const struct choice losses[] = {
		{ "clock", 0 }, { "symbols", 1 }, { "alignment", 2 }, { NULL, 0 }
	};
	const char *const *values = invocation->values;
	struct sink_command command = { .type = COMMAND_DROP_LINK, .drop_link = { .irq = true } };
	struct command_drop_link *drop = &command.drop_link;
	uint32_t *masks[] = { &drop->clock, &drop->symbols, &drop->alignment };
	uint32_t loss = 0;

	if (values[DROP_LOSE] && parse_choice(losses, values[DROP_LOSE], &loss) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "lose");
	if (parse_lanes(values[DROP_LANES] ? values[DROP_LANES] : "all", masks[loss]) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "lanes");
	if (values[DROP_IRQ] && parse_item(&kind_bool, values[DROP_IRQ], &drop->irq) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "irq");
	if (values[DROP_FOR] && parse_width(NULL, values[DROP_FOR], &drop->duration_us) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "for");
	if (values[DROP_HOP] && parse_hop(invocation, values[DROP_HOP], &drop->hop) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "hop");
	return invocation_submit(invocation, &command);
}

static const struct parameter_info psr_parameters[] = {
	{ "error", "WHAT", "link-crc (default), rfb-storage, vsc-sdp, internal or caps-change" },
	{ "irq", "BOOL", "Tell the source with IRQ_HPD (default true)" },
	{ 0 },
};

static int psr_error(const struct invocation *invocation)
{
	struct choice errors[PSR_ERROR_COUNT + 1] = { 0 };
	const char *const *values = invocation->values;
	struct sink_command command = { .type = COMMAND_PSR_ERROR, .psr_error.irq = true };

	for (unsigned i = 0; i < PSR_ERROR_COUNT; i++)
		errors[i] = (struct choice){ psr_error_name(i), i };
	if (values[0] && parse_choice(errors, values[0], &command.psr_error.error) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "error");
	if (values[1] && parse_item(&kind_bool, values[1], &command.psr_error.irq) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "irq");
	return invocation_submit(invocation, &command);
}

static int fault(const struct invocation *invocation)
{
	struct sink_command command = { .type = COMMAND_FAULT };
	const char *beside = invocation->call->beside;
	int result = fault_rule_read(invocation->values, &command.fault);

	if (result < 0)
		return result;
	if (result == FAULT_RULE_IS_IDLE && (!beside || file_is_folder_name(beside)))
		return DPSINK_ERROR_INPUT;
	if (result == FAULT_RULE_IS_IDLE)
		emulator_note(invocation->sink, "warning", dpsink_error_message());
	/* A full table refuses the rule, which must then leave no note. */
	if (emulator_sink(invocation->sink)->faults.count == FAULTS_MAX)
		return emulator_execute(invocation->sink, &command);
	return invocation_submit(invocation, &command);
}

static const struct parameter_info no_parameters[] = { { 0 } };

static const struct parameter_info edid_parameters[] = {
	{ "file", "FILE", "A file that holds the EDID" },
	{ "hex", "BYTES", "Or the EDID itself" },
	{ 0 },
};

static const struct parameter_info set_parameters[] = {
	{ "KEY", "VALUE", "Any settings; `dpsink panels --settings` lists them" },
	{ 0 },
};

/* clang-format off */
static const struct control_command commands[] = {
	{ "status",       "Show the pins, power, link and lanes",         no_parameters,    false, control_status },
	{ "plug",         "Plug the cable in, or a port's display",       plug_parameters,  false, control_plug },
	{ "unplug",       "Pull the cable out, or a port's display",      unplug_parameters, false, control_unplug },
	{ "reset",        "Go back to the panel's starting state",        no_parameters,    false, reset },
	{ "irq",          "Send one IRQ_HPD pulse",                       irq_parameters,   false, irq },
	{ "hpd",          "Send a train of pulses on HPD; AUX goes on",   hpd_parameters,   false, hpd },
	{ "edid",         "Replace the EDID, with no edge on HPD",        edid_parameters,  false, control_edid },
	{ "peek",         "Read registers, with no side effects",         peek_parameters,  false, peek },
	{ "poke",         "Write registers, with no rules and no IRQ",    poke_parameters,  false, poke },
	{ "set",          "Change settings, all of them or none",         set_parameters,   true,  control_set },
	{ "drop_link",    "Make lanes lose their lock",                   drop_parameters,  false, drop_link },
	{ "psr_error",    "Raise an error of panel self refresh",         psr_parameters,   false, psr_error },
	{ "fault",        "Add a rule that spoils AUX replies",           fault_parameters, false, fault },
	{ "clear_faults", "Remove every fault rule",                      no_parameters,    false, clear_faults },
	{ "test_request", "Ask the source for an automated test",         test_request_parameters, false, control_test_request },
};
/* clang-format on */

const struct control_command *control_command_at(size_t index)
{
	return index < ARRAY_SIZE(commands) ? &commands[index] : NULL;
}
