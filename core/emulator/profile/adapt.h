/* What a panel offers a source, and the changes that fit a scenario to a panel or to a source. */
#ifndef CORE_EMULATOR_PROFILE_ADAPT_H
#define CORE_EMULATOR_PROFILE_ADAPT_H

#include "core/emulator/profile/panel.h"

/* As the registers and the EDID have it, whichever settings made them. */
struct panel_offer {
	uint32_t revision, lanes;
	uint32_t rate_mbps;  /* The highest with 8b/10b */
	uint32_t uhbr_rates; /* As in 128B132B_SUPPORTED_LINK_RATES */
	uint32_t top_mbps;   /* The highest with either coding */
	uint32_t mode_mbps;  /* What the preferred timing needs at 24 bits a pixel, or 0 */
	uint32_t good_lanes; /* The most that a link can have with none that always fails */
	bool has_drive;      /* Each lane takes the levels that it needs */
	bool is_sound;       /* No lane, rate or pattern always fails */
};

/* The panel must have been compiled. */
struct panel_offer panel_offer_of(const struct dpsink_panel *panel);

/* A failure in any of these may spoil the panel. */

/* Makes a setting, also in the registers that the panel's dpcd.* settings give. */
int panel_override(struct dpsink_panel *panel, const char *key, const char *value);

/* Withdraws each rate above the limit, but for the lowest in an eDP table. */
int panel_limit_rate(struct dpsink_panel *panel, uint32_t max_mbps);

/* Replaces the mode with a small one, if only that fits so many lanes at the panel's top rate. */
int panel_fit_mode(struct dpsink_panel *panel, uint32_t lanes);

/* Adds the lanes, rates and patterns that always fail on another panel. */
void panel_keep_flaws(struct dpsink_panel *panel, const struct dpsink_panel *flawed);

/* Keeps each repeater's channel as it is now, whatever becomes of the sink's. */
void panel_fix_repeater_channels(struct dpsink_panel *panel);

/* Makes each repeater's channel follow the sink's again. */
void panel_clear_repeater_channels(struct dpsink_panel *panel);

void panel_take_any_timing(struct dpsink_panel *panel);

#endif
