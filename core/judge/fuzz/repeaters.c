/* Chains of repeaters: sound ones, ones with a flawed hop, and ones that change or lie. */
#include "core/judge/fuzz/family.h"
#include "dpcd/link.h"

static uint8_t draw_count(struct planner *planner)
{
	static const uint8_t counts[] = { 1, 2, 1, 2, 3, 4, 7, 8 };

	return DRAW(planner, counts);
}

static void flaw_hop(struct planner *planner)
{
	make_channel(planner);
	planner->action->how = "at a repeater";
}

static void spoil_status(struct planner *planner)
{
	static const uint8_t values[] = { 0x00, 0x11, 0x77, 0x44, 0xcc, 0x33, 0x66, 0xff };
	static const struct range places[] = { { 0, 1 }, { 2, 2 }, { 3, 4 }, { 0, 4 } };
	uint32_t status = dpcd_hop_address(planner->hop, HOP_STATUS);
	struct range place = DRAW(planner, places);

	planner->action->what = "A repeater's status sticks";
	add_fault(planner, ON_NATIVE_READ, (struct range){ status + place.min, status + place.max },
		  FAULT_FILL, DRAW(planner, values));
}

static void spoil_capability(struct planner *planner)
{
	uint32_t offset = draw_below(planner, 10);
	uint32_t address = offset < 8 ? DPCD_REPEATER_REV + offset
				      : repeater_address(DPCD_REPEATER1_TRAINING_AUX_RD_INTERVAL,
							 planner->hop) +
						offset - 8;

	planner->action->how = "one byte is odd";
	add_poke(planner, address, &(uint8_t){ draw_value(planner, 0x04) }, 1);
}

static void refuse_mode(struct planner *planner)
{
	planner->action->how = "they refuse a change of mode";
	add_fault(planner, ON_NATIVE_WRITE,
		  (struct range){ DPCD_REPEATER_MODE, DPCD_REPEATER_MODE }, FAULT_NACK, 0);
}

static void delay_replies(struct planner *planner)
{
	static const uint32_t delays_us[] = { 40, 150, 390, 3200 };

	planner->action->how = "they are slow on AUX";
	ADD_SETTING(planner, repeater_aux_delay_us, &DRAW(planner, delays_us));
}

void make_repeaters(struct planner *planner)
{
	static const uint8_t common[][8] = {
		{ REPEATER_REV_1_4, LINK_RATE_HBR3, 0, REPEATER_MODE_TRANSPARENT, 4, 0, 0, 0 },
		{ REPEATER_REV_1_4, LINK_RATE_HBR, 0, REPEATER_MODE_TRANSPARENT, 2, 2, 0, 0 },
		{ REPEATER_REV_2_0, LINK_RATE_HBR3, 0, REPEATER_MODE_TRANSPARENT, 4, 0, 1, 7 },
		{ REPEATER_REV_2_0, LINK_RATE_HBR3, 0, REPEATER_MODE_NON_TRANSPARENT, 4, 0, 1, 3 },
	};
	static action_planner *const variants[] = {
		NULL,         flaw_hop,         flaw_hop,
		spoil_status, spoil_capability, spoil_capability,
		refuse_mode,  delay_replies
	};
	uint8_t count = draw_count(planner);
	uint8_t *bytes =
		add_poke(planner, DPCD_REPEATER_REV, DRAW(planner, common), sizeof(*common));
	action_planner *variant = DRAW(planner, variants);

	bytes[DPCD_REPEATER_COUNT - DPCD_REPEATER_REV] = (uint8_t)(0x100U >> count);
	planner->action->what = "Repeaters stand before the sink";
	planner->hop = 1 + draw_below(planner, count);
	if (variant)
		variant(planner);
}
