#include "transports/usb/commands.h"

#include "core/base/error.h"
#include "core/emulator/profile/ports.h"
#include "core/emulator/profile/settings.h"
#include "transports/usb/layout.h"

#define UPDATE_FIRMWARE "flash the firmware of this version of dpsink"

struct sender {
	struct usb_layout_sizes known;
	usb_command_sender *send;
	void *user;
};

static struct usb_layout_sizes known_to(const struct usb_welcome *welcome)
{
	/* The first firmware's WELCOME ends before these. */
	static const struct usb_layout_sizes first = { 1168, 1344, 31 };

	return welcome->known.settings ? welcome->known : first;
}

/* The bytes are those of the layout's struct from `at` on. */
static int check_bytes(const struct usb_layout *layout, uint32_t known, size_t at, const void *data,
		       size_t size)
{
	const struct usb_member *row = layout->members;
	char key[SETTING_KEY_MAX];

	for (size_t wire = 0; row < layout->members + layout->count; wire += row++->size) {
		size_t first = row->offset > at ? row->offset : at;
		size_t end = (size_t)row->offset + row->size;

		end = end < at + size ? end : at + size;
		if (wire >= known && first < end &&
		    sink_setting_is_changed(row->setting + first - row->offset,
					    (const uint8_t *)data + first - at, end - first, key))
			return fail(DPSINK_ERROR_LIMIT,
				    "the adapter's firmware lacks the setting %s; leave it at its "
				    "default, or " UPDATE_FIRMWARE,
				    key);
	}
	return DPSINK_OK;
}

static int refuse_parameter(void)
{
	return fail(DPSINK_ERROR_LIMIT,
		    "the adapter's firmware lacks a parameter of this command or "
		    "fault rule; " UPDATE_FIRMWARE);
}

static int send_packed(void *user, const struct sink_command *command)
{
	const struct sender *sender = user;
	uint8_t payload[USB_PAYLOAD_MAX];
	size_t size = usb_pack_command(command, sender->known.parameters, payload);

	return size ? sender->send(sender->user, payload, size) : refuse_parameter();
}

int usb_send_command(const struct usb_welcome *welcome, const struct sink_command *command,
		     usb_command_sender *send, void *user)
{
	struct sender sender = { known_to(welcome), send, user };
	const struct command_bytes *bytes = &command->bytes;

	/* A port's settings change only with the panel, which usb_check_panel() has seen. */
	if (command->type == COMMAND_SETTINGS && bytes->size <= COMMAND_BYTES_MAX &&
	    check_bytes(&usb_settings_layout, sender.known.settings, bytes->at, bytes->data,
			bytes->size) < 0)
		return DPSINK_ERROR_LIMIT;
	return usb_map_command(command, &sender.known, send_packed, &sender);
}

int usb_check_panel(const struct usb_welcome *welcome, const struct sink_config *config)
{
	struct usb_layout_sizes known = known_to(welcome);
	char text[VALUE_TEXT_MAX];

	if (config->port_count > welcome->port_capacity)
		return fail(DPSINK_ERROR_LIMIT,
			    "the adapter holds at most %u panels on its ports, and these are %u",
			    welcome->port_capacity, config->port_count);
	for (size_t i = 0; i < config->port_count; i++) {
		const struct port_panel *port = &config->ports[i];

		if (port->config->edid_size > welcome->port_edid_capacity)
			return fail(
				DPSINK_ERROR_LIMIT,
				"the adapter holds an EDID of at most %u bytes on a port, and port %s's has %u",
				welcome->port_edid_capacity, format_port(port->path, text),
				port->config->edid_size);
		if (check_bytes(&usb_port_layout, known.port_config, 0, port->config,
				sizeof(*port->config)) < 0) {
			error_prefix("port %s: ", format_port(port->path, text));
			return DPSINK_ERROR_LIMIT;
		}
	}
	for (size_t i = 0; i < config->fault_count; i++) {
		struct sink_command command = { .type = COMMAND_FAULT, .fault = config->faults[i] };
		uint8_t payload[USB_PAYLOAD_MAX];

		if (!usb_pack_command(&command, known.parameters, payload))
			return refuse_parameter();
	}
	return check_bytes(&usb_settings_layout, known.settings, 0, &config->settings,
			   sizeof(config->settings));
}
