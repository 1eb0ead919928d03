/*
 * A source that trains once and exits, as a bootloader does. Its program starts at each plug, and
 * between its runs the link stays as it was left.
 */
#ifndef CLI_HARNESS_BOOT_H
#define CLI_HARNESS_BOOT_H

#include "cli/daemon/session.h"
#include "cli/harness/process.h"

/* Starts as all zeros. Its users may read the members above the gap. */
struct boot {
	unsigned start_count;
	uint64_t
		started_us; /* By the sink's clock. This and the next three are of the last start */
	bool is_running;
	bool has_connected;
	bool had_trouble; /* The sink gave it a reason to exit with an error */

	struct session *session;
	struct watcher watcher;
	uint32_t plug_count;
	uint64_t pulse_began_us; /* TIME_NEVER outside a pulse of HPD */
	unsigned trainings;
	bool is_due, follows_pulse;
};

/* Call it once the scenario has set the sink up. */
void boot_open(struct boot *boot, struct session *session);
void boot_close(struct boot *boot);

/* The sink has been plugged in since the program last started. */
bool boot_is_due(struct boot *boot);

void boot_note_start(struct boot *boot);

/* Lets a plug pass without a start. */
void boot_ignore_plug(struct boot *boot);

/* `process` is NULL if it was ended for a new start. */
void boot_note_exit(struct boot *boot, const struct process *process);

/* No source is on the socket. */
bool boot_is_alone(const struct boot *boot);

/* A source is on the socket, or its leaving has yet to be seen. */
bool boot_is_attended(const struct boot *boot);

/* Moves a virtual clock on while no program is there to do it. Returns whether there is more. */
bool boot_pass_time(struct boot *boot);

#endif
