/*
 * The three tables only grow, at their ends: a row's place is its place on the wire, and firmware
 * tells in WELCOME how much of each it knows. Firmware that lacks a setting must act as its default
 * does, and firmware that lacks a parameter as 0 does.
 */
#include "transports/usb/layout.h"

#include "core/base/array.h"

#include <string.h>

#define PLACE(type, member) offsetof(struct type, member), sizeof(((struct type *)NULL)->member)

/* clang-format off */
#define SETTING(member) { PLACE(sink_settings, member), offsetof(struct sink_settings, member) }
#define PORT_SETTING(member) { PLACE(port_config, member), offsetof(struct sink_settings, member) }
#define PORT(member) { PLACE(port_config, member), sizeof(struct sink_settings) }

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments name members */
#define EACH_REPEATER(ROWS, member) \
	ROWS(repeater_channels[0]member), ROWS(repeater_channels[1]member), \
	ROWS(repeater_channels[2]member), ROWS(repeater_channels[3]member), \
	ROWS(repeater_channels[4]member), ROWS(repeater_channels[5]member), \
	ROWS(repeater_channels[6]member), ROWS(repeater_channels[7]member)

/* For a new member of struct channel: the sink's, and each repeater's. */
#define CHANNEL_SETTING(member) SETTING(channel.member), EACH_REPEATER(SETTING, .member)

#define FIRST_CHANNEL_ROWS(hop) \
	SETTING(hop.swing), SETTING(hop.pre_emphasis), SETTING(hop.dead_lanes), \
	SETTING(hop.unequalised_lanes), SETTING(hop.failing_patterns), SETTING(hop.failing_rates), \
	SETTING(hop.unequalised_rates), SETTING(hop.extra_rates)
/* NOLINTEND(bugprone-macro-parentheses) */

#define FIRST_TIMING_ROWS(ROW) \
	ROW(timing.h_active), ROW(timing.v_active), ROW(timing.pixel_khz), ROW(timing.h_total), \
	ROW(timing.v_total), ROW(timing.refresh_millihertz)
#define FIRST_EEPROM_ROWS(ROW) \
	ROW(eeprom.write_protect), ROW(eeprom.write_time_us), ROW(eeprom.fill)

static const struct usb_member settings[] = {
	FIRST_CHANNEL_ROWS(channel),
	FIRST_TIMING_ROWS(SETTING),
	SETTING(sequence.off_us),
	SETTING(sequence.video_to_backlight_us),
	SETTING(sequence.backlight_to_video_off_us),
	SETTING(aux.turnaround_us),
	SETTING(aux.nack_read_only),
	SETTING(power.supplies),
	SETTING(power.hpd_delay_us),
	SETTING(power.wake_time_us),
	SETTING(power.train_asleep),
	FIRST_EEPROM_ROWS(SETTING),
	SETTING(uhbr.ffe_preset),
	SETTING(uhbr.eq_time_us),
	SETTING(uhbr.cds_time_us),
	SETTING(repeater_aux_delay_us),
	EACH_REPEATER(FIRST_CHANNEL_ROWS, ),
	SETTING(mst.display_port),
	SETTING(mst.reply_time_us),
	SETTING(mst.reply_lifetime_us),
	SETTING(mst.act_time_us),
	SETTING(mst.irq),
	CHANNEL_SETTING(steering.clock_pre_emphasis),
	CHANNEL_SETTING(steering.max_swing),
	CHANNEL_SETTING(steering.max_pre_emphasis),
	CHANNEL_SETTING(steering.extra_swing),
	CHANNEL_SETTING(steering.extra_pre_emphasis),
	CHANNEL_SETTING(steering.stepwise),
	CHANNEL_SETTING(clock.time_us),
	CHANNEL_SETTING(clock.tries),
	CHANNEL_SETTING(eq.time_us),
	CHANNEL_SETTING(eq.tries),
	CHANNEL_SETTING(late.bits),
	CHANNEL_SETTING(late.lanes),
	CHANNEL_SETTING(late.tries),
	CHANNEL_SETTING(lost.lanes),
	CHANNEL_SETTING(lost.on_try),
	CHANNEL_SETTING(lost.count),
	SETTING(i2c.speed_hz),
	SETTING(i2c.short_replies),
};

