#include "dpcd/store.h"

#include "dpcd/map.h"
#include "dpcd/registers.h"

#include <string.h>

/* A Cortex-M0+ copies aligned blocks of this size inline, and faster than memcpy(). */
#define COPY_BLOCK_SIZE 32U
#define ROW_SIZE 16U
#define WORD_ALIGNED(bytes) __builtin_assume_aligned(bytes, sizeof(uint32_t))

_Static_assert(DPCD_PAGES_MAX <= 32, "changed_pages has a bit for each page");

static size_t hash(uint32_t page_number)
{
	return (page_number ^ page_number / DPCD_HINTS) % DPCD_HINTS;
}

/* Where an address lies in `bytes`; a page that is not there is reported at page_count. */
static size_t locate(const struct dpcd_store *store, uint32_t address)
{
	if (address < DPCD_LOW_SIZE)
		return address;

	uint32_t number = address / DPCD_PAGE_SIZE;
	size_t page = store->hints[hash(number)];

	while (page >= DPCD_LOW_PAGES && store->page_numbers[page] != number)
		page--;
	if (page < DPCD_LOW_PAGES)
		page = store->page_count;
	return page * DPCD_PAGE_SIZE + address % DPCD_PAGE_SIZE;
}

static size_t used_size(const struct dpcd_store *store)
{
	return (size_t)store->page_count * DPCD_PAGE_SIZE;
}

static bool is_stored(const struct dpcd_store *store, uint32_t address)
{
	return locate(store, address) < used_size(store);
}

void dpcd_store_clear(struct dpcd_store *store)
{
	store->page_count = DPCD_LOW_PAGES;
	store->changed_pages = 0;
	memset(store->hints, 0, sizeof(store->hints));
	for (uint16_t page = 0; page < DPCD_PAGES_MAX; page++)
		store->page_numbers[page] = page < DPCD_LOW_PAGES ? page : 0;
	memset(store->bytes, 0, used_size(store));
}

/* How many of the bytes lie in the first one's page. */
static size_t part_in_page(uint32_t address, size_t size)
{
	size_t room = DPCD_PAGE_SIZE - address % DPCD_PAGE_SIZE;

	return size < room ? size : room;
}

/* Where a byte is kept, in a new page if need be. NULL if there can be no such page. */
static uint8_t *reserve(struct dpcd_store *store, uint32_t address)
{
	size_t index = locate(store, address);

	if (index >= used_size(store)) {
		if (address > DPCD_ADDRESS_MAX || store->page_count == DPCD_PAGES_MAX)
			return NULL;
		memset(store->bytes + used_size(store), 0, DPCD_PAGE_SIZE);
		store->hints[hash(address / DPCD_PAGE_SIZE)] = (uint8_t)store->page_count;
		store->page_numbers[store->page_count++] = (uint16_t)(address / DPCD_PAGE_SIZE);
	}
	store->changed_pages |= 1U << index / DPCD_PAGE_SIZE;
	return store->bytes + index;
}

static void fill(struct dpcd_store *store, uint32_t address, uint8_t value, size_t size)
{
	for (size_t count; size > 0; address += (uint32_t)count, size -= count) {
		uint8_t *bytes = reserve(store, address);

		count = part_in_page(address, size);
		if (bytes && value)
			memset(bytes, value, count);
	}
}

void dpcd_store_init(struct dpcd_store *store)
{
	const struct dpcd_register *reg;
	uint32_t reserved_end = DPCD_LOW_SIZE;
	size_t count;

	dpcd_store_clear(store);
	for (size_t area = 0; (reg = dpcd_registers_of_area(area, &count)); area++) {
		for (const struct dpcd_register *end = reg + count; reg < end; reg++) {
			if (reg->reset == 0 && (reg->access == DPCD_READ_ONLY ||
						reg->address + reg->size <= reserved_end))
				continue;
			fill(store, reg->address, reg->reset, reg->size);
			reserved_end = ((reg->address + reg->size - 1) | (DPCD_PAGE_SIZE - 1)) + 1;
		}
	}
}

static void copy_page(struct dpcd_store *to, const struct dpcd_store *from, size_t page)
{
	uint8_t *target = to->bytes + page * DPCD_PAGE_SIZE;
	const uint8_t *source = from->bytes + page * DPCD_PAGE_SIZE;

	for (size_t at = 0; at < DPCD_PAGE_SIZE; at += COPY_BLOCK_SIZE)
		memcpy(WORD_ALIGNED(target + at), WORD_ALIGNED(source + at), COPY_BLOCK_SIZE);
}

/* The low pages are also written in place, where nothing takes note. */
static uint32_t pages_in_doubt(const struct dpcd_store *store)
{
	return store->changed_pages | ((1U << DPCD_LOW_PAGES) - 1);
}

