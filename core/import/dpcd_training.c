#include "core/import/dpcd_training.h"

#include "core/import/dpcd_sample.h"

#include <string.h>

static bool byte_at(const struct log_record *record, uint32_t address, uint8_t *byte)
{
	if (address - record->address >= record->size)
		return false;
	*byte = record->data[address - record->address];
	return true;
}

static bool nibble_at(const struct log_record *record, uint32_t address, unsigned lane,
		      uint8_t *nibble)
{
	if (!byte_at(record, address + lane / 2, nibble))
		return false;
	*nibble = (uint8_t)dpcd_lane_nibble(*nibble, lane);
	return true;
}

/* A lane needs no more than it locked with, whatever it went on asking for. */
static void settle_on_drive(struct training_watch *watch, unsigned lane)
{
	struct training_demands *demands = &watch->attempt.demands;
	uint8_t drive = watch->attempt.drive_at_lock[lane];
	uint8_t swing = drive & VOLTAGE_SWING_MASK;
	uint8_t pre_emphasis = (drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT;
	bool asked = watch->attempt.asking_lanes >> lane & 1U;

	if (!asked || swing < demands->swing[lane])
		demands->swing[lane] = swing;
	if (!asked || pre_emphasis < demands->pre_emphasis[lane])
		demands->pre_emphasis[lane] = pre_emphasis;
}

static unsigned count_lanes(const struct training_watch *watch)
{
	if (watch->lane_count >= 1 && watch->lane_count <= LANES_MAX)
		return watch->lane_count;
	if (watch->attempt.live_lanes >> 2)
		return LANES_MAX;
	return watch->attempt.live_lanes >> 1 ? 2 : 1;
}

void training_watch_finish(struct training_watch *watch)
{
	struct training_demands *demands = &watch->attempt.demands;
	unsigned active = (1U << demands->lane_count) - 1;
	unsigned settled = watch->attempt.locked_lanes & watch->driven_lanes;

	if (demands->reach != TRAINING_UNSEEN) {
		for (unsigned lane = 0; lane < demands->lane_count; lane++)
			if (settled >> lane & 1U)
				settle_on_drive(watch, lane);
		if ((watch->attempt.locked_lanes & active) == active)
			demands->reach = TRAINING_PASSED;
		else
			watch->failed_count++;
		if (((watch->attempt.asking_lanes | settled) & active) == active &&
		    demands->reach >= watch->best.reach)
			watch->best = *demands;
	}
	memset(&watch->attempt, 0, sizeof(watch->attempt));
}

static bool is_128b132b(const struct training_watch *watch)
{
	return dpcd_is_128b132b(watch->has_coding ? watch->coding : DPCD_UNKNOWN, watch->link_bw);
}

static void see_write(struct training_watch *watch, const struct log_record *record)
{
	uint32_t pattern = dpcd_hop_address(watch->hop, HOP_PATTERN);
	uint8_t byte;

	if (byte_at(record, pattern, &byte)) {
		byte = dpcd_pattern(byte, is_128b132b(watch));
		if (byte != watch->pattern && byte <= TRAINING_PATTERN_1)
			training_watch_finish(watch);
		if (byte && !watch->attempt.demands.line)
			watch->attempt.demands.line = record->line;
		watch->pattern = byte;
	}
	if (byte_at(record, DPCD_LANE_COUNT_SET, &byte))
		watch->lane_count = dpcd_lane_count(byte);
	byte_at(record, DPCD_LINK_BW_SET, &watch->link_bw);
	watch->has_coding |= byte_at(record, DPCD_MAIN_LINK_CHANNEL_CODING_SET, &watch->coding);
	for (unsigned lane = 0; lane < LANES_MAX; lane++)
		if (byte_at(record, pattern + 1 + lane, &watch->drive[lane]))
			watch->driven_lanes |= 1U << lane;
}

/* Some sinks clear their request once they lock, so a locked lane's cannot fall. */
static void see_request(struct training_watch *watch, unsigned lane, uint8_t request)
{
	struct training_demands *demands = &watch->attempt.demands;
	bool locked = watch->attempt.locked_lanes >> lane & 1U;
	uint8_t swing = request & ADJUST_SWING_MASK;
	uint8_t pre_emphasis = (request & ADJUST_PRE_EMPHASIS_MASK) >> ADJUST_PRE_EMPHASIS_SHIFT;

	if (!locked || swing > demands->swing[lane])
		demands->swing[lane] = swing;
	if (!locked || pre_emphasis > demands->pre_emphasis[lane])
		demands->pre_emphasis[lane] = pre_emphasis;
	watch->attempt.asking_lanes |= 1U << lane;
}

static void see_status(struct training_watch *watch, unsigned lane, uint8_t status)
{
	unsigned bit = 1U << lane;

	if (status)
		watch->attempt.live_lanes |= bit;
	if ((status & LANE_ALL_DONE) != LANE_ALL_DONE) {
		watch->attempt.locked_lanes &= ~bit;
	} else if (watch->pattern != TRAINING_PATTERN_1) {
		watch->attempt.locked_lanes |= bit;
		watch->attempt.drive_at_lock[lane] = watch->drive[lane];
	}
	watch->attempt.demands.lane_count = count_lanes(watch);
	watch->attempt.demands.reach = watch->pattern == TRAINING_PATTERN_1
					       ? TRAINING_CLOCK_RECOVERY
					       : TRAINING_EQUALISATION;
}

static void see_read(struct training_watch *watch, const struct log_record *record)
{
	uint32_t status = dpcd_hop_address(watch->hop, HOP_STATUS);
	uint32_t requests = dpcd_hop_address(watch->hop, HOP_REQUEST);
	uint8_t nibble;

	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		if (nibble_at(record, status, lane, &nibble) ||
		    (watch->hop == 0 && nibble_at(record, DPCD_LANE0_1_STATUS_ESI, lane, &nibble)))
			see_status(watch, lane, nibble);
		if (nibble_at(record, requests, lane, &nibble))
			see_request(watch, lane, nibble);
	}
}

/* Lanes that are not in use take the presets of those that are. */
static void see_presets(struct training_watch *watch, const struct log_record *record)
{
	unsigned count = count_lanes(watch);

	for (unsigned lane = 0; lane < LANES_MAX && watch->pattern == TRAINING_PATTERN_2; lane++)
		watch->has_presets |= nibble_at(record, DPCD_ADJUST_REQUEST_LANE0_1, lane % count,
						&watch->presets[lane]);
}

void training_watch_see(struct training_watch *watch, const struct log_record *record)
{
	/* Under 128b/132b the same registers hold presets, not levels. */
	if (record->kind == LOG_RECORD_WRITE)
		see_write(watch, record);
	else if (is_128b132b(watch))
		see_presets(watch, record);
	else if (watch->pattern)
		see_read(watch, record);
}
