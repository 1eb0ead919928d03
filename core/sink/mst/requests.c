#include "core/sink/mst/requests.h"

#include "core/base/array.h"
#include "core/base/minmax.h"
#include "core/sink/i2c/bus.h"
#include "core/sink/mst/message_faults.h"
#include "core/sink/mst/payload.h"
#include "core/sink/mst/peers.h"

#define ACKED 0U
#define ONE_STREAM_AND_ONE_SINK 0x11U
#define I2C_ADDRESS_MASK 0x7fU
#define I2C_WRITE_COUNT_MASK 0x03U

struct remote_request {
	struct sink *sink;
	struct peer branch;
	uint8_t port; /* These two, if the request names a port */
	struct peer peer;
	const uint8_t *body;
	size_t size;
	struct sideband_message *reply;
	struct remote_access *access;
};

/* Returns ACKED, or the reason for a NAK. */
typedef unsigned handler(const struct remote_request *remote);

static uint8_t *extend(struct sideband_message *reply, size_t size)
{
	reply->size = (uint16_t)(reply->size + size);
	return reply->body + reply->size - size;
}

static void put(struct sideband_message *reply, unsigned byte)
{
	*extend(reply, 1) = (uint8_t)byte;
}

static void put_pbn(struct sideband_message *reply, uint32_t pbn)
{
	put(reply, pbn >> 8);
	put(reply, pbn);
}

static void put_guid(struct sideband_message *reply, const struct peer *peer)
{
	if (peer->sink) {
		peer_read(peer, DPCD_GUID, extend(reply, GUID_SIZE), GUID_SIZE);
		return;
	}
	for (size_t i = 0; i < GUID_SIZE; i++)
		put(reply, 0);
}

static void put_output_port(struct sideband_message *reply, const struct peer *peer)
{
	uint8_t status = peer_status(peer);

	put(reply, (status & PEER_MASK) << 4 | path_port(peer->path));
	put(reply, (status & NOTIFY_TAKES_MESSAGES ? PORT_TAKES_MESSAGES : 0) |
			   (status & NOTIFY_PLUGGED ? PORT_PLUGGED : 0) |
			   (status & NOTIFY_LEGACY_PLUGGED ? PORT_LEGACY_PLUGGED : 0));
	put(reply, peer->sink ? peer_revision(peer) : 0);
	put_guid(reply, peer);
	put(reply, peer->sink && !peer_is_branch(peer) ? ONE_STREAM_AND_ONE_SINK : 0);
}

static unsigned link_address(const struct remote_request *remote)
{
	const struct peer *branch = &remote->branch;
	struct sideband_message *reply = remote->reply;
	unsigned upstream = branch->path ? PEER_MST_BRANCH : PEER_SOURCE_OR_SST_BRANCH;

	put_guid(reply, branch);

	uint8_t *count = extend(reply, 1);

	*count = 1;
	put(reply, PORT_IS_INPUT | upstream << 4);
	put(reply, PORT_TAKES_MESSAGES | PORT_PLUGGED);
	for (unsigned port = 1; port <= PORT_NUMBER_MAX; port++) {
		if (!peer_has_port(branch, port))
			continue;

		struct peer peer = peer_behind(branch, port);

		put_output_port(reply, &peer);
		++*count;
	}
	return ACKED;
}

struct resources {
	uint32_t full_pbn, available_pbn;
	bool has_fec;
};

/* What all the links to a port have in common. The payload with that ID is not counted. */
static struct resources resources_of(struct sink *sink, uint32_t path, uint8_t id)
{
	struct resources least = { UINT16_MAX, UINT16_MAX, true };

	for (unsigned left = path_depth(path) + 1; left-- > 0; path = path_parent(path)) {
		struct peer peer = peer_at(sink, path);

		if (!peer.sink)
			return (struct resources){ 0 };

		uint32_t full = peer_link_pbn(&peer);
		uint32_t available = full;

		for (size_t i = 0; i < STREAMS_MAX; i++) {
			const struct mst_allocation *other = &sink->mst.session.allocations[i];

			if (other->id != id && path_is_within(other->path, path))
				available -= (uint32_t)min_u64(other->pbn, available);
		}
		least.full_pbn = (uint32_t)min_u64(least.full_pbn, full);
		least.available_pbn = (uint32_t)min_u64(least.available_pbn, available);
		least.has_fec =
			least.has_fec && (peer_get(&peer, DPCD_FEC_CAPABILITY) & FEC_CAPABLE);
	}
	return least;
}

