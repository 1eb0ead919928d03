/* The map from the structs to the wire. The numbers are protocol 1's, and never change. */
#include "core/emulator/profile/settings.h"
#include "tests/adapter/adapter_rig.h"
#include "transports/usb/layout.h"

#include <string.h>

struct place {
	const char *name;
	uint32_t type;
	uint32_t offset, size;
	uint32_t wire_offset, wire_size;
};

/* clang-format off */
#define PLACE(type, member) offsetof(struct type, member), sizeof(((struct type *)NULL)->member)
#define SETTING(member, ...) { #member, COMMAND_SETTINGS, PLACE(sink_settings, member), __VA_ARGS__ }
#define PORT(member, ...) { #member, COMMAND_PORT_CONFIG, PLACE(port_config, member), __VA_ARGS__ }
#define PARAMETER(type, member, ...) { #member, COMMAND_##type, PLACE(sink_command, member), __VA_ARGS__ }
/* clang-format on */

static const struct place members[] = {
	SETTING(channel.swing, 0, 4),
	SETTING(channel.pre_emphasis, 4, 4),
	SETTING(channel.dead_lanes, 8, 4),
	SETTING(channel.unequalised_lanes, 12, 4),
	SETTING(channel.failing_patterns, 16, 4),
	SETTING(channel.failing_rates, 20, 32),
	SETTING(channel.unequalised_rates, 52, 32),
	SETTING(channel.extra_rates, 84, 32),
	SETTING(timing.h_active, 116, 4),
	SETTING(timing.v_active, 120, 4),
	SETTING(timing.pixel_khz, 124, 8),
	SETTING(timing.h_total, 132, 8),
	SETTING(timing.v_total, 140, 8),
	SETTING(timing.refresh_millihertz, 148, 8),
	SETTING(sequence.off_us, 156, 4),
	SETTING(sequence.video_to_backlight_us, 160, 4),
	SETTING(sequence.backlight_to_video_off_us, 164, 4),
	SETTING(aux.turnaround_us, 168, 4),
	SETTING(aux.nack_read_only, 172, 4),
	SETTING(power.supplies, 176, 4),
	SETTING(power.hpd_delay_us, 180, 4),
	SETTING(power.wake_time_us, 184, 4),
	SETTING(power.train_asleep, 188, 4),
	SETTING(eeprom.write_protect, 192, 4),
	SETTING(eeprom.write_time_us, 196, 4),
	SETTING(eeprom.fill, 200, 4),
	SETTING(uhbr.ffe_preset, 204, 4),
	SETTING(uhbr.eq_time_us, 208, 4),
	SETTING(uhbr.cds_time_us, 212, 4),
	SETTING(repeater_aux_delay_us, 216, 4),
	SETTING(repeater_channels[0].swing, 220, 4),
	SETTING(repeater_channels[1].pre_emphasis, 340, 4),
	SETTING(repeater_channels[2].dead_lanes, 460, 4),
	SETTING(repeater_channels[3].unequalised_lanes, 580, 4),
	SETTING(repeater_channels[4].failing_patterns, 700, 4),
	SETTING(repeater_channels[5].failing_rates, 820, 32),
	SETTING(repeater_channels[6].unequalised_rates, 968, 32),
	SETTING(repeater_channels[7].extra_rates, 1116, 32),
	SETTING(mst.display_port, 1148, 4),
	SETTING(mst.reply_time_us, 1152, 4),
	SETTING(mst.reply_lifetime_us, 1156, 4),
	SETTING(mst.act_time_us, 1160, 4),
	SETTING(mst.irq, 1164, 4),
	PORT(timing.h_active, 0, 4),
	PORT(timing.v_active, 4, 4),
	PORT(timing.pixel_khz, 8, 8),
	PORT(timing.h_total, 16, 8),
	PORT(timing.v_total, 24, 8),
	PORT(timing.refresh_millihertz, 32, 8),
	PORT(eeprom.write_protect, 40, 4),
	PORT(eeprom.write_time_us, 44, 4),
	PORT(eeprom.fill, 48, 4),
	PORT(display_port, 52, 4),
	PORT(edid_size, 56, 4),
	PORT(row_count, 60, 4),
	PORT(rows, 64, 1280),
};

