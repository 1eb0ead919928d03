/* Training, step by step: each story is a source's traffic, and the findings that it must get. */
#include "core/base/array.h"
#include "core/emulator/remote.h"
#include "core/judge/checker/checker.h"
#include "dpcd/link.h"
#include "tests/judge/checker/by_hand.h"

#include <stdlib.h>
#include <string.h>

/*
 * A story's words, with numbers in hex. The statuses are the story's own, not the sink's.
 *   wADDRESS=BYTES  write          rADDRESS=COUNT  read         tMILLISECONDS  wait (decimal)
 *   p=BYTES  pattern and drives    d=BYTES  drives              hHOP  go on at that hop
 *   s=BYTES  after 1 ms, read this status: lanes 0-1, lanes 2-3, alignment, two requests
 *   x=BYTES  transmitter: pattern and drives   v  video         !COMMAND;  steer the sink
 */
struct story {
	const char *findings, *words;
};

#define LINK "w100=0a84 "
#define TPS1 "p=2100000000 "
#define CLOCK "s=1111000000 "
#define TPS2 "p=2200000000 "
#define LOCK "s=7777010000 "
#define END "p=00 "
#define TRAIN LINK TPS1 CLOCK TPS2 LOCK END
#define NO_CLOCK "s=0000000000 d=00000000 "
#define ASKS "s=0000001111 "
#define NO_LOCK "s=1111000000 d=00000000 "
#define REPLUG "!unplug; t10 !plug; t200 "
#define TX_TRAIN                                                                                   \
	LINK "x=0101010101 p=2101010101 " CLOCK "x=0201010101 p=2201010101 " LOCK END              \
	     "x=0601010101 "

/* clang-format off */
static const struct story at_any_hop[] = {
	{ "", TRAIN },
	{ "clock-recovery-skipped", LINK TPS2 LOCK END },
	{ "clock-recovery-skipped", LINK TPS1 "t1 " TPS2 LOCK END },
	{ "", TRAIN TPS2 LOCK END },
	{ "equalised-without-clock", LINK TPS1 "s=1011000000 " TPS2 },
	{ "equalised-without-clock", LINK TPS1 "s=0111000000 " TPS2 },
	{ "equalised-without-clock", LINK TPS1 "s=1110000000 " TPS2 },
	{ "equalised-without-clock", LINK TPS1 "s=1101000000 " TPS2 },
	{ "", "w100=0a82 " TPS1 "s=1100000000 " TPS2 },
	{ "clock-loss-ignored", LINK TPS1 CLOCK TPS2 "s=1101000000 d=00000000 " LOCK },
	{ "", LINK TPS1 CLOCK TPS2 "s=1101000000 " END },
	{ "gave-up-early", LINK TPS1 NO_CLOCK NO_CLOCK NO_CLOCK NO_CLOCK END },
	{ "", LINK TPS1 NO_CLOCK NO_CLOCK NO_CLOCK NO_CLOCK NO_CLOCK END },
	{ "", LINK TPS1 "s=0000003333 d=07070707 s=0000003333 " END },
	{ "gave-up-early", LINK TPS1 CLOCK TPS2 NO_LOCK NO_LOCK NO_LOCK NO_LOCK END },
	{ "", LINK TPS1 CLOCK TPS2 NO_LOCK NO_LOCK NO_LOCK NO_LOCK NO_LOCK END },
	{ "unsupported-lanes", "w100=0a80 " TPS1 CLOCK },
	{ "unsupported-rate", "w100=0084 " TPS1 CLOCK },
	{ "", "w100=0000 " TPS1 LINK CLOCK },
	{ "status-too-late", LINK TPS1 "t50 " CLOCK },
	{ "", LINK TPS1 "t16 " CLOCK },
	/* Each lane's own request, the highest for all, and either way of clamping. */
	{ "", LINK TPS1 "s=0000001032 d=00010207 " CLOCK },
	{ "", LINK TPS1 "s=0000001032 d=07070707 " CLOCK },
	{ "", LINK TPS1 "s=000000aaaa d=11111111 s=000000aaaa d=0a0a0a0a " CLOCK },
	{ "adjust-ignored", LINK TPS1 "s=0000001032 d=00010001 " CLOCK },
	{ "adjust-ignored", LINK TPS1 "s=0000002133 d=01020102 " CLOCK },
	{ "adjust-ignored", LINK "p=2101010101 s=0000002222 d=00000000 " CLOCK },
	{ "", LINK "p=2101010101 s=0000002222 " TPS1 CLOCK },
	/* A fresh start is owed no answer, if the sink has given cause for one. */
	{ "adjust-ignored", LINK TPS1 ASKS LINK TPS1 CLOCK },
	{ "", LINK TPS1 ASKS "!fault on=native-read address=0x90 do=nack; r90=01 " LINK TPS1 CLOCK },
	{ "adjust-ignored", LINK TPS1 ASKS ASKS ASKS ASKS ASKS END },
	{ "", LINK TPS1 ASKS ASKS ASKS "d=01010101 " CLOCK TPS2 },
	{ "drive-unasked", LINK TPS1 "s=0000001111 d=02020202 " CLOCK },
	{ "drive-unasked", LINK TPS1 "s=0000001111 d=09090909 " CLOCK },
	{ "drive-unasked", LINK TPS1 "s=0000002111 d=01020102 " CLOCK },
	{ "max-reached-flags", LINK "p=2102020202 s=0000003333 d=02020202 " CLOCK },
	{ "", LINK "p=2102020202 s=0000003333 d=06060606 " CLOCK },
	{ "max-reached-flags", LINK "p=2100000500 " },
	{ "reserved-value", LINK "p=2100000040 " },
	{ "video-on-failed-link", LINK TPS1 CLOCK TPS2 "s=7767010000 " END "v " },
	{ "video-untrained", LINK TPS1 CLOCK END "v " },
	{ "video-untrained", LINK TPS1 CLOCK TPS2 "t1 " END "v " },
};