static unsigned enum_path_resources(const struct remote_request *remote)
{
	struct resources resources = resources_of(remote->sink, remote->peer.path, 0);

	put(remote->reply, (unsigned)remote->port << 4 | resources.has_fec);
	put_pbn(remote->reply, resources.full_pbn);
	put_pbn(remote->reply, resources.available_pbn);
	return ACKED;
}

static unsigned grant(const struct remote_request *remote, uint8_t id, uint16_t pbn)
{
	struct mst_allocation *allocation = payload_find(remote->sink, id);
	uint32_t path = remote->peer.path;

	/* A source frees a payload at the last port that it can still reach. */
	if (pbn == 0) {
		if (allocation && path_is_within(allocation->path, path))
			*allocation = (struct mst_allocation){ 0 };
		return ACKED;
	}
	if (peer_is_branch(&remote->peer))
		return NAK_BAD_PARAM;
	if ((allocation && allocation->path != path) ||
	    pbn > resources_of(remote->sink, path, id).available_pbn)
		return NAK_ALLOCATE_FAIL;
	if (!allocation)
		allocation = payload_find(remote->sink, 0);
	if (!allocation)
		return NAK_NO_RESOURCES;
	*allocation = (struct mst_allocation){ path, pbn, id };
	return ACKED;
}

static unsigned allocate_payload(const struct remote_request *remote)
{
	const uint8_t *body = remote->body;
	size_t audio_streams = body[1] & 0x0fU;
	uint8_t id = body[2] & PAYLOAD_ID_MASK;
	uint16_t pbn = (uint16_t)(body[3] << 8 | body[4]);

	if (remote->size != 5 + (audio_streams + 1) / 2 || id == 0)
		return NAK_BAD_PARAM;
	put(remote->reply, (unsigned)remote->port << 4);
	put(remote->reply, id);
	put_pbn(remote->reply, pbn);
	return grant(remote, id, pbn);
}

static unsigned query_payload(const struct remote_request *remote)
{
	const struct mst_allocation *allocation =
		payload_find(remote->sink, remote->body[2] & PAYLOAD_ID_MASK);
	bool passes = allocation && path_is_within(allocation->path, remote->peer.path);

	put(remote->reply, (unsigned)remote->port << 4);
	put_pbn(remote->reply, passes ? allocation->pbn : 0);
	return ACKED;
}

static unsigned clear_payload_id_table(const struct remote_request *remote)
{
	payload_release(remote->sink, remote->branch.path);
	if (remote->branch.path == 0)
		payload_clear_table(remote->sink);
	return ACKED;
}

static uint32_t dpcd_address(const uint8_t *body)
{
	return (body[1] & 0x0fU) << 16 | (uint32_t)body[2] << 8 | body[3];
}

static void note_access(const struct remote_request *remote, enum aux_kind kind, uint32_t address,
			uint8_t length)
{
	remote->access->is_made = true;
	remote->access->asked =
		(struct aux_request){ .kind = kind, .address = address, .length = length };
}

/* Whether a transfer reaches the port's panel. If it is a read, its data may still be changed. */
static bool reaches_peer(const struct remote_request *remote, struct aux_request transfer)
{
	if (!remote->peer.sink)
		return false;

	const struct fault_rule *rule = faults_match_at(&remote->sink->faults, remote->peer.path,
							&transfer, remote->sink->now_us);

	remote->access->rule = rule;
	remote->access->is_faulted |= rule != NULL;
	return !rule || fault_changes_bytes(rule);
}

static void change_data_read(const struct remote_request *remote, uint8_t *data)
{
	const struct remote_access *access = remote->access;

	if (access->rule)
		apply_fault_to_data(access->rule, &access->asked, data, access->asked.length);
}

static unsigned remote_dpcd_read(const struct remote_request *remote)
{
	uint8_t count = remote->body[4];

	note_access(remote, AUX_KIND_NATIVE_READ, dpcd_address(remote->body), count);
	if (!reaches_peer(remote, remote->access->asked))
		return NAK_DPCD_FAIL;
	put(remote->reply, remote->port);
	put(remote->reply, count);

	uint8_t *data = extend(remote->reply, count);

	peer_read(&remote->peer, dpcd_address(remote->body), data, count);
	change_data_read(remote, data);
	return ACKED;
}