static const struct place parameters[] = {
	PARAMETER(IRQ, irq_width_us, 4, 4),
	PARAMETER(HPD, hpd.times_us, 4, 64),
	PARAMETER(HPD, hpd.count, 68, 4),
	PARAMETER(HPD, hpd.repeat, 72, 4),
	PARAMETER(POKE, bytes.at, 4, 4),
	PARAMETER(PRESET, bytes.size, 8, 4),
	PARAMETER(SETTINGS, bytes.data, 12, 64),
	PARAMETER(EDID, bytes.data, 12, 64),
	PARAMETER(DROP_LINK, drop_link.clock, 4, 4),
	PARAMETER(DROP_LINK, drop_link.symbols, 8, 4),
	PARAMETER(DROP_LINK, drop_link.alignment, 12, 4),
	PARAMETER(DROP_LINK, drop_link.irq, 16, 4),
	PARAMETER(DROP_LINK, drop_link.duration_us, 20, 4),
	PARAMETER(DROP_LINK, drop_link.hop, 24, 4),
	PARAMETER(FAULT, fault.kinds, 4, 4),
	PARAMETER(FAULT, fault.address.min, 8, 4),
	PARAMETER(FAULT, fault.address.max, 12, 4),
	PARAMETER(FAULT, fault.length.min, 16, 4),
	PARAMETER(FAULT, fault.length.max, 20, 4),
	PARAMETER(FAULT, fault.after, 24, 4),
	PARAMETER(FAULT, fault.for_us, 28, 4),
	PARAMETER(FAULT, fault.skip, 32, 4),
	PARAMETER(FAULT, fault.every, 36, 4),
	PARAMETER(FAULT, fault.chance_ppm, 40, 4),
	PARAMETER(FAULT, fault.count, 44, 4),
	PARAMETER(FAULT, fault.seed, 48, 4),
	PARAMETER(FAULT, fault.action, 52, 4),
	PARAMETER(FAULT, fault.value, 56, 4),
	PARAMETER(FAULT, fault.raw, 60, 32),
	PARAMETER(PANEL_READY, edid_size, 4, 4),
	PARAMETER(PLUG_PORT, port, 4, 4),
	PARAMETER(UNPLUG_PORT, port, 4, 4),
	PARAMETER(PORT_ADD, port, 4, 4),
	PARAMETER(PORT_REMOVE, port, 4, 4),
	PARAMETER(TEST_REQUEST, test.irq, 4, 4),
	PARAMETER(TEST_REQUEST, test.block, 8, 29),
	PARAMETER(PSR_ERROR, psr_error.error, 4, 4),
	PARAMETER(PSR_ERROR, psr_error.irq, 8, 4),
	PARAMETER(PORT_CONFIG, port_bytes.port, 4, 4),
	PARAMETER(PORT_CONFIG, port_bytes.bytes.at, 8, 4),
	PARAMETER(PORT_EDID, port_bytes.bytes.size, 12, 4),
	PARAMETER(PORT_EDID, port_bytes.bytes.data, 16, 64),
};

static int keep(void *user, const struct sink_command *command)
{
	*(struct sink_command *)user = *command;
	return COMMAND_DONE;
}

static struct command_bytes *bytes_of(struct sink_command *command)
{
	return command->type == COMMAND_SETTINGS ? &command->bytes : &command->port_bytes.bytes;
}

START_TEST(a_setting_goes_to_its_first_offset_and_back)
{
	const struct place *place = &members[_i];
	struct usb_layout_sizes all = usb_layout_sizes();
	struct sink_command command = { .type = place->type };
	struct sink_command wire;

	*bytes_of(&command) = (struct command_bytes){ place->offset + place->size - 1, 1, { 7 } };
	ck_assert_int_eq(usb_map_command(&command, &all, keep, &wire), COMMAND_DONE);
	ck_assert_msg(place->size == place->wire_size &&
			      bytes_of(&wire)->at == place->wire_offset + place->size - 1,
		      "%s has moved on the wire", place->name);
	memset(&command, 0, sizeof(command));
	ck_assert_int_eq(usb_map_command(&wire, NULL, keep, &command), COMMAND_DONE);
	ck_assert_uint_eq(bytes_of(&command)->at, place->offset + place->size - 1);
	ck_assert_uint_eq(bytes_of(&command)->data[0], 7);
}
END_TEST

