/* The client's transfers and timer. Each test runs in process and over a socket, and is checked. */
#include "core/base/array.h"
#include "core/emulator/emulator.h"
#include "core/judge/checker/checker.h"
#include "tests/support/suite.h"
#include "transports/socket/address.h"
#include "transports/transport.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define BLOCKS 5

static uint8_t edid[BLOCKS * 128], got[(BLOCKS + 1) * 128];
static size_t got_size;
static char folder[32], address[ADDRESS_TEXT_MAX];
static struct dpsink *sink;
static struct checker *checker;
static struct dpsink_client *client;
static pid_t server;

static void make_edid(void)
{
	for (size_t i = 0; i < sizeof(edid); i++)
		edid[i] = (uint8_t)(i * 14 + i / 128 * 2); /* Even, so that flips cannot cancel */
	memcpy(edid, (uint8_t[]){ 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0 }, 8);
	edid[126] = BLOCKS - 1;
	for (uint8_t *block = edid; block < edid + sizeof(edid); block += 128) {
		block[127] = 0;
		for (size_t i = 0; i < 127; i++)
			block[127] = (uint8_t)(block[127] - block[i]);
	}
}

static bool has_findings(void)
{
	return checker_count(checker, SEVERITY_ERROR) || checker_count(checker, SEVERITY_WARNING);
}

static void stop_on_leaving(void *loop, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_SOURCE && !event->source.connected)
		loop_stop(loop);
}

static void start_server(void)
{
	int ready[2];
	char byte;

	snprintf(folder, sizeof(folder), "/tmp/dpsink-test-XXXXXX");
	ck_assert_ptr_nonnull(mkdtemp(folder));
	snprintf(address, sizeof(address), "unix:%s/aux", folder);
	ck_assert_int_eq(pipe(ready), 0);
	server = fork();
	if (server == 0) {
		struct loop *loop = loop_create(sink, LOOP_CLOCK_VIRTUAL);
		struct transport *transport = socket_transport.open(loop, address);
		struct watcher watcher = { .on_event = stop_on_leaving, .user = loop };

		emulator_watch(sink, &watcher);
		close(ready[1]);
		loop_run(loop);
		socket_transport.close(transport);
		_exit(has_findings());
	}
	close(ready[1]);
	ck_assert_int_eq(read(ready[0], &byte, 1), 0);
	close(ready[0]);
}

/* Odd runs go over a socket. */
static void start(int run, const char *command)
{
	struct dpsink_panel *panel = dpsink_panel_load("lm270wq1");

	make_edid();
	ck_assert_int_eq(dpsink_panel_set_edid(panel, edid, sizeof(edid)), DPSINK_OK);
	sink = dpsink_create(panel);
	dpsink_panel_free(panel);
	checker = checker_open(sink);
	if (command)
		ck_assert_msg(dpsink_command(sink, command) == 0, "%s", dpsink_error_message());
	server = 0;
	if (run % 2)
		start_server();
	client = server ? dpsink_client_connect(address, 0, 0) : dpsink_client_attach(sink, 0, 0);
	ck_assert_ptr_nonnull(client);
}

/* Outwaits the checker's deadlines, and returns whether it found nothing. */
static bool finish(void)
{
	int status = 0;

	dpsink_client_sleep(client, 2000000);
	dpsink_client_close(client);
	if (server) {
		ck_assert_int_eq(waitpid(server, &status, 0), server);
		rmdir(folder);
	}
	status |= has_findings();
	checker_close(checker);
	dpsink_destroy(sink);
	return status == 0;
}

static void assert_fails(int result, int expected, const char *fragment)
{
	ck_assert_int_eq(result, expected);
	ck_assert_msg(strstr(dpsink_error_message(), fragment), "%s", dpsink_error_message());
}

static int read_edid(size_t capacity)
{
	memset(got, 0xaa, sizeof(got));
	return dpsink_client_read_edid(client, got, capacity, &got_size);
}

/* The codes are written out as Linux's drm_dp.h has them. Each asks for 4 bytes. */
static const struct {
	const char *command;
	unsigned request;
	uint32_t address;
	int result;
	uint8_t reply;
} transfers[] = {
	{ NULL, 0x9, 0x000, 4, 0x0 },
	{ NULL, 0x8, 0x300, 4, 0x0 },
	{ NULL, 0x5, 0x50, 4, 0x0 },
	{ NULL, 0x4, 0x50, 4, 0x0 },
	{ NULL, 0x1, 0x51, 0, 0x4 },
	{ "fault do=nack", 0x9, 0x000, 0, 0x1 },
	{ "fault do=defer", 0x8, 0x300, 0, 0x2 },
	{ "fault do=i2c-defer", 0x6, 0x50, 0, 0x8 },
	{ "fault do=short value=3", 0x9, 0x000, 3, 0x0 },
	{ "fault do=short value=3", 0x8, 0x300, 3, 0x1 },
	{ "fault do=short value=3", 0x4, 0x50, 3, 0x0 },
	{ "fault do=raw value='00 ff'", 0x4, 0x50, 4, 0x0 },
	{ "fault do=silence", 0x9, 0x000, DPSINK_ERROR_LINK, DPSINK_AUX_TIMEOUT },
	{ "fault do=raw value=30", 0x9, 0x000, DPSINK_ERROR_LINK, DPSINK_AUX_INVALID },
	{ "fault do=raw value=40", 0x9, 0x000, DPSINK_ERROR_LINK, DPSINK_AUX_INVALID },
	{ "fault do=raw value='00 01 02 03 04 05'", 0x9, 0, DPSINK_ERROR_LINK, DPSINK_AUX_INVALID },
};

