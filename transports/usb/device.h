/*
 * One claimed adapter: its transfers, its handshake and its requests. libusb's callbacks only feed
 * the stream, so a request can wait for its answer while the events stay queued.
 */
#ifndef TRANSPORTS_USB_DEVICE_H
#define TRANSPORTS_USB_DEVICE_H

#include "transports/usb/discovery.h"
#include "transports/usb/stream.h"

#include <event2/event.h>

struct usb_device;

/* Claims it and shakes hands. The stream stays the caller's. */
struct usb_device *usb_device_open(const struct usb_identity *adapter, struct usb_stream *stream);

/* NULL is allowed. */
void usb_device_close(struct usb_device *device);

/* Whether the adapter could be used now; if not, the error says why. */
int usb_device_probe(const struct usb_identity *adapter);

/* Has `on_ready` called whenever usb_device_poll() has something to do. */
int usb_device_watch(struct usb_device *device, struct event_base *base, event_callback_fn on_ready,
		     void *user);

/* Feeds the stream with what has come, and with what comes for this long. */
void usb_device_poll(struct usb_device *device, uint64_t duration_us);

/* Feeds the stream until one of its flags is set. */
int usb_device_await(struct usb_device *device, const bool *flag);

/* Returns an enum command_result, or an error. The whole answer is in the stream. */
int usb_device_request(struct usb_device *device, enum usb_frame_type type, const void *payload,
		       size_t size);

/* Why it is of no more use, as the rest of a sentence about it; or NULL. */
const char *usb_device_failure(const struct usb_device *device);

#endif
