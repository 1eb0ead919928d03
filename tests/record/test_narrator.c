/* Events as text, alone and in the light of those before them. */
#include "core/base/array.h"
#include "core/base/minmax.h"
#include "core/record/trace/narrator.h"
#include "tests/support/suite.h"

#include <string.h>

#define BYTES(text) (text), sizeof(text) - 1
#define TELL(...) tell(&(struct dpsink_event){ __VA_ARGS__ })
#define TELL_AUX(request, reply) tell_aux(BYTES(request), BYTES(reply))
#define assert_says(text, part)                                                                    \
	do {                                                                                       \
		const char *said = (text);                                                         \
		ck_assert_msg(strstr(said, part), "\"%s\" lacks \"%s\"", said, part);              \
	} while (0)

static struct narrator narrator;
static struct description description;

static void forget(void)
{
	narrator = (struct narrator){ 0 };
}

/* The summary, or "" for an event that is left out. */
static const char *tell(const struct dpsink_event *event)
{
	return narrate(&narrator, event, &description) ? description.summary.text : "";
}

static const char *tell_aux(const char *request, size_t request_size, const char *reply,
			    size_t reply_size)
{
	struct dpsink_event event = { .type = DPSINK_EVENT_AUX };

	event.aux.request_size = (uint8_t)request_size;
	event.aux.reply.size = (uint8_t)reply_size;
	memcpy(event.aux.request, request, request_size);
	memcpy(event.aux.reply.bytes, reply, reply_size);
	return tell(&event);
}

static const struct {
	const char *request;
	size_t request_size;
	const char *reply;
	size_t reply_size;
	const char *text;
} exchanges[] = {
	{ BYTES("\x90\x00\x00\x00"), BYTES("\x00\x12"), "00000h  12  DPCD_REV: 1.2" },
	{ BYTES("\x90\x02\x02\x01"), BYTES(""), "LANE0_1_STATUS..LANE2_3_STATUS  -> no reply" },
	{ BYTES("\x90\x00\x00\x00"), BYTES("\x20"), "-> DEFER" },
	{ BYTES("\x90\x00\x00\x00"), BYTES("\x30"), "-> reserved reply code: 30" },
	{ BYTES("\x90\x00\x00\x03"), BYTES("\x00\x12"), "-> short ACK: 1 of 4 bytes" },
	{ BYTES("\x90\x00\x00\x00"), BYTES("\x00\x12\x0a"), "-> overlong ACK: 2 of 1 byte" },
	{ BYTES("\x80\x01\x00\x01\x0a\x04"), BYTES("\x10\x01"), "(refused) after 1 of 2 bytes" },
	{ BYTES("\x50\x00\x37"), BYTES("\x40"), "37h start reading  -> I2C NACK" },
	{ BYTES("\x50\x00\x50\x0f"), BYTES("\x80"), "16 bytes  -> I2C DEFER" },
	{ BYTES("\x60\x00\x50"), BYTES("\x00"), "50h write status update" },
	{ BYTES("\x90\x00"), BYTES(""), "90 00  source bug: malformed request" },
};

START_TEST(a_transaction_tells_its_outcome)
{
	assert_says(tell_aux(exchanges[_i].request, exchanges[_i].request_size, exchanges[_i].reply,
			     exchanges[_i].reply_size),
		    exchanges[_i].text);
}
END_TEST

/* A source must take 0.25 to 2 ms as IRQ_HPD, and anything longer as a replug. */
static const struct {
	uint64_t low_us;
	const char *text;
} pulses[] = {
	{ 249, "HPD rises after 249 us low: a glitch" },
	{ 250, "HPD rises after 250 us low: IRQ_HPD" },
	{ 2000, "HPD rises after 2 ms low: IRQ_HPD" },
	{ 2001, "HPD rises after 2.001 ms low: a new plug" },
};

START_TEST(a_pulse_is_named_by_its_width)
{
	ck_assert_str_eq(TELL(.type = DPSINK_EVENT_PINS, .pins = DPSINK_PIN_HPD),
			 "HPD high, VIDEO_ON low");
	ck_assert_str_eq(TELL(.type = DPSINK_EVENT_PINS, .time_us = 10), "HPD falls");
	ck_assert_str_eq(TELL(.type = DPSINK_EVENT_PINS, .time_us = 10 + pulses[_i].low_us,
			      .pins = DPSINK_PIN_HPD),
			 pulses[_i].text);
}
END_TEST