#define FIVE(status) status "d=00000000 " status "d=00000000 " status "d=00000000 " \
	status "d=00000000 " status
#define ONE_REPEATER(levels) \
	"!poke address=0xf0021 data=" levels "; !poke address=0xf0000 data=140a805504; " \
	"rf0000=08 wf0003=aa "
#define UHBR "!poke address=6 data=03; !poke address=0x2215 data=01; "
#define SLOW "!poke address=0 data=12; !poke address=0xe data=02; "

static const struct story at_the_sink[] = {
	{ "", TRAIN "v t2000 " },
	{ "video-on-failed-link", LINK TPS1 CLOCK TPS2 FIVE("s=7737010000 ") END "v " },
	{ "video-on-failed-link", LINK TPS1 CLOCK TPS2 FIVE("s=7777000000 ") END "v " TRAIN "t2000 " },
	{ "video-on-failed-link link-not-retrained",
	  "!poke address=0xd data=00; " LINK TPS1 CLOCK TPS2 FIVE("s=7777000000 ") END "v t2000 " },
	{ "", LINK TPS1 CLOCK TPS2 "t1 " END LOCK "v " },
	{ "", "!poke address=3 data=41; " LINK TPS1 "t1 " TPS2 "t1 " END "v " },
	{ "scrambling", LINK TPS1 CLOCK TPS2 LOCK "p=20 v " },
	{ "scrambling", LINK TPS1 CLOCK TPS2 LOCK "p=20 t2000 " },
	{ "", LINK TPS1 CLOCK TPS2 LOCK "p=20 p=00 v t2000 " },
	{ "framing-unused", "w100=0a04 " TPS1 CLOCK TPS2 LOCK END "v t2000 " },
	{ "", "!poke address=2 data=04; w100=0a04 " TPS1 CLOCK TPS2 LOCK END "v t2000 " },
	{ "", "!poke address=0 data=10; w100=0a04 " TPS1 CLOCK TPS2 LOCK END "v " },
	{ "", TX_TRAIN "v t2000 " },
	{ "tx-mismatch", TX_TRAIN "x=0601010100 v " },
	{ "tx-mismatch", TX_TRAIN "v x=0600000000 t2000 " },
	{ "", TX_TRAIN "x=0600000000 x=0000000000 t2000 " },
	{ "tx-mismatch", TX_TRAIN "x=0201010101 v t2000 " },
	{ "", TX_TRAIN "x=0201010101 t2000 v x=0601010101 t2000 " },
	{ "", TX_TRAIN "v x=0101010101 " TX_TRAIN "t2000 " },
	{ "video-untrained", "r0=10 v t2000 " },
	{ "video-untrained", LINK "v t2000 " },
	{ "", "r0=10 v " TRAIN "t2000 " },
	{ "", "!poke address=3 data=41; " LINK "v t2000 " },
	{ "", "!fault on=native-write address=0x100 do=nack; " LINK "v t2000 " },
	{ "", TRAIN REPLUG "r0=10 v t2000 " },
	{ "unsupported-lanes", "w100=0a " TPS1 CLOCK },
	{ "unsupported-rate", "w101=84 " TPS1 CLOCK },
	{ "", LINK REPLUG TPS1 CLOCK },
	{ "", "!poke address=0x100 data=0a84; " TPS1 CLOCK },
	{ "coding-mismatch", UHBR "w100=0184 p=01 " },
	{ "", UHBR "w108=02 w100=0184 p=01 " },
	{ "unsupported-feature", "w120=01 " },
	{ "", "!poke address=0x90 data=01; w120=01 w107=10 " },
	{ "unsupported-feature", "!poke address=0 data=100a8400; w107=10 " },
	{ "feature-assumed", "!poke address=0 data=110a8400; w107=10 " },
	{ "unsupported-feature", "!poke address=0 data=110a04; w101=84 " },
	{ "unsupported-feature", "w101=24 " },
	{ "unsupported-feature", "!poke address=7 data=00; w107=80 " },
	{ "", "!poke address=7 data=40; w107=80 " },
	{ "weak-pattern", "!poke address=0 data=1214c4; w100=1484 " TPS1 CLOCK TPS2 },
	{ "", "!poke address=0 data=1214c4; " TRAIN "w100=1484 " TPS1 CLOCK "p=23 " },
	{ "weak-pattern", "!poke address=0 data=141ec481; w100=1e84 " TPS1 CLOCK "p=23 " },
	{ "", "!poke address=0 data=141ec401; w100=1e84 " TPS1 CLOCK "p=23 " },
	{ "", "!poke address=0 data=141ec481; w100=1e84 " TPS1 CLOCK "p=07 s=0000000000 " TPS1 CLOCK
	  "p=23 " },
	{ "repeater-level", ONE_REPEATER("02") "d=00000007 " },
	{ "repeater-level", ONE_REPEATER("01") "d=00380000 " },
	{ "", ONE_REPEATER("01") "d=07070707 h1 d=38383838 " },
	{ "repeater-mode-needless", "wf0003=55 " },
	{ "repeater-absent", "h1 p=21 " },
	/* What the source left unread binds it, unless it was hidden or changed unannounced. */
	{ "unsupported-rate", "w100=14 " },
	{ "unsupported-lanes", "!poke address=2 data=82; w101=84 " },
	{ "unsupported-pattern", LINK TPS1 CLOCK "p=23 " },
	{ "status-too-early", SLOW "r0=03 " TRAIN },
	{ "", SLOW "r0=03 " LINK TPS1 "t8 " CLOCK TPS2 "t8 " LOCK END },
	{ "", "r200=01 " SLOW TRAIN },
	{ "", "!fault on=native-read address=1 do=nack; r1=01 w100=14 " },
	{ "unsupported-rate", "!fault on=native-read address=0x90 do=nack; r90=01 w100=14 " },
	{ "", "!fault on=native-read address=0 do=fill value=0x10; r0=01 w100=14 " },
	{ "", "!fault on=native-read address=1 do=nack; r1=01 " REPLUG "w100=14 " },
	{ "unsupported-rate", "!fault on=native-read address=1 do=nack; r1=01 " REPLUG "t2000 w100=14 " },
	{ "", "!poke address=0xe data=80; !fault on=native-read address=2 do=nack; r2=01 re=01 r2200=10 "
	  "w101=84 " },
	{ "", "!poke address=0 data=141ec481; !poke address=0xe data=80; "
	  "!poke address=0x2200 data=141e8401; w100=1e84 " TPS1 CLOCK TPS2 },
	{ "weak-pattern", "!poke address=0 data=141ec481; !poke address=0xe data=80; "
	  "!poke address=0x2200 data=141ec401; w100=1e84 " TPS1 CLOCK TPS2 },
	{ "", "!fault on=native-write address=0x100 do=nack; " TRAIN "v " },
	{ "", "r200=01 !unplug; t10 !poke address=1 data=06; !plug; t200 w100=0a " },
	{ "unsupported-rate", "r200=01 !unplug; t10 !poke address=1 data=06; !plug; t2000 w100=0a " },
	{ "repeaters-ignored", "!poke address=0xf0000 data=1406805504; w100=0a " },
	{ "unsupported-rate", "!poke address=0xf0000 data=1406805504; rf0002=01 w100=0a " },
	{ "video-untrained", "!poke address=0xf0000 data=140a805504; wf0003=aa h1 " TRAIN "v " },
	{ "repeater-order", "!poke address=0xf0000 data=140a805504; rf0000=08 wf0003=aa h1 " LINK TPS1 CLOCK TPS2
	  FIVE("s=7717010000 ") END "h0 " TPS1 },
};
/* clang-format on */

