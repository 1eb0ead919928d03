/* 128b/132b training, FEC and DSC. */
#include "tests/flawed/flawed.h"

#include <string.h>

#define POLL_US 3000U

/* Laid out as 00202h-00207h. */
static uint8_t status[6];

static bool await_status(uint32_t interval_us)
{
	port_sleep(interval_us);
	return port_read(0x202, status, sizeof(status)) &&
	       (!(status[2] & 0x10) || has("ignores-lt-failed"));
}

static bool all_lanes(const struct link *link, unsigned bit)
{
	for (unsigned lane = 0; lane < link->lanes; lane++) {
		if (!(status[lane / 2] >> (lane % 2 * 4) & bit))
			return false;
	}
	return true;
}

static bool try_presets(struct link *link, uint32_t *waited_us)
{
	uint8_t code = 0;

	for (unsigned lane = 0; lane < link->lanes && lane < sizeof(link->drive); lane++) {
		unsigned asked = has("shares-requests") ? lane % 2 : lane;

		link->drive[lane] = has("fixed-preset")
					    ? 4
					    : status[4 + asked / 2] >> (asked % 2 * 4) &
						      (has("three-bit-preset") ? 7 : 15);
	}
	if (!has("transmits-only-tps1"))
		port_transmit(link, DPSINK_PATTERN_TPS2);
	if (!port_write(0x103, link->drive, link->lanes) || !port_put(0x102, 2) ||
	    (!has("fixed-interval") && !port_read(0x2216, &code, 1)))
		return false;

	uint32_t interval_us = ((code & 0x7fU) + 1) * (code & 0x80 ? 1000 : 2000);

	*waited_us += interval_us;
	return await_status(interval_us);
}

static bool equalise(struct link *link)
{
	uint32_t waited_us = 0;

	for (int tries = 0; tries == 0 || !all_lanes(link, 0x02); tries++) {
		if ((tries == (has("five-preset-tries") ? 5 : 20) &&
		     !has("endless-equalisation")) ||
		    !try_presets(link, &waited_us))
			return false;
		if (has("ignores-lock"))
			return true;
	}
	for (; !(status[2] & 0x04); waited_us += POLL_US) {
		if (waited_us > 450000 || !await_status(POLL_US))
			return false;
	}
	return true;
}

static bool switch_clock(const struct link *link)
{
	if (!port_put(0x102, 3))
		return false;
	for (unsigned polls = 0; polls < 7 * (link->repeaters + 1U); polls++) {
		if (has("no-cds-status")) {
			port_sleep(20000);
			return true;
		}
		if (!await_status(POLL_US))
			return false;
		if ((status[2] & 0x08) && (all_lanes(link, 0x04) || has("ignores-symbol-lock")))
			return true;
	}
	return false;
}

/* The repeaters may still be talking among themselves, after the last training. */
static void await_quiet_hops(void)
{
	uint8_t state = 0;

	for (int polls = 0; polls < 100 && port_read(0x205, &state, 1) && (state & 0x08); polls++)
		port_sleep(POLL_US);
}

static bool train_once(struct link *link)
{
	if (!has("no-intra-hop-wait"))
		await_quiet_hops();
	memset(link->drive, 0, sizeof(link->drive));
	port_transmit(link, DPSINK_PATTERN_TPS1);

	bool ok = port_put(0x108, has("no-uhbr-coding") ? 1 : 2) &&
		  port_write(0x100, (uint8_t[]){ link->rate, link->lanes | 0x80 }, 2) &&
		  (has("no-tps1") || port_put(0x102, 1)) && await_status(0) &&
		  (has("no-equalisation") || equalise(link)) &&
		  (has("no-cds") || switch_clock(link));

	if (!has("pattern-stays"))
		port_put(0x102, 0);
	ok |= has("video-on-failure");
	port_transmit(link, ok ? DPSINK_PATTERN_VIDEO : DPSINK_PATTERN_OFF);
	if (ok && has("single-payload"))
		mst_write_payload(1, 0, 64);
	return ok;
}

bool uhbr_train(struct link *link, const uint8_t caps[16])
{
	static const uint8_t rates[] = { 0x02, 0x04, 0x01 };
	uint8_t offered = 0x07;

	if (!(caps[6] & 2) || has("only-rbr") ||
	    (!has("assumes-uhbr20") && !port_read(0x2215, &offered, 1)))
		return false;
	for (size_t i = 0; i < sizeof(rates); i++) {
		link->rate = rates[i];
		if ((offered & link->repeater_uhbr_rates & link->rate) && train_once(link))
			return true;
	}
	if (!has("coding-stays"))
		port_put(0x108, 1);
	return false;
}

static bool offers(uint32_t address, const char *assumption)
{
	uint8_t capability = 0;

	return has(assumption) || (port_read(address, &capability, 1) && (capability & 1));
}

bool dsc_prepare(const uint8_t caps[16])
{
	return caps[0] >= 0x14 && !has("only-rbr") && offers(0x060, "assumes-dsc") &&
	       offers(0x090, "assumes-fec") &&
	       (has("no-fec") || has("late-fec") || port_put(0x120, 1));
}

bool dsc_enable(void)
{
	return (!has("late-fec") || port_put(0x120, 1)) &&
	       (has("no-dsc-enable") || port_put(0x160, 1));
}
