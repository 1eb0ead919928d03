/*
 * Panel power: supplies, then video, then backlight, and back in the opposite order. A source
 * cannot ask a panel for its delays, so these are the longest in LG's datasheets.
 */
#include "core/source/reference/steps.h"

#define VIDEO_TO_BACKLIGHT_US 500000U
#define BACKLIGHT_TO_VIDEO_OFF_US 200000U
#define VIDEO_ON_POLL_US 1000U
#define VIDEO_ON_POLLS_MAX 100

#define SUPPLIES (DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD)

static int set_rails(struct source *source, unsigned rails, enum source_step step)
{
	int result = dpsink_client_report_rails(source->client, rails);

	source->panel.rails = rails;
	if (result == DPSINK_OK)
		source_notify(source, step);
	return result;
}

int source_power_on(struct source *source)
{
	return source->panel.rails ? DPSINK_OK : set_rails(source, SUPPLIES, SOURCE_STEP_POWER_ON);
}

uint64_t source_backlight_due_us(const struct source *source)
{
	const struct source_panel *panel = &source->panel;
	bool is_due = panel->is_showing && source->hpd.is_plugged && panel->rails == SUPPLIES;

	return is_due ? panel->backlight_on_at_us : UINT64_MAX;
}

int source_backlight_on(struct source *source)
{
	int result = source_edp_light(source);

	/* The picture may have gone meanwhile. */
	if (result == DPSINK_OK)
		result = source_note_video_on(source);
	if (result < 0 || !source->panel.is_showing)
		return result < 0 ? result : source_edp_darken(source);
	return set_rails(source, SUPPLIES | DPSINK_RAIL_BACKLIGHT, SOURCE_STEP_BACKLIGHT_ON);
}

int source_backlight_off(struct source *source)
{
	bool has_rail = source->panel.rails & DPSINK_RAIL_BACKLIGHT;
	bool was_lit = has_rail || source->edp.is_lit;
	int result = has_rail ? set_rails(source, SUPPLIES, SOURCE_STEP_BACKLIGHT_OFF) : DPSINK_OK;

	if (result == DPSINK_OK)
		result = source_edp_darken(source);
	if (!was_lit || result < 0)
		return result;
	/* AUX traffic leaves the source's view of the clock behind. */
	if (source->caps.edp.general)
		result = dpsink_client_sleep(source->client, 0);
	source->panel.video_off_at_us = source_time_us(source) + BACKLIGHT_TO_VIDEO_OFF_US;
	return result;
}

int source_note_video_on(struct source *source)
{
	struct source_panel *panel = &source->panel;
	bool is_showing = (dpsink_client_pins(source->client) & DPSINK_PIN_VIDEO_ON) &&
			  source->link.pattern == DPSINK_PATTERN_VIDEO;

	if (is_showing == panel->is_showing)
		return DPSINK_OK;
	panel->is_showing = is_showing;
	if (is_showing) {
		panel->backlight_on_at_us = source_time_us(source) + VIDEO_TO_BACKLIGHT_US;
		source_notify(source, SOURCE_STEP_VIDEO_ON);
		return DPSINK_OK;
	}
	source->hpd.needs_check |= source->link.is_trained;
	source_notify(source, SOURCE_STEP_VIDEO_OFF);
	return source_backlight_off(source);
}

static int send_video(struct source *source, const struct source_mode *mode)
{
	bool dsc = mode->dsc_bits_per_pixel;

	source->mode = *mode;
	return dpsink_client_report_stream(
		source->client, 0, mode->pixel_khz, mode->h_active, mode->h_total, mode->v_active,
		mode->v_total,
		(uint16_t)(16U * (dsc ? mode->dsc_bits_per_pixel : mode->bits_per_pixel)), dsc);
}

/* A hub that restarts with no hotplug is a single-stream sink again. */
static int explain_dark_hub(struct source *source)
{
	uint8_t control;
	int result = source_read(source, DPCD_MSTM_CTRL, &control, 1);

	if (result < 0)
		return result;
	if (!(control & MST_EN))
		return fail(SOURCE_FAILURE_LINK_LOST, "the branch has lost MST_EN");
	return fail(SOURCE_FAILURE_VIDEO,
		    "the link is locked and the streams are sent, but VIDEO_ON stays low");
}

static int explain_darkness(struct source *source)
{
	const struct source_mode *mode = &source->mode;
	int result = source_read_status(source);

	if (result < 0)
		return result;
	if (!source_link_is_locked(&source->link))
		return fail(SOURCE_FAILURE_LINK_LOST, "the link lost lock straight after training");
	if (source->mst.is_enabled)
		return explain_dark_hub(source);
	if (mode->is_fail_safe)
		return fail(SOURCE_FAILURE_VIDEO,
			    "the EDID gave no mode that the link carries, "
			    "and VIDEO_ON stays low with the 640x480 fail-safe mode");
	return fail(SOURCE_FAILURE_VIDEO, "the link is locked, but VIDEO_ON stays low with %ux%u",
		    mode->h_active, mode->v_active);
}

int source_await_picture(struct source *source)
{
	int result = source_note_video_on(source);

	for (int polls = 0; result == DPSINK_OK && !source->panel.is_showing; polls++) {
		if (polls == VIDEO_ON_POLLS_MAX)
			return explain_darkness(source);
		result = source_pause(source, VIDEO_ON_POLL_US);
	}
	return result;
}

int source_start_video(struct source *source, const struct source_mode *mode)
{
	int result = source_switch_decoder(source, mode->dsc_bits_per_pixel);

	if (result == DPSINK_OK)
		result = source_transmit(source, DPSINK_PATTERN_VIDEO);
	if (result == DPSINK_OK)
		result = source_allocate_single_stream(source, mode);
	if (result == DPSINK_OK)
		result = send_video(source, mode);
	if (result < 0)
		return result;
	source_notify(source, SOURCE_STEP_VIDEO);
	return source_await_picture(source);
}

/* The delay protects a good picture only; once VIDEO_ON is low there is nothing to wait for. */
static int darken(struct source *source)
{
	int result = source_note_video_on(source);

	if (result == DPSINK_OK)
		result = source_backlight_off(source);

	uint64_t now_us = source_time_us(source);

	if (result < 0 || !source->panel.is_showing || now_us >= source->panel.video_off_at_us)
		return result;
	return source_pause(source, (uint32_t)(source->panel.video_off_at_us - now_us));
}

static int cut_video(struct source *source)
{
	static const struct source_mode none;
	int result = source->mode.pixel_khz ? send_video(source, &none) : DPSINK_OK;

	if (result == DPSINK_OK && source->mst.is_enabled)
		result = source_cut_streams(source);
	if (result == DPSINK_OK)
		result = source_stop_link(source);
	return result < 0 ? result : source_note_video_on(source);
}

int source_stop_video(struct source *source)
{
	int result = darken(source);

	return result < 0 ? result : cut_video(source);
}

int source_sleep(struct source *source)
{
	int result;

	/* A hotplug does not shorten the delay. Waking starts afresh, so it can be forgotten. */
	do {
		source->hpd.changed = false;
		result = darken(source);
	} while (result == SOURCE_FAILURE_HPD);

	/* D3 comes first, so that the sink does not take the link's end for a fault. */
	if (result == DPSINK_OK && source->hpd.is_plugged) {
		source_notify(source, SOURCE_STEP_SLEEP);
		result = source_write_byte(source, DPCD_SET_POWER, SET_POWER_D3);
	}
	if (source_is_cut_off(result))
		return result;

	int cut = cut_video(source);

	source->hpd.changed = true;
	return cut < 0 ? cut : result;
}
