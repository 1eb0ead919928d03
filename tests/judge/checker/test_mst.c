/*
 * Each MST check, against a source that makes its one mistake and the same source without it. The
 * test plays the branch too, by poking a plain panel, so that only the checker is on trial.
 */
#include "core/base/array.h"
#include "core/judge/checker/checker.h"
#include "dpcd/sideband.h"
#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

#include <string.h>

#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

static const struct {
	const char *name;
	const char *id, *words;
} mistakes[] = {
	{ "none", "", "" },
	{ "starts again after a failed write", "", "" },
	{ "header CRC", "sideband-malformed", "header's CRC is wrong" },
	{ "body CRC", "sideband-malformed", "body's CRC is wrong" },
	{ "no length", "sideband-malformed", "no room for the CRC" },
	{ "stops short", "sideband-malformed", "stopped short" },
	{ "no first packet", "sideband-malformed", "never began" },
	{ "no links", "sideband-malformed", "link count of 0" },
	{ "links remaining", "sideband-malformed", "links remaining" },
	{ "routed broadcast", "sideband-malformed", "a broadcast must" },
	{ "short body", "sideband-malformed", "ALLOCATE_PAYLOAD at 01000h: the body is too short" },
	{ "reply unread", "sideband-reply-ignored", "no read of the reply" },
	{ "reply uncleared", "sideband-reply-ignored", "no clearing" },
	{ "notice unanswered", "up-request-unanswered", "UP_REQ_MSG_RDY" },
	{ "notice uncleared", "up-request-unanswered", "UP_REQ_MSG_RDY" },
	{ "overlap", "payload-overlap", "slot 10 belongs to payload 1" },
	{ "forgets the shift", "payload-overlap", "slot 1 belongs to payload 2" },
	{ "past the table", "payload-oversized", "slots 11-64" },
	{ "slot 0", "payload-oversized", "slots 0-9" },
	{ "too much PBN", "payload-oversized", "401 PBN, and payload 1's 10 slots carry 400" },
	{ "wrong stream", "video-unallocated", "stream 3" },
	{ "single stream", "video-unallocated", "MST_EN" },
	{ "no ACT", "video-before-act", "stream 2" },
};

static const char *mistake;
static char found_ids[256], found_text[1024];
static struct source *source;

static bool errs(const char *name)
{
	return strcmp(mistake, name) == 0;
}

static void record(void *user, const struct dpsink_event *event)
{
	(void)user;
	if (event->type != DPSINK_EVENT_FINDING)
		return;
	strncat(found_ids, event->finding.id, sizeof(found_ids) - strlen(found_ids) - 1);
	snprintf(found_text, sizeof(found_text), "%s", event->finding.text);
}

static void put(uint32_t address, const uint8_t *data, size_t size)
{
	ck_assert_int_eq(source_write(source, address, data, size), DPSINK_OK);
}

static void get(uint32_t address, size_t size)
{
	uint8_t data[SIDEBAND_PACKET_MAX];

	ck_assert_int_eq(source_read(source, address, data, size), DPSINK_OK);
}

static void poke(uint32_t address, const uint8_t *data, size_t size)
{
	ck_assert(sink_poke(emulator_sink(source_rig.sink), address, data, size));
}

static void send(uint32_t window, struct sideband_header header, const uint8_t *body, size_t size)
{
	uint8_t packet[SIDEBAND_PACKET_MAX];

	for (size_t sent = errs("no first packet") && size > 44 ? 44 : 0; sent < size;)
		put(window, packet, sideband_build_packet(&header, body, size, &sent, packet));
}

static void offer(uint32_t window, uint8_t ready, const uint8_t *body, size_t size)
{
	uint8_t packet[SIDEBAND_PACKET_MAX];

	poke(window, packet,
	     sideband_build_packet(&(struct sideband_header){ .links = 1 }, body, size,
				   &(size_t){ 0 }, packet));
	poke(0x201, &ready, 1);
	get(0x2002, 4);
}

static bool stay_silent(void *user, const uint8_t *request, size_t size, struct aux_reply *reply)
{
	(void)user, (void)request, (void)size;
	*reply = (struct aux_reply){ 0 };
	return true;
}

