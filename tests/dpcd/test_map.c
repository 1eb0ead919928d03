/* The register map's shape, and its agreement with what Linux's drm_dp.h and drivers use. */
#include "core/base/array.h"
#include "dpcd/map.h"
#include "dpcd/map_tables.h"
#include "tests/support/registers.h"
#include "tests/support/suite.h"

#include <stdbool.h>
#include <string.h>

#define ADDRESS_COUNT 0x100000U

static const struct fact {
	const char *name;
	uint32_t address;
	enum dpcd_access access;
} facts[] = {
	{ "DPCD_REV", 0x00000, DPCD_READ_ONLY },
	{ "MAX_LINK_RATE", 0x00001, DPCD_READ_ONLY },
	{ "MAX_LANE_COUNT", 0x00002, DPCD_READ_ONLY },
	{ "TRAINING_AUX_RD_INTERVAL", 0x0000e, DPCD_READ_ONLY },
	{ "SUPPORTED_LINK_RATES", 0x00010, DPCD_READ_ONLY },
	{ "MSTM_CAP", 0x00021, DPCD_READ_ONLY },
	{ "GUID", 0x00030, DPCD_READ_WRITE },
	{ "DSC_SUPPORT", 0x00060, DPCD_READ_ONLY },
	{ "PSR_SUPPORT", 0x00070, DPCD_READ_ONLY },
	{ "FEC_CAPABILITY", 0x00090, DPCD_READ_ONLY },
	{ "LINK_BW_SET", 0x00100, DPCD_READ_WRITE },
	{ "LANE_COUNT_SET", 0x00101, DPCD_READ_WRITE },
	{ "TRAINING_PATTERN_SET", 0x00102, DPCD_READ_WRITE },
	{ "TRAINING_LANE3_SET", 0x00106, DPCD_READ_WRITE },
	{ "MAIN_LINK_CHANNEL_CODING_SET", 0x00108, DPCD_READ_WRITE },
	{ "MSTM_CTRL", 0x00111, DPCD_READ_WRITE },
	{ "LINK_RATE_SET", 0x00115, DPCD_READ_WRITE },
	{ "DSC_ENABLE", 0x00160, DPCD_READ_WRITE },
	{ "PAYLOAD_ALLOCATE_SET", 0x001c0, DPCD_READ_WRITE },
	{ "SINK_COUNT", 0x00200, DPCD_READ_ONLY },
	{ "DEVICE_SERVICE_IRQ_VECTOR", 0x00201, DPCD_WRITE_1_CLEARS },
	{ "LANE0_1_STATUS", 0x00202, DPCD_READ_ONLY },
	{ "LANE_ALIGN_STATUS_UPDATED", 0x00204, DPCD_READ_ONLY },
	{ "ADJUST_REQUEST_LANE2_3", 0x00207, DPCD_READ_ONLY },
	{ "TEST_REQUEST", 0x00218, DPCD_READ_ONLY },
	{ "TEST_RESPONSE", 0x00260, DPCD_READ_WRITE },
	{ "PAYLOAD_TABLE_UPDATE_STATUS", 0x002c0, DPCD_WRITE_1_CLEARS },
	{ "SOURCE_OUI", 0x00300, DPCD_READ_WRITE },
	{ "SINK_OUI", 0x00400, DPCD_READ_ONLY },
	{ "BRANCH_OUI", 0x00500, DPCD_READ_ONLY },
	{ "SET_POWER", 0x00600, DPCD_READ_WRITE },
	{ "EDP_DPCD_REV", 0x00700, DPCD_READ_ONLY },
	{ "EDP_BACKLIGHT_BRIGHTNESS_MSB", 0x00722, DPCD_READ_WRITE },
	{ "SINK_COUNT_ESI", 0x02002, DPCD_READ_ONLY },
	{ "LINK_SERVICE_IRQ_VECTOR_ESI0", 0x02005, DPCD_WRITE_1_CLEARS },
	{ "LANE0_1_STATUS_ESI", 0x0200c, DPCD_READ_ONLY },
	{ "DPRX_FEATURE_ENUMERATION_LIST", 0x02210, DPCD_READ_ONLY },
	{ "AUX_HDCP_BCAPS", 0x68028, DPCD_READ_ONLY },
	{ "PHY_REPEATER_CNT", 0xf0002, DPCD_READ_ONLY },
	{ "PHY_REPEATER_MODE", 0xf0003, DPCD_READ_WRITE },
	{ "TRAINING_PATTERN_SET_PHY_REPEATER1", 0xf0010, DPCD_READ_WRITE },
	{ "LANE0_1_STATUS_PHY_REPEATER1", 0xf0030, DPCD_READ_ONLY },
};

