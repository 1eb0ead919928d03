#include "transports/usb/firmware/adapter.h"

#include "core/base/array.h"
#include "core/base/minmax.h"
#include "transports/usb/layout.h"

#include <string.h>

/* Events leave this much of the queue free, so that an answer and a TICK are never dropped. */
#define OUTPUT_RESERVE (2U * USB_FRAME_MAX)
/* A frame whose rest takes this long was cut short, or has a corrupt size. */
#define PART_TIMEOUT_US 250000U

static uint32_t output_room(const struct adapter *adapter)
{
	return ADAPTER_OUTPUT_SIZE - (adapter->output_head - adapter->output_tail);
}

static bool can_answer(const struct adapter *adapter)
{
	return output_room(adapter) >= USB_FRAME_MAX;
}

static void enqueue(struct adapter *adapter, const uint8_t *wire, size_t size)
{
	size_t at = adapter->output_head % ADAPTER_OUTPUT_SIZE;
	size_t first = (size_t)min_u64(size, ADAPTER_OUTPUT_SIZE - at);

	memcpy(adapter->output + at, wire, first);
	memcpy(adapter->output, wire + first, size - first);
	adapter->output_head += (uint32_t)size;
}

static void send_frame(struct adapter *adapter, enum usb_frame_type type, const void *payload,
		       size_t size)
{
	uint8_t wire[USB_FRAME_MAX];

	enqueue(adapter, wire, usb_encode(type, payload, size, wire));
}

static void send_result(struct adapter *adapter, uint32_t result)
{
	send_frame(adapter, USB_RESULT, &result, sizeof(result));
}

static void on_event(void *user, const struct dpsink_event *event)
{
	struct adapter *adapter = user;
	uint8_t wire[USB_FRAME_MAX];

	if (event->type == DPSINK_EVENT_PINS)
		adapter->drive_pins(adapter->user, event->time_us, event->pins);
	if (!adapter->has_host)
		return;
	if (output_room(adapter) >= OUTPUT_RESERVE + USB_FRAME_MAX) {
		enqueue(adapter, wire, usb_encode_event(event, adapter->sequence, wire));
	} else {
		adapter->dropped++;
		adapter->owes_tick = true;
	}
	adapter->sequence++;
}

static void end_stream(struct adapter *adapter)
{
	adapter->has_host = false;
	adapter->owes_tick = false;
	adapter->sequence = 0;
	adapter->dropped = 0;
	adapter->alarm_us = TIME_NEVER;
	adapter->output_tail = adapter->output_head;
}

void adapter_forget_host(struct adapter *adapter)
{
	end_stream(adapter);
	adapter->input_size = 0;
	adapter->is_skipping = false;
}

void adapter_init(struct adapter *adapter, const struct sink_config *config,
		  adapter_pin_driver *drive_pins, void *user)
{
	memset(adapter, 0, offsetof(struct adapter, output));
	adapter->drive_pins = drive_pins;
	adapter->user = user;
	adapter_forget_host(adapter);
	sink_init(&adapter->sink, config, adapter->edid, sizeof(adapter->edid));
	sink_init_ports(&adapter->sink,
			&(struct port_storage){ adapter->ports, ADAPTER_PORTS, adapter->port_edids,
						ADAPTER_PORT_EDID_SIZE },
			config);
	adapter->sink.listener = on_event;
	adapter->sink.listener_user = adapter;
	drive_pins(user, 0, sink_pins(&adapter->sink));
}

static void serve_hello(struct adapter *adapter, const struct usb_frame *frame)
{
	struct usb_welcome welcome = { .edid_capacity = sizeof(adapter->edid),
				       .time_us = adapter->sink.now_us,
				       .port_capacity = ADAPTER_PORTS,
				       .port_edid_capacity = ADAPTER_PORT_EDID_SIZE,
				       .known = usb_layout_sizes() };

	usb_unpack(frame, &welcome.hello, sizeof(welcome.hello));
	end_stream(adapter);
	adapter->has_host = welcome.hello.magic == USB_MAGIC;
	welcome.hello.magic = USB_MAGIC;
	welcome.hello.version = USB_PROTOCOL_VERSION;
	send_frame(adapter, USB_WELCOME, &welcome, sizeof(welcome));
}

static int execute(void *sink, const struct sink_command *command)
{
	return (int)sink_execute(sink, command);
}

