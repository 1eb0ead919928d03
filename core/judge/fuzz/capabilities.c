/* Capabilities at their boundaries, contradicting each other, and claimed but not there. */
#include "core/judge/fuzz/family.h"
#include "dpcd/map.h"

/* clang-format off */
static const struct capability {
	const char *name;
	uint32_t address;
	uint8_t mask;
	uint8_t count, values[12];
} capabilities[] = {
	{ "MAX_LINK_RATE", DPCD_MAX_LINK_RATE, 0xff,
	  BYTES(0x00, 0x01, 0x05, 0x07, 0x0c, 0x13, 0x19, 0x1f, 0x80, 0xff) },
	{ "MAX_LINK_RATE", DPCD_MAX_LINK_RATE, 0xff, BYTES(0x06, 0x0a, 0x14, 0x1e, 0x00) },
	{ "MAX_LANE_COUNT", DPCD_MAX_LANE_COUNT, LANE_COUNT_MASK, BYTES(0, 3, 5, 8, 15, 16, 31) },
	{ "MAX_LANE_COUNT", DPCD_MAX_LANE_COUNT, LANE_COUNT_MASK, BYTES(0, 1, 2, 4) },
	{ "The flags beside MAX_LANE_COUNT", DPCD_MAX_LANE_COUNT, 0xe0,
	  BYTES(0x00, 0x20, 0x40, 0x80, 0xc0, 0xe0) },
	{ "DPCD_REV", DPCD_REV, 0xff, BYTES(0x00, 0x01, 0x10, 0x11, 0x12, 0x13, 0x14, 0x14, 0x20, 0xff) },
	{ "MAX_DOWNSPREAD", DPCD_MAX_DOWNSPREAD, 0xff, BYTES(0x00, 0x01, 0x40, 0x41, 0x80, 0x81, 0xff) },
	{ "TRAINING_AUX_RD_INTERVAL", DPCD_TRAINING_AUX_RD_INTERVAL, TRAINING_AUX_RD_INTERVAL_MASK,
	  BYTES(0, 1, 2, 3, 4, 5, 6, 0x40, 0x7f) },
	{ "EXTENDED_RECEIVER_CAPABILITY_FIELD_PRESENT", DPCD_TRAINING_AUX_RD_INTERVAL,
	  EXTENDED_RECEIVER_CAP_PRESENT, BYTES(0x80, 0x80, 0x00) },
	{ "DOWNSTREAMPORT_PRESENT", DPCD_DOWNSTREAMPORT_PRESENT, 0xff,
	  BYTES(0x01, 0x03, 0x05, 0x07, 0x11, 0x1d, 0x10, 0xff) },
	{ "MAIN_LINK_CHANNEL_CODING", DPCD_MAIN_LINK_CHANNEL_CODING, 0xff, BYTES(0x00, 0x02, 0x03, 0xff) },
	{ "DOWN_STREAM_PORT_COUNT", DPCD_DOWN_STREAM_PORT_COUNT, 0xff,
	  BYTES(0x00, 0x01, 0x04, 0x05, 0x0f, 0x40, 0x81, 0xff) },
	{ "I2C_SPEED_CAP", 0x0000c, 0xff, BYTES(0x00, 0x01, 0x20, 0x3f, 0xff) },
	{ "EDP_CONFIGURATION_CAP", 0x0000d, 0xff, BYTES(0x01, 0x02, 0x08, 0x0b, 0xff) },
	{ "SINK_COUNT", DPCD_SINK_COUNT, 0xff, BYTES(0x00, 0x02, 0x3f, 0x40, 0x80, 0xff) },
};
/* clang-format on */

static void set_field(struct planner *planner, uint32_t address, uint8_t mask, uint8_t value)
{
	uint8_t byte = (dpcd_store_get(&planner->panel->dpcd, address) & ~mask) | (value & mask);

	add_poke(planner, address, &byte, 1);
}

static bool has_extended_copy(const struct planner *planner, uint32_t address)
{
	return address < RECEIVER_CAP_SIZE &&
	       (dpcd_store_get(&planner->panel->dpcd, DPCD_TRAINING_AUX_RD_INTERVAL) &
		EXTENDED_RECEIVER_CAP_PRESENT);
}

/* A change in mid-run is announced in one of the two proper ways, or not at all. */
static void announce_change(struct planner *planner)
{
	uint32_t way = planner->action->trigger.filter ? draw_below(planner, 3) : 0;

	if (way == 1) {
		add_poke(planner, DPCD_LINK_SERVICE_IRQ_VECTOR_ESI0, &(uint8_t){ RX_CAP_CHANGED },
			 1);
		add_irq(planner, IRQ_WIDTH_US);
	} else if (way == 2) {
		add_replug(planner, 5000);
	}
}

void make_capability(struct planner *planner)
{
	const struct capability *capability = &DRAW(planner, capabilities);
	uint8_t value = capability->values[draw_below(planner, capability->count)];
	bool is_any = draw_one_in(planner, 8);
	uint8_t any = draw_byte(planner);
	uint32_t way = draw_below(planner, 4);
	bool has_copy = has_extended_copy(planner, capability->address);

	planner->action->what = capability->name;
	planner->action->how = has_copy && way >= 2 ? "its two copies disagree" : "another value";
	if (!has_copy || way != 2)
		set_field(planner, capability->address, capability->mask, is_any ? any : value);
	if (has_copy && way != 3)
		set_field(planner, DPCD_EXTENDED_CAPS + capability->address, capability->mask,
			  is_any ? any : value);
	announce_change(planner);
}

