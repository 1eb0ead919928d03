/* Where the clone may differ from the display, and what to do about it. */
#include "core/record/clone/model.h"
#include "dpcd/registers_edp.h"
#include "edid/check.h"

#include <inttypes.h>

/* Drivers read the block up to here, and leave its last byte. */
#define LAST_USUAL_CAP DPCD_TRAINING_AUX_RD_INTERVAL

static void check_registers(struct clone *clone)
{
	const struct dpcd_sample *sample = &clone->sample;
	uint32_t missing = DPCD_REV;

	while (missing <= LAST_USUAL_CAP && dpcd_sample_has(sample, missing))
		missing++;
	if (missing == DPCD_REV)
		remarks_add(
			&clone->notes,
			"The link capabilities were not learnt, so they are the defaults: 4 lanes of HBR2. Add a DPCD dump or a kernel log.");
	else if (missing <= LAST_USUAL_CAP)
		remarks_add(
			&clone->notes,
			"The link capabilities break off at %05Xh. Those not seen keep their defaults.",
			missing);
	if (dpcd_store_get(&sample->values, DPCD_TRAINING_AUX_RD_INTERVAL) &
		    EXTENDED_RECEIVER_CAP_PRESENT &&
	    !dpcd_sample_has(sample, DPCD_EXTENDED_CAPS))
		remarks_add(
			&clone->notes,
			"The extended capabilities at 02200h were not learnt, so they repeat 00000h. The display's may be higher.");
	if (missing != DPCD_REV && !dpcd_sample_has(sample, DPCD_SINK_OUI) &&
	    !dpcd_sample_has(sample, DPCD_BRANCH_OUI))
		remarks_add(
			&clone->notes,
			"The OUI and device name were not learnt, so a driver's quirks for them will not apply.");
	if ((dpcd_store_get(&sample->values, DPCD_SUPPORTED_LINK_RATES) ||
	     dpcd_store_get(&sample->values, DPCD_SUPPORTED_LINK_RATES + 1)) &&
	    !dpcd_sample_has(sample, DPCD_EDP_REV))
		remarks_add(
			&clone->notes,
			"The eDP revision was not learnt, and without it i915 ignores the table of link rates. Add edp.revision = 1.4.");
	if (clone_trained_repeaters(clone) && !dpcd_sample_has(sample, DPCD_REPEATER_COUNT))
		remarks_add(
			&clone->notes,
			"The repeaters' capabilities were not learnt, so they are the defaults, for as many as the log trains.");
}

static void check_training(struct clone *clone)
{
	const struct training_demands *best = &clone->hops[0].best;
	uint64_t failed_count = 0;

	for (size_t hop = 0; hop < HOPS_MAX; hop++)
		failed_count += clone->hops[hop].failed_count;
	if (best->reach == TRAINING_UNSEEN)
		remarks_add(
			&clone->notes,
			"The swing and pre-emphasis were not learnt, so they are the defaults: %s.",
			clone_trained_repeaters(clone)
				? "the log trains a repeater and never gets to the sink"
				: "they need an 8b/10b training, logged with drm.debug=0x104");
	if (best->reach == TRAINING_CLOCK_RECOVERY)
		remarks_add(&clone->notes,
			    "The pre-emphasis was not learnt: no training got to equalisation.");
	if (failed_count)
		remarks_add(
			&clone->notes,
			"Logged trainings that did not pass: %" PRIu64
			". The cause was not learnt; `dpsink decode` shows them, and settings such as channel.failing-rates bring them about.",
			failed_count);
}

static void on_edid_warning(void *user, const char *message)
{
	remarks_add(user, "%s; it is kept as given.", message);
}

void clone_find_gaps(struct clone *clone)
{
	if (clone->edid.size)
		edid_check(clone->edid.bytes, clone->edid.size, on_edid_warning, &clone->notes);
	else
		remarks_add(
			&clone->notes,
			"The EDID was not learnt, so one is generated. Kernel logs and DPCD dumps lack it: add a copy of /sys/class/drm/CONNECTOR/edid.");
	check_registers(clone);
	check_training(clone);
}