START_TEST(edid_reads_are_placed_by_segment_and_offset)
{
	assert_says(TELL_AUX("\x50\x00\x50\x00", "\x00\xff"), "where the last access ended");
	assert_says(TELL_AUX("\x40\x00\x30\x00\x01", "\x00"), "selects EDID segment 1");
	assert_says(TELL_AUX("\x40\x00\x50\x00\x80", "\x00"), "seeks to EDID block 3 +00h");
	TELL_AUX("\x50\x00\x50\x01", "\x20");
	assert_says(TELL_AUX("\x50\x00\x50\x01", "\x00\x02\x03"), "EDID block 3 +00h");
	assert_says(TELL_AUX("\x10\x00\x50\x00", "\x00\x04"), "stop  EDID block 3 +02h");
	/* STOP resets the segment, and not the offset. */
	assert_says(TELL_AUX("\x50\x00\x50\x00", "\x00\x05"), "EDID block 1 +03h");
}
END_TEST

START_TEST(silence_has_its_reason)
{
	TELL(.type = DPSINK_EVENT_POWER, .power = POWER_D3);
	assert_says(TELL_AUX("\x90\x00\x00\x00", ""), "no reply (the sink is asleep)");
	TELL(.type = DPSINK_EVENT_MILESTONE, .milestone = MILESTONE_UNPLUG);
	assert_says(TELL_AUX("\x90\x00\x00\x00", ""), "no reply (the sink is unplugged)");
	TELL(.type = DPSINK_EVENT_POWER, .power = POWER_OFF);
	assert_says(TELL_AUX("\x90\x00\x00\x00", ""), "no reply (the sink has no power)");
}
END_TEST

START_TEST(a_poll_is_decoded_only_when_its_answer_changes)
{
	TELL_AUX("\x90\x02\x02\x01", "\x00\x11\x11");
	assert_says(description.details.text, "lane3=CR\n");
	TELL_AUX("\x80\x01\x03\x00\x01", "\x00");
	assert_says(TELL_AUX("\x90\x02\x02\x01", "\x00\x11\x11"), "(as before)");
	ck_assert_str_eq(description.details.text, "");
	TELL_AUX("\x90\x02\x02\x01", "\x00\x11\x71");
	assert_says(description.details.text, "lane3=CR+EQ+LOCKED\n");
}
END_TEST

START_TEST(lanes_that_agree_share_a_line)
{
	ck_assert_str_eq(TELL(.type = DPSINK_EVENT_LINK, .link = { .rate_mbps = 5400,
								   .lane_count = 4,
								   .pattern = DPSINK_PATTERN_TPS1,
								   .status = { 1, 1, 1, 0 },
								   .drive = { 1, 1, 1, 1 },
								   .request = { 1, 1, 1, 2 } }),
			 "4 lanes at HBR2 (5.4 Gbit/s), training with TPS1");
	ck_assert_str_eq(
		description.details.text,
		"lanes 0-2: clock recovered at swing 1/pre-emphasis 0\n"
		"lane 3: no clock at swing 1/pre-emphasis 0; asks for swing 2/pre-emphasis 0\n");
}
END_TEST

START_TEST(video_tells_its_refresh_rate_and_verdict)
{
	/* CTA-861's VIC 16. */
	const struct video_timing timing = {
		.pixel_khz = 148500,
		.h_active = 1920,
		.h_total = 2200,
		.v_active = 1080,
		.v_total = 1125,
	};

	assert_says(TELL(.type = DPSINK_EVENT_VIDEO,
			 .video = { .report = { .timing = timing, .bits_per_pixel = 24 },
				    .verdict = VIDEO_NO_LINK }),
		    "1920x1080 at 60 Hz (total 2200x1125, 148.5 MHz, 24 bpp): not shown");
}
END_TEST

