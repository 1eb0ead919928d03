/* The registers as the source knows them: from replies that it saw, and writes that were taken. */
#ifndef CORE_JUDGE_CHECKER_SHADOW_H
#define CORE_JUDGE_CHECKER_SHADOW_H

#include "core/model/reply.h"
#include "dpcd/link.h"

#define UNKNOWN DPCD_UNKNOWN

/* A request, and its outcome as the source saw it. */
struct transfer {
	struct aux_request request;
	const struct aux_event *aux;
	const char *malformed;
	const uint8_t *data; /* What was read or written */
	uint8_t size;        /* How much of it the source can rely on */
	bool is_acknowledged, is_deferred, is_faulted;
	/* Of a native write. */
	const int16_t *before; /* For each byte, what the shadow had */
	int read_only_at;      /* The first read-only register that it covers, or UNKNOWN */
};

/* The byte that a native transfer moved at an address, or UNKNOWN. */
static inline int transfer_byte(const struct transfer *transfer, uint32_t address)
{
	uint32_t offset = address - transfer->request.address;

	return offset < transfer->size ? transfer->data[offset] : UNKNOWN;
}

/* The same, for a register that has a copy in the ESI. */
static inline int transfer_either(const struct transfer *transfer, uint32_t address, uint32_t copy)
{
	return transfer_byte(transfer,
			     transfer->request.address < DPCD_SINK_COUNT_ESI ? address : copy);
}

static inline bool transfer_covers(const struct transfer *transfer, uint32_t address)
{
	return aux_overlaps(&transfer->request, address, address);
}

/* The repeater whose block a native transfer ends in, or 0. */
static inline uint8_t transfer_hop(const struct transfer *transfer)
{
	uint32_t last = transfer->request.address + transfer->request.length - 1;

	return last < DPCD_REPEATER_REV ? 0 : (uint8_t)dpcd_hop_place_of(last).hop;
}

/* Where a read would have a hop's LANE0_1_STATUS. */
static inline uint32_t transfer_status_address(const struct transfer *transfer, unsigned hop)
{
	if (hop)
		return dpcd_hop_address(hop, HOP_STATUS);
	return transfer->request.address < DPCD_SINK_COUNT_ESI ? DPCD_LANE0_1_STATUS
							       : DPCD_LANE0_1_STATUS_ESI;
}

/* Whether a native write is known to have changed any of these bits. */
bool transfer_changes(const struct transfer *transfer, uint32_t address, unsigned mask);

/* It keeps 00000h-030FFh, and the repeaters' F0000h-F03FFh. */
#define SHADOW_LOW_SIZE 0x3100U
#define SHADOW_SIZE (SHADOW_LOW_SIZE + 0x400U)

/* All zeros is a shadow that knows nothing. */
struct shadow {
	uint8_t bytes[SHADOW_SIZE];
	uint8_t flags[SHADOW_SIZE];
	bool chose_from_table; /* LINK_RATE_SET was written since LINK_BW_SET last got a rate */
};

void shadow_take_read(struct shadow *shadow, const struct transfer *transfer);

/* Sets the transfer's `before`, in the room given, and its `read_only_at`. */
void shadow_take_write(struct shadow *shadow, struct transfer *transfer,
		       int16_t before[AUX_DATA_MAX]);

/* The register's bits under the mask, or UNKNOWN. The lane status is not kept. */
int shadow_get(const struct shadow *shadow, uint32_t address, unsigned mask);

/* Whether a fault or a hook has ever answered for any of these registers. */
bool shadow_was_faulted(const struct shadow *shadow, uint32_t first, uint32_t last);

bool shadow_is_asleep(const struct shadow *shadow);

/* The entry of eDP's table that the source chose, in Mbit/s, or UNKNOWN. */
int shadow_table_entry_mbps(const struct shadow *shadow);

/* Whether that choice holds against LINK_BW_SET. */
bool shadow_table_wins(const struct shadow *shadow);

/* 0 if it is not known. */
uint8_t shadow_repeater_count(const struct shadow *shadow);

#endif
