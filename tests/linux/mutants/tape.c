/*
 * The main() of a driver that holds many mutants, of which $MUTANT chooses one.
 *
 *   follow [TAPE]     Serves the sink at $DPSINK_SOCKET, and records the session
 *   fuzz INPUT...     Records a session with each input's sink, as INPUT.tape
 *   compare TAPE...   Replays sessions, and prints where the driver first departs from each
 *
 * A tape holds each call to the client library, which the linker diverts here, and its result.
 * Sinks are deterministic, so a mutant that makes the same calls would get the same verdict, and
 * a replay shows that in microseconds.
 */
#include "host.h"

#include <dpsink/fuzz.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define FUZZ_TRANSACTIONS 5000
#define HANG_US 20000 /* Of processor time, with no call to the sink */

int mutant;
static struct progress {
	int tape;
	bool has_run;
} * progress; /* Shared with the children that replay */

struct call {
	uint8_t kind, size, bytes[22];
};

struct record {
	struct call call;
	uint64_t time_us;
	int32_t result;
	uint32_t pins;
	uint8_t reply[DPSINK_REPLY_MAX];
};

static int recording = -1;
static FILE *replaying;
static struct record last;
static volatile sig_atomic_t has_called;

/* Each mutant calls this as its function starts. */
void mutant_runs(void)
{
	if (progress)
		progress->has_run = true;
}

static void print_call(const struct call *call)
{
	uint32_t duration_us;

	memcpy(&duration_us, call->bytes, sizeof(duration_us));
	if (call->kind == 's' || call->kind == 'w') {
		printf("%s %u", call->kind == 's' ? "sleep" : "wait", duration_us);
		return;
	}
	fputs(call->kind == 'a' ? "aux " : call->kind == 'v' ? "video " : "tx ", stdout);
	for (int i = 0; i < call->size; i++)
		printf("%02x", call->bytes[i]);
}

/* Returns false if the call is for a real sink. Else `last` has its result. */
static bool replay(uint8_t kind, const void *bytes, size_t size)
{
	struct call call = { .kind = kind, .size = (uint8_t)size };

	memcpy(call.bytes, bytes, size);
	if (!replaying) {
		last.call = call;
		return false;
	}
	has_called = true;
	if (fread(&last, sizeof(last), 1, replaying) != 1) {
		last.result = DPSINK_ERROR_CLOSED;
	} else if (memcmp(&call, &last.call, sizeof(call)) != 0) {
		printf("%d ", progress->tape);
		print_call(&call);
		fputs(" for ", stdout);
		print_call(&last.call);
		putchar('\n');
		_exit(EXIT_SUCCESS);
	}
	return true;
}

#define WRAP(type, name, ...)                                                                      \
	type __real_dpsink_client_##name(__VA_ARGS__);                                             \
	type __wrap_dpsink_client_##name(__VA_ARGS__)

WRAP(unsigned, pins, const struct dpsink_client *client)
{
	return replaying ? last.pins : __real_dpsink_client_pins(client);
}

WRAP(uint64_t, time_us, const struct dpsink_client *client)
{
	return replaying ? last.time_us : __real_dpsink_client_time_us(client);
}

/* Unbuffered, since the source is killed when its scenario ends. */
static int record(const struct dpsink_client *client, int result)
{
	last.result = result;
	last.pins = __real_dpsink_client_pins(client);
	last.time_us = __real_dpsink_client_time_us(client);
	if (recording >= 0 && write(recording, &last, sizeof(last)) != sizeof(last))
		abort();
	return result;
}

WRAP(int, aux, struct dpsink_client *client, const uint8_t *request, size_t size, uint8_t *reply)
{
	if (!replay('a', request, size))
		record(client, __real_dpsink_client_aux(client, request, size, last.reply));
	memcpy(reply, last.reply, sizeof(last.reply));
	return last.result;
}

WRAP(int, sleep, struct dpsink_client *client, uint32_t duration_us)
{
	if (replay('s', &duration_us, sizeof(duration_us)))
		return last.result;
	return record(client, __real_dpsink_client_sleep(client, duration_us));
}

WRAP(int, wait_hpd, struct dpsink_client *client, uint32_t timeout_us)
{
	if (replay('w', &timeout_us, sizeof(timeout_us)))
		return last.result;
	return record(client, __real_dpsink_client_wait_hpd(client, timeout_us));
}

WRAP(int, report_tx, struct dpsink_client *client, uint32_t rate_mbps, unsigned lane_count,
     enum dpsink_pattern pattern, const uint8_t *drive)
{
	uint8_t bytes[8] = { (uint8_t)(rate_mbps >> 8), (uint8_t)rate_mbps, (uint8_t)lane_count,
			     (uint8_t)pattern };

