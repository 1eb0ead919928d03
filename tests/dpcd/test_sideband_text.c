/* Sideband messages as text. The layouts are those that Linux's MST helper writes and reads. */
#include "dpcd/sideband_text.h"
#include "tests/support/rig.h"

#include <string.h>

#define GUID 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16
#define GUID_TEXT "GUID=0102030405060708090a0b0c0d0e0f10"
#define BODY(...) { __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })
#define TO " to the first branch"
#define FROM " from the first branch"

/* Each body is as short as its type allows. */
static const struct {
	enum sideband_window window;
	uint8_t body[64];
	uint16_t size;
	const char *text;
} messages[] = {
	{ WINDOW_DOWN_REQUEST, BODY(0x01), "LINK_ADDRESS" TO "\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x10, 0x90), "ENUM_PATH_RESOURCES" TO ": port=9\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x11, 0x33, 0x05, 0x04, 0x27, 0x01, 0x20),
	  "ALLOCATE_PAYLOAD" TO ": port=3 payload=5 PBN=1063\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x12, 0x20, 0x07), "QUERY_PAYLOAD" TO ": port=2 payload=7\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x14), "CLEAR_PAYLOAD_ID_TABLE" TO "\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x20, 0x1f, 0x00, 0x02, 1),
	  "REMOTE_DPCD_READ" TO ": port=1 F0002h PHY_REPEATER_CNT, 1 byte\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x21, 0x20, 0x01, 0x00, 2, 0x14, 0x84),
	  "REMOTE_DPCD_WRITE" TO ": port=2 00100h LINK_BW_SET..LANE_COUNT_SET, 2 bytes: 14 84\n" },
	{ WINDOW_DOWN_REQUEST,
	  BODY(0x22, 0x82, 0x30, 1, 0x01, 0x10, 0x50, 1, 0x80, 0x10, 0x51, 128),
	  "REMOTE_I2C_READ" TO ": port=8 write 30h 01, write 50h 80, read 51h 128 bytes\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x23, 0x40, 0x37, 2, 0x51, 0x82),
	  "REMOTE_I2C_WRITE" TO ": port=4 write 37h, 2 bytes: 51 82\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x24, 0x50), "POWER_UP_PHY" TO ": port=5\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x25, 0x60), "POWER_DOWN_PHY" TO ": port=6\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x38, 3, 9, 9, 9, 9, 9, 9, 9, 0),
	  "QUERY_STREAM_ENC_STATUS" TO ": payload=3\n" },
	{ WINDOW_DOWN_REQUEST, BODY(0x7e), "unknown request 7Eh" TO "\n" },

	{ WINDOW_DOWN_REPLY, BODY(0x01, GUID, 0),
	  "ACK of LINK_ADDRESS" FROM ": ports=0 " GUID_TEXT "\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x10, 0x21, 0x0a, 0x00, 0x05, 0xd9),
	  "ACK of ENUM_PATH_RESOURCES" FROM ": port=2 PBN=2560 available=1497 FEC_CAPABLE\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x11, 0x30, 0x05, 0x04, 0x27),
	  "ACK of ALLOCATE_PAYLOAD" FROM ": port=3 payload=5 PBN=1063\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x12, 0x20, 0x02, 0x14),
	  "ACK of QUERY_PAYLOAD" FROM ": port=2 PBN=532\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x20, 0x09, 0),
	  "ACK of REMOTE_DPCD_READ" FROM ": port=9, 0 bytes\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x21, 0x02), "ACK of REMOTE_DPCD_WRITE" FROM ": port=2\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x24, 0x50), "ACK of POWER_UP_PHY" FROM ": port=5\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x25, 0x60), "ACK of POWER_DOWN_PHY" FROM ": port=6\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x38, 0, 0, 3),
	  "ACK of QUERY_STREAM_ENC_STATUS" FROM ": payload=3\n" },
	{ WINDOW_DOWN_REPLY, BODY(0x91, GUID, 0x0a, 0x2b),
	  "NAK of ALLOCATE_PAYLOAD" FROM ": reason=ALLOCATE_FAIL (0Ah) data=2Bh\n" },

	{ WINDOW_UP_REQUEST, BODY(0x02, 0x20, GUID, 0x23),
	  "CONNECTION_STATUS_NOTIFY" FROM ": port=2 now has a display; " GUID_TEXT "\n" },
	{ WINDOW_UP_REQUEST, BODY(0x13, 0x10, GUID, 0x01, 0x02),
	  "RESOURCE_STATUS_NOTIFY" FROM ": port=1 PBN=258\n" },
	{ WINDOW_UP_REPLY, BODY(0x02), "ACK of CONNECTION_STATUS_NOTIFY" TO "\n" },
};