START_TEST(a_source_that_brings_its_rails_is_no_unplug)
{
	TELL(.type = DPSINK_EVENT_SOURCE, .incidental = true, .source.connected = true);
	assert_says(TELL(.type = DPSINK_EVENT_POWER, .incidental = true, .power = POWER_OFF),
		    "until the source reports its rails on");
	ck_assert_str_eq(TELL(.type = DPSINK_EVENT_MILESTONE, .incidental = true,
			      .milestone = MILESTONE_UNPLUG),
			 "");
	ck_assert_str_eq(TELL(.type = DPSINK_EVENT_POWER, .power = POWER_OFF), "off");
	assert_says(TELL(.type = DPSINK_EVENT_MILESTONE, .milestone = MILESTONE_UNPLUG), "unplug");
}
END_TEST

START_TEST(any_event_gives_one_line_of_plain_text)
{
	for (unsigned type = 0; type < 32; type++) {
		for (int fill = 0; fill <= UINT8_MAX; fill++) {
			struct dpsink_event event;
			const char word[] = { 'a', (char)fill, '\0' };
			char text[256];
			const char *end = text;

			memset(&event, fill, sizeof(event));
			event.type = (uint8_t)type;
			if (type == DPSINK_EVENT_FINDING)
				event.finding.id = event.finding.text = event.finding.mend = word;
			if (type == DPSINK_EVENT_NOTE)
				event.note.topic = event.note.text = word;
			tell(&event);
			dpsink_event_describe(&event, text, sizeof(text));
			while (*end >= ' ' && *end <= '~')
				end++;
			if (*end || end == text)
				ck_abort_msg("type %u full of %02xh gives \"%s\"", type, fill,
					     text);
		}
	}
}
END_TEST

static const char *access_window(uint32_t address, const uint8_t *data, size_t size)
{
	struct aux_request request = { AUX_KIND_NATIVE_WRITE, false, address, (uint8_t)size, data };
	struct dpsink_event event = { .type = DPSINK_EVENT_AUX, .aux.reply.size = 1 };

	if (address >= DPCD_SIDEBAND_MSG_DOWN_REP && address < DPCD_SINK_COUNT_ESI) {
		request.kind = AUX_KIND_NATIVE_READ;
		request.data = NULL;
		event.aux.reply.size = (uint8_t)(1 + size);
		memcpy(&event.aux.reply.bytes[1], data, size);
	}
	event.aux.request_size = (uint8_t)aux_encode(&request, event.aux.request);
	tell(&event);
	return description.details.text;
}

/* Moves each packet that many times, and returns what the last access was told with. */
static const char *carry(uint32_t window, const uint8_t *body, size_t size, int times)
{
	static const struct sideband_header header = { 3, 2, { 1, 8 } };
	uint8_t packet[SIDEBAND_PACKET_MAX];

	for (size_t sent = 0; sent < size;) {
		size_t end = sideband_build_packet(&header, body, size, &sent, packet);

		access_window(0x2003, (const uint8_t[]){ 0x30 }, 1);
		for (int i = 0; i < times; i++) {
			for (uint32_t at = 0; at < end; at += 16)
				access_window(window + at, &packet[at], min_u64(end - at, 16));
		}
	}
	return description.details.text;
}

#define NO_GUID "\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"

/* The layouts are those of drm_dp_mst_topology.c. */
static const struct {
	uint32_t window;
	const char *body;
	size_t size;
	const char *text;
} messages[] = {
	{ 0x1000, BYTES("\x01"), "LINK_ADDRESS to the branch on port 1.8\n" },
	{ 0x1000, BYTES("\x11\x20\x03\x02\x14"), ": port=2 payload=3 PBN=532\n" },
	{ 0x1000, BYTES("\x11\x20\x03\x02"), "ALLOCATE_PAYLOAD to the branch on port 1.8: cut" },
	{ 0x1000, BYTES("\x20\x1f\x00\x02\x01"), ": port=1 F0002h PHY_REPEATER_CNT, 1 byte\n" },
	{ 0x1000, BYTES("\x21\x10\x06\x00\x01\x02"), ": port=1 00600h SET_POWER, 1 byte: 02\n" },
	{ 0x1000, BYTES("\x22\x32\x30\x01\x01\x10\x50\x01\x80\x10\x50\x80"),
	  ": port=3 write 30h 01, write 50h 80, read 50h 128 bytes\n" },
	{ 0x1000, BYTES("\x7e"), "unknown request 7Eh" },
	{ 0x1400, BYTES("\x10\x21\x0a\x00\x07\xec"), "port=2 PBN=2560 available=2028 FEC_CAPABLE" },
	{ 0x1400, BYTES("\xa2" NO_GUID "\x09\x01"),
	  "NAK of REMOTE_I2C_READ from the branch on port 1.8: reason=I2C_NAK (09h) data=01h" },
	{ 0x1400,
	  BYTES("\x01" NO_GUID "\x03\x90\xc0\x31\x40\x12" NO_GUID "\x11\x02\x00\x00" NO_GUID
		"\x00"),
	  "\n  port 0: input from a source or an SST branch\n  port 1: a display, DPCD 1.2\n"
	  "  port 2: nothing\n" },
	{ 0x1600, BYTES("\x02\x20" NO_GUID "\x32"), "port=2 now has a branch;" },
	{ 0x1200, BYTES("\x02"), "ACK of CONNECTION_STATUS_NOTIFY to" },
};

