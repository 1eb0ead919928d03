/* The table of rates, the backlight and PSR, for a source with the habit uses-edp. */
#include "tests/flawed/flawed.h"

static bool is_edp(const uint8_t caps[16])
{
	return has("uses-edp") && (caps[13] & 0x08);
}

void edp_choose_rate(const struct link *link, const uint8_t caps[16])
{
	uint8_t table[16];

	if (!is_edp(caps))
		return;
	if (has("assumes-rate-table")) {
		port_put(0x100, 0);
		port_put(0x115, 6);
		return;
	}
	if (!port_read(0x010, table, sizeof(table)))
		return;
	for (uint8_t i = 0; i < 8; i++) {
		if ((table[2 * i] | table[2 * i + 1] << 8) != link->rate * 1350)
			continue;
		port_put(0x100, has("link-bw-stays") ? 0x0a : 0);
		port_put(0x115, i);
	}
}

static void set_brightness(uint8_t adjustment)
{
	uint8_t bits = 16;

	if (!(adjustment & 0x02) || (!has("assumes-16-bits") && !port_read(0x724, &bits, 1)))
		return;

	unsigned level = (1U << bits) - 1;
	bool is_wide = (adjustment & 0x04) || has("assumes-two-bytes");

	if (!has("no-backlight-mode"))
		port_put(0x721, 2);
	if (has("no-frequency-enable") && (adjustment & 0x08))
		port_put(0x728, 1);
	if (!has("no-brightness"))
		port_write(0x722, (uint8_t[]){ (uint8_t)(level >> 8 * is_wide), (uint8_t)level },
			   2);
}

void edp_switch(const uint8_t caps[16], bool on)
{
	uint8_t control[3];
	uint8_t psr = 1;

	if (!is_edp(caps) || !port_read(0x700, control, sizeof(control)))
		return;
	if (on)
		set_brightness(control[2]);
	if ((control[1] & 0x04) && !has(on ? "no-backlight-enable" : "no-backlight-disable"))
		port_put(0x720, on);
	if ((has("assumes-psr") || port_read(0x070, &psr, 1)) && psr)
		port_put(0x170, on);
}

void edp_serve_irq(const uint8_t caps[16])
{
	uint8_t errors;

	if (is_edp(caps) && port_read(0x2006, &errors, 1) && !has("leaves-psr-error"))
		port_put(0x2006, has("clears-only-crc-error") ? errors & 1 : errors);
}
