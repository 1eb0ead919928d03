/* The checks on a panel's sequence of supply, video and backlight. They need reported rails, or a
 * backlight that is switched over AUX. */
#include "core/judge/checker/family.h"

static const struct check checks[] = {
	{ "backlight-without-video", SEVERITY_ERROR, "The backlight is on without valid video",
	  "Turn the backlight on only while VIDEO_ON is high, and off as soon as it falls",
	  NEEDS(REPORTS) },
	{ "power-off-time", SEVERITY_ERROR,
	  "The panel's supply returns before its off time has passed",
	  "Keep the supply off for the panel's sequence.off-time", NEEDS(REPORTS) },
	{ "backlight-too-early", SEVERITY_ERROR, "The backlight comes on too soon after the video",
	  "Wait for the panel's sequence.video-to-backlight after VIDEO_ON rises", NEEDS(REPORTS) },
	{ "video-off-too-early", SEVERITY_ERROR, "The video stops too soon after the backlight",
	  "Turn the backlight off, wait for the panel's sequence.backlight-to-video-off, "
	  "then stop the video",
	  NEEDS(REPORTS) },
	{ 0 },
};

static const struct deadline backlight_off = { "backlight-without-video", 100000,
					       "no end of the backlight", "the fall of VIDEO_ON",
					       .outlasts_unplug = true };

/* A source cannot see a fall that the sink causes. It may first serve the IRQ, and try to retrain.
 */
static const struct deadline backlight_off_at_last = {
	"backlight-without-video",  USER_SPACE_US,    "no end of the backlight",
	"the sink's loss of video", .feature = "irq", .outlasts_unplug = true
};

struct sequence_state {
	struct sequence_limits limits;
	uint8_t rails;
	bool is_switched_by_aux; /* Then the sink says whether it is lit, and not the rail */
	bool is_lit;
	bool self_refreshes;            /* Which counts as video */
	bool video_is_on, video_is_off; /* Neither, until the pins are seen */
	bool video_is_new;              /* The source has taken a step since VIDEO_ON last rose */
	const struct deadline *darken;  /* For the last fall of VIDEO_ON */
	/* Each of these may be TIME_NEVER. */
	uint64_t stepped_us, video_on_us, video_off_us, backlight_off_us, supply_off_us;
	uint64_t dropped_us; /* When the sink last made VIDEO_ON fall */
};

static void forget_source(struct checker *checker)
{
	struct sequence_state *power = STATE(checker, sequence);

	power->rails = 0;
	power->darken = &backlight_off;
	power->is_lit &= power->is_switched_by_aux;
	power->stepped_us = TIME_NEVER;
	power->dropped_us = TIME_NEVER;
	power->video_on_us = TIME_NEVER;
	power->video_off_us = TIME_NEVER;
	power->backlight_off_us = TIME_NEVER;
	power->supply_off_us = TIME_NEVER;
}

/* An edge of VIDEO_ON at this very time is the source's own doing. */
static void note_source_step(struct checker *checker)
{
	STATE(checker, sequence)->stepped_us = checker->now_us;
	STATE(checker, sequence)->video_is_new = true;
}

static bool is_within(const struct checker *checker, uint64_t since_us, uint64_t duration_us)
{
	return since_us != TIME_NEVER && checker->now_us - since_us < duration_us;
}

static void check_gap(struct checker *checker, const char *check, uint64_t since_us,
		      uint32_t least_us, const char *step, const char *earlier_step)
{
	if (is_within(checker, since_us, least_us))
		checker_report(checker, check, "%s %g ms after %s, and the panel needs %g ms", step,
			       in_ms(checker->now_us - since_us), earlier_step, in_ms(least_us));
}

/* After the sink's own loss, only a panel whose sequence ties the two is owed darkness. */
static void await_darkness(struct checker *checker)
{
	const struct sequence_state *power = STATE(checker, sequence);

	if (power->darken == &backlight_off || power->limits.video_to_backlight_us ||
	    power->limits.backlight_to_video_off_us)
		deadline_start(checker, power->darken);
}

static void on_video_off(struct checker *checker)
{
	struct sequence_state *power = STATE(checker, sequence);
	uint32_t least_us = power->limits.backlight_to_video_off_us;

	power->video_off_us = checker->now_us;
	if (power->stepped_us != checker->now_us)
		power->dropped_us = checker->now_us;
	/* A source that was told of a loss may take down a link that has since recovered. */
	power->darken = is_within(checker, power->dropped_us, AMPLE_US) ? &backlight_off_at_last
									: &backlight_off;
	if (power->is_lit)
		await_darkness(checker);
	if (power->stepped_us != checker->now_us || checker->hpd_is_low || least_us == 0)
		return;
	if (power->is_lit)
		checker_report(checker, "video-off-too-early",
			       "the video stopped with the backlight still on");
	else
		check_gap(checker, "video-off-too-early", power->backlight_off_us, least_us,
			  "the video stopped", "the backlight went off");
}

