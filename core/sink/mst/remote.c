/* Remote DPCD and I2C requests, and what the fault rules of a port's panel do to them. */
#include "core/sink/mst/remote.h"

#include "core/sink/i2c/bus.h"
#include "core/sink/mst/message_faults.h"

#define I2C_ADDRESS_MASK 0x7fU
#define I2C_WRITE_COUNT_MASK 0x03U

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

unsigned remote_dpcd_read(const struct remote_request *remote)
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

unsigned remote_dpcd_write(const struct remote_request *remote)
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

unsigned remote_i2c_read(const struct remote_request *remote)
{
	const uint8_t *last = remote->body + remote->size - 2;

	if (!i2c_read_is_whole(remote->body, remote->size))
		return NAK_BAD_PARAM;
	note_access(remote, AUX_KIND_I2C_READ, last[0] & I2C_ADDRESS_MASK, last[1]);
	if (!remote->peer.sink)
		return NAK_I2C_NAK;
	return end_i2c(remote, i2c_read(remote, peer_bus(&remote->peer)));
}

unsigned remote_i2c_write(const struct remote_request *remote)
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
