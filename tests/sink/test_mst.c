/* The MST branch as a source sees it. The layouts are those that drm_dp_mst_topology.c parses. */
#include "core/base/minmax.h"
#include "tests/sink/hub.h"

START_TEST(link_address_comes_in_packets_with_an_irq)
{
	struct rig *rig = rig_new(HUB, "port.3=dp-hdmi-dongle", "port.4=mst-hub", "mst.ports=5");

	rig_write_bytes(rig, 0x30, BYTES(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16));
	rig_write_bytes(rig, 0x1000, BYTES(0x10, 0x02, 0xcb, 0x01, 0xd5));
	rig_wait(rig, REPLY_TIME_US - 1);
	ck_assert_uint_eq(rig_read(rig, 0x2003), 0);
	ck_assert(rig_hpd(rig));
	rig_wait(rig, 1);
	ck_assert_uint_eq(rig_read(rig, 0x201), 0x10);
	ck_assert(!rig_hpd(rig));
	ck_assert_mem_eq(rig_read_bytes(rig, 0x1400, 2), "\x10\x2d", 2);

	ck_assert_int_eq(collect(rig), ACK);
	ck_assert_uint_eq(reply.size, 20 + 5 * PORT_RECORD);
	ck_assert_mem_eq(body, "\1\1\2\3\4\5\6\7\10\11\12\13\14\15\16\17\20\6\x90\xc0", 20);
	ck_assert_mem_eq(output(0), "\x31\x40\x14", 3);
	ck_assert_uint_eq(output(0)[19], 0x11);
	ck_assert_mem_eq(output(1), "\x32\x40\x11", 3);
	ck_assert_mem_eq(output(2), "\x43\x60", 2);
	ck_assert_mem_eq(output(3), "\x24\xc0\x14", 3);
	ck_assert_mem_eq(output(4), "\x05\x00\x00", 3);
	ck_assert_int_eq(collect(rig), NO_REPLY);
}
END_TEST

static const struct {
	const char *count;
	uint8_t listed; /* With the input, and the display on port 8 */
} port_counts[] = { { "dpcd.0x7=00", 2 }, { "dpcd.0x7=02", 4 }, { "dpcd.0x7=0f", 15 } };

START_TEST(a_monitor_that_only_advertises_mst_shows_itself_on_port_8)
{
	struct rig *rig = rig_new("dp14-4k", "dpcd.0x21=01", port_counts[_i].count);

	ck_assert_int_eq(ask(rig, 0, BYTES(0x01)), ACK);
	ck_assert_uint_eq(body[17], port_counts[_i].listed);
	ck_assert_mem_eq(output(min_u64(port_counts[_i].listed - 2U, 7)), "\x38\x40", 2);
	ck_assert_int_eq(ask(rig, 0, BYTES(0x22, 0x81, 0x50, 1, 0, 0x10, 0x50, 128)), ACK);
	ck_assert_mem_eq(body + 3, rig->edid, 128);
	ck_assert_int_eq(ask(rig, 0, BYTES(0x20, 0x80, 0x00, 0x21, 1)), ACK);
	assert_reply(BYTES(0x20, 8, 1, 0));
	ck_assert_int_eq(ask(rig, 0, BYTES(0x25, 0x80)), ACK);
	ck_assert_uint_eq(rig->sink->power.state, POWER_D0);
}
END_TEST

START_TEST(a_plain_panel_takes_no_messages)
{
	struct rig *rig = rig_trained("dp14-4k");

	ck_assert_int_eq(ask(enabled(rig), 0, BYTES(0x01)), NO_REPLY);
	ck_assert(!set_slots(rig, 1, 1, 8));
	ck_assert(rig_video_on(rig));
}
END_TEST

START_TEST(remote_i2c_reads_a_nested_panels_edid)
{
	struct rig *rig = rig_new(HUB, NESTED, "port.3.3=mst-hub");
	const uint8_t *edid = rig_new("lm270wq1")->edid;

	ck_assert_int_eq(
		ask(rig, 0x33, BYTES(0x22, 0x22, 0x30, 1, 0, 0x10, 0x50, 1, 1, 0x10, 0x50, 255)),
		ACK);
	ck_assert_mem_eq(body, "\x22\x02\xff", 3);
	ck_assert_mem_eq(body + 3, edid + 1, 255);
	ck_assert_uint_eq(reply.header.links, 3);
	ck_assert_mem_eq(reply.header.ports, "\3\3", 2);

	ck_assert_int_eq(ask(rig, 0x33, BYTES(0x23, 0x20, 0x50, 1, 8)), ACK);
	ck_assert_int_eq(ask(rig, 0x33, BYTES(0x22, 0x20, 0x50, 2)), ACK);
	assert_reply(BYTES(0x22, 2, 2, edid[8], edid[9]));
}
END_TEST

