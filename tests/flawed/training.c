/* 8b/10b link training, hop by hop, and its fallback. */
#include "tests/flawed/flawed.h"

#include <string.h>

enum {
	CLOCK = 1,
	EQUALISED = 2,
	SYMBOLS = 4,
	LOCKED = CLOCK | EQUALISED | SYMBOLS
};

/* The sink, or a repeater. */
struct hop {
	unsigned number; /* 0 for the sink */
	uint32_t pattern_address, status_address;
	size_t request_offset; /* From the status */
	bool is_first;         /* The transmitter drives it */
	enum dpsink_pattern equalisation;
	uint32_t clock_us, equalisation_us;
	uint8_t level_3; /* As in TRANSMITTER_CAPABILITY, of whatever drives it */
	uint8_t drive[4];
};

/* Laid out as 00202h-00207h. */
static uint8_t status[6];

static unsigned nibble(const uint8_t *bytes, unsigned lane)
{
	return (unsigned)bytes[lane / 2] >> (lane % 2 * 4) & 15;
}

static bool all_lanes(const struct link *link, unsigned bits)
{
	for (unsigned lane = 0; lane < link->lanes; lane++) {
		if ((nibble(status, has("shares-status") ? lane % 2 : lane) & bits) != bits)
			return false;
	}
	return true;
}

static bool is_locked(const struct link *link)
{
	return all_lanes(link, has("ignores-symbol-lock") ? CLOCK | EQUALISED : LOCKED) &&
	       ((status[2] & 1) || has("ignores-alignment"));
}

bool link_is_sound(const struct link *link)
{
	uint8_t revision = 0;
	struct link checked = *link;
	bool use_esi = has("esi-status") && port_read(0x000, &revision, 1) && revision >= 0x12;

	if (!(use_esi ? port_read(0x2002, status, 4) && port_read(0x200c, status, 4)
		      : port_read(0x200, status, 2) && port_read(0x202, status, 4)))
		return false;
	if (has("checks-three-lanes") && checked.lanes == 4)
		checked.lanes = 3;
	if (has("checks-unused-lanes"))
		checked.lanes = 4;
	return has("checks-only-clock") ? all_lanes(link, CLOCK) : is_locked(&checked);
}

/* Returns whether any lane's drive changed. */
static bool adjust(const struct link *link, struct hop *hop)
{
	bool is_changed = false;

	for (unsigned lane = 0; lane < link->lanes; lane++) {
		unsigned request = nibble(status + hop->request_offset,
					  has("shares-requests") ? lane % 2 : lane);
		unsigned swing = has("fixed-swing") ? 1 : request & 3;
		unsigned emphasis = has("fixed-pre-emphasis") ? 1 : request >> 2;

		unsigned top_swing = hop->level_3 & 1 ? 3 : 2;
		unsigned top_emphasis = hop->level_3 & 2 ? 3 : 2;

		swing = swing < top_swing ? swing : top_swing;
		emphasis = emphasis < top_emphasis ? emphasis : top_emphasis;
		if (has("never-lowers") && swing < (hop->drive[lane] & 3U))
			swing = hop->drive[lane] & 3U;
		if (has("late-pre-emphasis") && !all_lanes(link, CLOCK))
			emphasis = 0;
		if (has("drives-unasked"))
			swing = 2;
		if ((swing + emphasis > 3 && !has("no-clamp")) || has("overdrives"))
			emphasis = 3 - swing + has("overdrives");

		unsigned flags = (swing == top_swing ? 0x04 : 0) |
				 (emphasis == top_emphasis || swing + emphasis >= 3 ? 0x20 : 0);
		uint8_t drive =
			(uint8_t)(swing | emphasis << 3 | (has("no-max-flags") ? 0 : flags));

		is_changed |= drive != hop->drive[lane];
		hop->drive[lane] = drive;
	}
	return is_changed;
}

