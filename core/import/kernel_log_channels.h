/* The AUX channels of a kernel log, told apart by name and by device. */
#ifndef CORE_IMPORT_KERNEL_LOG_CHANNELS_H
#define CORE_IMPORT_KERNEL_LOG_CHANNELS_H

#include "core/import/kernel_log.h"
#include "core/import/kernel_log_forms.h"

struct log_channel_state {
	struct log_channel shown;
	char name[LOG_NAME_MAX + 1]; /* Empty for the unnamed channel */
	size_t name_length;
	bool name_was_wrapped;
	char device[LOG_DEVICE_SIZE];
	uint64_t last_line;
	bool has_accesses;
	bool awaits_extended;
};

struct log_channels {
	struct log_channel_state all[LOG_CHANNELS_MAX];
	size_t count;
};

/* Finds or adds the channel. With no name, it is the device's last. NULL if there is no room. */
struct log_channel_state *log_channels_find(struct log_channels *channels,
					    const struct log_origin *origin);

int log_channels_choose(const struct log_channels *channels, const char *wanted, size_t *index);

#endif
