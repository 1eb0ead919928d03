/* Plugging and unplugging, of the sink's own cable or at a port of an MST branch. */
#include "core/emulator/profile/ports.h"
#include "core/base/error.h"
#include "core/emulator/control/commands.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/remote.h"

#include <stdio.h>

enum {
	PLUG_PORT,
	PLUG_PANEL
};

const struct parameter_info plug_parameters[] = {
	[PLUG_PORT] = { "port", "PORT",
			"A branch's port, and not the cable: 0, or with MST 2 or 1.2" },
	[PLUG_PANEL] = { "panel", "PANEL", "A built-in panel or a profile to hang on that port" },
	{ 0 },
};

const struct parameter_info unplug_parameters[] = {
	[PLUG_PORT] = { "port", "PORT",
			"A branch's port, and not the cable: 0, or with MST 2 or 1.2" },
	{ 0 },
};

static bool is_mst_branch(struct dpsink *sink)
{
	return dpcd_store_get(&panel_compile(emulator_panel(sink))->dpcd, DPCD_MSTM_CAP) & MST_CAP;
}

/* A single-stream branch has one display. */
static int move_display(const struct invocation *invocation, enum sink_command_type type)
{
	struct sink_command command = { .type = type };
	uint8_t copies[2];
	int result = emulator_peek(invocation->sink, DPCD_DOWNSTREAMPORT_PRESENT, &copies[0], 1);

	if (result == DPSINK_OK)
		result = emulator_peek(invocation->sink,
				       DPCD_EXTENDED_CAPS + DPCD_DOWNSTREAMPORT_PRESENT, &copies[1],
				       1);
	if (result < 0)
		return result;
	if (!((copies[0] | copies[1]) & DWN_STRM_PORT_PRESENT))
		return fail(
			DPSINK_ERROR_INPUT,
			"the sink has no ports: it is no branch; leave port= out, or set branch.port or mst.ports");
	if (parse_number(invocation->values[PLUG_PORT], 0, UINT8_MAX, &command.port) < 0)
		return parameter_blame(DPSINK_ERROR_INPUT, "port");
	if (command.port != 0)
		return fail(DPSINK_ERROR_INPUT, "this branch has its one display on port=0");
	if (invocation->values[PLUG_PANEL])
		return fail(
			DPSINK_ERROR_INPUT,
			"panel= is for an MST branch; the command edid changes this one's display");
	return invocation_submit(invocation, &command);
}

static int hang_panel(const struct invocation *invocation, uint32_t path)
{
	char text[VALUE_TEXT_MAX];
	char key[sizeof(SETTING_PORT_PREFIX) + VALUE_TEXT_MAX];

	snprintf(key, sizeof(key), SETTING_PORT_PREFIX "%s", format_port(path, text));
	return control_change_panel(
		invocation,
		&(struct control_parameter){ .key = key, .value = invocation->values[PLUG_PANEL] },
		1);
}

static int move_port(const struct invocation *invocation, enum sink_command_type type)
{
	struct sink_command command = { .type = type };
	char text[VALUE_TEXT_MAX];

	if (!is_mst_branch(invocation->sink))
		return move_display(invocation, type);

	int result =
		parameter_blame(parse_port(invocation->values[PLUG_PORT], &command.port), "port");

	if (result == DPSINK_OK && invocation->values[PLUG_PANEL])
		result = hang_panel(invocation, command.port);
	if (result < 0)
		return result;

	bool has_panel = panel_name_at_port(emulator_panel(invocation->sink), command.port);

	if (invocation->values[PLUG_PANEL])
		return has_panel ? emulator_execute(invocation->sink, &command) : DPSINK_OK;
	if (!has_panel)
		return fail(DPSINK_ERROR_INPUT,
			    "no panel hangs on port %s; `plug port=%s panel=NAME` puts one there",
			    format_port(command.port, text), text);
	return invocation_submit(invocation, &command);
}

int control_plug(const struct invocation *invocation)
{
	if (invocation->values[PLUG_PORT])
		return move_port(invocation, COMMAND_PLUG_PORT);
	if (invocation->values[PLUG_PANEL])
		return fail(
			DPSINK_ERROR_INPUT,
			"panel= needs port=; `set panel.base=NAME` changes the sink's own panel");
	return invocation_submit(invocation, &(struct sink_command){ .type = COMMAND_PLUG });
}

int control_unplug(const struct invocation *invocation)
{
	if (invocation->values[PLUG_PORT])
		return move_port(invocation, COMMAND_UNPLUG_PORT);
	return invocation_submit(invocation, &(struct sink_command){ .type = COMMAND_UNPLUG });
}

static void write_payloads(const struct mst_session *session, const struct result_writer *writer)
{
	void *user = writer->user;
	char text[VALUE_TEXT_MAX];

	writer->open(user, "payloads", true);
	for (size_t i = 0; i < STREAMS_MAX; i++) {
		const struct mst_allocation *allocation = &session->allocations[i];
		unsigned slots = 0;

		if (!allocation->id)
			continue;
		for (size_t slot = 0; slot < TIME_SLOTS; slot++)
			slots += session->active_slots[slot] == allocation->id;
		writer->open(user, NULL, false);
		writer->number(user, "id", allocation->id);
		writer->text(user, "port", format_port(allocation->path, text));
		writer->number(user, "pbn", allocation->pbn);
		writer->number(user, "slots", slots);
		writer->close(user);
	}
	writer->close(user);
}

void control_write_ports(const struct invocation *invocation)
{
	const struct result_writer *writer = invocation->writer;
	struct dpsink_panel *panel = emulator_panel(invocation->sink);
	const struct sink_config *config = panel_compile(panel);
	const struct mst *mst = &emulator_sink(invocation->sink)->mst;
	void *user = writer->user;
	char text[VALUE_TEXT_MAX];

	if (!is_mst_branch(invocation->sink))
		return;
	writer->open(user, "ports", true);
	for (size_t i = 0; i < config->port_count; i++) {
		uint32_t path = config->ports[i].path;
		const struct port_device *device = mst_device_at(mst, path);

		writer->open(user, NULL, false);
		writer->text(user, "port", format_port(path, text));
		writer->text(user, "panel", panel_name_at_port(panel, path));
		writer->flag(user, "plugged", device && device->plugged);
		writer->close(user);
	}
	writer->close(user);
	/* No event tells of an adapter's payloads. */
	if (!emulator_is_remote(invocation->sink))
		write_payloads(&mst->session, writer);
}
