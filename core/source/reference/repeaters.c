/* Repeaters (LTTPRs): finding them, and training them one at a time from the source outwards. */
#include "core/source/reference/steps.h"

#include <string.h>

/* No more is granted than source_wake() waits for. */
#define WAKE_TIMEOUT_UNITS_MAX 10U

#define COMMON(address) ((address)-DPCD_REPEATER_REV)

int source_find_repeaters(struct source *source)
{
	uint8_t common[COMMON(DPCD_REPEATER_128B132B_RATES) + 1];
	int result = source_read(source, DPCD_REPEATER_REV, common, sizeof(common));

	source->repeaters = (struct source_repeaters){ 0 };
	/* A sink that is older than repeaters may refuse the address, or answer anything. */
	if (result < 0 || common[0] < REPEATER_REV_1_4 || !common[COMMON(DPCD_REPEATER_COUNT)])
		return result == SOURCE_FAILURE_AUX ? DPSINK_OK : result;
	source->repeaters = (struct source_repeaters){
		.are_present = true,
		.count = repeater_count_of(common[COMMON(DPCD_REPEATER_COUNT)]),
		.max_rate_mbps = source_rate_within(common[COMMON(DPCD_REPEATER_MAX_LINK_RATE)] *
						    LINK_RATE_UNIT_MBPS),
		.max_lane_count = common[COMMON(DPCD_REPEATER_MAX_LANE_COUNT)] & LANE_COUNT_MASK,
		.wake_timeout = common[COMMON(DPCD_REPEATER_EXTENDED_WAIT_TIMEOUT)],
		.uhbr_rates = common[COMMON(DPCD_REPEATER_CODING)] & REPEATER_128B132B_SUPPORTED
				      ? common[COMMON(DPCD_REPEATER_128B132B_RATES)]
				      : 0,
	};
	return DPSINK_OK;
}

void source_limit_to_repeaters(const struct source_repeaters *repeaters, struct source_caps *caps)
{
	if (repeaters->max_rate_mbps && repeaters->max_rate_mbps < caps->max_rate_mbps)
		caps->max_rate_mbps = repeaters->max_rate_mbps;
	if (repeaters->are_present)
		caps->uhbr_rates &= repeaters->uhbr_rates;
	while (repeaters->max_lane_count && repeaters->max_lane_count < caps->max_lane_count)
		caps->max_lane_count /= 2;
}

int source_prepare_repeaters(struct source *source)
{
	struct source_repeaters *repeaters = &source->repeaters;
	struct source_caps offer = source->caps;
	/* One dock changes its count and its lanes during fallback, with no hotplug. */
	int result = repeaters->are_present ? source_find_repeaters(source) : DPSINK_OK;

	/* With none there, Dell's WD19TB fails to train once its mode has been written. */
	if (result < 0 || !repeaters->are_present)
		return result;
	if (!source_rate_is_uhbr(source->link.rate_mbps))
		offer.uhbr_rates = 0;
	source_limit_to_repeaters(repeaters, &offer);
	if (source_top_rate(&offer) < source->link.rate_mbps ||
	    offer.max_lane_count < source->link.lane_count)
		return fail(SOURCE_FAILURE_TRAINING, "the repeaters no longer offer it");
	/* Transparent mode resets them. They stay in it if they cannot be counted, or insist. */
	result = source_write_byte(source, DPCD_REPEATER_MODE, REPEATER_MODE_TRANSPARENT);
	if (result < 0 || repeaters->count == 0)
		return result;
	result = source_write_byte(source, DPCD_REPEATER_MODE, REPEATER_MODE_NON_TRANSPARENT);
	if (result == SOURCE_FAILURE_AUX) {
		repeaters->count = 0;
		return source_write_byte(source, DPCD_REPEATER_MODE, REPEATER_MODE_TRANSPARENT);
	}
	if (result < 0 || repeaters->wake_timeout == 0 ||
	    repeaters->wake_timeout > WAKE_TIMEOUT_UNITS_MAX)
		return result;
	return source_write_byte(source, DPCD_REPEATER_EXTENDED_WAIT_TIMEOUT,
				 EXTENDED_WAKE_TIMEOUT_GRANT);
}

int source_select_hop(struct source *source, uint8_t hop)
{
	struct source_link *link = &source->link;
	uint8_t interval = 0;
	uint8_t levels = SWING_LEVEL_3_SUPPORTED | PRE_EMPHASIS_LEVEL_3_SUPPORTED;
	int result = DPSINK_OK;

	link->hop = hop;
	link->is_relayed = hop < source->repeaters.count;
	memset(link->drive, 0, sizeof(link->drive));
	if (hop > 0)
		result = source_read(source,
				     repeater_address(DPCD_REPEATER1_TRAINING_AUX_RD_INTERVAL, hop),
				     &interval, 1);
	if (result == DPSINK_OK && link->is_relayed)
		result = source_read(
			source, repeater_address(DPCD_REPEATER1_TRANSMITTER_CAPABILITY, hop + 1U),
			&levels, 1);
	link->hop_interval = interval;
	link->lacks_swing_3 = !(levels & SWING_LEVEL_3_SUPPORTED);
	link->lacks_pre_emphasis_3 = !(levels & PRE_EMPHASIS_LEVEL_3_SUPPORTED);
	return result;
}

/* A repeater's status is the sink's without SINK_STATUS. */
int source_read_repeater_status(struct source *source)
{
	uint8_t *status = source->link.status;
	uint8_t own[LINK_STATUS_SIZE - 1];
	int result = source_read(source,
				 repeater_address(DPCD_REPEATER1_LANE0_1_STATUS, source->link.hop),
				 own, sizeof(own));

	if (result == DPSINK_OK)
		memcpy(status, (uint8_t[]){ own[0], own[1], own[2], 0, own[3], own[4] },
		       LINK_STATUS_SIZE);
	return result;
}
