/* A file or a pipe, read piece by piece, with a long first piece to look ahead in. */
#ifndef CORE_RECORD_DECODE_INPUT_H
#define CORE_RECORD_DECODE_INPUT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

struct input {
	const char *label;
	uint8_t *bytes; /* The present piece */
	size_t size;
	bool has_ended; /* Nothing follows the present piece */

	int descriptor;
	struct stat status;
	uint64_t done_size;
	FILE *progress;
	uint64_t progress_due_us;
	bool shows_progress;
};

/* Reads the first piece: 4 MiB, or what comes before a pipe falls idle. Close it even on failure.
 */
int input_open(struct input *input, const char *path, FILE *progress);

/* Replaces the piece with the next one, which is empty at the end. */
int input_next(struct input *input);

/* Whether a path leads to the file that is being read. */
bool input_is_at(const struct input *input, const char *path);

void input_clear_progress(struct input *input);
void input_close(struct input *input);

#endif
