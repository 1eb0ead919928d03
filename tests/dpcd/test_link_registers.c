/* The expected values are those of the DisplayPort standard's register descriptions. */
#include "core/base/array.h"
#include "dpcd/link.h"
#include "tests/support/suite.h"

/* 1.62 and 4.32 Gbit/s, in units of 200 kHz. */
static const uint8_t table[DPCD_RATE_TABLE_SIZE] = { 0xa4, 0x1f, 0x60, 0x54 };

static const struct {
	struct dpcd_rate_registers registers;
	uint32_t mbps;
} rates[] = {
	{ { 0x14, 1, 1, table }, 5400 },
	{ { 0x01, 2, 0, table }, 10000 },
	{ { 0x04, 2, 0, table }, 13500 },
	{ { 0x02, 2, 0, table }, 20000 },
	{ { 0x14, 2, 0, table }, 0 },
	{ { 0x02, 1, 0, table }, 540 },
	{ { 0x02, DPCD_UNKNOWN, 0, table }, 20000 },
	{ { 0x1e, DPCD_UNKNOWN, 0, table }, 8100 },
	{ { 0x00, 1, 0x11, table }, 4320 },
	{ { DPCD_UNKNOWN, DPCD_UNKNOWN, 0, table }, 1620 },
	{ { DPCD_UNKNOWN, 2, 0, table }, 0 },
	{ { 0x00, 1, DPCD_UNKNOWN, table }, 0 },
	{ { 0x00, 1, 0, NULL }, 0 },
};

START_TEST(the_registers_select_a_rate)
{
	ck_assert_uint_eq(dpcd_rate_mbps(rates[_i].registers), rates[_i].mbps);
}
END_TEST

START_TEST(a_pattern_depends_on_the_coding)
{
	ck_assert_uint_eq(dpcd_pattern(0x23, false), 3);
	ck_assert_uint_eq(dpcd_pattern(0x07, false), 4);
	ck_assert_uint_eq(dpcd_pattern(0x09, false), 1);
	ck_assert_uint_eq(dpcd_pattern(0x02, true), 2);
	ck_assert_uint_eq(dpcd_pattern(0x03, true), LINK_PATTERN_CDS);
	ck_assert_uint_eq(dpcd_pattern(0x07, true), 0);
}
END_TEST

START_TEST(read_intervals_have_their_units)
{
	ck_assert_uint_eq(dpcd_read_interval_us(0, true), 100);
	ck_assert_uint_eq(dpcd_read_interval_us(4, false), 16000);
	ck_assert_uint_eq(dpcd_read_interval_us(5, false), 400);
	ck_assert_uint_eq(dpcd_uhbr_read_interval_us(0x02), 6000);
	ck_assert_uint_eq(dpcd_uhbr_read_interval_us(0x82), 3000);
}
END_TEST

static const struct {
	uint32_t address;
	unsigned hop, offset;
} places[] = {
	{ 0x00102, 0, HOP_PATTERN },   { 0x00106, 0, HOP_DRIVE + 3 },
	{ 0x00204, 0, HOP_ALIGNMENT }, { 0x00207, 0, HOP_REQUEST + 1 },
	{ 0xf0030, 1, HOP_STATUS },    { 0xf0083, 2, HOP_REQUEST },
};

START_TEST(each_hop_has_its_own_registers)
{
	struct dpcd_hop_place place = dpcd_hop_place_of(places[_i].address);

	ck_assert_uint_eq(place.hop, places[_i].hop);
	ck_assert_uint_eq(place.offset, places[_i].offset);
	ck_assert_uint_eq(dpcd_hop_address(place.hop, place.offset), places[_i].address);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, the_registers_select_a_rate, 0, ARRAY_SIZE(rates));
	tcase_add_test(tests, a_pattern_depends_on_the_coding);
	tcase_add_test(tests, read_intervals_have_their_units);
	tcase_add_loop_test(tests, each_hop_has_its_own_registers, 0, ARRAY_SIZE(places));
}