static const struct usb_member port_config[] = {
	FIRST_TIMING_ROWS(PORT_SETTING),
	FIRST_EEPROM_ROWS(PORT_SETTING),
	PORT(display_port),
	PORT(edid_size),
	PORT(row_count),
	PORT(rows),
};

#define OF(type) (UINT64_C(1) << COMMAND_##type)
#define WITH_BYTES (OF(POKE) | OF(PRESET) | OF(SETTINGS) | OF(EDID))
#define WITH_PORT_BYTES (OF(PORT_CONFIG) | OF(PORT_EDID))
#define WITH_PORT (OF(PLUG_PORT) | OF(UNPLUG_PORT) | OF(PORT_ADD) | OF(PORT_REMOVE))
#define PARAMETER(types, member) { types, PLACE(sink_command, member) }

/* A command is its type, and then the rows that are for that type. */
static const struct parameter {
	uint64_t types;
	uint16_t offset, size;
} parameters[] = {
	PARAMETER(OF(IRQ), irq_width_us),
	PARAMETER(OF(HPD), hpd.times_us),
	PARAMETER(OF(HPD), hpd.count),
	PARAMETER(OF(HPD), hpd.repeat),
	PARAMETER(WITH_BYTES, bytes),
	PARAMETER(OF(DROP_LINK), drop_link.clock),
	PARAMETER(OF(DROP_LINK), drop_link.symbols),
	PARAMETER(OF(DROP_LINK), drop_link.alignment),
	PARAMETER(OF(DROP_LINK), drop_link.irq),
	PARAMETER(OF(DROP_LINK), drop_link.duration_us),
	PARAMETER(OF(DROP_LINK), drop_link.hop),
	PARAMETER(OF(FAULT), fault.kinds),
	PARAMETER(OF(FAULT), fault.address),
	PARAMETER(OF(FAULT), fault.length),
	PARAMETER(OF(FAULT), fault.after),
	PARAMETER(OF(FAULT), fault.for_us),
	PARAMETER(OF(FAULT), fault.skip),
	PARAMETER(OF(FAULT), fault.every),
	PARAMETER(OF(FAULT), fault.chance_ppm),
	PARAMETER(OF(FAULT), fault.count),
	PARAMETER(OF(FAULT), fault.seed),
	PARAMETER(OF(FAULT), fault.action),
	PARAMETER(OF(FAULT), fault.value),
	PARAMETER(OF(FAULT), fault.raw),
	PARAMETER(OF(PANEL_READY), edid_size),
	PARAMETER(WITH_PORT, port),
	PARAMETER(OF(TEST_REQUEST), test.irq),
	PARAMETER(OF(TEST_REQUEST), test.block),
	PARAMETER(OF(PSR_ERROR), psr_error.error),
	PARAMETER(OF(PSR_ERROR), psr_error.irq),
	PARAMETER(WITH_PORT_BYTES, port_bytes),
	PARAMETER(OF(FAULT), fault.is_remote),
	PARAMETER(OF(FAULT), fault.port),
};
/* clang-format on */

const struct usb_layout usb_settings_layout = { settings, ARRAY_SIZE(settings) };
const struct usb_layout usb_port_layout = { port_config, ARRAY_SIZE(port_config) };

/* The structs have no padding, and a test sees to it that each byte has one row. */
struct usb_layout_sizes usb_layout_sizes(void)
{
	return (struct usb_layout_sizes){ sizeof(struct sink_settings), sizeof(struct port_config),
					  ARRAY_SIZE(parameters) };
}