static char found[256];
static uint8_t status[AUX_DATA_MAX];
static size_t status_size;

static void record(void *user, const struct dpsink_event *event)
{
	size_t length = strlen(found);

	(void)user;
	if (event->type == DPSINK_EVENT_FINDING && !strstr(found, event->finding.id))
		snprintf(found + length, sizeof(found) - length, "%s%s", length ? " " : "",
			 event->finding.id);
}

static bool tell_status(void *user, const uint8_t *request, size_t size, struct aux_reply *reply)
{
	sink_answer(emulator_sink(user), request, size, reply);
	memcpy(reply->bytes + 1, status, status_size);
	status_size = 0;
	return false;
}

static void transact(enum aux_kind kind, uint32_t address, const uint8_t *data, size_t size)
{
	struct aux_request request = {
		.kind = kind, .address = address, .length = (uint8_t)size, .data = data
	};
	uint8_t bytes[AUX_REQUEST_MAX];

	send(bytes, aux_encode(&request, bytes));
}

static void read_status(unsigned hop, const uint8_t *bytes)
{
	/* SINK_STATUS lies before the sink's requests, and before no repeater's. */
	size_t requests_at = hop ? 3 : 4;

	dpsink_client_sleep(source_rig.source.client, 1000);
	memcpy(status, bytes, 3);
	memcpy(status + requests_at, bytes + 3, 2);
	status_size = requests_at + 2;
	transact(AUX_KIND_NATIVE_READ, dpcd_hop_address(hop, HOP_STATUS), NULL, status_size);
}

