/* What an MST hub sends: its messages field by field, their packets, and its ports' hotplugs. */
#include "dpcd/sideband.h"
#include "core/judge/fuzz/family.h"

#define ON(kind) (1U << FAULT_ON_##kind)
#define ON_REMOTE_READ (ON(REMOTE_DPCD_READ) | ON(REMOTE_I2C_READ))
#define WHOLE ((struct range){ 0, DPCD_ADDRESS_MAX })

/* In LINK_ADDRESS's reply, the outputs follow the count of ports and one input. */
#define PORT_COUNT (1U + GUID_SIZE)
#define INPUT (PORT_COUNT + 1U)
#define OUTPUT (INPUT + 2U)
#define OUTPUT_SIZE (4U + GUID_SIZE)
#define OUTPUTS_MAX 4U
#define NOTIFY_FLAGS (2U + GUID_SIZE)

enum change {
	FLIP, /* The values are masks */
	FILL,
};

/* clang-format off */
static const struct field {
	const char *what;
	uint32_t kinds;
	uint8_t at, size;
	uint8_t change;
	uint8_t values[4];
} fields[] = {
	{ "LINK_ADDRESS miscounts the ports",    ON(LINK_ADDRESS), PORT_COUNT, 1, FILL, { 0, 1, 2, 15 } },
	{ "LINK_ADDRESS gives another GUID",     ON(LINK_ADDRESS), 1, GUID_SIZE,  FILL, { 0, 0, 1, 0xff } },
	{ "The input port is something else",    ON(LINK_ADDRESS), INPUT, 1,      FLIP, { 0x80, 0x01, 0x30, 0x08 } },
	{ "A port has another number",           ON(LINK_ADDRESS), OUTPUT, 1,     FLIP, { 0x01, 0x03, 0x08, 0x0e } },
	{ "A port has another kind of peer",     ON(LINK_ADDRESS), OUTPUT, 1,     FLIP, { 0x10, 0x70, 0x30, 0x80 } },
	{ "A port has another status",           ON(LINK_ADDRESS), OUTPUT + 1, 1, FLIP, { 0x80, 0x40, 0xc0, 0x20 } },
	{ "A port has another DPCD revision",    ON(LINK_ADDRESS), OUTPUT + 2, 1, FILL, { 0, 0x11, 0x14, 0xff } },
	{ "A port miscounts its audio streams",  ON(LINK_ADDRESS), OUTPUT + OUTPUT_SIZE - 1, 1, FILL, { 0, 0xff, 0xf0, 0x21 } },
	{ "A path has other resources",          ON(ENUM_PATH), 2, 4,             FILL, { 0, 0, 1, 0xff } },
	{ "A path is to another port, or has FEC", ON(ENUM_PATH), 1, 1,           FLIP, { 0x01, 0x01, 0x10, 0xf0 } },
	{ "A payload is not the one asked for",  ON(ALLOCATE_PAYLOAD) | ON(QUERY_PAYLOAD), 1, 4, FILL, { 0, 1, 0x7f, 0xff } },
	{ "A remote read miscounts its bytes",   ON_REMOTE_READ, 2, 1,            FILL, { 0, 1, 0x81, 0xff } },
	{ "A remote DPCD holds other values",    ON(REMOTE_DPCD_READ), 3, 16,     FILL, { 0, 1, 3, 0xff } },
	{ "A message is of another type",        FAULT_ANY_MESSAGE, 0, 1,         FLIP, { 0x80, 0x01, 0x02, 0x40 } },
};

