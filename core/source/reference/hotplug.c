/* The source's main loop: what it does about a plug, an unplug and an IRQ_HPD. */
#include "core/source/reference/steps.h"

#include <string.h>

#define ATTEMPTS 3
#define ATTEMPT_INTERVAL_US 100000U
/* A replug this soon after a training may be the training's own doing. */
#define QUICK_REPLUG_US 1000000U
#define OWN_CHECKS_MAX 8U
#define REST_US 1000000U

void source_init(struct source *source, struct dpsink_client *client, source_listener *listener,
		 void *user)
{
	/* The EDID's room is large, and nothing looks past edid_size. */
	memset(source, 0, offsetof(struct source, edid));
	source->client = client;
	source->listener = listener;
	source->user = user;
}

static int drop_display(struct source *source)
{
	int result = source_stop_video(source);

	return result < 0 ? result
			  : fail(SOURCE_FAILURE_NO_DISPLAY,
				 "the sink is a branch with no display behind it: SINK_COUNT is 0");
}

/* Learns who is there. A display with no usable EDID still gets the fail-safe mode. */
static int detect(struct source *source)
{
	int result = source_wake(source);

	if (result == DPSINK_OK)
		result = source_read_caps(source);
	if (result == DPSINK_OK)
		result = source_read_sink_count(source);
	if (result == DPSINK_OK)
		result = source_look_for_test(source);
	if (result < 0)
		return result;
	source->test = (struct source_test){ 0 };
	result = source_detect_mst(source);
	if (result < 0 || source->mst.is_enabled)
		return result;

	/* Even if the count is 0, which Chrontel's CH7511 gives with a panel attached. */
	result = source_read_edid(source);
	if (result == DPSINK_OK)
		source_notify(source, SOURCE_STEP_EDID);
	if (result != SOURCE_FAILURE_EDID)
		return result;
	if (source->sink_count == 0 && source->edid_size == 0)
		return drop_display(source);
	source_notify(source, SOURCE_STEP_SETBACK);
	return DPSINK_OK;
}

static int train_and_show(struct source *source)
{
	struct source_mode mode;
	int result = source_stop_video(source);

	if (result == DPSINK_OK && source->mst.is_enabled && !source_has_displays(source))
		return fail(SOURCE_FAILURE_NO_DISPLAY, "no display is plugged into the MST branch");
	if (result == DPSINK_OK)
		result = source_start_link(source);
	if (result == DPSINK_OK)
		result = source_outwait_replug(source);
	/* An IRQ_HPD since they were read may mean that the limits of the port have changed. */
	if (result == DPSINK_OK && source->hpd.needs_check && source->caps.is_branch &&
	    !source->mst.is_enabled)
		result = source_read_caps(source);
	if (result < 0)
		return result;
	if (source->mst.is_enabled)
		return source_start_streams(source);
	result = source_choose_mode(source, &mode);
	if (result == DPSINK_OK)
		return source_start_video(source, &mode);

	/* A link that can carry no mode is not left running, unless a test asked for it. */
	int stopped = source->test.rate_mbps ? DPSINK_OK : source_stop_link(source);

	return stopped < 0 ? stopped : result;
}

static bool link_is_within_caps(const struct source *source)
{
	return source->link.rate_mbps <= source_top_rate(&source->caps) &&
	       source->link.lane_count <= source->caps.max_lane_count;
}

/* If that pulse comes later, a picture that is still up and still right is left alone. */
static bool can_keep_picture(const struct source *source)
{
	const struct source_mode *shown = &source->mode;
	struct source_mode mode;

	return source->hpd.quick_replugs >= 2 && source->panel.is_showing &&
	       link_is_within_caps(source) && source_choose_mode(source, &mode) == DPSINK_OK &&
	       mode.pixel_khz == shown->pixel_khz && mode.h_active == shown->h_active &&
	       mode.v_active == shown->v_active && mode.bits_per_pixel == shown->bits_per_pixel;
}

