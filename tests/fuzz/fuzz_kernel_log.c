/* What the kernel-log reader finds does not depend on how the bytes are split into pieces. */
#include "core/import/kernel_log.h"
#include "tests/fuzz/support/fuzz.h"

static void mix(uint64_t *digest, uint64_t value)
{
	*digest = (*digest ^ value) * UINT64_C(0x100000001b3);
}

static int take_record(void *digest, const struct log_record *record)
{
	const uint64_t fields[] = {
		record->kind,    record->line,    record->channel,         record->has_time,
		record->time_us, record->address, record->time_is_precise, (uint64_t)record->result,
		record->size,
	};

	fuzz_require(record->address <= 0xfffff, "an address has 20 bits");
	fuzz_require(record->size <= LOG_RECORD_DATA_MAX, "the bytes fit the record");
	fuzz_require(record->size == 0 || (int)record->size <= record->result,
		     "no more bytes are shown than were moved");
	for (size_t i = 0; i < sizeof(fields) / sizeof(fields[0]); i++)
		mix(digest, fields[i]);
	for (size_t i = 0; i < record->size; i++)
		mix(digest, record->data[i]);
	return 0;
}

static uint64_t digest_of(const uint8_t *data, size_t size, size_t piece)
{
	uint64_t digest = 1;
	uint64_t first_line;
	size_t index;
	struct kernel_log *log = kernel_log_open(take_record, &digest);

	fuzz_require(log != NULL, "the reader opens");
	for (size_t i = 0; i < size; i += piece)
		if (kernel_log_feed(log, data + i, size - i < piece ? size - i : piece) != 0)
			break;
	mix(&digest, (uint64_t)kernel_log_finish(log));
	mix(&digest, kernel_log_damaged(log, &first_line));
	mix(&digest, first_line);
	mix(&digest, (uint64_t)kernel_log_choose(log, NULL, &index));
	for (size_t i = 0; kernel_log_channel(log, i); i++)
		for (const char *at = kernel_log_channel(log, i)->name; *at; at++) {
			fuzz_require(*at >= ' ' && *at <= '~', "a channel's name is printable");
			mix(&digest, (uint64_t)*at);
		}
	kernel_log_close(log);
	return digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint64_t whole = digest_of(data, size, size);

	fuzz_require(digest_of(data, size, 1) == whole, "single bytes read as the whole does");
	fuzz_require(digest_of(data, size, 2 + size % 61) == whole,
		     "pieces read as the whole does");
	return 0;
}
