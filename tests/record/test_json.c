#include "core/base/array.h"
#include "core/record/trace/json.h"
#include "tests/support/suite.h"

#include <string.h>

/* Static, so that padding is zero. Every member differs from zero and from its neighbours. */
static const struct dpsink_event events[] = {
	{ 1ULL << 40, DPSINK_EVENT_AUX, 1,
	  .aux = { { 300, 2, { 0x10, 0xff } }, 1, 1, 3, { 0x90, 1, 2 } } },
	{ 1, DPSINK_EVENT_AUX, .aux = { .late = 0 } },
	{ 2, DPSINK_EVENT_PINS, .pins = 3 },
	{ 3, DPSINK_EVENT_LINK,
	  .link = { 810000, 2, 4, 3, 1, { 1, 2, 3, 4 }, { 5, 6, 7, 8 }, { 9, 10, 11, 12 } } },
	{ 4, DPSINK_EVENT_POWER, .power = POWER_D3_AUX_ON },
	{ 5, DPSINK_EVENT_MILESTONE, .milestone = MILESTONE_VIDEO_OFF },
	{ 6, DPSINK_EVENT_PANEL, .panel = { { 100000, 200000, 300000 }, 3 } },
	{ 7, DPSINK_EVENT_SOURCE, .source = { 1, 7, 3200 } },
	{ 8, DPSINK_EVENT_TX, .tx = { 2700, 4, 2, { 5, 6, 7, 8 } } },
	{ 9, DPSINK_EVENT_VIDEO,
	  .video = { { { 241500, 2560, 2720, 1440, 1481 }, 24, 8, 1, 2 }, VIDEO_FAIL_SAFE } },
	{ 10, DPSINK_EVENT_RAILS, .rails = 5 },
	{ 10, DPSINK_EVENT_BACKLIGHT,
	  .backlight = { 199, 2049, 4095, BACKLIGHT_SWITCH_AUX, 1, 2, 12 } },
	{ 10, DPSINK_EVENT_PSR, .psr = { PSR_ACTIVE, 5 } },
};

START_TEST(an_event_comes_back_unchanged)
{
	json_t *object = event_to_json(&events[_i], NULL);
	struct dpsink_event event;

	ck_assert_int_eq(event_from_json(object, &event), DPSINK_OK);
	ck_assert_mem_eq(&event, &events[_i], sizeof(event));
	json_decref(object);
}
END_TEST

START_TEST(text_stays_text)
{
	struct dpsink_event event = { .type = DPSINK_EVENT_FINDING,
				      .finding = { "id", "\"\n€\xff\xe2\x82", "mend",
						   SEVERITY_ERROR } };
	json_t *object = event_to_json(&event, NULL);

	ck_assert_int_eq(event_from_json(object, &event), DPSINK_OK);
	ck_assert_str_eq(event.finding.id, "id");
	ck_assert_str_eq(event.finding.text, "\"\n€\ufffd\ufffd\ufffd");
	ck_assert_str_eq(event.finding.mend, "mend");
	ck_assert_uint_eq(event.finding.severity, SEVERITY_ERROR);
	json_decref(object);
}
END_TEST

START_TEST(a_number_that_does_not_fit_is_refused)
{
	json_t *object = event_to_json(&events[0], NULL);
	struct dpsink_event event;

	json_object_set_new(object, "turnaround_us", json_integer(65536));
	ck_assert_int_eq(event_from_json(object, &event), DPSINK_ERROR_INPUT);
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "turnaround_us"));
	json_decref(object);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, an_event_comes_back_unchanged, 0, ARRAY_SIZE(events));
	tcase_add_test(tests, text_stays_text);
	tcase_add_test(tests, a_number_that_does_not_fit_is_refused);
}
