/* 128b/132b that is slow or fails, and DSC decoders with odd limits. */
#include "core/judge/fuzz/family.h"

static void claim(struct planner *planner, uint32_t address, const uint8_t *bytes, size_t size)
{
	add_poke(planner, address, bytes, size);
	add_poke(planner, DPCD_EXTENDED_CAPS + address, bytes, size);
}

/* The times lie on both sides of the standard's limits: 400 and 450 ms, and 20 ms. */
void make_uhbr(struct planner *planner)
{
	static const uint8_t caps[] = {
		0x14, LINK_RATE_HBR3, 0xc4, 0x81, 0x01, 0x00, CODING_8B10B | CODING_128B132B
	};
	static const uint8_t rates[] = { 0x07, 0x01, 0x02, 0x04, 0x05, 0x07, 0x00, 0xff };
	static const uint8_t intervals[] = { 0x00, 0x80, 0x0f, 0x1f, 0x3f, 0xff, 0x7f, 0x00 };
	static const uint32_t eq_times_us[] = { 0, 3000, 39000, 399000, 420000, 451000 };
	static const uint32_t cds_times_us[] = { 0, 3000, 3000, 19999, 20001 };
	uint8_t offer[2];
	uint8_t presets[LANES_MAX];

	planner->action->what = "The sink has 128b/132b, with odd presets and times";
	offer[0] = DRAW(planner, rates);
	offer[1] = DRAW(planner, intervals);

	unsigned nibbles = draw_byte(planner);
	bool is_uneven = draw_one_in(planner, 4);

	for (unsigned lane = 0; lane < LANES_MAX; lane++)
		presets[lane] = nibbles >> (is_uneven ? lane : 0) & TX_FFE_PRESET_MASK;
	claim(planner, DPCD_REV, caps, sizeof(caps));
	add_poke(planner, DPCD_128B132B_SUPPORTED_LINK_RATES, offer, sizeof(offer));
	ADD_SETTING(planner, uhbr.ffe_preset, presets);
	ADD_SETTING(planner, uhbr.eq_time_us, &DRAW(planner, eq_times_us));
	ADD_SETTING(planner, uhbr.cds_time_us, &DRAW(planner, cds_times_us));
}

/* The link is slow, so that a source needs the decoder. */
void make_decoder(struct planner *planner)
{
	static const uint8_t rates[] = { LINK_RATE_HBR, LINK_RATE_RBR, LINK_RATE_HBR2 };
	static const uint8_t lanes[] = { 0x82, 0x81 };
	uint8_t decoder[DSC_CAP_SIZE] = { 0x01, 0x21, 0x02, 0x03, 0x2b, 0x04, 0x01,
					  0x00, 0x00, 0x03, 0x0e, 0x01, 0x08 };
	uint8_t caps[3] = { 0x14 };
	uint8_t fec = (uint8_t)(draw_one_in(planner, 4) ? 0 : FEC_CAPABLE);

	planner->action->what = "The sink has a slow link, and a DSC decoder with odd limits";
	caps[1] = DRAW(planner, rates);
	caps[2] = DRAW(planner, lanes);
	for (int spoilt = 0; spoilt < 2; spoilt++) {
		size_t at = 1 + draw_below(planner, sizeof(decoder) - 1);

		decoder[at] = draw_value(planner, decoder[at]);
	}
	claim(planner, DPCD_REV, caps, sizeof(caps));
	add_poke(planner, DPCD_DSC_SUPPORT, decoder, sizeof(decoder));
	add_poke(planner, DPCD_FEC_CAPABILITY, &fec, 1);
}