START_TEST(a_sideband_message_is_told_once_it_is_whole)
{
	for (int times = 1; times <= (messages[_i].window >= 0x1400 ? 2 : 1); times++)
		assert_says(carry(messages[_i].window, (const uint8_t *)messages[_i].body,
				  messages[_i].size, times),
			    messages[_i].text);
}
END_TEST

START_TEST(any_sideband_message_gives_plain_text)
{
	uint8_t body[SIDEBAND_MESSAGE_MAX];

	memset(body, _i, sizeof(body));
	for (unsigned type = 0; type <= SIDEBAND_QUERY_STREAM_ENC_STATUS; type++) {
		body[0] = (uint8_t)type;
		for (uint32_t window = 0x1000; window <= 0x1600; window += 0x200) {
			const char *text = carry(window, body, _i % 2 ? sizeof(body) : 1 + type, 1);
			const char *end = text;

			while ((*end >= ' ' && *end <= '~') || *end == '\n')
				end++;
			if (*end || end == text)
				ck_abort_msg("type %02xh at %05Xh gives \"%s\"", type, window,
					     text);
		}
	}
}
END_TEST

START_TEST(a_bad_packet_and_the_payload_table_are_told)
{
	assert_says(access_window(0x1000, (const uint8_t *)BYTES("\x10\x02\xcb\x01\xd4")),
		    "the body's CRC is wrong");
	assert_says(TELL_AUX("\x80\x01\xc0\x02\x01\x01\x20", "\x00"), "payload 1 takes slots 1-32");
	assert_says(TELL_AUX("\x80\x01\xc0\x02\x02\x21\x00", "\x00"), "payload 2 gives up");
	assert_says(TELL_AUX("\x80\x01\xc0\x02\x00\x00\x3f", "\x00"), "clears the payload table");
	assert_says(TELL_AUX("\x90\x02\xc1\x03", "\x00\x01\x01\x02\x00"),
		    "slots 1-2 payload 1, slot 3 payload 2, slot 4 free");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, forget, NULL);
	tcase_add_loop_test(tests, a_transaction_tells_its_outcome, 0, ARRAY_SIZE(exchanges));
	tcase_add_loop_test(tests, a_pulse_is_named_by_its_width, 0, ARRAY_SIZE(pulses));
	tcase_add_test(tests, edid_reads_are_placed_by_segment_and_offset);
	tcase_add_test(tests, silence_has_its_reason);
	tcase_add_test(tests, a_poll_is_decoded_only_when_its_answer_changes);
	tcase_add_test(tests, lanes_that_agree_share_a_line);
	tcase_add_test(tests, video_tells_its_refresh_rate_and_verdict);
	tcase_add_test(tests, a_source_that_brings_its_rails_is_no_unplug);
	tcase_add_loop_test(tests, a_sideband_message_is_told_once_it_is_whole, 0,
			    ARRAY_SIZE(messages));
	tcase_add_loop_test(tests, any_sideband_message_gives_plain_text, 252, 256);
	tcase_add_test(tests, a_bad_packet_and_the_payload_table_are_told);
	tcase_add_test(tests, any_event_gives_one_line_of_plain_text);
}