static bool try_drive(struct link *link, struct hop *hop, enum dpsink_pattern pattern, bool starts)
{
	bool is_clock = pattern == DPSINK_PATTERN_TPS1;
	uint8_t code = pattern == DPSINK_PATTERN_TPS4 ? (has("unscrambled-tps4") ? 0x27 : 0x07)
						      : (uint8_t)(0x20 | pattern);
	uint8_t settings[5] = { code };
	size_t skipped = !starts;

	if (hop->is_first) {
		memcpy(link->drive, hop->drive, 4);
		if (is_clock || !has("transmits-only-tps1"))
			port_transmit(link, pattern);
	}
	if (!has("no-drive-write"))
		memcpy(settings + 1, hop->drive, 4);
	if (!port_write(hop->pattern_address + (uint32_t)skipped, settings + skipped,
			1 + link->lanes - skipped))
		return false;
	if (!has("no-wait"))
		port_sleep(is_clock ? hop->clock_us : hop->equalisation_us);
	return port_read(hop->status_address, status, hop->request_offset + 2);
}

static bool recover_clock(struct link *link, struct hop *hop)
{
	bool is_endless = has("endless-clock-recovery");
	int repeats = 0;

	for (int tries = 0; tries < 10 || is_endless; tries++) {
		if (!try_drive(link, hop, DPSINK_PATTERN_TPS1, tries == 0))
			return false;
		if (all_lanes(link, CLOCK) || has("ignores-clock"))
			return true;
		if (has("lowers-rate-in-place") && link->rate > 0x06)
			port_put(0x100, link->rate = 0x06);

		bool is_at_most = true;

		for (unsigned lane = 0; lane < link->lanes; lane++)
			is_at_most &= (hop->drive[lane] & 0x04) || (hop->drive[lane] & 3) == 3;
		repeats = adjust(link, hop) ? 0 : repeats + 1;
		if (!is_endless && (is_at_most || repeats == (has("two-clock-tries") ? 2 : 5)))
			return false;
	}
	return false;
}

static bool equalise(struct link *link, struct hop *hop)
{
	for (int tries = 0; tries < 6 || has("endless-equalisation"); tries++) {
		if (!try_drive(link, hop, hop->equalisation, tries == 0))
			return has("ignores-aux-failure");
		if (is_locked(link) || has("ignores-lock"))
			return true;
		if (!all_lanes(link, CLOCK) && !has("ignores-clock") && !has("no-tps1") &&
		    !has("ignores-lost-clock"))
			return false;
		adjust(link, hop);
	}
	return false;
}

static bool train_hop(struct link *link, struct hop *hop)
{
	hop->level_3 = 3;
	if (!hop->is_first && !has("no-repeater-levels"))
		port_read(0xf0021 + 0x50 * hop->number, &hop->level_3, 1);

	bool ok = (has("no-tps1") || recover_clock(link, hop)) &&
		  (has("no-equalisation") || equalise(link, hop));

	if (hop->number ? !has("repeater-pattern-stays")
			: !has(ok ? "pattern-stays" : "pattern-stays-on-failure"))
		ok &= port_put(hop->pattern_address, has("scrambling-stays") ? 0x20 : 0);
	return ok;
}

static uint32_t interval_us(uint8_t code, uint32_t least_us)
{
	uint32_t wait_us = (has("unmasked-interval") ? code : code & 0x7fU) * 4000;

	return wait_us && !has("fixed-interval") ? wait_us : least_us;
}

static bool train_repeater(struct link *link, unsigned number, bool is_first)
{
	uint32_t block = 0xf0010 + 0x50 * (number - 1);
	struct hop hop = { number, block, block + 0x20, 3, is_first, DPSINK_PATTERN_TPS4, 100 };
	uint8_t code = 0;

	if (!has("no-repeater-interval"))
		port_read(block + 0x10, &code, 1);
	hop.equalisation_us = interval_us(code, 400);
	return train_hop(link, &hop);
}