static uint64_t type_bit(const struct sink_command *command)
{
	return command->type < COMMAND_COUNT ? UINT64_C(1) << command->type : 0;
}

size_t usb_pack_command(const struct sink_command *command, size_t known,
			uint8_t payload[USB_PAYLOAD_MAX])
{
	static const uint8_t zeros[USB_PAYLOAD_MAX];
	size_t size = sizeof(command->type);

	memcpy(payload, &command->type, size);
	for (size_t i = 0; i < ARRAY_SIZE(parameters); i++) {
		const uint8_t *value = (const uint8_t *)command + parameters[i].offset;

		if (!(parameters[i].types & type_bit(command)))
			continue;
		if (i >= known && memcmp(value, zeros, parameters[i].size) != 0)
			return 0;
		memcpy(payload + size, value, parameters[i].size);
		size += parameters[i].size;
	}
	return size;
}

void usb_unpack_command(const struct usb_frame *frame, struct sink_command *command)
{
	size_t at = sizeof(command->type);

	memset(command, 0, sizeof(*command));
	usb_unpack(frame, &command->type, at);

	uint64_t type = type_bit(command);

	for (const struct parameter *row = parameters;
	     row < parameters + ARRAY_SIZE(parameters) && at < frame->size; row++) {
		if (!(row->types & type))
			continue;
		memcpy((uint8_t *)command + row->offset, frame->payload + at,
		       frame->size - at < row->size ? frame->size - at : row->size);
		at += row->size;
	}
}

/* Moves `at` to the other side. Returns how many of the bytes stay together there, maybe 0. */
static uint32_t map_bytes(const struct usb_layout *layout, bool to_wire, uint32_t *at,
			  uint32_t size)
{
	const struct usb_member *row = layout->members;
	const struct usb_member *end = row + layout->count;
	uint32_t wire = 0;

	while (row < end && *at - (to_wire ? row->offset : wire) >= row->size)
		wire += row++->size;
	if (row == end)
		return 0;

	uint32_t into = *at - (to_wire ? row->offset : wire);
	uint32_t run = row->size - into;

	*at = (to_wire ? wire : row->offset) + into;
	for (; run < size && row + 1 < end && row[1].offset == row->offset + row->size; row++)
		run += row[1].size;
	return run < size ? run : size;
}

int usb_map_command(const struct sink_command *command, const struct usb_layout_sizes *adapter,
		    usb_command_handler *handler, void *user)
{
	bool is_port = command->type == COMMAND_PORT_CONFIG;
	const struct command_bytes *all = is_port ? &command->port_bytes.bytes : &command->bytes;

	if ((!is_port && command->type != COMMAND_SETTINGS) || all->size == 0 ||
	    all->size > COMMAND_BYTES_MAX)
		return handler(user, command);

	uint32_t space = is_port ? sizeof(struct port_config) : sizeof(struct sink_settings);

	/* The sink refuses these whole, and so changes nothing. */
	if (all->at > space - all->size)
		return handler(user, command);

	const struct usb_layout *layout = is_port ? &usb_port_layout : &usb_settings_layout;
	uint32_t known = !adapter ? space : is_port ? adapter->port_config : adapter->settings;
	struct sink_command part = *command;
	struct command_bytes *bytes = is_port ? &part.port_bytes.bytes : &part.bytes;
	int result = COMMAND_DONE;

	for (uint32_t done = 0, run; done < all->size && result == COMMAND_DONE; done += run) {
		bytes->at = all->at + done;
		run = map_bytes(layout, adapter != NULL, &bytes->at, all->size - done);
		if (run == 0)
			return COMMAND_INVALID;
		if (bytes->at >= known)
			continue;
		bytes->size = run < known - bytes->at ? run : known - bytes->at;
		memcpy(bytes->data, all->data + done, bytes->size);
		result = handler(user, &part);
	}
	return result;
}
