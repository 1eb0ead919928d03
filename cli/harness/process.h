/* A source program in a process group of its own, and what it prints. */
#ifndef CLI_HARNESS_PROCESS_H
#define CLI_HARNESS_PROCESS_H

#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define PROCESS_OUTPUT_MAX ((size_t)64 * 1024)
#define PROCESS_LINE_MAX 256U

/* The end of standard output and standard error together. Starts as all zeros. */
struct process_output {
	uint64_t dropped;
	size_t size;
	char sanitizer_line[PROCESS_LINE_MAX]; /* The first line of the first report, or "" */
	char bytes[PROCESS_OUTPUT_MAX];
};

/* Copies output without its colour codes, cut to fit and terminated. Returns the length. */
size_t process_copy_plain(char *plain, size_t room, const char *text, size_t size);

struct process {
	pid_t pid;
	int output_fd; /* Does not block */
	struct process_output *output;
	bool has_ended;
	int status; /* Once it has ended, unless by a signal */
	int signal; /* The one that ended it, or 0 */
};

/* Blocks SIGCHLD and the signals that ask us to stop, for the caller to take in its own time. */
void process_block_signals(sigset_t *blocked, sigset_t *former);

/* Finds the file that a command's name would run. */
int process_locate(const char *name, char path[PATH_MAX]);

/* Needs the signals blocked. The program gets the two addresses in its environment. */
int process_start(struct process *process, char *const *command, const char *socket,
		  const char *control, struct process_output *output);

/* Takes some of what it has printed. Returns 1 if there was any, 0 if not yet, -1 at the end. */
int process_read(struct process *process);

bool process_has_ended(struct process *process);

/* Gives it time to leave, then sends its group SIGTERM and at last SIGKILL, and reaps them all. */
void process_end(struct process *process, uint64_t timeout_us);

/* The same with SIGKILL at once. `has_ended` then tells whether it had ended by itself. */
void process_kill(struct process *process);

#endif
