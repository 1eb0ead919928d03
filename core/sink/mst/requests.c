#include "core/sink/mst/requests.h"

#include "core/base/array.h"
#include "core/base/minmax.h"
#include "core/sink/mst/payload.h"
#include "core/sink/mst/peers.h"
#include "core/sink/mst/remote.h"

#define ONE_STREAM_AND_ONE_SINK 0x11U

typedef unsigned handler(const struct remote_request *remote);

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
