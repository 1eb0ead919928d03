#include "core/sink/mst/peers.h"

#include "core/base/array.h"
#include "core/base/minmax.h"
#include "core/sink/link/link.h"
#include "dpcd/link.h"
#include "dpcd/map.h"

#include <string.h>

#define CONVERTER_TYPE_MASK 0x06U /* In DOWNSTREAMPORT_PRESENT; 0 is DisplayPort */

struct i2c_bus *peer_bus(const struct peer *peer)
{
	return peer->device ? &peer->device->bus : &peer->sink->bus;
}

const struct timing_limits *peer_timing(const struct peer *peer)
{
	return peer->device ? &peer->device->config.timing : &peer->sink->settings.timing;
}

static struct written_rows *written_of(const struct peer *peer)
{
	if (!peer->device)
		return &peer->sink->mst.display_written;
	return peer->is_display ? &peer->device->display_written : &peer->device->written;
}

/* The count if the row is not there. */
static size_t find_row(const struct register_row *rows, size_t count, uint32_t address)
{
	size_t index = 0;

	while (index < count && rows[index].address != address)
		index++;
	return index;
}

/* A branch's own display has the branch's capabilities, but for being a branch. */
static void hide_branch(uint32_t address, uint8_t row[ROW_SIZE])
{
	if (address == DPCD_REV || address == DPCD_EXTENDED_CAPS) {
		row[DPCD_DOWNSTREAMPORT_PRESENT] = 0;
		row[DPCD_DOWN_STREAM_PORT_COUNT] &= (uint8_t)~DWN_STRM_PORT_COUNT_MASK;
	}
	if (address == DPCD_MSTM_CAP - DPCD_MSTM_CAP % ROW_SIZE)
		row[DPCD_MSTM_CAP % ROW_SIZE] = 0;
	if (address == DPCD_GUID)
		memset(row, 0, GUID_SIZE);
}

static void read_reset_row(const struct peer *peer, uint32_t address, uint8_t row[ROW_SIZE])
{
	if (peer->device) {
		const struct port_config *config = &peer->device->config;
		size_t count = (size_t)min_u64(config->row_count, PORT_ROWS_MAX);
		size_t index = find_row(config->rows, count, address);

		if (index < count)
			memcpy(row, config->rows[index].bytes, ROW_SIZE);
		else
			memset(row, 0, ROW_SIZE);
	} else {
		dpcd_store_read(&peer->sink->reset_values, address, row, ROW_SIZE);
	}
	if (peer->is_display)
		hide_branch(address, row);
}

static void read_row(const struct peer *peer, uint32_t address, uint8_t row[ROW_SIZE])
{
	const struct written_rows *written = written_of(peer);
	size_t index = find_row(written->rows, written->count, address);

	if (peer->path == 0)
		dpcd_store_read(&peer->sink->dpcd, address, row, ROW_SIZE);
	else if (index < written->count)
		memcpy(row, written->rows[index].bytes, ROW_SIZE);
	else
		read_reset_row(peer, address, row);
}

uint8_t peer_get(const struct peer *peer, uint32_t address)
{
	uint8_t row[ROW_SIZE];

	read_row(peer, address - address % ROW_SIZE, row);
	return row[address % ROW_SIZE];
}

static uint8_t capability(const struct peer *peer, uint32_t address, uint8_t mask)
{
	return dpcd_capability(peer_get(peer, address),
			       peer_get(peer, DPCD_EXTENDED_CAPS + address), mask);
}

uint8_t peer_revision(const struct peer *peer)
{
	return capability(peer, DPCD_REV, UINT8_MAX);
}

static uint32_t home_of(const struct peer *peer, uint32_t address)
{
	return dpcd_touches_esi(address, 1) && dpcd_has_esi(peer_revision(peer))
		       ? dpcd_mirrored(address)
		       : address;
}

void peer_read(const struct peer *peer, uint32_t address, uint8_t *data, size_t size)
{
	uint8_t row[ROW_SIZE];
	uint32_t loaded = UINT32_MAX;

	for (uint32_t i = 0; i < size; i++) {
		uint32_t home = home_of(peer, address + i);

		if (home / ROW_SIZE != loaded) {
			loaded = home / ROW_SIZE;
			read_row(peer, loaded * ROW_SIZE, row);
		}
		data[i] = row[home % ROW_SIZE];
	}
}

static bool write_byte(const struct peer *peer, uint32_t address, uint8_t value)
{
	struct written_rows *written = written_of(peer);
	uint32_t home = home_of(peer, address);
	struct register_row row = { .address = home - home % ROW_SIZE };
	uint8_t *byte = &row.bytes[home % ROW_SIZE];
	size_t index = find_row(written->rows, written->count, row.address);

	read_row(peer, row.address, row.bytes);
	value = dpcd_after_write(dpcd_access_of(address), *byte, value);
	if (value == *byte)
		return true;
	if (index == WRITTEN_ROWS_MAX)
		return false;
	*byte = value;
	written->rows[index] = row;
	if (index == written->count)
		written->count++;
	return true;
}

