#include "dpcd/sideband_text.h"

#include "dpcd/describe.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define BYTES_PER_LINE 32U
#define PORT_COUNT_OFFSET (1U + GUID_SIZE)
#define INPUT_PORT_SIZE 2U
#define OUTPUT_PORT_SIZE (4U + GUID_SIZE)

/* These take a message that has at least its form's size. Offsets count from its type. */
static unsigned word_at(const struct sideband_message *message, size_t offset)
{
	return (unsigned)message->body[offset] << 8 | message->body[offset + 1];
}

static void add_field(struct line *line, const char *label, unsigned number)
{
	line_add(line, label);
	line_add_number(line, number);
}

static void add_guid(struct line *line, const uint8_t *guid)
{
	line_add(line, " GUID=");
	for (size_t i = 0; i < GUID_SIZE; i++)
		line_add_bytes(line, &guid[i], 1);
}

/* Bytes that follow their count, which is at that offset. */
static void add_counted(struct line *lines, const struct sideband_message *message, size_t offset)
{
	size_t end = offset + 1 + message->body[offset];

	line_add(lines, ", ");
	line_add_count(lines, message->body[offset], "byte");
	if (end > message->size)
		end = message->size;
	line_add(lines, end > offset + 1 ? ":" : "");
	for (size_t at = offset + 1; at < end; at += BYTES_PER_LINE) {
		line_add(lines, message->body[offset] > AUX_DATA_MAX ? "\n  " : " ");
		line_add_bytes(lines, &message->body[at],
			       end - at < BYTES_PER_LINE ? end - at : BYTES_PER_LINE);
	}
}

static void add_peer(struct line *line, unsigned peer, bool is_plugged)
{
	static const char *const names[PEER_MASK + 1] = {
		[PEER_NONE] = "nothing",
		[PEER_SOURCE_OR_SST_BRANCH] = "a source or an SST branch",
		[PEER_MST_BRANCH] = "a branch",
		[PEER_SST_SINK] = "a display",
		[PEER_LEGACY_CONVERTER] = "a legacy converter",
	};

	line_add(line, names[peer] ? names[peer] : "a device of a reserved type");
	line_add(line, is_plugged || peer == PEER_NONE ? "" : ", unplugged");
}

static size_t port_size(const uint8_t *port)
{
	return port[0] & PORT_IS_INPUT ? INPUT_PORT_SIZE : OUTPUT_PORT_SIZE;
}

static void add_ports(struct line *lines, const struct sideband_message *message)
{
	unsigned count = message->body[PORT_COUNT_OFFSET] & 0x0fU;
	size_t offset = PORT_COUNT_OFFSET + 1;

	add_field(lines, " ports=", count);
	add_guid(lines, &message->body[1]);
	for (; count > 0; count--) {
		const uint8_t *port = &message->body[offset];

		if (offset >= message->size || port_size(port) > message->size - offset) {
			line_add(lines, "\n  the other ports are missing");
			return;
		}
		offset += port_size(port);
		add_field(lines, "\n  port ", port[0] & 0x0fU);
		line_add(lines, port[0] & PORT_IS_INPUT ? ": input from " : ": ");
		add_peer(lines, port[0] >> 4 & PEER_MASK, port[1] & PORT_PLUGGED);
		if (!(port[0] & PORT_IS_INPUT) && port[2]) {
			add_field(lines, ", DPCD ", port[2] >> 4);
			add_field(lines, ".", port[2] & 0x0fU);
		}
	}
}

static void add_connection(struct line *line, const struct sideband_message *message)
{
	unsigned status = message->body[2 + GUID_SIZE];

	line_add(line, " now has ");
	add_peer(line, status & PEER_MASK, status & NOTIFY_PLUGGED);
	line_add(line, ";");
	add_guid(line, &message->body[2]);
}

static void add_available(struct line *line, const struct sideband_message *message)
{
	add_field(line, " available=", word_at(message, 4));
	line_add(line, message->body[1] & 1U ? " FEC_CAPABLE" : "");
}

static void add_dpcd_place(struct line *line, const struct sideband_message *message)
{
	uint32_t address = (message->body[1] & 0x0fU) << 16 | word_at(message, 2);

	line_add(line, " ");
	line_add_hex(line, address, 5);
	line_add(line, " ");
	dpcd_describe_range(line, address, message->body[4]);
	add_counted(line, message, 4);
}

static void add_data_read(struct line *line, const struct sideband_message *message)
{
	add_counted(line, message, 2);
}

static void add_i2c_write(struct line *line, const struct sideband_message *message)
{
	line_add(line, " write ");
	line_add_hex(line, message->body[2] & 0x7fU, 2);
	add_counted(line, message, 3);
}

/* Where a REMOTE_I2C_READ's writes end, which may be past the body. */
static size_t skip_writes(const struct sideband_message *message, unsigned count)
{
	size_t offset = 2;

	for (; count > 0 && offset + 2 <= message->size; count--)
		offset += 3U + message->body[offset + 1];
	return offset;
}