START_TEST(remote_dpcd_follows_the_access_rules_until_a_replug)
{
	struct rig *rig = rig_new(HUB);
	uint8_t long_write[5 + 0x60] = { 0x21, 0x10, 0x00, 0x00, 0x60 };

	memset(long_write + 5, 0xaa, 0x60);
	ck_assert_int_eq(ask(rig, 0, long_write, sizeof(long_write)), ACK);
	assert_reply(BYTES(0x21, 1));
	ck_assert_int_eq(ask(rig, 0, BYTES(0x20, 0x10, 0x00, 0x00, 2)), ACK);
	assert_reply(BYTES(0x20, 1, 2, 0x12, 0x14));
	ck_assert_int_eq(ask(rig, 0, BYTES(0x20, 0x10, 0x00, 0x3f, 2)), ACK);
	assert_reply(BYTES(0x20, 1, 2, 0xaa, 0));
	ck_assert_int_eq(ask(rig, 0, BYTES(0x20, 0x10, 0x20, 0x02, 1)), ACK);
	assert_reply(BYTES(0x20, 1, 1, 1));
	ck_assert_uint_eq(rig_read(rig, 0x3f), 0);

	steer(rig, COMMAND_UNPLUG_PORT, 1);
	steer(rig, COMMAND_PLUG_PORT, 1);
	ck_assert_int_eq(ask(rig, 0, BYTES(0x20, 0x10, 0x00, 0x3f, 1)), ACK);
	assert_reply(BYTES(0x20, 1, 1, 0));
}
END_TEST

/* The vector is at 00201h and, from DPCD 1.2 on, at 02003h too. */
START_TEST(writing_1_clears_a_bit_on_a_port_and_never_sets_one)
{
	struct rig *rig = rig_new(HUB);
	struct port_config *config = &mst_device_at(&rig->sink->mst, 1)->config;
	uint8_t high = _i ? 0x20 : 0x02, low = _i ? 0x03 : 0x01;

	for (size_t row = 0; row < config->row_count; row++) {
		if (config->rows[row].address == 0x200)
			config->rows[row].bytes[1] = 0x06;
	}
	ck_assert_int_eq(ask(rig, 0, BYTES(0x21, 0x10, high, low, 1, 0x42)), ACK);
	ck_assert_int_eq(ask(rig, 0, BYTES(0x20, 0x10, 0x02, 0x01, 1)), ACK);
	assert_reply(BYTES(0x20, 1, 1, 0x04));
	ck_assert_int_eq(ask(rig, 0, BYTES(0x21, 0x10, high, low, 1, 0xff)), ACK);
	ck_assert_int_eq(ask(rig, 0, BYTES(0x20, 0x10, 0x20, 0x03, 1)), ACK);
	assert_reply(BYTES(0x20, 1, 1, 0));
}
END_TEST

static const struct {
	uint32_t branch;
	uint8_t size, request[8];
	int reason;
} refusals[] = {
	{ 0, 1, { 0x7f }, NAK_BAD_PARAM },
	{ 0, 1, { 0x81 }, NAK_BAD_PARAM },
	{ 0, 2, { 0x01, 0x00 }, NAK_BAD_PARAM },
	{ 0, 1, { 0x10 }, NAK_BAD_PARAM },
	{ 0, 2, { 0x10, 0x00 }, NAK_BAD_PARAM },
	{ 0, 2, { 0x10, 0x40 }, NAK_BAD_PARAM },
	{ 0, 5, { 0x11, 0x10, 0, 0, 9 }, NAK_BAD_PARAM },
	{ 0, 5, { 0x11, 0x13, 1, 0, 9 }, NAK_BAD_PARAM },
	{ 0, 5, { 0x11, 0x30, 1, 0, 9 }, NAK_ALLOCATE_FAIL },
	{ 0, 6, { 0x21, 0x10, 0, 0x30, 2, 1 }, NAK_BAD_PARAM },
	{ 0, 5, { 0x20, 0x30, 0, 0, 1 }, NAK_DPCD_FAIL },
	{ 0, 6, { 0x22, 0x13, 0x50, 200, 0x50, 1 }, NAK_BAD_PARAM },
	{ 0, 4, { 0x22, 0x10, 0x37, 1 }, NAK_I2C_NAK },
	{ 0, 4, { 0x22, 0x30, 0x50, 1 }, NAK_I2C_NAK },
	{ 0, 4, { 0x23, 0x10, 0x50, 1 }, NAK_BAD_PARAM },
	{ 0x1, 1, { 0x01 }, NAK_WRITE_FAILURE },
	{ 0x33333333, 1, { 0x01 }, NAK_WRITE_FAILURE },
	{ 0, 0, { 0 }, NO_REPLY },
};