static const struct field notice_fields[] = {
	{ "the notice names another port",       ON(CONNECTION_STATUS), 1, 1,     FILL, { 0x00, 0x10, 0x30, 0xf0 } },
	{ "the notice names another hub",        ON(CONNECTION_STATUS), 2, GUID_SIZE, FILL, { 0, 0, 1, 0xff } },
	{ "the notice is of another type",       ON(CONNECTION_STATUS), 0, 1,     FILL, { 0x13, 0x13, 0x30, 0x82 } },
	{ "the notice gives another status",     ON(CONNECTION_STATUS), NOTIFY_FLAGS, 1, FLIP, { 0x08, 0x20, 0x10, 0x40 } },
	{ "the notice gives another peer",       ON(CONNECTION_STATUS), NOTIFY_FLAGS, 1, FILL, { 0x32, 0x12, 0x64, 0x27 } },
};

/* The places are those in a header for the first hub. CRCs are mended unless they are the aim. */
static const struct field packet_fields[] = {
	{ "Packets have another link count",     0, 0, 1, FILL, { 0x00, 0x20, 0x90, 0xf0 } },
	{ "Packets have other links remaining",  0, 0, 1, FLIP, { 0x01, 0x02, 0x08, 0x0f } },
	{ "Packets have another length",         0, 1, 1, FILL, { 0x00, 0x01, 0x2e, 0x3f } },
	{ "Packets have a length that is off",   0, 1, 1, FLIP, { 0x01, 0x02, 0x10, 0x20 } },
	{ "Packets are of another kind",         0, 1, 1, FLIP, { 0x80, 0x80, 0x40, 0xc0 } },
	{ "Packets start or end out of turn",    0, 2, 1, FLIP, { 0x80, 0x40, 0x40, 0xc0 } },
	{ "Packets have the other sequence number", 0, 2, 1, FLIP, { 0x10, 0x10, 0x10, 0x30 } },
	{ "Packets have a bad header CRC",       0, 2, 1, FLIP, { 0x01, 0x02, 0x08, 0x0f } },
	{ "Full packets have a bad body CRC",    0, SIDEBAND_PACKET_MAX - 1, 1, FLIP, { 0x01, 0x10, 0x80, 0xff } },
};

static const uint32_t message_kinds[] = {
	ON(LINK_ADDRESS),     ON(LINK_ADDRESS),     ON(ENUM_PATH),          ON(ALLOCATE_PAYLOAD),
	ON(QUERY_PAYLOAD),    ON(CLEAR_PAYLOADS),   ON(REMOTE_DPCD_READ),   ON(REMOTE_I2C_READ),
	ON(CONNECTION_STATUS), ON(REMOTE_DPCD_WRITE) | ON(REMOTE_I2C_WRITE),
	ON(POWER_UP) | ON(POWER_DOWN), FAULT_ANY_MESSAGE,
};
/* clang-format on */

/* Mostly to one of the field's own values, and else to any. */
static struct fault_rule *change_field(struct planner *planner, const struct field *field,
				       uint32_t kinds, uint32_t shift)
{
	uint8_t byte = draw_byte(planner);
	uint32_t at = field->at + shift;
	uint8_t value =
		byte < 0xc0 ? field->values[byte % ARRAY_SIZE(field->values)] : draw_byte(planner);

	return add_fault(planner, kinds, (struct range){ at, at + field->size - 1 },
			 field->change == FLIP ? FAULT_FLIP : FAULT_FILL, value);
}

void make_message_field(struct planner *planner)
{
	const struct field *field = &DRAW(planner, fields);
	uint32_t output = draw_below(planner, OUTPUTS_MAX);

	planner->action->what = field->what;
	draw_schedule(planner, change_field(planner, field, field->kinds,
					    field->at >= OUTPUT ? output * OUTPUT_SIZE : 0));
}

void make_message_byte(struct planner *planner)
{
	uint32_t kinds = DRAW(planner, message_kinds);
	uint32_t at = draw_below(planner, kinds & (ON(LINK_ADDRESS) | ON_REMOTE_READ) ? 131 : 20);
	uint8_t value = draw_value(planner, 0);

	planner->action->what = "A byte of a sideband message is wrong";
	draw_schedule(planner,
		      add_fault(planner, kinds, (struct range){ at, at }, FAULT_FILL, value));
}