START_TEST(a_transfer_gives_the_reply_and_the_count)
{
	uint8_t data[4] = { 0 }, reply;
	int row = _i / 2;

	start(_i, transfers[row].command);
	ck_assert_int_eq(dpsink_client_transfer(client, transfers[row].request,
						transfers[row].address, data, 4, &reply),
			 transfers[row].result);
	ck_assert_uint_eq(reply, transfers[row].reply);
	if (transfers[row].request == 0x5)
		ck_assert_mem_eq(data, edid, 4);
	finish();
}
END_TEST

static const char *const passing_faults[] = {
	NULL,
	"fault do=nack every=2",
	"fault do=defer count=31",
	"fault do=defer every=2",
	"fault do=silence every=3",
	"fault do=delay value=500us count=3",
	"fault do=raw value=30 every=2",
	"fault do=raw value='00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f 10 11' every=2",
	"fault on=native-read,i2c-read length=2-16 do=short value=1",
	"fault length=1-16 do=short value=0 every=2",
	"fault on=native-write do=short value=2 count=2",
	"fault on=i2c-read,i2c-write do=i2c-defer every=2",
	"fault on=i2c-read,i2c-write do=i2c-nack skip=14 count=2",
	"fault on=i2c-read length=16 do=flip value=0x01 skip=17 count=1",
	"fault on=i2c-read length=16 do=fill value=0xff count=20",
	"set i2c.speed=10kHz",
};

START_TEST(retries_outlast_a_fault_and_raise_no_finding)
{
	uint8_t written[40], back[sizeof(written)];

	start(_i, passing_faults[_i / 2]);
	memcpy(written, &edid[8], sizeof(written));
	ck_assert_int_eq(dpsink_client_write_dpcd(client, 0x310, written, sizeof(written)), 0);
	ck_assert_int_eq(dpsink_client_read_dpcd(client, 0x310, back, sizeof(back)), DPSINK_OK);
	ck_assert_mem_eq(back, written, sizeof(written));
	ck_assert_msg(read_edid(sizeof(got)) == DPSINK_OK, "%s", dpsink_error_message());
	ck_assert_uint_eq(got_size, sizeof(edid));
	ck_assert_mem_eq(got, edid, sizeof(edid));
	ck_assert(finish());
}
END_TEST

static const struct {
	const char *command, *message;
} lasting_faults[] = {
	{ "fault do=nack", "DPCD 00202h: at try 32, the sink gave NACK" },
	{ "fault do=defer", "at try 32, the sink gave DEFER" },
	{ "fault do=silence", "at try 32, the sink gave no reply" },
	{ "fault do=raw value=f0", "at try 32, the sink gave an invalid reply" },
	{ "fault do=short value=0", "at try 32, the sink gave an ACK of no bytes" },
	{ "unplug", "while unplugged: at try 1, " },
};

START_TEST(a_lasting_fault_is_named_and_raises_no_finding)
{
	start(_i, lasting_faults[_i / 2].command);
	assert_fails(dpsink_client_read_dpcd(client, 0x202, got, 6), DPSINK_ERROR_LINK,
		     lasting_faults[_i / 2].message);
	assert_fails(read_edid(sizeof(got)), DPSINK_ERROR_LINK, "EDID block 0: cannot ");
	ck_assert_uint_eq(got_size, 0);
	ck_assert(finish());
}
END_TEST

START_TEST(without_retries_a_defer_fails_and_is_a_finding)
{
	start(_i, "fault do=defer count=1");
	dpsink_client_set_retries(client, 0);
	assert_fails(dpsink_client_read_dpcd(client, 0, got, 1), DPSINK_ERROR_LINK, "at try 1, ");
	ck_assert(!finish());
}
END_TEST

START_TEST(a_damaged_block_follows_the_sound_ones)
{
	start(_i, "fault on=i2c-read length=16 do=flip value=0x01 skip=24 count=1");
	dpsink_client_set_retries(client, 0);
	assert_fails(read_edid(sizeof(got)), DPSINK_ERROR_LINK, "block 3: its checksum is wrong");
	ck_assert_uint_eq(got_size, 384);
	ck_assert_mem_eq(got, edid, 384);
	ck_assert_uint_eq(got[384], edid[384] ^ 1U);
	ck_assert(finish());
}
END_TEST

