/* The frames of docs/connect.md, as both ends write and read them. */
#ifndef TRANSPORTS_SOCKET_FRAME_H
#define TRANSPORTS_SOCKET_FRAME_H

#include "core/model/event.h"

#define PROTOCOL_VERSION 1U

#define FRAME_HEADER_SIZE 2U
#define FRAME_PAYLOAD_MAX 255U
#define FRAME_SIZE_MAX (FRAME_HEADER_SIZE + FRAME_PAYLOAD_MAX)

enum frame_type {
	FRAME_HELLO = 0x01,
	FRAME_AUX = 0x02,
	FRAME_WAIT = 0x03,
	FRAME_TX = 0x04,
	FRAME_VIDEO = 0x05,
	FRAME_RAILS = 0x06,
	FRAME_SINK_HELLO = 0x81,
	FRAME_REPLY = 0x82,
	FRAME_DONE = 0x83,
	FRAME_PINS = 0x90,
	FRAME_ERROR = 0xff,
};

/* The least size of each payload. What follows is optional. */
#define HELLO_SIZE 6U
#define WAIT_SIZE 5U
#define TX_SIZE 10U
#define VIDEO_SIZE 13U
#define RAILS_SIZE 1U
#define SINK_HELLO_SIZE 7U
#define REPLY_SIZE 2U
#define DONE_SIZE 8U
#define PINS_SIZE 9U

enum frame_error {
	FRAME_ERROR_BAD_HELLO = 1,
	FRAME_ERROR_BUSY = 2,
	FRAME_ERROR_UNKNOWN_TYPE = 3,
	FRAME_ERROR_BAD_PAYLOAD = 4,
};

/* A received frame. Taking a field moves past it. */
struct frame {
	uint8_t type;
	size_t size;
	const uint8_t *payload;
};

/* Returns the size of the frame at the start of the bytes, or 0 if it is not all there. */
static inline size_t frame_parse(const uint8_t *bytes, size_t size, struct frame *frame)
{
	if (size < FRAME_HEADER_SIZE || size < FRAME_HEADER_SIZE + bytes[1])
		return 0;
	*frame = (struct frame){ bytes[0], bytes[1], bytes + FRAME_HEADER_SIZE };
	return FRAME_HEADER_SIZE + frame->size;
}

/* Takes an integer of `width` bytes. An optional one that was left out is 0. */
uint64_t frame_take(struct frame *frame, size_t width);

/* Takes "DPSK", and returns whether that is what came. */
bool frame_take_magic(struct frame *frame);

void frame_take_tx(struct frame *frame, struct tx_report *tx);
void frame_take_video(struct frame *frame, struct video_report *video);

/* A frame is written in place: start it, then put its fields, up to FRAME_PAYLOAD_MAX bytes. */
static inline void frame_start(uint8_t *frame, enum frame_type type)
{
	frame[0] = (uint8_t)type;
	frame[1] = 0;
}

static inline size_t frame_size(const uint8_t *frame)
{
	return FRAME_HEADER_SIZE + frame[1];
}

void frame_put(uint8_t *frame, uint64_t value, size_t width);
void frame_put_bytes(uint8_t *frame, const void *bytes, size_t size);
void frame_put_magic(uint8_t *frame);
void frame_put_tx(uint8_t *frame, const struct tx_report *tx);
void frame_put_video(uint8_t *frame, const struct video_report *video);

#endif
