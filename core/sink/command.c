#include "core/sink/command.h"

#include "core/sink/faults/faults.h"
#include "core/sink/parts.h"

#include <string.h>

typedef enum command_result executor(struct sink *sink, const struct sink_command *command);

static enum command_result poke(struct sink *sink, const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->bytes;

	if (!command_bytes_fit(bytes, DPCD_ADDRESS_MAX + 1))
		return COMMAND_INVALID;
	return sink_poke(sink, bytes->at, bytes->data, bytes->size) ? COMMAND_DONE
								    : COMMAND_NO_ROOM;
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
	sink->bus.eeprom.size = 0;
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
	if (result == COMMAND_DONE && DPCD_SINK_COUNT - bytes->at < bytes->size)
		sink->mst.displays = 0;
	return result;
}

static enum command_result put_settings(struct sink *sink, const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->bytes;

	if (!command_bytes_fit(bytes, sizeof(sink->settings)))
		return COMMAND_INVALID;
	memcpy((uint8_t *)&sink->settings + bytes->at, bytes->data, bytes->size);
	return COMMAND_DONE;
}

static enum command_result put_edid(struct sink *sink, const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->bytes;

	if (!command_bytes_fit(bytes, sink->bus.eeprom.capacity))
		return bytes->size > COMMAND_BYTES_MAX ? COMMAND_INVALID : COMMAND_NO_ROOM;
	memcpy(sink->bus.eeprom.bytes + bytes->at, bytes->data, bytes->size);
	return COMMAND_DONE;
}

static enum command_result adopt_panel(struct sink *sink, const struct sink_command *command)
{
	if (command->edid_size > sink->bus.eeprom.capacity)
		return COMMAND_NO_ROOM;
	sink->bus.eeprom.size = command->edid_size;
	sink_recount_displays(sink);
	sink_adopt_panel(sink);
	return COMMAND_DONE;
}

/* Those that are no one part's. A command has one function or the other. */
static const struct {
	void (*plain)(struct sink *sink);
	executor *with_parameters;
} executors[COMMAND_COUNT] = {
	[COMMAND_PLUG] = { sink_plug, NULL },
	[COMMAND_UNPLUG] = { sink_unplug, NULL },
	[COMMAND_RESET] = { sink_reset, NULL },
	[COMMAND_POKE] = { NULL, poke },
	[COMMAND_FAULT] = { NULL, add_fault },
	[COMMAND_CLEAR_FAULTS] = { clear_faults, NULL },
	[COMMAND_BLANK] = { blank, NULL },
	[COMMAND_PRESET] = { NULL, preset },
	[COMMAND_SETTINGS] = { NULL, put_settings },
	[COMMAND_EDID] = { NULL, put_edid },
	[COMMAND_PANEL_READY] = { NULL, adopt_panel },
};

enum command_result sink_execute(struct sink *sink, const struct sink_command *command)
{
	if (command->type >= COMMAND_COUNT)
		return COMMAND_INVALID;
	if (executors[command->type].with_parameters)
		return executors[command->type].with_parameters(sink, command);
	if (!executors[command->type].plain)
		return parts_execute(sink, command);
	executors[command->type].plain(sink);
	return COMMAND_DONE;
}