START_TEST(a_bad_request_is_refused_and_the_next_is_served)
{
	struct rig *rig = rig_new(HUB);

	ck_assert_int_eq(ask(rig, refusals[_i].branch, refusals[_i].request, refusals[_i].size),
			 refusals[_i].reason);
	if (refusals[_i].reason != NO_REPLY)
		ck_assert_uint_eq(body[0], refusals[_i].request[0] | 0x80);
	ck_assert_int_eq(ask(rig, 0, BYTES(0x01)), ACK);
}
END_TEST

START_TEST(a_spoiled_packet_gets_a_nak_or_is_dropped)
{
	struct rig *rig = rig_new(HUB);
	struct sideband_header header = header_for(0);
	uint8_t data[SIDEBAND_MESSAGE_MAX + 1] = { 0x21, 0x10 };
	uint8_t packet[SIDEBAND_PACKET_MAX];
	size_t sent = 50;

	rig_write_bytes(rig, 0x1000, BYTES(0x10, 0x02, 0xcb, 0x01, 0xd4));
	ck_assert_int_eq(collect(rig), NAK_CRC_FAILURE);
	rig_write_bytes(rig, 0x1000, BYTES(0x10, 0x02, 0xca, 0x01, 0xd5));
	ck_assert_int_eq(collect(rig), NO_REPLY);
	rig_write_bytes(rig, 0x1000, BYTES(0x10, 0x02, 0xcb, 0x01));
	ck_assert_int_eq(collect(rig), NO_REPLY);
	rig_write(rig, 0x1004, 0xd5);
	rig_write(rig, 0x1004, 0xd5); /* As after a lost ACK */
	ck_assert_int_eq(collect(rig), ACK);
	ck_assert_int_eq(collect(rig), NO_REPLY);

	write_window(rig, 0x1000, packet, sideband_build_packet(&header, data, 60, &sent, packet));
	ck_assert_int_eq(collect(rig), NO_REPLY);
	ck_assert_int_eq(ask(rig, 0, data, sizeof(data)), NAK_BAD_PARAM);
	header.links_remaining = 1;
	send(rig, header, BYTES(0x01));
	ck_assert_int_eq(collect(rig), NAK_BAD_PARAM);
}
END_TEST

START_TEST(four_replies_queue_in_order)
{
	struct rig *rig = rig_new(HUB);
	struct sideband_header header = header_for(0);

	for (uint8_t i = 0; i < 5; i++) {
		header.sequence = i % 2;
		send(rig, header, BYTES(0x20, 0x10, 0, 0, (uint8_t)(i * 40)));
	}
	for (size_t i = 0; i < 4; i++) {
		ck_assert_int_eq(collect(rig), ACK);
		ck_assert_uint_eq(reply.header.sequence, i % 2);
		ck_assert_uint_eq(reply.size, 3 + i * 40);
	}
	ck_assert_int_eq(collect(rig), NO_REPLY);
}
END_TEST

START_TEST(a_reply_is_withdrawn_after_its_lifetime)
{
	struct rig *rig = rig_new(HUB, "mst.reply-lifetime=110ms", "mst.irq=false");

	send(rig, header_for(0), BYTES(0x01));
	rig_wait(rig, REPLY_TIME_US + 109999);
	ck_assert_uint_eq(rig_read(rig, 0x2003), 0x10);
	rig_wait(rig, 1);
	ck_assert_uint_eq(rig_read(rig, 0x1400), 0);
	ck_assert_int_eq(collect(rig), NO_REPLY);
	ck_assert_int_eq(ask(rig, 0, BYTES(0x01)), ACK);
	ck_assert_uint_eq(rig_milestones(rig, MILESTONE_IRQ), 0);
}
END_TEST

static void assert_notice(struct rig *rig, uint8_t port, uint8_t guid, uint8_t status)
{
	ck_assert(receive(rig, 0x1600, 0x20));
	ck_assert(reply.header.broadcast);
	assert_reply((const uint8_t[19]){ 0x02, (uint8_t)(port << 4), guid, [18] = status }, 19);
}

static void answer_notice(struct rig *rig)
{
	uint8_t packet[SIDEBAND_PACKET_MAX];
	struct sideband_header header = header_for(0);

	write_window(rig, 0x1200, packet,
		     sideband_build_packet(&header, BYTES(0x02), &(size_t){ 0 }, packet));
}

