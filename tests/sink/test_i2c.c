/* I2C over AUX and the E-DDC EEPROM. Expected bytes are those of the LM270WQ1's datasheet. */
#include "core/emulator/profile/fault_text.h"
#include "tests/support/rig.h"

#include <stdio.h>

#define WRITE_MOT (AUX_I2C_WRITE | AUX_I2C_MOT)
#define READ_MOT (AUX_I2C_READ | AUX_I2C_MOT)
#define STATUS_MOT (AUX_I2C_WRITE_STATUS_UPDATE | AUX_I2C_MOT)

static void seek(struct rig *rig, uint8_t offset)
{
	ck_assert_int_eq(rig_i2c(rig, WRITE_MOT, 0x50, &offset, 1), AUX_ACK);
}

static const uint8_t *take(struct rig *rig, size_t length)
{
	ck_assert_int_eq(rig_i2c(rig, READ_MOT, 0x50, NULL, length), AUX_ACK);
	ck_assert_uint_eq(rig->reply.size, 1 + length);
	return rig->reply.bytes + 1;
}

static void stop(struct rig *rig)
{
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_READ, 0x50, NULL, 0), AUX_ACK);
}

/* No EDID at all by its header, block count or checksums. Each byte is its block's number. */
static struct rig *rig_with_blocks(size_t count)
{
	static char setting[16 + 2 * EDID_SIZE_MAX] = "edid.hex=";
	char *digits = setting + sizeof("edid.hex=") - 1;

	for (size_t i = 0; i < count * EDID_BLOCK_SIZE; i++)
		snprintf(digits + 2 * i, 3, "%02x", (uint8_t)(i / EDID_BLOCK_SIZE));
	return rig_new("lm270wq1", setting);
}

START_TEST(reads_with_address_only_starts_and_stop)
{
	struct rig *rig = rig_new("lm270wq1");

	ck_assert_int_eq(rig_i2c(rig, WRITE_MOT, 0x50, NULL, 0), AUX_ACK);
	seek(rig, 0);
	ck_assert_int_eq(rig_i2c(rig, READ_MOT, 0x50, NULL, 0), AUX_ACK);
	ck_assert_uint_eq(rig->reply.size, 1);
	ck_assert_mem_eq(take(rig, 8), "\x00\xff\xff\xff\xff\xff\xff\x00", 8);
	ck_assert_mem_eq(take(rig, 4), "\x06\x10\xb5\x9c", 4);
	stop(rig);
}
END_TEST

START_TEST(the_offset_survives_stop)
{
	struct rig *rig = rig_new("lm270wq1");

	seek(rig, 0x71);
	stop(rig);
	ck_assert_mem_eq(take(rig, 9), "Color LCD", 9);
}
END_TEST

START_TEST(the_offset_wraps_within_its_segment)
{
	struct rig *rig = rig_with_blocks(4);

	seek(rig, 0xff);
	ck_assert_mem_eq(take(rig, 2), "\x01\x00", 2);
}
END_TEST

START_TEST(a_status_update_writes_nothing_in_any_form)
{
	struct rig *rig = rig_new("lm270wq1", "eeprom.write-protect=false");

	seek(rig, 0x71);
	ck_assert_int_eq(rig_i2c(rig, STATUS_MOT, 0x50, BYTES(0x71)), AUX_ACK);
	ck_assert_int_eq(rig_i2c(rig, STATUS_MOT, 0x50, NULL, 1), AUX_ACK);
	ck_assert_int_eq(rig_i2c(rig, STATUS_MOT, 0x50, NULL, 0), AUX_ACK);
	ck_assert_mem_eq(take(rig, 5), "Color", 5);
}
END_TEST

START_TEST(the_last_of_256_blocks_is_served_as_given)
{
	struct rig *rig = rig_with_blocks(256);

	ck_assert_int_eq(rig_i2c(rig, WRITE_MOT, 0x30, BYTES(127)), AUX_ACK);
	seek(rig, 0x7f);
	ck_assert_mem_eq(take(rig, 2), "\xfe\xff", 2);
}
END_TEST

