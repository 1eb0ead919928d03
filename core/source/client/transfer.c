/* What an AUX controller and its helpers do: one transfer, and retried DPCD and EDID access. */
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/source/client/backend.h"
#include "dpcd/aux.h"

#include <stdio.h>
#include <string.h>

#define ADDRESS_END 0x100000U
#define I2C_ADDRESS_END 0x80U
#define DEFAULT_TRIES 32U /* The standard asks for 7, and some monitors need more */
#define RETRY_INTERVAL_US 500U

#define I2C_SEGMENT_POINTER 0x30U
#define I2C_EEPROM 0x50U
#define BLOCK_SIZE 128U
#define SEGMENT_SIZE 256U
#define EXTENSION_COUNT_OFFSET 126U
/* Together these outlast the 5 ms for which an EEPROM is deaf after a write. */
#define READS_PER_SEGMENT 4U
#define REREAD_INTERVAL_US 2000U

static const char *const reply_names[] = {
	[DPSINK_AUX_ACK] = "an ACK of no bytes",
	[DPSINK_AUX_NACK] = "NACK",
	[DPSINK_AUX_DEFER] = "DEFER",
	[DPSINK_AUX_I2C_NACK] = "I2C NACK",
	[DPSINK_AUX_I2C_DEFER] = "I2C DEFER",
};

static bool is_native(unsigned request)
{
	return request >= DPSINK_AUX_NATIVE_WRITE;
}

static unsigned without_mot(unsigned request)
{
	return request & ~(unsigned)DPSINK_AUX_I2C_MOT;
}

static bool is_read(unsigned request)
{
	return request == DPSINK_AUX_NATIVE_READ || without_mot(request) == DPSINK_AUX_I2C_READ;
}

static bool is_write(unsigned request)
{
	return request == DPSINK_AUX_NATIVE_WRITE || without_mot(request) == DPSINK_AUX_I2C_WRITE;
}

static int check_request(unsigned request, uint32_t address, size_t size)
{
	size_t least = is_native(request) ? 1 : 0;
	uint32_t end = is_native(request) ? ADDRESS_END : I2C_ADDRESS_END;

	if (!is_read(request) && !is_write(request) &&
	    without_mot(request) != DPSINK_AUX_I2C_WRITE_STATUS_UPDATE)
		return fail(DPSINK_ERROR_INPUT, "%Xh is no AUX command", request);
	if (address >= end)
		return fail(DPSINK_ERROR_INPUT, "this AUX command reaches address %Xh, not %Xh",
			    end - 1, address);
	if (size < least || size > AUX_DATA_MAX)
		return fail(DPSINK_ERROR_INPUT, "this AUX command moves %zu to %u bytes, not %zu",
			    least, AUX_DATA_MAX, size);
	return DPSINK_OK;
}

static uint8_t reply_code(unsigned request, size_t size, const uint8_t *reply, size_t reply_size)
{
	if (reply_size == 0)
		return DPSINK_AUX_TIMEOUT;

	bool i2c = reply[0] == AUX_I2C_NACK || reply[0] == AUX_I2C_DEFER;
	bool native = reply[0] == AUX_ACK || reply[0] == AUX_NACK || reply[0] == AUX_DEFER;

	if (!(native || (i2c && !is_native(request))) ||
	    reply_size - 1 > (is_read(request) ? size : 1))
		return DPSINK_AUX_INVALID;
	return reply[0] >> 4;
}

/* As the public call, but a write's bytes come from `from`, and a read's go to `to`. */
static int transfer(struct dpsink_client *client, unsigned request, uint32_t address,
		    const uint8_t *from, uint8_t *to, size_t size, uint8_t *code)
{
	uint8_t wire[AUX_REQUEST_MAX] = { (uint8_t)(request << 4 | address >> 16),
					  (uint8_t)(address >> 8), (uint8_t)address,
					  (uint8_t)(size - 1) };
	uint8_t reply[DPSINK_REPLY_MAX];
	size_t wire_size = AUX_HEADER_SIZE - 1;

	/* A write-status-update only names the write that it asks about. */
	if (size && (from || to))
		wire_size = AUX_HEADER_SIZE + (from ? size : 0);
	if (from)
		memcpy(&wire[AUX_HEADER_SIZE], from, size);

	int result = dpsink_client_aux(client, wire, wire_size, reply);

	*code = reply_code(request, size, reply, result < 0 ? 0 : (size_t)result);
	if (result < 0)
		return result;
	if (*code == DPSINK_AUX_TIMEOUT || *code == DPSINK_AUX_INVALID)
		return fail(DPSINK_ERROR_LINK, "the sink gave %s",
			    result ? "an invalid reply" : "no reply");
	if (is_read(request)) {
		result = *code == DPSINK_AUX_ACK ? result - 1 : 0;
		if (to)
			memcpy(to, &reply[1], (size_t)result);
		return result;
	}
	/* A byte after a write's code counts what was written. */
	if (result > 1)
		return (int)min_u64(reply[1], size);
	return *code == DPSINK_AUX_ACK ? (int)size : 0;
}

