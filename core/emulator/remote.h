/*
 * A sink that runs elsewhere: on an adapter, or in a recording. The emulator then passes commands
 * on, takes its events and its time from outside, and mirrors the state that those events tell.
 */
#ifndef CORE_EMULATOR_REMOTE_H
#define CORE_EMULATOR_REMOTE_H

#include "core/emulator/emulator.h"

/* These wait for the answer, and must not call back into the emulator. */
struct remote {
	/* Returns an enum command_result, or an error. */
	int (*execute)(void *user, const struct sink_command *command);
	int (*peek)(void *user, uint32_t address, uint8_t *data, size_t size);
	void *user;
	/* Refuses a panel that the remote sink cannot be. May be NULL. */
	int (*check_panel)(void *user, const struct sink_config *config);
	/* The time of the newest event as the last command was answered. It may lie ahead. */
	uint64_t acted_us;
};

/* For a new emulator. The remote stays the caller's; a recording's needs no functions. */
void emulator_set_remote(struct dpsink *emulator, const struct remote *remote);

/* A remote sink cannot have a hook. */
bool emulator_is_remote(const struct dpsink *emulator);

/* A recording is a remote sink that cannot be asked anything. */
bool emulator_is_recording(const struct dpsink *emulator);

/* The present time, or the later one at which a remote sink obeyed the last command. */
uint64_t emulator_acted_us(const struct dpsink *emulator);

/* Gives the remote sink the whole panel, with its fault rules, and resets it. */
int emulator_upload(struct dpsink *emulator);

/* Moves the clock to an event, publishes it, and lets the watchers react. Time never goes back. */
void emulator_receive(struct dpsink *emulator, const struct dpsink_event *event);

#endif
