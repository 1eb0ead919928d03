/* Fault rules that choose a remote request, and those of the panels on a hub's ports. */
#include "tests/sink/hub.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* The reasons, as drm_dp.h numbers them. */
#define BAD_PARAM 0x04
#define DEFER 0x05
#define DPCD_FAIL 0x08
#define I2C_NAK 0x09

static int read_remote(struct rig *rig, uint8_t port, uint16_t address, uint8_t count)
{
	return ask(rig, 0,
		   BYTES(0x20, (uint8_t)(port << 4), (uint8_t)(address >> 8), (uint8_t)address,
			 count));
}

static int read_edid(struct rig *rig, uint8_t port)
{
	return ask(rig, 0, BYTES(0x22, (uint8_t)(port << 4 | 1), 0x50, 1, 0, 0x10, 0x50, 128));
}

/* A hub whose port 3 holds that base with one rule. */
static struct rig *hub_with(const char *base, const char *rule)
{
	char setting[] = "port.3=/tmp/dpsink-port-XXXXXX";
	char *path = strchr(setting, '/');
	FILE *file = fdopen(mkstemp(path), "w");

	fprintf(file, "[panel]\nbase = %s\n[fault]\nown = %s\n", base, rule);
	ck_assert_int_eq(fclose(file), 0);

	struct rig *rig = rig_new(HUB, setting);

	unlink(path);
	return rig;
}

START_TEST(an_address_chooses_the_remote_request)
{
	struct rig *rig = rig_new(HUB, "fault.a=on=remote-dpcd-read address=0x202 do=nack count=1",
				  "fault.b=on=remote-i2c-read address=0x37 do=silence");

	ck_assert_int_eq(read_remote(rig, 1, 0x000, 16), ACK);
	ck_assert_int_eq(read_remote(rig, 1, 0x200, 2), ACK);
	ck_assert_int_eq(read_remote(rig, 1, 0x200, 3), BAD_PARAM);
	ck_assert_int_eq(read_edid(rig, 1), ACK);
	ck_assert_int_eq(ask(rig, 0, BYTES(0x22, 0x10, 0x37, 1)), NO_REPLY);
}
END_TEST

START_TEST(fill_takes_an_offset_or_a_register)
{
	struct rig *rig = rig_new(HUB, "fault.a=on=remote-dpcd-read address=0x3 do=fill value=a1",
				  "fault.b=on=remote-dpcd-read address=0x202 do=fill value=b2",
				  "fault.c=on=remote-dpcd-read remote=0x1 do=fill value=c3");

	ck_assert_int_eq(read_remote(rig, 2, 0x200, 4), ACK);
	assert_reply(BYTES(0x20, 2, 4, 0xa1, 0x00, 0xb2, 0x00));
	ck_assert_int_eq(read_remote(rig, 2, 0x000, 3), ACK);
	assert_reply(BYTES(0x20, 2, 3, 0xa1, 0xc3, 0x84));
}
END_TEST

START_TEST(a_ports_rule_acts_on_that_port_alone)
{
	struct rig *rig = hub_with("lm270wq1", "on=native-read address=0x1 do=defer count=1");

	ck_assert_uint_eq(rig_read(rig, 0x001), rig->sink->dpcd.bytes[1]);
	ck_assert_int_eq(read_remote(rig, 2, 0x000, 2), ACK);
	ck_assert_int_eq(read_remote(rig, 3, 0x000, 1), ACK);
	ck_assert_int_eq(read_remote(rig, 3, 0x000, 32), DEFER);
	ck_assert_int_eq(read_remote(rig, 3, 0x000, 32), ACK);
}
END_TEST

START_TEST(a_write_that_a_port_refuses_has_no_effect)
{
	struct rig *rig = hub_with("lm270wq1", "on=native-write,i2c-write do=nack");

	ck_assert_int_eq(ask(rig, 0, BYTES(0x21, 0x30, 0x01, 0x00, 1, 0x0a)), DPCD_FAIL);
	ck_assert_int_eq(read_remote(rig, 3, 0x100, 1), ACK);
	ck_assert_uint_eq(body[3], 0);
	ck_assert_int_eq(read_edid(rig, 3), I2C_NAK);
}
END_TEST

START_TEST(a_port_spoils_its_edid)
{
	struct rig *rig = hub_with("lm270wq1", "on=i2c-read address=0x50 do=flip value=0x0f");

	ck_assert_int_eq(read_edid(rig, 3), ACK);
	ck_assert_mem_eq(body, "\x22\x03\x80\x0f\xf0\xf0", 6);
}
END_TEST

START_TEST(a_nested_hub_spoils_its_own_messages)
{
	struct rig *rig = hub_with(HUB, "on=link-address do=nack");

	ck_assert_int_eq(ask(rig, 0, BYTES(0x01)), ACK);
	ck_assert_int_eq(ask(rig, 3, BYTES(0x01)), BAD_PARAM);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, an_address_chooses_the_remote_request);
	tcase_add_test(tests, fill_takes_an_offset_or_a_register);
	tcase_add_test(tests, a_ports_rule_acts_on_that_port_alone);
	tcase_add_test(tests, a_write_that_a_port_refuses_has_no_effect);
	tcase_add_test(tests, a_port_spoils_its_edid);
	tcase_add_test(tests, a_nested_hub_spoils_its_own_messages);
}