int dpsink_client_transfer(struct dpsink_client *client, unsigned request, uint32_t address,
			   void *buffer, size_t size, uint8_t *reply)
{
	int result = check_request(request, address, size);

	*reply = DPSINK_AUX_TIMEOUT;
	if (result < 0)
		return result;
	if (size && !buffer && (is_read(request) || is_write(request)))
		return fail(DPSINK_ERROR_INPUT, "a transfer of %zu bytes needs a buffer", size);
	return transfer(client, request, address, is_write(request) ? buffer : NULL,
			is_read(request) ? buffer : NULL, size, reply);
}

void dpsink_client_set_retries(struct dpsink_client *client, unsigned retries)
{
	client->tries = (uint64_t)retries + 1;
}

/* Returns the bytes moved. Native NACK is retried too, since some displays wake with it. */
static int transfer_with_retries(struct dpsink_client *client, unsigned request, uint32_t address,
				 const uint8_t *from, uint8_t *to, size_t size)
{
	uint64_t limit = client->tries ? client->tries : DEFAULT_TRIES;

	for (uint64_t tries = 1;; tries++) {
		uint8_t code;
		int result = transfer(client, request, address, from, to, size, &code);

		if (result < 0 ? result != DPSINK_ERROR_LINK
			       : code == DPSINK_AUX_ACK && (result > 0 || size == 0))
			return result;
		if (tries >= limit || code == DPSINK_AUX_I2C_NACK || client_is_unplugged(client)) {
			if (result >= 0)
				error_set("the sink gave %s", reply_names[code]);
			error_prefix("cannot %s %s %0*Xh%s: at try %llu, ",
				     is_read(request) ? "read" : "write",
				     is_native(request) ? "DPCD" : "I2C address",
				     is_native(request) ? 5 : 2, address,
				     client_is_unplugged(client) ? " while unplugged" : "",
				     (unsigned long long)tries);
			return DPSINK_ERROR_LINK;
		}
		result = dpsink_client_sleep(client, RETRY_INTERVAL_US);
		if (result < 0)
			return result;
	}
}

/* Moves every byte. With a size of 0 it sends one address-only request. */
static int move(struct dpsink_client *client, unsigned request, uint32_t address,
		const uint8_t *from, uint8_t *to, size_t size)
{
	size_t done = 0;

	do {
		int result = transfer_with_retries(
			client, request, is_native(request) ? address + (uint32_t)done : address,
			from ? from + done : NULL, to ? to + done : NULL,
			(size_t)min_u64(size - done, AUX_DATA_MAX));

		if (result < 0)
			return result;
		done += (size_t)result;
	} while (done < size);
	return DPSINK_OK;
}

static int move_dpcd(struct dpsink_client *client, unsigned request, uint32_t address,
		     const uint8_t *from, uint8_t *to, size_t size)
{
	if (address >= ADDRESS_END || size > ADDRESS_END - address)
		return fail(DPSINK_ERROR_INPUT, "%zu bytes at %05Xh pass the DPCD's end at FFFFFh",
			    size, address);
	if (size && !from && !to)
		return fail(DPSINK_ERROR_INPUT, "a transfer of %zu bytes needs a buffer", size);
	return size ? move(client, request, address, from, to, size) : DPSINK_OK;
}

int dpsink_client_read_dpcd(struct dpsink_client *client, uint32_t address, void *data, size_t size)
{
	return move_dpcd(client, DPSINK_AUX_NATIVE_READ, address, NULL, data, size);
}

int dpsink_client_write_dpcd(struct dpsink_client *client, uint32_t address, const void *data,
			     size_t size)
{
	return move_dpcd(client, DPSINK_AUX_NATIVE_WRITE, address, data, NULL, size);
}