static unsigned remote_dpcd_write(const struct remote_request *remote)
{
	const uint8_t *body = remote->body;

	if (remote->size != 5U + body[4])
		return NAK_BAD_PARAM;
	note_access(remote, AUX_KIND_NATIVE_WRITE, dpcd_address(body), body[4]);
	if (!reaches_peer(remote, remote->access->asked) ||
	    !peer_write(&remote->peer, dpcd_address(body), body + 5, body[4]))
		return NAK_DPCD_FAIL;
	put(remote->reply, remote->port);
	return ACKED;
}

/* A transfer is an I2C address, a count and, in a write, that many bytes. */
static bool i2c_start(const struct remote_request *remote, const uint8_t *transfer, bool is_read)
{
	uint8_t address = transfer[0] & I2C_ADDRESS_MASK;
	struct aux_request request = { .kind = is_read ? AUX_KIND_I2C_READ : AUX_KIND_I2C_WRITE,
				       .address = address,
				       .length = transfer[1] };

	return reaches_peer(remote, request) &&
	       i2c_bus_start(peer_bus(&remote->peer), address, is_read, remote->sink->now_us);
}

static bool i2c_write(const struct remote_request *remote, const uint8_t *transfer)
{
	return i2c_start(remote, transfer, false) &&
	       i2c_bus_write(peer_bus(&remote->peer), transfer + 2, transfer[1]);
}

/* Its writes each end with a byte of flags. */
static bool i2c_read_is_whole(const uint8_t *body, size_t size)
{
	size_t at = 2;

	for (unsigned left = body[1] & I2C_WRITE_COUNT_MASK; left > 0; left--) {
		if (at + 2 > size)
			return false;
		at += 3U + body[at + 1];
	}
	return at + 2 == size;
}

static bool i2c_read(const struct remote_request *remote, struct i2c_bus *bus)
{
	const uint8_t *transfer = remote->body + 2;

	for (unsigned left = remote->body[1] & I2C_WRITE_COUNT_MASK; left > 0; left--) {
		if (!i2c_write(remote, transfer))
			return false;
		transfer += 2 + transfer[1];
		if (!(*transfer++ & REMOTE_I2C_NO_STOP))
			i2c_bus_stop(bus, remote->sink->now_us);
	}
	if (!i2c_start(remote, transfer, true))
		return false;
	put(remote->reply, remote->port);
	put(remote->reply, transfer[1]);

	uint8_t *data = extend(remote->reply, transfer[1]);

	i2c_bus_read(bus, data, transfer[1]);
	change_data_read(remote, data);
	return true;
}

static unsigned end_i2c(const struct remote_request *remote, bool acknowledged)
{
	i2c_bus_stop(peer_bus(&remote->peer), remote->sink->now_us);
	return acknowledged ? ACKED : NAK_I2C_NAK;
}

static unsigned remote_i2c_read(const struct remote_request *remote)
{
	const uint8_t *last = remote->body + remote->size - 2;

	if (!i2c_read_is_whole(remote->body, remote->size))
		return NAK_BAD_PARAM;
	note_access(remote, AUX_KIND_I2C_READ, last[0] & I2C_ADDRESS_MASK, last[1]);
	if (!remote->peer.sink)
		return NAK_I2C_NAK;
	return end_i2c(remote, i2c_read(remote, peer_bus(&remote->peer)));
}

static unsigned remote_i2c_write(const struct remote_request *remote)
{
	const uint8_t *transfer = remote->body + 2;

	if (remote->size != 4U + transfer[1])
		return NAK_BAD_PARAM;
	note_access(remote, AUX_KIND_I2C_WRITE, transfer[0] & I2C_ADDRESS_MASK, transfer[1]);
	if (!remote->peer.sink)
		return NAK_I2C_NAK;
	put(remote->reply, remote->port);
	return end_i2c(remote, i2c_write(remote, transfer));
}