START_TEST(a_register_is_where_drivers_expect_it)
{
	const struct dpcd_register *found = dpcd_find(facts[_i].address);

	ck_assert_msg(found, "%s is missing", facts[_i].name);
	ck_assert_str_eq(found->name, facts[_i].name);
	ck_assert_uint_eq(found->address, facts[_i].address);
	ck_assert_int_eq(dpcd_access_of(facts[_i].address), facts[_i].access);
}
END_TEST

START_TEST(registers_are_in_order_and_do_not_overlap)
{
	uint32_t end = 0;

	for (size_t i = 0; dpcd_register_at(i); i++) {
		const struct dpcd_register *entry = dpcd_register_at(i);

		ck_assert_msg(entry->address >= end && entry->size, "%s is misplaced", entry->name);
		end = entry->address + entry->size;
	}
	ck_assert(end > 0 && end <= ADDRESS_COUNT);
}
END_TEST

START_TEST(the_search_agrees_with_a_walk_at_every_address)
{
	size_t index = 0;
	const struct dpcd_register *next = dpcd_register_at(0);

	for (uint32_t address = 0; address <= ADDRESS_COUNT; address++) {
		if (next && address == next->address + next->size)
			next = dpcd_register_at(++index);
		if (dpcd_find(address) != (next && address >= next->address ? next : NULL))
			ck_abort_msg("wrong at %05xh", address);
	}
	ck_assert_ptr_null(next);
	ck_assert_int_eq(dpcd_access_of(ADDRESS_COUNT - 1), DPCD_UNIMPLEMENTED);
}
END_TEST

START_TEST(no_two_registers_share_a_name)
{
	for (size_t i = 0; dpcd_register_at(i); i++) {
		const char *name = dpcd_register_at(i)->name;

		for (size_t j = 0; j < i; j++) {
			if (strcmp(name, dpcd_register_at(j)->name) == 0)
				ck_abort_msg("%s comes twice", name);
		}
	}
}
END_TEST

START_TEST(fields_have_bits_of_their_own)
{
	for (size_t i = 0; dpcd_register_at(i); i++) {
		const struct dpcd_register *entry = dpcd_register_at(i);
		unsigned taken = 0;

		for (const struct dpcd_field *field = entry->fields; field && field->format;
		     field++) {
			bool is_whole = field->format == DPCD_FORMAT_OUI ||
					field->format == DPCD_FORMAT_TEXT;
			/* A flag lies in the first byte, which is a pair's high one. */
			unsigned mask =
				field->format == DPCD_FORMAT_PAIR ? field->mask >> 8U : field->mask;

			ck_assert_msg(is_whole || (mask && !(mask & taken)),
				      "%s has a bad mask, %xh", entry->name, field->mask);
			taken |= mask;
		}
	}
}
END_TEST

START_TEST(the_esi_block_mirrors_only_the_status)
{
	static const uint32_t pairs[][2] = {
		{ 0x2002, 0x200 }, { 0x2003, 0x201 }, { 0x2004, 0x2004 }, { 0x200b, 0x200b },
		{ 0x200c, 0x202 }, { 0x200f, 0x205 }, { 0x2010, 0x2010 }, { 0x202, 0x202 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++)
		ck_assert_uint_eq(dpcd_mirrored(pairs[i][0]), pairs[i][1]);
}
END_TEST

START_TEST(a_range_has_the_access_of_each_of_its_addresses)
{
	static uint8_t expected[ADDRESS_COUNT + 16];
	uint8_t access[16];

	for (uint32_t address = 0; address < sizeof(expected); address++)
		expected[address] = (uint8_t)dpcd_access_of(address);
	for (uint32_t address = 0; address < ADDRESS_COUNT; address++) {
		dpcd_access_of_range(address, access, sizeof(access));
		if (memcmp(access, expected + address, sizeof(access)) != 0)
			ck_abort_msg("the range at %05xh differs", address);
	}
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_register_is_where_drivers_expect_it, 0, ARRAY_SIZE(facts));
	tcase_add_test(tests, registers_are_in_order_and_do_not_overlap);
	tcase_add_test(tests, the_search_agrees_with_a_walk_at_every_address);
	tcase_add_test(tests, a_range_has_the_access_of_each_of_its_addresses);
	tcase_add_test(tests, no_two_registers_share_a_name);
	tcase_add_test(tests, fields_have_bits_of_their_own);
	tcase_add_test(tests, the_esi_block_mirrors_only_the_status);
}
