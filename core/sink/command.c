#include "core/sink/command.h"

#include "core/sink/branch/branch.h"
#include "core/sink/parts.h"

#include <string.h>

typedef enum command_result executor(struct sink *sink, const struct sink_command *command);

static enum command_result irq(struct sink *sink, const struct sink_command *command)
{
	if (command->irq_width_us == 0)
		return COMMAND_INVALID;
	sink_irq(sink, command->irq_width_us);
	return COMMAND_DONE;
}

static enum command_result pulse(struct sink *sink, const struct sink_command *command)
{
	const struct hpd_train *train = &command->hpd;

	if (train->count == 0 || train->count > HPD_PULSES_MAX)
		return COMMAND_INVALID;
	for (uint32_t i = 0; i < train->count; i++) {
		if (train->times_us[i] == 0)
			return COMMAND_INVALID;
	}
	sink_pulse_hpd(sink, train);
	return COMMAND_DONE;
}

static bool fits(const struct command_bytes *bytes, uint32_t space)
{
	return bytes->size <= COMMAND_BYTES_MAX && bytes->at <= space &&
	       bytes->size <= space - bytes->at;
}

static enum command_result poke(struct sink *sink, const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->bytes;

	if (!fits(bytes, DPCD_ADDRESS_MAX + 1))
		return COMMAND_INVALID;
	return sink_poke(sink, bytes->at, bytes->data, bytes->size) ? COMMAND_DONE
								    : COMMAND_NO_ROOM;
}

static enum command_result drop_link(struct sink *sink, const struct sink_command *command)
{
	const struct command_drop_link *drop = &command->drop_link;
	struct lane_progress loss = { drop->clock & ALL_LANES, drop->symbols & ALL_LANES,
				      drop->alignment & ALL_LANES };

	if (drop->hop > sink->link_request.repeater_count)
		return COMMAND_INVALID;
	sink_drop_link(sink, drop->hop, loss, drop->irq, drop->duration_us);
	return COMMAND_DONE;
}

static enum command_result change_port(struct sink *sink, const struct sink_command *command)
{
	enum command_result result = sink_change_port(sink, command);

	if (result == COMMAND_DONE)
		sink_settle(sink);
	return result;
}

static enum command_result plug_port(struct sink *sink, const struct sink_command *command)
{
	if (command->port != 0)
		return change_port(sink, command);
	return branch_set_display(sink, command->type == COMMAND_PLUG_PORT) ? COMMAND_DONE
									    : COMMAND_INVALID;
}

static enum command_result request_test(struct sink *sink, const struct sink_command *command)
{
	automation_request(sink, &command->test);
	return COMMAND_DONE;
}

static enum command_result psr_error(struct sink *sink, const struct sink_command *command)
{
	if (command->psr_error.error >= PSR_ERROR_COUNT)
		return COMMAND_INVALID;
	sink_psr_error(sink, command->psr_error.error, command->psr_error.irq);
	return COMMAND_DONE;
}

static enum command_result add_fault(struct sink *sink, const struct sink_command *command)
{
	if (sink->faults.count == FAULTS_MAX)
		return COMMAND_NO_ROOM;
	return faults_add(&sink->faults, &command->fault, sink->now_us) ? COMMAND_DONE
									: COMMAND_INVALID;
}

static void clear_faults(struct sink *sink)
{
	sink->faults.count = 0;
}

static void blank(struct sink *sink)
{
	sink->eeprom.size = 0;
	sink_remove_ports(sink);
	dpcd_store_init(&sink->reset_values);
	dpcd_store_copy(&sink->dpcd, &sink->reset_values);
}

static enum command_result preset(struct sink *sink, const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->bytes;
	enum command_result result = poke(sink, command);

	/* The reset values have no page that the present ones lack, so they have room too. */
	if (result == COMMAND_DONE)
		dpcd_store_write(&sink->reset_values, bytes->at, bytes->data, bytes->size);
	return result;
}

static enum command_result put_settings(struct sink *sink, const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->bytes;

	if (!fits(bytes, sizeof(sink->settings)))
		return COMMAND_INVALID;
	memcpy((uint8_t *)&sink->settings + bytes->at, bytes->data, bytes->size);
	return COMMAND_DONE;
}

static enum command_result put_edid(struct sink *sink, const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->bytes;

	if (!fits(bytes, sink->eeprom.capacity))
		return bytes->size > COMMAND_BYTES_MAX ? COMMAND_INVALID : COMMAND_NO_ROOM;
	memcpy(sink->eeprom.bytes + bytes->at, bytes->data, bytes->size);
	return COMMAND_DONE;
}

static enum command_result adopt_panel(struct sink *sink, const struct sink_command *command)
{
	if (command->edid_size > sink->eeprom.capacity)
		return COMMAND_NO_ROOM;
	sink->eeprom.size = command->edid_size;
	sink_follow_settings(sink);
	repeaters_follow_registers(sink);
	sink_announce_panel(sink);
	video_judge_timing(sink);
	sink_settle(sink);
	return COMMAND_DONE;
}

/* A command has one or the other. */
static const struct {
	void (*plain)(struct sink *sink);
	executor *with_parameters;
} executors[COMMAND_COUNT] = {
	[COMMAND_PLUG] = { sink_plug, NULL },
	[COMMAND_UNPLUG] = { sink_unplug, NULL },
	[COMMAND_RESET] = { sink_reset, NULL },
	[COMMAND_IRQ] = { NULL, irq },
	[COMMAND_HPD] = { NULL, pulse },
	[COMMAND_POKE] = { NULL, poke },
	[COMMAND_DROP_LINK] = { NULL, drop_link },
	[COMMAND_PSR_ERROR] = { NULL, psr_error },
	[COMMAND_FAULT] = { NULL, add_fault },
	[COMMAND_CLEAR_FAULTS] = { clear_faults, NULL },
	[COMMAND_BLANK] = { blank, NULL },
	[COMMAND_PRESET] = { NULL, preset },
	[COMMAND_SETTINGS] = { NULL, put_settings },
	[COMMAND_EDID] = { NULL, put_edid },
	[COMMAND_PANEL_READY] = { NULL, adopt_panel },
	[COMMAND_PLUG_PORT] = { NULL, plug_port },
	[COMMAND_UNPLUG_PORT] = { NULL, plug_port },
	[COMMAND_PORT_ADD] = { NULL, change_port },
	[COMMAND_PORT_REMOVE] = { NULL, change_port },
	[COMMAND_PORT_CONFIG] = { NULL, change_port },
	[COMMAND_PORT_EDID] = { NULL, change_port },
	[COMMAND_TEST_REQUEST] = { NULL, request_test },
};

enum command_result sink_execute(struct sink *sink, const struct sink_command *command)
{
	if (command->type >= COMMAND_COUNT)
		return COMMAND_INVALID;
	if (executors[command->type].with_parameters)
		return executors[command->type].with_parameters(sink, command);
	executors[command->type].plain(sink);
	return COMMAND_DONE;
}
