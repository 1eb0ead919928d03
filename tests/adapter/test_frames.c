/* Frames and payloads, against protocol 1. */
#include "core/model/event_fields.h"
#include "tests/adapter/adapter_rig.h"

#include <string.h>

/* CRC-16/IBM-3740 a bit at a time, as its parameters define it. */
static unsigned plain_crc(const uint8_t *bytes, size_t size)
{
	unsigned crc = 0xffff;

	for (size_t bit = 0; bit < size * 8; bit++) {
		bool differs = (crc >> 15 ^ (unsigned)bytes[bit / 8] >> (7 - bit % 8)) & 1U;

		crc = (crc << 1 ^ (differs ? 0x1021U : 0)) & 0xffffU;
	}
	return crc;
}

START_TEST(the_crc_is_the_published_one_at_every_size)
{
	uint8_t payload[USB_PAYLOAD_MAX];
	uint8_t wire[USB_FRAME_MAX];

	ck_assert_uint_eq(plain_crc((const uint8_t *)"123456789", 9), 0x29b1);
	for (size_t size = 0; size <= sizeof(payload); size++) {
		for (size_t i = 0; i < size; i++)
			payload[i] = (uint8_t)(1 + draw(255));
		ck_assert_uint_eq(usb_encode(USB_COMMAND, payload, size, wire), size + 5);
		ck_assert_uint_eq(wire[size + 3] + 256U * wire[size + 4],
				  plain_crc(wire, size + 3));
	}
}
END_TEST

START_TEST(the_pages_hello_loses_its_last_zeros_and_gets_them_back)
{
	static const uint8_t expected[] = { 0xd5, 0x01, 0x09, 0x44, 0x50, 0x53, 0x55,
					    0x01, 0x00, 0x00, 0x00, 0x07, 0xca, 0xe4 };
	struct usb_hello hello = { USB_MAGIC, USB_PROTOCOL_VERSION, 7 };
	uint8_t wire[USB_FRAME_MAX];
	struct usb_frame frame;
	size_t used;

	ck_assert_uint_eq(usb_encode(USB_HELLO, &hello, sizeof(hello), wire), sizeof(expected));
	ck_assert_mem_eq(wire, expected, sizeof(expected));
	for (size_t size = 0; size < sizeof(expected); size++) {
		ck_assert_int_eq(usb_decode(wire, size, &frame, &used), USB_DECODED_PART);
		ck_assert_uint_eq(used, 0);
	}
	ck_assert_int_eq(usb_decode(wire, sizeof(expected), &frame, &used), USB_DECODED_FRAME);
	memset(&hello, 0xff, sizeof(hello));
	usb_unpack(&frame, &hello, sizeof(hello));
	ck_assert_uint_eq(hello.nonce, 7);
}
END_TEST

START_TEST(a_flipped_bit_costs_one_frame)
{
	uint8_t wire[3 * USB_FRAME_MAX] = { 0 };
	size_t first = usb_encode(USB_COMMAND, BYTES(USB_FRAME_MARK, 2, 9, USB_FRAME_MARK), wire);

	usb_encode(USB_PEEK, BYTES(1, 2), wire + first);
	for (size_t bit = 0; bit < first * 8; bit++) {
		struct usb_frame frame = { 0 };
		size_t at = 0;
		size_t used;

		wire[bit / 8] ^= (uint8_t)(1U << bit % 8);
		while (usb_decode(wire + at, sizeof(wire) - at, &frame, &used) ==
		       USB_DECODED_CORRUPT)
			at += used;
		ck_assert_uint_eq(at, first);
		ck_assert_uint_eq(frame.type, USB_PEEK);
		wire[bit / 8] ^= (uint8_t)(1U << bit % 8);
	}
}
END_TEST

#define SIZE(type, size)                                                                           \
	{                                                                                          \
#type, sizeof(struct type), size                                                   \
	}
#define AT(type, member, offset)                                                                   \
	{                                                                                          \
#type "." #member, offsetof(struct type, member), offset                           \
	}
#define IS(name, value)                                                                            \
	{                                                                                          \
#name, name, value                                                                 \
	}

