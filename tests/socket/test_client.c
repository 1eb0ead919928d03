/* The socket client, against the real server and against servers that misbehave. */
#include "core/base/array.h"
#include "core/emulator/emulator.h"
#include "tests/support/suite.h"
#include "transports/socket/address.h"
#include "transports/transport.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define WELCOME                                                                                    \
	"\x90\x09\0\0\0\0\0\0\0\0\x01\x81\x07"                                                     \
	"DPSK\x01\0\x01"
#define SCRIPT(bytes) bytes, sizeof(bytes) - 1

static const uint8_t revision_read[] = { 0x90, 0x00, 0x00, 0x00 };

static char folder[32];
static char address[ADDRESS_TEXT_MAX];

static void make_folder(void)
{
	snprintf(folder, sizeof(folder), "/tmp/dpsink-test-XXXXXX");
	ck_assert_ptr_nonnull(mkdtemp(folder));
	snprintf(address, sizeof(address), "unix:%s/%s", folder, DEFAULT_SOCKET_NAME);
	setenv("XDG_RUNTIME_DIR", folder, 1);
	unsetenv("DPSINK_SOCKET");
}

static void remove_folder(void)
{
	unlink(address + strlen("unix:"));
	rmdir(folder);
}

static void assert_message_has(const char *fragment)
{
	ck_assert_msg(strstr(dpsink_error_message(), fragment), "%s", dpsink_error_message());
}

static void stop(void *loop)
{
	loop_stop(loop);
}

static void stop_on_leaving(void *loop, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_SOURCE && !event->source.connected)
		loop_stop(loop);
}

/* Serves from a child process until the first source leaves, or until the given time. */
static void start_server(uint64_t stop_at_us)
{
	int ready[2];
	char byte;

	ck_assert_int_eq(pipe(ready), 0);
	if (fork() == 0) {
		struct dpsink *sink = dpsink_create(dpsink_panel_load(NULL));
		struct loop *loop = loop_create(sink, LOOP_CLOCK_VIRTUAL);
		struct transport *server = socket_transport.open(loop, NULL);
		struct watcher alarm = { .on_event = stop_on_leaving,
					 .on_wake = stop,
					 .wake_at_us = stop_at_us,
					 .user = loop };

		emulator_watch(sink, &alarm);
		close(ready[1]);
		loop_run(loop);
		socket_transport.close(server);
		_exit(stop_at_us != TIME_NEVER && dpsink_time_us(sink) != stop_at_us);
	}
	close(ready[1]);
	ck_assert_int_eq(read(ready[0], &byte, 1), 0);
	close(ready[0]);
}

/* Answers the first request with these bytes, and then says nothing more. */
static void start_scripted_server(const char *script, size_t size)
{
	struct address place;
	char request[64];

	ck_assert_int_eq(address_parse(address, &place), DPSINK_OK);

	int listening = address_open_socket(&place, 0);

	ck_assert_int_eq(bind(listening, &place.any, place.size), 0);
	ck_assert_int_eq(listen(listening, 1), 0);
	if (fork() == 0) {
		int fd = accept(listening, NULL, NULL);

		recv(fd, request, sizeof(request), 0);
		send(fd, script, size, MSG_NOSIGNAL);
		shutdown(fd, SHUT_WR);
		while (recv(fd, request, sizeof(request), 0) > 0)
			continue;
		_exit(EXIT_SUCCESS);
	}
	close(listening);
}

static void assert_server_ends(void)
{
	int status = -1;

	wait(&status);
	ck_assert_int_eq(status, 0);
}

START_TEST(a_source_powers_the_panel_and_reads_it)
{
	uint8_t reply[DPSINK_REPLY_MAX];

	start_server(TIME_NEVER);

	struct dpsink_client *client = dpsink_client_connect(NULL, DPSINK_REPORT_RAILS, 0);

	ck_assert_ptr_nonnull(client);
	ck_assert_int_eq(dpsink_client_aux(client, revision_read, 4, reply), 0);
	ck_assert_int_eq(dpsink_client_report_rails(client, DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD),
			 0);
	ck_assert_int_eq(dpsink_client_wait_hpd(client, DPSINK_FOREVER), DPSINK_HPD_PLUG);
	ck_assert_int_eq(dpsink_client_aux(client, revision_read, 4, reply), 2);
	ck_assert_mem_eq(reply, "\x00\x11", 2);

	ck_assert_ptr_null(dpsink_client_connect(address, 0, 0));
	assert_message_has("busy");
	dpsink_client_close(client);
	assert_server_ends();
}
END_TEST

START_TEST(a_sink_that_stops_in_mid_wait_is_an_error_and_no_signal)
{
	start_server(1000);

	struct dpsink_client *client = dpsink_client_connect(address, 0, 0);

	ck_assert_ptr_nonnull(client);
	ck_assert_int_eq(dpsink_client_sleep(client, 1000000), DPSINK_ERROR_CLOSED);
	assert_server_ends();
	ck_assert_int_eq(dpsink_client_sleep(client, 0), DPSINK_ERROR_CLOSED);
	dpsink_client_close(client);
}
END_TEST

START_TEST(a_failure_to_connect_names_the_address_or_its_origin)
{
	ck_assert_ptr_null(dpsink_client_connect(NULL, 0, 0));
	assert_message_has(address);
	assert_message_has("dpsink run");

	setenv("DPSINK_SOCKET", "aux", 1);
	ck_assert_ptr_null(dpsink_client_connect(NULL, 0, 0));
	assert_message_has("DPSINK_SOCKET");
}
END_TEST

static const struct {
	const char *script;
	size_t size;
	const char *message;
} bad_servers[] = {
	{ SCRIPT(""), "closed" },
	{ SCRIPT("\x90\x01\x00"), "type 90h" },
	{ SCRIPT("\x81\x07XXXX\x01\0\0"), "version 1" },
	{ SCRIPT("\xff\x04\x02\x1b[H"), "refused: ?[H" },
	{ SCRIPT("\xff\x00"), "refused" },
	{ SCRIPT(WELCOME "\x82\x09\0\0"), "closed" },
	{ SCRIPT(WELCOME "\x82\x01\0"), "expected a frame of type 82h" },
	{ SCRIPT(WELCOME "\x82\x23\0\0thirty-three bytes: one too many!"), "limit is 32" },
};

START_TEST(a_bad_server_is_an_error)
{
	uint8_t reply[DPSINK_REPLY_MAX];

	start_scripted_server(bad_servers[_i].script, bad_servers[_i].size);

	struct dpsink_client *client = dpsink_client_connect(address, 0, 0);

	if (client)
		ck_assert_int_lt(dpsink_client_aux(client, revision_read, 4, reply), 0);
	assert_message_has(bad_servers[_i].message);
	dpsink_client_close(client);
	assert_server_ends();
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, make_folder, remove_folder);
	tcase_add_test(tests, a_source_powers_the_panel_and_reads_it);
	tcase_add_test(tests, a_sink_that_stops_in_mid_wait_is_an_error_and_no_signal);
	tcase_add_test(tests, a_failure_to_connect_names_the_address_or_its_origin);
	tcase_add_loop_test(tests, a_bad_server_is_an_error, 0, (int)ARRAY_SIZE(bad_servers));
}
