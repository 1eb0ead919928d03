/* The sparse store of register values. */
#include "dpcd/map.h"
#include "dpcd/store.h"
#include "tests/support/registers.h"
#include "tests/support/suite.h"

#include <string.h>

static struct dpcd_store store;

/* Over bytes that are not zero, as on the heap. */
static void clear(void)
{
	memset(&store, 0xa5, sizeof(store));
	dpcd_store_clear(&store);
}

static void use_pages_until(unsigned page_count)
{
	for (uint32_t address = 0x40000; store.page_count < page_count; address += DPCD_PAGE_SIZE)
		ck_assert(dpcd_store_set(&store, address, 1));
}

START_TEST(a_write_spans_pages_and_the_rest_reads_as_zero)
{
	uint8_t data[4];
	clear();
	ck_assert(dpcd_store_write(&store, 0x680ff, (const uint8_t[]){ 1, 2 }, 2));
	dpcd_store_read(&store, 0x680fe, data, sizeof(data));
	ck_assert_mem_eq(data, "\x00\x01\x02\x00", 4);
	ck_assert_uint_eq(dpcd_store_get(&store, 0x780ff), 0);
	ck_assert_uint_eq(dpcd_store_get(&store, 0x000ff), 0);
}
END_TEST

START_TEST(nothing_is_stored_past_the_last_address)
{
	clear();
	ck_assert(!dpcd_store_set(&store, 0x100000, 1));
	ck_assert(!dpcd_store_write(&store, 0xfffff, (const uint8_t[]){ 1, 2 }, 2));
	ck_assert_uint_eq(dpcd_store_get(&store, 0xfffff), 0);
	ck_assert(dpcd_store_set(&store, 0xfffff, 1));
}
END_TEST

START_TEST(a_write_that_does_not_fit_stores_nothing)
{
	clear();
	use_pages_until(DPCD_PAGES_MAX - 1);
	ck_assert(!dpcd_store_write(&store, 0x680ff, (const uint8_t[]){ 1, 2 }, 2));
	ck_assert_uint_eq(dpcd_store_get(&store, 0x680ff), 0);
	ck_assert(dpcd_store_set(&store, 0x680ff, 1));
	ck_assert(!dpcd_store_set(&store, 0x68100, 1));
}
END_TEST

START_TEST(a_full_store_has_room_for_every_writable_register)
{
	const struct dpcd_register *reg;
	dpcd_store_init(&store);
	use_pages_until(DPCD_PAGES_MAX);
	for (size_t index = 0; (reg = dpcd_register_at(index)); index++)
		ck_assert(reg->access == DPCD_READ_ONLY ||
			  dpcd_store_set(&store, reg->address + reg->size - 1, 1));
}
END_TEST

START_TEST(pages_with_one_hint_are_kept_apart)
{
	dpcd_store_clear(&store);
	for (uint8_t i = 1; i <= 4; i++)
		ck_assert(dpcd_store_set(&store, i * 0x4100U, i));
	for (uint8_t i = 1; i <= 5; i++)
		ck_assert_uint_eq(dpcd_store_get(&store, i * 0x4100U), i % 5U);
}
END_TEST

START_TEST(a_copy_replaces_all_that_was_there)
{
	struct dpcd_store copy;
	clear();
	dpcd_store_clear(&copy);
	ck_assert(dpcd_store_set(&store, 0x68000, 1) && dpcd_store_set(&copy, 0x78000, 2));
	dpcd_store_copy(&copy, &store);
	ck_assert_uint_eq(dpcd_store_get(&copy, 0x68000), 1);
	ck_assert_uint_eq(dpcd_store_get(&copy, 0x78000), 0);
}
END_TEST

START_TEST(reverting_undoes_every_kind_of_write)
{
	static struct dpcd_store original;

	dpcd_store_init(&original);
	dpcd_store_copy(&store, &original);
	store.bytes[0x00600] = 2;
	ck_assert(dpcd_store_set(&store, 0x68007, 1) && dpcd_store_set(&store, 0x40000, 1));
	/* The two stores now keep this page in different places. */
	ck_assert(dpcd_store_set(&store, 0x50000, 3) && dpcd_store_set(&original, 0x50000, 3));
	dpcd_store_revert(&store, &original);
	ck_assert_uint_eq(dpcd_store_get(&store, 0x00600), 1);
	ck_assert_uint_eq(dpcd_store_get(&store, 0x68007), 0);
	ck_assert_uint_eq(dpcd_store_get(&store, 0x40000), 0);
	ck_assert_uint_eq(dpcd_store_get(&store, 0x50000), 3);
}
END_TEST

START_TEST(reverting_the_writable_leaves_every_other_address_alone)
{
	static struct dpcd_store original;
	size_t wrong = 0;

	dpcd_store_init(&original);
	memset(original.bytes, 0x22, sizeof(original.bytes));
	dpcd_store_copy(&store, &original);
	for (size_t page = 0; page < store.page_count; page++)
		memset(dpcd_store_page(&store, store.page_numbers[page] * DPCD_PAGE_SIZE), 0x11,
		       DPCD_PAGE_SIZE);
	dpcd_store_revert_writable(&store, &original);
	for (uint32_t address = 0; address <= 0xfffff; address++) {
		enum dpcd_access access = dpcd_access_of(address);

		wrong += (dpcd_store_get(&store, address) == 0x22) !=
			 (access == DPCD_READ_WRITE || access == DPCD_WRITE_1_CLEARS);
	}
	ck_assert_uint_eq(wrong, 0);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, reverting_undoes_every_kind_of_write);
	tcase_add_test(tests, reverting_the_writable_leaves_every_other_address_alone);
	tcase_add_test(tests, a_write_spans_pages_and_the_rest_reads_as_zero);
	tcase_add_test(tests, nothing_is_stored_past_the_last_address);
	tcase_add_test(tests, a_write_that_does_not_fit_stores_nothing);
	tcase_add_test(tests, a_full_store_has_room_for_every_writable_register);
	tcase_add_test(tests, pages_with_one_hint_are_kept_apart);
	tcase_add_test(tests, a_copy_replaces_all_that_was_there);
}