START_TEST(a_blank_edid_is_refused_though_its_sum_is_right)
{
	start(_i, "fault on=i2c-read do=fill value=0");
	assert_fails(read_edid(sizeof(got)), DPSINK_ERROR_LINK, "block 0: its header is wrong");
	ck_assert(finish());
}
END_TEST

START_TEST(a_small_buffer_gets_whole_blocks)
{
	start(_i, NULL);
	ck_assert_int_eq(read_edid(500), DPSINK_OK);
	ck_assert_uint_eq(got_size, 384);
	ck_assert_uint_eq(got[384], 0xaa);
	ck_assert(finish());
}
END_TEST

START_TEST(bad_arguments_are_refused_and_nothing_is_sent)
{
	const int input = DPSINK_ERROR_INPUT;
	uint8_t reply;

	start(_i, NULL);
	assert_fails(dpsink_client_transfer(client, 0x3, 0, got, 1, &reply), input, "no AUX");
	assert_fails(dpsink_client_transfer(client, 0xd, 0, got, 1, &reply), input, "no AUX");
	assert_fails(dpsink_client_transfer(client, 0x9, 0, got, 0, &reply), input, "1 to 16");
	assert_fails(dpsink_client_transfer(client, 0x1, 0, got, 17, &reply), input, "0 to 16");
	assert_fails(dpsink_client_transfer(client, 0x1, 0xa0, got, 1, &reply), input, "7Fh");
	assert_fails(dpsink_client_transfer(client, 0x8, 0, NULL, 1, &reply), input, "a buffer");
	assert_fails(dpsink_client_read_dpcd(client, 0xfffff, got, 2), input, "DPCD's end");
	assert_fails(read_edid(127), input, "at least 128");
	dpsink_client_sleep(client, 0);
	ck_assert_uint_eq(dpsink_client_time_us(client), 0);
	ck_assert(finish());
}
END_TEST

START_TEST(a_spin_on_the_timer_ends_soon_after_its_time)
{
	static const uint64_t spans_us[] = { 1000000, 10, 400 };

	start(_i, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(spans_us); i++) {
		uint64_t start_us = dpsink_client_timer_us(client), spun_us = 0;

		for (int calls = 0; calls < 1200 && spun_us < spans_us[i]; calls++)
			spun_us = dpsink_client_timer_us(client) - start_us;
		ck_assert_uint_ge(spun_us, spans_us[i]);
		ck_assert_uint_le(spun_us, spans_us[i] + spans_us[i] / 16);
		ck_assert_int_eq(dpsink_client_read_dpcd(client, 0, got, 1), DPSINK_OK);
	}
	ck_assert(finish());
}
END_TEST

START_TEST(a_sink_that_has_gone_is_not_retried_and_the_timer_runs_on)
{
	start(1, NULL);
	ck_assert_int_eq(kill(server, SIGKILL), 0);
	ck_assert_int_eq(waitpid(server, NULL, 0), server);
	unlink(address + strlen("unix:"));
	rmdir(folder);
	server = 0;
	ck_assert_int_eq(dpsink_client_read_dpcd(client, 0, got, 1), DPSINK_ERROR_CLOSED);
	ck_assert_int_eq(read_edid(sizeof(got)), DPSINK_ERROR_CLOSED);
	ck_assert_uint_eq(dpsink_client_timer_us(client), 1);
	ck_assert_uint_eq(dpsink_client_timer_us(client), 2);
	finish();
}
END_TEST

#define ADD_BOTH_WAYS(test, rows) tcase_add_loop_test(tests, test, 0, 2 * (rows))

void add_tests(TCase *tests)
{
	ADD_BOTH_WAYS(a_transfer_gives_the_reply_and_the_count, ARRAY_SIZE(transfers));
	ADD_BOTH_WAYS(retries_outlast_a_fault_and_raise_no_finding, ARRAY_SIZE(passing_faults));
	ADD_BOTH_WAYS(a_lasting_fault_is_named_and_raises_no_finding, ARRAY_SIZE(lasting_faults));
	ADD_BOTH_WAYS(without_retries_a_defer_fails_and_is_a_finding, 1);
	ADD_BOTH_WAYS(a_damaged_block_follows_the_sound_ones, 1);
	ADD_BOTH_WAYS(a_blank_edid_is_refused_though_its_sum_is_right, 1);
	ADD_BOTH_WAYS(a_small_buffer_gets_whole_blocks, 1);
	ADD_BOTH_WAYS(bad_arguments_are_refused_and_nothing_is_sent, 1);
	ADD_BOTH_WAYS(a_spin_on_the_timer_ends_soon_after_its_time, 1);
	tcase_add_test(tests, a_sink_that_has_gone_is_not_retried_and_the_timer_runs_on);
}