static unsigned power_phy(const struct remote_request *remote)
{
	uint8_t state = remote->body[0] == SIDEBAND_POWER_UP_PHY ? SET_POWER_D0 : SET_POWER_D3;

	if (remote->peer.sink && !peer_write(&remote->peer, DPCD_SET_POWER, &state, 1))
		return NAK_DPCD_FAIL;
	put(remote->reply, (unsigned)remote->port << 4);
	return ACKED;
}

/* A request of more than one byte names a port in its second. */
static const struct request_kind {
	handler *serve;
	uint8_t size;
	bool may_be_longer;
} kinds[] = {
	[SIDEBAND_LINK_ADDRESS] = { link_address, 1, false },
	[SIDEBAND_ENUM_PATH_RESOURCES] = { enum_path_resources, 2, false },
	[SIDEBAND_ALLOCATE_PAYLOAD] = { allocate_payload, 5, true },
	[SIDEBAND_QUERY_PAYLOAD] = { query_payload, 3, false },
	[SIDEBAND_CLEAR_PAYLOAD_ID_TABLE] = { clear_payload_id_table, 1, false },
	[SIDEBAND_REMOTE_DPCD_READ] = { remote_dpcd_read, 5, false },
	[SIDEBAND_REMOTE_DPCD_WRITE] = { remote_dpcd_write, 5, true },
	[SIDEBAND_REMOTE_I2C_READ] = { remote_i2c_read, 4, true },
	[SIDEBAND_REMOTE_I2C_WRITE] = { remote_i2c_write, 4, true },
	[SIDEBAND_POWER_UP_PHY] = { power_phy, 2, false },
	[SIDEBAND_POWER_DOWN_PHY] = { power_phy, 2, false },
};

/* Goes as far along the address as there are branches, and says whether that is all the way. */
static bool route(struct sink *sink, const struct sideband_header *header, struct peer *branch)
{
	*branch = peer_at(sink, 0);
	for (size_t hop = 0; hop + 1 < header->links && !header->broadcast; hop++) {
		struct peer next = peer_behind(branch, header->ports[hop]);

		if (!peer_is_branch(&next))
			return false;
		*branch = next;
	}
	return true;
}

static unsigned dispatch(struct remote_request *remote, const struct sideband_header *header)
{
	uint8_t type = remote->body[0];

	if (header->broadcast ? type != SIDEBAND_CLEAR_PAYLOAD_ID_TABLE
			      : header->links_remaining + 1 != header->links)
		return NAK_BAD_PARAM;
	if (!route(remote->sink, header, &remote->branch))
		return NAK_WRITE_FAILURE;
	if (type >= ARRAY_SIZE(kinds) || !kinds[type].serve)
		return NAK_BAD_PARAM;

	const struct request_kind *kind = &kinds[type];

	if (remote->size < kind->size || (remote->size > kind->size && !kind->may_be_longer))
		return NAK_BAD_PARAM;
	if (kind->size > 1) {
		remote->port = remote->body[1] >> 4;
		if (!peer_has_port(&remote->branch, remote->port))
			return NAK_BAD_PARAM;
		remote->peer = peer_behind(&remote->branch, remote->port);
	}
	return kind->serve(remote);
}

static void begin_reply(struct sideband_message *reply, const struct sideband_header *header,
			unsigned type)
{
	reply->header = *header;
	reply->header.links_remaining = 0;
	reply->size = 0;
	put(reply, type);
}

void request_refuse(struct sink *sink, const struct sideband_header *header, uint8_t type,
		    enum sideband_nak_reason reason, struct sideband_message *reply)
{
	struct peer branch;

	route(sink, header, &branch);
	begin_reply(reply, header, type | SIDEBAND_NAK);
	put_guid(reply, &branch);
	put(reply, reason);
	put(reply, 0);
}

void request_serve(struct sink *sink, const struct sideband_message *request,
		   struct sideband_message *reply, struct remote_access *access)
{
	struct remote_request remote = {
		.sink = sink,
		.body = request->body,
		.size = request->size,
		.reply = reply,
		.access = access,
	};

	begin_reply(reply, &request->header, request->body[0]);

	unsigned reason = dispatch(&remote, &request->header);

	if (access->rule &&
	    (access->rule->action == FAULT_DEFER || access->rule->action == FAULT_I2C_DEFER))
		reason = NAK_DEFER;
	if (reason != ACKED)
		request_refuse(sink, &request->header, request->body[0],
			       (enum sideband_nak_reason)reason, reply);
}
