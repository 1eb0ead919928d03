#include "transports/usb/device.h"

#include "core/base/clock.h"
#include "core/base/error.h"

#include <libusb.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

/* One packet each, so that none waits for a short packet to end it. */
#define READS 32U
#define WATCHES_MAX 8U
#define TIMEOUT_US 5000000U
#define HELLO_TRIES 2U
#define SEND_TRIES 3U
#define ERRORS_IN_A_ROW_MAX (8U * READS)
#define US_PER_S 1000000U

struct slot {
	struct usb_device *device;
	struct libusb_transfer *transfer;
	bool is_idle;
	uint8_t bytes[USB_FRAME_MAX];
};

struct usb_device {
	libusb_context *context;
	libusb_device_handle *handle;
	struct usb_stream *stream;
	const char *failure;
	bool is_stalled;
	unsigned errors_in_a_row;
	uint64_t corrupt_count_at_send;
	struct slot slots[READS + 1]; /* The last one writes */
	struct event *watches[WATCHES_MAX];
};

static const char unplugged[] = "was unplugged; plug it in again";
static const char silent[] =
	"does not answer; plug it in again, or flash it with dpsink's firmware";
static const char garbled[] =
	"keeps getting corrupt packets; try another cable or port, with no hub";

const char *usb_device_failure(const struct usb_device *device)
{
	return device->failure;
}

/* The first failure stands. */
static int give_up(struct usb_device *device, const char *failure)
{
	if (!device->failure)
		device->failure = failure;
	return fail(DPSINK_ERROR_CLOSED, "the USB adapter %s", device->failure);
}

static void submit(struct slot *slot)
{
	int result = libusb_submit_transfer(slot->transfer);

	slot->is_idle = result < 0;
	if (result < 0)
		give_up(slot->device, result == LIBUSB_ERROR_NO_DEVICE ? unplugged : silent);
}

static void LIBUSB_CALL on_written(struct libusb_transfer *transfer)
{
	struct slot *slot = transfer->user_data;

	slot->is_idle = true;
	if (transfer->status == LIBUSB_TRANSFER_NO_DEVICE)
		give_up(slot->device, unplugged);
}

static void LIBUSB_CALL on_read(struct libusb_transfer *transfer)
{
	struct slot *slot = transfer->user_data;
	struct usb_device *device = slot->device;

	slot->is_idle = true;
	if (transfer->status == LIBUSB_TRANSFER_COMPLETED) {
		device->errors_in_a_row = 0;
		usb_stream_feed(device->stream, slot->bytes, (size_t)transfer->actual_length);
	} else if (transfer->status == LIBUSB_TRANSFER_NO_DEVICE) {
		give_up(device, unplugged);
	} else if (++device->errors_in_a_row > ERRORS_IN_A_ROW_MAX) {
		give_up(device, garbled);
	} else if (transfer->status == LIBUSB_TRANSFER_STALL) {
		device->is_stalled = true;
	} else if (!device->failure) {
		usb_stream_note_damage(device->stream);
	}
}

static void handle_events(struct usb_device *device, uint64_t timeout_us)
{
	struct timeval timeout = { (time_t)(timeout_us / US_PER_S),
				   (suseconds_t)(timeout_us % US_PER_S) };
	int result = libusb_handle_events_timeout_completed(device->context, &timeout, NULL);

	if (result < 0 && result != LIBUSB_ERROR_INTERRUPTED)
		give_up(device, silent);
}

static void start_reads(struct usb_device *device)
{
	if (device->is_stalled && !device->failure) {
		device->is_stalled = false;
		libusb_clear_halt(device->handle, USB_ENDPOINT_IN);
	}
	for (size_t i = 0; i < READS && !device->failure; i++) {
		if (device->slots[i].is_idle)
			submit(&device->slots[i]);
	}
}