	/* A lane that is off has no drive to see. */
	if (drive)
		memcpy(bytes + 4, drive, lane_count < 4 ? lane_count : 4);
	if (replay('t', bytes, sizeof(bytes)))
		return last.result;
	return record(client, __real_dpsink_client_report_tx(client, rate_mbps, lane_count, pattern,
							     drive));
}

WRAP(int, report_video, struct dpsink_client *client, uint32_t pixel_khz, uint16_t h_active,
     uint16_t h_total, uint16_t v_active, uint16_t v_total, uint8_t bits_per_pixel)
{
	const uint16_t mode[] = { (uint16_t)(pixel_khz >> 16),
				  (uint16_t)pixel_khz,
				  h_active,
				  h_total,
				  v_active,
				  v_total,
				  bits_per_pixel };

	if (replay('v', mode, sizeof(mode)))
		return last.result;
	return record(client,
		      __real_dpsink_client_report_video(client, pixel_khz, h_active, h_total,
							v_active, v_total, bits_per_pixel));
}

static _Noreturn void give_up(const char *path)
{
	perror(path);
	exit(2);
}

/* A tape's first record is the client's state before any call. */
static void serve(struct dpsink_client *client, const char *tape)
{
	if (tape && (recording = open(tape, O_WRONLY | O_CREAT | O_TRUNC, 0644)) < 0)
		give_up(tape);
	if (!replaying)
		record(client, 0);
	port_use(client, NULL);
	driver_open((struct driver_link){ 0 });
	host_follow(NULL);
	driver_close();
}

/* Each in a child, since a driver may crash or spend the budget; its tape then ends there. */
static void record_inputs(char **paths)
{
	struct dpsink_fuzzer *fuzzer = dpsink_fuzzer_create(NULL);

	dpsink_fuzzer_set_budget(fuzzer, FUZZ_TRANSACTIONS, 0);
	dpsink_fuzzer_set_timeout(fuzzer, driver_timeout_us);
	for (; *paths; paths++) {
		if (fork() == 0) {
			uint8_t data[4096];
			char tape[4096];
			FILE *file = fopen(*paths, "rb");
			size_t size = file ? fread(data, 1, sizeof(data), file) : 0;

			if (!file)
				give_up(*paths);
			snprintf(tape, sizeof(tape), "%s.tape", *paths);
			serve(dpsink_fuzzer_start(fuzzer, data, size, port_reports()), tape);
			_exit(EXIT_SUCCESS);
		}
		wait(NULL);
	}
	dpsink_fuzzer_destroy(fuzzer);
}

static void check_for_hang(int signal_number)
{
	(void)signal_number;
	if (!has_called)
		abort();
	has_called = false;
}

static _Noreturn void replay_until_departure(char **tapes)
{
	struct itimerval timer = { { 0, HANG_US }, { 0, HANG_US } };

	signal(SIGVTALRM, check_for_hang);
	setitimer(ITIMER_VIRTUAL, &timer, NULL);
	for (; tapes[progress->tape]; progress->tape++) {
		replaying = fopen(tapes[progress->tape], "rb");
		if (!replaying || fread(&last, sizeof(last), 1, replaying) != 1)
			give_up(tapes[progress->tape]);
		serve(NULL, NULL);
		fclose(replaying);
	}
	_exit(EXIT_SUCCESS);
}

static void compare(char **tapes, int count)
{
	progress = mmap(NULL, sizeof(*progress), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
			-1, 0);
	setvbuf(stdout, NULL, _IOLBF, 0);
	for (; progress->tape < count; progress->tape++) {
		int status;

		if (fork() == 0)
			replay_until_departure(tapes);
		wait(&status);
		if (WIFSIGNALED(status))
			printf("%d a crash or a hang\n", progress->tape);
		else if (status != 0)
			exit(2);
	}
	puts(progress->has_run ? "ran" : "never ran");
}

int main(int argc, char **argv)
{
	const char *number = getenv("MUTANT"), *command = argc > 1 ? argv[1] : "";
	struct dpsink_client *client;

	mutant = number ? (int)strtol(number, NULL, 10) : 0;
	if (strcmp(command, "fuzz") == 0) {
		record_inputs(argv + 2);
	} else if (strcmp(command, "compare") == 0) {
		compare(argv + 2, argc - 2);
	} else {
		client = dpsink_client_connect(NULL, port_reports(), driver_timeout_us);
		if (!client)
			give_up("$DPSINK_SOCKET");
		serve(client, argc > 2 ? argv[2] : NULL);
		dpsink_client_close(client);
	}
	return 0;
}
