#include "core/model/describe_edp.h"

const char *psr_error_name(unsigned error)
{
	static const char *const names[PSR_ERROR_COUNT] = { "link-crc", "rfb-storage", "vsc-sdp",
							    "internal", "caps-change" };

	return NAME_IN(names, error);
}

void describe_backlight(const struct dpsink_event *event, struct description *description)
{
	const struct backlight_state *backlight = &event->backlight;
	struct line *summary = &description->summary;

	if (backlight->switched_by == BACKLIGHT_SWITCH_NONE) {
		line_add(summary, "the panel no longer offers backlight control");
		return;
	}
	line_add(summary, backlight->lit ? "backlight on, " : "backlight off, ");
	if (backlight->max_brightness) {
		line_add(summary, "brightness ");
		line_add_number(summary, backlight->brightness);
		line_add(summary, " of ");
		line_add_number(summary, backlight->max_brightness);
		if (backlight->mode == BACKLIGHT_MODE_PRODUCT)
			line_add(summary, " times the PWM pin's");
	} else {
		line_add(summary, backlight->mode == BACKLIGHT_MODE_PRESET
					  ? "preset brightness"
					  : "brightness from the PWM pin");
	}
	if (backlight->frequency_hz) {
		line_add(summary, ", at ");
		line_add_number(summary, backlight->frequency_hz);
		line_add(summary, " Hz");
	}
}

void describe_psr(const struct dpsink_event *event, struct description *description)
{
	static const char *const phases[] = {
		[PSR_UNSUPPORTED] = "the panel no longer offers self refresh",
		[PSR_DISABLED] = "self refresh is disabled",
		[PSR_INACTIVE] = "self refresh is enabled, and inactive",
		[PSR_ACTIVE] = "self refresh is active: the panel shows its stored frame",
		[PSR_FAILED] = "self refresh has failed with an internal error",
	};
	const struct psr_state *psr = &event->psr;

	line_add(&description->summary, NAME_IN(phases, psr->phase));
	for (unsigned error = 0; error < PSR_ERROR_INTERNAL; error++) {
		if (psr->errors >> error & 1U) {
			line_add(&description->summary, "; error ");
			line_add(&description->summary, psr_error_name(error));
		}
	}
	if (psr->errors || psr->phase == PSR_FAILED)
		description->tone = TONE_BAD;
}
