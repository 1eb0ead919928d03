#include "transports/usb/stream.h"

#include "core/base/minmax.h"
#include "core/emulator/state.h"

#include <string.h>

static struct dpsink_event *queued(struct usb_stream *stream, size_t index)
{
	return &stream->queue[(stream->queue_first + index) % USB_STREAM_QUEUE_MAX];
}

/* Neighbouring gaps are one gap. The queue's last place is kept for one. */
static void add_gap(struct usb_stream *stream, uint32_t lost_count)
{
	struct dpsink_event *last =
		stream->queue_count ? queued(stream, stream->queue_count - 1) : NULL;

	stream->lost_count += lost_count;
	if (last && last->type == DPSINK_EVENT_GAP) {
		last->lost_count =
			(uint32_t)min_u64((uint64_t)last->lost_count + lost_count, UINT32_MAX);
		return;
	}
	stream->gap_count++;
	*queued(stream, stream->queue_count++) = (struct dpsink_event){ .time_us = stream->time_us,
									.type = DPSINK_EVENT_GAP,
									.lost_count = lost_count };
}

void usb_stream_insert(struct usb_stream *stream, struct dpsink_event event)
{
	event.time_us = stream->time_us;
	if (event.type == DPSINK_EVENT_GAP)
		add_gap(stream, event.lost_count);
	else if (stream->queue_count < USB_STREAM_QUEUE_MAX - 1)
		*queued(stream, stream->queue_count++) = event;
	else if (event.type != USB_STREAM_TICK)
		add_gap(stream, 1);
}

bool usb_stream_take(struct usb_stream *stream, struct dpsink_event *event)
{
	if (stream->queue_count == 0)
		return false;
	*event = *queued(stream, 0);
	stream->queue_count--;
	stream->queue_first =
		stream->queue_count ? (stream->queue_first + 1) % USB_STREAM_QUEUE_MAX : 0;
	return true;
}

void usb_stream_await_welcome(struct usb_stream *stream, uint32_t nonce)
{
	stream->has_welcome = false;
	stream->nonce = nonce;
	stream->input_size = 0;
}

uint64_t usb_stream_device_time_us(const struct usb_stream *stream, uint64_t time_us)
{
	return stream->welcome.time_us +
	       (time_us > stream->welcome_at_us ? time_us - stream->welcome_at_us : 0);
}

static void note_corruption(struct usb_stream *stream)
{
	if (!stream->has_welcome || stream->is_skipping)
		return;
	stream->is_skipping = true;
	stream->corrupt_count++;
	add_gap(stream, 0);
}

void usb_stream_note_damage(struct usb_stream *stream)
{
	stream->input_size = 0;
	note_corruption(stream);
}

static void catch_up(struct usb_stream *stream, uint32_t sequence, uint64_t device_us)
{
	uint32_t skipped = sequence - stream->sequence;

	/* A number from the past tells that something is wrong, but not how much. */
	if (skipped)
		add_gap(stream, skipped <= INT32_MAX ? skipped : 0);
	stream->sequence = sequence;
	if (device_us <= stream->welcome.time_us)
		return;

	uint64_t elapsed_us = min_u64(device_us - stream->welcome.time_us, TIME_MAX_US);
	uint64_t time_us = min_u64(stream->welcome_at_us + elapsed_us, TIME_MAX_US);

	if (time_us > stream->time_us)
		stream->time_us = time_us;
}

static void take_welcome(struct usb_stream *stream, const struct usb_frame *frame)
{
	usb_unpack(frame, &stream->welcome, sizeof(stream->welcome));
	stream->has_welcome = stream->welcome.hello.magic == USB_MAGIC &&
			      stream->welcome.hello.nonce == stream->nonce;
	stream->welcome_at_us = stream->time_us;
	stream->sequence = 0;
}

/* Returns false for a frame that no adapter sends. */
static bool take_frame(struct usb_stream *stream, const struct usb_frame *frame)
{
	struct dpsink_event event;
	struct usb_tick tick;
	uint32_t sequence;

	if (!stream->has_welcome) {
		if (frame->type == USB_WELCOME)
			take_welcome(stream, frame);
	} else if (frame->type == USB_RESULT) {
		usb_unpack(frame, &stream->result, sizeof(stream->result));
		stream->has_result = true;
	} else if (frame->type == USB_TICK) {
		usb_unpack(frame, &tick, sizeof(tick));
		catch_up(stream, tick.sequence, tick.time_us);
		usb_stream_insert(stream, (struct dpsink_event){ .type = USB_STREAM_TICK });
		stream->has_tick = true;
	} else if (frame->type == USB_EVENT && usb_decode_event(frame, &event, &sequence)) {
		catch_up(stream, sequence, event.time_us);
		stream->sequence++;
		usb_stream_insert(stream, event);
	} else {
		return false;
	}
	return true;
}

static bool decode_first(struct usb_stream *stream)
{
	struct usb_frame frame;
	size_t used;
	enum usb_decoded decoded = usb_decode(stream->input, stream->input_size, &frame, &used);

	if (decoded == USB_DECODED_PART) {
		/* HELLO cuts short what the adapter was sending, whose rest will never come. */
		if (stream->has_welcome || stream->input_size < 2 ||
		    stream->input[1] == USB_WELCOME)
			return false;
		used = 1;
	} else if (decoded == USB_DECODED_FRAME && take_frame(stream, &frame)) {
		stream->is_skipping = false;
	} else {
		note_corruption(stream);
	}
	stream->input_size -= used;
	memmove(stream->input, stream->input + used, stream->input_size);
	return true;
}

void usb_stream_feed(struct usb_stream *stream, const uint8_t *bytes, size_t size)
{
	for (size_t done = 0; done < size;) {
		size_t part =
			(size_t)min_u64(size - done, sizeof(stream->input) - stream->input_size);

		memcpy(stream->input + stream->input_size, bytes + done, part);
		stream->input_size += part;
		done += part;
		while (decode_first(stream))
			continue;
	}
}