static const struct {
	const char *name;
	size_t actual, promised;
} promises[] = {
	SIZE(usb_hello, 12),
	AT(usb_hello, version, 4),
	AT(usb_hello, nonce, 8),
	SIZE(usb_welcome, 48),
	AT(usb_welcome, edid_capacity, 12),
	AT(usb_welcome, time_us, 16),
	AT(usb_welcome, port_capacity, 24),
	AT(usb_welcome, port_edid_capacity, 28),
	AT(usb_welcome, known.settings, 32),
	AT(usb_welcome, known.port_config, 36),
	AT(usb_welcome, known.parameters, 40),
	SIZE(register_row, 20),
	SIZE(usb_peek, 8),
	AT(usb_peek, size, 4),
	SIZE(usb_result, 68),
	AT(usb_result, data, 4),
	SIZE(usb_tick, 16),
	AT(usb_tick, sequence, 8),
	AT(usb_tick, dropped, 12),
	IS(COMMAND_PLUG, 0),
	IS(COMMAND_UNPLUG, 1),
	IS(COMMAND_RESET, 2),
	IS(COMMAND_IRQ, 3),
	IS(COMMAND_HPD, 4),
	IS(COMMAND_POKE, 5),
	IS(COMMAND_DROP_LINK, 6),
	IS(COMMAND_FAULT, 7),
	IS(COMMAND_CLEAR_FAULTS, 8),
	IS(COMMAND_BLANK, 9),
	IS(COMMAND_PRESET, 10),
	IS(COMMAND_SETTINGS, 11),
	IS(COMMAND_EDID, 12),
	IS(COMMAND_PANEL_READY, 13),
	IS(COMMAND_PLUG_PORT, 14),
	IS(COMMAND_UNPLUG_PORT, 15),
	IS(COMMAND_PORT_ADD, 18),
	IS(COMMAND_PORT_REMOVE, 19),
	IS(COMMAND_PORT_CONFIG, 20),
	IS(COMMAND_PORT_EDID, 21),
	IS(COMMAND_TEST_REQUEST, 16),
	IS(MILESTONE_TEST_NAK, 15),
	IS(COMMAND_PSR_ERROR, 17),
	IS(COMMAND_NO_ROOM, 2),
	IS(FAULT_RAW, 5),
	IS(FAULT_FLIP, 9),
	IS(AUX_KIND_I2C_STATUS, 4),
	IS(MILESTONE_TRAINING, 5),
	IS(MILESTONE_VIDEO_OFF, 10),
	IS(POWER_D3_AUX_ON, 3),
};

START_TEST(layouts_and_numbers_are_as_promised)
{
	for (size_t i = 0; i < ARRAY_SIZE(promises); i++)
		ck_assert_msg(promises[i].actual == promises[i].promised, "%s is %zu, not %zu",
			      promises[i].name, promises[i].actual, promises[i].promised);
}
END_TEST

START_TEST(an_aux_event_is_laid_out_as_promised)
{
	static const uint8_t expected[] = { 0xd5, 0x83, 0x1a, 0xe8, 0x03, 0x00, 0x00, 0x00,
					    0x00, 0x00, 0x00, 0x03, 0x00, 0x00, 0x00, 0x00,
					    0x00, 0x14, 0x00, 0x00, 0x00, 0x04, 0x02, 0x90,
					    0x00, 0x00, 0x00, 0x00, 0x11, 0xb5, 0xaa };
	struct dpsink_event event = {
		.time_us = 1000,
		.type = DPSINK_EVENT_AUX,
		.aux = { .reply = { 20, 2, { 0x00, 0x11 } },
			 .request_size = 4,
			 .request = { 0x90, 0, 0, 0 } },
	};
	uint8_t wire[USB_FRAME_MAX];

	ck_assert_uint_eq(usb_encode_event(&event, 3, wire), sizeof(expected));
	ck_assert_mem_eq(wire, expected, sizeof(expected));
}
END_TEST

/* The bodies of protocol 1. */
static const struct {
	struct dpsink_event event;
	uint8_t body[24];
} bodies[] = {
	{ { .type = DPSINK_EVENT_PINS, .pins = 3 }, { 3 } },
	{ { .type = DPSINK_EVENT_LINK,
	    .link = { .rate_mbps = 0x01020304,
		      .hop = 5,
		      .lane_count = 6,
		      .pattern = 7,
		      .aligned = 1,
		      .status = { 9, 10, 11, 12 },
		      .drive = { 13, 14, 15, 16 },
		      .request = { 17, 18, 19, 20 },
		      .uhbr_status = 21,
		      .fec = 1 } },
	  { 4, 3, 2, 1, 5, 6, 7, 1, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 1 } },
	{ { .type = DPSINK_EVENT_POWER, .power = POWER_D3 }, { 2 } },
	{ { .type = DPSINK_EVENT_MILESTONE, .milestone = MILESTONE_TRAINED }, { 7 } },
	{ { .type = DPSINK_EVENT_PANEL,
	    .panel = { .sequence = { .off_us = 1,
				     .video_to_backlight_us = 2,
				     .backlight_to_video_off_us = 3 },
		       .supplies = 4 } },
	  { 1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0, 4 } },
	{ { .type = DPSINK_EVENT_BACKLIGHT,
	    .backlight = { .frequency_hz = 200,
			   .brightness = 0x104,
			   .max_brightness = 0xfff,
			   .switched_by = BACKLIGHT_SWITCH_AUX,
			   .lit = 1,
			   .mode = 3,
			   .bit_count = 12 } },
	  { 200, 0, 0, 0, 4, 1, 0xff, 0x0f, 2, 1, 3, 12 } },
	{ { .type = DPSINK_EVENT_PSR, .psr = { .phase = PSR_ACTIVE, .errors = 5 } }, { 3, 5 } },
};

