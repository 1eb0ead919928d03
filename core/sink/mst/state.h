/* An MST branch, and the devices behind it. */
#ifndef CORE_SINK_MST_STATE_H
#define CORE_SINK_MST_STATE_H

#include "core/model/event.h"
#include "core/sink/i2c/state.h"
#include "dpcd/sideband.h"

#define STREAMS_MAX 16U
#define QUEUED_REPLIES_MAX 4U
#define QUEUED_NOTICES_MAX 32U
#define WRITTEN_ROWS_MAX 16U

/* The rows that the source has changed, which hide their reset values. */
struct written_rows {
	uint32_t count;
	struct register_row rows[WRITTEN_ROWS_MAX];
};

/* A panel on a port. It has registers and an EEPROM, but no link of its own to train. */
struct port_device {
	uint32_t path; /* 0 marks free storage */
	bool plugged;
	struct i2c_bus bus;
	struct port_config config;
	struct written_rows written;
	struct written_rows display_written; /* Of a branch's own display */
};

/* The owner's room for devices. `edids` has `edid_capacity` bytes for each. */
struct port_storage {
	struct port_device *devices;
	uint32_t capacity;
	uint8_t *edids;
	uint32_t edid_capacity;
};

/* What ALLOCATE_PAYLOAD granted. An ID of 0 marks free storage. */
struct mst_allocation {
	uint32_t path;
	uint16_t pbn;
	uint8_t id;
};

struct mst_stream {
	struct video_report video; /* A pixel clock of 0 marks free storage */
	uint8_t verdict;           /* As last announced */
};

/* A window that the source fills. */
struct mst_inbox {
	uint8_t filled;
	bool is_due;
};

/* A window that the source empties, and acknowledges by clearing its ready bit. */
struct mst_outbox {
	bool is_offered;
	bool is_faulted; /* A fault rule changed what it holds */
	uint64_t due_us; /* When it is next filled or, while offered, withdrawn; 0 if never */
};

/* A port came or went. */
struct mst_notice {
	uint32_t path;
	uint8_t status; /* As in CONNECTION_STATUS_NOTIFY */
};

/* All that the source has brought about. Zeros are the start. */
struct mst_session {
	uint8_t control; /* MSTM_CTRL, as last acted on */
	struct mst_inbox down_request, up_reply;
	struct mst_outbox down_reply, up_request;
	uint8_t reply_count, first_reply;
	uint8_t faulted_replies; /* Bit N: a fault rule changed replies[N] */
	size_t reply_sent;
	uint8_t notice_count;
	uint64_t answer_owed_until_us;

	bool table_is_due;
	bool awaits_act;
	uint64_t act_us;                  /* 0 until the link can carry it */
	uint8_t slots[TIME_SLOTS];        /* Each one's payload ID */
	uint8_t active_slots[TIME_SLOTS]; /* The same as of the last ACT */
	struct mst_allocation allocations[STREAMS_MAX];
};

struct mst {
	uint64_t deadline_us;
	bool shows_video;
	uint8_t displays; /* The count that the ports put in SINK_COUNT, with a flag; else 0 */
	struct port_storage ports;
	struct mst_session session;
	struct mst_stream streams[STREAMS_MAX];
	/* These are large, and only their counts are ever cleared. */
	struct written_rows display_written;
	struct sideband_message request;
	struct sideband_message replies[QUEUED_REPLIES_MAX];
	struct mst_notice notices[QUEUED_NOTICES_MAX];
};

/* The device that hangs on a port, plugged or not, or NULL. */
static inline struct port_device *mst_device_at(const struct mst *mst, uint32_t path)
{
	for (size_t i = 0; i < mst->ports.capacity; i++) {
		if (mst->ports.devices[i].path == path)
			return &mst->ports.devices[i];
	}
	return NULL;
}

static inline void mst_wake_at(struct mst *mst, uint64_t now_us, uint64_t time_us)
{
	if (time_us > now_us && time_us < mst->deadline_us)
		mst->deadline_us = time_us;
}

#endif
