#include "core/record/decode/input.h"

#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FIRST_PIECE_SIZE ((size_t)4 << 20)
#define PIECE_SIZE ((size_t)256 << 10)
/* Enough to tell the formats apart, so it is worth any wait. */
#define TELLING_SIZE 64U
#define IDLE_MS 500
#define PROGRESS_INTERVAL_US 250000U
#define BYTES_PER_MB 1000000U

static void show_progress(struct input *input)
{
	uint64_t total_size = S_ISREG(input->status.st_mode) ? (uint64_t)input->status.st_size : 0;

	if (!input->progress || monotonic_us() < input->progress_due_us)
		return;
	input->progress_due_us = monotonic_us() + PROGRESS_INTERVAL_US;
	input->shows_progress = true;
	fprintf(input->progress, "\rdecoding: %" PRIu64 " MB", input->done_size / BYTES_PER_MB);
	if (total_size > 0 && total_size >= input->done_size)
		fprintf(input->progress, " of %" PRIu64 " (%" PRIu64 "%%)",
			total_size / BYTES_PER_MB, input->done_size * 100 / total_size);
	fflush(input->progress);
}

void input_clear_progress(struct input *input)
{
	if (input->shows_progress)
		fputs("\r\033[K", input->progress);
	input->shows_progress = false;
}

static int extend(struct input *input, size_t size_max)
{
	ssize_t size;

	do
		size = read(input->descriptor, input->bytes + input->size, size_max - input->size);
	while (size < 0 && errno == EINTR);
	if (size < 0)
		return fail_system("cannot read %s", input->label);
	input->size += (size_t)size;
	input->done_size += (size_t)size;
	input->has_ended = size == 0;
	return DPSINK_OK;
}

static bool is_idle(const struct input *input)
{
	struct pollfd wanted = { .fd = input->descriptor, .events = POLLIN };

	return input->size >= TELLING_SIZE && poll(&wanted, 1, IDLE_MS) == 0;
}

int input_open(struct input *input, const char *path, FILE *progress)
{
	bool is_standard = strcmp(path, "-") == 0;

	*input = (struct input){
		.label = file_label(path),
		.progress = progress,
		.progress_due_us = monotonic_us() + PROGRESS_INTERVAL_US,
	};
	input->descriptor = is_standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
	if (input->descriptor < 0 || fstat(input->descriptor, &input->status) != 0)
		return fail_system("cannot read %s", input->label);
	input->bytes = malloc(FIRST_PIECE_SIZE);
	if (!input->bytes)
		return fail_memory();
	while (!input->has_ended && input->size < FIRST_PIECE_SIZE && !is_idle(input)) {
		if (extend(input, FIRST_PIECE_SIZE) < 0)
			return DPSINK_ERROR_SYSTEM;
	}
	return DPSINK_OK;
}

int input_next(struct input *input)
{
	show_progress(input);
	input->size = 0;
	return input->has_ended ? DPSINK_OK : extend(input, PIECE_SIZE);
}

bool input_is_at(const struct input *input, const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 && status.st_dev == input->status.st_dev &&
	       status.st_ino == input->status.st_ino;
}

void input_close(struct input *input)
{
	input_clear_progress(input);
	if (input->descriptor >= 0)
		close(input->descriptor);
	free(input->bytes);
}