START_TEST(stop_resets_the_segment)
{
	struct rig *rig = rig_with_blocks(4);

	rig_i2c(rig, WRITE_MOT, 0x30, BYTES(1));
	seek(rig, 0);
	ck_assert_uint_eq(*take(rig, 1), 2);
	stop(rig);
	ck_assert_uint_eq(*take(rig, 1), 0);
}
END_TEST

START_TEST(bytes_past_the_edid_read_as_ff)
{
	struct rig *rig = rig_with_blocks(1);

	seek(rig, 0x7f);
	ck_assert_mem_eq(take(rig, 2), "\x00\xff", 2);
}
END_TEST

START_TEST(an_absent_device_or_segment_is_refused)
{
	struct rig *rig = rig_new("lm270wq1");

	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_READ, 0x37, NULL, 1), 0x40);
	ck_assert_int_eq(rig_i2c(rig, WRITE_MOT, 0x30, BYTES(1)), 0x40);
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_READ, 0x50, NULL, 1), 0x40);
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_READ, 0x50, NULL, 1), AUX_ACK);
}
END_TEST

START_TEST(a_protected_write_is_acknowledged_and_dropped)
{
	struct rig *rig = rig_new("lm270wq1");

	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE, 0x50, BYTES(0x71, 'D')), AUX_ACK);
	seek(rig, 0x71);
	ck_assert_uint_eq(*take(rig, 1), 'C');
}
END_TEST

START_TEST(an_unprotected_write_takes_its_write_time)
{
	struct rig *rig = rig_new("lm270wq1", "eeprom.write-protect=false");

	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE, 0x50, BYTES(0x71, 'D')), AUX_ACK);
	rig_wait(rig, 4999);
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE, 0x50, NULL, 0), AUX_I2C_NACK);
	rig_wait(rig, 1);
	seek(rig, 0x71);
	ck_assert_uint_eq(*take(rig, 1), 'D');
}
END_TEST

static void cut_next_write(struct rig *rig, uint32_t size)
{
	struct sink_command command = { .type = COMMAND_FAULT };

	ck_assert_int_eq(fault_rule_parse("on=i2c-write do=nack count=1", &command.fault), 0);
	command.fault.action = FAULT_SHORT;
	command.fault.value = size;
	ck_assert_int_eq(sink_execute(rig->sink, &command), COMMAND_DONE);
}

static void assert_stored(struct rig *rig)
{
	rig_wait(rig, 10000);
	rig->sink->settings.i2c.speed_hz = 0;
	seek(rig, 0x71);
	ck_assert_mem_eq(take(rig, 3), "xyz", 3);
}

/* Each count of bytes that can be acknowledged, with MOT and without. */
START_TEST(a_status_update_completes_a_partial_write)
{
	struct rig *rig = rig_new("lm270wq1", "eeprom.write-protect=false");
	unsigned mot = _i & 4 ? AUX_I2C_MOT : 0;

	cut_next_write(rig, _i & 3);
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE | mot, 0x50, BYTES(0x71, 'x', 'y', 'z')), 0);
	ck_assert_uint_eq(rig->reply.size, 2);
	ck_assert_uint_eq(rig->reply.bytes[1], _i & 3);
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE_STATUS_UPDATE | mot, 0x50, NULL, 0), AUX_ACK);
	ck_assert_uint_eq(rig->reply.size, 1);
	if (mot)
		stop(rig);
	assert_stored(rig);
}
END_TEST

START_TEST(the_rest_of_a_partial_write_may_be_sent_again)
{
	struct rig *rig = rig_new("lm270wq1", "eeprom.write-protect=false");

	cut_next_write(rig, 2);
	rig_i2c(rig, WRITE_MOT, 0x50, BYTES(0x71, 'x', 'y', 'z'));
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE, 0x50, BYTES('y', 'z')), AUX_ACK);
	assert_stored(rig);
}
END_TEST

