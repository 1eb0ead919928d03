/* Each row follows the standard's reply syntax, and what Linux's drm_dp_helper.c makes of it. */
#include "core/base/array.h"
#include "core/model/reply.h"
#include "tests/support/suite.h"

#include <string.h>

#define READ_2 { 0x90, 0x02, 0x02, 1 }, 4
#define WRITE_3 { 0x80, 0x01, 0x00, 2, 0x0a, 0x84, 0x21 }, 7
#define I2C_WRITE_3 { 0x40, 0x00, 0x50, 2, 1, 2, 3 }, 7
#define I2C_STATUS { 0x60, 0x00, 0x50 }, 3

static const struct row {
	uint8_t request[8], request_size;
	uint8_t reply[4], reply_size;
	bool is_late;
	enum outcome outcome;
	size_t done_size, heard_size;
} rows[] = {
	{ READ_2, { 0x00, 7, 7 }, 3, false, OUTCOME_DONE, 2, 2 },
	{ READ_2, { 0x00, 7 }, 2, false, OUTCOME_DONE, 1, 1 },
	{ READ_2, { 0x00, 7, 7, 7 }, 4, false, OUTCOME_INVALID, 3, 0 },
	{ READ_2, { 0x00, 7, 7 }, 3, true, OUTCOME_NO_REPLY, 2, 0 },
	{ READ_2, { 0 }, 0, false, OUTCOME_NO_REPLY, 0, 0 },
	{ READ_2, { 0x20 }, 1, false, OUTCOME_DEFERRED, 0, 0 },
	{ READ_2, { 0x20 }, 1, true, OUTCOME_NO_REPLY, 0, 0 },
	{ READ_2, { 0x80 }, 1, false, OUTCOME_INVALID, 0, 0 },
	{ READ_2, { 0x30 }, 1, false, OUTCOME_INVALID, 0, 0 },
	{ WRITE_3, { 0x00 }, 1, false, OUTCOME_DONE, 3, 3 },
	{ WRITE_3, { 0x00 }, 1, true, OUTCOME_NO_REPLY, 3, 0 },
	{ WRITE_3, { 0x00, 3 }, 2, false, OUTCOME_DONE, 3, 3 },
	{ WRITE_3, { 0x00, 2 }, 2, false, OUTCOME_PARTIAL, 2, 0 },
	{ WRITE_3, { 0x00, 3, 0 }, 3, false, OUTCOME_INVALID, 3, 0 },
	{ WRITE_3, { 0x10, 2 }, 2, false, OUTCOME_REFUSED, 2, 0 },
	{ WRITE_3, { 0x20, 2 }, 2, false, OUTCOME_DEFERRED, 0, 0 },
	{ WRITE_3, { 0x30, 2 }, 2, false, OUTCOME_INVALID, 0, 0 },
	{ I2C_WRITE_3, { 0x00, 1 }, 2, false, OUTCOME_PARTIAL, 1, 0 },
	{ I2C_WRITE_3, { 0x40, 1 }, 2, false, OUTCOME_REFUSED, 1, 0 },
	{ I2C_WRITE_3, { 0x80 }, 1, false, OUTCOME_DEFERRED, 0, 0 },
	{ I2C_STATUS, { 0x00 }, 1, false, OUTCOME_DONE, 0, 0 },
	{ I2C_STATUS, { 0x00, 0 }, 2, false, OUTCOME_PARTIAL, 0, 0 },
};

START_TEST(a_reply_amounts_to_one_outcome)
{
	const struct row *row = &rows[_i];
	struct aux_event aux = { .reply.size = row->reply_size,
				 .late = row->is_late,
				 .request_size = row->request_size };

	memcpy(aux.request, row->request, sizeof(row->request));
	memcpy(aux.reply.bytes, row->reply, sizeof(row->reply));

	struct exchange exchange = exchange_of(&aux);

	ck_assert_ptr_null(exchange.malformed);
	ck_assert_int_eq(exchange.outcome, row->outcome);
	ck_assert_uint_eq(exchange.done_size, row->done_size);
	ck_assert_uint_eq(exchange.heard_size, row->heard_size);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_reply_amounts_to_one_outcome, 0, (int)ARRAY_SIZE(rows));
}