static bool train_sink(struct link *link, const uint8_t caps[16], bool is_first)
{
	struct hop hop = { 0, 0x102, 0x202, 4, is_first, DPSINK_PATTERN_TPS2 };

	if (caps[0] >= 0x14 && (caps[3] & 0x80))
		hop.equalisation = DPSINK_PATTERN_TPS4;
	else if ((caps[2] & 0x40) || has("assumes-tps3"))
		hop.equalisation = DPSINK_PATTERN_TPS3;
	if (has("only-tps2"))
		hop.equalisation = DPSINK_PATTERN_TPS2;
	hop.clock_us = interval_us(caps[0] >= 0x14 ? 0 : caps[14], 100);
	hop.equalisation_us = interval_us(caps[14], 400);
	return train_hop(link, &hop);
}

static bool configure(const struct link *link, const uint8_t caps[16])
{
	uint8_t framing = has("no-enhanced-framing") ? 0
			  : has("assumes-framing")   ? 0x80
						     : caps[2] & 0x80;

	if (has("assumes-down-spread"))
		port_put(0x107, 0x10);
	if ((!has("no-rate-write") && !port_put(0x100, link->rate)) ||
	    (!has("no-lanes-write") && !port_put(0x101, link->lanes | framing)))
		return false;
	edp_choose_rate(link, caps);
	return true;
}

static bool train_once(struct link *link, const uint8_t caps[16])
{
	unsigned count = has("skips-repeaters") || link->is_transparent ? 0 : link->repeaters;
	bool ok = configure(link, caps);

	count += has("extra-repeater");
	for (unsigned done = 0; ok && done < count; done++)
		ok = train_repeater(link, has("repeaters-reversed") ? done + 1 : count - done,
				    done == 0);
	ok = ok && train_sink(link, caps, count == 0);
	if (has("drive-drops"))
		memset(link->drive, 0, sizeof(link->drive));
	ok |= has("video-on-failure");
	port_transmit(link, ok ? DPSINK_PATTERN_VIDEO : DPSINK_PATTERN_OFF);
	return ok;
}

void link_find_repeaters(struct link *link)
{
	uint8_t caps[8] = { 0 };

	link->repeaters = 0;
	link->is_transparent = has("transparent");
	link->repeater_rate = link->repeater_lanes = link->repeater_uhbr_rates = UINT8_MAX;
	if (has("no-repeater-search") || !port_read(0xf0000, caps, sizeof(caps)))
		return;
	for (uint8_t count = 1; count <= 8; count++) {
		if (caps[0] >= 0x14 && (has("any-repeater-count") ? caps[2] & 0x100 >> count
								  : caps[2] == 0x100 >> count))
			link->repeaters = count;
	}
	if (link->repeaters && !has("ignores-repeater-limits")) {
		link->repeater_rate = caps[1];
		link->repeater_lanes = caps[4] & 0x1f;
		link->repeater_uhbr_rates = caps[6] & 1 ? caps[7] : 0;
	}
	if ((link->repeaters || has("always-repeater-mode")) && port_put(0xf0003, 0x55) &&
	    !link->is_transparent && !has("no-repeater-mode"))
		link->is_transparent = !port_put(0xf0003, 0xaa) && !has("ignores-refused-mode");
}

bool link_train(struct link *link, const uint8_t caps[16])
{
	static const uint8_t rates[] = { 0x1e, 0x14, 0x0a, 0x06 };
	uint8_t top_rate = has("assumes-hbr2") ? 0x14 : has("only-rbr") ? 0x06 : caps[1];
	uint8_t lanes = has("only-four-lanes") ? 4 : caps[2] & 0x1f;

	link->lanes = lanes = lanes < link->repeater_lanes ? lanes : link->repeater_lanes;
	if (uhbr_train(link, caps))
		return true;
	for (link->lanes = lanes; link->lanes; link->lanes /= 2) {
		for (size_t i = 0; i < sizeof(rates); i++) {
			link->rate = rates[i];
			if (link->rate > top_rate || link->rate > link->repeater_rate)
				continue;
			if (train_once(link, caps) &&
			    (!has("trains-twice") || train_once(link, caps)))
				return true;
			if (has("no-rate-fallback"))
				break;
		}
		if (has("only-four-lanes") || has("no-lane-fallback"))
			break;
	}
	return false;
}