static void serve_command(struct adapter *adapter, const struct usb_frame *frame)
{
	struct sink_command command;

	usb_unpack_command(frame, &command);
	/* The sink tells of this edge only after resetting its registers, which is slow. */
	if (command.type == COMMAND_UNPLUG && sink_pins(&adapter->sink))
		adapter->drive_pins(adapter->user, adapter->sink.now_us, 0);
	send_result(adapter, (uint32_t)usb_map_command(&command, NULL, execute, &adapter->sink));
}

static void serve_peek(struct adapter *adapter, const struct usb_frame *frame)
{
	struct usb_result answer = { COMMAND_DONE, { 0 } };
	struct usb_peek peek;

	usb_unpack(frame, &peek, sizeof(peek));
	if (peek.size > sizeof(answer.data) || peek.address > DPCD_ADDRESS_MAX)
		answer.result = COMMAND_INVALID;
	else
		sink_peek(&adapter->sink, peek.address, answer.data, peek.size);
	send_frame(adapter, USB_RESULT, &answer, sizeof(answer));
}

static void serve_announce(struct adapter *adapter, const struct usb_frame *frame)
{
	(void)frame;
	sink_announce(&adapter->sink);
	send_result(adapter, COMMAND_DONE);
}

static void serve_alarm(struct adapter *adapter, const struct usb_frame *frame)
{
	usb_unpack(frame, &adapter->alarm_us, sizeof(adapter->alarm_us));
	send_result(adapter, COMMAND_DONE);
}

static void serve(struct adapter *adapter, const struct usb_frame *frame)
{
	static void (*const servers[])(struct adapter * adapter, const struct usb_frame *frame) = {
		[USB_HELLO] = serve_hello, [USB_COMMAND] = serve_command,
		[USB_PEEK] = serve_peek,   [USB_ANNOUNCE] = serve_announce,
		[USB_ALARM] = serve_alarm,
	};

	if (frame->type < ARRAY_SIZE(servers) && servers[frame->type])
		servers[frame->type](adapter, frame);
	else
		send_result(adapter, USB_RESULT_UNKNOWN);
}

static bool serve_input(struct adapter *adapter)
{
	struct usb_frame frame;
	size_t used;
	enum usb_decoded decoded = usb_decode(adapter->input, adapter->input_size, &frame, &used);

	if (decoded == USB_DECODED_PART) {
		if (adapter->input_size == 0 ||
		    adapter->sink.now_us < adapter->input_at_us + PART_TIMEOUT_US)
			return false;
		used = 1;
	}
	/* The rest of the next frame may have been held back until now. */
	if (decoded == USB_DECODED_FRAME)
		adapter->input_at_us = adapter->sink.now_us;
	adapter->input_size -= used;
	memmove(adapter->input, adapter->input + used, adapter->input_size);
	if (decoded == USB_DECODED_FRAME)
		serve(adapter, &frame);
	else if (!adapter->is_skipping)
		send_result(adapter, USB_RESULT_CORRUPT);
	adapter->is_skipping = decoded != USB_DECODED_FRAME;
	return true;
}

bool adapter_step(struct adapter *adapter, uint64_t now_us)
{
	sink_advance(&adapter->sink, now_us);
	if (now_us >= adapter->alarm_us) {
		adapter->alarm_us = TIME_NEVER;
		adapter->owes_tick = true;
	}
	if (adapter->owes_tick && output_room(adapter) >= ADAPTER_OUTPUT_SIZE / 2) {
		struct usb_tick tick = { adapter->sink.now_us, adapter->sequence,
					 adapter->dropped };

		adapter->owes_tick = false;
		send_frame(adapter, USB_TICK, &tick, sizeof(tick));
		return true;
	}
	return can_answer(adapter) && serve_input(adapter);
}

bool adapter_can_receive(const struct adapter *adapter)
{
	return adapter->input_size + USB_PACKET_SIZE <= sizeof(adapter->input);
}

void adapter_receive(struct adapter *adapter, const uint8_t *packet, size_t size)
{
	size = (size_t)min_u64(size, sizeof(adapter->input) - adapter->input_size);
	memcpy(adapter->input + adapter->input_size, packet, size);
	adapter->input_size += size;
	adapter->input_at_us = adapter->sink.now_us;
}

size_t adapter_send(struct adapter *adapter, uint8_t *packet, size_t capacity)
{
	size_t at = adapter->output_tail % ADAPTER_OUTPUT_SIZE;
	size_t size = (size_t)min_u64(capacity, adapter->output_head - adapter->output_tail);
	size_t first = (size_t)min_u64(size, ADAPTER_OUTPUT_SIZE - at);

	memcpy(packet, adapter->output + at, first);
	memcpy(packet + first, adapter->output, size - first);
	adapter->output_tail += (uint32_t)size;
	return size;
}