static void on_pins(struct checker *checker, const struct dpsink_event *event)
{
	struct sequence_state *power = STATE(checker, sequence);
	bool was_on = power->video_is_on;

	power->video_is_on = (event->pins & DPSINK_PIN_VIDEO_ON) || power->self_refreshes;
	power->video_is_off = !power->video_is_on;
	if (event->incidental)
		return;
	if (was_on && power->video_is_off)
		on_video_off(checker);
	if (power->video_is_off || checker->hpd_is_low)
		power->backlight_off_us = TIME_NEVER;
	if (was_on || power->video_is_off)
		return;
	deadline_stop(checker, power->darken);
	/* A dip that the sink caused may have been too short for the source to see. */
	if (power->video_is_new)
		power->video_on_us = checker->now_us;
	power->video_is_new = false;
}

static void on_backlight_on(struct checker *checker)
{
	const struct sequence_state *power = STATE(checker, sequence);

	if (power->video_is_on)
		check_gap(checker, "backlight-too-early", power->video_on_us,
			  power->limits.video_to_backlight_us, "the backlight came on",
			  "VIDEO_ON rose");
	else if (is_within(checker, power->video_off_us,
			   power->darken->limit_us + checker->slack_us))
		await_darkness(checker);
	else if (power->video_is_off)
		checker_report(checker, "backlight-without-video",
			       "the backlight came on while VIDEO_ON was low");
}

static void set_lit(struct checker *checker, bool is_lit)
{
	struct sequence_state *power = STATE(checker, sequence);
	bool was_lit = power->is_lit;

	power->is_lit = is_lit;
	if (is_lit && !was_lit)
		on_backlight_on(checker);
	if (!is_lit && was_lit) {
		deadline_stop(checker, power->darken);
		power->backlight_off_us =
			power->video_is_on && !checker->hpd_is_low ? checker->now_us : TIME_NEVER;
	}
}

static void on_backlight(struct checker *checker, const struct dpsink_event *event)
{
	struct sequence_state *power = STATE(checker, sequence);

	power->is_switched_by_aux = event->backlight.switched_by == BACKLIGHT_SWITCH_AUX;

	bool is_lit = power->is_switched_by_aux ? event->backlight.lit
						: power->rails & DPSINK_RAIL_BACKLIGHT;

	if (event->incidental)
		power->is_lit = is_lit;
	else
		set_lit(checker, is_lit);
}

/* This event precedes the edge of VIDEO_ON on entry and on a sound exit. Other exits have none. */
static void on_psr(struct checker *checker, const struct dpsink_event *event)
{
	struct sequence_state *power = STATE(checker, sequence);
	bool did_self_refresh = power->self_refreshes;

	power->self_refreshes = event->psr.phase == PSR_ACTIVE;
	if (did_self_refresh && !power->self_refreshes &&
	    (event->psr.phase != PSR_INACTIVE || event->incidental))
		on_pins(checker, &(struct dpsink_event){ .incidental = event->incidental });
}

static void on_rails(struct checker *checker, unsigned rails)
{
	struct sequence_state *power = STATE(checker, sequence);
	unsigned risen = rails & ~(unsigned)power->rails;
	unsigned fallen = power->rails & ~rails;

	power->rails = (uint8_t)rails;
	if ((risen | fallen) & ~(unsigned)DPSINK_RAIL_BACKLIGHT)
		note_source_step(checker);
	if (fallen & DPSINK_RAIL_VLCD)
		power->supply_off_us = checker->now_us;
	if (risen & DPSINK_RAIL_VLCD)
		check_gap(checker, "power-off-time", power->supply_off_us, power->limits.off_us,
			  "VLCD came on", "it went off");
	if (!power->is_switched_by_aux)
		set_lit(checker, rails & DPSINK_RAIL_BACKLIGHT);
}

static void on_write(struct checker *checker, const struct transfer *transfer)
{
	if (transfer_covers(transfer, DPCD_SET_POWER) ||
	    aux_overlaps(&transfer->request, DPCD_LINK_BW_SET, DPCD_TRAINING_LANE3_SET))
		note_source_step(checker);
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	struct sequence_state *power = STATE(checker, sequence);

	if (event->type == DPSINK_EVENT_GAP)
		power->is_lit = power->self_refreshes = false;
	if (event->type == DPSINK_EVENT_PANEL)
		power->limits = event->panel.sequence;
	if (is_new_start(event))
		forget_source(checker);
	else if (event->type == DPSINK_EVENT_TX || checker->video_is_new)
		note_source_step(checker);
	else if (event->type == DPSINK_EVENT_PINS)
		on_pins(checker, event);
	else if (event->type == DPSINK_EVENT_RAILS)
		on_rails(checker, event->rails);
	else if (event->type == DPSINK_EVENT_BACKLIGHT)
		on_backlight(checker, event);
	else if (event->type == DPSINK_EVENT_PSR)
		on_psr(checker, event);
	else if (is_command(event) || is_milestone(event, MILESTONE_LINK_LOST) ||
		 is_milestone(event, MILESTONE_DISPLAY_UNPLUG))
		power->stepped_us = TIME_NEVER;
}

const struct family sequence_family = {
	.title = "Power sequence",
	.checks = checks,
	.state_size = sizeof(struct sequence_state),
	.keeps_state = true,
	.init = forget_source,
	.on_transfer = { [ON_WRITE] = on_write },
	.on_event = on_event,
};