/* Looks once more after the time is up: this process may have been stopped meanwhile. */
static bool pump_until(struct usb_device *device, const bool *flag, uint64_t duration_us)
{
	uint64_t end_us = monotonic_us() + duration_us;

	for (bool is_last = false; !*flag && !device->failure && !is_last;) {
		uint64_t now_us = monotonic_us();

		is_last = now_us >= end_us;
		handle_events(device, is_last ? 0 : end_us - now_us);
		start_reads(device);
	}
	return *flag;
}

void usb_device_poll(struct usb_device *device, uint64_t duration_us)
{
	pump_until(device, &(bool){ false }, duration_us);
}

int usb_device_await(struct usb_device *device, const bool *flag)
{
	const struct usb_stream *stream = device->stream;

	if (pump_until(device, flag, TIMEOUT_US))
		return DPSINK_OK;

	/*
	 * An answer with a spoiled size still waits for its rest, and the adapter answers only the
	 * first of several corrupt frames in a row.
	 */
	bool is_garbled = stream->result.result == USB_RESULT_CORRUPT ||
			  stream->corrupt_count != device->corrupt_count_at_send ||
			  stream->input_size > 0;

	return give_up(device, is_garbled ? garbled : silent);
}

static int send_frame(struct usb_device *device, enum usb_frame_type type, const void *payload,
		      size_t size)
{
	struct slot *slot = &device->slots[READS];
	size_t left = usb_encode(type, payload, size, slot->bytes);
	uint8_t *rest = slot->bytes;

	device->corrupt_count_at_send = device->stream->corrupt_count;
	for (unsigned i = 0; i < SEND_TRIES && !device->failure; i++) {
		libusb_fill_bulk_transfer(slot->transfer, device->handle, USB_ENDPOINT_OUT, rest,
					  (int)left, on_written, slot, 0);
		submit(slot);
		if (usb_device_await(device, &slot->is_idle) < 0 || device->failure)
			break;
		if (slot->transfer->status == LIBUSB_TRANSFER_COMPLETED)
			return DPSINK_OK;
		if (slot->transfer->status == LIBUSB_TRANSFER_STALL)
			libusb_clear_halt(device->handle, USB_ENDPOINT_OUT);
		rest += slot->transfer->actual_length;
		left -= (size_t)slot->transfer->actual_length;
	}
	return give_up(device, garbled);
}

int usb_device_request(struct usb_device *device, enum usb_frame_type type, const void *payload,
		       size_t size)
{
	struct usb_stream *stream = device->stream;

	/* The adapter did nothing with a frame that it calls corrupt, so it is safe to repeat. */
	for (unsigned i = 0; i < SEND_TRIES && !device->failure; i++) {
		stream->has_result = false;
		if (send_frame(device, type, payload, size) < 0 ||
		    usb_device_await(device, &stream->has_result) < 0)
			break;
		if (stream->result.result <= COMMAND_NO_ROOM)
			return (int)stream->result.result;
		if (stream->result.result != USB_RESULT_CORRUPT)
			return give_up(device,
				       "does not know a request; flash it with the firmware "
				       "that came with this dpsink");
	}
	return give_up(device, garbled);
}

static int shake_hands(struct usb_device *device)
{
	struct usb_stream *stream = device->stream;

	for (unsigned i = 0; i < HELLO_TRIES; i++) {
		struct usb_hello hello = { USB_MAGIC, USB_PROTOCOL_VERSION,
					   (uint32_t)monotonic_us() };

		usb_stream_await_welcome(stream, hello.nonce);
		start_reads(device);
		if (send_frame(device, USB_HELLO, &hello, sizeof(hello)) < 0)
			break;
		if (!pump_until(device, &stream->has_welcome, TIMEOUT_US))
			continue;
		if (stream->welcome.hello.version == USB_PROTOCOL_VERSION)
			return DPSINK_OK;
		return fail(
			DPSINK_ERROR_PROTOCOL,
			"the USB adapter's firmware speaks protocol version %u, and this dpsink "
			"version %u; flash it with the firmware that came with this dpsink",
			stream->welcome.hello.version, USB_PROTOCOL_VERSION);
	}
	return give_up(device, silent);
}

