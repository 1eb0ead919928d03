/*
 * A source that trains once and exits, as a bootloader does. Its program starts at each plug, and
 * between its runs the link stays as it was left.
 */
#ifndef CORE_JUDGE_BOOT_H
#define CORE_JUDGE_BOOT_H

#include "core/emulator/emulator.h"

/* As the status of a program that was ended for a new start. */
#define BOOT_KILLED (-1)
/* A sink that replugs whenever it is trained would start a source that boots for ever. */
#define BOOT_STARTS_MAX 1000U
#define BOOT_STARTS_IN_BUDGET_MAX 16U

/* Starts as all zeros. Its users may read the members above the gap. */
struct boot {
	struct dpsink *sink; /* NULL until it is opened */
	unsigned start_count;
	/* Of the last start */
	uint64_t started_us; /* By the sink's clock */
	unsigned trainings;
	bool is_running;
	bool has_connected;
	bool had_trouble; /* The sink gave it a reason to exit with an error */

	void (*kill)(void *user);
	void *user;
	struct watcher watcher;
	uint32_t plug_count;
	uint64_t pulse_began_us; /* TIME_NEVER outside a pulse of HPD */
	bool is_due, follows_pulse;
};

/*
 * Call it once the scenario has set the sink up. At a replug, `kill` is called from a watcher, and
 * must end the program, if there is one, and have its source disconnected before the next start.
 */
void boot_open(struct boot *boot, struct dpsink *emulator, void (*kill)(void *user), void *user);
void boot_close(struct boot *boot);

/* The sink has been plugged in since the program last started. */
bool boot_is_due(struct boot *boot);

void boot_note_start(struct boot *boot);

/* Lets a plug pass without a start. */
void boot_ignore_plug(struct boot *boot);

void boot_note_exit(struct boot *boot, int status);

/* The last source has disconnected. */
bool boot_is_alone(const struct boot *boot);

/* A source is connected, or its leaving has yet to be seen. */
bool boot_is_attended(const struct boot *boot);

/* While no program is there, moves a virtual clock to the next deadline. Returns whether it did. */
bool boot_pass_time(struct boot *boot);

/* Whether a scenario's failure, by its words, is for want of a picture, and there is none. */
bool boot_misses_picture(const struct boot *boot, const char *failure);

#endif
