/* The emulator's state, for the files of this folder and of control/. */
#ifndef CORE_EMULATOR_STATE_H
#define CORE_EMULATOR_STATE_H

#include "core/emulator/remote.h"
#include "core/model/event_fields.h"

/* Leaves room to add any duration to the clock without overflow. */
#define TIME_MAX_US (UINT64_MAX / 2)

struct dpsink {
	struct watcher *watchers;
	bool waking;
	const struct remote *remote;
	aux_hook *hook;
	void *hook_user;
	struct audience audience;
	bool is_hung_up;
	struct dpsink_panel *panel;
	char *result;                /* What dpsink_command() last gave, or NULL */
	struct port_room *port_room; /* NULL until a panel hangs on a port */
	struct dpsink_event status[EVENT_TYPES_MAX];
	struct sink sink;
	uint8_t edid[EDID_SIZE_MAX];
};

/* execute.c. As many copies of the command as the data needs, from its offset on. */
int emulator_send_parts(struct dpsink *emulator, struct sink_command command, const void *data,
			size_t size);
int emulator_check_registers(struct dpsink *emulator, const struct dpcd_store *registers);

/* ports.c. The first lends a new sink the room, if there is any; `config` may be NULL. */
void emulator_start_ports(struct dpsink *emulator, const struct sink_config *config);
int emulator_send_ports(struct dpsink *emulator, const struct sink_config *before,
			const struct sink_config *after);

#endif
