#include "core/sink/mst/ports.h"

#include "core/base/minmax.h"
#include "core/sink/i2c/bus.h"
#include "core/sink/mst/mailbox.h"
#include "core/sink/mst/payload.h"
#include "core/sink/mst/peers.h"

#include <string.h>

#define IS_COUNTED 0x80U

void ports_forget_source(struct sink *sink, uint32_t path)
{
	const struct port_storage *ports = &sink->mst.ports;

	for (size_t i = 0; i < ports->capacity; i++) {
		struct port_device *device = &ports->devices[i];

		if (!device->path || !path_is_within(device->path, path))
			continue;
		device->written.count = 0;
		device->display_written.count = 0;
		i2c_bus_reset(&device->bus);
	}
}

static void follow_config(struct port_device *device)
{
	const struct port_config *config = &device->config;
	struct eeprom *eeprom = &device->bus.eeprom;

	eeprom->size = (uint32_t)min_u64(config->edid_size, eeprom->capacity);
	i2c_bus_configure(&device->bus, &config->eeprom);
}

/* A count of 0 is nonsense to be served as given, and a branch with bare ports keeps its own. */
static uint8_t displays_to_show(struct sink *sink)
{
	const struct port_storage *ports = &sink->mst.ports;
	bool has_panels = false;

	if (!mst_is_capable(sink) || !(sink->reset_values.bytes[DPCD_SINK_COUNT] & SINK_COUNT_MASK))
		return 0;

	unsigned count = peer_display_count(&(struct peer){ .sink = sink });

	for (size_t i = 0; i < ports->capacity; i++) {
		if (!ports->devices[i].path)
			continue;

		struct peer peer = peer_at(sink, ports->devices[i].path);

		has_panels = true;
		count += peer_display_count(&peer);
	}
	return has_panels ? (uint8_t)(IS_COUNTED | count) : 0;
}

static void count_displays(struct sink *sink)
{
	uint8_t *byte = &sink->dpcd.bytes[DPCD_SINK_COUNT];
	uint8_t count = displays_to_show(sink);
	uint8_t shown = count ? count : sink->reset_values.bytes[DPCD_SINK_COUNT];

	if (count || sink->mst.displays)
		*byte = (uint8_t)((*byte & ~SINK_COUNT_MASK) | (shown & SINK_COUNT_MASK));
	sink->mst.displays = count;
}

/* A count that stays the same is not written, so a poke outlasts other changes. */
void sink_recount_displays(struct sink *sink)
{
	if (displays_to_show(sink) != sink->mst.displays)
		count_displays(sink);
}

static void set_plugged(struct sink *sink, struct port_device *device, bool plugged)
{
	if (device->plugged == plugged)
		return;
	device->plugged = plugged;
	ports_forget_source(sink, device->path);
	payload_release(sink, device->path);
	count_displays(sink);

	struct peer branch = peer_at(sink, path_parent(device->path));
	struct peer peer = peer_behind(&branch, path_port(device->path));

	if (peer_is_branch(&branch))
		mailbox_notify(sink, (struct mst_notice){ device->path, peer_status(&peer) });
}

static void remove_device(struct sink *sink, struct port_device *device)
{
	const struct port_storage *ports = &sink->mst.ports;
	uint32_t path = device->path;

	set_plugged(sink, device, false);
	for (size_t i = 0; i < ports->capacity; i++) {
		if (path_is_within(ports->devices[i].path, path))
			ports->devices[i].path = 0;
	}
}

/* It starts blank and unplugged. NULL if there is no room. */
static struct port_device *add_device(struct sink *sink, uint32_t path)
{
	const struct port_storage *ports = &sink->mst.ports;
	struct port_device *device = mst_device_at(&sink->mst, 0);

	if (!device)
		return NULL;
	memset(device, 0, sizeof(*device));
	device->path = path;
	device->bus.eeprom.capacity = ports->edid_capacity;
	device->bus.eeprom.bytes =
		ports->edids + (size_t)(device - ports->devices) * ports->edid_capacity;
	return device;
}

void sink_init_ports(struct sink *sink, const struct port_storage *storage,
		     const struct sink_config *config)
{
	sink->mst.ports = *storage;
	for (size_t i = 0; i < storage->capacity; i++)
		storage->devices[i].path = 0;
	for (size_t i = 0; config && i < config->port_count; i++) {
		const struct port_panel *panel = &config->ports[i];
		struct port_device *device = add_device(sink, panel->path);

		if (!device)
			return;
		device->plugged = true;
		device->config = *panel->config;
		follow_config(device);
		memcpy(device->bus.eeprom.bytes, panel->edid, device->bus.eeprom.size);
	}
	count_displays(sink);
}

void sink_plug_ports(struct sink *sink)
{
	for (size_t i = 0; i < sink->mst.ports.capacity; i++)
		sink->mst.ports.devices[i].plugged = true;
	count_displays(sink);
}

static bool is_port(uint32_t path)
{
	if (path == 0 || path_depth(path) > PORT_DEPTH_MAX)
		return false;
	for (; path; path = path_parent(path)) {
		if (path_port(path) == 0 || path_port(path) > PORT_NUMBER_MAX)
			return false;
	}
	return true;
}

static enum command_result put_bytes(void *space, size_t size, const struct command_bytes *bytes)
{
	if (bytes->size > COMMAND_BYTES_MAX)
		return COMMAND_INVALID;
	if (!command_bytes_fit(bytes, size))
		return COMMAND_NO_ROOM;
	memcpy((uint8_t *)space + bytes->at, bytes->data, bytes->size);
	return COMMAND_DONE;
}

static enum command_result change_device(struct sink *sink, struct port_device *device,
					 const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->port_bytes.bytes;
	enum command_result result = COMMAND_DONE;

	if (command->type == COMMAND_PORT_REMOVE)
		remove_device(sink, device);
	else if (command->type == COMMAND_PORT_CONFIG)
		result = put_bytes(&device->config, sizeof(device->config), bytes);
	else if (command->type == COMMAND_PORT_EDID)
		result = put_bytes(device->bus.eeprom.bytes, device->bus.eeprom.capacity, bytes);
	else
		set_plugged(sink, device, command->type == COMMAND_PLUG_PORT);
	follow_config(device);
	return result;
}

enum command_result sink_change_port(struct sink *sink, const struct sink_command *command)
{
	uint32_t path = command->port;

	if (!is_port(path))
		return COMMAND_INVALID;

	struct port_device *device = mst_device_at(&sink->mst, path);

	if (command->type != COMMAND_PORT_ADD)
		return device ? change_device(sink, device, command) : COMMAND_INVALID;
	if (device)
		return COMMAND_INVALID;
	return add_device(sink, path) ? COMMAND_DONE : COMMAND_NO_ROOM;
}

void sink_remove_ports(struct sink *sink)
{
	for (size_t i = 0; i < sink->mst.ports.capacity; i++)
		sink->mst.ports.devices[i].path = 0;
}
