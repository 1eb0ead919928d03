/* The panels on an MST branch's ports: room for them, and a change of them as commands. */
#include "core/emulator/profile/ports.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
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

int emulator_check_ports(struct dpsink *emulator, const struct sink_config *config)
{
	const struct remote *remote = emulator->remote;
	char text[VALUE_TEXT_MAX];

	int result = remote && remote->check_panel ? remote->check_panel(remote->user, config) : 0;

	if (result < 0)
		return result;
	if (remote && remote->check_panel)
		remote = NULL;
	if (remote && config->port_count > remote->port_capacity)
		return fail(DPSINK_ERROR_LIMIT,
			    "the adapter holds at most %u panels on its ports, and these are %u",
			    remote->port_capacity, config->port_count);
	for (size_t i = 0; remote && i < config->port_count; i++) {
		const struct port_panel *port = &config->ports[i];

		if (port->config->edid_size > remote->port_edid_capacity)
			return fail(
				DPSINK_ERROR_LIMIT,
				"the adapter holds an EDID of at most %u bytes on a port, and port %s's has %u",
				remote->port_edid_capacity, format_port(port->path, text),
				port->config->edid_size);
	}
	return config->port_count > 0 ? emulator_reserve_ports(emulator) : DPSINK_OK;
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

static int send_bytes(struct dpsink *emulator, enum sink_command_type type, uint32_t path,
		      const void *data, size_t size)
{
	static const uint8_t zeros[COMMAND_BYTES_MAX];
	int result = DPSINK_OK;

	for (uint32_t at = 0; at < size && result == DPSINK_OK; at += COMMAND_BYTES_MAX) {
		struct sink_command command = { .type = type,
						.port_bytes = { path, { .at = at } } };

		command.port_bytes.bytes.size = (uint32_t)min_u64(size - at, COMMAND_BYTES_MAX);
		memcpy(command.port_bytes.bytes.data, (const uint8_t *)data + at,
		       command.port_bytes.bytes.size);
		/* A new port's configuration is all zeros, and most of its rows stay so. */
		if (type != COMMAND_PORT_CONFIG ||
		    memcmp(command.port_bytes.bytes.data, zeros, sizeof(zeros)) != 0)
			result = emulator_execute(emulator, &command);
	}
	return result;
}

static int send_panel(struct dpsink *emulator, const struct port_panel *port)
{
	const struct port_config *config = port->config;
	int result = send(emulator, COMMAND_PORT_ADD, port->path);

	if (result == DPSINK_OK)
		result = send_bytes(emulator, COMMAND_PORT_CONFIG, port->path, config,
				    sizeof(*config));
	return result < 0 ? result
			  : send_bytes(emulator, COMMAND_PORT_EDID, port->path, port->edid,
				       config->edid_size);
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
