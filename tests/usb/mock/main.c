/*
 * usb_mock [--bridge PATH]: a fake AUX adapter for programs that use libusb.
 *
 * It prints the NAME=VALUE lines that a client needs in its environment, then "ready". A source
 * reaches the adapter's AUX side at $MOCK_AUX. With --bridge, the bulk endpoints lead to a Unix
 * stream socket instead, and there is no AUX side.
 *
 * Each line of input is a word from the tables below, with a number that is 1 if left out, and is
 * answered by "ok". The end of input ends the mock.
 */
#include "core/base/minmax.h"
#include "tests/usb/mock/connector.h"
#include "tests/usb/mock/device.h"

#include <err.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define PRELOAD "libumockdev-preload.so.0"

static struct device first = { .port = 1, .serial = "E660000000000001" };
static struct device second = { .port = 2, .serial = "E660000000000002" };
static const char *bridge_path;
static int waker;

static const struct {
	const char *word;
	unsigned *value;
} settings[] = {
	{ "split", &first.board.faults.split },
	{ "corrupt-in", &first.board.faults.corrupt_in },
	{ "corrupt-event", &first.board.faults.corrupt_event },
	{ "corrupt-command", &first.board.faults.corrupt_command },
	{ "version", &first.board.faults.version },
	{ "magic", &first.board.faults.magic },
	{ "stall-in", &first.faults.stall_in },
	{ "stall-out", &first.faults.stall_out },
	{ "hold-in", &first.faults.hold_in },
	{ "hold-out", &first.faults.hold_out },
	{ "overflow", &first.faults.overflow },
	{ "merge", &first.faults.merge_ms },
	{ "busy", &first.faults.busy },
};

static void set_plugged(unsigned on)
{
	if (on)
		device_plug(&first, bridge_path);
	else
		device_unplug(&first);
}

static void set_unplugged(unsigned on)
{
	set_plugged(!on);
}

static void set_second(unsigned on)
{
	if (on)
		device_plug(&second, NULL);
	else
		device_unplug(&second);
}

static void set_silent(unsigned on)
{
	first.faults.hold_in = on;
	first.faults.hold_out = on;
}

/* Root is held to this only once it gives up CAP_DAC_OVERRIDE. */
static void set_forbidden(unsigned on)
{
	device_set_mode(&first, on ? 0400 : 0600);
}

static const struct {
	const char *word;
	void (*act)(unsigned on);
} actions[] = {
	{ "plug", set_plugged },  { "unplug", set_unplugged }, { "second", set_second },
	{ "silent", set_silent }, { "forbid", set_forbidden },
};

static bool obey(char *line)
{
	char *number = strchr(line, ' ');
	unsigned value = number ? (unsigned)strtoul(number, NULL, 0) : 1;

	line[strcspn(line, " \n")] = '\0';
	for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
		if (strcmp(line, settings[i].word) == 0) {
			*settings[i].value = value;
			return true;
		}
	}
	for (size_t i = 0; i < G_N_ELEMENTS(actions); i++) {
		if (strcmp(line, actions[i].word) == 0) {
			actions[i].act(value);
			return true;
		}
	}
	return false;
}

static void wake(void)
{
	eventfd_write(waker, 1);
}

static uint64_t run_all(void)
{
	uint64_t wait_us = device_run(&second);

	/* The source sees the edges that are due, and the host sees what the source then does. */
	device_run(&first);
	wait_us = min_u64(wait_us, connector_run());
	wait_us = min_u64(wait_us, device_run(&first));
	return connector_owes_answer() ? 0 : wait_us;
}

/* Sleeps without the lock. Returns whether a line of input waits. */
static bool sleep_for(uint64_t wait_us)
{
	struct timespec limit = { (time_t)(wait_us / 1000000), (long)(wait_us % 1000000) * 1000 };
	struct pollfd sources[] = {
		{ STDIN_FILENO, POLLIN },
		{ waker, POLLIN },
		{ connector_descriptor(), POLLIN },
		{ first.board.is_on ? first.board.bridge : -1, POLLIN },
	};
	eventfd_t count;

	g_mutex_unlock(&device_lock);
	ppoll(sources, G_N_ELEMENTS(sources), wait_us == TIME_NEVER ? NULL : &limit, NULL);
	eventfd_read(waker, &count);
	g_mutex_lock(&device_lock);
	return sources[0].revents;
}

/* umockdev sends its uevents through libudev, which must see the test bed too. */
static void restart_with_preload(char **argv)
{
	const char *preload = getenv("LD_PRELOAD");
	const char *options = getenv("ASAN_OPTIONS");

	if (preload && options && strstr(preload, PRELOAD))
		return;
	setenv("LD_PRELOAD", PRELOAD, 1);
	setenv("ASAN_OPTIONS", g_strconcat("verify_asan_link_order=0:", options, NULL), 1);
	execv("/proc/self/exe", argv);
	err(2, "cannot restart");
}

int main(int argc, char **argv)
{
	char line[80];

	if (argc == 3 && strcmp(argv[1], "--bridge") == 0)
		bridge_path = argv[2];
	else if (argc != 1)
		errx(2, "usage: usb_mock [--bridge PATH]");
	restart_with_preload(argv);
	signal(SIGPIPE, SIG_IGN);
	setvbuf(stdin, NULL, _IONBF, 0);
	setvbuf(stdout, NULL, _IOLBF, 0);

	UMockdevTestbed *bed = umockdev_testbed_new();
	char *root = umockdev_testbed_get_root_dir(bed);
	char *aux_path = g_strconcat(root, "/aux", NULL);

	if (!umockdev_in_mock_environment())
		errx(2, "%s did not load, so clients would see real devices", PRELOAD);
	waker = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	devices_init(bed, wake);
	connector_listen(&first.board, aux_path);
	g_mutex_lock(&device_lock);
	device_plug(&first, bridge_path);
	printf("LD_PRELOAD=%s\nUMOCKDEV_DIR=%s\nASAN_OPTIONS=%s\nMOCK_AUX=unix:%s\nready\n",
	       PRELOAD, root, getenv("ASAN_OPTIONS"), aux_path);
	for (;;) {
		if (!sleep_for(run_all()))
			continue;
		if (!fgets(line, sizeof(line), stdin))
			break;
		puts(obey(line) ? "ok" : "unknown");
	}
	g_mutex_unlock(&device_lock);
	g_object_unref(bed);
	/* Nodes are kept for good, since a client may hold one open. That is no leak to report. */
	_exit(0);
}
