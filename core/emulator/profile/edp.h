/* The edp settings. They only write capability bytes, which the sink then follows. */
#ifndef CORE_EMULATOR_PROFILE_EDP_H
#define CORE_EMULATOR_PROFILE_EDP_H

#include "core/model/config.h"
#include "dpcd/registers_edp.h"

struct edp_capabilities {
	uint32_t revision; /* EDP_DPCD_REV plus 1, or 0 */
	struct rate_list rates;
	uint32_t backlight; /* The enable bits of EDP_GENERAL_CAP_1 */
	struct range brightness_bits;
	uint32_t psr; /* As in PSR_SUPPORT */
	uint32_t psr_exit_training;
};

struct kind;

extern const struct kind kind_edp_revision, kind_edp_rates, kind_edp_backlight;
extern const struct kind kind_brightness_bits, kind_edp_psr;

void edp_put_capabilities(struct dpcd_store *dpcd, const struct edp_capabilities *edp);

#endif