START_TEST(the_other_events_are_laid_out_as_promised)
{
	uint8_t wire[USB_FRAME_MAX];
	struct usb_frame frame = { 0 };
	struct dpsink_event back;
	uint32_t sequence;
	size_t size = usb_encode_event(&bodies[_i].event, 0, wire);

	ck_assert_int_eq(usb_decode(wire, size, &frame, &size), USB_DECODED_FRAME);
	ck_assert_mem_eq(frame.payload + 14, bodies[_i].body, sizeof(bodies[_i].body));
	ck_assert(usb_decode_event(&frame, &back, &sequence));
	memset(wire, 0, sizeof(wire));
	ck_assert_uint_eq(usb_encode_event(&back, 0, wire), size);
	ck_assert_mem_eq(wire + 3, frame.payload, frame.size);
}
END_TEST

START_TEST(the_fields_of_a_body_leave_no_gap_and_do_not_overlap)
{
	const struct event_type *type = event_type_at((unsigned)_i);
	uint8_t uses[UINT8_MAX * 2] = { 0 };
	size_t size = 0;

	for (const struct event_field *field = type->fields; type->is_on_usb && field->key;
	     field++) {
		for (size_t i = 0; !field->bit && i < field->size; i++, size++)
			uses[field->usb_at + i]++;
	}
	ck_assert_uint_le(size, USB_PAYLOAD_MAX - 14);
	for (size_t at = 0; at < size; at++)
		ck_assert_msg(uses[at] == 1, "%s has %u fields at %zu", type->name, uses[at], at);
}
END_TEST

/* The type, then one byte of the body. */
static const struct {
	uint8_t type, offset, last_sound;
} limits[] = {
	{ DPSINK_EVENT_AUX, 4, 32 },      { DPSINK_EVENT_AUX, 5, 32 },
	{ DPSINK_EVENT_PINS, 0, 3 },      { DPSINK_EVENT_LINK, 6, 4 },
	{ DPSINK_EVENT_POWER, 0, 3 },     { DPSINK_EVENT_MILESTONE, 0, MILESTONE_COUNT - 1 },
	{ DPSINK_EVENT_BACKLIGHT, 8, 2 }, { DPSINK_EVENT_BACKLIGHT, 10, 3 },
	{ DPSINK_EVENT_PSR, 0, 4 },
};

START_TEST(an_event_that_no_sink_makes_is_refused)
{
	struct usb_frame frame = { .type = USB_EVENT, .size = USB_PAYLOAD_MAX };
	struct dpsink_event event;
	uint32_t sequence;

	frame.payload[12] = limits[_i].type;
	frame.payload[14 + limits[_i].offset] = limits[_i].last_sound;
	ck_assert(usb_decode_event(&frame, &event, &sequence));
	frame.payload[14 + limits[_i].offset]++;
	ck_assert(!usb_decode_event(&frame, &event, &sequence));
	/* Its pointers would be followed. */
	frame.payload[12] = DPSINK_EVENT_NOTE;
	ck_assert(!usb_decode_event(&frame, &event, &sequence));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, the_crc_is_the_published_one_at_every_size);
	tcase_add_test(tests, the_pages_hello_loses_its_last_zeros_and_gets_them_back);
	tcase_add_test(tests, a_flipped_bit_costs_one_frame);
	tcase_add_test(tests, layouts_and_numbers_are_as_promised);
	tcase_add_test(tests, an_aux_event_is_laid_out_as_promised);
	tcase_add_loop_test(tests, the_other_events_are_laid_out_as_promised, 0,
			    ARRAY_SIZE(bodies));
	tcase_add_loop_test(tests, the_fields_of_a_body_leave_no_gap_and_do_not_overlap,
			    DPSINK_EVENT_AUX + 1, EVENT_TYPES_MAX);
	tcase_add_loop_test(tests, an_event_that_no_sink_makes_is_refused, 0, ARRAY_SIZE(limits));
}
