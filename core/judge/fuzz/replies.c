/* Replies that are refused, missing, late, short, long, reserved or wrong. */
#include "core/judge/fuzz/family.h"
#include "edid/eeprom.h"

#include <string.h>

#define ON_NATIVE (ON_NATIVE_READ | ON_NATIVE_WRITE)
#define ON_I2C (ON_I2C_READ | ON_I2C_WRITE)

/* clang-format off */
#define EVERYWHERE { 0, DPCD_ADDRESS_MAX }
#define ONLY(address) { address, address }

/* Most are narrow, so that the source gets as far as the step that they spoil. */
static const struct target {
	uint32_t kinds;
	struct range address;
} targets[] = {
	{ FAULT_ANY_KIND,  EVERYWHERE },
	{ ON_NATIVE_READ,  EVERYWHERE },
	{ ON_NATIVE_WRITE, EVERYWHERE },
	{ ON_I2C,          EVERYWHERE },
	{ ON_I2C_READ,     EVERYWHERE },
	{ ON_I2C_READ,     EVERYWHERE },
	{ ON_I2C_WRITE,    ONLY(EEPROM_I2C_ADDRESS) },
	{ ON_I2C_WRITE,    EVERYWHERE },
	{ ON_NATIVE_READ,  ONLY(DPCD_REV) },
	{ ON_NATIVE_READ,  { DPCD_TRAINING_AUX_RD_INTERVAL, 0x000ff } },
	{ ON_NATIVE_READ,  { DPCD_EXTENDED_CAPS, 0x022ff } },
	{ ON_NATIVE_READ,  { DPCD_SINK_COUNT, DPCD_DEVICE_SERVICE_IRQ_VECTOR } },
	{ ON_NATIVE_READ,  { DPCD_LANE0_1_STATUS, DPCD_ADJUST_REQUEST_LANE2_3 } },
	{ ON_NATIVE_READ,  { DPCD_LANE0_1_STATUS, DPCD_ADJUST_REQUEST_LANE2_3 } },
	{ ON_NATIVE,       { DPCD_SINK_COUNT_ESI, DPCD_SINK_STATUS_ESI } },
	{ ON_NATIVE_WRITE, { DPCD_LINK_BW_SET, DPCD_LANE_COUNT_SET } },
	{ ON_NATIVE_WRITE, ONLY(DPCD_TRAINING_PATTERN_SET) },
	{ ON_NATIVE_WRITE, { DPCD_TRAINING_LANE0_SET, DPCD_TRAINING_LANE3_SET } },
	{ ON_NATIVE,       { DPCD_DOWNSPREAD_CTRL, 0x001ff } },
	{ ON_NATIVE_WRITE, { 0x00109, 0x001ff } }, /* Set-up that only some sinks get, such as eDP's */
	{ ON_NATIVE,       { DPCD_DEVICE_SERVICE_IRQ_VECTOR, 0x002ff } },
	{ ON_NATIVE,       { DPCD_SOURCE_OUI, 0x005ff } },
	{ ON_NATIVE,       ONLY(DPCD_SET_POWER) },
	{ ON_NATIVE,       { 0x00700, 0x01fff } }, /* eDP and sideband messages */
	{ ON_NATIVE,       { 0xf0000, 0xf02ff } }, /* Repeaters */
};
/* clang-format on */

static struct fault_rule *draw_rule(struct planner *planner, enum fault_action action)
{
	const struct target *target = &DRAW(planner, targets);
	struct fault_rule *rule = add_fault(planner, target->kinds, target->address, action, 0);

	draw_schedule(planner, rule);
	return rule;
}