void make_message_shape(struct planner *planner)
{
	static const struct shape {
		enum fault_action action;
		const char *what;
	} shapes[] = {
		{ FAULT_NACK, "Sideband messages are NAKs" },
		{ FAULT_DEFER, "Sideband messages are NAKs that ask for another try" },
		{ FAULT_SILENCE, "Sideband messages are lost" },
		{ FAULT_RESIZE, "Sideband messages have another length" },
		{ FAULT_RESIZE, "Sideband messages have another length" },
	};
	/* Around the ends of fields, of a packet, and of the 256 bytes that sources keep. */
	static const uint16_t sizes[] = { 1,  2,  3,  4,   17,  18,  19,  20,
					  39, 44, 45, 255, 256, 257, 258, SIDEBAND_MESSAGE_MAX };
	const struct shape *shape = &DRAW(planner, shapes);
	uint32_t kinds = DRAW(planner, message_kinds);
	struct fault_rule *rule = add_fault(planner, kinds, WHOLE, shape->action, 0);

	planner->action->what = shape->what;
	draw_schedule(planner, rule);
	if (shape->action == FAULT_RESIZE)
		rule->value = DRAW(planner, sizes);
}

void make_packet(struct planner *planner)
{
	uint32_t kinds = draw_one_in(planner, 4) ? ON(UP_PACKET) : ON(DOWN_PACKET);
	uint32_t way = draw_below(planner, ARRAY_SIZE(packet_fields) + 4);
	/* A nested hub's relative address takes a byte. */
	bool is_nested = draw_one_in(planner, 4);
	struct fault_rule *rule;

	if (way < ARRAY_SIZE(packet_fields)) {
		const struct field *field = &packet_fields[way];

		planner->action->what = field->what;
		rule = change_field(planner, field, kinds,
				    is_nested && field->at > 0 && field->at < 3);
	} else {
		planner->action->what = way % 2 ? "Packets are lost" : "Packets come again";
		rule = add_fault(planner, kinds, WHOLE, way % 2 ? FAULT_SILENCE : FAULT_REPEAT, 0);
	}
	draw_schedule(planner, rule);
	if (kinds == ON(DOWN_PACKET))
		rule->skip = draw_below(planner, 64);
	/* A source must be able to get to the end of what the hub has to say. */
	if (rule->action == FAULT_REPEAT) {
		rule->after = rule->for_us = 0;
		rule->count = rule->count ? rule->count : TRIGGER_TIMES_MAX;
	}
}

void make_port_hotplug(struct planner *planner)
{
	static const struct move {
		const char *what;
		uint8_t count; /* Unplugs and plugs, in turn */
	} moves[] = {
		{ "A port is unplugged", 1 },
		{ "A port is unplugged and plugged again", 2 },
		{ "A port is unplugged and plugged again", 2 },
		{ "A port bounces", 5 },
	};
	const struct sink_config *panel = planner->panel;

	if (panel->port_count == 0) {
		make_irq(planner);
		return;
	}

	uint32_t path = panel->ports[draw_below(planner, panel->port_count)].path;
	const struct move *move = &DRAW(planner, moves);
	uint32_t way = draw_below(planner, 2 * ARRAY_SIZE(notice_fields));

	planner->action->what = move->what;
	for (size_t i = 0; i < move->count; i++)
		add_step(planner, i % 2 ? COMMAND_PLUG_PORT : COMMAND_UNPLUG_PORT)->port = path;
	if (way < ARRAY_SIZE(notice_fields))
		return;

	const struct field *field = &notice_fields[way - ARRAY_SIZE(notice_fields)];
	struct fault_rule *rule = change_field(planner, field, field->kinds, 0);

	planner->action->how = field->what;
	rule->skip = draw_below(planner, 2);
	rule->count = draw_below(planner, 3);
}