/* At 100 kHz, the address and each byte take 90 us. */
START_TEST(a_slow_bus_defers_and_then_gives_what_it_has)
{
	struct rig *rig = rig_new("lm270wq1", "i2c.speed=100kHz", "aux.turnaround=0");

	ck_assert_int_eq(rig_i2c(rig, READ_MOT, 0x50, NULL, 8), AUX_I2C_DEFER);
	rig_wait(rig, 179);
	ck_assert_int_eq(rig_i2c(rig, READ_MOT, 0x50, NULL, 8), AUX_I2C_DEFER);
	rig_wait(rig, 181);
	ck_assert_int_eq(rig_i2c(rig, READ_MOT, 0x50, NULL, 8), AUX_ACK);
	ck_assert_uint_eq(rig->reply.size, 1 + 3);
	ck_assert_mem_eq(rig->reply.bytes + 1, "\x00\xff\xff", 3);
	ck_assert_int_eq(rig_i2c(rig, READ_MOT, 0x50, NULL, 5), AUX_I2C_DEFER);
	rig_wait(rig, 450);
	ck_assert_mem_eq(take(rig, 5), "\xff\xff\xff\xff\x00", 5);
}
END_TEST

START_TEST(without_short_replies_it_defers_until_all_is_read)
{
	struct rig *rig = rig_new("lm270wq1", "i2c.speed=10kHz", "i2c.short-replies=false");

	ck_assert_int_eq(rig_i2c(rig, READ_MOT, 0x50, NULL, 16), AUX_I2C_DEFER);
	rig_wait(rig, 17 * 900 - 21);
	ck_assert_int_eq(rig_i2c(rig, READ_MOT, 0x50, NULL, 16), AUX_I2C_DEFER);
	rig_wait(rig, 1);
	take(rig, 16);
}
END_TEST

START_TEST(a_slow_write_ends_by_status_updates)
{
	struct rig *rig = rig_new("lm270wq1", "i2c.speed=100kHz", "aux.turnaround=280us",
				  "eeprom.write-protect=false");

	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE, 0x50, BYTES(0x71, 'x', 'y', 'z')), AUX_ACK);
	ck_assert_uint_eq(rig->reply.bytes[1], 2);
	rig->sink->settings.aux.turnaround_us = 0;
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE_STATUS_UPDATE, 0x50, NULL, 0), AUX_I2C_DEFER);
	rig_wait(rig, 180);
	ck_assert_int_eq(rig_i2c(rig, AUX_I2C_WRITE_STATUS_UPDATE, 0x50, NULL, 0), AUX_ACK);
	ck_assert_uint_eq(rig->reply.size, 1);
	assert_stored(rig);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, reads_with_address_only_starts_and_stop);
	tcase_add_test(tests, the_offset_survives_stop);
	tcase_add_test(tests, the_offset_wraps_within_its_segment);
	tcase_add_test(tests, a_status_update_writes_nothing_in_any_form);
	tcase_add_test(tests, the_last_of_256_blocks_is_served_as_given);
	tcase_add_test(tests, stop_resets_the_segment);
	tcase_add_test(tests, bytes_past_the_edid_read_as_ff);
	tcase_add_test(tests, an_absent_device_or_segment_is_refused);
	tcase_add_test(tests, a_protected_write_is_acknowledged_and_dropped);
	tcase_add_test(tests, an_unprotected_write_takes_its_write_time);
	tcase_add_loop_test(tests, a_status_update_completes_a_partial_write, 0, 8);
	tcase_add_test(tests, the_rest_of_a_partial_write_may_be_sent_again);
	tcase_add_test(tests, a_slow_bus_defers_and_then_gives_what_it_has);
	tcase_add_test(tests, without_short_replies_it_defers_until_all_is_read);
	tcase_add_test(tests, a_slow_write_ends_by_status_updates);
}
