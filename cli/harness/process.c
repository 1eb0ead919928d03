#include "cli/harness/process.h"

#include "core/base/array.h"
#include "core/base/clock.h"
#include "core/base/error.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define TERM_TIMEOUT_US 1000000U
#define POLL_PERIOD_MS 20
#define CHUNK_SIZE ((size_t)16 * 1024)
/* Empties the largest pipe, yet ends if a process that left the group goes on writing. */
#define LAST_CHUNKS_MAX 64U

static const char *const sanitizer_marks[] = {
	"ERROR: AddressSanitizer",  "ERROR: LeakSanitizer",     "ERROR: HWAddressSanitizer",
	"WARNING: MemorySanitizer", "WARNING: ThreadSanitizer", "ERROR: UndefinedBehaviorSanitizer",
	": runtime error: ",
};

void process_block_signals(sigset_t *blocked, sigset_t *former)
{
	struct sigaction hang_up;

	sigemptyset(blocked);
	sigaddset(blocked, SIGCHLD);
	sigaddset(blocked, SIGINT);
	sigaddset(blocked, SIGTERM);
	/* nohup asks for SIGHUP to be ignored. */
	if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN)
		sigaddset(blocked, SIGHUP);
	/* If our parent left it ignored, no exit status would reach us. */
	signal(SIGCHLD, SIG_DFL);
	sigprocmask(SIG_BLOCK, blocked, former);
}

static bool is_runnable(const char *path)
{
	struct stat status;

	if (access(path, X_OK) != 0 || stat(path, &status) != 0)
		return false;
	errno = EACCES;
	return S_ISREG(status.st_mode);
}

int process_locate(const char *name, char path[PATH_MAX])
{
	const char *folders = getenv("PATH");
	int cause = ENOENT;

	if (!folders)
		folders = "/bin:/usr/bin";
	if (strchr(name, '/'))
		folders = "";
	do {
		int length = (int)strcspn(folders, ":");

		snprintf(path, PATH_MAX, "%.*s%s%s", length, folders, length ? "/" : "", name);
		if (is_runnable(path))
			return DPSINK_OK;
		if (errno == EACCES)
			cause = errno;
		folders += length;
	} while (*folders++);
	errno = cause;
	return fail_system("cannot start \"%s\"", name);
}

/* Returns only if it fails, with errno set. */
static void become(char *const *command, const char *socket, const char *control, int output_fd)
{
	int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
	sigset_t none;

	sigemptyset(&none);
	signal(SIGPIPE, SIG_DFL);
	signal(SIGTERM, SIG_DFL);
	signal(SIGXFSZ, SIG_DFL);
	if (nothing >= 0 && setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 &&
	    dup2(nothing, STDIN_FILENO) >= 0 && dup2(output_fd, STDOUT_FILENO) >= 0 &&
	    dup2(output_fd, STDERR_FILENO) >= 0 && setenv("DPSINK_SOCKET", socket, 1) == 0 &&
	    setenv("DPSINK_CONTROL", control, 1) == 0 && sigprocmask(SIG_SETMASK, &none, NULL) == 0)
		execvp(command[0], command);
}

/* Returns once the program runs, or else -1 with errno set. */
static pid_t spawn(char *const *command, const char *socket, const char *control, int output_fd)
{
	int news[2];

	if (pipe2(news, O_CLOEXEC) != 0)
		return -1;

	pid_t pid = fork();
	int cause = errno;

	if (pid == 0) {
		become(command, socket, control, output_fd);
		cause = errno;
		_exit(write(news[1], &cause, sizeof(cause)) < 0);
	}
	close(news[1]);
	if (pid > 0 && read(news[0], &cause, sizeof(cause)) > 0) {
		waitpid(pid, NULL, 0);
		pid = -1;
	}
	close(news[0]);
	errno = cause;
	return pid;
}

int process_start(struct process *process, char *const *command, const char *socket,
		  const char *control, struct process_output *output)
{
	int ends[2];

	if (pipe2(ends, O_CLOEXEC) != 0)
		return fail_system("cannot start \"%s\"", command[0]);
	/* Its orphans become our children, so that we can tell when the last has gone. */
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	fcntl(ends[0], F_SETFL, O_NONBLOCK);
	*process = (struct process){
		.pid = spawn(command, socket, control, ends[1]),
		.output_fd = ends[0],
		.output = output,
	};

	int result = process->pid < 0 ? fail_system("cannot start \"%s\"", command[0]) : DPSINK_OK;

	close(ends[1]);
	if (result < 0)
		close(ends[0]);
	return result;
}