START_TEST(a_parameter_goes_to_its_first_offset_and_back)
{
	const struct place *place = &parameters[_i];
	uint8_t expected[USB_PAYLOAD_MAX] = { (uint8_t)place->type };
	struct usb_frame frame = { .size = (uint8_t)(place->wire_offset + place->wire_size) };
	struct sink_command command;
	struct sink_command back;

	memset(&command, 0, sizeof(command));
	command.type = place->type;
	memset((uint8_t *)&command + place->offset, 0xa5, place->size);
	memset(expected + place->wire_offset, 0xa5, place->wire_size);
	/* The first firmware knows 31 rows. */
	ck_assert_uint_ge(usb_pack_command(&command, 31, frame.payload), frame.size);
	ck_assert_msg(memcmp(frame.payload, expected, sizeof(expected)) == 0,
		      "%s has moved on the wire", place->name);
	usb_unpack_command(&frame, &back);
	ck_assert_mem_eq(&back, &command, sizeof(command));
	ck_assert_uint_eq(usb_pack_command(&command, 0, frame.payload), 0);
}
END_TEST

static void check_rows(const struct usb_layout *layout, const char *name, size_t size,
		       size_t first_size)
{
	struct hop_setting found;

	for (size_t at = 0; at < size; at++) {
		const struct usb_member *row = layout->members;
		unsigned count = 0;

		for (size_t wire = 0; row < layout->members + layout->count; wire += row++->size) {
			if (at - row->offset >= row->size)
				continue;
			count++;
			if (wire >= first_size &&
			    !sink_setting_at(row->setting + at - row->offset, &found))
				ck_abort_msg("byte %zu of struct %s has no key to be refused by",
					     at, name);
		}
		if (count != 1)
			ck_abort_msg("byte %zu of struct %s has %u rows in transports/usb/layout.c",
				     at, name, count);
	}
}

START_TEST(every_setting_has_one_row)
{
	check_rows(&usb_settings_layout, "sink_settings", sizeof(struct sink_settings), 1168);
	check_rows(&usb_port_layout, "port_config", sizeof(struct port_config), 1344);
}
END_TEST

/* Up to three bytes at a struct's end are padding. */
START_TEST(every_parameter_has_a_row)
{
	static const size_t sizes[COMMAND_COUNT] = {
		[COMMAND_HPD] = sizeof(struct hpd_train),
		[COMMAND_DROP_LINK] = sizeof(struct command_drop_link),
		[COMMAND_FAULT] = sizeof(struct fault_rule),
		[COMMAND_TEST_REQUEST] = sizeof(struct test_request),
		[COMMAND_PSR_ERROR] = sizeof(struct command_psr_error),
	};
	struct sink_command command = { .type = (uint32_t)_i };
	uint8_t payload[4 * USB_PAYLOAD_MAX];
	size_t size = usb_pack_command(&command, SIZE_MAX, payload);

	ck_assert_uint_le(size, USB_PAYLOAD_MAX);
	ck_assert_msg(size - sizeof(command.type) + 3 >= sizes[_i],
		      "command %d has a member with no row in transports/usb/layout.c", _i);
}
END_TEST

START_TEST(settings_that_run_past_the_end_change_nothing)
{
	struct sink_command command = { .type = COMMAND_SETTINGS,
					.bytes = { sizeof(struct sink_settings) - 4, 5, { 9 } } };

	adapter_rig_start();

	struct sink_settings before = adapter_rig.adapter.sink.settings;

	ck_assert_int_eq(adapter_rig_execute(&command), COMMAND_INVALID);
	ck_assert_mem_eq(&adapter_rig.adapter.sink.settings, &before, sizeof(before));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_setting_goes_to_its_first_offset_and_back, 0,
			    ARRAY_SIZE(members));
	tcase_add_loop_test(tests, a_parameter_goes_to_its_first_offset_and_back, 0,
			    ARRAY_SIZE(parameters));
	tcase_add_test(tests, every_setting_has_one_row);
	tcase_add_loop_test(tests, every_parameter_has_a_row, 0, COMMAND_COUNT);
	tcase_add_test(tests, settings_that_run_past_the_end_change_nothing);
}