/* Any register of the map, so that what the map learns is fuzzed at once. */
void make_register(struct planner *planner)
{
	size_t area_count = 1;
	size_t count;

	while (dpcd_registers_of_area(area_count, &count))
		area_count++;

	const struct dpcd_register *area =
		dpcd_registers_of_area(draw_below(planner, area_count), &count);
	size_t index = draw_byte(planner);

	index = (index | (size_t)draw_byte(planner) << 8) % count;

	uint32_t address = area[index].address + draw_byte(planner) % (uint32_t)area[index].size;
	uint8_t value = draw_value(planner, dpcd_store_get(&planner->panel->dpcd, address));

	planner->action->what = area[index].name;
	planner->action->how = "another value";
	add_poke(planner, address, &value, 1);
	announce_change(planner);
}

/* Sets of registers that agree, since a source looks no further at a feature unless they do. */
/* clang-format off */
static const struct claim {
	const char *what;
	struct run {
		uint32_t address;
		uint8_t size, bytes[20];
	} runs[4];
	bool makes_status_up;
} claims[] = {
	{ "The sink claims to be a branch with a VGA port",
	  { { 0x00005, BYTES(0x1b, 0x01, 0x81) }, { 0x00080, BYTES(0x01, 0x14, 0x01, 0x00) } } },
	{ "The sink claims to be a branch with an HDMI port",
	  { { 0x00005, BYTES(0x1d, 0x01, 0x81) }, { 0x00080, BYTES(0x0b, 0xf0, 0x1a, 0x1f) },
	    { 0x00500, BYTES(0x00, 0x1c, 0xf8, 'b', 'r', 'a', 'n', 'c', 'h', 0x10, 0x01, 0x02) } } },
	{ "The sink claims to be a branch with four kinds of port",
	  { { 0x00005, BYTES(0x11, 0x01, 0x04) },
	    { 0x00080, BYTES(0x08, 0, 0, 0, 0x0a, 0x42, 0x01, 0x06, 0x0d, 0x78, 0x02, 0x01, 0x14, 0, 0, 0) } } },
	{ "The sink claims to be a branch with fifteen ports",
	  { { 0x00005, BYTES(0x01, 0x01, 0x0f) },
	    { 0x00080, BYTES(0x08, 0x09, 0x0a, 0x0b, 0x0c, 0x0d, 0x0e, 0x0f, 0, 1, 2, 3, 4, 5, 6) } } },
	{ "The sink claims MST",
	  { { 0x00000, BYTES(0x12) }, { 0x00021, BYTES(0x01) } } },
	{ "The sink claims DisplayPort 1.4",
	  { { 0x00000, BYTES(0x14, 0x1e, 0xc4, 0x81) }, { 0x0000e, BYTES(0x01) } } },
	{ "The sink claims to adjust after training",
	  { { 0x00000, BYTES(0x13, 0x14, 0xe4, 0x01) }, { 0x0020c, BYTES(0x55) } } },
	{ "The sink claims DSC and FEC",
	  { { 0x00000, BYTES(0x14) }, { 0x00090, BYTES(0xbf) },
	    { 0x00060, BYTES(0x01, 0x21, 0x00, 0x14, 0x0b, 0x01, 0x01, 0x00, 0x01, 0x1f, 0x0e, 0x11, 0x08, 0x07, 0x00, 0x00) } } },
	{ "The sink claims eDP 1.4 with a table of rates",
	  { { 0x0000d, BYTES(0x0b) }, { 0x00700, BYTES(0x03, 0x87, 0x06, 0x00) },
	    { 0x00010, BYTES(0xa4, 0x1f, 0x30, 0x2a, 0x76, 0x2f, 0xbc, 0x34, 0x48, 0x3f, 0x60, 0x54, 0x78, 0x69, 0x34, 0x9e) },
	    { 0x00070, BYTES(0x03, 0x31) } } },
	{ "The sink claims 128b/132b",
	  { { 0x00000, BYTES(0x14, 0x1e, 0xc4, 0x81, 0x01, 0x00, 0x03) }, { 0x02215, BYTES(0x07, 0x01) } } },
	{ "The sink claims 128b/132b, and makes its status up",
	  { { 0x00000, BYTES(0x14, 0x1e, 0xc4, 0x81, 0x01, 0x00, 0x03) }, { 0x02215, BYTES(0x07, 0x01) } }, true },
	{ "The sink claims 128b/132b with long waits, and makes its status up",
	  { { 0x00000, BYTES(0x14, 0x1e, 0xc4, 0x81, 0x01, 0x00, 0x03) }, { 0x02215, BYTES(0x01, 0x3f) } }, true },
	{ "The sink claims to adjust after training, and makes its status up",
	  { { 0x00000, BYTES(0x13, 0x14, 0xe4, 0x01) } }, true },
};
/* clang-format on */

void make_claim(struct planner *planner)
{
	const struct claim *claim = &DRAW(planner, claims);
	bool is_spoilt = draw_one_in(planner, 2);
	size_t count = 1;

	while (count < ARRAY_SIZE(claim->runs) && claim->runs[count].size)
		count++;

	size_t spoilt_run = draw_below(planner, count);
	size_t at = draw_below(planner, claim->runs[spoilt_run].size);
	uint8_t value = draw_value(planner, claim->runs[spoilt_run].bytes[at]);

	planner->action->what = claim->what;
	planner->action->how = is_spoilt ? "one byte is odd" : NULL;
	for (size_t i = 0; i < count; i++) {
		const struct run *run = &claim->runs[i];
		uint8_t *bytes = add_poke(planner, run->address, run->bytes, run->size);

		if (is_spoilt && i == spoilt_run)
			bytes[at] = value;
		if (has_extended_copy(planner, run->address))
			add_poke(planner, DPCD_EXTENDED_CAPS + run->address, bytes, run->size);
	}
	if (claim->makes_status_up)
		add_made_up_status(planner);
}
