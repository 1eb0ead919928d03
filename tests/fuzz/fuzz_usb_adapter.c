/* A host's bytes against the firmware's portable part, between a source's requests. */
#include "core/emulator/profile/panel.h"
#include "tests/fuzz/support/fuzz.h"
#include "tests/fuzz/support/play.h"
#include "tests/fuzz/support/usb.h"
#include "transports/usb/firmware/adapter.h"

static struct adapter adapter;

static void drive_pins(void *user, uint64_t time_us, unsigned pins)
{
	(void)user, (void)time_us;
	fuzz_require(pins <= (DPSINK_PIN_HPD | DPSINK_PIN_VIDEO_ON), "only two pins are driven");
}

static void serve(uint64_t now_us)
{
	uint8_t packet[USB_PACKET_SIZE];

	while (adapter_step(&adapter, now_us) || adapter_send(&adapter, packet, sizeof(packet)))
		adapter_send(&adapter, packet, sizeof(packet));
}

static void transact(struct input *input)
{
	uint8_t request[AUX_REQUEST_MAX];
	size_t size = play_take_request(input, request);
	struct aux_reply reply;

	sink_answer(&adapter.sink, request, size, &reply);
	sink_conclude(&adapter.sink, request, size, &reply);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct dpsink_panel *panel;
	struct input input = { data, size };

	if (!panel)
		panel = dpsink_panel_load(NULL);
	adapter_init(&adapter, panel_compile(panel), drive_pins, NULL);
	while (input.size) {
		uint8_t wire[USB_FRAME_MAX];
		struct input bytes = { wire, take_usb_bytes(&input, wire) };

		if (!bytes.size)
			transact(&input);
		while (bytes.size) {
			struct input packet = take_part(&bytes, USB_PACKET_SIZE);

			fuzz_require(adapter_can_receive(&adapter), "a host that reads is served");
			adapter_receive(&adapter, packet.data, packet.size);
			serve(adapter.sink.now_us);
		}
		serve(adapter.sink.now_us + take_duration_us(&input) / 64);
	}
	return 0;
}
