#include "core/sink/link/channel.h"

#include "core/base/minmax.h"

bool rate_is_listed(const struct rate_list *list, uint32_t rate_mbps)
{
	for (size_t i = 0; i < RATE_LIST_MAX; i++) {
		if (list->mbps[i] != 0 && list->mbps[i] == rate_mbps)
			return true;
	}
	return false;
}

struct lane_progress channel_passes(const struct channel *channel, uint32_t rate_mbps)
{
	unsigned clock = rate_is_listed(&channel->failing_rates, rate_mbps)
				 ? 0
				 : ALL_LANES & ~channel->dead_lanes;
	unsigned symbols = rate_is_listed(&channel->unequalised_rates, rate_mbps)
				   ? 0
				   : clock & ~channel->unequalised_lanes;

	return (struct lane_progress){ (uint8_t)clock, (uint8_t)symbols, (uint8_t)symbols };
}

static unsigned pre_emphasis_of(unsigned drive)
{
	return (drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT;
}

struct lane_progress channel_judge_drive(const struct channel *channel,
					 const struct link_input *input, uint8_t *overdriven)
{
	const struct steering *steering = &channel->steering;
	bool uhbr = rate_is_uhbr(input->rate_mbps);
	unsigned clock = uhbr ? ALL_LANES : 0;
	unsigned symbols = 0;

	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		unsigned drive = input->drive[lane];
		unsigned swing = drive & VOLTAGE_SWING_MASK;
		unsigned pre_emphasis = pre_emphasis_of(drive);
		uint8_t bit = (uint8_t)(1U << lane);

		if (uhbr) {
			if ((drive & TX_FFE_PRESET_MASK) == input->uhbr->ffe_preset[lane])
				symbols |= bit;
			continue;
		}
		if (swing > steering->max_swing[lane])
			*overdriven |= bit;
		else if (swing >= channel->swing[lane] &&
			 pre_emphasis >= steering->clock_pre_emphasis[lane])
			clock |= bit;
		if (pre_emphasis > steering->max_pre_emphasis[lane])
			*overdriven |= bit;
		else if (pre_emphasis >= channel->pre_emphasis[lane])
			symbols |= bit;
	}
	return (struct lane_progress){ (uint8_t)clock, (uint8_t)symbols, (uint8_t)symbols };
}

static unsigned step_towards(const struct steering *steering, unsigned present, unsigned goal,
			     unsigned most)
{
	goal = goal < most ? goal : most;
	if (!steering->stepwise || goal == present)
		return goal;
	return goal > present ? present + 1 : present - 1;
}

uint8_t channel_request(const struct channel *channel, const struct link_input *input,
			const struct link_attempt *attempt, unsigned lane)
{
	const struct steering *steering = &channel->steering;
	unsigned drive = input->drive[lane];

	if (rate_is_uhbr(input->rate_mbps))
		return (uint8_t)step_towards(steering, drive & TX_FFE_PRESET_MASK,
					     input->uhbr->ffe_preset[lane], TX_FFE_PRESET_MASK);

	bool asks_extra = !(attempt->overdriven >> lane & 1U);
	unsigned swing = channel->swing[lane] + (asks_extra ? steering->extra_swing[lane] : 0U);
	unsigned pre_emphasis = steering->clock_pre_emphasis[lane];

	if (attempt->equalising) {
		if (pre_emphasis < channel->pre_emphasis[lane])
			pre_emphasis = channel->pre_emphasis[lane];
		if (asks_extra)
			pre_emphasis += steering->extra_pre_emphasis[lane];
	}
	swing = step_towards(steering, drive & VOLTAGE_SWING_MASK, swing, DRIVE_LEVEL_MAX);
	pre_emphasis =
		step_towards(steering, pre_emphasis_of(drive), pre_emphasis, DRIVE_LEVEL_MAX);
	return (uint8_t)(swing | pre_emphasis << ADJUST_PRE_EMPHASIS_SHIFT);
}

static void add_effort(struct effort *whole, const struct effort *hop)
{
	whole->time_us = (uint32_t)max_u64(whole->time_us, hop->time_us);
	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		if (whole->tries[lane] < hop->tries[lane])
			whole->tries[lane] = hop->tries[lane];
	}
}

void channel_add_hop(struct channel *whole, const struct channel *hop)
{
	whole->failing_patterns |= hop->failing_patterns;
	add_effort(&whole->clock, &hop->clock);
	add_effort(&whole->eq, &hop->eq);
	if (hop->late.bits)
		whole->late = hop->late;
	if (hop->lost.lanes)
		whole->lost = hop->lost;
}
