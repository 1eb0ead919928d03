#include "core/sink/display/display.h"

/* DisplayPort has every detachable sink take this, whatever its EDID says. */
static const struct video_timing fail_safe = { 25175, 640, 800, 480, 525 };

/* How a timing stands to those that an EDID lists. */
struct search {
	const struct video_timing *timing;
	bool is_stretched; /* It is one of them with a longer vertical blank */
	bool has_listed_size, fits_listed_size;
};

/* Spread-spectrum clocking alone moves a clock by up to 0.5%. */
static bool is_within_half_percent(uint64_t value, struct range range)
{
	return value * 1000U >= range.min * 995ULL && value * 1000U <= range.max * 1005ULL;
}

static bool is_in_limits(const struct video_timing *timing, const struct timing_limits *limits)
{
	uint64_t frame_pixels = (uint64_t)timing->h_total * timing->v_total;

	/* Any timing, for a source that reads no EDID. */
	if (limits->h_active == UINT32_MAX)
		return frame_pixels > 0;
	if (limits->h_active == 0 || frame_pixels == 0)
		return false;
	return timing->h_active == limits->h_active && timing->v_active == limits->v_active &&
	       range_has(limits->h_total, timing->h_total) &&
	       range_has(limits->v_total, timing->v_total) &&
	       is_within_half_percent(timing->pixel_khz, limits->pixel_khz) &&
	       (limits->refresh_millihertz.max == 0 ||
		is_within_half_percent(timing->pixel_khz * 1000000ULL / frame_pixels,
				       limits->refresh_millihertz));
}

static bool has_same_lines(const struct video_timing *timing, const struct video_timing *listed)
{
	return timing->h_active == listed->h_active && timing->h_total == listed->h_total &&
	       timing->v_active == listed->v_active &&
	       is_within_half_percent(timing->pixel_khz,
				      (struct range){ listed->pixel_khz, listed->pixel_khz });
}

bool timing_matches(const struct video_timing *timing, const struct video_timing *listed)
{
	return timing->v_total == listed->v_total && has_same_lines(timing, listed);
}

static bool compare(void *user, const struct video_timing *listed)
{
	struct search *search = user;
	const struct video_timing *timing = search->timing;

	search->is_stretched |= timing->v_total > listed->v_total && has_same_lines(timing, listed);
	search->has_listed_size |=
		timing->h_active == listed->h_active && timing->v_active == listed->v_active;
	search->fits_listed_size |=
		timing->h_active <= listed->h_active && timing->v_active <= listed->v_active;
	return timing_matches(timing, listed);
}

/* i915 slows an eDP panel in this way, to a fixed rate, without turning Adaptive-Sync on. */
static bool takes_stretch(const struct display *display, const struct video_timing *timing)
{
	return display->offers_adaptive_sync && (display->adaptive_sync_is_on || display->is_edp) &&
	       edid_refresh_range_has(display->edid->bytes, display->edid->size, timing);
}

static bool takes_unlisted(const struct display *display, const struct search *search)
{
	const struct video_timing *timing = search->timing;
	const struct eeprom *edid = display->edid;

	if (search->is_stretched)
		return takes_stretch(display, timing);
	/* A monitor scales a smaller picture up, and an eDP panel does not. */
	return (display->is_edp ? search->has_listed_size : search->fits_listed_size) &&
	       timing->h_active > 0 && timing->h_total > timing->h_active && timing->v_active > 0 &&
	       timing->v_total > timing->v_active &&
	       edid_range_has(edid->bytes, edid->size, timing);
}

enum video_verdict display_verdict(const struct display *display, const struct video_timing *timing)
{
	const struct eeprom *edid = display->edid;
	struct search search = { timing };

	if (is_in_limits(timing, display->limits) ||
	    edid_visit_444_timings(edid->bytes, edid->size, compare, &search))
		return VIDEO_VALID;
	/* A mode for 4:2:0 alone may well be within the range limits. */
	if (edid_visit_420_timings(edid->bytes, edid->size, compare, &(struct search){ timing }))
		return VIDEO_BAD_FORMAT;
	if (takes_unlisted(display, &search))
		return VIDEO_VALID;
	if (display_takes_420(display, timing))
		return VIDEO_BAD_FORMAT;
	if (timing_matches(timing, &fail_safe))
		return display->is_detachable ? VIDEO_VALID : VIDEO_FAIL_SAFE;
	return VIDEO_BAD_TIMING;
}

bool display_takes_420(const struct display *display, const struct video_timing *timing)
{
	const struct eeprom *edid = display->edid;
	struct search search = { timing };

	return is_in_limits(timing, display->limits) ||
	       edid_visit_420_timings(edid->bytes, edid->size, compare, &search) ||
	       (search.is_stretched && takes_stretch(display, timing));
}
