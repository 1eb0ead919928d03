/* Fault rules: which requests get a wrong reply, and how. The first rule that matches acts. */
#ifndef CORE_MODEL_FAULT_H
#define CORE_MODEL_FAULT_H

#include "dpcd/aux.h"

#define FAULTS_MAX 16U
#define FAULT_ANY_KIND 0x1fU
#define FAULT_CERTAIN 1000000U

/* A rule is for AUX requests, whose kinds come first, or else for what an MST hub sends. */
enum fault_kind {
	FAULT_ON_LINK_ADDRESS = 8,
	FAULT_ON_CONNECTION_STATUS,
	FAULT_ON_ENUM_PATH,
	FAULT_ON_ALLOCATE_PAYLOAD,
	FAULT_ON_QUERY_PAYLOAD,
	FAULT_ON_CLEAR_PAYLOADS,
	FAULT_ON_REMOTE_DPCD_READ,
	FAULT_ON_REMOTE_DPCD_WRITE,
	FAULT_ON_REMOTE_I2C_READ,
	FAULT_ON_REMOTE_I2C_WRITE,
	FAULT_ON_POWER_UP,
	FAULT_ON_POWER_DOWN,
	FAULT_ON_OTHER_MESSAGE,
	FAULT_ON_DOWN_PACKET,
	FAULT_ON_UP_PACKET,
};

#define FAULT_ANY_MESSAGE ((2U << FAULT_ON_OTHER_MESSAGE) - (1U << FAULT_ON_LINK_ADDRESS))
#define FAULT_ANY_REMOTE ((2U << FAULT_ON_REMOTE_I2C_WRITE) - (1U << FAULT_ON_REMOTE_DPCD_READ))
#define FAULT_ANY_PACKET (1U << FAULT_ON_DOWN_PACKET | 1U << FAULT_ON_UP_PACKET)

struct range {
	uint32_t min, max;
};

static inline bool range_has(struct range range, uint32_t value)
{
	return value >= range.min && value <= range.max;
}

enum fault_action {
	/* The request has no effect on the sink. */
	FAULT_NACK,
	FAULT_DEFER,
	FAULT_I2C_NACK,
	FAULT_I2C_DEFER,
	FAULT_SILENCE,
	FAULT_RAW, /* The reply is the first `value` bytes of `raw` */
	/* The request takes effect. */
	FAULT_DELAY, /* The turnaround is `value` microseconds */
	FAULT_SHORT, /* Only the first `value` bytes are read or written */
	FAULT_FILL,  /* The data read is `value`; in a native read, only at the rule's addresses */
	FAULT_FLIP,  /* The same, but `value` is a mask of bits to invert */
	/* Not for AUX requests. */
	FAULT_RESIZE, /* A message is cut to `value` bytes, or padded with zeros */
	FAULT_REPEAT, /* A packet is sent again */
	FAULT_ACTION_COUNT,
};

/* Laid out as the settings structs are, with no padding. */
struct fault_rule {
	uint32_t kinds;       /* Bit N for enum aux_kind or enum fault_kind N */
	struct range address; /* A DPCD or an I2C address, or offsets in a message or a packet */
	struct range length;
	uint32_t after;  /* Bit N: armed anew by enum milestone N. With 0, armed from the start */
	uint32_t for_us; /* How long it stays armed; 0 is for ever */
	/* Of the requests that match while it is armed, it acts on these: */
	uint32_t skip;       /* Not the first so many */
	uint32_t every;      /* Then one in so many, starting with the first; 0 is as 1 */
	uint32_t chance_ppm; /* Each by this chance, up to FAULT_CERTAIN */
	uint32_t count;      /* At most so many; 0 is no limit */
	uint32_t seed;
	uint32_t action; /* enum fault_action */
	uint32_t value;
	uint8_t raw[AUX_REPLY_MAX];
	uint32_t is_remote; /* For a message: `address` is the one that a remote request names */
	uint32_t port;      /* The path of the MST port whose panel the rule belongs to, or 0 */
};

/* A rule that acts on every request, for the caller to narrow. */
struct fault_rule fault_rule_make(enum fault_action action, uint32_t value);

/* By kind, address and length alone. Inline: the adapter tries each rule before it replies. */
static inline bool fault_rule_matches(const struct fault_rule *rule,
				      const struct aux_request *request)
{
	return (rule->kinds >> request->kind & 1U) &&
	       aux_overlaps(request, rule->address.min, rule->address.max) &&
	       /* A hub splits a longer remote request. */
	       range_has(rule->length,
			 request->length < AUX_DATA_MAX ? request->length : AUX_DATA_MAX);
}

static inline bool fault_changes_bytes(const struct fault_rule *rule)
{
	return rule->action == FAULT_FILL || rule->action == FAULT_FLIP;
}

/* Whether the action can be done to every kind that the rule is for. */
bool fault_action_fits(const struct fault_rule *rule);

/* What FAULT_FILL or FAULT_FLIP makes of the byte at an address. */
uint8_t fault_change_byte(const struct fault_rule *rule, uint32_t address, uint8_t byte);

#endif