static void act(char verb, uint32_t number, const uint8_t *bytes, size_t size, unsigned *hop)
{
	struct dpsink_client *client = source_rig.source.client;

	if (verb == 'w')
		transact(AUX_KIND_NATIVE_WRITE, number, bytes, size);
	else if (verb == 'r')
		transact(AUX_KIND_NATIVE_READ, number, NULL, bytes[0]);
	else if (verb == 'p' || verb == 'd')
		transact(AUX_KIND_NATIVE_WRITE,
			 dpcd_hop_address(*hop, verb == 'p' ? HOP_PATTERN : HOP_DRIVE), bytes,
			 size);
	else if (verb == 's')
		read_status(*hop, bytes);
	else if (verb == 't')
		dpsink_client_sleep(client, number * 1000);
	else if (verb == 'h')
		*hop = number;
	else if (verb == 'x')
		dpsink_client_report_tx(client, 2700, 4, bytes[0], bytes + 1);
	else
		dpsink_client_report_video(client, 241500, 2560, 2720, 1440, 1481, 24);
}

static void tell(const char *words, unsigned hop)
{
	for (char *rest; *words; words = rest + 1) {
		uint8_t bytes[AUX_DATA_MAX] = { 0 };
		char text[80];
		size_t size = 0;

		if (*words == '!') {
			rest = strchr(words, ';') + 1;
			snprintf(text, sizeof(text), "%.*s", (int)(rest - words - 2), words + 1);
			steer(text);
			continue;
		}

		uint32_t number = 0;

		rest = strpbrk(words, "= ");
		if (rest > words + 1)
			number = (uint32_t)strtoul(words + 1, NULL, *words == 't' ? 10 : 16);
		for (rest += *rest == '='; *rest != ' '; rest += 2)
			bytes[size++] = (uint8_t)strtoul((char[]){ rest[0], rest[1], 0 }, NULL, 16);
		act(*words, number, bytes, size, &hop);
	}
}