size_t process_copy_plain(char *plain, size_t room, const char *text, size_t size)
{
	size_t length = 0;

	for (size_t at = 0; at < size && length + 1 < room; at++) {
		size_t end = at + 2;

		if (text[at] == '\033' && end < size && text[at + 1] == '[') {
			while (end + 1 < size &&
			       (isdigit((unsigned char)text[end]) || text[end] == ';'))
				end++;
			if (text[end] == 'm') {
				at = end;
				continue;
			}
		}
		plain[length++] = text[at];
	}
	plain[length] = '\0';
	return length;
}

static void look_for_sanitizer(struct process_output *output, size_t from)
{
	char text[PROCESS_LINE_MAX + CHUNK_SIZE + 1];
	size_t size =
		process_copy_plain(text, sizeof(text), output->bytes + from, output->size - from);
	const char *first = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(sanitizer_marks); i++) {
		const char *mark =
			memmem(text, size, sanitizer_marks[i], strlen(sanitizer_marks[i]));

		if (mark && (!first || mark < first))
			first = mark;
	}
	if (!first)
		return;

	const char *start = first;

	while (start > text && start[-1] != '\n' && start[-1] != '\0' &&
	       first - start < PROCESS_LINE_MAX / 2)
		start--;
	snprintf(output->sanitizer_line, PROCESS_LINE_MAX, "%.*s", (int)strcspn(start, "\n"),
		 start);
}

int process_read(struct process *process)
{
	struct process_output *output = process->output;
	char chunk[CHUNK_SIZE];
	ssize_t got = read(process->output_fd, chunk, sizeof(chunk));

	if (got <= 0)
		return got < 0 && errno == EAGAIN ? 0 : -1;

	size_t size = (size_t)got;

	if (output->size + size > PROCESS_OUTPUT_MAX) {
		size_t excess = output->size + size - PROCESS_OUTPUT_MAX;

		output->size -= excess;
		output->dropped += excess;
		memmove(output->bytes, output->bytes + excess, output->size);
	}

	/* A mark may straddle two reads. */
	size_t from = output->size > PROCESS_LINE_MAX ? output->size - PROCESS_LINE_MAX : 0;

	memcpy(output->bytes + output->size, chunk, size);
	output->size += size;
	if (!output->sanitizer_line[0])
		look_for_sanitizer(output, from);
	return 1;
}

/* It stays a zombie until process_end(), so that its group's id cannot pass to a stranger. */
bool process_has_ended(struct process *process)
{
	siginfo_t info = { 0 };

	if (!process->has_ended &&
	    waitid(P_PID, (id_t)process->pid, &info, WEXITED | WNOHANG | WNOWAIT) == 0 &&
	    info.si_pid != 0) {
		process->has_ended = true;
		if (info.si_code == CLD_EXITED)
			process->status = info.si_status;
		else
			process->signal = info.si_status;
	}
	return process->has_ended;
}

/* Goes on reading, since a full pipe would keep it from leaving. */
static bool await_end(struct process *process, uint64_t timeout_us)
{
	uint64_t until_us = monotonic_us() + timeout_us;
	struct signalfd_siginfo info;
	sigset_t children;

	sigemptyset(&children);
	sigaddset(&children, SIGCHLD);

	struct pollfd watched[] = {
		{ .fd = signalfd(-1, &children, SFD_NONBLOCK | SFD_CLOEXEC), .events = POLLIN },
		{ .fd = process->output_fd, .events = POLLIN },
	};

	while (!process_has_ended(process) && monotonic_us() < until_us) {
		poll(watched, ARRAY_SIZE(watched), POLL_PERIOD_MS);
		while (read(watched[0].fd, &info, sizeof(info)) > 0)
			continue;
		if (process_read(process) < 0)
			watched[1].fd = -1;
	}
	if (watched[0].fd >= 0)
		close(watched[0].fd);
	return process->has_ended;
}

void process_end(struct process *process, uint64_t timeout_us)
{
	if (!await_end(process, timeout_us)) {
		kill(-process->pid, SIGTERM);
		await_end(process, TERM_TIMEOUT_US);
	}
	process_kill(process);
}

void process_kill(struct process *process)
{
	/* It may have moved to another group. */
	if (!process_has_ended(process))
		kill(process->pid, SIGKILL);
	kill(-process->pid, SIGKILL);
	waitpid(process->pid, NULL, 0);
	while (waitpid(-process->pid, NULL, 0) > 0)
		continue;
	for (unsigned i = 0; i < LAST_CHUNKS_MAX && process_read(process) > 0; i++)
		continue;
	close(process->output_fd);
}