static const char *describe(enum sideband_window window, struct sideband_header header,
			    const uint8_t *body, size_t size)
{
	static char text[1024];
	struct line lines = line_open(text, sizeof(text));
	struct sideband_message message = { .header = header, .size = (uint16_t)size };

	memcpy(message.body, body, size);
	sideband_describe(&lines, &message, window);
	return text;
}

static const struct sideband_header first_branch = { .links = 1 };

START_TEST(a_message_shows_its_fields_unless_it_is_cut_short)
{
	enum sideband_window window = messages[_i].window;

	ck_assert_str_eq(describe(window, first_branch, messages[_i].body, messages[_i].size),
			 messages[_i].text);
	for (size_t size = 1; size < messages[_i].size; size++)
		ck_assert_ptr_nonnull(
			strstr(describe(window, first_branch, messages[_i].body, size),
			       "branch: cut short\n"));
}
END_TEST

START_TEST(link_address_lists_each_port)
{
	/* Input, peer and number; messages and plugged; DPCD_REV; GUID; SDP streams. */
	static const uint8_t reply[] = { 0x01, GUID, 5,    0x90, 0xc0, 0x31, 0x40, 0x14, GUID,
					 0x11, 0x22, 0xc0, 0x12, GUID, 0,    0x49, 0x00, 0x00,
					 GUID, 0,    0x0f, 0x00, 0x00, GUID, 0 };
	const char *text = describe(WINDOW_DOWN_REPLY, first_branch, reply, sizeof(reply));

	ck_assert_str_eq(strchr(text, '\n'), "\n  port 0: input from a source or an SST branch"
					     "\n  port 1: a display, DPCD 1.4"
					     "\n  port 2: a branch, DPCD 1.2"
					     "\n  port 9: a legacy converter, unplugged"
					     "\n  port 15: nothing\n");
	text = describe(WINDOW_DOWN_REPLY, first_branch, reply, sizeof(reply) - 1);
	ck_assert_ptr_nonnull(strstr(text, "unplugged\n  the other ports are missing\n"));
}
END_TEST

START_TEST(a_message_names_its_branch)
{
	struct sideband_header deep = { .links = 3, .ports = { 1, 12 } };
	struct sideband_header all = { .links = 1, .broadcast = true };

	ck_assert_str_eq(describe(WINDOW_DOWN_REQUEST, deep, BYTES(0x01)),
			 "LINK_ADDRESS to the branch on port 1.12\n");
	ck_assert_str_eq(
		describe(WINDOW_DOWN_REPLY, deep, BYTES(0x22, 0x03, 2, 0x00, 0xff)),
		"ACK of REMOTE_I2C_READ from the branch on port 1.12: port=3, 2 bytes: 00 ff\n");
	ck_assert_str_eq(describe(WINDOW_DOWN_REQUEST, all, BYTES(0x14)),
			 "CLEAR_PAYLOAD_ID_TABLE (broadcast)\n");
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_message_shows_its_fields_unless_it_is_cut_short, 0,
			    ARRAY_SIZE(messages));
	tcase_add_test(tests, link_address_lists_each_port);
	tcase_add_test(tests, a_message_names_its_branch);
}