static void add_i2c_read(struct line *line, const struct sideband_message *message)
{
	unsigned writes = message->body[1] & 3U;

	for (unsigned i = 0; i <= writes; i++) {
		const uint8_t *step = &message->body[skip_writes(message, i)];

		line_add(line, i < writes ? " write " : " read ");
		line_add_hex(line, step[0] & 0x7fU, 2);
		line_add(line, " ");
		if (i < writes)
			line_add_bytes(line, &step[2], step[1]);
		else
			line_add_count(line, step[1], "byte");
		line_add(line, i < writes ? "," : "");
	}
}

enum port_place {
	NO_PORT,
	HIGH_NIBBLE, /* Of the byte after the type */
	LOW_NIBBLE,
};

/* The layout of a request or of its ACK. An offset of 0 is no such field. */
struct form {
	uint8_t size;
	uint8_t port; /* enum port_place */
	uint8_t payload_offset, pbn_offset;
	void (*add_rest)(struct line *lines, const struct sideband_message *message);
};

static const struct kind {
	uint8_t type;
	const char *name;
	struct form request, reply;
} kinds[] = {
#define KIND(name) SIDEBAND_##name, #name
	{ KIND(GET_MESSAGE_TRANSACTION_VERSION), { .size = 1 }, { .size = 1 } },
	{ KIND(LINK_ADDRESS), { .size = 1 }, { 18, NO_PORT, 0, 0, add_ports } },
	{ KIND(CONNECTION_STATUS_NOTIFY),
	  { 19, HIGH_NIBBLE, 0, 0, add_connection },
	  { .size = 1 } },
	{ KIND(ENUM_PATH_RESOURCES),
	  { 2, HIGH_NIBBLE, 0, 0, NULL },
	  { 6, HIGH_NIBBLE, 0, 2, add_available } },
	{ KIND(ALLOCATE_PAYLOAD), { 5, HIGH_NIBBLE, 2, 3, NULL }, { 5, HIGH_NIBBLE, 2, 3, NULL } },
	{ KIND(QUERY_PAYLOAD), { 3, HIGH_NIBBLE, 2, 0, NULL }, { 4, HIGH_NIBBLE, 0, 2, NULL } },
	{ KIND(RESOURCE_STATUS_NOTIFY), { 20, HIGH_NIBBLE, 0, 18, NULL }, { .size = 1 } },
	{ KIND(CLEAR_PAYLOAD_ID_TABLE), { .size = 1 }, { .size = 1 } },
	{ KIND(REMOTE_DPCD_READ),
	  { 5, HIGH_NIBBLE, 0, 0, add_dpcd_place },
	  { 3, LOW_NIBBLE, 0, 0, add_data_read } },
	{ KIND(REMOTE_DPCD_WRITE),
	  { 5, HIGH_NIBBLE, 0, 0, add_dpcd_place },
	  { 2, LOW_NIBBLE, 0, 0, NULL } },
	{ KIND(REMOTE_I2C_READ),
	  { 4, HIGH_NIBBLE, 0, 0, add_i2c_read },
	  { 3, LOW_NIBBLE, 0, 0, add_data_read } },
	{ KIND(REMOTE_I2C_WRITE), { 4, HIGH_NIBBLE, 0, 0, add_i2c_write }, { .size = 1 } },
	{ KIND(POWER_UP_PHY), { 2, HIGH_NIBBLE, 0, 0, NULL }, { 2, HIGH_NIBBLE, 0, 0, NULL } },
	{ KIND(POWER_DOWN_PHY), { 2, HIGH_NIBBLE, 0, 0, NULL }, { 2, HIGH_NIBBLE, 0, 0, NULL } },
	{ KIND(SINK_EVENT_NOTIFY), { .size = 1 }, { .size = 1 } },
	{ KIND(QUERY_STREAM_ENC_STATUS), { 10, NO_PORT, 1, 0, NULL }, { 4, NO_PORT, 3, 0, NULL } },
#undef KIND
};

static const struct kind *kind_of(unsigned type)
{
	static const struct kind unknown = { 0, "unknown", { .size = 1 }, { .size = 1 } };

	for (size_t i = 0; i < COUNT(kinds); i++) {
		if (kinds[i].type == type)
			return &kinds[i];
	}
	return &unknown;
}

const char *sideband_type_name(unsigned type)
{
	return kind_of(type)->name;
}

const char *sideband_nak_name(unsigned reason)
{
	static const char *const names[] = {
		"unknown",   "WRITE_FAILURE", "INVALID_READ",  "CRC_FAILURE",
		"BAD_PARAM", "DEFER",         "LINK_FAILURE",  "NO_RESOURCES",
		"DPCD_FAIL", "I2C_NAK",       "ALLOCATE_FAIL",
	};

	return names[reason < COUNT(names) ? reason : 0];
}

const char *sideband_window_name(unsigned window)
{
	static const char *const names[WINDOW_COUNT] = { "down-request", "up-reply", "down-reply",
							 "up-request" };

	return window < WINDOW_COUNT ? names[window] : "unknown";
}