struct edid_read {
	uint8_t *bytes;
	size_t wanted; /* The capacity in whole blocks, and then what the base block counts */
	size_t sound;
};

static int accept_block(struct edid_read *edid, const uint8_t block[BLOCK_SIZE])
{
	static const uint8_t header[] = { 0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00 };
	uint8_t sum = 0;

	memcpy(&edid->bytes[edid->sound], block, BLOCK_SIZE);
	for (size_t i = 0; i < BLOCK_SIZE; i++)
		sum = (uint8_t)(sum + block[i]);
	if (edid->sound == 0 && memcmp(block, header, sizeof(header)) != 0)
		return fail(DPSINK_ERROR_LINK, "its header is wrong");
	if (sum != 0)
		return fail(DPSINK_ERROR_LINK, "its checksum is wrong");
	if (edid->sound == 0)
		edid->wanted = (size_t)min_u64(edid->wanted,
					       (block[EXTENSION_COUNT_OFFSET] + 1ULL) * BLOCK_SIZE);
	edid->sound += BLOCK_SIZE;
	return DPSINK_OK;
}

static int write_pointer(struct dpsink_client *client, uint32_t device, uint8_t value)
{
	unsigned request = DPSINK_AUX_I2C_WRITE | DPSINK_AUX_I2C_MOT;
	int result = move(client, request, device, NULL, NULL, 0);

	return result < 0 ? result : move(client, request, device, &value, NULL, 1);
}

/* A segment is always one transaction from offset 0, since DP++ adapters ignore the offset. */
static int read_segment(struct dpsink_client *client, struct edid_read *edid, size_t segment)
{
	unsigned request = DPSINK_AUX_I2C_READ | DPSINK_AUX_I2C_MOT;
	/* An EEPROM of one segment need not have the pointer. */
	int result = segment ? write_pointer(client, I2C_SEGMENT_POINTER, (uint8_t)segment) : 0;

	if (result == DPSINK_OK)
		result = write_pointer(client, I2C_EEPROM, 0);
	if (result == DPSINK_OK)
		result = move(client, request, I2C_EEPROM, NULL, NULL, 0);
	for (size_t at = segment * SEGMENT_SIZE;
	     result == DPSINK_OK && at < edid->wanted && at / SEGMENT_SIZE == segment;
	     at += BLOCK_SIZE) {
		uint8_t block[BLOCK_SIZE];

		result = move(client, request, I2C_EEPROM, NULL, block, sizeof(block));
		if (result == DPSINK_OK && at == edid->sound)
			result = accept_block(edid, block);
	}
	return result;
}

/* Releases the bus whatever went before. A STOP that is refused spoils no data. */
static int stop_after(struct dpsink_client *client, int result)
{
	char cause[ERROR_MESSAGE_MAX];

	snprintf(cause, sizeof(cause), "%s", dpsink_error_message());

	int stopped = move(client, DPSINK_AUX_I2C_READ, I2C_EEPROM, NULL, NULL, 0);

	if (stopped < 0 && stopped != DPSINK_ERROR_LINK)
		return stopped;
	error_set("%s", cause);
	return result;
}

int dpsink_client_read_edid(struct dpsink_client *client, uint8_t *edid, size_t capacity,
			    size_t *size)
{
	struct edid_read read = { .wanted = capacity - capacity % BLOCK_SIZE };
	unsigned failures = 0;
	int result = DPSINK_OK;

	*size = 0;
	read.bytes = edid;
	if (!edid || capacity < BLOCK_SIZE)
		return fail(DPSINK_ERROR_INPUT, "an EDID needs a buffer of at least %u bytes",
			    BLOCK_SIZE);
	while (result == DPSINK_OK && read.sound < read.wanted) {
		result = stop_after(client, read_segment(client, &read, read.sound / SEGMENT_SIZE));
		failures = result < 0 ? failures + 1 : 0;
		if (result == DPSINK_ERROR_LINK && failures < READS_PER_SEGMENT &&
		    client->tries != 1 && !client_is_unplugged(client))
			result = dpsink_client_sleep(client, REREAD_INTERVAL_US);
	}
	if (result == DPSINK_ERROR_LINK)
		error_prefix("EDID block %zu: ", read.sound / BLOCK_SIZE);
	*size = read.sound;
	return result;
}
