/*
 * Where settings, port configurations and commands lie in the protocol, whatever their structs
 * look like. Freestanding; both ends link it.
 */
#ifndef TRANSPORTS_USB_LAYOUT_H
#define TRANSPORTS_USB_LAYOUT_H

#include "transports/usb/protocol.h"

struct usb_member {
	uint16_t offset, size;
	uint16_t setting; /* Its offset in struct sink_settings, by which it can be named */
};

/* On the wire the members follow each other in this order. */
struct usb_layout {
	const struct usb_member *members;
	size_t count;
};

extern const struct usb_layout usb_settings_layout, usb_port_layout;

/* What this build knows. */
struct usb_layout_sizes usb_layout_sizes(void);

/* Returns the payload's size, or 0 if a parameter past the first `known` of the table is not 0. */
size_t usb_pack_command(const struct sink_command *command, size_t known,
			uint8_t payload[USB_PAYLOAD_MAX]);
void usb_unpack_command(const struct usb_frame *frame, struct sink_command *command);

/* Returns an enum command_result, or an error. */
typedef int usb_command_handler(void *user, const struct sink_command *command);

/*
 * Hands a command on. SETTINGS and PORT_CONFIG become commands with the other side's offsets: the
 * wire's, as far as an `adapter` knows them, or with NULL the structs'.
 */
int usb_map_command(const struct sink_command *command, const struct usb_layout_sizes *adapter,
		    usb_command_handler *handler, void *user);

#endif
