/*
 * What carries AUX and the pins between a source and a loop's sink.
 *
 * A new transport defines one struct transport_type, and is listed in transport.c. Sessions and
 * the harness know it by nothing else.
 */
#ifndef TRANSPORTS_TRANSPORT_H
#define TRANSPORTS_TRANSPORT_H

#include "transports/loop.h"

#include <stdio.h>

enum source_activity {
	SOURCE_ACTIVITY_UNKNOWN, /* The transport cannot tell; only a long silence shows idleness */
	SOURCE_ACTIVITY_BUSY,    /* Or there is no source */
	SOURCE_ACTIVITY_WAITING, /* For a pin edge, with a time-out of its own */
	SOURCE_ACTIVITY_IDLE,    /* For a pin edge, and for nothing else */
};

/* A transport makes this the first member of its own struct. */
struct transport {
	const struct transport_type *type;
	const char *address; /* As it turned out: with the real port, or the serial number */
};

struct transport_type {
	const char *option; /* The command-line option that chooses it and gives its address */
	const char *label;  /* What stands before its address in messages */
	/*
	 * The source is wired to it, as a GPU is, rather than a program that connects. It needs no
	 * command, outlives any, keeps its state between sessions, and takes one session at a time.
	 */
	bool has_fixed_source;
	/* The sink runs on a device, by the device's real clock, and its events come late. */
	bool is_remote;

	/* Comes before the sink has watchers. NULL is the default address. NULL on failure. */
	struct transport *(*open)(struct loop *loop, const char *address);
	void (*close)(struct transport *transport);

	/* The rest are optional. */

	/* Whether open() would find its device; if not, the error says why. */
	int (*probe)(const char *address);
	/* Tells the watchers the sink's state, in place of emulator_announce(). */
	void (*announce)(struct transport *transport);
	/* Lets a fixed source in, once the scenario has set the sink up. */
	void (*connect)(struct transport *transport);
	/* Serves the present source no further. Safe from a watcher. */
	void (*drop_source)(struct transport *transport);
	/* Drops the source and takes no other. It may be called twice. */
	void (*hang_up)(struct transport *transport);
	enum source_activity (*source_activity)(const struct transport *transport);
	/* Prints what was lost on the way, if anything was. */
	void (*print_losses)(const struct transport *transport, FILE *stream);
};

/* Serves one source at a time at "unix:PATH" or "tcp:[HOST:]PORT". It is the default. */
extern const struct transport_type socket_transport;

/* The address is an adapter's serial number, or "" for the only one. */
extern const struct transport_type usb_transport;

/* Ended by NULL. */
extern const struct transport_type *const transport_types[];

#endif
