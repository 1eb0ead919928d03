/*
 * The sink's side of one conversation in the socket protocol: bytes in, bytes out, and no socket.
 *
 * The owner fills `input`, calls dialogue_step() while it makes progress, and empties `output`.
 * Under a real clock the owner also moves the sink's time.
 */
#ifndef TRANSPORTS_SOCKET_DIALOGUE_H
#define TRANSPORTS_SOCKET_DIALOGUE_H

#include "core/emulator/emulator.h"
#include "transports/loop.h"

#define DIALOGUE_INPUT_SIZE ((size_t)64 * 1024)
/* With this much unsent, no more requests are served. */
#define DIALOGUE_OUTPUT_PAUSE ((size_t)64 * 1024)
/* Pin edges cannot be paused under a real clock, and may fill the rest. */
#define DIALOGUE_OUTPUT_SIZE ((size_t)256 * 1024)

enum dialogue_state {
	DIALOGUE_NEW,     /* HELLO is awaited */
	DIALOGUE_OPEN,    /* This is the sink's source */
	DIALOGUE_REFUSED, /* The output ends with an ERROR; send it and close */
	DIALOGUE_OVERRUN, /* The source left too many edges unread; close */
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

struct dialogue {
	struct dpsink *sink;
	enum loop_clock clock;
	enum dialogue_state state;
	struct watcher watcher;
	struct held_answer held;
	bool edge_since_answer;
	bool source_is_finished; /* The owner sets this when the source will send no more */
	size_t input_start, input_end, output_size;
	uint8_t input[DIALOGUE_INPUT_SIZE];
	uint8_t output[DIALOGUE_OUTPUT_SIZE];
};

/* Returns NULL if memory runs out. */
struct dialogue *dialogue_create(struct dpsink *sink, enum loop_clock clock);

/* Disconnects the source, if this is it. NULL is allowed. */
void dialogue_destroy(struct dialogue *dialogue);

/* Where the next bytes go, and how many fit. Say how many came with dialogue_received(). */
uint8_t *dialogue_input_space(struct dialogue *dialogue, size_t *size);
void dialogue_received(struct dialogue *dialogue, size_t size);
bool dialogue_input_is_full(const struct dialogue *dialogue);

/* Drops bytes from the start of the output. */
void dialogue_sent(struct dialogue *dialogue, size_t size);

/* Serves one frame, or moves a virtual WAIT on by one deadline. Returns false if it can do neither.
 */
bool dialogue_step(struct dialogue *dialogue);

bool dialogue_is_holding(const struct dialogue *dialogue);

/* When a real clock lets the next step happen, or TIME_NEVER. */
uint64_t dialogue_deadline(const struct dialogue *dialogue);

/* Refuses a newcomer now if the sink has a source, without waiting for HELLO. */
void dialogue_refuse_if_busy(struct dialogue *dialogue);

#endif