static int make_transfers(struct usb_device *device)
{
	for (size_t i = 0; i <= READS; i++) {
		struct slot *slot = &device->slots[i];

		*slot = (struct slot){ device, libusb_alloc_transfer(0), .is_idle = true };
		if (!slot->transfer)
			return fail_memory();
		libusb_fill_bulk_transfer(slot->transfer, device->handle, USB_ENDPOINT_IN,
					  slot->bytes, USB_PACKET_SIZE, on_read, slot, 0);
	}
	return DPSINK_OK;
}

struct usb_device *usb_device_open(const struct usb_identity *adapter, struct usb_stream *stream)
{
	struct usb_device *device = calloc(1, sizeof(*device));

	if (!device) {
		(void)fail_memory();
		return NULL;
	}
	device->stream = stream;
	if (usb_claim(adapter, &device->context, &device->handle) < 0) {
		free(device);
		return NULL;
	}
	if (make_transfers(device) == DPSINK_OK && shake_hands(device) == DPSINK_OK)
		return device;
	usb_device_close(device);
	return NULL;
}

static bool is_in_flight(const struct slot *slot)
{
	return slot->transfer && !slot->is_idle;
}

static void end_transfers(struct usb_device *device)
{
	uint64_t end_us = monotonic_us() + TIMEOUT_US;
	char message[ERROR_MESSAGE_MAX];

	/* The reason for closing must outlast whatever goes wrong here. */
	snprintf(message, sizeof(message), "%s", dpsink_error_message());
	device->failure = "was closed";
	for (size_t i = 0; i <= READS; i++) {
		if (is_in_flight(&device->slots[i]))
			libusb_cancel_transfer(device->slots[i].transfer);
	}
	for (size_t i = 0; i <= READS; i++) {
		while (is_in_flight(&device->slots[i]) && monotonic_us() < end_us)
			handle_events(device, TIMEOUT_US / 50);
	}
	error_set("%s", message);
}

void usb_device_close(struct usb_device *device)
{
	if (!device)
		return;
	for (size_t i = 0; i < WATCHES_MAX && device->watches[i]; i++)
		event_free(device->watches[i]);
	end_transfers(device);
	libusb_release_interface(device->handle, USB_INTERFACE);
	libusb_close(device->handle);
	for (size_t i = 0; i <= READS; i++)
		libusb_free_transfer(device->slots[i].transfer);
	libusb_exit(device->context);
	free(device);
}

int usb_device_probe(const struct usb_identity *adapter)
{
	struct usb_stream *stream = calloc(1, sizeof(*stream));

	if (!stream)
		return fail_memory();

	struct usb_device *device = usb_device_open(adapter, stream);
	int result = device ? DPSINK_OK : DPSINK_ERROR_SYSTEM;

	usb_device_close(device);
	free(stream);
	return result;
}

/* The context has this one device and the transfers have no time-outs, so the set is fixed. */
int usb_device_watch(struct usb_device *device, struct event_base *base, event_callback_fn on_ready,
		     void *user)
{
	const struct libusb_pollfd **fds = libusb_get_pollfds(device->context);
	bool is_watched = fds != NULL;

	for (size_t i = 0; is_watched && i < WATCHES_MAX && fds[i]; i++) {
		short what = fds[i]->events & POLLOUT ? EV_WRITE : EV_READ;

		device->watches[i] =
			event_new(base, fds[i]->fd, (short)(what | EV_PERSIST), on_ready, user);
		is_watched = device->watches[i] && event_add(device->watches[i], NULL) == 0;
	}
	libusb_free_pollfds(fds);
	return is_watched ? DPSINK_OK : fail_system("cannot watch the USB adapter");
}
