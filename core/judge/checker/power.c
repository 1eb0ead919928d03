/* The checks on a panel's sequence of supply, video and backlight. They need reported rails, or a
 * backlight that is switched over AUX. */
#include "core/judge/checker/state.h"

void power_forget_source(struct checker *checker)
{
	struct power_checks *power = &checker->power;

	power->rails = 0;
	power->is_lit &= power->is_switched_by_aux;
	power->acted_us = TIME_NEVER;
	power->video_on_us = TIME_NEVER;
	power->video_off_us = TIME_NEVER;
	power->backlight_off_us = TIME_NEVER;
	power->supply_off_us = TIME_NEVER;
}

/* An edge of VIDEO_ON at this very time is the source's own doing. */
void power_note_act(struct checker *checker)
{
	checker->power.acted_us = checker->now_us;
	checker->power.video_is_new = true;
}

static bool is_within(const struct checker *checker, uint64_t since_us, uint64_t duration_us)
{
	return since_us != TIME_NEVER && checker->now_us - since_us < duration_us;
}

static void check_gap(struct checker *checker, enum check_index check, uint64_t since_us,
		      uint32_t least_us, const char *step, const char *earlier_step)
{
	if (is_within(checker, since_us, least_us))
		checker_report(checker, check, "%s %g ms after %s, and the panel needs %g ms", step,
			       in_ms(checker->now_us - since_us), earlier_step, in_ms(least_us));
}

static void on_video_off(struct checker *checker)
{
	struct power_checks *power = &checker->power;
	uint32_t least_us = power->limits.backlight_to_video_off_us;

	power->video_off_us = checker->now_us;
	if (power->is_lit)
		duty_begin(checker, DUTY_DARKEN);
	if (power->acted_us != checker->now_us || checker->hpd.is_low || least_us == 0)
		return;
	if (power->is_lit)
		checker_report(checker, CHECK_VIDEO_OFF_TOO_EARLY,
			       "the video stopped with the backlight still on");
	else
		check_gap(checker, CHECK_VIDEO_OFF_TOO_EARLY, power->backlight_off_us, least_us,
			  "the video stopped", "the backlight went off");
}

void power_check_pins(struct checker *checker, const struct dpsink_event *event)
{
	struct power_checks *power = &checker->power;
	bool was_on = power->video_is_on;

	power->video_is_on = (event->pins & DPSINK_PIN_VIDEO_ON) || power->self_refreshes;
	power->video_is_off = !power->video_is_on;
	if (event->incidental)
		return;
	if (was_on && power->video_is_off)
		on_video_off(checker);
	if (power->video_is_off || checker->hpd.is_low)
		power->backlight_off_us = TIME_NEVER;
	if (was_on || power->video_is_off)
		return;
	duty_end(checker, DUTY_DARKEN);
	/* A dip that the sink caused may have been too short for the source to see. */
	if (power->video_is_new)
		power->video_on_us = checker->now_us;
	power->video_is_new = false;
}

static void on_backlight_on(struct checker *checker)
{
	const struct power_checks *power = &checker->power;

	if (power->video_is_on)
		check_gap(checker, CHECK_BACKLIGHT_TOO_EARLY, power->video_on_us,
			  power->limits.video_to_backlight_us, "the backlight came on",
			  "VIDEO_ON rose");
	else if (is_within(checker, power->video_off_us, duty_limit_us(checker, DUTY_DARKEN)))
		duty_begin(checker, DUTY_DARKEN);
	else if (power->video_is_off)
		checker_report(checker, CHECK_BACKLIGHT_WITHOUT_VIDEO,
			       "the backlight came on while VIDEO_ON was low");
}

static void set_lit(struct checker *checker, bool is_lit)
{
	struct power_checks *power = &checker->power;
	bool was_lit = power->is_lit;

	power->is_lit = is_lit;
	if (is_lit && !was_lit)
		on_backlight_on(checker);
	if (!is_lit && was_lit) {
		duty_end(checker, DUTY_DARKEN);
		power->backlight_off_us =
			power->video_is_on && !checker->hpd.is_low ? checker->now_us : TIME_NEVER;
	}
}

void power_check_backlight(struct checker *checker, const struct dpsink_event *event)
{
	struct power_checks *power = &checker->power;

	power->is_switched_by_aux = event->backlight.switched_by == BACKLIGHT_SWITCH_AUX;

	bool is_lit = power->is_switched_by_aux ? event->backlight.lit
						: power->rails & DPSINK_RAIL_BACKLIGHT;

	if (event->incidental)
		power->is_lit = is_lit;
	else
		set_lit(checker, is_lit);
}

/* This event precedes the edge of VIDEO_ON on entry and on a sound exit. Other exits have none. */
void power_check_psr(struct checker *checker, const struct dpsink_event *event)
{
	struct power_checks *power = &checker->power;
	bool did_self_refresh = power->self_refreshes;

	power->self_refreshes = event->psr.phase == PSR_ACTIVE;
	if (did_self_refresh && !power->self_refreshes &&
	    (event->psr.phase != PSR_INACTIVE || event->incidental))
		power_check_pins(checker,
				 &(struct dpsink_event){ .incidental = event->incidental });
}

void power_check_rails(struct checker *checker, unsigned rails)
{
	struct power_checks *power = &checker->power;
	unsigned risen = rails & ~(unsigned)power->rails;
	unsigned fallen = power->rails & ~rails;

	power->rails = (uint8_t)rails;
	if ((risen | fallen) & ~(unsigned)DPSINK_RAIL_BACKLIGHT)
		power_note_act(checker);
	if (fallen & DPSINK_RAIL_VLCD)
		power->supply_off_us = checker->now_us;
	if (risen & DPSINK_RAIL_VLCD)
		check_gap(checker, CHECK_POWER_OFF_TIME, power->supply_off_us, power->limits.off_us,
			  "VLCD came on", "it went off");
	if (!power->is_switched_by_aux)
		set_lit(checker, rails & DPSINK_RAIL_BACKLIGHT);
}