bool peer_write(const struct peer *peer, uint32_t address, const uint8_t *data, size_t size)
{
	for (uint32_t i = 0; i < size; i++) {
		if (!write_byte(peer, address + i, data[i]))
			return false;
	}
	return true;
}

bool peer_is_branch(const struct peer *peer)
{
	return peer->sink && !peer->is_display && (peer_get(peer, DPCD_MSTM_CAP) & MST_CAP);
}

static uint32_t display_port(const struct peer *branch)
{
	return branch->device ? branch->device->config.display_port
			      : branch->sink->settings.mst.display_port;
}

static bool is_display_port(const struct peer *branch, unsigned port)
{
	return port == display_port(branch) && peer_bus(branch)->eeprom.size > 0;
}

bool peer_has_port(const struct peer *branch, unsigned port)
{
	return port >= 1 && port <= PORT_NUMBER_MAX &&
	       (port <= capability(branch, DPCD_DOWN_STREAM_PORT_COUNT, DWN_STRM_PORT_COUNT_MASK) ||
		is_display_port(branch, port) ||
		mst_device_at(&branch->sink->mst, path_child(branch->path, port)));
}

struct peer peer_behind(const struct peer *branch, unsigned port)
{
	uint32_t path = path_child(branch->path, port);

	if (!peer_is_branch(branch) || !peer_has_port(branch, port))
		return (struct peer){ .path = path };

	struct port_device *device = mst_device_at(&branch->sink->mst, path);

	if (device)
		return (struct peer){ device->plugged ? branch->sink : NULL, path, device, false };
	if (is_display_port(branch, port))
		return (struct peer){ branch->sink, path, branch->device, true };
	return (struct peer){ .path = path };
}

struct peer peer_at(struct sink *sink, uint32_t path)
{
	struct peer peer = { .sink = sink };

	for (unsigned left = path_depth(path); left-- > 0;)
		peer = peer_behind(&peer, path_port(path >> 4 * left));
	return peer;
}

unsigned peer_display_count(const struct peer *peer)
{
	if (!peer_is_branch(peer))
		return peer->sink != NULL;
	return peer_behind(peer, display_port(peer)).is_display;
}

uint8_t peer_status(const struct peer *peer)
{
	if (!peer->sink)
		return PEER_NONE;
	if (peer_is_branch(peer))
		return NOTIFY_PLUGGED | NOTIFY_TAKES_MESSAGES | PEER_MST_BRANCH;

	uint8_t downstream = peer_get(peer, DPCD_DOWNSTREAMPORT_PRESENT);
	bool has_sink = peer_get(peer, DPCD_SINK_COUNT) & SINK_COUNT_MASK;

	if (!(downstream & DWN_STRM_PORT_PRESENT))
		return NOTIFY_PLUGGED | PEER_SST_SINK;
	/* Linux takes a branch that takes no messages for a single-stream one. */
	if (!(downstream & CONVERTER_TYPE_MASK))
		return NOTIFY_PLUGGED | PEER_MST_BRANCH;
	return NOTIFY_PLUGGED | PEER_LEGACY_CONVERTER | (has_sink ? NOTIFY_LEGACY_PLUGGED : 0);
}

static uint32_t best_rate_mbps(const struct peer *peer)
{
	static const uint8_t uhbr_rates[] = { LINK_BW_UHBR20, LINK_BW_UHBR13_5, LINK_BW_UHBR10 };
	uint8_t advertised = capability(peer, DPCD_MAIN_LINK_CHANNEL_CODING, CODING_128B132B)
				     ? peer_get(peer, DPCD_128B132B_SUPPORTED_LINK_RATES)
				     : 0;

	for (size_t i = 0; i < ARRAY_SIZE(uhbr_rates); i++) {
		if (advertised & uhbr_rates[i])
			return dpcd_uhbr_rate_mbps(uhbr_rates[i]);
	}

	uint8_t rate = capability(peer, DPCD_MAX_LINK_RATE, UINT8_MAX);

	/* A panel with only a rate table says 0 here. */
	return (rate && rate < LINK_RATE_HBR3 ? rate : LINK_RATE_HBR3) * LINK_RATE_UNIT_MBPS;
}

uint32_t peer_link_pbn(const struct peer *peer)
{
	uint8_t lanes = capability(peer, DPCD_MAX_LANE_COUNT, LANE_COUNT_MASK);
	struct link_state link = { .rate_mbps = best_rate_mbps(peer),
				   .lane_count = lanes < LANES_MAX ? lanes : LANES_MAX };

	return (uint32_t)(link_capacity_kbps(&link) / PBN_KBPS);
}