/* DPCD 1.1, with four lanes of HBR, enhanced framing and down-spread. */
static struct checker *start(void)
{
	source_rig_start("lm270wq1", "");
	dpsink_client_report_rails(source_rig.source.client, DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD);
	tell("t500 !poke address=0 data=110a8401; ", 0);
	dpsink_on_event(source_rig.sink, record, NULL);
	emulator_set_hook(source_rig.sink, tell_status, source_rig.sink);
	return checker_open(source_rig.sink);
}

START_TEST(a_story_gets_the_same_findings_at_each_hop)
{
	const struct story *story = &at_any_hop[_i / 3];
	unsigned hop = (unsigned)_i % 3;
	struct checker *checker = start();

	if (hop)
		tell(hop == 1 ? "!poke address=0xf0000 data=140a805504; wf0003=aa "
			      : "!poke address=0xf0000 data=140a405504; wf0003=aa ",
		     0);
	tell(story->words, hop);
	ck_assert_msg(strcmp(found, story->findings) == 0, "%s: \"%s\"", story->words, found);
	checker_close(checker);
}
END_TEST

START_TEST(a_story_at_the_sink_gets_its_findings)
{
	const struct story *story = &at_the_sink[_i];
	struct checker *checker = start();

	tell(story->words, 0);
	ck_assert_msg(strcmp(found, story->findings) == 0, "%s: \"%s\"", story->words, found);
	checker_close(checker);
}
END_TEST

static int refuse_peek(void *user, uint32_t address, uint8_t *data, size_t size)
{
	(void)user;
	memset(data, 0, size);
	ck_abort_msg("the checker asked the adapter for %05Xh in mid-event", address);
}

START_TEST(an_unread_limit_binds_on_an_adapter_but_not_in_a_recording)
{
	bool is_adapter = _i > 0, was_poked = _i > 1;
	struct remote remote = { .peek = is_adapter ? refuse_peek : NULL };
	struct dpsink_event hbr2 = {
		.type = DPSINK_EVENT_AUX,
		.aux = { .reply.size = 1, .request_size = 5, .request = { 0x80, 1, 0, 0, 0x14 } },
	};

	source_rig_start("lm270wq1", "");
	emulator_set_remote(source_rig.sink, &remote);

	struct checker *checker = checker_open(source_rig.sink);

	if (was_poked)
		emulator_note(source_rig.sink, "command", "poke address=1 data=14");
	emulator_receive(source_rig.sink, &hbr2);
	ck_assert_uint_eq(checker_count(checker, SEVERITY_ERROR), is_adapter && !was_poked);
	checker_close(checker);
	emulator_set_remote(source_rig.sink, NULL);
}
END_TEST

/* With and without the length and the data, as drivers differ in their status updates. */
START_TEST(a_part_of_an_i2c_write_may_be_completed_by_status_updates)
{
	static const uint8_t update[] = { 0x60, 0, 0x50, 0, 0x80 };
	struct checker *checker = start();

	AUX(0x40, 0, 0x30, 0, 1);
	steer("fault on=i2c-write do=short value=0");
	AUX(0x40, 0, 0x50, 0, 0x80);
	steer("clear_faults");
	send(update, 3 + (size_t)_i);
	AUX(0x10, 0, 0x50, 15);
	/* The segment's own write, with the STOP that ends the transaction in the update. */
	steer("fault on=i2c-write do=short value=0");
	AUX(0x40, 0, 0x30, 0, 1);
	steer("clear_faults");
	AUX(0x20, 0, 0x30);
	tell("t2000 ", 0);
	ck_assert_str_eq(found, "");
	checker_close(checker);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_story_gets_the_same_findings_at_each_hop, 0,
			    3 * ARRAY_SIZE(at_any_hop));
	tcase_add_loop_test(tests, a_story_at_the_sink_gets_its_findings, 0,
			    ARRAY_SIZE(at_the_sink));
	tcase_add_loop_test(tests, an_unread_limit_binds_on_an_adapter_but_not_in_a_recording, 0,
			    3);
	tcase_add_loop_test(tests, a_part_of_an_i2c_write_may_be_completed_by_status_updates, 0, 3);
}
