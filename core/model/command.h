/* Everything that steers a sink, as plain data, laid out as the settings structs are. */
#ifndef CORE_MODEL_COMMAND_H
#define CORE_MODEL_COMMAND_H

#include "core/model/fault.h"
#include "dpcd/registers_branch.h"

#define COMMAND_BYTES_MAX 64U
#define HPD_PULSES_MAX 16U
#define IRQ_WIDTH_US 750U

enum sink_command_type {
	COMMAND_PLUG,
	COMMAND_UNPLUG,
	COMMAND_RESET, /* Leaves the fault rules alone */
	COMMAND_IRQ,
	COMMAND_HPD,
	COMMAND_POKE, /* `bytes`, at a DPCD address */
	COMMAND_DROP_LINK,
	COMMAND_FAULT,
	COMMAND_CLEAR_FAULTS,
	/* These change the panel. */
	COMMAND_BLANK,       /* No EDID and the map's own registers, as the start of an upload */
	COMMAND_PRESET,      /* `bytes`, at a DPCD address: both the reset and the present value */
	COMMAND_SETTINGS,    /* `bytes`, at an offset in struct sink_settings */
	COMMAND_EDID,        /* `bytes`, at an offset in the EDID */
	COMMAND_PANEL_READY, /* Ends a change, and acts on it */
	/* These steer again. */
	COMMAND_PLUG_PORT,
	COMMAND_UNPLUG_PORT,
	COMMAND_TEST_REQUEST,
	COMMAND_PSR_ERROR,
	/* These change what hangs on an MST branch's `port`. */
	COMMAND_PORT_ADD,    /* A blank panel, unplugged */
	COMMAND_PORT_REMOVE, /* With all that hangs on it */
	COMMAND_PORT_CONFIG, /* `port_bytes`, at an offset in struct port_config */
	COMMAND_PORT_EDID,   /* `port_bytes`, at an offset in the EDID */
	COMMAND_COUNT,
};

/* Times that alternate between low and high, starting low. None may be 0. */
struct hpd_train {
	uint32_t times_us[HPD_PULSES_MAX];
	uint32_t count;
	uint32_t repeat;
};

struct test_request {
	uint32_t irq;
	uint8_t block[TEST_BLOCK_SIZE]; /* 00218h-00234h */
};

struct command_bytes {
	uint32_t at;
	uint32_t size;
	uint8_t data[COMMAND_BYTES_MAX];
};

static inline bool command_bytes_fit(const struct command_bytes *bytes, size_t space)
{
	return bytes->size <= COMMAND_BYTES_MAX && bytes->at <= space &&
	       bytes->size <= space - bytes->at;
}

struct command_port_bytes {
	uint32_t port;
	struct command_bytes bytes;
};

/* The lane masks say what is lost. Losing one thing loses those after it. */
struct command_drop_link {
	uint32_t clock, symbols, alignment;
	uint32_t irq;
	uint32_t duration_us; /* 0 lasts until the source retrains */
	uint32_t hop;         /* A repeater's number, or 0 for the sink */
};

struct command_psr_error {
	uint32_t error; /* enum psr_error */
	uint32_t irq;
};

struct sink_command {
	uint32_t type; /* enum sink_command_type */
	union {
		uint32_t irq_width_us;
		struct hpd_train hpd;
		struct command_bytes bytes;
		struct command_drop_link drop_link;
		struct command_psr_error psr_error;
		struct fault_rule fault;
		uint32_t port; /* An MST path, or 0 for a single-stream branch's display */
		struct command_port_bytes port_bytes;
		struct test_request test;
		uint32_t edid_size; /* Of COMMAND_PANEL_READY */
	};
};

enum command_result {
	COMMAND_DONE,
	COMMAND_INVALID,
	COMMAND_NO_ROOM, /* For another fault rule, page of registers or EDID byte */
};

#endif