static bool is_reply(enum sideband_window window)
{
	return window == WINDOW_DOWN_REPLY || window == WINDOW_UP_REPLY;
}

static const struct form *form_of(const struct sideband_message *message,
				  enum sideband_window window)
{
	static const struct form nak = { .size = SIDEBAND_NAK_SIZE };
	const struct kind *kind = kind_of(message->body[0] & SIDEBAND_TYPE_MASK);

	if (!is_reply(window))
		return &kind->request;
	return message->body[0] & SIDEBAND_NAK ? &nak : &kind->reply;
}

/* Some requests say themselves how long they are. */
static size_t request_size(const struct sideband_message *message)
{
	switch (message->body[0] & SIDEBAND_TYPE_MASK) {
	case SIDEBAND_ALLOCATE_PAYLOAD:
		return 5U + ((message->body[1] & 0x0fU) + 1U) / 2U;
	case SIDEBAND_REMOTE_DPCD_WRITE:
		return 5U + message->body[4];
	case SIDEBAND_REMOTE_I2C_WRITE:
		return 4U + message->body[3];
	case SIDEBAND_REMOTE_I2C_READ:
		return skip_writes(message, message->body[1] & 3U) + 2U;
	default:
		return 0;
	}
}

struct sideband_fields sideband_fields_of(const struct sideband_message *message,
					  enum sideband_window window)
{
	struct sideband_fields fields = { SIDEBAND_ABSENT, SIDEBAND_ABSENT, SIDEBAND_ABSENT,
					  SIDEBAND_ABSENT, SIDEBAND_ABSENT, true };

	if (message->size == 0)
		return fields;

	const struct form *form = form_of(message, window);

	fields.type = (int)(message->body[0] & SIDEBAND_TYPE_MASK);
	if (message->size < form->size ||
	    (!is_reply(window) && message->size < request_size(message)))
		return fields;
	fields.is_cut_short = false;
	if (form->port != NO_PORT)
		fields.port =
			form->port == HIGH_NIBBLE ? message->body[1] >> 4 : message->body[1] & 0x0f;
	if (form->payload_offset)
		fields.payload = (int)(message->body[form->payload_offset] & PAYLOAD_ID_MASK);
	if (form->pbn_offset)
		fields.pbn = (int)word_at(message, form->pbn_offset);
	if (is_reply(window) && (message->body[0] & SIDEBAND_NAK))
		fields.nak_reason = message->body[1 + GUID_SIZE];
	return fields;
}

void sideband_describe_route(struct line *line, const struct sideband_header *header)
{
	for (size_t i = 0; i + 1 < header->links; i++)
		add_field(line, i ? "." : "", header->ports[i]);
}

static void add_party(struct line *line, const struct sideband_header *header,
		      enum sideband_window window)
{
	if (header->broadcast) {
		line_add(line, " (broadcast)");
		return;
	}
	line_add(line, window < WINDOW_DOWN_REPLY ? " to " : " from ");
	line_add(line, header->links > 1 ? "the branch on port " : "the first branch");
	sideband_describe_route(line, header);
}

static void add_fields(struct line *line, const struct sideband_fields *fields,
		       const struct sideband_message *message)
{
	if (fields->nak_reason != SIDEBAND_ABSENT) {
		line_add(line, " reason=");
		line_add(line, sideband_nak_name((unsigned)fields->nak_reason));
		line_add(line, " (");
		line_add_hex(line, (uint32_t)fields->nak_reason, 2);
		line_add(line, ") data=");
		line_add_hex(line, message->body[2 + GUID_SIZE], 2);
	}
	if (fields->port != SIDEBAND_ABSENT)
		add_field(line, " port=", (unsigned)fields->port);
	if (fields->payload != SIDEBAND_ABSENT)
		add_field(line, " payload=", (unsigned)fields->payload);
	if (fields->pbn != SIDEBAND_ABSENT)
		add_field(line, " PBN=", (unsigned)fields->pbn);
}

void sideband_describe(struct line *lines, const struct sideband_message *message,
		       enum sideband_window window)
{
	struct sideband_fields fields = sideband_fields_of(message, window);

	if (fields.type == SIDEBAND_ABSENT) {
		line_add(lines, "an empty message\n");
		return;
	}
	if (is_reply(window))
		line_add(lines, message->body[0] & SIDEBAND_NAK ? "NAK of " : "ACK of ");
	line_add(lines, sideband_type_name((unsigned)fields.type));
	if (kind_of((unsigned)fields.type)->type != fields.type) {
		line_add(lines, " request ");
		line_add_hex(lines, (uint32_t)fields.type, 2);
	}
	add_party(lines, &message->header, window);
	line_add(lines, ":");

	size_t bare_length = lines->length;
	const struct form *form = form_of(message, window);

	add_fields(lines, &fields, message);
	if (fields.is_cut_short)
		line_add(lines, " cut short");
	else if (form->add_rest)
		form->add_rest(lines, message);
	if (lines->length == bare_length && bare_length > 0)
		line_cut(lines, bare_length - 1);
	line_add(lines, "\n");
}
