/* Chains of repeaters: sound ones, ones with a flawed hop, and ones that change or lie. */
#include "core/judge/fuzz/family.h"
#include "dpcd/link.h"

static uint8_t draw_count(struct maker *maker)
{
	static const uint8_t counts[] = { 1, 2, 1, 2, 3, 4, 7, 8 };

	return DRAW(maker, counts);
}

static void flaw_hop(struct maker *maker)
{
	make_channel(maker);
	maker->action->how = "at a repeater";
}

static void spoil_status(struct maker *maker)
{
	static const uint8_t values[] = { 0x00, 0x11, 0x77, 0x44, 0xcc, 0x33, 0x66, 0xff };
	static const struct range places[] = { { 0, 1 }, { 2, 2 }, { 3, 4 }, { 0, 4 } };
	uint32_t status = dpcd_hop_address(maker->hop, HOP_STATUS);
	struct range place = DRAW(maker, places);

	maker->action->what = "A repeater's status sticks";
	add_fault(maker, ON_NATIVE_READ, (struct range){ status + place.min, status + place.max },
		  FAULT_FILL, DRAW(maker, values));
}

static void spoil_capability(struct maker *maker)
{
	uint32_t offset = draw_below(maker, 10);
	uint32_t address =
		offset < 8 ? DPCD_REPEATER_REV + offset
			   : repeater_address(DPCD_REPEATER1_TRAINING_AUX_RD_INTERVAL, maker->hop) +
				     offset - 8;

	maker->action->how = "one byte is odd";
	add_poke(maker, address, &(uint8_t){ draw_value(maker, 0x04) }, 1);
}

static void refuse_mode(struct maker *maker)
{
	maker->action->how = "they refuse a change of mode";
	add_fault(maker, ON_NATIVE_WRITE, (struct range){ DPCD_REPEATER_MODE, DPCD_REPEATER_MODE },
		  FAULT_NACK, 0);
}

static void delay_replies(struct maker *maker)
{
	static const uint32_t delays_us[] = { 40, 150, 390, 3200 };

	maker->action->how = "they are slow on AUX";
	ADD_SETTING(maker, repeater_aux_delay_us, &DRAW(maker, delays_us));
}

void make_repeaters(struct maker *maker)
{
	static const uint8_t common[][8] = {
		{ REPEATER_REV_1_4, LINK_RATE_HBR3, 0, REPEATER_MODE_TRANSPARENT, 4, 0, 0, 0 },
		{ REPEATER_REV_1_4, LINK_RATE_HBR, 0, REPEATER_MODE_TRANSPARENT, 2, 2, 0, 0 },
		{ REPEATER_REV_2_0, LINK_RATE_HBR3, 0, REPEATER_MODE_TRANSPARENT, 4, 0, 1, 7 },
		{ REPEATER_REV_2_0, LINK_RATE_HBR3, 0, REPEATER_MODE_NON_TRANSPARENT, 4, 0, 1, 3 },
	};
	static action_maker *const variants[] = { NULL,         flaw_hop,         flaw_hop,
						  spoil_status, spoil_capability, spoil_capability,
						  refuse_mode,  delay_replies };
	uint8_t count = draw_count(maker);
	uint8_t *bytes = add_poke(maker, DPCD_REPEATER_REV, DRAW(maker, common), sizeof(*common));
	action_maker *variant = DRAW(maker, variants);

	bytes[DPCD_REPEATER_COUNT - DPCD_REPEATER_REV] = (uint8_t)(0x100U >> count);
	maker->action->what = "Repeaters stand before the sink";
	maker->hop = 1 + draw_below(maker, count);
	if (variant)
		variant(maker);
}
