/* The host's commands on their way to an adapter, whose firmware may be older than the host. */
#ifndef TRANSPORTS_USB_COMMANDS_H
#define TRANSPORTS_USB_COMMANDS_H

#include "transports/usb/protocol.h"

/* Sends one COMMAND frame. Returns its enum command_result, or an error. */
typedef int usb_command_sender(void *user, const void *payload, size_t size);

/* Returns the same. It refuses what the firmware lacks, unless that is at its default. */
int usb_send_command(const struct usb_welcome *welcome, const struct sink_command *command,
		     usb_command_sender *send, void *user);

/* Refuses a panel that the adapter cannot be, before any of it is sent. */
int usb_check_panel(const struct usb_welcome *welcome, const struct sink_config *config);

#endif