static void ask(void)
{
	uint8_t header[8];
	uint8_t long_write[5 + 50] = { 0x21, 0x10, 0x03, 0x00, 50 };
	uint8_t reply[DPSINK_REPLY_MAX];

	if (errs("stops short") || errs("starts again after a failed write"))
		put(0x1000, BYTES(0x10, 0x02, 0xcb));
	if (errs("starts again after a failed write")) {
		emulator_set_hook(source_rig.sink, stay_silent, NULL);
		dpsink_client_aux(source->client, BYTES(0x80, 0x10, 0x03, 1, 0x01, 0xd5), reply);
		emulator_set_hook(source_rig.sink, NULL, NULL);
	}
	if (errs("no length"))
		put(0x1000, header,
		    sideband_build_header(&(struct sideband_header){ .links = 1 }, header));
	/* LINK_ADDRESS, as Linux sends it. */
	put(0x1000, BYTES(0x10, 0x02, errs("header CRC") ? 0xca : 0xcb, 0x01,
			  errs("body CRC") ? 0xd4 : 0xd5));
	send(0x1000,
	     (struct sideband_header){ errs("no links") ? 0 : 3, errs("links remaining") ? 3 : 2 },
	     BYTES(0x01));
	send(0x1000,
	     (struct sideband_header){ errs("routed broadcast") ? 2 : 1, 6, .broadcast = true },
	     BYTES(0x14));
	send(0x1000, (struct sideband_header){ .links = 1 }, long_write, sizeof(long_write));
	offer(0x1400, 0x10, BYTES(0x21, 0x01));
	if (!errs("reply unread"))
		get(0x1400, 16);
	if (!errs("reply uncleared"))
		put(0x2003, BYTES(0x10));
	dpsink_client_sleep(source->client, 2 * SECOND_US);
}

static void answer(void)
{
	const uint8_t notice[19] = { 0x02, 0x10, [18] = 0x23 };

	offer(0x1600, 0x20, notice, sizeof(notice));
	get(0x1600, 32);
	if (!errs("notice unanswered"))
		send(0x1200, (struct sideband_header){ 1, 6, .broadcast = true }, BYTES(0x02));
	get(0x2002, 4);
	if (!errs("notice uncleared"))
		put(0x2003, BYTES(0x20));
	dpsink_client_sleep(source->client, 2 * SECOND_US);
}

/* A slot of four HBR2 lanes carries 40 PBN, as drm_dp_get_vc_payload_bw() says. */
static void allocate(void)
{
	const uint8_t request[] = { 0x11, 0x10, 1, 0x01, errs("too much PBN") ? 0x91 : 0x90 };
	uint8_t stream = errs("wrong stream") ? 3 : errs("single stream") ? 0 : 2;

	put(0x100, BYTES(0x14, 4));
	put(0x1c0, BYTES(0, 0, 63));
	put(0x1c0, BYTES(1, errs("slot 0") ? 0 : 1, 10));
	send(0x1000, (struct sideband_header){ .links = 1 }, request, errs("short body") ? 4 : 5);
	put(0x1c0, BYTES(2, errs("overlap") ? 10 : 11, errs("past the table") ? 54 : 53));
	poke(0x2c0, BYTES(errs("no ACT") ? 1 : 3));
	get(0x2c0, 1);
	dpsink_client_report_stream(source->client, stream, 148500, 1920, 2200, 1080, 1125, 384, 0);
	put(0x1c0, BYTES(1, 1, 0));
	put(0x1c0, BYTES(3, errs("forgets the shift") ? 1 : 54, 10));
}

START_TEST(each_mistake_trips_its_check_alone)
{
	source = source_rig_start("dp14-4k", "");
	mistake = mistakes[_i].name;
	found_ids[0] = found_text[0] = '\0';
	dpsink_on_event(source_rig.sink, record, NULL);

	struct checker *checker = checker_open(source_rig.sink);

	emulator_announce(source_rig.sink);
	dpsink_client_report_rails(source->client, DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD);
	ck_assert_int_eq(source_await_plug(source, SECOND_US), DPSINK_OK);
	put(0x111, BYTES(0x07));
	ask();
	answer();
	allocate();
	checker_close(checker);
	ck_assert_msg(strcmp(found_ids, mistakes[_i].id) == 0 &&
			      strstr(found_text, mistakes[_i].words),
		      "%s: %s: %s", mistake, found_ids, found_text);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, each_mistake_trips_its_check_alone, 0, ARRAY_SIZE(mistakes));
}
