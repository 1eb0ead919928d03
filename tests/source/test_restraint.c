/* What the reference source must leave alone. Addresses and bits are drm_dp.h's. */
#include "core/sink/sink.h"
#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

static unsigned extended_reads, requests_while_low;
static bool was_low; /* When the last request ended */

/* NOLINTNEXTLINE(readability-non-const-parameter): it is a reply_spoiler */
static int watch(const uint8_t *request, uint8_t *reply, int size)
{
	(void)reply;
	extended_reads += request[0] == 0x90 && request[1] == 0x22 && request[2] == 0x00;

	bool is_low = !(dpsink_pins(source_rig.sink) & DPSINK_PIN_HPD);

	requests_while_low += was_low && is_low;
	was_low = is_low;
	return size;
}

/* Bit 7 of 0000Eh says that 02200h holds the true capabilities. */
START_TEST(extended_capabilities_are_read_only_where_they_are_offered)
{
	source_rig_start(_i ? "dp14-4k" : "lm270wq1", "");
	source_rig.spoil = watch;
	source_rig_bring_up();
	ck_assert_uint_eq(source_rig_peek(0x0e) >> 7, (unsigned)_i);
	ck_assert_uint_eq(extended_reads, (unsigned)_i);
}
END_TEST

static void pulse(struct sink *sink)
{
	sink_irq(sink, 1000);
}

/* Until HPD rises again, a pulse cannot be told from an unplug. One request may be under way. */
START_TEST(no_request_begins_while_hpd_is_low)
{
	for (uint32_t time_us = 30500; time_us < 38000; time_us += 500) {
		source_rig_start("lm270wq1", "");
		source_rig.spoil = watch;
		source_rig_after(time_us, pulse);
		source_rig_bring_up();
		ck_assert_msg(requests_while_low == 0, "in a pulse at %u us", time_us);
	}
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, extended_capabilities_are_read_only_where_they_are_offered, 0,
			    2);
	tcase_add_test(tests, no_request_begins_while_hpd_is_low);
}
