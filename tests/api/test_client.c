/* The in-process client, and the HPD filter that every client shares. */
#include "core/base/array.h"
#include "core/emulator/emulator.h"
#include "tests/support/commands.h"
#include "tests/support/suite.h"

static struct dpsink *sink;
static struct dpsink_client *client;

static void set_up(void)
{
	struct dpsink_panel *panel = dpsink_panel_load(NULL);

	sink = dpsink_create(panel);
	dpsink_panel_free(panel);
	client = dpsink_client_attach(sink, 0, 0);
	ck_assert_int_eq(dpsink_client_wait_hpd(client, 0), DPSINK_HPD_PLUG);
}

static void tear_down(void)
{
	dpsink_client_close(client);
	dpsink_destroy(sink);
}

static void pulse(uint32_t width_us)
{
	sink_pulse_hpd(emulator_sink(sink), &(struct hpd_train){ { width_us }, 1, 1 });
}

/* The standard has a source ignore under 0.25 ms, and take over 2 ms as an unplug. */
static const struct {
	uint32_t width_us;
	enum dpsink_hpd first, second;
} pulses[] = {
	{ 249, DPSINK_HPD_NONE, DPSINK_HPD_NONE },
	{ 250, DPSINK_HPD_IRQ, DPSINK_HPD_NONE },
	{ 2000, DPSINK_HPD_IRQ, DPSINK_HPD_NONE },
	{ 2001, DPSINK_HPD_UNPLUG, DPSINK_HPD_PLUG },
};

START_TEST(a_pulse_is_judged_by_its_width)
{
	pulse(pulses[_i].width_us);
	ck_assert_int_eq(dpsink_client_wait_hpd(client, 10000), pulses[_i].first);
	ck_assert_int_eq(dpsink_client_wait_hpd(client, 10000), pulses[_i].second);
}
END_TEST

START_TEST(a_pulse_during_a_sleep_is_latched)
{
	pulse(pulses[_i].width_us);
	dpsink_client_sleep(client, 10000);
	ck_assert_int_eq(dpsink_client_wait_hpd(client, 0), pulses[_i].first);
	ck_assert_int_eq(dpsink_client_wait_hpd(client, 0), pulses[_i].second);
}
END_TEST

START_TEST(an_unplug_is_told_after_2_ms)
{
	sink_unplug(emulator_sink(sink));
	ck_assert_int_eq(dpsink_client_wait_hpd(client, DPSINK_FOREVER), DPSINK_HPD_UNPLUG);
	ck_assert_uint_eq(dpsink_client_time_us(client), 2001);
}
END_TEST

START_TEST(waiting_for_an_idle_sink_ends)
{
	ck_assert_int_eq(dpsink_client_wait_hpd(client, DPSINK_FOREVER), DPSINK_ERROR_CLOSED);
}
END_TEST

START_TEST(a_second_client_is_refused)
{
	ck_assert_ptr_null(dpsink_client_attach(sink, 0, 0));
}
END_TEST

START_TEST(an_impossible_transmitter_is_refused)
{
	ck_assert_int_eq(dpsink_client_report_tx(client, 2700, 5, DPSINK_PATTERN_TPS1, NULL),
			 DPSINK_ERROR_INPUT);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, set_up, tear_down);
	tcase_add_loop_test(tests, a_pulse_is_judged_by_its_width, 0, ARRAY_SIZE(pulses));
	tcase_add_loop_test(tests, a_pulse_during_a_sleep_is_latched, 0, ARRAY_SIZE(pulses));
	tcase_add_test(tests, an_unplug_is_told_after_2_ms);
	tcase_add_test(tests, waiting_for_an_idle_sink_ends);
	tcase_add_test(tests, a_second_client_is_refused);
	tcase_add_test(tests, an_impossible_transmitter_is_refused);
}
