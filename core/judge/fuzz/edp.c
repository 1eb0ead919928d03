/* What an eDP panel does wrong: odd tables of rates, odd backlights, and errors of self refresh. */
#include "core/judge/fuzz/family.h"
#include "dpcd/link.h"

/* One draw makes any table: its length, then its order and one entry that is out of line. */
static void add_rate_table(struct planner *planner)
{
	static const uint16_t usual[] = { 8100, 10800, 12150, 13500, 16200, 21600, 27000, 40500 };
	static const uint16_t odd[] = { 0, 1, 8099, 8100, 33750, 50000, 0xffff };
	uint8_t table[DPCD_RATE_TABLE_SIZE] = { 0 };
	size_t count = 1 + draw_below(planner, SUPPORTED_LINK_RATES_MAX);
	bool descends = draw_one_in(planner, 4);
	size_t odd_index = draw_below(planner, sizeof(table));
	uint16_t odd_units = DRAW(planner, odd);

	for (size_t i = 0; i < count; i++) {
		uint16_t units = i == odd_index ? odd_units : usual[descends ? count - 1 - i : i];

		table[2 * i] = (uint8_t)units;
		table[2 * i + 1] = (uint8_t)(units >> 8);
	}
	add_poke(planner, DPCD_SUPPORTED_LINK_RATES, table, sizeof(table));
}

void make_edp_panel(struct planner *planner)
{
	static const uint8_t bit_counts[] = { 0, 1, 4, 8, 12, 16, 17, 31 };
	static const uint8_t control_caps[] = { 0x85, 0x87, 0x83, 0x81 };
	uint8_t marks = ALTERNATE_SCRAMBLER_RESET_CAP | DPCD_DISPLAY_CONTROL_CAPABLE;
	uint8_t caps[] = { EDP_REV_1_4, DRAW(planner, control_caps), 0x27 };
	uint8_t bits[3];

	planner->action->what = "The sink claims to be an eDP panel, with odd rates and backlight";
	add_poke(planner, DPCD_EDP_CONFIGURATION_CAP, &marks, 1);
	add_poke(planner, DPCD_EXTENDED_CAPS + DPCD_EDP_CONFIGURATION_CAP, &marks, 1);
	add_rate_table(planner);
	for (size_t i = 0; i < sizeof(bits); i++)
		bits[i] = DRAW(planner, bit_counts);
	if (draw_one_in(planner, 4))
		caps[2] = draw_byte(planner);
	add_poke(planner, DPCD_EDP_REV, caps, sizeof(caps));
	add_poke(planner, DPCD_EDP_PWMGEN_BIT_COUNT, bits, sizeof(bits));
	add_poke(planner, DPCD_PSR_SUPPORT, (const uint8_t[]){ 1 }, 1);
}

void make_psr_error(struct planner *planner)
{
	struct command_psr_error *psr = &add_step(planner, COMMAND_PSR_ERROR)->psr_error;

	planner->action->what = "Self refresh goes wrong";
	psr->error = draw_below(planner, PSR_ERROR_COUNT);
	psr->irq = !draw_one_in(planner, 8);
}