/* A link that has lost its lock or its picture is not left running. */
static int give_up(struct source *source, int failure)
{
	if (!source->link.is_trained ||
	    (source->panel.is_showing && source_link_is_locked(&source->link)))
		return failure;

	int result = source_stop_video(source);

	if (!source_is_cut_off(result))
		result = source_stop_link(source);
	return result < 0 ? result : failure;
}

/* A failure that the sink might not repeat gets a few more attempts, from the start. */
static int light_up(struct source *source)
{
	for (int attempt = 1;; attempt++) {
		/* A link that has lost lock is not left running through a slow read of the EDID. */
		bool is_lost = source->link.is_trained && !source_link_is_locked(&source->link);
		int result = is_lost ? source_stop_video(source) : DPSINK_OK;

		if (result == DPSINK_OK)
			result = detect(source);
		if (result == DPSINK_OK && !can_keep_picture(source))
			result = train_and_show(source);
		if (result != SOURCE_FAILURE_AUX && result != SOURCE_FAILURE_LINK_LOST)
			return result;
		if (attempt == ATTEMPTS)
			return give_up(source, result);
		source_notify(source, SOURCE_STEP_SETBACK);
		result = source_pause(source, ATTEMPT_INTERVAL_US);
		if (result < 0)
			return result;
	}
}

static int serve_plug(struct source *source)
{
	bool is_quick = source->link.trained_at_us > 0 &&
			source_time_us(source) - source->link.trained_at_us < QUICK_REPLUG_US;

	source->hpd = (struct source_hpd){
		.is_plugged = true,
		.quick_replugs = is_quick ? source->hpd.quick_replugs + 1 : 0,
	};
	return light_up(source);
}

/* If VIDEO_ON is still high, only HPD went away, and the video may run on until it is back. */
static int serve_unplug(struct source *source)
{
	source->hpd = (struct source_hpd){ .quick_replugs = source->hpd.quick_replugs };
	return source->panel.is_showing ? source_backlight_off(source) : source_stop_video(source);
}

/* Finds out what changed after an IRQ_HPD or the fall of VIDEO_ON, and mends no more than that. */
static int check_sink(struct source *source)
{
	struct source_caps old_caps = source->caps;
	uint8_t old_count = source->sink_count;
	bool is_under_test = false;
	/* VIDEO_ON falls as a pulse begins, and only the pulse's end tells an IRQ from an unplug.
	 */
	int result = source_require_hpd(source);

	if (result == DPSINK_OK)
		result = source_acknowledge_irq(source);
	source->hpd.needs_check = false;
	if (result == DPSINK_OK)
		result = source_check_psr(source);
	if (result == DPSINK_OK)
		result = source_read_status(source);
	if (result == DPSINK_OK)
		result = source_read_caps(source);
	if (result == DPSINK_OK)
		result = source_read_sink_count(source);
	if (result < 0)
		return result;

	/* A quick swap of displays leaves the count as it was. */
	bool has_other_display = source->sink_count != old_count ||
				 (source->caps.is_branch && source->hpd.port_changed);

	source->hpd.port_changed = false;
	if (has_other_display && !source->mst.is_enabled) {
		source->hpd.needs_check |= source->hpd.test_is_asked;
		return source->sink_count == 0 ? drop_display(source) : light_up(source);
	}
	if (source->hpd.test_is_asked)
		result = source_serve_test(source, &is_under_test);
	if (result < 0 || is_under_test)
		return result < 0 ? result : train_and_show(source);
	if (!source->link.is_trained) {
		bool has_news = source_top_rate(&source->caps) != source_top_rate(&old_caps) ||
				source->caps.max_lane_count != old_caps.max_lane_count;

		return has_news ? light_up(source) : DPSINK_OK;
	}
	if (source_link_is_locked(&source->link) && link_is_within_caps(source))
		return DPSINK_OK;
	result = source_wake(source);
	return result < 0 ? result : train_and_show(source);
}

/* Streams that the change does not concern play on. */
static int check_ports(struct source *source)
{
	int result = source_scan_topology(source);

	if (result == DPSINK_OK && source->link.is_trained && source_has_displays(source))
		return source_start_streams(source);
	return result < 0 ? result : train_and_show(source);
}

