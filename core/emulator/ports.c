/* The panels on an MST branch's ports: room for them, and a change of them as commands. */
#include "core/base/error.h"
#include "core/emulator/state.h"

#include <stdlib.h>
#include <string.h>

struct port_room {
	struct port_device devices[PORT_PANELS_MAX];
	uint8_t edids[PORT_PANELS_MAX * EDID_SIZE_MAX];
};

void emulator_start_ports(struct dpsink *emulator, const struct sink_config *config)
{
	struct port_room *room = emulator->port_room;

	if (room)
		sink_init_ports(&emulator->sink,
				&(struct port_storage){ room->devices, PORT_PANELS_MAX, room->edids,
							EDID_SIZE_MAX },
				config);
}

int emulator_reserve_ports(struct dpsink *emulator)
{
	if (emulator->port_room)
		return DPSINK_OK;
	emulator->port_room = malloc(sizeof(*emulator->port_room));
	if (!emulator->port_room)
		return fail_memory();
	emulator_start_ports(emulator, NULL);
	return DPSINK_OK;
}

int emulator_check_panel(struct dpsink *emulator, const struct sink_config *config)
{
	const struct remote *remote = emulator->remote;
	int result = remote && remote->check_panel ? remote->check_panel(remote->user, config) : 0;

	if (result == DPSINK_OK)
		result = emulator_check_registers(emulator, &config->dpcd);
	return result == DPSINK_OK && config->port_count > 0 ? emulator_reserve_ports(emulator)
							     : result;
}

static const struct port_panel *find_port(const struct sink_config *config, uint32_t path)
{
	for (size_t i = 0; i < config->port_count; i++) {
		if (config->ports[i].path == path)
			return &config->ports[i];
	}
	return NULL;
}

/* A panel stays only if every branch before it does. */
static bool stays(const struct sink_config *before, const struct sink_config *after, uint32_t path)
{
	for (; path; path = path_parent(path)) {
		const struct port_panel *old = find_port(before, path);
		const struct port_panel *new = find_port(after, path);

		if (!old || !new || memcmp(old->config, new->config, sizeof(*new->config)) != 0 ||
		    memcmp(old->edid, new->edid, new->config->edid_size) != 0)
			return false;
	}
	return true;
}

static int send(struct dpsink *emulator, enum sink_command_type type, uint32_t path)
{
	return emulator_execute(emulator, &(struct sink_command){ .type = type, .port = path });
}

static int send_panel(struct dpsink *emulator, const struct port_panel *port)
{
	struct sink_command command = { .type = COMMAND_PORT_CONFIG, .port_bytes = { port->path } };
	int result = send(emulator, COMMAND_PORT_ADD, port->path);

	if (result == DPSINK_OK)
		result =
			emulator_send_parts(emulator, command, port->config, sizeof(*port->config));
	command.type = COMMAND_PORT_EDID;
	return result < 0 ? result
			  : emulator_send_parts(emulator, command, port->edid,
						port->config->edid_size);
}

/* A branch is plugged after what hangs on it, so that the source hears of the branch alone. */
int emulator_send_ports(struct dpsink *emulator, const struct sink_config *before,
			const struct sink_config *after)
{
	int result = DPSINK_OK;

	for (size_t i = 0; i < before->port_count && result == DPSINK_OK; i++) {
		uint32_t path = before->ports[i].path;

		if (!stays(before, after, path) && stays(before, after, path_parent(path)))
			result = send(emulator, COMMAND_PORT_REMOVE, path);
	}
	for (size_t i = after->port_count; i-- > 0 && result == DPSINK_OK;) {
		if (stays(before, after, after->ports[i].path))
			continue;
		result = send_panel(emulator, &after->ports[i]);
		if (result == DPSINK_OK)
			result = send(emulator, COMMAND_PLUG_PORT, after->ports[i].path);
	}
	return result;
}
