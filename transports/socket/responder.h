/*
 * The sink's side of one conversation in the socket protocol: bytes in, bytes out, and no socket.
 *
 * The owner fills `input`, calls responder_step() while it makes progress, and empties `output`.
 * Under a real clock the owner also moves the sink's time.
 */
#ifndef TRANSPORTS_SOCKET_RESPONDER_H
#define TRANSPORTS_SOCKET_RESPONDER_H

#include "core/emulator/emulator.h"
#include "transports/loop.h"

#define RESPONDER_INPUT_SIZE ((size_t)64 * 1024)
/* With this much unsent, no more requests are served. */
#define RESPONDER_OUTPUT_PAUSE ((size_t)64 * 1024)
/* Pin edges cannot be paused under a real clock, and may fill the rest. */
#define RESPONDER_OUTPUT_SIZE ((size_t)256 * 1024)

enum responder_state {
	RESPONDER_NEW,     /* HELLO is awaited */
	RESPONDER_OPEN,    /* This is the sink's source */
	RESPONDER_REFUSED, /* The output ends with an ERROR; send it and close */
	RESPONDER_OVERRUN, /* The source left too many edges unread, or is dropped; close */
};

/* An answer that waits for the clock or for an edge. Later requests wait behind it. */
struct held_answer {
	enum {
		HELD_NOTHING,
		HELD_DONE,
		HELD_SILENCE
	} kind;
	uint64_t until_us;
	bool until_edge;
	uint16_t turnaround_us;
};

struct responder {
	struct dpsink *sink;
	enum loop_clock clock;
	enum responder_state state;
	struct watcher watcher;
	struct held_answer held;
	bool edge_since_answer;
	bool source_is_finished; /* The owner sets this when the source will send no more */
	size_t input_start, input_end, output_size;
	uint8_t input[RESPONDER_INPUT_SIZE];
	uint8_t output[RESPONDER_OUTPUT_SIZE];
};

/* Returns NULL if memory runs out. */
struct responder *responder_create(struct dpsink *sink, enum loop_clock clock);

/* Disconnects the source, if this is it. NULL is allowed. */
void responder_destroy(struct responder *responder);

/* Where the next bytes go, and how many fit. Say how many came with responder_received(). */
uint8_t *responder_input_space(struct responder *responder, size_t *size);
void responder_received(struct responder *responder, size_t size);
bool responder_input_is_full(const struct responder *responder);

/* Drops bytes from the start of the output. */
void responder_sent(struct responder *responder, size_t size);

/* Serves one frame, or moves a virtual WAIT on by one deadline. Returns false if it can do neither.
 */
bool responder_step(struct responder *responder);

bool responder_is_holding(const struct responder *responder);

/* When a real clock lets the next step happen, or TIME_NEVER. */
uint64_t responder_deadline(const struct responder *responder);

/* Refuses a newcomer now if the sink has a source, without waiting for HELLO. */
void responder_refuse_if_busy(struct responder *responder);

#endif
