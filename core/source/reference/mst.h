/* What the reference source knows of a multi-stream (MST) topology. */
#ifndef CORE_SOURCE_REFERENCE_MST_H
#define CORE_SOURCE_REFERENCE_MST_H

#include "core/source/reference/mode.h"
#include "dpcd/sideband.h" /* For its names. The packets are this source's own work. */

#define SOURCE_BRANCHES_MAX 16U
#define SOURCE_DISPLAYS_MAX 16U
#define SOURCE_DISPLAY_EDID_MAX 1024U

/* The output ports on the way to a device. The first branch has none. */
struct source_route {
	uint8_t length;
	uint8_t ports[SIDEBAND_LINKS_MAX];
};

struct source_branch {
	struct source_route route;
	uint8_t guid[GUID_SIZE];
	uint8_t port_count, plugged_count; /* Output ports */
};

struct source_payload {
	uint8_t id; /* 0 is no payload */
	uint8_t first_slot, slot_count;
	uint16_t pbn;
};

struct source_display {
	struct source_route route; /* An entry with none is free */
	bool is_stale;             /* Its port has changed since it was found */
	struct source_payload payload;
	struct source_mode mode; /* What is being sent */
	size_t edid_size;
	uint8_t edid[SOURCE_DISPLAY_EDID_MAX];
};

/* A message on its way in. */
struct source_messages {
	bool is_open, is_whole;
	uint8_t sequence;
	size_t size;
	uint8_t body[SIDEBAND_MESSAGE_MAX];
};

struct source_mst {
	bool is_enabled;
	bool has_news; /* A branch has reported a change, which awaits a walk */
	bool awaits_reply;
	uint8_t sequence;
	struct source_messages reply, notice;
	size_t branch_count;
	struct source_branch branches[SOURCE_BRANCHES_MAX];
	/* The branches of the last whole walk, for a notice that comes during the next. */
	size_t known_count;
	struct source_branch known[SOURCE_BRANCHES_MAX];
	struct source_display displays[SOURCE_DISPLAYS_MAX];
	size_t subject; /* The branch or the display that a step is about */
};

/* Such as "1.3" for port 3 of the branch on port 1. */
struct source_route_text {
	char text[3 * SIDEBAND_LINKS_MAX + 1];
};

struct source_route_text source_route_text(const struct source_route *route);

#endif
