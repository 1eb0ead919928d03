/*
 * Makes a loop's sink the one on a USB adapter. Its clock then moves only by what the adapter
 * sends, so nothing times out before its events have arrived.
 */
#ifndef TRANSPORTS_USB_HOST_H
#define TRANSPORTS_USB_HOST_H

#include "transports/loop.h"

#include <stdio.h>

struct usb_host;

/*
 * Uploads the panel, and leaves HPD low. Add the watchers afterwards. A serial number of "" takes
 * the only adapter. If it is lost later, standard error says so, and it is taken up when it is
 * back.
 */
struct usb_host *usb_host_open(struct loop *loop, const char *serial);

/* Leaves the adapter plugged in, with no fault rules. NULL is allowed. */
void usb_host_close(struct usb_host *host);

const char *usb_host_serial(const struct usb_host *host);

/* In place of emulator_announce(). */
void usb_host_announce(struct usb_host *host);

/* The GPU becomes the source: HPD rises, unless a command has unplugged the sink meanwhile. */
void usb_host_connect(struct usb_host *host);

/* Prints what was lost, if anything was. */
void usb_host_print_losses(const struct usb_host *host, FILE *stream);

#endif
