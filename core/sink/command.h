/*
 * Everything that steers a sink, as plain data. Commands are laid out as the settings structs
 * are, so the same bytes serve a sink in this process and one on another processor.
 */
#ifndef CORE_SINK_COMMAND_H
#define CORE_SINK_COMMAND_H

#include "core/sink/automation/automation.h"
#include "core/sink/sink.h"

#define COMMAND_BYTES_MAX 64U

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

struct command_bytes {
	uint32_t at;
	uint32_t size;
	uint8_t data[COMMAND_BYTES_MAX];
};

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

/* Safe for any bytes. A command that fails changes nothing. */
enum command_result sink_execute(struct sink *sink, const struct sink_command *command);

/* The part of a command on an MST port that needs no settling, as a remote sink's mirror does. */
enum command_result sink_change_port(struct sink *sink, const struct sink_command *command);

#endif