START_TEST(ports_that_come_and_go_are_notified_in_turn)
{
	struct rig *rig = rig_new(HUB, NESTED);

	steer(rig, COMMAND_UNPLUG_PORT, 2);
	ck_assert(!receive(enabled(rig), 0x1600, 0x20));
	ck_assert_int_eq(ask(rig, 0, BYTES(0x21, 0x30, 0, 0x30, 1, 0x77)), ACK);
	for (int i = 0; i < 100; i++) {
		steer(rig, COMMAND_UNPLUG_PORT, 0x31);
		steer(rig, COMMAND_PLUG_PORT, 0x31);
	}
	steer(rig, COMMAND_PLUG_PORT, 2);

	assert_notice(rig, 1, 0x77, 0x00);
	ck_assert(!receive(rig, 0x1600, 0x20));
	answer_notice(rig);
	assert_notice(rig, 1, 0x77, 0x23);
	rig_wait(rig, 4000000); /* With no answer */
	assert_notice(rig, 2, 0, 0x23);
	answer_notice(rig);

	steer(rig, COMMAND_UNPLUG_PORT, 3);
	steer(rig, COMMAND_UNPLUG_PORT, 0x32);
	ck_assert_int_eq(ask(rig, 3, BYTES(0x01)), NAK_WRITE_FAILURE);
	steer(rig, COMMAND_PLUG_PORT, 3);
	assert_notice(rig, 3, 0, 0x00);
	answer_notice(rig);
	assert_notice(rig, 3, 0, 0x32);
	answer_notice(rig);
	ck_assert(!receive(rig, 0x1600, 0x20));
}
END_TEST

static uint8_t draw(uint64_t *state, unsigned limit)
{
	*state = *state * 6364136223846793005U + 1442695040888963407U;
	return (uint8_t)((*state >> 40) % limit);
}

START_TEST(every_message_with_sound_crcs_is_answered)
{
	static const uint8_t types[] = { 1, 0x10, 0x11, 0x12, 0x14, 0x20, 0x21, 0x22, 0x23, 0x24 };
	static const uint32_t branches[] = { 0, 0, 3, 0x31 };
	struct rig *rig = streaming_hub();
	uint64_t state = 1;
	unsigned acks = 0;

	for (int i = 0; i < 3000; i++) {
		uint8_t request[10] = { types[draw(&state, sizeof(types))] };

		request[1] = (uint8_t)(draw(&state, 4) << 4 | draw(&state, 2));
		for (size_t at = 2; at < sizeof(request); at++)
			request[at] = draw(&state, draw(&state, 2) ? 256 : 3);
		rig->event_count = 0;
		set_slots(rig, draw(&state, 4), draw(&state, 70), draw(&state, 70));
		steer(rig, draw(&state, 8) ? COMMAND_PLUG_PORT : COMMAND_UNPLUG_PORT,
		      1U + draw(&state, 3));

		uint32_t branch = branches[draw(&state, ARRAY_SIZE(branches))];
		int result = ask(rig, branch, request, 1U + draw(&state, 7));

		if (result == NO_REPLY || (body[0] & 0x7f) != request[0])
			ck_abort_msg("message %d got no reply of its type", i);
		acks += result == ACK;
	}
	ck_assert_uint_ge(acks, 100);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, link_address_comes_in_packets_with_an_irq);
	tcase_add_loop_test(tests, a_monitor_that_only_advertises_mst_shows_itself_on_port_8, 0,
			    ARRAY_SIZE(port_counts));
	tcase_add_test(tests, a_plain_panel_takes_no_messages);
	tcase_add_test(tests, remote_i2c_reads_a_nested_panels_edid);
	tcase_add_test(tests, remote_dpcd_follows_the_access_rules_until_a_replug);
	tcase_add_loop_test(tests, writing_1_clears_a_bit_on_a_port_and_never_sets_one, 0, 2);
	tcase_add_loop_test(tests, a_bad_request_is_refused_and_the_next_is_served, 0,
			    ARRAY_SIZE(refusals));
	tcase_add_test(tests, a_spoiled_packet_gets_a_nak_or_is_dropped);
	tcase_add_test(tests, four_replies_queue_in_order);
	tcase_add_test(tests, a_reply_is_withdrawn_after_its_lifetime);
	tcase_add_test(tests, ports_that_come_and_go_are_notified_in_turn);
	tcase_add_test(tests, every_message_with_sound_crcs_is_answered);
}