void make_refusal(struct planner *planner)
{
	static const struct refusal {
		enum fault_action action;
		const char *what;
	} refusals[] = {
		{ FAULT_DEFER, "Requests are deferred" },
		{ FAULT_DEFER, "Requests are deferred" },
		{ FAULT_NACK, "Requests are refused" },
		{ FAULT_SILENCE, "Replies are missing" },
		{ FAULT_SILENCE, "Replies are missing" },
		{ FAULT_I2C_DEFER, "Requests get I2C DEFER" },
		{ FAULT_I2C_NACK, "Requests get I2C NACK" },
		{ FAULT_DELAY, "Replies are late" },
	};
	static const uint16_t delays_us[] = { 300, 400, 401, 1600, 3201, UINT16_MAX };
	const struct refusal *refusal = &DRAW(planner, refusals);
	struct fault_rule *rule = draw_rule(planner, refusal->action);

	planner->action->what = refusal->what;
	if (rule->action == FAULT_DELAY)
		rule->value = DRAW(planner, delays_us);
	/* To a native request, these are only reserved codes. */
	if ((rule->action == FAULT_I2C_DEFER || rule->action == FAULT_I2C_NACK) &&
	    !(rule->kinds & ON_I2C) && !draw_one_in(planner, 4)) {
		rule->kinds = ON_I2C;
		rule->address = (struct range)EVERYWHERE;
	}
}

static void make_raw(struct planner *planner, const char *what, uint8_t code, uint8_t size)
{
	struct fault_rule *rule = draw_rule(planner, FAULT_RAW);

	planner->action->what = what;
	rule->value = size;
	rule->raw[0] = code;
	memset(rule->raw + 1, draw_value(planner, 0), size - 1U);
}

void make_malformed_reply(struct planner *planner)
{
	static const uint8_t short_sizes[] = { 0, 0, 0, 1, 1, 2, 5, 15 };
	static const uint8_t long_sizes[] = { 18, AUX_REPLY_MAX, AUX_REPLY_MAX, 17, 21, 8, 3, 2 };
	static const uint8_t reserved[] = { 0x30, 0xc0, 0xf0, 0x50, 0x60, 0xa0, 0x01, 0xff };
	static const uint8_t codes[] = { AUX_ACK, AUX_ACK, AUX_NACK, AUX_I2C_NACK, AUX_DEFER };
	uint32_t way = draw_below(planner, 8);

	if (way < 3) {
		struct fault_rule *rule = draw_rule(planner, FAULT_SHORT);

		planner->action->what = "Transfers are cut short";
		rule->value = DRAW(planner, short_sizes);
	} else if (way < 6) {
		make_raw(planner, "Replies have a length of their own", AUX_ACK,
			 DRAW(planner, long_sizes));
	} else if (way == 6) {
		make_raw(planner, "Replies carry a wrong count of bytes", DRAW(planner, codes), 2);
	} else {
		uint8_t code = DRAW(planner, reserved);

		make_raw(planner, "Replies have a reserved code", code,
			 draw_one_in(planner, 4) ? 1 + AUX_DATA_MAX : 1);
	}
}

void make_wrong_data(struct planner *planner)
{
	struct fault_rule *rule =
		draw_rule(planner, draw_one_in(planner, 2) ? FAULT_FLIP : FAULT_FILL);

	planner->action->what = "Reads give wrong data";
	rule->kinds =
		rule->kinds & ON_I2C && !(rule->kinds & ON_NATIVE) ? ON_I2C_READ : ON_NATIVE_READ;
	rule->value = draw_value(planner, 0);
}

void make_quirk(struct planner *planner)
{
#define SETTING(member) offsetof(struct sink_settings, member)
	static const struct quirk {
		const char *what;
		size_t offset;
		uint32_t values[4];
	} quirks[] = {
		{ "The sink takes its time to reply",
		  SETTING(aux.turnaround_us),
		  { 0, 300, 400, 401 } },
		{ "The sink is slow to wake",
		  SETTING(power.wake_time_us),
		  { 1000, 1001, 20000, 2000000 } },
		{ "HPD is early or late", SETTING(power.hpd_delay_us), { 0, 1, 200000, 5000000 } },
		{ "Writes to read-only registers are refused",
		  SETTING(aux.nack_read_only),
		  { 1, 1, 1, 1 } },
		{ "The sink does not train while asleep", SETTING(power.train_asleep), { 0 } },
		{ "Other bytes lie past the EDID",
		  SETTING(eeprom.fill),
		  { 0x00, 0x02, 0x70, 0xf0 } },
	};
#undef SETTING
	const struct quirk *quirk = &DRAW(planner, quirks);

	planner->action->what = quirk->what;
	add_setting(planner, quirk->offset, &DRAW(planner, quirk->values), sizeof(uint32_t));
}
