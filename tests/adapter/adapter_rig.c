#include "tests/adapter/adapter_rig.h"

#include "core/base/minmax.h"
#include "core/emulator/profile/panel.h"
#include "transports/usb/commands.h"

#include <string.h>

struct adapter_rig adapter_rig;

static void drive_pins(void *user, uint64_t time_us, unsigned pins)
{
	struct adapter_rig *rig = user;

	rig->edge_us = time_us;
	rig->pins = pins;
}

void adapter_rig_power_up(void)
{
	struct dpsink_panel *panel = dpsink_panel_load(PANEL_DEFAULT);

	ck_assert_ptr_nonnull(panel);
	adapter_init(&adapter_rig.adapter, panel_compile(panel), drive_pins, &adapter_rig);
	dpsink_panel_free(panel);
}

void adapter_rig_start(void)
{
	struct usb_hello hello = { USB_MAGIC, USB_PROTOCOL_VERSION, 1 };

	adapter_rig_power_up();
	adapter_rig_send(USB_HELLO, &hello, sizeof(hello));
	adapter_rig_answer(USB_WELCOME, &adapter_rig.welcome, sizeof(adapter_rig.welcome));
}

void adapter_rig_wait(uint64_t duration_us)
{
	uint64_t time_us = adapter_rig.adapter.sink.now_us + duration_us;

	while (adapter_step(&adapter_rig.adapter, time_us))
		continue;
}

void adapter_rig_write(const uint8_t *bytes, size_t size)
{
	for (size_t done = 0; done < size; done += USB_PACKET_SIZE) {
		ck_assert(adapter_can_receive(&adapter_rig.adapter));
		adapter_receive(&adapter_rig.adapter, bytes + done,
				(size_t)min_u64(size - done, USB_PACKET_SIZE));
		adapter_rig_wait(0);
	}
}

void adapter_rig_send(enum usb_frame_type type, const void *payload, size_t size)
{
	uint8_t wire[USB_FRAME_MAX];

	adapter_rig_write(wire, usb_encode(type, payload, size, wire));
}

bool adapter_rig_read(struct usb_frame *frame)
{
	struct adapter_rig *rig = &adapter_rig;
	enum usb_decoded decoded;
	size_t size;

	while ((decoded = usb_decode(rig->unread, rig->unread_size, frame, &size)) ==
	       USB_DECODED_PART) {
		size = adapter_send(&rig->adapter, rig->unread + rig->unread_size, USB_PACKET_SIZE);
		if (size == 0) {
			ck_assert_uint_eq(rig->unread_size, 0);
			return false;
		}
		rig->unread_size += size;
		adapter_rig_wait(0);
	}
	ck_assert_int_eq(decoded, USB_DECODED_FRAME);
	rig->unread_size -= size;
	memmove(rig->unread, rig->unread + size, rig->unread_size);
	return true;
}

void adapter_rig_answer(enum usb_frame_type type, void *payload, size_t size)
{
	struct usb_frame frame;
	struct dpsink_event event;
	uint32_t sequence;

	for (;;) {
		ck_assert_msg(adapter_rig_read(&frame), "no frame of type %02Xh came", type);
		if (frame.type != USB_EVENT)
			break;
		ck_assert(usb_decode_event(&frame, &event, &sequence));
		if (adapter_rig.on_event)
			adapter_rig.on_event(&event);
	}
	ck_assert_uint_eq(frame.type, type);
	usb_unpack(&frame, payload, size);
}

uint32_t adapter_rig_result(void)
{
	uint32_t result;

	adapter_rig_answer(USB_RESULT, &result, sizeof(result));
	return result;
}

static int send_payload(void *user, const void *payload, size_t size)
{
	(void)user;
	adapter_rig_send(USB_COMMAND, payload, size);
	return (int)adapter_rig_result();
}

int adapter_rig_execute(const struct sink_command *command)
{
	return usb_send_command(&adapter_rig.welcome, command, send_payload, NULL);
}

struct aux_reply adapter_rig_aux(const uint8_t *request, size_t size)
{
	struct aux_reply reply;

	sink_answer(&adapter_rig.adapter.sink, request, size, &reply);
	sink_conclude(&adapter_rig.adapter.sink, request, size, &reply);
	return reply;
}

uint32_t draw(uint32_t limit)
{
	static uint64_t state = 1;

	state = state * 6364136223846793005U + 1442695040888963407U;
	return (uint32_t)(state >> 32) % limit;
}

size_t draw_request(uint8_t request[AUX_REQUEST_MAX])
{
	static const uint32_t registers[] = { 0x000, 0x100, 0x100, 0x200, 0x600, 0x2000, 0x2200 };
	static const uint8_t values[] = { 0, 1, 1, 2, 4, 0x06, 0x09, 0x0a, 0x21, 0x22, 0x84, 0xff };
	uint8_t data[AUX_DATA_MAX];
	struct aux_request drawn = { .kind = (enum aux_kind)draw(AUX_KIND_I2C_STATUS),
				     .length = (uint8_t)(1 + draw(AUX_DATA_MAX)) };

	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = values[draw(sizeof(values))];
	if (drawn.kind == AUX_KIND_NATIVE_WRITE || drawn.kind == AUX_KIND_I2C_WRITE)
		drawn.data = data;
	if (aux_is_native(&drawn)) {
		drawn.address = registers[draw(ARRAY_SIZE(registers))];
		drawn.address += draw(4);
	} else {
		drawn.address = draw(8) ? EEPROM_I2C_ADDRESS : EEPROM_SEGMENT_I2C_ADDRESS;
		drawn.middle_of_transaction = draw(2);
	}
	return aux_encode(&drawn, request);
}