/* What broke a working link may pass, so a failure here earns a fresh start. */
static int serve_irq(struct source *source)
{
	struct source_mst *mst = &source->mst;
	int result = mst->is_enabled ? source_acknowledge_irq(source) : DPSINK_OK;

	if (result == DPSINK_OK && (!mst->is_enabled || source->hpd.needs_check))
		result = check_sink(source);
	if (result == DPSINK_OK && mst->is_enabled)
		result = source_check_request_limit(source);
	if (result == DPSINK_OK && mst->has_news)
		result = check_ports(source);
	if (result != SOURCE_FAILURE_AUX && result != SOURCE_FAILURE_TRAINING &&
	    result != SOURCE_FAILURE_LINK_LOST && result != SOURCE_FAILURE_REFUSED)
		return result;
	mst->has_news = false;
	source_notify(source, SOURCE_STEP_SETBACK);
	result = source_pause(source, ATTEMPT_INTERVAL_US);
	return result < 0 ? result : light_up(source);
}

/* Does the most urgent thing, or else waits for one. */
static int serve(struct source *source, uint64_t end_us)
{
	struct source_hpd *hpd = &source->hpd;
	uint64_t backlight_us = source_backlight_due_us(source);

	if (hpd->changed)
		return hpd->is_plugged ? serve_plug(source) : serve_unplug(source);
	/* A flag that is stuck, such as a test request's, makes each check ask for another. */
	if (hpd->needs_check && ++hpd->own_checks > OWN_CHECKS_MAX)
		hpd->needs_check = false;
	if (hpd->is_plugged && (hpd->irq_unread || hpd->needs_check || source->mst.has_news))
		return serve_irq(source);
	if (source_time_us(source) >= backlight_us)
		return source_backlight_on(source);
	hpd->own_checks = 0;

	uint64_t rested_us = source_time_us(source) + REST_US;
	int result = source_watch_pins_until(source, min_u64(backlight_us, end_us));

	if (source_time_us(source) >= rested_us)
		source->sideband_effort = 0;
	return result;
}

int source_follow(struct source *source, uint32_t duration_us)
{
	int result = source_power_on(source);
	uint64_t end_us =
		duration_us == DPSINK_FOREVER ? UINT64_MAX : source_time_us(source) + duration_us;

	while (result == DPSINK_OK && source_time_us(source) < end_us) {
		result = serve(source, end_us);
		if (source_is_cut_off(result))
			break;
		if (result < 0 && result != SOURCE_FAILURE_HPD)
			source_notify(source, SOURCE_STEP_SETBACK);
		/* AUX traffic leaves the clock, and the view of the pins, behind. */
		result = source_watch_pins(source, 0);
	}
	return result;
}

int source_bring_up(struct source *source, uint32_t hpd_timeout_us)
{
	int result = source_power_on(source);
	uint64_t end_us = source_time_us(source) + hpd_timeout_us;

	if (result < 0)
		return result;
	/* An unplug on the way starts it all again, for as long as the time-out lasts. */
	do {
		uint64_t now_us = source_time_us(source);

		result = source_await_plug(source,
					   now_us < end_us ? (uint32_t)(end_us - now_us) : 0);
		if (result == DPSINK_OK)
			result = serve_plug(source);
	} while (result == SOURCE_FAILURE_HPD && source_time_us(source) < end_us);
	return result;
}

int source_light_backlight(struct source *source)
{
	int result = DPSINK_OK;

	while (result == DPSINK_OK && source_backlight_due_us(source) != UINT64_MAX) {
		uint64_t due_us = source_backlight_due_us(source);

		result = source_time_us(source) >= due_us ? source_backlight_on(source)
							  : source_watch_pins_until(source, due_us);
	}
	if (result == DPSINK_OK && !(source->panel.rails & DPSINK_RAIL_BACKLIGHT))
		return fail(SOURCE_FAILURE_VIDEO, "the picture went before the backlight was due");
	return result;
}