static void copy_pages(struct dpcd_store *to, const struct dpcd_store *from, uint32_t pages)
{
	memcpy(WORD_ALIGNED(to), WORD_ALIGNED(from), offsetof(struct dpcd_store, bytes));
	to->changed_pages = 0;
	for (size_t page = 0; pages && page < from->page_count; page++, pages >>= 1) {
		if (pages & 1U)
			copy_page(to, from, page);
	}
}

void dpcd_store_copy(struct dpcd_store *to, const struct dpcd_store *from)
{
	copy_pages(to, from, UINT32_MAX);
}

void dpcd_store_revert(struct dpcd_store *copy, const struct dpcd_store *original)
{
	copy_pages(copy, original, pages_in_doubt(copy));
}

/* By words, because the adapter's memcmp() goes by bytes. */
static bool rows_differ(const uint8_t *a, const uint8_t *b)
{
	size_t difference = 0;

	for (size_t at = 0; at < ROW_SIZE; at += sizeof(size_t)) {
		size_t word_a, word_b;

		memcpy(&word_a, WORD_ALIGNED(a + at), sizeof(word_a));
		memcpy(&word_b, WORD_ALIGNED(b + at), sizeof(word_b));
		difference |= word_a ^ word_b;
	}
	return difference;
}

static void copy_writable_row(uint8_t *to, const uint8_t *from, uint32_t address)
{
	uint8_t access[ROW_SIZE];

	dpcd_access_of_range(address, access, ROW_SIZE);
	for (size_t i = 0; i < ROW_SIZE; i++) {
		if (access[i] == DPCD_READ_WRITE || access[i] == DPCD_WRITE_1_CLEARS)
			to[i] = from[i];
	}
}

/* Few rows differ, and comparing them all is much quicker than walking the map. */
void dpcd_store_revert_writable(struct dpcd_store *copy, const struct dpcd_store *original)
{
	uint32_t pages = pages_in_doubt(copy);

	for (size_t page = 0; pages; page++, pages >>= 1) {
		uint32_t address = copy->page_numbers[page] * DPCD_PAGE_SIZE;

		if (!(pages & 1U) || !is_stored(original, address))
			continue;

		uint8_t *to = copy->bytes + page * DPCD_PAGE_SIZE;
		const uint8_t *from = original->bytes + locate(original, address);

		for (uint32_t at = 0; at < DPCD_PAGE_SIZE; at += ROW_SIZE) {
			if (rows_differ(to + at, from + at))
				copy_writable_row(to + at, from + at, address + at);
		}
	}
}

uint8_t dpcd_store_search(const struct dpcd_store *store, uint32_t address)
{
	size_t index = locate(store, address);

	return index < used_size(store) ? store->bytes[index] : 0;
}

void dpcd_store_read(const struct dpcd_store *store, uint32_t address, uint8_t *data, size_t size)
{
	/* Reads are a few bytes long, where a loop beats a call. */
	if (address < DPCD_LOW_SIZE && size <= DPCD_LOW_SIZE - address) {
		for (size_t i = 0; i < size; i++)
			data[i] = store->bytes[address + i];
		return;
	}
	for (size_t count; size > 0; address += (uint32_t)count, data += count, size -= count) {
		size_t index = locate(store, address);
		bool stored = index < used_size(store);

		count = part_in_page(address, size);
		for (size_t i = 0; i < count; i++)
			data[i] = stored ? store->bytes[index + i] : 0;
	}
}

uint8_t *dpcd_store_page(struct dpcd_store *store, uint32_t address)
{
	return reserve(store, address - address % DPCD_PAGE_SIZE);
}

bool dpcd_store_set(struct dpcd_store *store, uint32_t address, uint8_t value)
{
	uint8_t *byte = address < DPCD_LOW_SIZE ? &store->bytes[address] : reserve(store, address);

	if (byte)
		*byte = value;
	return byte;
}

static bool has_room(const struct dpcd_store *store, uint32_t first, uint32_t last)
{
	size_t pages = store->page_count;

	for (uint32_t page = first / DPCD_PAGE_SIZE; page <= last / DPCD_PAGE_SIZE; page++)
		pages += !is_stored(store, page * DPCD_PAGE_SIZE);
	return pages <= DPCD_PAGES_MAX;
}

bool dpcd_store_write(struct dpcd_store *store, uint32_t address, const uint8_t *data, size_t size)
{
	if (size == 0)
		return true;
	if (address > DPCD_ADDRESS_MAX || size - 1 > DPCD_ADDRESS_MAX - address ||
	    !has_room(store, address, address + (uint32_t)size - 1))
		return false;
	for (size_t count; size > 0; address += (uint32_t)count, data += count, size -= count) {
		count = part_in_page(address, size);
		memmove(reserve(store, address), data, count);
	}
	return true;
}
